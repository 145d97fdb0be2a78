//! Repeats attempts until one gives an arrangement, and falls back on easier positions when time runs out.

use super::attempt::{ArrangeAttempt, AttemptError, AttemptLimit, AttemptPlan};
use super::boxes::{node_boxes, with_groups};
use super::fallback;
use super::separations::{AxisSeparation, SeparationModel, SeparationReason, TentativeAlignment};
use super::tighten::tightened;
use crate::engine::stages::Failure;
use crate::graph::geometry::{Area, Axis, Point, Size};
use crate::graph::{Graph, Item};
use crate::solver::budget::Budget;

const MOST_RESTARTS: usize = 30;
/// Takes less than anybody would notice, so it is done even when time is up.
const UNTIMED_WORK: u64 = 1_000_000;
/// The same for the two fallbacks, which start when time is up.
const UNTIMED_WORK_WHEN_SCALED: u64 = 3 * UNTIMED_WORK;
const UNTIMED_WORK_WHEN_PACKED: u64 = 40 * UNTIMED_WORK;

#[derive(Clone)]
pub struct Arranged {
    /// For each item.
    pub boxes: Vec<Area>,
    pub work: u64,
    has_overlaps: bool,
}

impl Arranged {
    pub fn warning(&self) -> Option<&'static str> {
        self.has_overlaps.then_some("fixed nodes or constraints keep some items on top of each other")
    }
}

pub struct Arranger<'g> {
    model: SeparationModel<'g>,
}

impl<'g> Arranger<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { model: SeparationModel::new(graph, graph.spacing.nodes) }
    }

    /// Puts the first item before the second, unless the constraints or fixed nodes forbid it.
    pub fn prefer_before(&mut self, items: [Item; 2], axis: Axis, gap: f64) {
        self.model.separations.push(self.model.before(items, axis, gap, SeparationReason::Preference));
    }

    /// The same for two nodes' centres.
    pub fn prefer_in_order(&mut self, [from, to]: [Item; 2], axis: Axis) {
        self.model.separations.push(AxisSeparation { axis, from, to, gap: 0.0, reason: SeparationReason::Preference });
    }

    /// From now on, nodes that are pushed apart are a whole number of grid cells apart.
    pub fn keep_to_grid(&mut self, pitch: Size) {
        self.model.pitch = Some(pitch);
    }

    /// Takes two centres for each node: where it is wanted, and a guide to the side on which it passes other items.
    /// When the budget ends first, it finishes quickly from the guide scaled up, or failing that, packed in rows.
    pub fn arrange(&self, wanted: &[Point], guide: &[Point], budget: &Budget) -> Result<Arranged, Failure> {
        if let Some(arranged) = self.try_to_arrange(wanted, guide, &mut [], budget)? {
            return Ok(arranged);
        }
        let graph = self.model.graph;
        let finish_from = |centres: Vec<Point>, untimed_work: u64| {
            self.solve(&centres, &centres, &mut [], AttemptLimit { budget, untimed_work })
        };
        if let Some(arranged) = finish_from(fallback::scaled_up(graph, guide), UNTIMED_WORK_WHEN_SCALED)? {
            return Ok(arranged);
        }
        finish_from(fallback::packed(graph, guide), UNTIMED_WORK_WHEN_PACKED)?
            .ok_or(Failure::TooLarge("the constraints, groups and fixed nodes need a longer `timeLimitMs`"))
    }

    /// `None` if the budget ends first.
    pub fn try_to_arrange(
        &self,
        wanted: &[Point],
        guide: &[Point],
        alignments: &mut [TentativeAlignment],
        budget: &Budget,
    ) -> Result<Option<Arranged>, Failure> {
        self.solve(wanted, guide, alignments, AttemptLimit { budget, untimed_work: UNTIMED_WORK })
    }

    fn solve(
        &self,
        wanted: &[Point],
        guide: &[Point],
        alignments: &mut [TentativeAlignment],
        limit: AttemptLimit,
    ) -> Result<Option<Arranged>, Failure> {
        let graph = self.model.graph;
        let wanted = with_groups(graph, node_boxes(graph, wanted));
        let mut plan = self.first_plan(guide);
        let mut restarts = 0;
        loop {
            let mut attempt = ArrangeAttempt::new(&self.model, &wanted, &plan, alignments, limit);
            let result = attempt.run().map(|boxes| tightened(graph, boxes));
            let has_overlaps = attempt.leaves_overlaps;
            plan.work_done = attempt.work();
            match result {
                // Now that the groups have sizes, they can be aligned.
                Ok(boxes) if plan.group_alignments.is_empty() && self.model.aligns_groups() => {
                    plan.group_alignments = self.model.group_alignments(&boxes);
                    plan.guide = boxes;
                }
                Ok(boxes) => return Ok(Some(Arranged { boxes, work: plan.work_done, has_overlaps })),
                Err(AttemptError::BlockedPair(pair)) => plan.blocked_pairs.insert(0, pair),
                Err(AttemptError::AlignmentDropped) => {}
                Err(AttemptError::OutOfTime) => return Ok(None),
                Err(AttemptError::Contradiction(constraints)) => return Err(Failure::Contradiction(constraints)),
            }
            restarts += 1;
            plan.may_restart = restarts < MOST_RESTARTS;
        }
    }

    fn first_plan(&self, guide: &[Point]) -> AttemptPlan {
        AttemptPlan {
            guide: with_groups(self.model.graph, node_boxes(self.model.graph, guide)),
            group_alignments: Vec::new(),
            blocked_pairs: Vec::new(),
            may_restart: true,
            work_done: 0,
        }
    }
}
