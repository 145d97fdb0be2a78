//! An order of each row's vertices, in which a group's lie between its border dummies, and what crosses in it.

use std::collections::BTreeSet;
use std::ops::Range;

use super::layered_ports::MovablePins;
use super::proper_graph::{LEFT, LOWER, ProperGraph, RIGHT, UPPER, VertexKind};
use crate::engine::math::fenwick::Fenwick;
use crate::graph::geometry::End;

#[derive(Clone)]
pub struct Order {
    pub rows: Vec<Vec<usize>>,
    /// For each vertex, where it stands in its row.
    pub positions: Vec<usize>,
    /// For each movable pin, its place among those of its side. Empty until they are arranged, and after any move.
    pub pin_ranks: Vec<u32>,
}

/// Where a segment ends in its row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SegmentEnd {
    pub position: u32,
    pub slot: u32,
}

impl SegmentEnd {
    /// Compares as the end does.
    #[inline]
    pub fn key(self) -> u64 {
        u64::from(self.position) << 32 | u64::from(self.slot)
    }
}

impl Order {
    pub fn new(rows: Vec<Vec<usize>>) -> Self {
        let mut order = Self { positions: vec![0; rows.iter().map(Vec::len).sum()], rows, pin_ranks: Vec::new() };
        for row in 0..order.rows.len() {
            order.renumber(row, 0..order.rows[row].len());
        }
        order
    }

    /// To call once the vertices at these positions have changed places.
    pub fn renumber(&mut self, row: usize, positions: Range<usize>) {
        self.pin_ranks.clear();
        for position in positions {
            self.positions[self.rows[row][position]] = position;
        }
    }

    /// Whether the first of two vertices in one row stands left of the second.
    #[inline]
    pub fn keeps(&self, [first, second]: [usize; 2]) -> bool {
        self.positions[first] < self.positions[second]
    }

    #[inline]
    pub fn segment_end(&self, proper: &ProperGraph, segment: usize, end: End) -> SegmentEnd {
        let pin = proper.ports.pin(segment, end);
        let rank = pin.movable.and_then(|number| self.pin_ranks.get(number as usize).copied()).unwrap_or(0);
        SegmentEnd { position: self.positions[proper.segments[segment].ends[end]] as u32, slot: pin.slot + rank }
    }

    /// Its vertex's position, and less than a half more or less for its slot.
    #[inline]
    pub fn exact_position(&self, proper: &ProperGraph, segment: usize, end: End) -> f64 {
        let SegmentEnd { position, slot } = self.segment_end(proper, segment, end);
        let count = proper.ports.slot_count(proper.segments[segment].ends[end], end.opposite());
        f64::from(position) + (f64::from(slot) + 0.5) / count as f64 - 0.5
    }

    /// Ranks the movable pins by the barycentres of their far ends, unless they have their ranks.
    pub fn arrange_pins(&mut self, proper: &ProperGraph) {
        let sets = &proper.ports.movable_sets;
        let Some(last) = sets.last().filter(|_| self.pin_ranks.is_empty()) else { return };
        self.pin_ranks = vec![0; last.pins.end];
        for MovablePins { vertex, side, pins } in sets {
            let mut far_ends = vec![(0.0, 0.0); pins.len()];
            for &segment in &proper.vertices[*vertex].segments[*side] {
                if let Some(pin) = proper.ports.pin(segment, side.opposite()).movable {
                    let (sum, count) = &mut far_ends[pin as usize - pins.start];
                    *sum += self.exact_position(proper, segment, *side);
                    *count += 1.0;
                }
            }
            let mut by_barycentre: Vec<_> =
                far_ends.into_iter().map(|(sum, count)| sum / count).zip(pins.clone()).collect();
            by_barycentre.sort_by(|a, b| f64::total_cmp(&a.0, &b.0));
            for (rank, (_, pin)) in (0..).zip(by_barycentre) {
                self.pin_ranks[pin] = rank;
            }
        }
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
        let mut first_slots = Vec::new();
        let mut by_slot = Vec::new();
        for [upper, lower] in self.rows.array_windows() {
            let mut slot_count = 0;
            first_slots.clear();
            for &vertex in lower {
                first_slots.push(slot_count);
                slot_count += proper.ports.slot_count(vertex, UPPER);
            }
            passed.reset(slot_count);
            // Lower ends are counted from the other side, so that the segments which cross are a prefix.
            let lower_index = |segment: usize| {
                let SegmentEnd { position, slot } = self.segment_end(proper, segment, LOWER);
                let index = first_slots[position as usize] + slot as usize;
                if from == RIGHT { index } else { slot_count - 1 - index }
            };
            let mut pass_slot = |segments: &[usize]| {
                for &segment in segments {
                    visit(segment, passed.sum_before(lower_index(segment)));
                }
                for &segment in segments {
                    passed.add(lower_index(segment), weight(segment));
                }
            };
            let upper_slot = |&segment: &usize| self.segment_end(proper, segment, UPPER).slot;
            for step in 0..upper.len() {
                let vertex = upper[if from == LEFT { step } else { upper.len() - 1 - step }];
                let segments = &proper.vertices[vertex].segments[LOWER];
                if proper.ports.slot_count(vertex, LOWER) == 1 {
                    pass_slot(segments);
                    continue;
                }
                by_slot.clone_from(segments);
                by_slot.sort_unstable_by_key(
                    |segment| if from == LEFT { upper_slot(segment) } else { !upper_slot(segment) },
                );
                by_slot.chunk_by(|a, b| upper_slot(a) == upper_slot(b)).for_each(&mut pass_slot);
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
    upper: SegmentEnd,
    lower: SegmentEnd,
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
            let [upper, lower] = [UPPER, LOWER].map(|end| order.segment_end(proper, segment, end));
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
        let origin = SegmentEnd::default();
        let first_at = |row, upper| SegmentPosition { row, upper, lower: origin };
        let next_slot = SegmentEnd { slot: upper.slot + 1, ..upper };
        let before = self.segments.range(first_at(row, origin)..first_at(row, upper)).next_back();
        let after = self.segments.range(first_at(row, next_slot)..first_at(row + 1, origin)).next();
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
