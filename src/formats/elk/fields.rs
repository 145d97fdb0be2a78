//! An element's options and an edge's ends, each of which ELK can spell in several ways.

use crate::formats::borrowed_json::Json;
use crate::formats::document::text;

/// `properties` is the old name of `layoutOptions`.
pub fn options<J: Json>(element: &J) -> impl Iterator<Item = (&str, &J)> {
    ["layoutOptions", "properties"].into_iter().flat_map(|key| element[key].entries())
}

/// ELK lets an option's key be any ending of its full name, which here is without the library's prefix.
pub fn is_named(key: &str, name: &str) -> bool {
    let prefixes = ["org.eclipse.elk.", "eclipse.elk.", "elk.", "de.cau.cs.kieler."];
    let key = prefixes.into_iter().find_map(|prefix| key.strip_prefix(prefix)).unwrap_or(key);
    name.strip_suffix(key).is_some_and(|start| start.is_empty() || start.ends_with('.'))
}

pub fn option(element: &impl Json, name: &str) -> Option<String> {
    let (_, value) = options(element).find(|(key, _)| is_named(key, name))?;
    text(value).map(|value| value.to_ascii_uppercase())
}

/// The ids at one end of an edge, which are those of nodes or of ports.
pub fn ends(edge: &impl Json, end: &str) -> Vec<String> {
    match edge[&*[end, "s"].concat()].as_list() {
        Some(ids) => ids.iter().filter_map(text).collect(),
        None => Vec::from_iter(text(&edge[end]).or(text(&edge[&*format!("{end}Port")]))),
    }
}
