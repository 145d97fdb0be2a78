//! Adaptive constrained alignment (section 4): edges become level or upright, the least oblique first.
//!
//! A node has one aligned edge in each direction at most, and no line of them closes on itself. That is the paper's
//! test for edges that would coincide, given that only edges are aligned.

use foldhash::HashSet;
use petgraph::unionfind::UnionFind;

use super::model::StressModel;
use crate::engine::place::arrange::TentativeAlignment;
use crate::graph::geometry::{AXES, Axis, ENDS, End, Point, Side};
use crate::graph::{Edge, Item};

/// In slope, for an alignment that would make a bend of a node with two edges, so that chains stay straight.
const BEND_COST: f64 = 0.6;

/// Adds up to `most` alignments, of edges whose slope against an axis is at most `steepest`.
pub fn add_alignments(
    model: &StressModel,
    points: &[Point],
    most: usize,
    steepest: f64,
    alignments: &mut Vec<TentativeAlignment>,
) {
    let mut aligned = AlignedEdges::new(model.graph.nodes.len());
    for alignment in alignments.iter().filter(|alignment| !alignment.is_dropped) {
        aligned.try_to_add(alignment);
    }
    let mut candidates = untried_candidates(model, points, steepest, alignments);
    add_bend_costs(&mut candidates, &aligned, &model.graph.degrees());
    candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let cheapest_first = candidates.into_iter().map(|candidate| candidate.alignment);
    alignments.extend(cheapest_first.filter(|alignment| aligned.try_to_add(alignment)).take(most));
}

struct AlignmentCandidate {
    alignment: TentativeAlignment,
    cost: f64,
}

/// Each costs its slope. An edge that was dropped from an axis is not tried on it again.
fn untried_candidates(
    model: &StressModel,
    points: &[Point],
    steepest: f64,
    earlier: &[TentativeAlignment],
) -> Vec<AlignmentCandidate> {
    let unordered = |[a, b]: [Item; 2]| [a.min(b), a.max(b)];
    let tried: HashSet<_> = earlier.iter().map(|alignment| (unordered(alignment.nodes), alignment.axis)).collect();
    let joins_two_nodes =
        |edge: &&Edge| edge.source != edge.target && model.graph.is_node(edge.source.max(edge.target));
    let mut candidates = Vec::new();
    for edge in model.graph.edges.iter().filter(joins_two_nodes) {
        let offset = model.offset(points, edge.ends());
        for axis in AXES {
            let slope = (offset[axis.other()] / offset[axis]).abs();
            if slope <= steepest && !tried.contains(&(unordered(edge.ends()), axis)) {
                let nodes = if offset[axis] > 0.0 { edge.ends() } else { [edge.target, edge.source] };
                let alignment =
                    TentativeAlignment { nodes, axis, gap: least_length(model, edge, axis), is_dropped: false };
                candidates.push(AlignmentCandidate { alignment, cost: slope });
            }
        }
    }
    candidates
}

/// Of an edge that is aligned with `axis`, in pixels.
fn least_length(model: &StressModel, edge: &Edge, axis: Axis) -> f64 {
    let spacing = &model.graph.spacing.free;
    let for_label = edge.label.map_or(0.0, |label| label[axis] + spacing.edge_room);
    for_label.max(model.edge_gap[axis] - spacing.aligned_edge_slack)
}

fn add_bend_costs(candidates: &mut [AlignmentCandidate], aligned: &AlignedEdges, degrees: &[usize]) {
    for AlignmentCandidate { alignment, cost } in candidates {
        let would_bend = |&&node: &&Item| degrees[node] == 2 && aligned.has_edge_along(node, alignment.axis.other());
        *cost += BEND_COST * alignment.nodes.iter().filter(would_bend).count() as f64;
    }
}

struct AlignedEdges {
    /// For each node and side, whether an aligned edge leaves by it.
    is_taken: Vec<[bool; 4]>,
    /// For each axis, the nodes that are in one line along it.
    lines: [UnionFind<Item>; 2],
}

impl AlignedEdges {
    fn new(node_count: usize) -> Self {
        Self { is_taken: vec![[false; 4]; node_count], lines: AXES.map(|_| UnionFind::new(node_count)) }
    }

    fn has_edge_along(&self, node: Item, axis: Axis) -> bool {
        ENDS.into_iter().any(|end| self.is_taken[node][Side::new(axis, end)])
    }

    /// Returns whether it did, which it does unless the edge would coincide with another.
    fn try_to_add(&mut self, &TentativeAlignment { nodes: [first, second], axis, .. }: &TentativeAlignment) -> bool {
        let forward = Side::new(axis, End::Hi);
        let backward = Side::new(axis, End::Lo);
        let is_free = !self.is_taken[first][forward]
            && !self.is_taken[second][backward]
            && !self.lines.iter().any(|lines| lines.equiv(first, second));
        if is_free {
            self.is_taken[first][forward] = true;
            self.is_taken[second][backward] = true;
            self.lines[axis].union(first, second);
        }
        is_free
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::arrange::samples::connected;
    use crate::graph::geometry::{X, Y};

    #[test]
    fn each_side_of_a_node_gets_its_least_oblique_edge_and_no_other() {
        let graph = connected(5, &[[0, 1], [0, 2], [0, 3], [0, 4]]);
        let points = [[0.0, 0.0], [100.0, 30.0], [100.0, -10.0], [20.0, -100.0], [-100.0, 90.0]];
        let mut alignments = Vec::new();
        add_alignments(&StressModel::new(&graph), &points, usize::MAX, 0.5, &mut alignments);
        let chosen: Vec<_> = alignments.iter().map(|alignment| (alignment.nodes, alignment.axis)).collect();
        assert_eq!(chosen, [([0, 2], X), ([3, 0], Y)]);
    }
}
