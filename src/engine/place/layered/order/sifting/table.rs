//! What crosses between two neighbouring rows, for each pair of a slot above and a slot below.
//!
//! Whether one segment lies right of another changes at one slot at most in each row. So each pair of segments adds
//! to three entries of a table of differences, and prefix sums then give all costs at once.

use super::window::SiftingWindow;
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
/// Two segments of one class cross or not wherever the block goes.
const CLASS_PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// A segment with an end in one of the two windows.
#[derive(Clone, Copy)]
struct NearSegment {
    weight: i64,
    ends: [SegmentEnd; 2],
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
        slots: &[usize],
    ) {
        self.height = windows[UPPER].slots.len() + 1;
        self.width = windows[LOWER].slots.len() + 1;
        for class in &mut self.classes {
            class.clear();
        }
        for side in [UPPER, LOWER] {
            for position in windows[side].positions.clone() {
                let row = if side == UPPER { lower_row - 1 } else { lower_row };
                for &segment in &proper.vertices[order.rows[row][position]].segments[side.opposite()] {
                    let ends = [UPPER, LOWER].map(|end| order.segment_end(proper, segment, end));
                    let was_met_from_above =
                        side == LOWER && windows[UPPER].positions.contains(&(ends[UPPER].position as usize));
                    if !was_met_from_above {
                        self.add_segment(weights[segment], ends, windows, slots);
                    }
                }
            }
        }
    }

    #[inline]
    fn add_segment(&mut self, weight: i64, ends: [SegmentEnd; 2], windows: &[SiftingWindow; 2], slots: &[usize]) {
        let positions = ends.map(|end| end.position as usize);
        let moves = |end: End| usize::from(windows[end].own.contains(&positions[end]));
        let next_slot = |end: End| slots[windows[end].slots.clone()].partition_point(|&slot| slot <= positions[end]);
        let segment = NearSegment { weight, ends, next_slots: [next_slot(UPPER), next_slot(LOWER)] };
        self.classes[moves(UPPER) + 2 * moves(LOWER)].push(segment);
    }

    #[inline]
    fn pair_count(&self) -> usize {
        CLASS_PAIRS.iter().map(|&[a, b]| self.classes[a].len() * self.classes[b].len()).sum()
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
        for classes in CLASS_PAIRS {
            self.add_differences(classes);
        }
        self.sum_prefixes();
    }

    /// Up to a constant. The slots are counted within their windows.
    #[inline]
    pub fn cost(&self, upper_slot: usize, lower_slot: usize) -> i64 {
        self.costs[upper_slot * self.width + lower_slot]
    }

    /// Segments that share no end cross if they change sides: with `u` and `l` for the two rows, `u + l − 2·u·l`.
    #[inline]
    fn add_differences(&mut self, [a, b]: [usize; 2]) {
        let costs = &mut self.costs[..];
        let side_change =
            |first: &NearSegment, second: &NearSegment, end: End| match (MOVING_ENDS[a][end], MOVING_ENDS[b][end]) {
                (true, false) => SideChange { initial: 0, change: 1, slot: second.next_slots[end] },
                (false, true) => SideChange { initial: 1, change: -1, slot: first.next_slots[end] },
                _ => SideChange { initial: i64::from(first.ends[end] > second.ends[end]), change: 0, slot: 0 },
            };
        for first in &self.classes[a] {
            for second in &self.classes[b] {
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
        let width = self.width;
        let costs = &mut self.costs[..];
        for row in 0..self.height - 1 {
            let mut sum = 0;
            for at in row * width..(row + 1) * width - 1 {
                sum += costs[at];
                costs[at] = sum + if row > 0 { costs[at - width] } else { 0 };
            }
        }
    }
}
