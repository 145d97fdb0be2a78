//! Tells when a search that runs in ever longer rounds has stopped gaining.

use crate::solver::budget::Budget;

/// Of the cost. Nobody would wait for less.
const LEAST_GAIN: f64 = 0.01;

pub struct Settling {
    /// Rounds in a row without a gain, after which the search ends. `None` if it is to use its whole budget.
    patience: Option<usize>,
    idle_rounds: usize,
    /// At the last gain.
    cost: f64,
}

impl Settling {
    pub fn new(budget: &Budget, patience: usize) -> Self {
        Self { patience: budget.settles().then_some(patience), idle_rounds: 0, cost: f64::INFINITY }
    }

    /// Takes the least cost after a round, which is infinite while there is no solution.
    pub fn record(&mut self, cost: f64) {
        if cost < self.cost * (1.0 - LEAST_GAIN) {
            (self.cost, self.idle_rounds) = (cost, 0);
        } else {
            self.idle_rounds += 1;
        }
    }

    /// For a round that is too short to show that nothing more can be gained.
    pub fn record_short(&mut self, cost: f64) {
        (self.cost, self.idle_rounds) = (cost, 0);
    }

    pub fn has_settled(&self) -> bool {
        self.patience.is_some_and(|patience| self.idle_rounds >= patience)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn rounds_until_settled(settles: bool, costs: &[f64]) -> Option<usize> {
        let budget = Budget::new(Duration::from_secs(600), None, Default::default()).settling_if(settles);
        let mut settling = Settling::new(&budget, 2);
        costs.iter().position(|&cost| {
            settling.record(cost);
            settling.has_settled()
        })
    }

    #[test]
    fn slight_gains_count_once_they_add_up() {
        assert_eq!(rounds_until_settled(true, &[1000.0, 999.0, 998.0, 900.0]), Some(2));
        assert_eq!(rounds_until_settled(true, &[1000.0, 993.0, 986.0, 986.0, 986.0]), Some(4));
        assert_eq!(rounds_until_settled(false, &[1000.0; 9]), None);
    }
}
