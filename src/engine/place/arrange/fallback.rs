//! Centres at which few nodes overlap, or none, for when there is no time to separate them where they stand.

use super::boxes::{close_pairs, group_box, node_boxes, node_centres, spread_coincident, with_groups};
use crate::graph::geometry::{AXES, Area, Point, X, Y};
use crate::graph::{Graph, Item};

const SCALE_FACTOR: f64 = 1.25;
const MOST_SCALINGS: usize = 24;
/// Scaling stops when at most one node in so many overlaps an earlier one.
const NODES_PER_OVERLAP: usize = 3;
const OVERLAP_TOLERANCE: f64 = 1e-3;
/// Packed items are so much further apart than they must be, so that no attempt takes them for touching.
const PACKING_TOLERANCE: f64 = 2.0;

/// Scales the nodes' positions up until few of them overlap.
pub fn scaled_up(graph: &Graph, centres: &[Point]) -> Vec<Point> {
    let middle = Area::around(node_boxes(graph, centres)).unwrap_or_default().middle();
    let mut centres = spread_coincident(graph, centres);
    for _ in 0..MOST_SCALINGS {
        let overlaps = close_pairs(&node_boxes(graph, &centres), graph.spacing.nodes - OVERLAP_TOLERANCE, 1, |_| true);
        if overlaps.len() * NODES_PER_OVERLAP <= centres.len() {
            break;
        }
        for centre in &mut centres {
            *centre = AXES.map(|axis| SCALE_FACTOR * centre[axis] - (SCALE_FACTOR - 1.0) * middle[axis]);
        }
    }
    centres
}

/// Packs the members of each group in rows, roughly in the order in which they stand, and then all that no group holds.
pub fn packed(graph: &Graph, centres: &[Point]) -> Vec<Point> {
    let given = with_groups(graph, node_boxes(graph, centres));
    let mut packer = RowPacker { graph, boxes: given.clone(), given, gap: graph.spacing.nodes + PACKING_TOLERANCE };
    let inner_corners = packer.pack_groups();
    packer.pack((0..graph.item_count()).filter(|&item| packer.owner(item).is_none()).collect());
    packer.move_into_owners(&inner_corners);
    node_centres(graph, &packer.boxes)
}

struct RowPacker<'a> {
    graph: &'a Graph,
    given: Vec<Area>,
    /// For each item. Once it is packed, relative to the other items of its owner.
    boxes: Vec<Area>,
    gap: f64,
}

impl RowPacker<'_> {
    /// The one group that an item is packed in.
    fn owner(&self, item: Item) -> Option<Item> {
        self.graph.nesting.parents(item).first().copied()
    }

    /// Returns each group's corner, relative to its own members.
    fn pack_groups(&mut self) -> Vec<Point> {
        let mut inner_corners = Vec::new();
        for (item, group) in self.graph.numbered_groups() {
            self.pack(group.members.iter().copied().filter(|&member| self.owner(member) == Some(item)).collect());
            self.boxes[item] = group_box(self.graph, group, &self.boxes);
            inner_corners.push(self.boxes[item].lo);
        }
        inner_corners
    }

    /// Into about a square at the origin.
    fn pack(&mut self, mut items: Vec<Item>) {
        let footprint = |&item: &Item| (self.boxes[item].len(X) + self.gap) * (self.boxes[item].len(Y) + self.gap);
        let width = items.iter().map(footprint).sum::<f64>().sqrt();
        items.sort_by(|&a, &b| self.given[a].centre(Y).total_cmp(&self.given[b].centre(Y)));
        let mut rest = &mut items[..];
        let mut top = 0.0;
        while !rest.is_empty() {
            let (row, later) = rest.split_at_mut(self.row_length(rest, width));
            top = self.pack_row(row, top);
            rest = later;
        }
    }

    /// How many of the first items start within `width`.
    fn row_length(&self, items: &[Item], width: f64) -> usize {
        let mut start = 0.0;
        let mut count = 0;
        while count < items.len() && start <= width {
            start = start + self.boxes[items[count]].len(X) + self.gap;
            count += 1;
        }
        count
    }

    /// Returns the top of the next row.
    fn pack_row(&mut self, row: &mut [Item], top: f64) -> f64 {
        row.sort_by(|&a, &b| self.given[a].centre(X).total_cmp(&self.given[b].centre(X)));
        let mut left = 0.0;
        let mut next_top = top;
        for &item in &*row {
            self.boxes[item] = Area::at([left, top], self.boxes[item].size());
            left = self.boxes[item].hi[X] + self.gap;
            next_top = next_top.max(self.boxes[item].hi[Y] + self.gap);
        }
        next_top
    }

    /// Makes the boxes absolute, from the outside in. The whole starts where the given boxes did.
    fn move_into_owners(&mut self, inner_corners: &[Point]) {
        let origin = Area::around(self.given.iter().copied()).unwrap_or_default().lo;
        for item in (0..self.boxes.len()).rev() {
            let shift = self.owner(item).map_or(origin, |group| {
                AXES.map(|axis| self.boxes[group].lo[axis] - inner_corners[group - self.graph.nodes.len()][axis])
            });
            self.boxes[item] = self.boxes[item].moved(shift);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{assert_apart, pile_in_groups};
    use super::*;

    #[test]
    fn packing_alone_leaves_no_overlap() {
        for seed in 0..20 {
            let (graph, centres) = pile_in_groups(seed);
            assert_apart(&graph, &with_groups(&graph, node_boxes(&graph, &packed(&graph, &centres))));
        }
    }
}
