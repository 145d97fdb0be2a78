//! What the jobs of one process share.

use std::sync::Arc;
use std::time::Duration;

use metrics::gauge;
use tokio::sync::{Semaphore, watch};

use super::error::Error;
use super::measures;
use super::memo::Memo;
use super::settings::JobSettings;
use super::store::Store;
use crate::solver::Host;

/// How often to look when no signal comes, or to try a database that failed.
pub const POLL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Serving,
    /// Nothing new is started.
    Draining,
    /// Running solves are handed back, and nobody waits any longer.
    Closing,
}

pub struct Jobs {
    pub store: Store,
    pub settings: JobSettings,
    pub phase: watch::Sender<Phase>,
    pub(super) idle_workers: Arc<Semaphore>,
    pub(super) host: Host,
    pub(super) memo: Memo,
    /// Drawing for impatient clients happens beside the workers, but only so much at once.
    pub(super) side_work: Semaphore,
}

impl Jobs {
    pub async fn reaches(&self, phase: Phase) {
        let _ = self.phase.subscribe().wait_for(|&now| now >= phase).await;
    }

    pub fn is_closing(&self) -> bool {
        *self.phase.borrow() == Phase::Closing
    }

    /// Fails if the database does not answer.
    pub async fn measure_queue(&self) -> Result<(), Error> {
        let (queued, running) = self.store.depth().await?;
        gauge!(measures::QUEUE_DEPTH).set(queued as f64);
        gauge!(measures::RUNNING).set(running as f64);
        Ok(())
    }
}
