//! A solve while it runs: its lease is renewed, its progress told, and its best drawing made for whoever asks.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::{Notify, watch};

use super::error::Error;
use super::job::{Progress, Sketch, SolveId};
use super::spawn::blocking;
use super::state::{Jobs, POLL};
use super::store::{Lease, Signal, within};
use crate::engine::Draft;
use crate::solver::Host;
use crate::solver::budget::Stop;

/// Progress is written at most this often.
const NEWS: Duration = Duration::from_millis(100);
/// A worker that takes longer to draw a draft is taken for dead.
const DRAFT_PATIENCE: Duration = Duration::from_secs(5);

/// A renewal on a connection that has gone silent is given up while the lease still holds.
const RENEWAL_PATIENCE: Duration = Duration::from_secs(3);

pub struct Run {
    pub stop: Stop,
    pub host: Host,
    started: Instant,
    /// Of the graph that the drafts are of.
    pub graph_hash: OnceLock<String>,
    draft: Mutex<Option<Draft>>,
    has_news: Notify,
}

impl Run {
    pub fn new(host: &Host) -> Self {
        let (stop, graph_hash, draft, has_news) = Default::default();
        Self { stop, host: host.for_one_run(), started: Instant::now(), graph_hash, draft, has_news }
    }

    pub fn improve(&self, draft: Draft) {
        *self.draft.lock().unwrap_or_else(PoisonError::into_inner) = Some(draft);
        self.has_news.notify_one();
    }

    fn draft(&self) -> Option<Draft> {
        self.draft.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The store adds the time.
    fn progress(&self) -> Progress {
        let (objective, lower_bound) = self.draft().map(|draft| (draft.objective(), draft.lower_bound())).unzip();
        Progress { elapsed_ms: 0, objective, lower_bound }
    }

    fn sketch(&self) -> Option<String> {
        let drawing = self.draft()?.draw(self.started.elapsed()).ok()?;
        let (graph_hash, is_impaired) = (self.graph_hash.get()?.clone(), self.host.has_lost_a_solver());
        serde_json::to_string(&Sketch { graph_hash, drawing, is_impaired }).ok()
    }
}

impl Jobs {
    /// Returns once the lease is lost or no job waits any more.
    pub(super) async fn attend(&self, lease: &Lease, run: &Arc<Run>) {
        let (due, mut dues) = watch::channel(None);
        let renew = async {
            let (mut signals, mine) = (self.store.signals(), Signal::Solve(lease.solve));
            loop {
                // Most solves are over before anybody could look at their progress.
                let news = async { tokio::join!(run.has_news.notified(), tokio::time::sleep(NEWS)) };
                tokio::select! {
                    _ = news => {}
                    () = signals.until(&mine, self.settings.beat().min(POLL)) => {}
                }
                match within(RENEWAL_PATIENCE, self.store.renew(lease, &run.progress())).await {
                    Ok(Some(number)) => _ = due.send_if_modified(|last| std::mem::replace(last, number) != number),
                    Ok(None) => return,
                    Err(error) => Error::from(error).log(),
                }
            }
        };
        // Drawing can take seconds, and must not hold up the renewals.
        let draw = async {
            while dues.changed().await.is_ok() {
                let (Some(number), run) = (*dues.borrow_and_update(), run.clone()) else { continue };
                let sketch = blocking(move || run.sketch()).await.unwrap_or_default();
                self.store
                    .give_draft(lease, number, sketch.as_deref())
                    .await
                    .unwrap_or_else(|error| Error::from(error).log());
            }
        };
        tokio::select! {
            () = renew => {}
            () = draw => {}
        }
    }

    /// Asks whichever process runs the solve for its best drawing so far.
    pub(super) async fn sketch_of(&self, solve: SolveId, job: &str) -> Result<Option<Sketch>, Error> {
        let (mut signals, asked) = (self.store.signals(), Instant::now());
        let Some(number) = self.store.want_draft(solve).await? else { return Ok(None) };
        while asked.elapsed() < DRAFT_PATIENCE {
            if let Some(answer) = self.store.draft(solve, number).await? {
                return Ok(answer);
            }
            signals.until(&Signal::Solve(solve), NEWS).await;
        }
        tracing::warn!(job, "the worker gave no draft in time");
        Ok(self.store.draft(solve, 0).await?.flatten())
    }
}
