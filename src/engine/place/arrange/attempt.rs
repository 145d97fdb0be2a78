//! One attempt at an arrangement. It only ever adds separations, so to take one back is to start another attempt.

use foldhash::HashSet;

use super::boxes::{close_pairs, close_siblings};
use super::separations::{
    AxisSeparation, SeparationConflict, SeparationModel, SeparationReason, TentativeAlignment, blamed_constraints,
};
use crate::engine::math::buckets::bucketed;
use crate::engine::math::separation::Projection;
use crate::graph::geometry::{AXES, Area, Axis, End, X, Y};
use crate::graph::{Graph, Item};
use crate::solver::budget::Budget;

/// For one item in one round.
const MOST_PAIRS_PER_ITEM: usize = 12;
/// For each item and each pair, in a search for those that overlap.
const WORK_PER_LOOKUP: u64 = 30;
/// Items that are so little too close are far enough apart.
const OVERLAP_TOLERANCE: f64 = 1e-6;
/// Items touch in the guide if their gap is at most so much above, or below, the least one.
const TOUCH_TOLERANCE_ABOVE: f64 = 1.0;
const TOUCH_TOLERANCE_BELOW: f64 = 0.01;
/// A node that is so little too close to an aligned edge is clear of it.
const CLEARANCE_TOLERANCE: f64 = 1e-3;

/// What keeps an attempt from its end.
pub enum AttemptError {
    /// The sides that were chosen for other pairs leave this one none.
    BlockedPair([Item; 2]),
    /// An alignment was in the way, and is now marked as dropped.
    AlignmentDropped,
    OutOfTime,
    /// These constraints of the caller cannot all hold.
    Contradiction(Vec<usize>),
}

/// When an attempt gives up.
#[derive(Clone, Copy)]
pub struct AttemptLimit<'a> {
    pub budget: &'a Budget,
    /// With less work done, it goes on even when time is up.
    pub untimed_work: u64,
}

/// What an attempt takes over from those before it.
pub struct AttemptPlan {
    /// For each item. A pair is separated on the side on which these boxes overlap least.
    pub guide: Vec<Area>,
    /// Empty until an attempt has given the groups their sizes.
    pub group_alignments: Vec<AxisSeparation>,
    /// Pairs that were blocked, the latest first. They choose their sides before all others.
    pub blocked_pairs: Vec<[Item; 2]>,
    /// Otherwise a blocked pair is left to overlap.
    pub may_restart: bool,
    pub work_done: u64,
}

pub struct ArrangeAttempt<'a> {
    model: &'a SeparationModel<'a>,
    plan: &'a AttemptPlan,
    alignments: &'a mut [TentativeAlignment],
    limit: AttemptLimit<'a>,
    projections: [Projection<SeparationReason>; 2],
    /// Those that are separated, or cannot be.
    handled_pairs: HashSet<[Item; 2]>,
    lookup_work: u64,
    pub leaves_overlaps: bool,
}

impl<'a> ArrangeAttempt<'a> {
    pub fn new(
        model: &'a SeparationModel<'a>,
        wanted: &[Area],
        plan: &'a AttemptPlan,
        alignments: &'a mut [TentativeAlignment],
        limit: AttemptLimit<'a>,
    ) -> Self {
        Self {
            model,
            plan,
            alignments,
            limit,
            projections: AXES.map(|axis| model.unconstrained(wanted, axis)),
            handled_pairs: HashSet::default(),
            lookup_work: 0,
            leaves_overlaps: false,
        }
    }

    /// The box of every item.
    pub fn run(&mut self) -> Result<Vec<Area>, AttemptError> {
        self.add_definite_separations()?;
        self.add_alignments()?;
        self.separate_likely_pairs()?;
        loop {
            let boxes: Vec<Area> = (0..self.model.graph.item_count()).map(|item| self.area(item)).collect();
            let pairs = self.unhandled_pairs(&boxes, self.model.item_gap - OVERLAP_TOLERANCE);
            self.lookup_work += WORK_PER_LOOKUP * (boxes.len() + pairs.len()) as u64;
            if pairs.is_empty() && !self.clear_aligned_edges(&boxes) {
                return Ok(boxes);
            }
            self.separate_if_still_close(pairs)?;
        }
    }

    /// With that of earlier attempts.
    pub fn work(&self) -> u64 {
        self.plan.work_done + self.projections[X].work + self.projections[Y].work + self.lookup_work
    }

    fn check_time(&self) -> Result<(), AttemptError> {
        let is_over = self.work() > self.limit.untimed_work && self.limit.budget.is_over();
        if is_over { Err(AttemptError::OutOfTime) } else { Ok(()) }
    }

    fn area(&self, item: Item) -> Area {
        let coordinate = |axis: Axis, end: End| {
            let side = self.model.side(item, axis, end);
            self.projections[axis].position(side.variable) + side.offset
        };
        Area { lo: AXES.map(|axis| coordinate(axis, End::Lo)), hi: AXES.map(|axis| coordinate(axis, End::Hi)) }
    }

    fn are_within(&self, [a, b]: [Item; 2], gap: f64) -> bool {
        self.area(a).grown(gap - OVERLAP_TOLERANCE).overlaps(&self.area(b))
    }

    /// One that is refused is left out, unless that breaks a constraint of the caller.
    fn add_definite_separations(&mut self) -> Result<(), AttemptError> {
        for separation in self.model.separations.iter().chain(&self.plan.group_alignments) {
            self.check_time()?;
            let Err(conflict) = separation.add_to(&mut self.projections) else { continue };
            let blamed = separation.blame(&conflict);
            if !blamed.is_empty() && separation.reason != SeparationReason::Preference {
                return Err(AttemptError::Contradiction(blamed));
            }
        }
        Ok(())
    }

    /// Each is added whole, or dropped.
    fn add_alignments(&mut self) -> Result<(), AttemptError> {
        for number in 0..self.alignments.len() {
            self.check_time()?;
            let separations = self.model.aligning(self.alignments[number], SeparationReason::Alignment(number));
            let is_refused =
                |&AxisSeparation { axis, from, to, gap, .. }| self.projections[axis].check(from, to, gap).is_err();
            self.alignments[number].is_dropped |= separations.iter().any(is_refused);
            if !self.alignments[number].is_dropped {
                for separation in separations {
                    let _ = separation.add_to(&mut self.projections);
                }
            }
        }
        Ok(())
    }

    fn unhandled_pairs(&self, boxes: &[Area], margin: f64) -> Vec<[Item; 2]> {
        let graph = self.model.graph;
        let is_unhandled = |pair: [Item; 2]| !self.handled_pairs.contains(&pair);
        if !graph.groups.is_empty() && graph.nesting.is_tree() {
            return close_siblings(graph, boxes, margin, MOST_PAIRS_PER_ITEM, is_unhandled);
        }
        close_pairs(boxes, margin, MOST_PAIRS_PER_ITEM, |pair| is_unhandled(pair) && needs_own_separation(graph, pair))
    }

    /// Those that touch in the guide are likely to meet. Those that overlap in it may yet come apart by themselves.
    fn separate_likely_pairs(&mut self) -> Result<(), AttemptError> {
        let AttemptPlan { guide, blocked_pairs, .. } = self.plan;
        let gap = self.model.item_gap;
        let mut touching = self.unhandled_pairs(guide, gap + TOUCH_TOLERANCE_ABOVE);
        touching.retain(|&[a, b]| !guide[a].grown(gap - TOUCH_TOLERANCE_BELOW).overlaps(&guide[b]));
        for &pair in blocked_pairs.iter().chain(&touching) {
            self.check_time()?;
            self.separate(pair)?;
        }
        Ok(())
    }

    /// To separate one pair moves others, which may then need nothing.
    fn separate_if_still_close(&mut self, pairs: Vec<[Item; 2]>) -> Result<(), AttemptError> {
        for pair in pairs {
            self.check_time()?;
            if self.are_within(pair, self.model.item_gap) {
                self.separate(pair)?;
            }
        }
        Ok(())
    }

    fn separate(&mut self, pair: [Item; 2]) -> Result<(), AttemptError> {
        if self.handled_pairs.insert(pair)
            && let Err(conflict) = self.separate_on_any_side(pair)
        {
            self.resolve_conflict(pair, &conflict)?;
            self.leaves_overlaps |= self.are_within(pair, 0.0);
        }
        Ok(())
    }

    /// Tries the four sides by how little the guide overlaps on each. Fails with the conflicts of them all.
    fn separate_on_any_side(&mut self, [a, b]: [Item; 2]) -> Result<(), SeparationConflict> {
        let guide = &self.plan.guide;
        let depth = |&(axis, [first, second]): &(Axis, [Item; 2])| guide[first].hi[axis] - guide[second].lo[axis];
        let mut sides = [(X, [a, b]), (X, [b, a]), (Y, [a, b]), (Y, [b, a])];
        sides.sort_by(|one, other| depth(one).total_cmp(&depth(other)));
        let mut conflicts = Vec::new();
        for (axis, in_order) in sides {
            let separation = self.model.before(in_order, axis, self.model.item_gap, SeparationReason::NonOverlap);
            match separation.add_to(&mut self.projections) {
                Ok(()) => return Ok(()),
                Err(conflict) => conflicts.extend(conflict),
            }
        }
        Err(conflicts)
    }

    /// For a pair that has no side. `Ok` means that the attempt goes on, and leaves the pair as it is.
    fn resolve_conflict(&mut self, pair: [Item; 2], conflict: &SeparationConflict) -> Result<(), AttemptError> {
        if let Some(number) = most_strained_alignment(conflict) {
            self.alignments[number].is_dropped = true;
            return Err(AttemptError::AlignmentDropped);
        }
        let involves = |sought: SeparationReason| conflict.iter().any(|&(reason, _)| reason == sought);
        if involves(SeparationReason::NonOverlap) {
            let restarts = self.plan.may_restart && !self.plan.blocked_pairs.contains(&pair);
            return if restarts { Err(AttemptError::BlockedPair(pair)) } else { Ok(()) };
        }
        let blamed = blamed_constraints(conflict);
        if blamed.is_empty() || involves(SeparationReason::Preference) {
            return Ok(());
        }
        Err(AttemptError::Contradiction(blamed))
    }

    /// Moves nodes off the edges that are aligned. Returns whether any was on one.
    fn clear_aligned_edges(&mut self, boxes: &[Area]) -> bool {
        if self.alignments.is_empty() {
            return false;
        }
        let graph = self.model.graph;
        let nodes = bucketed(&boxes[..graph.nodes.len()]);
        let clearance = (self.model.item_gap / 2.0).max(graph.spacing.free.least_aligned_edge_clearance);
        let mut found_any = false;
        for number in 0..self.alignments.len() {
            let TentativeAlignment { nodes: ends, axis, is_dropped: false, .. } = self.alignments[number] else {
                continue;
            };
            let [from, to] = ends.map(|end| boxes[end].middle());
            let line = Area::between(from, to);
            for (area, node) in nodes.near(line.grown(clearance)).filter(|(_, node)| !ends.contains(node)) {
                let is_too_close = area.grown(clearance - CLEARANCE_TOLERANCE).overlaps_on(axis.other(), &line);
                if is_too_close && area.overlaps_on(axis, &line) {
                    self.move_off_aligned_edge(number, line, node, area, clearance);
                    found_any = true;
                }
            }
        }
        found_any
    }

    /// To the nearer side of the line, or else to the other. If neither is possible, the alignment is dropped.
    fn move_off_aligned_edge(&mut self, number: usize, line: Area, node: Item, area: Area, clearance: f64) {
        let TentativeAlignment { nodes: [on_line, _], axis: along, .. } = self.alignments[number];
        let axis = along.other();
        let gap = self.model.round_up_to_pitch(area.len(axis) / 2.0 + clearance, axis);
        let reason = SeparationReason::Alignment(number);
        let before = AxisSeparation { axis, from: node, to: on_line, gap, reason };
        let after = AxisSeparation { axis, from: on_line, to: node, gap, reason };
        let sides = if area.centre(axis) < line.lo[axis] { [before, after] } else { [after, before] };
        if !sides.into_iter().any(|separation| separation.add_to(&mut self.projections).is_ok()) {
            self.alignments[number].is_dropped = true;
        }
    }
}

/// Whether the two must be kept apart, and keeping a group of one from the other does not do it. In a tree of groups
/// that means siblings.
fn needs_own_separation(graph: &Graph, [a, b]: [Item; 2]) -> bool {
    let nesting = &graph.nesting;
    let parent_is_apart =
        |own: Item, other: Item| nesting.parents(own).iter().any(|&parent| nesting.apart(parent, other));
    graph.groups.is_empty() || (nesting.apart(a, b) && !parent_is_apart(a, b) && !parent_is_apart(b, a))
}

/// The one with the largest multiplier, as in Kieffer et al.
fn most_strained_alignment(conflict: &SeparationConflict) -> Option<usize> {
    let alignments = conflict.iter().filter_map(|&(reason, multiplier)| match reason {
        SeparationReason::Alignment(number) => Some((number, multiplier)),
        _ => None,
    });
    alignments.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(number, _)| number)
}
