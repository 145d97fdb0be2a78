//! The goal function, P-stress (section 2): any two items repel when they are closer than their ideal distance, and
//! only linked ones attract when they are further.
//!
//! Distances are in units of a typical node and its gap, which differ on the two axes. So wide nodes get wide cells.

use super::terms::{StressTerm, shortest_path_terms};
use crate::graph::geometry::{AXES, Axis, Point, Size, X, Y, typical};
use crate::graph::{Edge, Graph, Item, Node};

// Lengths are in units.
const LEAST_NODE_RADIUS: f64 = 0.5;
/// What a group's radius has beyond that of a disc with the area of its members.
const GROUP_RIM_WIDTH: f64 = 0.2;
const LEAST_MEMBER_DISTANCE: f64 = 0.3;
/// So many nodes fit around one, a unit from it.
const NEIGHBOURS_PER_UNIT_DISC: f64 = 6.0;
/// The limits on an edge's own `distance` and `weight`.
const LEAST_DISTANCE_FACTOR: f64 = 0.5;
const MOST_EDGE_WEIGHT: f64 = 100.0;
/// The reported stress has six decimals.
const STRESS_STEPS: f64 = 1e6;
/// Keeps a division by the distance of two items finite.
pub const LEAST_LENGTH: f64 = 1e-6;

pub struct StressModel<'a> {
    pub graph: &'a Graph,
    /// In pixels. It is also the pitch of the grid.
    pub unit: Size,
    /// In pixels, between two nodes that an edge joins.
    pub edge_gap: Size,
    /// For edges, and between groups and their members.
    pub attractions: Vec<StressTerm>,
    /// For pairs of items.
    pub repulsions: Vec<StressTerm>,
}

impl<'a> StressModel<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let edge_gap = AXES.map(|axis| edge_gap(graph, axis));
        let unit = AXES.map(|axis| (typical(graph.nodes.iter().map(|node| node.size[axis])) + edge_gap[axis]).ceil());
        let radii = item_radii(graph, edge_gap, unit);
        let mut attractions = membership_terms(graph, &radii);
        attractions.extend(edge_terms(graph, &radii));
        let repulsions = shortest_path_terms(graph.item_count(), &attractions);
        Self { graph, unit, edge_gap, attractions, repulsions }
    }

    /// From the first item to the second, in units.
    #[inline]
    pub fn offset(&self, points: &[Point], [a, b]: [Item; 2]) -> Point {
        AXES.map(|axis| (points[b][axis] - points[a][axis]) / self.unit[axis])
    }

    pub fn nearest_grid_point(&self, point: Point) -> Point {
        AXES.map(|axis| (point[axis] / self.unit[axis]).round() * self.unit[axis])
    }

    /// Of the terms between nodes.
    pub fn p_stress(&self, points: &[Point]) -> f64 {
        let excess = |term: &StressTerm| squared_length(self.offset(points, term.ends())).sqrt() - term.distance();
        let joins_nodes = |term: &&StressTerm| term.ends().iter().all(|&end| self.graph.is_node(end));
        let too_close = |term: &StressTerm| term.weight() * excess(term).min(0.0).powi(2);
        let too_far = |term: &StressTerm| term.weight() * excess(term).max(0.0).powi(2);
        let repulsions = self.repulsions.iter().filter(joins_nodes).map(too_close);
        let attractions = self.attractions.iter().filter(joins_nodes).map(too_far);
        // An empty `sum` is -0.
        let stress = repulsions.chain(attractions).fold(0.0, |sum, term| sum + term);
        (stress * STRESS_STEPS).round() / STRESS_STEPS
    }
}

#[inline]
pub fn squared_length(offset: Point) -> f64 {
    offset[X] * offset[X] + offset[Y] * offset[Y]
}

/// Room for an edge to show, and for a typical label.
fn edge_gap(graph: &Graph, axis: Axis) -> f64 {
    let spacing = &graph.spacing.free;
    let label = typical(
        graph
            .edges
            .iter()
            .map(|edge| edge.end_labels.iter().chain([&edge.label]).flatten().map(|label| label[axis]).sum()),
    );
    (graph.spacing.nodes + spacing.edge_room).max(label.min(spacing.most_label_room) + spacing.edge_room)
}

/// Each item taken as a disc, in units.
fn item_radii(graph: &Graph, edge_gap: Size, unit: Size) -> Vec<f64> {
    let node_radius = |node: &Node| {
        let [width, height] = AXES.map(|axis| (node.size[axis] + edge_gap[axis]) / unit[axis]);
        ((width + height) / 4.0).max(LEAST_NODE_RADIUS)
    };
    let mut radii: Vec<f64> = graph.nodes.iter().map(node_radius).collect();
    for group in &graph.groups {
        radii.push(group.members.iter().map(|&member| radii[member].powi(2)).sum::<f64>().sqrt() + GROUP_RIM_WIDTH);
    }
    radii
}

/// Each member's disc stays within its group's.
fn membership_terms(graph: &Graph, radii: &[f64]) -> Vec<StressTerm> {
    let mut terms = Vec::new();
    for (item, group) in graph.numbered_groups() {
        for &member in &group.members {
            let distance = (radii[item] - radii[member]).max(LEAST_MEMBER_DISTANCE);
            terms.push(StressTerm::new([item, member], distance, 1.0));
        }
    }
    terms
}

/// Loops, and edges between a group and what it holds, have none.
fn edge_terms(graph: &Graph, radii: &[f64]) -> Vec<StressTerm> {
    let edges = || graph.edges.iter().filter(|edge| !graph.nesting.in_line(edge.source, edge.target));
    let mut degrees = vec![0.0f64; graph.item_count()];
    for end in edges().flat_map(Edge::ends) {
        degrees[end] += 1.0;
    }
    let term = |edge: &Edge| {
        // A hub's neighbours need a disc that is wide enough for them all.
        let hub_radius = (degrees[edge.source].max(degrees[edge.target]) / NEIGHBOURS_PER_UNIT_DISC).sqrt().max(1.0);
        let length =
            (radii[edge.source] + radii[edge.target]).max(hub_radius) * edge.distance.max(LEAST_DISTANCE_FACTOR);
        StressTerm::new(edge.ends(), length, edge.weight.min(MOST_EDGE_WEIGHT) / length)
    };
    edges().map(term).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::arrange::samples::connected;

    #[test]
    fn p_stress_counts_pairs_that_are_too_close_and_only_edges_that_are_too_long() {
        let graph = connected(3, &[[0, 1], [1, 2]]);
        let model = StressModel::new(&graph);
        let in_a_row = |places: [f64; 3]| model.p_stress(&places.map(|x| [x * model.unit[X], 0.0]));
        assert_eq!(in_a_row([0.0, 1.0, 2.0]), 0.0);
        // One edge is 2 too long. Its ends' distance from the third node is free.
        assert_eq!(in_a_row([0.0, 1.0, 4.0]), 4.0);
        // The outer nodes are 2 too close, at a weight of 1 ÷ 2².
        assert_eq!(in_a_row([0.0, 1.0, 0.0]), 1.0);
    }
}
