//! Decides for each orthogonal segment whether it is upright or steps aside by enough to be seen as meant. Edge ends
//! slide along their nodes for that, and where that is not enough, blocks give way.

use std::cmp::Reverse;

use super::blocks::AlignedBlocks;
use crate::engine::math::simplex::Gap;
use crate::engine::math::ties::BlockTies;
use crate::engine::route::tracks::alignment::Alignment;
use crate::engine::route::tracks::edge_ends::EdgeEnds;
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER};

/// The upper and the lower edge end of a segment.
type EndPair = [usize; 2];

struct StepSettler<'a> {
    frame: &'a DownwardFrame<'a>,
    blocks: &'a AlignedBlocks,
    ends: &'a mut EdgeEnds,
    ties: &'a mut BlockTies,
}

pub fn settle(
    frame: &DownwardFrame,
    alignment: &Alignment,
    blocks: &AlignedBlocks,
    ends: &mut EdgeEnds,
    ties: &mut BlockTies,
) {
    let mut settler = StepSettler { frame, blocks, ends, ties };
    let mut open = settler.most_upright_first(alignment);
    open.retain(|&pair| !settler.try_straighten(pair, 0.0));
    open.sort_by(|&a, &b| settler.step(a).abs().total_cmp(&settler.step(b).abs()));
    for pair in open {
        if !settler.try_straighten(pair, frame.spacing.most_straightening_shift) {
            settler.keep_apart(pair);
        }
    }
}

impl StepSettler<'_> {
    /// The stiffest, and among those the shortest steps. The legs of a turn do not run to its apex, so they are
    /// left out.
    fn most_upright_first(&self, alignment: &Alignment) -> Vec<EndPair> {
        let proper = self.frame.proper;
        let reaches_lower_row = |&segment: &usize| proper.turn(segment).is_none();
        let with_stiffness = |segment: usize| Some((alignment.stiffness[segment], self.ends.of_segment[segment]?));
        let mut pairs: Vec<_> =
            (0..proper.segments.len()).filter(reaches_lower_row).filter_map(with_stiffness).collect();
        pairs.sort_by_key(|&(stiffness, pair)| (Reverse(stiffness), self.step(pair).abs() as u64));
        pairs.into_iter().map(|(_, pair)| pair).collect()
    }

    fn fix_ends(&mut self, pair: EndPair) {
        for end in pair {
            self.ends.all[end].is_fixed = true;
        }
    }

    fn block(&self, end: usize) -> usize {
        self.blocks.of_vertex[self.ends.all[end].anchor]
    }

    fn anchor_x(&self, end: usize) -> f64 {
        self.ties.xs[self.block(end)]
    }

    fn x(&self, end: usize) -> f64 {
        self.anchor_x(end) + self.ends.all[end].offset
    }

    /// To the right.
    fn step(&self, [upper, lower]: EndPair) -> f64 {
        self.x(lower) - self.x(upper)
    }

    /// The offset that brings an end as near to `x` as it can slide.
    fn offset_towards(&self, end: usize, x: f64) -> f64 {
        let [least, most] = self.ends.sliding_range(self.frame, end);
        (x - self.anchor_x(end)).clamp(least, most)
    }

    /// An end that has its side to itself stays in the middle if it can.
    fn meeting_point(&self, pair: EndPair) -> f64 {
        let [upper_x, lower_x] = pair.map(|end| self.x(end));
        match pair.map(|end| self.ends.is_alone(end)) {
            _ if upper_x == lower_x => upper_x,
            [true, false] => upper_x,
            [false, true] => lower_x,
            _ => ((upper_x + lower_x) / 2.0).round(),
        }
    }

    fn try_straighten(&mut self, pair: EndPair, most_shift: f64) -> bool {
        let [upper, lower] = pair;
        let reached = |end: usize, x: f64| self.anchor_x(end) + self.offset_towards(end, x);
        let lower_x = reached(lower, reached(upper, self.meeting_point(pair)));
        let offsets = pair.map(|end| self.offset_towards(end, lower_x));
        let tie = Gap { from: self.block(upper), to: self.block(lower), gap: offsets[UPPER] - offsets[LOWER] };
        let is_straight = (reached(upper, lower_x) - lower_x).abs() <= most_shift && self.ties.try_tie(&[tie]);
        if is_straight {
            self.ends.slide(self.frame, upper, offsets[UPPER]);
            self.ends.slide(self.frame, lower, offsets[LOWER]);
            self.fix_ends(pair);
        }
        is_straight
    }

    fn keep_apart(&mut self, [upper, lower]: EndPair) {
        let pair = if self.step([upper, lower]) > 0.0 { [upper, lower] } else { [lower, upper] };
        if !self.try_require_step(pair) {
            self.slide_apart(pair);
            self.try_require_step(pair);
        }
        self.fix_ends(pair);
    }

    fn try_require_step(&mut self, [left, right]: [usize; 2]) -> bool {
        let gap = self.ends.all[left].offset + self.frame.spacing.least_step - self.ends.all[right].offset;
        self.ties.try_require(&[Gap { from: self.block(left), to: self.block(right), gap }])
    }

    /// An end that has its side to itself slides last.
    fn slide_apart(&mut self, pair: [usize; 2]) {
        let least_step = self.frame.spacing.least_step;
        let in_turn = if self.ends.is_alone(pair[LEFT]) { [RIGHT, LEFT] } else { [LEFT, RIGHT] };
        for side in in_turn {
            let wanted = self.x(pair[side.opposite()]) + side.sign() * least_step;
            self.ends.slide(self.frame, pair[side], self.offset_towards(pair[side], wanted));
        }
    }
}
