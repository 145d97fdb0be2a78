//! Simulated annealing, of the whole placement or of one patch after another.

use std::sync::LazyLock;

use super::clock::{RoundProgress, STAGES_PER_ROUND, WorkClock};
use super::focus::MoveFocus;
use super::random::RandomNumbers;
use super::schedule::{AnnealingRound, CoolingSchedule, MoveAcceptance, PenaltyFactor};
use super::selector::MoveSelector;
use super::state::{AnnealingState, RUNNING_COST_TOLERANCE};
use crate::solver::budget::Budget;

/// Between looks at the clock: about a fifth of a millisecond.
const MOST_WORK_PER_SWEEP: f64 = 20_000.0;
/// Moves of one kind in a row, which the processor predicts far better than a mix.
const MOVES_PER_BURST: usize = 16;
const SWEEPS_PER_PATCH: u32 = 10;
const PATCH_SWEEP_WORK_PER_ITEM: u64 = 100;

/// Quantiles of the exponential distribution. To accept a move that raises the cost by at most a random one of them,
/// in temperatures, is the Metropolis rule.
static EXPONENTIAL_QUANTILES: LazyLock<[f32; 1024]> =
    LazyLock::new(|| std::array::from_fn(|index| -libm::logf((index as f32 + 0.5) / 1024.0)));

pub struct Annealer<'b> {
    pub clock: WorkClock<'b>,
    random: RandomNumbers,
}

impl<'b> Annealer<'b> {
    pub fn new(seed: u64, budget: &'b Budget) -> Self {
        Self { clock: WorkClock::new(budget), random: RandomNumbers::new(seed) }
    }

    /// Calls `at_stage` now and then, outside the inner loop.
    pub fn anneal(&mut self, state: &mut AnnealingState, round: AnnealingRound, at_stage: impl Fn(&AnnealingState)) {
        let Some(mut progress) = RoundProgress::start(&self.clock, round.work, 1.0) else { return };
        let schedule = CoolingSchedule::new(state.tables.model, round);
        let mut selector = MoveSelector::new(state.tables);
        let mut penalty_factor = PenaltyFactor::new(state.cells().len(), state.is_valid());
        let focus = MoveFocus::whole(state);
        let sweep_work = MOST_WORK_PER_SWEEP.min(round.work / STAGES_PER_ROUND) as u64;
        while progress.share < 1.0 {
            let share = progress.share;
            let acceptance = schedule.for_whole(share, penalty_factor.value);
            let was_valid = self.sweep(state, &focus, &mut selector, sweep_work, acceptance);
            let is_new_stage = progress.advance(&self.clock);
            penalty_factor.adapt(progress.share - share, was_valid);
            if is_new_stage {
                selector.adapt();
                at_stage(state);
            }
        }
    }

    /// Anneals one patch of a valid placement after another, and undoes those that end worse. A whole round leaves a
    /// few flaws wherever it happens to; this removes them one by one and keeps the rest.
    pub fn anneal_patches(
        &mut self,
        state: &mut AnnealingState,
        round: AnnealingRound,
        at_stage: impl Fn(&AnnealingState),
    ) {
        let schedule = CoolingSchedule::new(state.tables.model, round);
        let mut selector = MoveSelector::new(state.tables);
        let mut kept = state.cells().to_vec();
        let mut kept_cost = state.cost;
        let Some(mut progress) = RoundProgress::start(&self.clock, round.work, 1.0) else { return };
        while progress.share < 1.0 {
            self.anneal_random_patch(state, &mut selector, &schedule);
            let threshold =
                schedule.between_patches(progress.share) * f64::from(self.exponential()) + RUNNING_COST_TOLERANCE;
            if state.is_valid() && state.cost <= kept_cost + threshold {
                kept.copy_from_slice(state.cells());
                kept_cost = state.cost;
            } else {
                state.restore(&kept);
            }
            if progress.advance(&self.clock) {
                at_stage(state);
            }
        }
    }

    fn anneal_random_patch(
        &mut self,
        state: &mut AnnealingState,
        selector: &mut MoveSelector,
        schedule: &CoolingSchedule,
    ) {
        let focus = MoveFocus::patch(state, &mut self.random);
        let sweep_work = PATCH_SWEEP_WORK_PER_ITEM * focus.items.len() as u64;
        for sweep in 0..SWEEPS_PER_PATCH {
            let acceptance = schedule.for_patch(f64::from(sweep) / f64::from(SWEEPS_PER_PATCH - 1));
            self.sweep(state, &focus, selector, sweep_work, acceptance);
        }
        // Finding the patch, and keeping or undoing it, looks at every item.
        self.clock.work += state.cells().len() as f64;
    }

    /// A sample with a mean of 1. It leaves enough random bits for one move.
    #[inline]
    fn exponential(&mut self) -> f32 {
        self.random.refill();
        EXPONENTIAL_QUANTILES[self.random.below(EXPONENTIAL_QUANTILES.len())]
    }

    /// The inner loop, at one temperature. Returns whether the placement was valid at any time.
    fn sweep(
        &mut self,
        state: &mut AnnealingState,
        focus: &MoveFocus,
        selector: &mut MoveSelector,
        work: u64,
        MoveAcceptance { temperature, penalty }: MoveAcceptance,
    ) -> bool {
        let work_at_start = state.work;
        let mut was_valid = state.is_valid();
        while state.work <= work_at_start + work {
            self.random.refill();
            let kind = selector.choose(&mut self.random);
            let work_before = state.work;
            let mut gain = 0.0;
            for _ in 0..MOVES_PER_BURST {
                let threshold = self.exponential() * temperature;
                let cost_before = state.cost;
                kind.stage(state, focus, threshold, &mut self.random);
                if state.try_accept(threshold, penalty) {
                    was_valid |= state.is_valid();
                    gain += (cost_before - state.cost).max(0.0);
                }
            }
            selector.record(kind, gain, state.work - work_before);
        }
        self.clock.work += (state.work - work_at_start) as f64;
        was_valid
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::engine::place::grid::construct::GridConstructor;
    use crate::engine::place::grid::lns::tables::ModelTables;
    use crate::engine::place::grid::model::GridModel;
    use crate::engine::place::grid::testing::{WEIGHTS, random_edges};
    use crate::graph::geometry::{Cells, Y};
    use crate::graph::{Graph, Group, Node};

    /// With 12 nodes, and 4 groups that nest and overlap.
    fn random_model(random: &mut fastrand::Rng) -> GridModel {
        let nodes = (0..12).map(|_| Node { rotatable: random.bool(), ..Node::default() }).collect();
        let largest_span = random.i32(1..=2);
        let group = |group: usize| {
            let members = (0..group).filter(|&item| random.u8(..6) == 0 || item + 1 == group).collect();
            Group { members, ..Group::default() }
        };
        let groups = (12..16).map(group).collect();
        let edges = random_edges(20, 16, &[0.0, 0.5, 1.0, 1.5, 2.0, 2.5], random);
        let graph = Graph::new(true, nodes, groups, edges).unwrap();
        let spans = (0..12).map(|_| [random.i32(1..=largest_span), 1]).collect();
        let model = GridModel::without_flow(Arc::new(graph), spans, 1.5, WEIGHTS);
        GridModel { arcs: vec![[0, 1], [2, 3], [1, 3]], flow_axes: &[Y], ..model }
    }

    fn assert_totals_are_true(model: &GridModel, state: &AnnealingState) {
        let cells = model.with_groups(state.cells());
        let extent = model.extent(Cells::around(cells.clone()).unwrap().size());
        let overlap: i32 = model.overlaps(&cells).map(|[a, b]| cells[a].shared_area(&cells[b])).sum();
        let against_flow: i32 = model.arcs.iter().map(|&arc| model.flow_violation(arc, &cells)).sum();
        assert_eq!(state.cells(), cells);
        assert_eq!(state.cost, model.cost_without_extent(&cells) + WEIGHTS.extent * f64::from(extent));
        assert_eq!(state.violation, overlap + against_flow);
    }

    #[test]
    fn running_totals_agree_with_counting_afresh() {
        for seed in 0..40 {
            let model = random_model(&mut fastrand::Rng::with_seed(seed));
            let tables = ModelTables::new(&model);
            let selector = MoveSelector::new(&tables);
            let mut random = RandomNumbers::new(seed);
            let start = GridConstructor::new(&model).arrange(&[[0.0; 2]; 16]);
            let mut state =
                AnnealingState::new(&tables, Cells::around(start.clone()).unwrap().grown(2).hi, &start).unwrap();
            let capacities = state.capacities();
            let focus = MoveFocus::whole(&state);
            let mut accepted = 0;
            for _ in 0..2_000 {
                random.refill();
                selector.choose(&mut random).stage(&mut state, &focus, 12.0, &mut random);
                accepted += usize::from(state.try_accept(12.0, 3.0));
                assert_totals_are_true(&model, &state);
            }
            assert!(accepted > 100, "seed {seed}");
            assert_eq!(capacities, state.capacities(), "the inner loop allocated");
        }
    }
}
