//! Large-neighbourhood search, after section 5 of Yoghourdjian et al., *High-Quality Ultra-Compact
//! Grid Layout of Grouped Networks* (2016).
//!
//! It runs in rounds that grow in length, so there is a good placement early and a better one late.
//! A large graph's round goes from coarse to fine, since small moves cannot undo a bad overall shape.
//! The search only ever improves the incumbent, and proves nothing.

mod anneal;
mod board;
mod chain;
mod cover;
mod deck;
mod dice;
mod exact;
mod focus;
mod moves;
mod untangle;

use super::bounds::Bounds;
use super::coarsen::Coarser;
use super::construct::Builder;
use super::embed::embed;
use super::model::{Model, Placement};
use super::objective::GridIncumbent;
use crate::graph::geometry::{AXES, Cells};
use crate::graph::options::Solver;
use crate::solver::budget::Budget;
pub use anneal::WORK_PER_EFFORT;
use anneal::{Annealer, Round};
use board::{Board, Tables};
pub use exact::Refiner;
pub use untangle::{CROSSING, Untangler};

/// The first round's work for each item.
const FIRST_WORK: f64 = 2_000.0;
/// The share of the budget after which no further opening round starts.
const OPENING: f64 = 0.015;
/// Full rounds that end at the best cost again, after which no better one is expected.
const CONFIRMATIONS: usize = 16;
/// The frame's side, in least extents; and while no valid placement is known.
const ROOM: f64 = 1.3;
const ROOM_TO_REPAIR: f64 = 2.0;
/// Times the square of the items: about what it takes to cool without freezing flaws in.
const AMPLE_WORK: f64 = 10_000.0;
/// The first temperature of a round, in coarse steps: enough to melt the details.
const HEAT: f64 = 0.65;
const HEAT_AFTER_COARSE: f64 = 1.3;
const MOST_ITEMS_FOR_ONE_LEVEL: f64 = 150.0;
/// The coarser levels' share of a round.
const COARSE: f64 = 0.22;
/// The share of a full round for going over its result patch by patch.
const MENDING: f64 = 0.2;
/// Items in a model that is placed from scratch.
const COARSEST: usize = 50;
const MOST_FRAME_CELLS: i64 = 2_000_000;

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub incumbent: &'a GridIncumbent<'a>,
    pub bounds: &'a Bounds,
    /// Where to begin while the incumbent has no placement.
    pub start: &'a [Cells],
}

impl Search<'_> {
    /// Runs until the budget ends, or until round after round has only found the same cost again.
    /// A helper searches a little differently, so that two cores make two kinds of mistake.
    pub fn run(&self, seed: u64, is_helper: bool, budget: &Budget) {
        if budget.used(0.0).is_none() {
            return;
        }
        let model = self.incumbent.objective;
        let (tables, mut random) = (Tables::new(model), fastrand::Rng::with_seed(seed));
        let mut annealer = Annealer::new(seed, budget);
        let items = model.graph.item_count() as f64;
        let ample = AMPLE_WORK * items * items;
        let (mut opening_work, mut confirmations) = (FIRST_WORK * items, 0);
        let goes_from_coarse = starts_afresh(model)
            || (is_helper && !model.graph.groups.is_empty() && items > MOST_ITEMS_FOR_ONE_LEVEL / 2.0);
        let mut unrepaired = self.start.to_vec();
        while let Some(used) = annealer.used().filter(|_| confirmations < CONFIRMATIONS) {
            let (best, left) = (self.incumbent.standing().best, annealer.work_left());
            let is_full = best.is_some() && (used > OPENING || opening_work >= ample);
            let rounds_left = (left / ample).round().max(1.0);
            let mut round = Round {
                heat: heat(model, best.as_deref()),
                work: if is_full { left / rounds_left } else { opening_work },
            };
            let rough = (is_full && goes_from_coarse)
                .then(|| rough_placement(model, &mut annealer, round.work * COARSE, &mut random))
                .flatten();
            if rough.is_some() {
                round = Round { heat: round.heat * HEAT_AFTER_COARSE, work: round.work * (1.0 - COARSE) };
            }
            let mending =
                Round { heat: HEAT, work: if rounds_left == 1.0 { f64::INFINITY } else { round.work * MENDING } };
            round.work *= if is_full { 1.0 - MENDING } else { 1.0 };

            let start = rough.as_deref().or(best.as_ref().map(|best| best.cells())).unwrap_or(&unrepaired);
            let Some(mut board) =
                framed(&tables, self.bounds, start, if best.is_some() { ROOM } else { ROOM_TO_REPAIR })
            else {
                return;
            };
            // In a short round, checking each stage's best would take longer than finding it.
            let is_long = round.work > 10.0 * WORK_PER_EFFORT;
            let offer_if_long = |board: &Board| {
                if is_long {
                    self.offer(board)
                }
            };
            annealer.run(&mut board, round, offer_if_long);
            self.offer(&board);
            if is_full && board.violation == 0 {
                annealer.mend(&mut board, mending, offer_if_long);
                self.offer(&board);
            }
            if board.violation > 0 && !budget.is_stopped() {
                self.incumbent.offer_cells(&Builder::new(model).repair(&board.now), Solver::Lns);
            }
            tracing::trace!(work = annealer.work, least = board.best_cost, last = board.cost, board.violation, "round");

            // The board adds up its cost in single precision.
            let gain = best.map_or(f64::INFINITY, |best| (best.cost() - board.cost) / best.cost().max(1.0));
            if board.violation == 0 && gain > -1e-5 {
                confirmations = if is_full && gain < 1e-5 { confirmations + 1 } else { 0 };
            }
            (unrepaired, opening_work) = (board.now, (opening_work * 3.0).min(ample));
        }
    }

    fn offer(&self, board: &Board) {
        if board.best_cost <= self.incumbent.standing().cost() + 1e-3 {
            self.incumbent.offer_cells(&board.best, Solver::Lns);
        }
    }
}

/// Whether full rounds go from coarse to fine, where the model allows it, and not on from the best placement.
pub fn starts_afresh(model: &Model) -> bool {
    model.graph.item_count() as f64 > MOST_ITEMS_FOR_ONE_LEVEL
}

/// The more strained a placement is, the more heat it takes to melt.
fn heat(model: &Model, best: Option<&Placement>) -> f64 {
    let strain = best.map_or(0.0, |best| {
        let lengths =
            model.links.iter().map(|link| link.cost(best.cells()[link.ends[0]].distance(&best.cells()[link.ends[1]])));
        lengths.sum::<f64>() / model.links.iter().map(|link| link.weight).sum::<f64>().max(1e-9)
    });
    HEAT * strain.clamp(1.0, 4.0).sqrt()
}

/// Places a coarser model, itself from a still coarser one, and blows the result up.
fn rough_placement(
    model: &Model,
    annealer: &mut Annealer,
    work: f64,
    random: &mut fastrand::Rng,
) -> Option<Vec<Cells>> {
    let coarser = Coarser::new(model, random)?;
    let coarse = &coarser.model;
    let (tables, bounds) = (Tables::new(coarse), Bounds::new(coarse));
    let rough =
        (coarse.graph.item_count() > COARSEST).then(|| rough_placement(coarse, annealer, work * 0.3, random)).flatten();
    let (start, round) = match rough {
        Some(rough) => (rough, Round { heat: HEAT * HEAT_AFTER_COARSE, work: work * 0.7 }),
        None => (Builder::new(coarse).arrange(&embed(coarse, random)), Round { heat: 1.0, work }),
    };
    let mut board = framed(&tables, &bounds, &start, ROOM)?;
    annealer.run(&mut board, round, |_| {});
    let placed = if board.violation == 0 { &board.now } else { &board.best };
    annealer.used().map(|_| Builder::new(model).repair(&coarser.blow_up(placed, model)))
}

/// A board with some room to move in, and the nodes in its middle.
fn framed<'t>(tables: &'t Tables, bounds: &Bounds, cells: &[Cells], room: f64) -> Option<Board<'t>> {
    let model = tables.model;
    let nodes = &cells[..model.node_count()];
    let mut taken = Cells::around(nodes.iter().copied())?;
    if model.has_pins {
        taken.lo = [0, 0];
    }
    let longest_link = model.links.iter().map(|link| link.distance).fold(1.0, f64::max);
    let roomy = (f64::from(bounds.least_extent) * room * longest_link).ceil() as i32;
    let wanted = model.frame(roomy).map(|lines| lines.min(bounds.most_lines));
    let mut frame = AXES.map(|axis| wanted[axis].max(taken.len(axis) + 1));
    if frame.iter().map(|&lines| i64::from(lines)).product::<i64>() > MOST_FRAME_CELLS {
        frame = taken.size().map(|lines| lines + 2);
    }
    let shift = AXES.map(|axis| if model.has_pins { 0 } else { (frame[axis] - taken.len(axis)) / 2 - taken.lo[axis] });
    Board::new(tables, frame, &nodes.iter().map(|cells| cells.moved(shift)).collect::<Vec<_>>())
}
