//! One round of the search: population annealing (Hukushima and Iba, 2003). Several copies of a
//! placement cool side by side, and at each stage the dearest is replaced by a copy of the cheapest.

use std::sync::LazyLock;

use super::board::{Board, Tables};
use super::deck::Deck;
use super::dice::Dice;
use crate::engine::grid::incumbent::Incumbent;
use crate::engine::grid::model::Model;
use crate::graph::geometry::Cells;
use crate::graph::options::Solver;
use crate::knob;
use crate::solver::budget::Budget;

/// Steps of the board that take about 10 ms.
pub const WORK_PER_EFFORT: f64 = 1_000_000.0;
/// Work between looks at the clock: about a fifth of a millisecond.
const BATCH: u64 = 20_000;
const STAGES: f64 = 40.0;
/// The last part of a round, in which it freezes.
const QUENCH: f64 = 0.06;

/// Samples of the exponential distribution: by how many temperatures a move may raise the cost.
static ALLOWANCES: LazyLock<[f32; 1024]> =
    LazyLock::new(|| std::array::from_fn(|index| -libm::logf((index as f32 + 0.5) / 1024.0)));

/// The sizes of the objective's steps, which temperatures and penalties are measured in.
#[derive(Clone, Copy)]
pub struct Scale {
    coarse: f64,
    fine: f64,
}

impl Scale {
    pub fn new(model: &Model) -> Self {
        let group_step =
            (!model.graph.groups.is_empty()).then_some(2.0 * model.weights.groups).filter(|&step| step > 0.0);
        let weights = || model.links.iter().map(|link| link.weight);
        let mean = weights().sum::<f64>() / model.links.len().max(1) as f64;
        let degree = 2.0 * model.links.len() as f64 / model.graph.item_count().max(1) as f64;
        let steps = (mean * (degree / 3.0).max(1.0).sqrt()).max(group_step.unwrap_or(0.0));
        let coarse = if steps > 0.0 { steps } else { model.weights.extent.max(1.0) };
        Self { coarse, fine: weights().chain(group_step).fold(coarse, f64::min).max(coarse / 50.0) }
    }
}

pub struct Round {
    /// The first temperature, in coarse steps.
    pub heat: f64,
    pub population: usize,
    /// The round is shorter if the budget ends first.
    pub work: f64,
}

pub struct Annealer<'a> {
    incumbent: &'a Incumbent<'a>,
    tables: &'a Tables<'a>,
    scale: Scale,
    dice: Dice,
    deck: Deck,
    /// In all rounds so far.
    pub work: f64,
}

struct Replica<'a> {
    board: Board<'a>,
    /// Rises for as long as the placement stays invalid.
    strictness: f64,
}

impl<'a> Annealer<'a> {
    pub fn new(incumbent: &'a Incumbent<'a>, tables: &'a Tables<'a>, seed: u64) -> Self {
        let model = incumbent.model;
        let deck = Deck::new(!model.graph.groups.is_empty());
        Self { incumbent, tables, scale: Scale::new(model), dice: Dice::new(seed), deck, work: 0.0 }
    }

    pub fn used(&self, budget: &Budget) -> Option<f64> {
        budget.used(self.work / WORK_PER_EFFORT)
    }

    /// Offers the incumbent what it finds. Returns the cheapest copy as it ended, valid or not, with
    /// the least valid cost seen.
    pub fn run(
        &mut self,
        round: &Round,
        frame: [i32; 2],
        start: &[Cells],
        budget: &Budget,
    ) -> Option<(Vec<Cells>, f64)> {
        let replica =
            |nodes: &[Cells], strictness| Some(Replica { board: Board::new(self.tables, frame, nodes)?, strictness });
        let mut replicas: Vec<Replica> = (0..round.population).map(|_| replica(start, 1.0)).collect::<Option<_>>()?;
        let (first_used, first_work) = (self.used(budget)?, self.work);
        let (hot, cold) = (round.heat * self.scale.coarse, knob("T1", 0.22) * self.scale.fine);
        let (p0, p1, cull) = (knob("P0", 2.0), knob("P1", 4.0), knob("CULL", 1.0) as usize);
        let mut energies = vec![0.0f64; replicas.len()];
        let (mut stage, mut least) = (1.0, f64::INFINITY);
        let batch = BATCH.min((round.work / STAGES) as u64 / replicas.len() as u64);
        loop {
            let by_budget = self.used(budget).map_or(1.0, |used| (used - first_used) / (1.0 - first_used));
            let progress = by_budget.max((self.work - first_work) / round.work);
            if progress * STAGES >= stage {
                let mut order: Vec<usize> = (0..replicas.len()).collect();
                order.sort_by(|&a, &b| energies[a].total_cmp(&energies[b]));
                // In a short round, checking each stage's best would take longer than finding it.
                if progress >= 1.0 || round.work > WORK_PER_EFFORT * 10.0 {
                    least = replicas.iter().map(|replica| self.offer(&replica.board)).fold(least, f64::min);
                }
                if progress >= 1.0 {
                    return Some((replicas.swap_remove(order[0]).board.now, least));
                }
                for k in 0..(cull * order.len()).div_ceil(8).min(order.len() / 2) {
                    let (cheapest, dearest) = (order[k], order[order.len() - 1 - k]);
                    least = least.min(self.offer(&replicas[dearest].board));
                    let board = Board::new(self.tables, frame, &replicas[cheapest].board.now)?;
                    replicas[dearest] = Replica { board, strictness: replicas[cheapest].strictness };
                }
                energies.fill(0.0);
                self.deck.shuffle();
                stage = (progress * STAGES).floor() + 1.0;
            }
            let cooling = (progress / (1.0 - QUENCH)).min(1.0);
            let freezing = 1.0 - 0.8 * (progress - (1.0 - QUENCH)).max(0.0) / QUENCH;
            let temperature = hot * libm::pow(cold / hot, cooling) * freezing;
            for (replica, energy) in replicas.iter_mut().zip(&mut energies) {
                let penalty = self.scale.coarse * (p0 + (p1 - p0) * progress) * replica.strictness;
                let was_valid = self.sweep(&mut replica.board, batch, temperature as f32, penalty as f32);
                let share = (batch * round.population as u64) as f64
                    / round.work.min((self.work - first_work) / progress.max(1e-3));
                replica.strictness = if was_valid {
                    (replica.strictness * (1.0 - 5.0 * share)).max(1.0)
                } else {
                    (replica.strictness * (1.0 + 8.0 * share)).min(1e3)
                };
                *energy += replica.board.cost + penalty * f64::from(replica.board.violation);
            }
        }
    }

    fn offer(&self, board: &Board) -> f64 {
        if board.best_cost <= self.incumbent.standing().cost() + 1e-3 {
            self.incumbent.offer(&board.best, Solver::Lns);
        }
        board.best_cost
    }

    /// The inner loop. Returns whether the placement was valid at any time.
    fn sweep(&mut self, board: &mut Board, work: u64, temperature: f32, penalty: f32) -> bool {
        let (allowances, first) = (&*ALLOWANCES, board.work);
        let mut was_valid = board.violation == 0;
        while board.work <= first + work {
            self.dice.shake();
            let (kind, cost, work) = (self.deck.draw(&mut self.dice), board.cost, board.work);
            let allowance = allowances[self.dice.below(allowances.len())] * temperature;
            kind.stage(board, &mut self.dice);
            was_valid |= board.settle(allowance, penalty) && board.violation == 0;
            self.deck.record(kind, cost - board.cost, board.work - work);
        }
        self.work += (board.work - first) as f64;
        was_valid
    }
}
