//! An order of each row's vertices, in which a group's lie between its border dummies, and what crosses in it.

use std::collections::BTreeSet;
use std::ops::Range;

use super::proper_graph::{LEFT, LOWER, ProperGraph, RIGHT, UPPER, VertexKind};
use crate::engine::math::fenwick::Fenwick;
use crate::graph::geometry::End;

#[derive(Clone)]
pub struct Order {
    pub rows: Vec<Vec<usize>>,
    /// For each vertex, where it stands in its row.
    pub positions: Vec<usize>,
}

impl Order {
    pub fn new(rows: Vec<Vec<usize>>) -> Self {
        let mut order = Self { positions: vec![0; rows.iter().map(Vec::len).sum()], rows };
        for row in 0..order.rows.len() {
            order.renumber(row, 0..order.rows[row].len());
        }
        order
    }

    /// To call once the vertices at these positions have changed places.
    pub fn renumber(&mut self, row: usize, positions: Range<usize>) {
        for position in positions {
            self.positions[self.rows[row][position]] = position;
        }
    }

    /// Whether the first of two vertices in one row stands left of the second.
    #[inline]
    pub fn keeps(&self, [first, second]: [usize; 2]) -> bool {
        self.positions[first] < self.positions[second]
    }

    /// For a border dummy, the position of its group's other one in the row; else the vertex's own.
    pub fn far_end(&self, proper: &ProperGraph, vertex: usize) -> usize {
        let other = match proper.kind(vertex) {
            VertexKind::BorderDummy(LEFT) => vertex + 1,
            VertexKind::BorderDummy(RIGHT) => vertex - 1,
            _ => vertex,
        };
        self.positions[other]
    }

    /// Calls `visit` with each segment, and the weight of those that cross it and start on its left or its right.
    pub fn visit_crossings(
        &self,
        proper: &ProperGraph,
        from: End,
        weight: impl Fn(usize) -> i64,
        mut visit: impl FnMut(usize, i64),
    ) {
        let mut passed = Fenwick::new(0);
        for [upper, lower] in self.rows.array_windows() {
            passed.reset(lower.len());
            // Lower ends are counted from the other side, so that the segments which cross are a prefix.
            let lower_index = |segment: usize| {
                let position = self.positions[proper.segments[segment].ends[LOWER]];
                if from == RIGHT { position } else { lower.len() - 1 - position }
            };
            for step in 0..upper.len() {
                let vertex = upper[if from == LEFT { step } else { upper.len() - 1 - step }];
                let segments = &proper.vertices[vertex].segments[LOWER];
                for &segment in segments {
                    visit(segment, passed.sum_before(lower_index(segment)));
                }
                for &segment in segments {
                    passed.add(lower_index(segment), weight(segment));
                }
            }
        }
    }

    /// The sum over all pairs of segments that cross, of the product of their weights.
    pub fn crossings(&self, proper: &ProperGraph, weight: impl Fn(usize) -> i64) -> i64 {
        let mut total = 0i64;
        self.visit_crossings(proper, LEFT, &weight, |segment, crossing_weight| {
            total = total.saturating_add(weight(segment) * crossing_weight);
        });
        total
    }
}

/// Segments of which no two cross.
pub struct PlanarSegments<'a> {
    proper: &'a ProperGraph,
    order: &'a Order,
    segments: BTreeSet<SegmentPosition>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SegmentPosition {
    row: usize,
    upper: usize,
    lower: usize,
}

impl<'a> PlanarSegments<'a> {
    pub fn new(proper: &'a ProperGraph, order: &'a Order) -> Self {
        Self { proper, order, segments: BTreeSet::new() }
    }

    /// Takes all of them or, if one would cross what is there, none.
    pub fn try_insert(&mut self, segments: &[usize]) -> bool {
        let Self { proper, order, .. } = *self;
        let positions = segments.iter().map(|&segment| {
            let ends = proper.segments[segment].ends;
            let [upper, lower] = ends.map(|end| order.positions[end]);
            SegmentPosition { row: proper.vertices[ends[UPPER]].row, upper, lower }
        });
        let fits = positions.clone().all(|position| self.has_room_for(position));
        if fits {
            self.segments.extend(positions);
        }
        fits
    }

    /// If any segment crosses it, then one of its two neighbours does.
    fn has_room_for(&self, SegmentPosition { row, upper, lower }: SegmentPosition) -> bool {
        let first_at = |row, upper| SegmentPosition { row, upper, lower: 0 };
        let before = self.segments.range(first_at(row, 0)..first_at(row, upper)).next_back();
        let after = self.segments.range(first_at(row, upper + 1)..first_at(row + 1, 0)).next();
        before.is_none_or(|before| before.lower <= lower) && after.is_none_or(|after| lower <= after.lower)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cross(proper: &ProperGraph, order: &Order, pair: [usize; 2]) -> bool {
        let [a, b] = pair.map(|segment| proper.segments[segment].ends);
        let lead = |end: End| order.positions[a[end]] as i64 - order.positions[b[end]] as i64;
        proper.vertices[a[UPPER]].row == proper.vertices[b[UPPER]].row && lead(UPPER) * lead(LOWER) < 0
    }

    #[test]
    fn crossings_are_those_of_all_pairs() {
        for seed in 0..50 {
            let proper = ProperGraph::random(3, 6, &mut fastrand::Rng::with_seed(seed));
            let order = Order::new(proper.initial_rows.clone());
            let weight = |segment: usize| segment as i64 + 1;
            let pairs = (0..proper.segments.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
            let products = pairs.filter(|&pair| cross(&proper, &order, pair)).map(|[a, b]| weight(a) * weight(b));
            assert_eq!(order.crossings(&proper, weight), products.sum::<i64>(), "seed {seed}");
        }
    }

    #[test]
    fn a_segment_is_taken_exactly_if_it_crosses_none_that_was() {
        for seed in 0..50 {
            let proper = ProperGraph::random(3, 6, &mut fastrand::Rng::with_seed(seed));
            let order = Order::new(proper.initial_rows.clone());
            let mut planar = PlanarSegments::new(&proper, &order);
            let mut taken = Vec::new();
            for segment in 0..proper.segments.len() {
                let fits = !taken.iter().any(|&other| cross(&proper, &order, [segment, other]));
                assert_eq!(planar.try_insert(&[segment]), fits, "seed {seed}");
                taken.extend(fits.then_some(segment));
            }
        }
    }
}
