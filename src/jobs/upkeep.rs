//! What every process does now and then: it takes leases from dead workers, and deletes what is old.

use std::sync::Arc;
use std::time::Duration;

use metrics::counter;

use super::error::Error;
use super::measures;
use super::state::Jobs;

/// After an outage, live workers get this many beats to renew their leases before any is taken.
const GRACE_BEATS: u32 = 3;
const LONGEST_BETWEEN_SWEEPS: Duration = Duration::from_secs(60);

impl Jobs {
    pub(super) async fn reap(self: Arc<Self>) {
        let mut calm_beats = 0;
        loop {
            tokio::time::sleep(self.settings.beat()).await;
            let reaped = match calm_beats {
                GRACE_BEATS.. => self.store.reap(self.settings.lease).await,
                _ => self.store.depth().await.map(|_| 0),
            };
            calm_beats = if reaped.is_ok() { GRACE_BEATS.min(calm_beats + 1) } else { 0 };
            match reaped {
                Ok(0) => {}
                Ok(solves) => {
                    counter!(measures::LEASES_EXPIRED).increment(solves);
                    tracing::warn!(solves, "a worker's lease ran out, so its work is queued again");
                }
                Err(error) => Error::from(error).log(),
            }
        }
    }

    pub(super) async fn sweep(self: Arc<Self>) {
        loop {
            let expired = self.store.expire_jobs(self.settings.keep_jobs).await;
            if let Err(error) = expired.and(self.store.trim_cache(self.settings.max_cache_bytes).await) {
                Error::from(error).log();
            }
            tokio::time::sleep(self.settings.keep_jobs.min(LONGEST_BETWEEN_SWEEPS)).await;
        }
    }
}
