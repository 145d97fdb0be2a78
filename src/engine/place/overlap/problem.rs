//! The nodes and the objective, as every method sees them.

use crate::engine::place::arrange::{close_pairs, node_boxes};
use crate::graph::geometry::{AXES, Point, Size, X, Y, mean};
use crate::graph::{Graph, Item};

const MOST_PAIRS_PER_NODE: usize = 48;
/// Nodes that are so little too close are far enough apart.
const OVERLAP_TOLERANCE: f64 = 1e-6;

pub struct OverlapProblem<'a> {
    pub graph: &'a Graph,
    /// Each node's centre, as it would be without the others.
    pub wanted: Vec<Point>,
    given: Vec<Point>,
    /// The mean of the given centres.
    middle: Point,
    /// The weight of each node's squared distance from the middle.
    shrink: f64,
}

impl<'a> OverlapProblem<'a> {
    pub fn new(graph: &'a Graph, shrink: f64) -> Self {
        let given: Vec<Point> = graph.nodes.iter().map(|node| node.centre().unwrap_or_default()).collect();
        let middle = mean(&given);
        // The term for `shrink`, the paper's static form, only moves each node's best place.
        let drawn_in =
            |centre: &Point| AXES.map(|axis| centre[axis] + (middle[axis] - centre[axis]) * shrink / (1.0 + shrink));
        Self { graph, wanted: given.iter().map(drawn_in).collect(), given, middle, shrink }
    }

    pub fn given(&self) -> &[Point] {
        &self.given
    }

    pub fn cost(&self, centres: &[Point]) -> f64 {
        squared_distance(centres, &self.given)
            + self.shrink * squared_distance(centres, std::iter::repeat(&self.middle))
    }

    /// How far apart two centres must be on one axis or the other.
    pub fn least_distance(&self, [a, b]: [Item; 2]) -> Size {
        let nodes = &self.graph.nodes;
        AXES.map(|axis| (nodes[a].size[axis] + nodes[b].size[axis]) / 2.0 + self.graph.spacing.nodes)
    }

    /// The pairs that overlap, or would if they came closer by `margin`.
    pub fn close_pairs(&self, centres: &[Point], margin: f64) -> Vec<[Item; 2]> {
        let gap = self.graph.spacing.nodes + margin - OVERLAP_TOLERANCE;
        close_pairs(&node_boxes(self.graph, centres), gap, MOST_PAIRS_PER_NODE, |_| true)
    }

    /// The mean side of a node, taken as a square, with its gap.
    pub fn mean_node_size(&self) -> f64 {
        let sides = self.graph.nodes.iter().map(|node| (node.size[X] * node.size[Y]).sqrt() + self.graph.spacing.nodes);
        sides.sum::<f64>() / self.graph.nodes.len() as f64
    }
}

fn squared_distance<'a>(from: &[Point], to: impl IntoIterator<Item = &'a Point>) -> f64 {
    let squares = from.iter().zip(to).flat_map(|(from, to)| AXES.map(|axis| (from[axis] - to[axis]).powi(2)));
    // An empty `sum` is -0.
    squares.fold(0.0, |sum, square| sum + square)
}
