//! Measures a search by its work, which is the same on every machine, and paces its rounds by the budget.

use crate::solver::budget::Budget;

/// Steps of a search that take about 10 ms.
pub const WORK_PER_EFFORT: f64 = 800_000.0;
/// After each, a search may adapt, and its caller sees the state.
pub const STAGES_PER_ROUND: f64 = 40.0;
/// Keeps a budget that is not touched yet from dividing by 0.
const LEAST_USED_SHARE: f64 = 1e-9;

pub struct WorkClock<'b> {
    budget: &'b Budget,
    /// In all rounds so far.
    pub work: f64,
}

impl<'b> WorkClock<'b> {
    pub fn new(budget: &'b Budget) -> Self {
        Self { budget, work: 0.0 }
    }

    /// The share of the budget that is used; `None` when it all is.
    pub fn used(&self) -> Option<f64> {
        self.budget.used(self.work / WORK_PER_EFFORT)
    }

    /// About how much work the rest of the budget allows, going by the pace so far.
    pub fn work_left(&self) -> f64 {
        self.used().map_or(0.0, |used| self.work * (1.0 - used) / used.max(LEAST_USED_SHARE))
    }
}

/// How far a round has come: by its work, or by the budget if that ends first.
pub struct RoundProgress {
    used_at_start: f64,
    /// Of the budget, which the round may take.
    most_used: f64,
    work_at_start: f64,
    planned_work: f64,
    pub share: f64,
}

impl RoundProgress {
    /// The round takes at most `budget_share` of what is left. `None` if the budget is used up.
    pub fn start(clock: &WorkClock, planned_work: f64, budget_share: f64) -> Option<Self> {
        let used_at_start = clock.used()?;
        let most_used = (1.0 - used_at_start) * budget_share;
        Some(Self { used_at_start, most_used, work_at_start: clock.work, planned_work, share: 0.0 })
    }

    /// Returns whether a new stage has begun.
    pub fn advance(&mut self, clock: &WorkClock) -> bool {
        let by_budget = clock.used().map_or(1.0, |used| (used - self.used_at_start) / self.most_used);
        let by_work = (clock.work - self.work_at_start) / self.planned_work;
        let stage_before = self.stage();
        self.share = by_budget.max(by_work);
        self.stage() > stage_before
    }

    fn stage(&self) -> f64 {
        (self.share * STAGES_PER_ROUND).floor()
    }
}
