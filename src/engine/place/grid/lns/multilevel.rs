//! A start for a large graph with a good overall shape, which small moves could not reach: a coarser model is placed,
//! itself from a still coarser one, and the result expanded.

use super::anneal::Annealer;
use super::frame::{FRAME_SCALE, framed};
use super::schedule::{AnnealingRound, START_TEMPERATURE};
use super::tables::ModelTables;
use crate::engine::place::grid::bounds::GridBounds;
use crate::engine::place::grid::coarsen::CoarseLevel;
use crate::engine::place::grid::construct::GridConstructor;
use crate::engine::place::grid::embed::embed;
use crate::engine::place::grid::model::GridModel;
use crate::graph::geometry::Cells;

/// An expanded placement is wrong in every detail, so its round starts this much hotter.
pub const EXPANDED_TEMPERATURE_FACTOR: f64 = 1.3;
/// In the model that is placed from scratch.
const MOST_ITEMS_IN_COARSEST: usize = 50;
/// In coarse steps.
const COARSEST_START_TEMPERATURE: f64 = 1.0;
/// Of a coarse level's work, for those that are coarser still.
const COARSER_LEVELS_SHARE: f64 = 0.3;

/// Cells for the nodes. `None` if the model cannot be coarsened, or the budget ends.
pub fn place_coarsely(
    model: &GridModel,
    annealer: &mut Annealer,
    work: f64,
    random: &mut fastrand::Rng,
) -> Option<Vec<Cells>> {
    let level = CoarseLevel::new(model, random)?;
    let coarse = anneal_level(&level.model, annealer, work, random)?;
    annealer.clock.used().map(|_| GridConstructor::new(model).repair(&level.expand(&coarse, model)))
}

fn anneal_level(
    model: &GridModel,
    annealer: &mut Annealer,
    work: f64,
    random: &mut fastrand::Rng,
) -> Option<Vec<Cells>> {
    let (start, round) = if model.item_count() > MOST_ITEMS_IN_COARSEST
        && let Some(expanded) = place_coarsely(model, annealer, work * COARSER_LEVELS_SHARE, random)
    {
        let start_temperature = START_TEMPERATURE * EXPANDED_TEMPERATURE_FACTOR;
        (expanded, AnnealingRound { start_temperature, work: work * (1.0 - COARSER_LEVELS_SHARE) })
    } else {
        let constructed = GridConstructor::new(model).arrange(&embed(model, random));
        (constructed, AnnealingRound { start_temperature: COARSEST_START_TEMPERATURE, work })
    };
    let tables = ModelTables::new(model);
    let mut state = framed(&tables, &GridBounds::new(model), &start, FRAME_SCALE)?;
    annealer.anneal(&mut state, round, |_| {});
    Some(if state.is_valid() { state.cells().to_vec() } else { state.best.nodes })
}
