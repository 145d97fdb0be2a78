//! Which of the edges at one side of a node share a trunk: at a crowded node, at a port that they name, and under
//! `mergeEdges`.

use std::collections::HashSet;

use super::frame::DownwardFrame;
use crate::engine::route::crowding::is_crowded;
use crate::graph::Item;
use crate::graph::geometry::X;

/// An edge at one side of a vertex.
pub struct IncidentEdge {
    pub edge: usize,
    /// `None` for its stub.
    pub segment: Option<usize>,
    /// Its number, on a node.
    pub port: Option<usize>,
}

pub struct Bundler<'a> {
    frame: &'a DownwardFrame<'a>,
    degrees: Vec<usize>,
    /// For each item, the edges out of it that may share a trunk.
    fork_sizes: Vec<usize>,
}

impl<'a> Bundler<'a> {
    pub fn new(frame: &'a DownwardFrame<'a>) -> Self {
        let mut fork_sizes = vec![0; frame.graph.item_count()];
        for edge in frame.graph.edges.iter().filter(|edge| edge.trunk_kinds[0].is_some()) {
            fork_sizes[edge.source] += 1;
        }
        Self { frame, degrees: frame.graph.degrees(), fork_sizes }
    }

    /// The edges of each end, for those at one side of a node. Those at a port have one, and no others join them.
    pub fn bundles<'e>(&self, node: Item, edges: &'e [IncidentEdge]) -> Vec<&'e [IncidentEdge]> {
        let of_run =
            |run: &'e [IncidentEdge]| if run[0].port.is_some() { vec![run] } else { self.without_ports(node, run) };
        edges.chunk_by(|a, b| a.port == b.port).flat_map(of_run).collect()
    }

    fn without_ports<'e>(&self, node: Item, edges: &'e [IncidentEdge]) -> Vec<&'e [IncidentEdge]> {
        let size = self.frame.node_size(node);
        let is_tight = edges.len() as f64 * self.frame.spacing.least_unshared_end_pitch > size[X];
        let must_share = is_tight && is_crowded(self.degrees[node], size);
        let kind = |incident: &IncidentEdge| self.trunk_kind(incident.edge, node);
        let may_share = |a: &IncidentEdge, b: &IncidentEdge| must_share || (kind(a).is_some() && kind(a) == kind(b));
        edges.chunk_by(may_share).flat_map(|run| trunks(self.frame, node, run)).collect()
    }

    /// An edge of a fork joins no trunk at its target in the same channel, or the two trunks would suggest edges that do
    /// not exist.
    fn trunk_kind(&self, number: usize, node: Item) -> Option<u64> {
        let edge = &self.frame.graph.edges[number];
        let [at_source, at_target] = edge.trunk_kinds;
        let is_in_fork = at_source.is_some() && self.fork_sizes[edge.source] > 1;
        let is_long = self.frame.proper.paths[number].segments.len() > 1;
        if edge.source == node { at_source } else { at_target.filter(|_| is_long || !is_in_fork) }
    }
}

/// Runs of edges that all leave the node or all arrive, and of which no two are parallel. Only edges from one layer to
/// another share a trunk.
fn trunks<'a>(frame: &DownwardFrame, node: Item, edges: &'a [IncidentEdge]) -> Vec<&'a [IncidentEdge]> {
    let leaves_node = |incident: &IncidentEdge| {
        frame.joins_layers(incident.edge).then(|| frame.graph.edges[incident.edge].source == node)
    };
    let mut trunks = Vec::new();
    let mut start = 0;
    let mut joined = HashSet::new();
    for (index, incident) in edges.iter().enumerate() {
        let items = frame.graph.edges[incident.edge].ends();
        let runs_alike = leaves_node(incident).is_some() && leaves_node(incident) == leaves_node(&edges[start]);
        if index > start && (!runs_alike || joined.contains(&items)) {
            trunks.push(&edges[start..index]);
            start = index;
            joined = HashSet::new();
        }
        joined.insert(items);
    }
    trunks.push(&edges[start..]);
    trunks
}
