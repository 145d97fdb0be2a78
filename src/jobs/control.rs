//! What a job's owner can do: look at it, wait for it, stop it or cancel it.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::Instant;

use super::cache;
use super::error::Error;
use super::job::{Ending, Job, JobError, Sketch};
use super::key::Key;
use super::spawn::{blocking, detached};
use super::state::{Jobs, POLL};
use super::store::{Lease, Signal};
use super::tenant::Tenant;
use crate::engine::{self, Context};
use crate::graph::Task;

use crate::graph::layout::StoppedBy;
use crate::graph::limits::Limits;
use crate::graph::options::Options;
use crate::solver::budget::Stop;

/// The search that a job gets when it is stopped before any worker has a placement for it.
const TOKEN_SEARCH: Duration = Duration::from_millis(30);

impl Jobs {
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

    /// How a running job would end if it were stopped now.
    pub async fn best_so_far(&self, tenant: &Tenant, job: &Job) -> Result<Option<Ending>, Error> {
        let Some((_, task, Sketch { drawing, .. })) = self.draft_of(tenant, job).await? else { return Ok(None) };
        blocking(move || Some(Ending::drawn(&task, &drawing, false))).await
    }

    /// Ends the job with the best layout so far. Other jobs that share its solve go on.
    pub async fn stop(self: &Arc<Self>, tenant: &Tenant, id: &str) -> Result<Job, Error> {
        let job = self.get(tenant, id).await?;
        let ending = match self.draft_of(tenant, &job).await? {
            Some((key, task, Sketch { drawing, is_impaired, .. })) => {
                let (rows, ending) =
                    blocking(move || (cache::rows(&key, &drawing), Ending::drawn(&task, &drawing, false))).await?;
                if !is_impaired {
                    self.keep(&rows).await;
                }
                Some(ending)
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

    pub(super) async fn end(&self, id: &str, ending: &Ending, lease: Option<&Lease>) -> Result<(), Error> {
        if self.store.end(id, ending, lease).await? {
            tracing::info!(job = id, status = ?ending.status, "ended");
        }
        Ok(())
    }

    /// `None` once the job has ended. What was accepted is read again whatever this process's own limits are.
    pub(super) async fn task_of(&self, tenant: &str, id: &str) -> Result<Option<(Key, Arc<Task>)>, Error> {
        let Some((source, time_limit)) = self.store.request(id).await? else { return Ok(None) };
        let tenant = tenant.to_owned();
        let read = move || {
            let mut task = source.read(&Limits::HIGHEST)?;
            task.options.time_limit = time_limit.unwrap_or(task.options.time_limit);
            Ok(Some((Key::of(&tenant, &task), Arc::new(task))))
        };
        blocking(read).await?
    }

    async fn draft_of(&self, tenant: &Tenant, job: &Job) -> Result<Option<(Key, Arc<Task>, Sketch)>, Error> {
        let Some(solve) = job.solve else { return Ok(None) };
        let Some(sketch) = self.sketch_of(solve, &job.id).await? else { return Ok(None) };
        let task = self.task_of(&tenant.name, &job.id).await?.filter(|(key, _)| key.graph_hash == sketch.graph_hash);
        Ok(task.map(|(key, task)| (key, task, sketch)))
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
