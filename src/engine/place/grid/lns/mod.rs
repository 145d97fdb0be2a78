//! Large-neighbourhood search, after section 5 of Yoghourdjian et al., *High-Quality Ultra-Compact
//! Grid Layout of Grouped Networks* (2016).
//!
//! It negotiates or anneals in rounds that grow in length, so there is a good placement early and a better one late.
//! A large graph's round goes from coarse to fine, since small moves cannot undo a bad overall shape.
//!
//! Needs cells on which no two nodes overlap. Guarantees that the incumbent only ever improves, and under `effort`
//! in the same way on every machine. It proves nothing.

mod anneal;
mod clock;
mod focus;
mod frame;
mod line_plan;
mod link_lines;
mod moves;
mod multilevel;
mod negotiation;
mod neighbourhood;
mod random;
mod refine;
mod rounds;
mod schedule;
mod selector;
mod state;
mod tables;
mod untangle;

use super::bounds::GridBounds;
use super::compaction;
use super::construct::GridConstructor;
use super::model::{GridModel, GridPlacement};
use super::objective::GridIncumbent;
use crate::engine::search::Settling;
use crate::graph::geometry::Cells;
use crate::graph::options::Solver;
use crate::solver::budget::Budget;
use anneal::Annealer;
pub use clock::WORK_PER_EFFORT;
use frame::{FRAME_SCALE, REPAIR_FRAME_SCALE, framed};
pub use link_lines::CROSSING_COST_IN_BENDS;
use multilevel::EXPANDED_TEMPERATURE_FACTOR;
use negotiation::Negotiator;
pub use refine::NeighbourhoodRefiner;
use rounds::{PlannedRound, RoundKind, RoundPlanner};
use schedule::{AnnealingRound, START_TEMPERATURE};
use state::{AnnealingState, RUNNING_COST_TOLERANCE};
use tables::ModelTables;
pub use untangle::Untangler;

/// Without a gain.
const ROUNDS_TO_SETTLE: usize = 2;
const MOST_ITEMS_FOR_ONE_LEVEL: usize = 150;
/// Of a full round.
const COARSE_LEVELS_SHARE: f64 = 0.22;
/// Of the rest of a full round, for going over its result patch by patch.
const PATCHES_SHARE: f64 = 0.12;
/// Of a round that negotiates, after its coarse levels. Patches have the rest.
const NEGOTIATION_SHARE: f64 = 0.85;
/// In a shorter round, checking each stage's best would take longer than finding it.
const LEAST_WORK_TO_OFFER_STAGES: f64 = 10.0 * WORK_PER_EFFORT;

#[derive(Clone, Copy)]
pub struct GridSearch<'a> {
    pub incumbent: &'a GridIncumbent<'a>,
    pub bounds: &'a GridBounds,
    /// Where to begin while the incumbent has no placement.
    pub start: &'a [Cells],
}

#[derive(Clone, Copy, PartialEq)]
pub enum SearcherRole {
    Main,
    /// Searches a little differently, so that two cores make two kinds of mistake.
    Extra,
}

impl GridSearch<'_> {
    /// Runs until the budget ends, or until round after round has only found the same cost again.
    pub fn run(&self, seed: u64, role: SearcherRole, budget: &Budget) {
        if budget.used(0.0).is_none() {
            return;
        }
        let model = self.incumbent.objective;
        let tables = ModelTables::new(model);
        let mut searcher = GridSearcher {
            incumbent: self.incumbent,
            bounds: self.bounds,
            tables: &tables,
            budget,
            annealer: Annealer::new(seed, budget),
            negotiator: Negotiator::new(&tables, self.bounds, seed),
            random: fastrand::Rng::with_seed(seed),
            is_multilevel: role.is_multilevel(model),
        };
        let mut planner = RoundPlanner::new(model.item_count(), searcher.negotiator.is_some(), budget.settles());
        let mut settling = Settling::new(budget, ROUNDS_TO_SETTLE);
        let mut last_cells = self.start.to_vec();
        while let Some(used) =
            searcher.annealer.clock.used().filter(|_| !planner.has_converged() && !settling.has_settled())
        {
            let best = self.incumbent.standing().best;
            let planned = planner.next_round(best.as_deref(), used, searcher.annealer.clock.work_left());
            let Some(state) = searcher.run_round(planned, best.as_deref(), &last_cells) else { return };
            planner.record(planned, best.as_deref(), &state);
            let cost = self.incumbent.standing().cost();
            if planner.is_short(planned) {
                settling.record_short(cost)
            } else {
                settling.record(cost)
            }
            last_cells = state.cells().to_vec();
        }
    }
}

/// Whether full rounds go from coarse to fine, where the model allows it, and not on from the best placement.
pub fn is_multilevel(model: &GridModel) -> bool {
    model.item_count() > MOST_ITEMS_FOR_ONE_LEVEL
}

impl SearcherRole {
    fn is_multilevel(self, model: &GridModel) -> bool {
        let may_pay = !model.graph.groups.is_empty() && model.item_count() > MOST_ITEMS_FOR_ONE_LEVEL / 2;
        is_multilevel(model) || (self == Self::Extra && may_pay)
    }
}

/// One thread's part in the search.
struct GridSearcher<'a> {
    incumbent: &'a GridIncumbent<'a>,
    bounds: &'a GridBounds,
    tables: &'a ModelTables<'a>,
    budget: &'a Budget,
    annealer: Annealer<'a>,
    /// If the model suits it.
    negotiator: Option<Negotiator<'a>>,
    /// For coarsening and embedding.
    random: fastrand::Rng,
    is_multilevel: bool,
}

impl<'a> GridSearcher<'a> {
    /// Starts from a coarse placement, or else from the best, or else from `last_cells`. Returns where it ends.
    fn run_round(
        &mut self,
        planned: PlannedRound,
        best: Option<&GridPlacement>,
        last_cells: &[Cells],
    ) -> Option<AnnealingState<'a>> {
        let start_temperature = schedule::start_temperature(self.tables.model, best);
        let mut round = AnnealingRound { start_temperature, work: planned.work };
        let expanded = self.place_coarsely(planned);
        if expanded.is_some() {
            round.start_temperature *= EXPANDED_TEMPERATURE_FACTOR;
            round.work *= 1.0 - COARSE_LEVELS_SHARE;
        }
        let start = expanded.as_deref().or(best.map(GridPlacement::cells)).unwrap_or(last_cells);
        let state = if let Some(mut state) = best.and_then(|_| self.negotiate(start, &mut round)) {
            self.anneal_patches(&mut state, round.work, planned.kind);
            state
        } else {
            let frame_scale = if best.is_some() { FRAME_SCALE } else { REPAIR_FRAME_SCALE };
            let mut state = framed(self.tables, self.bounds, start, frame_scale)?;
            self.anneal(&mut state, round, planned.kind);
            state
        };
        self.offer_end(&state);
        tracing::trace!(
            work = self.annealer.clock.work,
            least = state.best.cost,
            last = state.cost,
            state.violation,
            "round"
        );
        Some(state)
    }

    /// A valid placement, unless the model does not suit negotiation. It takes its share off the round's work.
    fn negotiate(&mut self, start: &[Cells], round: &mut AnnealingRound) -> Option<AnnealingState<'a>> {
        let work = round.work * NEGOTIATION_SHARE;
        let end = self.negotiator.as_mut()?.negotiate(start, work, NEGOTIATION_SHARE, &mut self.annealer.clock)?;
        round.work -= work;
        let placement = repaired(self.tables.model, &end)?;
        let state = framed(self.tables, self.bounds, placement.cells(), FRAME_SCALE);
        self.incumbent.offer(placement, Solver::Lns);
        state
    }

    fn place_coarsely(&mut self, planned: PlannedRound) -> Option<Vec<Cells>> {
        if !self.is_multilevel || planned.kind == RoundKind::Opening {
            return None;
        }
        let work = planned.work * COARSE_LEVELS_SHARE;
        multilevel::place_coarsely(self.tables.model, &mut self.annealer, work, &mut self.random)
    }

    /// The whole and then, in a full round, patches.
    fn anneal(&mut self, state: &mut AnnealingState, round: AnnealingRound, kind: RoundKind) {
        let incumbent = self.incumbent;
        let has_patches = kind != RoundKind::Opening;
        let whole_work = if has_patches { round.work * (1.0 - PATCHES_SHARE) } else { round.work };
        self.annealer.anneal(state, AnnealingRound { work: whole_work, ..round }, offering(incumbent, whole_work));
        offer_best(incumbent, state);
        if has_patches && state.is_valid() {
            self.anneal_patches(state, round.work * PATCHES_SHARE, kind);
        }
    }

    /// In the last round, until the budget ends.
    fn anneal_patches(&mut self, state: &mut AnnealingState, work: f64, kind: RoundKind) {
        let at_stage = offering(self.incumbent, work);
        let work = if kind == RoundKind::Last { f64::INFINITY } else { work };
        self.annealer.anneal_patches(state, AnnealingRound { start_temperature: START_TEMPERATURE, work }, at_stage);
        offer_best(self.incumbent, state);
    }

    /// A round that ends invalid may still be near a good placement. Under a flow, one with many items ends with gaps.
    fn offer_end(&self, state: &AnnealingState) {
        let model = self.tables.model;
        let compacts = is_multilevel(model)
            && !model.arcs.is_empty()
            && self.budget.used(compaction::effort_needed(model)).is_some();
        if self.budget.is_stopped() || (state.is_valid() && !compacts) {
            return;
        }
        if let Some(end) = repaired(model, state.cells()) {
            self.incumbent
                .offer(if compacts { compaction::compact(model, end, self.budget) } else { end }, Solver::Lns);
        }
    }
}

fn repaired(model: &GridModel, cells: &[Cells]) -> Option<GridPlacement> {
    model.price(cells).or_else(|| model.price(&GridConstructor::new(model).repair(cells)))
}

/// For each stage of an annealing that takes this much work.
fn offering<'a>(incumbent: &'a GridIncumbent, work: f64) -> impl Fn(&AnnealingState) + 'a {
    move |state| {
        if work > LEAST_WORK_TO_OFFER_STAGES {
            offer_best(incumbent, state);
        }
    }
}

fn offer_best(incumbent: &GridIncumbent, state: &AnnealingState) {
    if state.best.cost <= incumbent.standing().cost() + RUNNING_COST_TOLERANCE {
        incumbent.offer_cells(&state.best.nodes, Solver::Lns);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::engine::place::grid::testing::{least_cost_within, random_nested_model};
    use crate::graph::options::Flow;
    use crate::solver::budget::Stop;

    #[test]
    fn a_tiny_graph_is_placed_as_well_as_by_brute_force() {
        for seed in 0..6 {
            let model = random_nested_model(5, 1, Flow::None, &mut fastrand::Rng::with_seed(seed));
            let incumbent = GridIncumbent::new(&model, &|_| {});
            let start = GridConstructor::new(&model).arrange(&[[0.0; 2]; 5]);
            let search = GridSearch { incumbent: &incumbent, bounds: &GridBounds::new(&model), start: &start };
            search.run(seed, SearcherRole::Main, &Budget::new(Duration::from_secs(3600), Some(1), Stop::default()));
            assert!(incumbent.standing().cost() <= least_cost_within(&model, [3, 3]), "seed {seed}");
        }
    }
}
