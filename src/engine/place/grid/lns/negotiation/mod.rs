//! Placement by negotiated congestion, as McMurchie and Ebeling route in *PathFinder* (1995).
//!
//! In a compact placement nothing can move without pushing something else, so annealing freezes early. Here blocks may
//! overlap. A cell that several want gets dearer until all but one prefer another, and so does a rule that is broken.
//! Each block picks its next place from sixteen at once, by the heat-bath rule.
//!
//! Needs a valid placement and a model that [`Negotiator::new`] accepts. Guarantees nothing of its result: the caller
//! checks it, and mends it if need be. Only IEEE arithmetic is used, so every machine agrees.

mod blocks;
mod congestion;
mod reshape;
mod schedule;
mod state;
mod window;

use super::clock::{RoundProgress, WorkClock};
use super::frame::{FramedNodes, scaled_least_grid};
use super::random::RandomNumbers;
use super::schedule::{coarse_step, fine_step};
use super::tables::ModelTables;
use crate::engine::place::grid::bounds::GridBounds;
use crate::engine::place::grid::model::GridModel;
use crate::graph::geometry::{AXES, Cells};
use blocks::{RigidBlocks, outermost};
use congestion::CongestionMap;
use schedule::NegotiationSchedule;
use state::NegotiationState;

/// With fewer, the extent matters most, and the annealer prices that exactly.
const LEAST_BLOCKS: usize = 14;
/// Of the block that an item lies in. Within a block nothing is negotiated, so the annealer wins on large groups.
const MOST_MEAN_BLOCK_SIZE: usize = 8;
/// The nodes of a denser graph need to jump further than a window reaches.
const MOST_MEAN_DEGREE: f64 = 4.5;
/// A negotiation never cools far enough for links that are much lighter than the others.
const MOST_FINE_STEPS_PER_COARSE: f64 = 2.0;
/// In least extents. The pull keeps the blocks together, so the frame can be wide.
const FRAME_SCALE: f64 = 1.7;
/// What a whole line of blocks pays for a step outwards, in weights of the extent.
const PULL_PER_LINE: f64 = 2.5;
/// Of the prices.
const SWEEPS_PER_ADJUSTMENT: usize = 2;
/// Between looks at the clock.
const MOST_WORK_PER_STAGE: f64 = 10_000.0;
/// The terms change only between stages, so a short round needs this many to harden smoothly.
const LEAST_STAGES: f64 = 100.0;
/// Prices are adjusted on every cell of the frame.
const MOST_FRAME_CELLS_PER_ITEM: i64 = 100;

pub struct Negotiator<'a> {
    model: &'a GridModel,
    bounds: &'a GridBounds,
    blocks: RigidBlocks,
    random: RandomNumbers,
}

impl<'a> Negotiator<'a> {
    /// `None` unless the model suits it.
    pub fn new(tables: &ModelTables<'a>, bounds: &'a GridBounds, seed: u64) -> Option<Self> {
        let model = tables.model;
        suits(model).then(|| Self { model, bounds, blocks: RigidBlocks::new(tables), random: RandomNumbers::new(seed) })
    }

    /// Cells for each item: the cheapest valid ones that it has passed, or else the last. It ends sooner than `work`
    /// says if that would take more than `budget_share` of what is left.
    pub fn negotiate(
        &mut self,
        start: &[Cells],
        work: f64,
        budget_share: f64,
        clock: &mut WorkClock,
    ) -> Option<Vec<Cells>> {
        let mut progress = RoundProgress::start(clock, work, budget_share)?;
        let FramedNodes { size, nodes } = FramedNodes::new(self.model, self.bounds, start, FRAME_SCALE)?;
        let mut state = NegotiationState::new(self.model, &self.blocks, &nodes, self.empty_map(size)?);
        let schedule = NegotiationSchedule::new(self.model, &state.cells);
        let stage_work = MOST_WORK_PER_STAGE.min(work / LEAST_STAGES) as usize;
        let mut best = CheapestCells { cells: Vec::new(), cost: f64::INFINITY };
        while progress.share < 1.0 {
            let terms = schedule.terms_at(progress.share);
            while state.work <= stage_work {
                state.adjust_prices(terms);
                for _ in 0..SWEEPS_PER_ADJUSTMENT {
                    state.sweep(terms, &mut self.random);
                }
                if state.is_valid() {
                    best.save_if_cheaper(self.model, &state.cells);
                }
            }
            clock.work += std::mem::take(&mut state.work) as f64;
            progress.advance(clock);
        }

        Some(if best.cells.is_empty() { state.cells } else { best.cells })
    }

    /// No single move changes the extent much, so a steady pull towards the smallest grid stands in for its cost.
    fn empty_map(&self, size: [i32; 2]) -> Option<CongestionMap> {
        let area: i64 = size.into_iter().map(i64::from).product();
        let least_grid = scaled_least_grid(self.model, self.bounds, 1.0);
        let core = Cells::at(AXES.map(|axis| (size[axis] - least_grid[axis]) / 2), least_grid);
        let pull = PULL_PER_LINE * self.model.weights.extent / f64::from(self.bounds.least_extent);
        (area <= MOST_FRAME_CELLS_PER_ITEM * self.model.item_count() as i64)
            .then(|| CongestionMap::new(Cells::at([0, 0], size), core, pull as f32))
    }
}

fn suits(model: &GridModel) -> bool {
    let can_express =
        !model.has_pins && model.soft_pins.is_empty() && model.flow_axes.len() <= 1 && model.graph.nesting.is_tree();
    can_express
        && has_many_small_blocks(model)
        && model.mean_degree() <= MOST_MEAN_DEGREE
        && coarse_step(model) <= MOST_FINE_STEPS_PER_COARSE * fine_step(model)
}

fn has_many_small_blocks(model: &GridModel) -> bool {
    let mut sizes = vec![0; model.item_count()];
    for item in 0..model.item_count() {
        sizes[outermost(model, item)] += 1;
    }
    sizes.retain(|&size| size > 0);
    let squares: usize = sizes.iter().map(|size| size * size).sum();
    sizes.len() >= LEAST_BLOCKS && squares <= MOST_MEAN_BLOCK_SIZE * model.item_count()
}

struct CheapestCells {
    cells: Vec<Cells>,
    cost: f64,
}

impl CheapestCells {
    fn save_if_cheaper(&mut self, model: &GridModel, cells: &[Cells]) {
        let extent = model.extent(Cells::around(cells.iter().copied()).unwrap_or_default().size());
        let cost = model.cost_without_extent(cells) + model.weights.extent * f64::from(extent);
        if cost < self.cost {
            self.cost = cost;
            cells.clone_into(&mut self.cells);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::engine::place::grid::construct::GridConstructor;
    use crate::engine::place::grid::lns::anneal::Annealer;
    use crate::engine::place::grid::lns::frame::{self, framed};
    use crate::engine::place::grid::lns::schedule::{AnnealingRound, START_TEMPERATURE};
    use crate::engine::place::grid::testing::{graph_of, unit_model};
    use crate::graph::Item;
    use crate::solver::budget::{Budget, Stop};

    /// A tree with a few more edges. Some of its nodes are in groups.
    fn sparse_model(group_count: usize, group_size: usize, random: &mut fastrand::Rng) -> GridModel {
        let mut nodes: Vec<Item> = (0..50).collect();
        random.shuffle(&mut nodes);
        let groups: Vec<&[Item]> = nodes.chunks(group_size).take(group_count).collect();
        let edges: Vec<[Item; 2]> = (1..50).chain(35..50).map(|node| [random.usize(..node), node]).collect();
        unit_model(graph_of(50, &groups, &edges))
    }

    #[test]
    fn on_small_groups_it_beats_annealing_with_the_same_work() {
        const WORK: f64 = 1e6;
        let budget = Budget::new(Duration::from_secs(3600), Some(1_000), Stop::default());
        let mut negotiated = 0.0;
        let mut annealed = 0.0;
        for seed in 0..4 {
            let model = sparse_model(12, 2, &mut fastrand::Rng::with_seed(seed));
            let tables = ModelTables::new(&model);
            let bounds = GridBounds::new(&model);
            let start = GridConstructor::new(&model).arrange(&[[0.0; 2]; 50]);
            let mut negotiator = Negotiator::new(&tables, &bounds, seed).unwrap();
            let end = negotiator.negotiate(&start, WORK, 1.0, &mut WorkClock::new(&budget)).unwrap();
            negotiated += model.price(&end).expect("it ends valid").cost();

            let mut state = framed(&tables, &bounds, &start, frame::FRAME_SCALE).unwrap();
            let round = AnnealingRound { start_temperature: START_TEMPERATURE, work: WORK };
            Annealer::new(seed, &budget).anneal(&mut state, round, |_| {});
            annealed += state.best.cost;
        }
        assert!(negotiated < 0.97 * annealed, "{negotiated} against {annealed}");
    }

    #[test]
    fn a_large_group_a_pin_or_a_light_link_is_left_to_annealing() {
        let mut random = fastrand::Rng::with_seed(1);
        assert!(suits(&sparse_model(1, 5, &mut random)));
        assert!(!suits(&sparse_model(1, 25, &mut random)));
        assert!(!suits(&GridModel { has_pins: true, ..sparse_model(1, 5, &mut random) }));
        let mut uneven = sparse_model(1, 5, &mut random);
        uneven.links[0].weight /= 10.0;
        assert!(!suits(&uneven));
    }
}
