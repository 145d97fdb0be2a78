//! Decides how long each round of the search is, and when the search is done.
//!
//! ```text
//!  opening rounds     full rounds, which share the rest of the budget
//! ├┼──┼────────┼──────────────────────────────┼──────────────────────────────┤
//!               coarse levels · negotiation or whole · patches
//! ```

use super::state::AnnealingState;
use crate::engine::place::grid::model::GridPlacement;

const FIRST_ROUND_WORK_PER_ITEM: f64 = 2_000.0;
const OPENING_ROUND_GROWTH: f64 = 3.0;
/// The share of the budget after which no further opening round starts.
const OPENING_SHARE: f64 = 0.015;
const ANNEALING_WORK: RoundWork = RoundWork { full: 10_000.0, short: 1_000.0 };
const NEGOTIATING_WORK: RoundWork = RoundWork { full: 1_500.0, short: 500.0 };
/// For each squared item. Once rounds that end at the best cost again have taken so much, no better one is expected.
const MOST_CONFIRMING_WORK: f64 = 16.0 * ANNEALING_WORK.full;
/// The state adds its cost up in single precision.
const RELATIVE_COST_TOLERANCE: f64 = 1e-5;

/// For each squared item.
struct RoundWork {
    /// About what it takes to cool without freezing flaws in.
    full: f64,
    /// A shorter round often fails to better a placement that is still poor.
    short: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RoundKind {
    /// Short, for a good placement early; or of any length while there is no valid one.
    Opening,
    Full,
    /// A full round that ends with the budget.
    Last,
}

#[derive(Clone, Copy)]
pub struct PlannedRound {
    pub kind: RoundKind,
    pub work: f64,
}

pub struct RoundPlanner {
    opening_work: f64,
    full_work: f64,
    short_work: f64,
    confirming_work: f64,
    most_confirming_work: f64,
    /// The search may end after any round, so each is a full one, and only somewhat longer than the last.
    settles: bool,
}

impl RoundPlanner {
    pub fn new(item_count: usize, negotiates: bool, settles: bool) -> Self {
        let items = item_count as f64;
        let work = if negotiates { NEGOTIATING_WORK } else { ANNEALING_WORK };
        Self {
            opening_work: FIRST_ROUND_WORK_PER_ITEM * items,
            full_work: work.full * items * items,
            short_work: work.short * items * items,
            confirming_work: 0.0,
            most_confirming_work: MOST_CONFIRMING_WORK * items * items,
            settles,
        }
    }

    pub fn is_short(&self, round: PlannedRound) -> bool {
        round.work < self.short_work
    }

    pub fn has_converged(&self) -> bool {
        self.confirming_work >= self.most_confirming_work
    }

    pub fn next_round(&self, best: Option<&GridPlacement>, used_share: f64, work_left: f64) -> PlannedRound {
        let opening_is_over = used_share > OPENING_SHARE || self.opening_work >= self.full_work;
        if best.is_some() && self.settles && work_left > 0.0 {
            let is_last = self.opening_work * (1.0 + OPENING_ROUND_GROWTH) > work_left;
            return if is_last {
                PlannedRound { kind: RoundKind::Last, work: work_left }
            } else {
                PlannedRound { kind: RoundKind::Full, work: self.opening_work }
            };
        }
        if best.is_none() || !opening_is_over {
            return PlannedRound { kind: RoundKind::Opening, work: self.opening_work };
        }
        let rounds_left = (work_left / self.full_work).round().max(1.0);
        PlannedRound {
            kind: if rounds_left == 1.0 { RoundKind::Last } else { RoundKind::Full },
            work: work_left / rounds_left,
        }
    }

    /// `best` is from before the round. A round that ends worse neither confirms it nor casts doubt on it.
    pub fn record(&mut self, round: PlannedRound, best: Option<&GridPlacement>, end: &AnnealingState) {
        let gain = best.map_or(f64::INFINITY, |best| (best.cost() - end.cost) / best.cost().max(1.0));
        if end.is_valid() && gain > -RELATIVE_COST_TOLERANCE {
            self.record_gain(round, gain);
        }
        self.opening_work = (self.opening_work * OPENING_ROUND_GROWTH).min(self.full_work);
    }

    fn record_gain(&mut self, round: PlannedRound, gain: f64) {
        let confirms = round.kind != RoundKind::Opening && gain < RELATIVE_COST_TOLERANCE;
        self.confirming_work = if confirms { self.confirming_work + round.work } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_rounds_of_negotiation_end_the_search_no_sooner_than_annealing() {
        let work_until_converged = |negotiates: bool| {
            let mut planner = RoundPlanner::new(30, negotiates, false);
            let round = PlannedRound { kind: RoundKind::Full, work: planner.full_work };
            let mut work = 0.0;
            while !planner.has_converged() {
                planner.record_gain(round, 0.0);
                work += round.work;
            }
            work
        };
        assert!(work_until_converged(true) >= work_until_converged(false));
    }
}
