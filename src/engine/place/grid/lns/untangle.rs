//! Walks among placements that cost no more than a limit, towards those whose links look least tangled.
//!
//! Routing every placement would take too long, so links count as straight lines here. The caller
//! routes the placements that the walks end on, and judges by that.

use super::focus::MoveFocus;
use super::frame::{FRAME_SCALE, framed};
use super::line_plan::LinePlan;
use super::link_lines::LinkLines;
use super::random::RandomNumbers;
use super::selector::MoveSelector;
use super::state::AnnealingState;
use super::tables::ModelTables;
use crate::engine::place::grid::bounds::GridBounds;
use crate::engine::place::grid::model::GridModel;
use crate::engine::search::TOLERANCE;
use crate::graph::geometry::Cells;

/// What the walk pays for a step of stress. It keeps slack for where it buys most.
const STRESS_STEP_COST_IN_BENDS: f64 = 0.5;
/// More at once hardly ever pay, and finding that out is dear.
const MOST_STRESS_STEPS_PER_MOVE: f64 = 2.0;
/// It falls evenly to 0.
const START_TEMPERATURE_IN_BENDS: f64 = 0.6;
/// No move that makes the placement invalid is accepted.
const PROHIBITIVE_PENALTY: f32 = 1e12;
/// The state prices a move in single precision.
const MOVE_COST_TOLERANCE: f64 = 100.0 * TOLERANCE;
/// Keeps weights of 0 from dividing by 0.
const LEAST_WEIGHT: f64 = 1e-9;
const EXPONENTIAL_QUANTILE_COUNT: usize = 1024;

pub struct Untangler<'m> {
    tables: ModelTables<'m>,
    bounds: &'m GridBounds,
    random: RandomNumbers,
    selector: MoveSelector,
    plan: LinePlan,
}

impl<'m> Untangler<'m> {
    pub fn new(model: &'m GridModel, bounds: &'m GridBounds, seed: u64) -> Self {
        let tables = ModelTables::new(model);
        Self {
            selector: MoveSelector::new(&tables),
            tables,
            bounds,
            random: RandomNumbers::new(seed),
            plan: LinePlan::new(model),
        }
    }

    /// Cells for every item, after a walk of about `work` steps from a valid placement.
    pub fn walk(&mut self, from: &[Cells], cost_limit: f64, work: u64) -> Option<Vec<Cells>> {
        let weights = self.tables.model.weights;
        let bends_per_cost = STRESS_STEP_COST_IN_BENDS / weights.stress.max(weights.groups).max(LEAST_WEIGHT);
        let most_rise_per_move = MOST_STRESS_STEPS_PER_MOVE * STRESS_STEP_COST_IN_BENDS / bends_per_cost;
        let mut state = framed(&self.tables, self.bounds, from, FRAME_SCALE)?;
        let mut position = WalkPosition::new(&state, &self.plan);
        let focus = MoveFocus::whole(&state);
        let work_at_start = state.work;
        while state.work < work_at_start + work {
            self.random.refill();
            let temperature = START_TEMPERATURE_IN_BENDS * (1.0 - (state.work - work_at_start) as f64 / work as f64);
            let threshold_in_bends = exponential(&mut self.random) * temperature;
            let cost_before = state.cost;
            let affordable = ((cost_limit - cost_before).min(most_rise_per_move) + MOVE_COST_TOLERANCE) as f32;
            self.selector.choose(&mut self.random).stage(&mut state, &focus, affordable, &mut self.random);
            if state.try_accept(affordable, PROHIBITIVE_PENALTY) {
                let rise_in_bends = bends_per_cost * (state.cost - cost_before);
                position.follow_or_undo(&mut state, rise_in_bends, threshold_in_bends);
            }
        }
        Some(position.cells)
    }
}

/// A sample with a mean of 1.
fn exponential(random: &mut RandomNumbers) -> f64 {
    -libm::log((random.below(EXPONENTIAL_QUANTILE_COUNT) as f64 + 0.5) / EXPONENTIAL_QUANTILE_COUNT as f64)
}

/// The last placement that the walk has accepted. The state runs one move ahead of it.
struct WalkPosition<'a> {
    cells: Vec<Cells>,
    lines: LinkLines<'a>,
    /// Scratch space.
    moved: Vec<usize>,
}

impl<'a> WalkPosition<'a> {
    fn new(state: &AnnealingState, plan: &'a LinePlan) -> Self {
        Self { cells: state.cells().to_vec(), lines: LinkLines::new(plan, state.cells()), moved: Vec::new() }
    }

    /// Follows the state's move if `rise`, with what the links add, is within `threshold`. Both are in bends.
    #[inline]
    fn follow_or_undo(&mut self, state: &mut AnnealingState, mut rise: f64, threshold: f64) {
        self.moved.clear();
        self.moved.extend((0..self.cells.len()).filter(|&item| self.cells[item] != state.cells()[item]));
        self.lines.update(&self.moved, state.cells(), &mut rise);
        state.work += (self.lines.pairs_compared() + self.cells.len()) as u64 / 2;
        if rise <= threshold {
            for &item in &self.moved {
                self.cells[item] = state.cells()[item];
            }
        } else {
            self.lines.undo_update();
            state.restore(&self.cells);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::construct::GridConstructor;
    use crate::engine::place::grid::testing::random_nested_model;
    use crate::graph::options::Flow;

    #[test]
    fn a_walk_moves_but_stays_valid_and_within_its_cost_limit() {
        for seed in 0..10 {
            let model = random_nested_model(12, 2, Flow::Down, &mut fastrand::Rng::with_seed(seed));
            let start = model.price(&GridConstructor::new(&model).arrange(&[[0.0; 2]; 12])).unwrap();
            let bounds = GridBounds::new(&model);
            let cells = Untangler::new(&model, &bounds, seed).walk(start.cells(), start.cost(), 20_000).unwrap();
            let end = model.price(&cells).expect("the walk ends valid");
            assert!(end.cost() <= start.cost() && end.cells() != start.cells(), "seed {seed}");
        }
    }
}
