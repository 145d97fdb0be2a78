//! Large-neighbourhood search, after section 5 of Yoghourdjian et al., *High-Quality Ultra-Compact
//! Grid Layout of Grouped Networks* (2016).
//!
//! It runs in rounds that grow in length, so there is a good placement early and a better one late.
//! It only ever improves the incumbent, and proves nothing.

mod anneal;
mod board;
mod cover;
mod deck;
mod dice;
mod moves;

use super::bounds::Bounds;
use super::construct::Builder;
use super::incumbent::Incumbent;
use super::model::{Model, TOLERANCE};
use crate::graph::geometry::{AXES, Cells};
use crate::graph::options::Solver;
use crate::knob;
use crate::solver::budget::Budget;
use anneal::{Annealer, Round};
use board::Tables;

/// The first round's work for each item.
const FIRST_WORK: f64 = 2_000.0;
/// The share of the budget after which no further opening round starts.
const OPENING: f64 = 0.02;
/// Full rounds in a row that end at the best cost, after which no better one is expected.
const CONFIRMATIONS: usize = 12;
const MOST_FRAME_CELLS: i64 = 2_000_000;

pub struct Search<'a> {
    pub incumbent: &'a Incumbent<'a>,
    pub bounds: &'a Bounds,
    /// Where to begin while the incumbent has no placement.
    pub start: &'a [Cells],
}

impl Search<'_> {
    /// Runs until the budget ends, or until round after round has only found the same cost again.
    pub fn run(&self, seed: u64, budget: &Budget) {
        let model = self.incumbent.model;
        let (tables, builder) = (Tables::new(model), Builder::new(model));
        let mut annealer = Annealer::new(self.incumbent, &tables, seed);
        let items = model.graph.item_count() as f64;
        // About what one copy needs to cool without freezing its flaws in.
        let ample = knob("AMPLE", 2000.0) * items * items;
        let (mut work, mut confirmations) = (FIRST_WORK * items, 0);
        let mut unrepaired = self.start.to_vec();
        for number in 0.. {
            let Some(used) = annealer.used(budget).filter(|_| confirmations < CONFIRMATIONS) else { return };
            let best = self.incumbent.standing().best;
            let left = annealer.work * (1.0 - used) / used.max(1e-9);
            let is_full = used > OPENING || work >= ample;
            let mut round = Round { heat: knob("T0", 0.65), population: 1, work };
            if is_full {
                round.work = if best.is_some() {
                    (ample * knob("POP", 16.0)).min(work)
                } else {
                    work.min(left / 3.0).max(FIRST_WORK * items)
                };
                if best.is_some() && round.work < ample * knob("POP", 16.0) && used > OPENING {
                    round.work = (ample * knob("POP", 16.0))
                }
                if round.work * 1.5 > left {
                    round.work = f64::INFINITY
                }
                round.population = (round.work.min(left) / ample).clamp(1.0, knob("POP", 16.0)) as usize;
            } else if items > 150.0 {
                round.heat = knob("TOPEN", 0.4);
            }
            let (frame, start) = self.framed(best.as_ref().map_or(&unrepaired, |best| best.cells()), number);
            let Some((ended, least)) = annealer.run(&round, frame, &start, budget) else { return };
            if knob("DEBUG", 0.0) > 0.0 {
                eprintln!(
                    "{:?} work {:.0} pop {} least {least} frame {frame:?}",
                    budget.elapsed(),
                    annealer.work,
                    round.population
                );
            }
            if self.incumbent.offer(&ended, Solver::Lns).is_none() && !budget.is_stopped() {
                self.incumbent.offer(&builder.repair(&ended), Solver::Lns);
            }
            let confirms =
                is_full && best.is_some_and(|best| (least - best.cost()).abs() <= TOLERANCE.max(least * 1e-5));
            confirmations = if confirms { confirmations + 1 } else { 0 };
            (unrepaired, work) = (ended, work * 3.0);
        }
    }

    /// A frame with some room to move in, and the nodes in its middle.
    fn framed(&self, cells: &[Cells], round: usize) -> ([i32; 2], Vec<Cells>) {
        let model: &Model = self.incumbent.model;
        let nodes = &cells[..model.node_count()];
        let mut taken = Cells::around(nodes.iter().copied()).unwrap_or_default();
        if model.has_pins {
            taken.lo = [0, 0];
        }
        let longest_link = model.links.iter().map(|link| link.distance as i32).max().unwrap_or(1);
        let roomy =
            (f64::from(self.bounds.least_extent) * knob("ROOM", 1.3)).ceil() as i32 + (round % 2) as i32 * longest_link;
        let wanted = model.frame(roomy).map(|lines| lines.min(self.bounds.most_lines));
        let mut frame = AXES.map(|axis| wanted[axis].max(taken.len(axis) + 1));
        if frame.iter().map(|&lines| i64::from(lines)).product::<i64>() > MOST_FRAME_CELLS {
            frame = taken.size().map(|lines| lines + 2);
        }
        let shift =
            AXES.map(|axis| if model.has_pins { 0 } else { (frame[axis] - taken.len(axis)) / 2 - taken.lo[axis] });
        (frame, nodes.iter().map(|cells| cells.moved(shift)).collect())
    }
}
