//! Watches the bound rise, to tell when the rest of the gap cannot be closed in time.

/// Cores that may come as fast as the present one, since they come in bursts.
const BURST_CORES: u32 = 3;
const MOST_FORECAST_CORES: f64 = 40.0;
/// A gap of so many of the greatest rises was never seen to close.
const MOST_GREAT_RISES: f64 = 10.0;
/// Of the budget, before any proof is given up.
const LEAST_USED_SHARE: f64 = 0.1;
/// Keeps a bound that has not risen from dividing by 0.
const LEAST_RISE: f64 = 1e-9;

#[derive(Default)]
pub struct ProofForecast {
    bound: f64,
    last_rise: f64,
    /// But for the first, which is the bound without any core.
    greatest_rise: f64,
    /// The share of the budget that was used by the last rise.
    risen_at: f64,
}

impl ProofForecast {
    /// Takes each core to need twice as long as the one before. `used` is a share of the budget.
    pub fn is_hopeless(&mut self, used: f64, bound: f64, cost_limit: f64) -> bool {
        if bound > self.bound {
            let last_rise = bound - self.bound;
            let greatest_rise = if self.bound > 0.0 { self.greatest_rise.max(last_rise) } else { 0.0 };
            *self = Self { bound, last_rise, greatest_rise, risen_at: used };
        }
        let cores_left = ((cost_limit - bound) / self.last_rise.max(LEAST_RISE)).min(MOST_FORECAST_CORES);
        let growth = (1u64 << (cores_left.max(0.0) as u32).saturating_sub(BURST_CORES)) as f64;
        let is_too_wide = self.greatest_rise > 0.0 && cost_limit - bound > MOST_GREAT_RISES * self.greatest_rise;
        cost_limit.is_finite() && used > LEAST_USED_SHARE && (is_too_wide || (used - self.risen_at) * growth > 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stalled_proof_is_given_up_only_if_the_gap_is_wide_and_a_placement_known() {
        let is_hopeless_below = |cost_limit: f64| {
            let mut forecast = ProofForecast::default();
            assert!(!forecast.is_hopeless(0.01, 50.0, cost_limit));
            assert!(!forecast.is_hopeless(0.02, 52.0, cost_limit));
            forecast.is_hopeless(0.3, 52.0, cost_limit)
        };
        assert!(is_hopeless_below(90.0));
        assert!(!is_hopeless_below(56.0));
        assert!(!is_hopeless_below(f64::INFINITY));
    }

    #[test]
    fn a_very_wide_gap_is_given_up_although_the_bound_still_rises() {
        let is_hopeless_below = |cost_limit: f64| {
            let mut forecast = ProofForecast::default();
            (1..=20).any(|core| forecast.is_hopeless(f64::from(core) / 100.0, f64::from(50 + 4 * core), cost_limit))
        };
        assert!(is_hopeless_below(200.0));
        assert!(!is_hopeless_below(132.0));
    }
}
