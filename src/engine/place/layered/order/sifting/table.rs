//! What crosses between two neighbouring rows, for each pair of a slot above and a slot below.
//!
//! Whether one segment lies right of another changes at one slot at most in each row. So each pair of segments adds
//! to three entries of a table of differences, and prefix sums then give all costs at once.

use super::window::{SiftingWindow, SlotLists};
use crate::engine::stages::order::{Order, SegmentEnd};
use crate::engine::stages::proper_graph::{LOWER, ProperGraph, UPPER};
use crate::graph::geometry::End;

/// A block that meets more pairs of segments than this between two rows stays where it is.
const MOST_PAIRS: usize = 1 << 20;
/// In units of one entry of the table.
const WORK_PER_PAIR: usize = 3;
const WORK_PER_FIXED_SEGMENT: usize = 8;
const WORK_PER_TABLE: usize = 40;

/// The classes of segments, by whether their upper and their lower end move with the block.
const MOVING_ENDS: [[bool; 2]; 4] = [[false, false], [true, false], [false, true], [true, true]];
const FIXED_CLASS: usize = 0;

/// A segment with an end in one of the two windows.
#[derive(Clone, Copy)]
struct NearSegment {
    weight: i64,
    ends: [u64; 2],
    /// For each end, the first of its window's slots that lies right of it.
    next_slots: [usize; 2],
}

/// 1 if one segment lies right of another in some row, and else 0: `initial`, plus `change` from `slot` on.
struct SideChange {
    initial: i64,
    change: i64,
    slot: usize,
}

#[derive(Default)]
pub struct CrossingTable {
    classes: [Vec<NearSegment>; 4],
    /// Row by row, for the upper slots. One spare row and column take the changes that lie past the last slot.
    costs: Vec<i64>,
    width: usize,
    height: usize,
}

impl CrossingTable {
    /// Starts anew, for the segments between `lower_row` and the row above it.
    pub fn collect_segments(
        &mut self,
        proper: &ProperGraph,
        order: &Order,
        weights: &[i64],
        lower_row: usize,
        windows: &[SiftingWindow; 2],
        slots: &SlotLists,
    ) {
        self.height = windows[UPPER].slots.len() + 1;
        self.width = windows[LOWER].slots.len() + 1;
        for class in &mut self.classes {
            class.clear();
        }
        for side in [UPPER, LOWER] {
            let window = &windows[side];
            if window.positions.is_empty() {
                continue;
            }
            let row = &order.rows[if side == UPPER { lower_row - 1 } else { lower_row }];
            for &vertex in &row[window.positions.clone()] {
                for &segment in &proper.vertices[vertex].segments[side.opposite()] {
                    let upper = order.segment_end(proper, segment, UPPER);
                    let was_met_from_above =
                        side == LOWER && windows[UPPER].positions.contains(&(upper.position as usize));
                    if !was_met_from_above {
                        let ends = [upper, order.segment_end(proper, segment, LOWER)];
                        self.add_segment(weights[segment], ends, windows, slots);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn add_segment(
        &mut self,
        weight: i64,
        ends: [SegmentEnd; 2],
        [upper, lower]: &[SiftingWindow; 2],
        slots: &SlotLists,
    ) {
        let [above, below] = [ends[UPPER].position as usize, ends[LOWER].position as usize];
        let next_slots = [upper.next_slot(above, slots), lower.next_slot(below, slots)];
        let class = usize::from(upper.own.contains(&above)) + 2 * usize::from(lower.own.contains(&below));
        self.classes[class].push(NearSegment { weight, ends: [ends[UPPER].key(), ends[LOWER].key()], next_slots });
    }

    /// Two segments of one class cross or not wherever the block goes, so they are no pair.
    #[inline]
    fn pair_count(&self) -> usize {
        let [a, b, c, d] = &self.classes;
        a.len() * (b.len() + c.len() + d.len()) + b.len() * (c.len() + d.len()) + c.len() * d.len()
    }

    #[inline]
    pub fn is_too_large(&self) -> bool {
        self.pair_count() > MOST_PAIRS
    }

    /// Of collecting the segments and filling the table.
    #[inline]
    pub fn work(&self) -> u64 {
        let for_pairs = WORK_PER_PAIR * self.pair_count().min(MOST_PAIRS);
        let for_segments = WORK_PER_FIXED_SEGMENT * self.classes[FIXED_CLASS].len();
        (self.height * self.width + for_pairs + for_segments + WORK_PER_TABLE) as u64
    }

    pub fn fill(&mut self) {
        self.costs.clear();
        self.costs.resize(self.height * self.width, 0);
        // With the classes as constants, the inner loop has no branches on them.
        self.add_differences::<0, 1>();
        self.add_differences::<0, 2>();
        self.add_differences::<0, 3>();
        self.add_differences::<1, 2>();
        self.add_differences::<1, 3>();
        self.add_differences::<2, 3>();
        self.sum_prefixes();
    }

    /// For each slot below, up to a constant. The slots are counted within their windows.
    #[inline]
    pub fn costs_from(&self, upper_slot: usize) -> &[i64] {
        &self.costs[upper_slot * self.width..][..self.width - 1]
    }

    /// The same for each slot above.
    #[inline]
    pub fn costs_to(&self, lower_slot: usize) -> impl Iterator<Item = i64> {
        self.costs.chunks_exact(self.width).map(move |row| row[lower_slot])
    }

    /// Segments that share no end cross if they change sides: with `u` and `l` for the two rows, `u + l − 2·u·l`.
    #[inline]
    fn add_differences<const A: usize, const B: usize>(&mut self) {
        let costs = &mut self.costs[..];
        let side_change = |first: &NearSegment, second: &NearSegment, end: End| match (
            MOVING_ENDS[A][end as usize],
            MOVING_ENDS[B][end as usize],
        ) {
            (true, false) => SideChange { initial: 0, change: 1, slot: second.next_slots[end] },
            (false, true) => SideChange { initial: 1, change: -1, slot: first.next_slots[end] },
            _ => SideChange { initial: i64::from(first.ends[end] > second.ends[end]), change: 0, slot: 0 },
        };
        for second in &self.classes[B] {
            for first in &self.classes[A] {
                if first.ends[UPPER] == second.ends[UPPER] || first.ends[LOWER] == second.ends[LOWER] {
                    continue;
                }
                let upper = side_change(first, second, UPPER);
                let lower = side_change(first, second, LOWER);
                let weight = first.weight * second.weight;
                costs[upper.slot * self.width] += weight * upper.change * (1 - 2 * lower.initial);
                costs[lower.slot] += weight * lower.change * (1 - 2 * upper.initial);
                costs[upper.slot * self.width + lower.slot] -= 2 * weight * upper.change * lower.change;
            }
        }
    }

    #[inline]
    fn sum_prefixes(&mut self) {
        let mut above: &[i64] = &[];
        for row in self.costs.chunks_exact_mut(self.width).take(self.height - 1) {
            let mut sum = 0;
            for cost in row.iter_mut() {
                sum += *cost;
                *cost = sum;
            }
            row.iter_mut().zip(above).for_each(|(cost, above)| *cost += above);
            above = row;
        }
    }
}
