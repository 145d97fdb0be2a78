//! The ends of an edge, which ELK JSON can spell in several ways.

use crate::formats::borrowed_json::Json;
use crate::formats::document::text;

pub struct EdgeEnd {
    /// Of a node or of a port.
    pub id: String,
    /// If that is named beside its node.
    pub port: Option<String>,
}

/// `end` is `source` or `target`.
pub fn ends(edge: &impl Json, end: &str) -> Vec<EdgeEnd> {
    let port = text(&edge[&*[end, "Port"].concat()]);
    let Some(listed) = edge[&*[end, "s"].concat()].as_list() else {
        return Vec::from_iter(text(&edge[end]).or(port.clone()).map(|id| EdgeEnd { id, port }));
    };
    let read = |entry| match Json::as_list(entry) {
        Some(pair) => Some(EdgeEnd { id: text(pair.first()?)?, port: pair.get(1).and_then(text) }),
        None => Some(EdgeEnd { id: text(entry)?, port: port.clone().filter(|_| listed.len() == 1) }),
    };
    listed.iter().filter_map(read).collect()
}
