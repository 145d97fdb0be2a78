//! One round of the search: simulated annealing over the moves of [`super::moves`], of the whole or of patches.

use std::sync::LazyLock;

use super::board::Board;
use super::deck::Deck;
use super::dice::Dice;
use super::focus::Focus;
use crate::engine::place::grid::model::Model;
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
/// A patch cools in so many stages, with so much work in each, down to this temperature in fine steps.
const PATCH_STAGES: u32 = 10;
const PATCH_WORK_PER_ITEM: u64 = 100;
const PATCH_COLD: f64 = 0.15;
/// The first temperature at which whole patches are kept although they are worse, in fine steps.
const DRIFT: f64 = 0.5;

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

/// How far a round has come: by its work, or by the budget if that ends first.
struct Clock {
    first_used: f64,
    first_work: f64,
    work: f64,
    progress: f64,
}

impl Clock {
    /// Returns whether a new stage has begun.
    fn advance(&mut self, annealer: &Annealer) -> bool {
        let by_budget = annealer.used().map_or(1.0, |used| (used - self.first_used) / (1.0 - self.first_used));
        let before =
            std::mem::replace(&mut self.progress, by_budget.max((annealer.work - self.first_work) / self.work));
        (self.progress * STAGES).floor() > (before * STAGES).floor()
    }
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
        let Some(mut clock) = self.clock(round) else { return };
        let (scale, mut deck, focus) = (Scale::new(board.tables.model), Deck::new(board.tables), Focus::whole(board));
        let (hot, cold) = (round.heat * scale.coarse, COLD * scale.fine);
        let batch = BATCH.min(round.work / STAGES) as u64;
        // A large placement would hardly ever be valid everywhere at once, and an invalid one must be
        // free to come apart. From there strictness rises for as long as the placement stays invalid.
        let least_strictness =
            if board.violation > 0 { 0.1 } else { (board.now.len() as f64 / MOST_ITEMS_AT_EASE).max(1.0) };
        let mut strictness = least_strictness;
        while clock.progress < 1.0 {
            let progress = clock.progress;
            let cooling = (progress / (1.0 - QUENCH)).min(1.0);
            let freezing = 1.0 - 0.8 * (progress - (1.0 - QUENCH)).max(0.0) / QUENCH;
            let temperature = hot * libm::pow(cold / hot, cooling) * freezing;
            let penalty = scale.coarse * PENALTY * (1.0 + progress) * strictness;
            let was_valid = self.sweep(board, &focus, &mut deck, batch, temperature as f32, penalty as f32);

            let is_new_stage = clock.advance(self);
            strictness = (strictness * (1.0 + (clock.progress - progress) * if was_valid { -5.0 } else { 8.0 }))
                .clamp(least_strictness, 1e3);
            if is_new_stage {
                deck.shuffle();
                at_stage(board);
            }
        }
    }

    /// Melts and freezes one patch of a valid placement after another, and undoes those that end worse. A whole round
    /// leaves a few flaws wherever it happens to; this mends them one by one and keeps the rest.
    pub fn mend(&mut self, board: &mut Board, round: Round, at_stage: impl Fn(&Board)) {
        let (scale, mut deck) = (Scale::new(board.tables.model), Deck::new(board.tables));
        let (hot, cold, penalty) = (round.heat * scale.coarse, PATCH_COLD * scale.fine, 2.0 * PENALTY * scale.coarse);
        let (mut kept, mut kept_cost) = (board.now.clone(), board.cost);
        let Some(mut clock) = self.clock(round) else { return };
        while clock.progress < 1.0 {
            let focus = Focus::patch(board, &mut self.dice);
            let work = PATCH_WORK_PER_ITEM * focus.items.len() as u64;
            for stage in 0..PATCH_STAGES {
                let temperature = hot * libm::pow(cold / hot, f64::from(stage) / f64::from(PATCH_STAGES - 1));
                self.sweep(board, &focus, &mut deck, work, temperature as f32, penalty as f32);
            }
            self.work += board.now.len() as f64;
            // The board adds up its cost in single precision.
            let allowance = DRIFT * scale.fine * (1.0 - clock.progress) * f64::from(self.allowance()) + 1e-3;
            if board.violation == 0 && board.cost <= kept_cost + allowance {
                kept.copy_from_slice(&board.now);
                kept_cost = board.cost;
            } else {
                board.restore(&kept);
            }
            if clock.advance(self) {
                at_stage(board);
            }
        }
    }

    fn clock(&self, round: Round) -> Option<Clock> {
        Some(Clock { first_used: self.used()?, first_work: self.work, work: round.work, progress: 0.0 })
    }

    /// In temperatures.
    #[inline]
    fn allowance(&mut self) -> f32 {
        self.dice.shake();
        ALLOWANCES[self.dice.below(ALLOWANCES.len())]
    }

    /// The inner loop. Returns whether the placement was valid at any time.
    fn sweep(
        &mut self,
        board: &mut Board,
        focus: &Focus,
        deck: &mut Deck,
        work: u64,
        temperature: f32,
        penalty: f32,
    ) -> bool {
        let (first, mut was_valid) = (board.work, board.violation == 0);
        while board.work <= first + work {
            self.dice.shake();
            let (kind, work_before, mut gain) = (deck.draw(&mut self.dice), board.work, 0.0);
            for _ in 0..BURST {
                let (allowance, cost) = (self.allowance() * temperature, board.cost);
                kind.stage(board, focus, allowance, &mut self.dice);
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
