//! `stability`: nodes that carry a position go back to the cells that it implies, and the others fit in.
//!
//! Needs the old nodes' cells. The search pays for each cell by which one of them moves. Its result is then checked
//! and priced as any other placement, which guarantees that it is valid.

mod insertion;

use std::time::Duration;

use super::bounds::GridBounds;
use super::construct::GridConstructor;
use super::lns::{GridSearch, SearcherRole};
use super::model::{GridModel, GridPlacement, SoftPin};
use super::objective::GridIncumbent;
use crate::graph::Item;
use crate::graph::geometry::Cells;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Budget;

/// Little is left to find, and an editor is waiting.
const TIME_PER_ITEM: Duration = Duration::from_millis(2);
const LEAST_TIME: Duration = Duration::from_millis(30);
/// New nodes past this many are left to the search.
const MOST_INSERTED_NODES: usize = 200;
/// The stability at which a move would cost infinitely much. Just above 1, so that at 1 it costs 50 steps of stress.
const STABILITY_POLE: f64 = 1.04;

/// `cells` are those of the old nodes. `None` if no valid placement was found.
pub fn place(
    model: &GridModel,
    mut cells: Vec<Option<Cells>>,
    options: &Options,
    budget: &Budget,
) -> Option<GridPlacement> {
    let is_old: Vec<bool> = cells.iter().map(Option::is_some).collect();
    for node in (0..cells.len()).filter(|&node| !is_old[node]).take(MOST_INSERTED_NODES) {
        insertion::insert(model, &mut cells, node);
    }
    let cells = moved_onto_grid(model, &cells);
    let soft_pins = soft_pins(&cells, &is_old, options);
    let found = search_from(&GridModel { soft_pins, has_pins: true, ..model.clone() }, cells, options.seed, budget)?;
    model.price(&found)
}

/// Puts pinned nodes on their pins, and nodes without cells at the origin.
fn moved_onto_grid(model: &GridModel, cells: &[Option<Cells>]) -> Vec<Cells> {
    // A free line before the first lets new nodes go to that side too. Pins count from where they are.
    let first_lines = Cells::around(cells.iter().flatten().copied()).unwrap_or_default().lo;
    let shift = first_lines.map(|line| if model.has_pins { 0 } else { 1 - line });
    let corner = |node: Item| {
        let shifted = cells[node].map(|cells| cells.moved(shift).lo.map(|line| line.max(0)));
        model.graph.nodes[node].pin.or(shifted).unwrap_or([0, 0])
    };
    (0..cells.len()).map(|node| Cells::at(corner(node), model.spans[node])).collect()
}

fn soft_pins(cells: &[Cells], is_old: &[bool], options: &Options) -> Vec<SoftPin> {
    let cost = options.weights.stress.max(1.0) * 2.0 * options.stability / (STABILITY_POLE - options.stability);
    let pin =
        |(cells, &is_old): (&Cells, &bool)| SoftPin { cell: cells.lo, cost_per_step: if is_old { cost } else { 0.0 } };
    cells.iter().zip(is_old).map(pin).collect()
}

fn search_from(model: &GridModel, cells: Vec<Cells>, seed: u64, budget: &Budget) -> Option<Vec<Cells>> {
    let incumbent = GridIncumbent::new(model, &|_| {});
    let bounds = GridBounds::new(model);
    let start = if model.price(&cells).is_some() { cells } else { GridConstructor::new(model).repair(&cells) };
    incumbent.offer_cells(&start, Solver::Lns);
    let time = LEAST_TIME + TIME_PER_ITEM * model.item_count() as u32;
    let budget = if budget.effort().is_some() { budget.rest(1.0) } else { budget.at_most(time) };
    GridSearch { incumbent: &incumbent, bounds: &bounds, start: &start }.run(seed, SearcherRole::Main, &budget);
    Some(incumbent.standing().best?.cells().to_vec())
}
