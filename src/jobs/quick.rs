//! Solves a small graph while its caller waits, if a worker of this process is idle. The queue would take it at once
//! anyway, so this only spares it the queue's writes.

use std::sync::Arc;
use std::time::Duration;

use tracing::Instrument;

use super::admission::Admission;
use super::cache::CacheEntry;
use super::error::Error;
use super::key::Key;
use super::running::Run;
use super::state::{Jobs, Phase};
use super::tenant::Tenant;
use crate::graph::Task;
use crate::graph::options::{Algorithm, Compress};
use crate::solver::budget::Stop;

const MOST_ITEMS_AND_EDGES: usize = 500;

/// The caller has hung up.
struct StopWhenDropped(Stop);

impl Jobs {
    /// `None` if it is to be queued. The caller waits for up to `patience`.
    pub(super) async fn solve_at_once(
        self: &Arc<Self>,
        tenant: &Tenant,
        key: &Key,
        task: Task,
        entry: Option<CacheEntry>,
        patience: Duration,
    ) -> Result<Option<Admission>, Error> {
        let may_start = is_quick(&task) && task.options.time_limit < patience && *self.phase.borrow() == Phase::Serving;
        let Some(worker) = may_start.then(|| self.idle_workers.clone().try_acquire_owned().ok()).flatten() else {
            return Ok(None);
        };
        if !self.store.has_room(tenant, self.settings.max_queued).await? {
            return Ok(None);
        }
        let (jobs, key, task, run) = (self.clone(), key.clone(), Arc::new(task), Arc::new(Run::new(&self.host)));
        let _caller = StopWhenDropped(run.stop.clone());
        // In a task of its own, the worker is idle again only when the engine has ended.
        let solving = async move {
            let _worker = worker;
            let Some((verdict, rows)) = jobs.solve(&key, task.clone(), entry, &run).await? else { return Ok(None) };
            Ok(Some(Admission::Solved(verdict.in_words_of(task).await, rows)))
        };
        tokio::select! {
            solved = tokio::spawn(solving.in_current_span()) => solved.map_err(|_| Error::Panicked)?,
            () = self.reaches(Phase::Closing) => Ok(None),
        }
    }
}

/// It ends by itself, and soon.
fn is_quick(Task { graph, options, .. }: &Task) -> bool {
    (options.settles || matches!(options.algorithm, Algorithm::Route | Algorithm::Stress))
        && options.compress != Compress::Optimal
        && graph.item_count() + graph.edges.len() <= MOST_ITEMS_AND_EDGES
}

impl Drop for StopWhenDropped {
    fn drop(&mut self) {
        self.0.raise();
    }
}
