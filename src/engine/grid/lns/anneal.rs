//! One round of the search: simulated annealing over the moves of [`super::moves`].

use std::sync::LazyLock;

use super::board::Board;
use super::deck::Deck;
use super::dice::Dice;
use crate::engine::grid::model::Model;
use crate::solver::budget::Budget;

/// Steps of the board that take about 10 ms.
pub const WORK_PER_EFFORT: f64 = 800_000.0;
/// Work between looks at the clock: about a fifth of a millisecond.
const BATCH: f64 = 20_000.0;
/// Moves of one kind in a row, which the processor predicts far better than a mix.
const BURST: usize = 16;
const STAGES: f64 = 40.0;
/// The temperature at which hardly anything moves any more, in fine steps.
const COLD: f64 = 0.22;
/// For a cell of violation, in coarse steps. It doubles during a round.
const PENALTY: f64 = 2.0;
const MOST_ITEMS_AT_EASE: f64 = 150.0;
/// The last part of a round, in which it freezes.
const QUENCH: f64 = 0.06;

/// Samples of the exponential distribution: by how many temperatures a move may raise the cost.
static ALLOWANCES: LazyLock<[f32; 1024]> =
    LazyLock::new(|| std::array::from_fn(|index| -libm::logf((index as f32 + 0.5) / 1024.0)));

/// The sizes of the objective's steps, which temperatures and penalties are measured in.
struct Scale {
    coarse: f64,
    fine: f64,
}

impl Scale {
    fn new(model: &Model) -> Self {
        let group_step = Some(2.0 * model.weights.groups).filter(|&step| step > 0.0 && !model.graph.groups.is_empty());
        let weights = || model.links.iter().map(|link| link.weight);
        let mean = weights().sum::<f64>() / model.links.len().max(1) as f64;
        let degree = 2.0 * model.links.len() as f64 / model.graph.item_count().max(1) as f64;
        let steps = (mean * (degree / 3.0).max(1.0).sqrt()).max(group_step.unwrap_or(0.0));
        let coarse = if steps > 0.0 { steps } else { model.weights.extent.max(1.0) };
        Self { coarse, fine: weights().chain(group_step).fold(coarse, f64::min).max(coarse / 50.0) }
    }
}

#[derive(Clone, Copy)]
pub struct Round {
    /// The first temperature, in coarse steps.
    pub heat: f64,
    /// The round cools faster if the budget ends first.
    pub work: f64,
}

pub struct Annealer<'b> {
    budget: &'b Budget,
    dice: Dice,
    /// In all rounds so far.
    pub work: f64,
}

impl<'b> Annealer<'b> {
    pub fn new(seed: u64, budget: &'b Budget) -> Self {
        Self { budget, dice: Dice::new(seed), work: 0.0 }
    }

    /// The share of the budget that is used; `None` when it all is.
    pub fn used(&self) -> Option<f64> {
        self.budget.used(self.work / WORK_PER_EFFORT)
    }

    /// About how much work the rest of the budget allows, going by the pace so far.
    pub fn work_left(&self) -> f64 {
        self.used().map_or(0.0, |used| self.work * (1.0 - used) / used.max(1e-9))
    }

    /// Calls `at_stage` now and then, outside the inner loop.
    pub fn run(&mut self, board: &mut Board, round: Round, at_stage: impl Fn(&Board)) {
        let Some(first_used) = self.used() else { return };
        let model = board.tables.model;
        let (scale, mut deck, first_work) = (Scale::new(model), Deck::new(!model.graph.groups.is_empty()), self.work);
        let (hot, cold) = (round.heat * scale.coarse, COLD * scale.fine);
        let batch = BATCH.min(round.work / STAGES) as u64;
        // A large placement would hardly ever be valid everywhere at once, and an invalid one must be
        // free to come apart. From there strictness rises for as long as the placement stays invalid.
        let least_strictness =
            if board.violation > 0 { 0.1 } else { (board.now.len() as f64 / MOST_ITEMS_AT_EASE).max(1.0) };
        let mut strictness = least_strictness;
        let mut progress = 0.0f64;
        while progress < 1.0 {
            let cooling = (progress / (1.0 - QUENCH)).min(1.0);
            let freezing = 1.0 - 0.8 * (progress - (1.0 - QUENCH)).max(0.0) / QUENCH;
            let temperature = hot * libm::pow(cold / hot, cooling) * freezing;
            let penalty = scale.coarse * PENALTY * (1.0 + progress) * strictness;
            let was_valid = self.sweep(board, &mut deck, batch, temperature as f32, penalty as f32);

            let by_budget = self.used().map_or(1.0, |used| (used - first_used) / (1.0 - first_used));
            let before = std::mem::replace(&mut progress, by_budget.max((self.work - first_work) / round.work));
            strictness = (strictness * (1.0 + (progress - before) * if was_valid { -5.0 } else { 8.0 }))
                .clamp(least_strictness, 1e3);
            if (progress * STAGES).floor() > (before * STAGES).floor() {
                deck.shuffle();
                at_stage(board);
            }
        }
    }

    /// The inner loop. Returns whether the placement was valid at any time.
    fn sweep(&mut self, board: &mut Board, deck: &mut Deck, work: u64, temperature: f32, penalty: f32) -> bool {
        let (allowances, first) = (&*ALLOWANCES, board.work);
        let mut was_valid = board.violation == 0;
        while board.work <= first + work {
            self.dice.shake();
            let (kind, work_before, mut gain) = (deck.draw(&mut self.dice), board.work, 0.0);
            for _ in 0..BURST {
                self.dice.shake();
                let (allowance, cost) = (allowances[self.dice.below(allowances.len())] * temperature, board.cost);
                kind.stage(board, &mut self.dice);
                if board.settle(allowance, penalty) {
                    was_valid |= board.violation == 0;
                    gain += (cost - board.cost).max(0.0);
                }
            }
            deck.record(kind, gain, board.work - work_before);
        }
        self.work += (board.work - first) as f64;
        was_valid
    }
}
