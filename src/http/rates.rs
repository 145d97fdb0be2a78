//! The tenants' limits on requests a second, for all API processes together.
//!
//! Each process limits by itself, to its share. Twice a second it tells the others how many requests it has had, and
//! learns theirs. So a limit follows a shift of traffic within about a second, and no request waits for the database.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use moka::sync::Cache;

use super::problem::Problem;
use crate::jobs::{self, Jobs, Tenant};

const BETWEEN_EXCHANGES: Duration = Duration::from_millis(500);
/// A process that has said nothing for so long has had no requests.
const NEWS_LIFETIME: Duration = Duration::from_millis(1_500);
/// The limiter's units in a request. With half of the rate for its share, a process charges twice as many.
const UNITS: u32 = 100;

pub struct Rates {
    /// By tenant and rate, so that a new rate starts afresh.
    meters: Cache<(String, NonZeroU32), Arc<Meter>>,
}

struct Meter {
    limiter: DefaultDirectRateLimiter,
    /// Of a request, in units.
    price: AtomicU32,
    /// Since the last exchange, refused ones too.
    requests: AtomicU32,
}

impl Default for Rates {
    fn default() -> Self {
        Self { meters: Cache::builder().time_to_idle(Duration::from_secs(60)).build() }
    }
}

impl Rates {
    pub fn count_request(&self, tenant: &Tenant) -> Result<(), Problem> {
        let Some(rate) = tenant.limits.most_rate.and_then(|rate| NonZeroU32::new(rate as u32)) else { return Ok(()) };
        let meter = self.meters.get_with((tenant.name.clone(), rate), || Meter::new(rate).into());
        if meter.admits() {
            return Ok(());
        }
        Err(Problem::busy(format!("this tenant is over its limit of {rate} requests a second (--max-rate)")))
    }

    /// Runs for ever. While the database is away, the shares stay as they are.
    pub async fn share(self: Arc<Self>, jobs: Arc<Jobs>) {
        let process = uuid::Uuid::new_v4().to_string();
        let mut last = Instant::now();
        loop {
            tokio::time::sleep(BETWEEN_EXCHANGES).await;
            let seconds = std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64();
            let mut own: HashMap<String, f64> = HashMap::default();
            for (key, meter) in &self.meters {
                *own.entry(key.0.clone()).or_default() += f64::from(meter.requests.swap(0, Relaxed)) / seconds;
            }
            if own.is_empty() {
                continue;
            }
            match jobs.store.exchange_rates(&process, &Vec::from_iter(own.clone()), NEWS_LIFETIME).await {
                Ok(others) => self.set_shares(&own, &HashMap::from_iter(others)),
                Err(error) => jobs::Error::from(error).log(),
            }
        }
    }

    /// Both are in requests a second, by tenant.
    fn set_shares(&self, own: &HashMap<String, f64>, others: &HashMap<String, f64>) {
        for (key, meter) in &self.meters {
            let [own, others] = [own, others].map(|requests| requests.get(&key.0).copied().unwrap_or(0.0));
            let rate = f64::from(key.1.get());
            meter.price.store((f64::from(UNITS) * rate / allowance(rate, own, others)).round() as u32, Relaxed);
        }
    }
}

/// What the others leave of the rate, or else a part in proportion. It is one request a second at least.
fn allowance(rate: f64, own: f64, others: f64) -> f64 {
    (rate - others).max(rate * own / (own + others).max(1.0)).max(1.0)
}

impl Meter {
    fn new(rate: NonZeroU32) -> Self {
        let units = rate.saturating_mul(const { NonZeroU32::new(UNITS).unwrap() });
        Self { limiter: RateLimiter::direct(Quota::per_second(units)), price: UNITS.into(), requests: 0.into() }
    }

    fn admits(&self) -> bool {
        self.requests.fetch_add(1, Relaxed);
        let price = NonZeroU32::new(self.price.load(Relaxed)).unwrap_or(NonZeroU32::MIN);
        matches!(self.limiter.check_n(price), Ok(Ok(())))
    }
}
