//! A job's life: accepted, queued, solved or served from the cache, stopped or cancelled.

mod admission;
mod cache;
mod job;
mod measures;
mod memo;
mod running;
mod settings;
mod store;
mod tenant;
mod upkeep;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use metrics::{counter, gauge};
use tokio::sync::{Semaphore, watch};
use tokio::time::Instant;

use crate::engine::{self, Context};
use crate::graph::Task;
use crate::graph::drawing::Drawing;
use crate::graph::fault::Refusal;
use crate::graph::layout::StoppedBy;
use crate::graph::limits::Limits;
use crate::graph::options::Options;
use crate::solver::Host;
use crate::solver::budget::Stop;
pub use admission::Admission;
use cache::Key;
pub use job::{Ending, Job, JobError, Progress, Status};
use memo::Memo;
pub use settings::{Settings, parse_time};
pub use store::Store;
use store::{Lease, Signal};
pub use tenant::{ApiKey, Tenant, TenantLimits};

/// How often to look when no signal comes, or to try a database that failed.
const POLL: Duration = Duration::from_millis(500);
/// The search that a job gets when it is stopped before any worker has a placement for it.
const TOKEN_SEARCH: Duration = Duration::from_millis(30);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("the queue is at its limit of {0} jobs (--max-queued)")]
    QueueFull(i64),
    #[error("this tenant is at its limit of {0} jobs that are queued or running (--max-queued)")]
    TenantFull(i64),
    #[error("there is no such job")]
    NoSuchJob,
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("a computation panicked")]
    Panicked,
}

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
    pub settings: Settings,
    pub phase: watch::Sender<Phase>,
    workers: usize,
    host: Host,
    memo: Memo,
    /// Drawing for impatient clients happens beside the workers, but only so much at once.
    side_work: Semaphore,
}

/// Runs CPU work off the threads that answer requests.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Error::Panicked)
}

/// For one pass over `bytes`: a short one takes less than the change of thread.
pub async fn blocking_if_large<T: Send + 'static>(
    bytes: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Error> {
    if bytes <= 64 << 10 { Ok(work()) } else { blocking(work).await }
}

impl Jobs {
    /// Starts the upkeep. Nothing is solved until [`Self::work`] runs.
    pub async fn start(store: Store, settings: Settings, workers: usize, host: Host) -> Arc<Self> {
        measures::describe();
        if !store.is_shared() {
            // Whoever holds a lease is this process's dead predecessor.
            store.reap(Duration::ZERO).await.map(drop).unwrap_or_else(|error| Error::from(error).log());
        }
        let (phase, side_work) = (watch::Sender::new(Phase::Serving), Semaphore::new(host.cores()));
        let jobs = Arc::new(Self { store, settings, phase, workers, host, memo: Memo::new(), side_work });
        let (forgetful, signals) = (jobs.clone(), jobs.store.signals());
        tokio::spawn(async move { forgetful.memo.forget_when_bettered(signals).await });
        tokio::spawn(jobs.clone().reap());
        tokio::spawn(jobs.clone().sweep());
        jobs
    }

    pub async fn reaches(&self, phase: Phase) {
        let _ = self.phase.subscribe().wait_for(|&now| now >= phase).await;
    }

    /// Fails if the database does not answer.
    pub async fn measure_queue(&self) -> Result<(), Error> {
        let (queued, running) = self.store.depth().await?;
        gauge!(measures::QUEUE_DEPTH).set(queued as f64);
        gauge!(measures::RUNNING).set(running as f64);
        Ok(())
    }

    pub async fn get(&self, tenant: &Tenant, id: &str) -> Result<Job, Error> {
        self.store.job(&tenant.name, id).await?.ok_or(Error::NoSuchJob)
    }

    /// The job as soon as it has ended, or as it is once `patience` runs out or the service closes.
    pub async fn wait(&self, tenant: &Tenant, id: &str, patience: Duration) -> Result<Job, Error> {
        let (mut signals, deadline) = (self.store.signals(), Instant::now() + patience);
        let ended = Signal::Ended(id.to_owned());
        loop {
            let (job, left) = (self.get(tenant, id).await?, deadline.saturating_duration_since(Instant::now()));
            if job.has_ended() || left.is_zero() || self.is_closing() {
                return Ok(job);
            }
            signals.until(&ended, left.min(POLL)).await;
        }
    }

    pub fn is_closing(&self) -> bool {
        *self.phase.borrow() == Phase::Closing
    }

    /// How a running job would end if it were stopped now.
    pub async fn best_so_far(&self, tenant: &Tenant, job: &Job) -> Result<Option<Ending>, Error> {
        let Some((_, task, drawing)) = self.draft_of(tenant, job).await? else { return Ok(None) };
        blocking(move || Some(Ending::drawn(&task, &drawing, false))).await
    }

    /// Ends the job with the best layout so far. Other jobs that share its solve go on.
    pub async fn stop(self: &Arc<Self>, tenant: &Tenant, id: &str) -> Result<Job, Error> {
        let job = self.get(tenant, id).await?;
        let ending = match self.draft_of(tenant, &job).await? {
            Some((key, task, drawing)) => {
                cache::keep(&self.store, &key, &drawing).await?;
                Some(blocking(move || Ending::drawn(&task, &drawing, false)).await?)
            }
            None => self.draw_at_once(tenant, id).await?,
        };
        match ending {
            Some(ending) => self.conclude(tenant, id, ending).await,
            None => self.get(tenant, id).await,
        }
    }

    /// A job that has ended stays as it is. Other jobs that share the solve go on.
    pub async fn cancel(self: &Arc<Self>, tenant: &Tenant, id: &str) -> Result<Job, Error> {
        self.get(tenant, id).await?;
        self.conclude(tenant, id, Ending::cancelled()).await
    }

    /// Cancels and deletes a job whose id nobody was told.
    pub async fn discard(&self, id: &str) -> Result<(), Error> {
        self.end(id, &Ending::cancelled(), None).await?;
        Ok(self.store.forget(id).await?)
    }

    async fn conclude(self: &Arc<Self>, tenant: &Tenant, id: &str, ending: Ending) -> Result<Job, Error> {
        let (jobs, owned_id) = (self.clone(), id.to_owned());
        detached(async move { jobs.end(&owned_id, &ending, None).await }).await?;
        self.get(tenant, id).await
    }

    async fn end(&self, id: &str, ending: &Ending, lease: Option<&Lease>) -> Result<(), Error> {
        if self.store.end(id, ending, lease).await? {
            tracing::info!(job = id, status = ?ending.status, "ended");
        }
        Ok(())
    }

    /// `None` once the job has ended. What was accepted is read again whatever this process's own limits are.
    async fn task_of(&self, tenant: &str, id: &str) -> Result<Option<(Key, Arc<Task>)>, Error> {
        let Some((source, time_limit)) = self.store.request(id).await? else { return Ok(None) };
        let tenant = tenant.to_owned();
        let read = move || {
            let mut task = source.read(&Limits::HIGHEST)?;
            task.options.time_limit = time_limit.unwrap_or(task.options.time_limit);
            Ok(Some((Key::of(&tenant, &task), Arc::new(task))))
        };
        blocking(read).await?
    }

    async fn draft_of(&self, tenant: &Tenant, job: &Job) -> Result<Option<(Key, Arc<Task>, Drawing)>, Error> {
        let Some(solve) = job.solve else { return Ok(None) };
        let Some(sketch) = self.sketch_of(solve, &job.id).await? else { return Ok(None) };
        let task = self.task_of(&tenant.name, &job.id).await?.filter(|(key, _)| key.graph_hash == sketch.graph_hash);
        Ok(task.map(|(key, task)| (key, task, sketch.drawing)))
    }

    /// `None` if the job has ended.
    async fn draw_at_once(&self, tenant: &Tenant, id: &str) -> Result<Option<Ending>, Error> {
        let (host, _turn) = (self.host.clone(), self.side_work.acquire().await);
        let Some((_, task)) = self.task_of(&tenant.name, id).await? else { return Ok(None) };
        let draw = move || {
            let options = Options { time_limit: task.options.time_limit.min(TOKEN_SEARCH), ..task.options };
            let context = Context { host: &host, stop: Stop::default(), earlier: None, progress: &|_| {} };
            match engine::lay_out(&task.graph, &options, &context) {
                Ok(mut drawing) => {
                    if drawing.solve.stopped_by == StoppedBy::Time {
                        drawing.solve.stopped_by = StoppedBy::Client;
                    }
                    Ending::drawn(&task, &drawing, false)
                }
                Err(failure) => Ending::failed(JobError::Refused(failure.refusal(&task))),
            }
        };
        blocking(draw).await.map(Some)
    }
}

impl Error {
    /// For an error of the service, which names nothing that a user sent.
    pub fn log(&self) {
        counter!(measures::DATABASE_ERRORS).increment(matches!(self, Self::Database(_)).into());
        tracing::error!(error = %self, "a step failed");
    }

    /// What to tell the job's owner, if the error is the job's and not the service's.
    fn into_job_error(self) -> Result<JobError, Self> {
        match self {
            Self::Refused(refusal) => Ok(JobError::Refused(refusal)),
            Self::Panicked => Ok(JobError::Crashed),
            other => Err(other),
        }
    }
}

/// Runs to its end even if the client hangs up, so that a commit is never left without its signal.
async fn detached<T: Send + 'static>(
    work: impl Future<Output = Result<T, Error>> + Send + 'static,
) -> Result<T, Error> {
    tokio::spawn(tracing::Instrument::in_current_span(work)).await.map_err(|_| Error::Panicked)?
}
