//! A job's life: accepted, queued, solved or served from the cache, stopped or cancelled.

mod cache;
mod job;
mod store;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Notify, Semaphore, broadcast};

use crate::engine::{self, Context};
use crate::formats::Source;
use crate::graph::Task;
use crate::graph::drawing::Drawing;
use crate::graph::fault::Refusal;
use crate::graph::layout::StoppedBy;
use crate::graph::options::Options;
use crate::solver::Host;
use crate::solver::budget::Stop;
use cache::Key;
pub use job::{Ending, Job, JobError, Progress, Status};
use store::Store;
use worker::Runs;

/// Jobs that may be queued or running at once.
pub const MOST_OPEN_JOBS: i64 = 10_000;
/// The search that a job gets when it is stopped before any worker has a placement for it.
const TOKEN_SEARCH: Duration = Duration::from_millis(30);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("the queue is at its limit of {MOST_OPEN_JOBS} jobs")]
    QueueFull,
    #[error("there is no such job")]
    NoSuchJob,
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("a computation panicked")]
    Panicked,
}

pub struct Jobs {
    store: Store,
    host: Host,
    runs: Runs,
    queued: Notify,
    /// The ids of jobs as they end.
    endings: broadcast::Sender<String>,
    /// Drawing for impatient clients happens beside the workers, but only so much at once.
    side_work: Semaphore,
}

/// A request that was read, with the answer if the cache has it.
pub enum Admission {
    Answered(Job),
    Unanswered(Source, Key),
}

/// Runs CPU work off the threads that answer requests.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Error::Panicked)
}

impl Jobs {
    /// Opens the database, queues again every job that had not ended, and starts the workers.
    pub async fn start(database: &str, workers: usize, host: Host) -> Result<Arc<Self>, Error> {
        let jobs = Arc::new(Self {
            store: Store::open(database).await?,
            host,
            runs: Runs::default(),
            queued: Notify::new(),
            endings: broadcast::channel(1024).0,
            side_work: Semaphore::new(workers.max(1)),
        });
        // Hashes are made anew, since this may be another version of the engine.
        for id in jobs.store.reset_queue().await? {
            if let Some(task) = jobs.task_or_fail(&id).await? {
                jobs.store.requeue(&id, &Key::of(&task)).await?;
            }
        }
        (0..workers).for_each(|_| drop(tokio::spawn(jobs.clone().work())));
        Ok(jobs)
    }

    /// Checks a request and looks it up in the cache. Nothing is stored.
    pub async fn admit(&self, source: Source) -> Result<Admission, Error> {
        let read = move || source.read().map(|task| (Key::of(&task), task, source));
        let (key, task, source) = blocking(read).await??;
        Ok(match cache::look_up(&self.store, &key).await?.filter(|entry| entry.suffices) {
            Some(entry) => Admission::Answered(
                blocking(move || Job::new().ended(Ending::drawn(&task, &entry.drawing, true))).await?,
            ),
            None => Admission::Unanswered(source, key),
        })
    }

    /// Once this returns, the job is in the database.
    pub async fn accept(self: &Arc<Self>, admission: Admission) -> Result<Job, Error> {
        let jobs = self.clone();
        detached(async move {
            match admission {
                Admission::Answered(job) => Ok(jobs.store.insert_ended(&job).await.map(|()| job)?),
                Admission::Unanswered(source, key) => {
                    let job = Job::new();
                    let (solve, status) =
                        jobs.store.enqueue(&job, &source, &key, MOST_OPEN_JOBS).await?.ok_or(Error::QueueFull)?;
                    jobs.queued.notify_one();
                    tracing::debug!(job = job.id, solve, "queued");
                    Ok(Job { solve: Some(solve), status, ..job })
                }
            }
        })
        .await
    }

    pub async fn get(&self, id: &str) -> Result<Job, Error> {
        let mut job = self.store.job(id).await?.ok_or(Error::NoSuchJob)?;
        if let Some(run) = job.solve.and_then(|solve| self.runs.get(solve)) {
            job.progress = run.progress();
        }
        Ok(job)
    }

    /// The job as soon as it has ended, or as it is once `patience` runs out.
    pub async fn wait(&self, id: &str, patience: Duration) -> Result<Job, Error> {
        let (mut endings, deadline) = (self.endings.subscribe(), tokio::time::Instant::now() + patience);
        loop {
            let job = self.get(id).await?;
            if job.has_ended() || tokio::time::Instant::now() >= deadline {
                return Ok(job);
            }
            // An error means that some endings were missed, and this job's may be among them.
            let mine = async { while endings.recv().await.is_ok_and(|ended| ended != id) {} };
            let _ = tokio::time::timeout_at(deadline, mine).await;
        }
    }

    /// How a running job would end if it were stopped now.
    pub async fn best_so_far(&self, job: &Job) -> Result<Option<Ending>, Error> {
        let Some((task, drawing)) = self.draw_draft(job).await? else { return Ok(None) };
        blocking(move || Some(Ending::drawn(&task, &drawing, false))).await
    }

    /// Ends the job with the best layout so far. Other jobs that share its solve go on.
    pub async fn stop(self: &Arc<Self>, id: &str) -> Result<Job, Error> {
        let job = self.get(id).await?;
        let ending = match self.draw_draft(&job).await {
            Ok(Some((task, drawing))) => {
                cache::keep(&self.store, &Key::of(&task), &drawing).await?;
                Some(blocking(move || Ending::drawn(&task, &drawing, false)).await?)
            }
            Ok(None) => self.draw_at_once(id).await?,
            Err(error) => Some(Ending::failed(error.into_job_error()?)),
        };
        match ending {
            Some(ending) => self.conclude(id, ending).await,
            None => self.get(id).await,
        }
    }

    /// A job that has ended stays as it is. Other jobs that share the solve go on.
    pub async fn cancel(self: &Arc<Self>, id: &str) -> Result<Job, Error> {
        self.conclude(id, Ending::cancelled()).await
    }

    /// Cancels and deletes a job whose id nobody was told.
    pub async fn discard(&self, id: &str) -> Result<(), Error> {
        self.end(id, &Ending::cancelled()).await?;
        Ok(self.store.forget(id).await?)
    }

    async fn conclude(self: &Arc<Self>, id: &str, ending: Ending) -> Result<Job, Error> {
        let (jobs, owned_id) = (self.clone(), id.to_owned());
        detached(async move { jobs.end(&owned_id, &ending).await }).await?;
        self.get(id).await
    }

    async fn end(&self, id: &str, ending: &Ending) -> Result<(), Error> {
        let release = self.store.end(id, ending).await?;
        if let Some(run) = release.abandoned.and_then(|solve| self.runs.get(solve)) {
            run.stop.raise();
        }
        // Sending fails only when nobody waits.
        let _ = self.endings.send(id.to_owned());
        Ok(())
    }

    /// `None` once the job has ended.
    async fn task_of(&self, id: &str) -> Result<Option<Task>, Error> {
        let Some(source) = self.store.request(id).await? else { return Ok(None) };
        Ok(Some(blocking(move || source.read()).await??))
    }

    async fn draw_draft(&self, job: &Job) -> Result<Option<(Task, Drawing)>, Error> {
        let Some(run) = job.solve.and_then(|solve| self.runs.get(solve)) else { return Ok(None) };
        let _turn = self.side_work.acquire().await;
        let (Some(draft), Some(task)) = (run.draft(), self.task_of(&job.id).await?) else { return Ok(None) };
        let draw = move || match draft.draw(run.elapsed()) {
            Ok(drawing) => Ok(Some((task, drawing))),
            Err(failure) => Err(failure.refusal(&task).into()),
        };
        blocking(draw).await?
    }

    /// `None` if the job has ended.
    async fn draw_at_once(&self, id: &str) -> Result<Option<Ending>, Error> {
        let Some(task) = self.task_of(id).await? else { return Ok(None) };
        let (host, _turn) = (self.host.clone(), self.side_work.acquire().await);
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
    tokio::spawn(work).await.map_err(|_| Error::Panicked)?
}
