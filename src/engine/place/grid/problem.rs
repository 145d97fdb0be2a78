//! All that the grid placer reads. Pixels reach it only as spans, the aspect and old cells, so equal problems have
//! equal placements whatever their labels say, and the cache keys placements by this value.

use serde::Serialize;

use super::old_cells::old_cells;
use super::spans;
use crate::graph::geometry::Cells;
use crate::graph::options::Options;
use crate::graph::port::{Port, PortChoice};
use crate::graph::{Edge, Graph, Group, GroupSettings, Node};

#[derive(Serialize)]
pub struct GridProblem {
    /// Without sizes, positions and labels. Its ports have only their sides.
    pub(super) graph: Graph,
    /// For each node, before any rotation.
    pub(super) spans: Vec<[i32; 2]>,
    /// The wanted columns ÷ rows.
    pub(super) aspect: f64,
    /// For each node, the cells that its position implies. `None` if no node has a position.
    pub(super) old_cells: Option<Vec<Option<Cells>>>,
    pub(super) options: Options,
}

impl GridProblem {
    pub fn new(graph: &Graph, options: &Options) -> Self {
        let spans = spans::spans(graph);
        let aspect = options.aspect_ratio.map_or(1.0, |ratio| spans::aspect(graph, &spans, ratio));
        Self { graph: without_pixels(graph), old_cells: old_cells(graph, &spans), spans, aspect, options: *options }
    }
}

/// The sides of ports give way to whatever else says where items lie, so that they make no request impossible.
fn minds_ports(graph: &Graph) -> bool {
    graph.nodes.iter().all(|node| node.pin.is_none() && node.position.is_none())
        && graph.constraints.is_empty()
        && !graph.nesting.has_overlapping_groups()
        && !graph.has_lanes()
        && !graph.has_group_flows()
}

/// A field that is not copied here has its default, for the placer and for the cache key alike.
fn without_pixels(graph: &Graph) -> Graph {
    let minds_ports = minds_ports(graph);
    let sides_of = |ports: &[Port]| {
        let side_only = |choice: &PortChoice| PortChoice { place: None, ..*choice };
        let port = |port: &Port| Port {
            choices: port.choices.iter().map(side_only).collect(),
            label: None,
            label_side: None,
            reach: 0.0,
        };
        ports.iter().filter(|_| minds_ports).map(port).collect()
    };
    let node = |node: &Node| Node {
        ports: sides_of(&node.ports),
        span: node.span,
        rotatable: node.rotatable,
        pin: node.pin,
        written_rank: node.written_rank,
        ..Node::default()
    };
    let group = |group: &Group| {
        let GroupSettings { flow, lane_rank, .. } = group.settings;
        let settings = GroupSettings { flow, lane_rank, ..GroupSettings::default() };
        Group { members: group.members.clone(), title: None, settings, ports: sides_of(&group.ports) }
    };
    let edge = |&Edge { source, target, weight, distance, ignores_flow, written_rank, ports, .. }: &Edge| Edge {
        ports: ports.map(|port| port.filter(|_| minds_ports)),
        source,
        target,
        weight,
        distance,
        ignores_flow,
        written_rank,
        ..Edge::default()
    };
    Graph {
        nodes: graph.nodes.iter().map(node).collect(),
        groups: graph.groups.iter().map(group).collect(),
        edges: graph.edges.iter().map(edge).collect(),
        constraints: graph.constraints.clone(),
        nesting: graph.nesting.clone(),
        ..Graph::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::graph_of;
    use crate::graph::constraint::{Constraint, Demand};
    use crate::graph::geometry::X;

    fn key_after(change: impl FnOnce(&mut Graph, &mut Options)) -> String {
        let mut graph = graph_of(5, &[&[0, 1]], &[[0, 1], [1, 2], [3, 5]]);
        for node in &mut graph.nodes {
            node.size = [80.0, 40.0];
        }
        let mut options = Options { aspect_ratio: Some(2.0), ..Options::unset() };
        change(&mut graph, &mut options);
        serde_json::to_string(&GridProblem::new(&graph, &options)).unwrap()
    }

    #[test]
    fn the_cache_key_ignores_labels_and_small_changes_of_size() {
        let key = key_after(|_, _| {});
        assert_eq!(key, key_after(|graph, _| graph.edges[0].label = Some([50.0, 14.0])));
        assert_eq!(key, key_after(|graph, _| graph.groups[0].title = Some([50.0, 14.0])));
        assert_eq!(key, key_after(|graph, _| graph.nodes[2].size = [95.0, 44.0]));
    }

    #[test]
    fn the_cache_key_follows_spans_pins_weights_and_constraints() {
        let key = key_after(|_, _| {});
        assert_ne!(key, key_after(|graph, _| graph.nodes[2].span = Some([2, 1])));
        assert_ne!(key, key_after(|graph, _| graph.nodes[2].size = [400.0, 40.0]));
        assert_ne!(key, key_after(|graph, _| graph.nodes[2].rotatable = true));
        assert_ne!(key, key_after(|graph, _| graph.nodes[2].pin = Some([1, 1])));
        assert_ne!(key, key_after(|graph, _| graph.nodes[2].position = Some([0.0, 0.0])));
        assert_ne!(key, key_after(|graph, _| graph.edges[0].weight = 2.0));
        assert_ne!(key, key_after(|graph, _| graph.edges[0].distance = 2.0));
        assert_ne!(key, key_after(|_, options| options.weights.extent += 1.0));
        let order = Constraint { demand: Demand::Order(X), items: vec![0, 2] };
        assert_ne!(key, key_after(|graph, _| graph.constraints.push(order)));
    }
}
