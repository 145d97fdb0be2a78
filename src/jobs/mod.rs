//! A job's life: accepted, queued, solved or served from the cache, stopped or cancelled.

mod admission;
mod cache;
mod control;
mod error;
mod job;
mod key;
mod measures;
mod memo;
mod quick;
mod running;
mod settings;
mod solving;
mod spawn;
mod state;
mod store;
mod tenant;
mod upkeep;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Semaphore, watch};

use crate::solver::Host;
pub use admission::Admission;
pub use error::Error;
pub use job::{Job, JobError, Progress, Status};
use memo::Memo;
pub use settings::{JobSettings, parse_time};
pub use spawn::{blocking, blocking_if_large};
pub use state::{Jobs, Phase};
pub use store::Store;
pub use tenant::{ApiKey, Tenant, TenantLimits};

impl Jobs {
    /// Starts the upkeep. Nothing is solved until [`Self::work`] runs.
    pub async fn start(store: Store, settings: JobSettings, workers: usize, host: Host) -> Arc<Self> {
        measures::describe();
        if !store.is_shared() {
            // Whoever holds a lease is this process's dead predecessor.
            store.reap(Duration::ZERO).await.map(drop).unwrap_or_else(|error| Error::from(error).log());
        }
        let (phase, side_work) = (watch::Sender::new(Phase::Serving), Semaphore::new(host.cores()));
        let idle_workers = Arc::new(Semaphore::new(workers.min(Semaphore::MAX_PERMITS)));
        let jobs = Arc::new(Self { store, settings, phase, idle_workers, host, memo: Memo::new(), side_work });
        let (forgetful, signals) = (jobs.clone(), jobs.store.signals());
        tokio::spawn(async move { forgetful.memo.forget_when_bettered(signals).await });
        tokio::spawn(jobs.clone().reap());
        tokio::spawn(jobs.clone().sweep());
        jobs
    }
}
