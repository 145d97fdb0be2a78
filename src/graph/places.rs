//! Where things stand in the request. An item's place counts through the nodes, and on through the groups.

use super::request::RequestGraph;

/// Where the canonical graph's items and edges stand in the request.
pub struct Places {
    pub items: Vec<usize>,
    pub edges: Vec<usize>,
    pub constraints: Vec<usize>,
    /// By an item's place, the canonical numbers of its ports in the request's order.
    pub ports: Vec<Vec<usize>>,
}

/// The id of an item, by its place in the request.
pub fn id_of(graph: &RequestGraph, place: usize) -> &str {
    graph.nodes.get(place).map_or_else(|| &graph.groups[place - graph.nodes.len()].id, |node| &node.id)
}

pub fn pointer_to(graph: &RequestGraph, place: usize) -> String {
    match place.checked_sub(graph.nodes.len()) {
        None => format!("/graph/nodes/{place}"),
        Some(group) => format!("/graph/groups/{group}"),
    }
}
