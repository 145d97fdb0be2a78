//! Adaptive constrained alignment (section 4): edges become level or upright, the least oblique first.
//!
//! A node has one aligned edge in each direction at most, and no line of them closes on itself. That is the paper's
//! test for edges that would coincide, given that only edges are aligned.

use foldhash::HashSet;
use petgraph::unionfind::UnionFind;

use super::springs::Springs;
use crate::engine::place::arrange::Alignment;
use crate::graph::geometry::{AXES, Axis, Point, Size};
use crate::graph::{Graph, Item};

/// Puts off an alignment that would make a corner of a node with two edges, so that chains stay straight.
const CORNER: f64 = 0.6;

pub struct Aligner<'a> {
    graph: &'a Graph,
    unit: Size,
    gap: Size,
    degrees: Vec<usize>,
    pub alignments: Vec<Alignment>,
}

impl<'a> Aligner<'a> {
    pub fn new(springs: &Springs<'a>) -> Self {
        let (graph, mut degrees) = (springs.graph, vec![0; springs.graph.item_count()]);
        graph.edges.iter().flat_map(|edge| edge.ends()).for_each(|end| degrees[end] += 1);
        Self { graph, unit: springs.unit, gap: springs.gap, degrees, alignments: Vec::new() }
    }

    /// Adds up to `most` alignments, of edges whose slope against an axis is at most `steepest`.
    pub fn align(&mut self, points: &[Point], most: usize, steepest: f64) {
        let (count, pair) = (self.graph.nodes.len(), |[a, b]: [Item; 2]| [a.min(b), a.max(b)]);
        let (mut is_taken, mut lines) = (vec![[[false; 2]; 2]; count], AXES.map(|_| UnionFind::new(count)));
        let mut take = |[first, second]: [Item; 2], axis: Axis, is_taken: &mut Vec<[[bool; 2]; 2]>| {
            let is_free = !is_taken[first][axis][1]
                && !is_taken[second][axis][0]
                && lines.iter().all(|lines| !lines.equiv(first, second));
            if is_free {
                (is_taken[first][axis][1], is_taken[second][axis][0]) = (true, true);
                lines[axis].union(first, second);
            }
            is_free
        };
        self.alignments
            .iter()
            .filter(|old| !old.is_dropped)
            .for_each(|old| _ = take(old.nodes, old.axis, &mut is_taken));
        let tried: HashSet<_> = self.alignments.iter().map(|old| (pair(old.nodes), old.axis)).collect();

        let mut candidates = Vec::new();
        for (edge, axis) in self.graph.edges.iter().flat_map(|edge| AXES.map(|axis| (edge, axis))) {
            let [a, b] = edge.ends();
            let apart = AXES.map(|axis| (points[b][axis] - points[a][axis]) / self.unit[axis]);
            let slope = (apart[axis.other()] / apart[axis]).abs();
            if a != b && a.max(b) < count && slope <= steepest && !tried.contains(&(pair([a, b]), axis)) {
                let corners = [a, b]
                    .iter()
                    .filter(|&&end| self.degrees[end] == 2 && is_taken[end][axis.other()].contains(&true))
                    .count();
                let gap = edge.label.map_or(0.0, |label| label[axis] + 16.0).max(self.gap[axis] - 8.0);
                let alignment =
                    Alignment { nodes: if apart[axis] > 0.0 { [a, b] } else { [b, a] }, axis, gap, is_dropped: false };
                candidates.push((slope + CORNER * corners as f64, alignment));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.alignments.extend(
            candidates
                .into_iter()
                .map(|(_, new)| new)
                .filter(|new| take(new.nodes, new.axis, &mut is_taken))
                .take(most),
        );
    }
}
