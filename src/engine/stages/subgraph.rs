//! A graph that is made of parts of another, and where they came from.

use std::sync::Arc;

use crate::graph::{Graph, Item};

pub struct Subgraph {
    pub graph: Arc<Graph>,
    /// For each of its items, that of the whole graph. `None` for a node that stands for a group's content: those are
    /// its first nodes, in the order of the contents.
    pub items: Vec<Option<Item>>,
    /// For each of its edges, that of the whole graph.
    pub edges: Vec<usize>,
}
