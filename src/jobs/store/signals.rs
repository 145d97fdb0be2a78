//! How processes tell each other to look at the database.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::sync::broadcast;

use crate::jobs::job::SolveId;

/// Tells whoever waits, in any process, to look again. Signals can be lost, so those who wait also poll.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Signal {
    Queued,
    Ended(String),
    /// It is gone, or a draft of it is wanted or given.
    Solve(SolveId),
    /// A cached drawing was replaced.
    Bettered,
}

pub struct Signals(pub(super) broadcast::Receiver<Signal>);

impl Signals {
    /// Returns when `wanted` comes or may have been missed, and after `patience` at the latest.
    pub async fn until(&mut self, wanted: &Signal, patience: Duration) {
        let heard = async { while self.0.recv().await.is_ok_and(|signal| signal != *wanted) {} };
        let _ = tokio::time::timeout(patience, heard).await;
        // The caller's next look covers all that has come until now.
        self.0 = self.0.resubscribe();
    }
}
