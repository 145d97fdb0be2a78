//! Gaps and ties that the request asks for: its constraints across the flow, and that a node lies on the side that the
//! port of its neighbour faces. Each is taken unless the order contradicts it.

use super::blocks::AlignedBlocks;
use crate::engine::math::simplex::Gap;
use crate::engine::math::ties::BlockTies;
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::engine::stages::proper_graph::{LEFT, RIGHT, UPPER};
use crate::graph::Item;
use crate::graph::constraint::Demand;
use crate::graph::geometry::{End, X};

/// In pixels. A node that reaches this far past an item at a boundary is not beyond it.
const LEAST_OVERLAP: f64 = 1.0;

/// A neighbour that is further away along the flow would only widen the drawing by moving aside.
const MOST_SEGMENTS_BESIDE: usize = 3;

pub struct WishedGaps<'a> {
    pub frame: &'a DownwardFrame<'a>,
    pub blocks: &'a AlignedBlocks,
}

impl WishedGaps<'_> {
    pub fn meet_constraints(&self, ties: &mut BlockTies) {
        let gap = self.frame.node_gap_inside(None);
        for constraint in self.frame.constraints_across() {
            let pairs = constraint.items.array_windows().copied();
            match constraint.demand {
                Demand::Align(_) => pairs.for_each(|pair| self.align(pair, ties)),
                Demand::Order(_) => {
                    pairs.for_each(|[a, b]| _ = ties.try_require(&[self.gap((a, RIGHT), (b, LEFT), gap)]))
                }
                Demand::Boundary(side) => {
                    constraint.items.iter().for_each(|&item| self.keep_outermost(item, side.end(), ties))
                }
            }
        }
    }

    /// For the near nodes that an edge from a port on a flank leads to, unless their own faces the same way.
    pub fn keep_neighbours_beside_flanks(&self, ties: &mut BlockTies) {
        let DownwardFrame { graph, proper, flow, .. } = self.frame;
        let neighbouring = graph.edges.iter().zip(&proper.paths).filter(|(edge, path)| {
            let rows = edge.ends().map(|end| proper.layering.drawn[end][UPPER]);
            edge.ends().iter().all(|&end| graph.is_node(end))
                && rows[0] != rows[1]
                && path.segments.len() <= MOST_SEGMENTS_BESIDE
        });
        for (edge, _) in neighbouring {
            let [at_source, at_target] =
                graph.port_sides(edge).map(|side| side.map(|side| flow.downward(side)).filter(|side| side.axis() == X));
            let Some(side) = at_source.or(at_target.map(|side| side.opposite())).filter(|_| at_source != at_target)
            else {
                continue;
            };
            let [left, right] = if side.end() == RIGHT { edge.ends() } else { [edge.target, edge.source] };
            ties.try_require(&[self.gap((left, RIGHT), (right, LEFT), 0.0)]);
        }
    }

    /// The block of an item's left or right border, and how far that border is from it.
    fn border(&self, item: Item, side: End) -> (usize, f64) {
        let proper = self.frame.proper;
        let half_width = if self.frame.graph.is_node(item) { self.frame.node_size(item)[X] / 2.0 } else { 0.0 };
        (self.blocks.of_vertex[proper.bounds(item, proper.layering.drawn[item][UPPER])[side]], side.sign() * half_width)
    }

    fn gap(&self, first: (Item, End), second: (Item, End), least: f64) -> Gap {
        let [(from, before), (to, after)] = [first, second].map(|(item, side)| self.border(item, side));
        Gap { from, to, gap: (before + least - after).ceil() }
    }

    /// A group keeps the width that it has now, or grows a little.
    fn align(&self, items: [Item; 2], ties: &mut BlockTies) {
        let borders = items.map(|item| [LEFT, RIGHT].map(|side| self.border(item, side).0));
        let halves = borders.map(|[left, right]| ((ties.xs[right] - ties.xs[left]) / 2.0).ceil());
        let widths = [0, 1].map(|at| Gap { from: borders[at][LEFT], to: borders[at][RIGHT], gap: 2.0 * halves[at] });
        ties.try_tie(&[
            widths[0],
            widths[1],
            Gap { from: borders[0][LEFT], to: borders[1][LEFT], gap: halves[0] - halves[1] },
        ]);
    }

    fn keep_outermost(&self, item: Item, end: End, ties: &mut BlockTies) {
        for node in (0..self.frame.graph.nodes.len()).filter(|&node| !self.frame.graph.nesting.in_line(node, item)) {
            let [first, second] = if end == LEFT { [item, node] } else { [node, item] };
            ties.try_require(&[self.gap((first, LEFT), (second, RIGHT), LEAST_OVERLAP)]);
        }
    }
}
