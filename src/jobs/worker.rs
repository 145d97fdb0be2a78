//! The workers: each holds a solve's lease, runs the engine on the blocking pool, and hands out the result.

use std::sync::Arc;

use metrics::histogram;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinSet;
use tracing::Instrument;

use super::cache;
use super::error::Error;
use super::job::{Ending, JobError};
use super::key::Key;
use super::measures;
use super::running::Run;
use super::solving::Verdict;
use super::state::{Jobs, POLL, Phase};
use super::store::{Lease, Signal};
use crate::graph::Task;

/// A solve that this many workers have died with is not tried again.
const MOST_DEATHS: i64 = 3;

impl Jobs {
    /// Runs solves until the service drains, and returns when each has ended or been handed back.
    pub async fn work(self: Arc<Self>) {
        let (mut signals, mut running) = (self.store.signals(), JoinSet::new());
        // A process holds one solve at a time that a worker has died with, so the guilty one takes no other with it.
        let suspects = Arc::new(Semaphore::new(1));
        while *self.phase.borrow() == Phase::Serving {
            let Some(worker) = self.next_idle_worker().await else { break };
            let suspect = suspects.clone().try_acquire_owned().ok();
            if let Ok(Some(lease)) = self.store.claim(suspect.is_some()).await.map_err(|error| Error::from(error).log())
            {
                let (jobs, suspect) = (self.clone(), suspect.filter(|_| lease.deaths > 0));
                running.spawn(async move {
                    jobs.hold(lease).await;
                    drop((worker, suspect));
                });
                while running.try_join_next().is_some() {}
                continue;
            }
            drop((worker, suspect));
            tokio::select! {
                () = signals.until(&Signal::Queued, POLL) => {}
                Some(_) = running.join_next() => {}
                () = self.reaches(Phase::Draining) => {}
            }
        }
        while running.join_next().await.is_some() {}
    }

    /// `None` once the service drains.
    async fn next_idle_worker(&self) -> Option<OwnedSemaphorePermit> {
        tokio::select! {
            biased;
            () = self.reaches(Phase::Draining) => None,
            worker = self.idle_workers.clone().acquire_owned() => worker.ok(),
        }
    }

    async fn hold(&self, lease: Lease) {
        histogram!(measures::QUEUE_WAIT).record(lease.waited);
        let run = Arc::new(Run::new(&self.host));
        let serve = async {
            loop {
                match persist(&run, || self.serve_jobs(&lease, &run)).await {
                    Ok(Some(true)) => {}
                    Ok(_) => return,
                    // If even that is refused, the lease runs out.
                    Err(error) => return drop(persist(&run, || self.fail_jobs(&lease, &error)).await),
                }
            }
        };
        let mut serve = std::pin::pin!(serve);
        let is_closing = tokio::select! {
            () = &mut serve => return,
            () = self.attend(&lease, &run) => false,
            () = self.reaches(Phase::Closing) => true,
        };
        // The engine is waited for, so that its core is free and its solver process gone.
        run.stop.raise();
        serve.await;
        if is_closing {
            self.store.hand_back(&lease).await.unwrap_or_else(|error| Error::from(error).log());
        }
    }

    async fn fail_jobs(&self, lease: &Lease, error: &JobError) -> Result<(), Error> {
        for id in self.store.jobs_of(lease).await? {
            self.end(&id, &Ending::failed(error.clone()), Some(lease)).await?;
        }
        Ok(())
    }

    /// Fails the job instead, if its ending can never be stored. Others that share the solve have endings of their own.
    async fn end_or_fail(&self, id: &str, ending: &Ending, lease: &Lease) -> Result<(), Error> {
        let Err(error) = self.end(id, ending, Some(lease)).await else { return Ok(()) };
        let error = error.into_job_error()?;
        tracing::error!(job = id, ?error, "its result cannot be stored");
        self.end(id, &Ending::failed(error), Some(lease)).await
    }

    /// Solves for the oldest job, and ends every job that the result serves. Returns whether to look for more:
    /// one may join at the last moment, or have been queued by a version that took it for the same graph.
    async fn serve_jobs(&self, lease: &Lease, run: &Arc<Run>) -> Result<bool, Error> {
        let Some(first) = self.store.jobs_of(lease).await?.into_iter().next() else { return Ok(false) };
        if lease.deaths >= MOST_DEATHS {
            // Reading the request may be what kills.
            return self
                .end(&first, &Ending::failed(JobError::KilledWorkers(lease.deaths)), Some(lease))
                .await
                .map(|()| true);
        }
        let Some((key, task)) = self.task_or_fail(&first, lease).await? else { return Ok(true) };
        let span = tracing::info_span!("solve", job = first);
        let Some(verdict) = self.verdict_for(&key, task.clone(), run).instrument(span).await? else { return Ok(false) };
        let hand_out = || async {
            self.end_or_fail(&first, &verdict.in_words_of(task.clone()).await, lease).await?;
            let others = self.store.jobs_of(lease).await?;
            for id in &others {
                if let Some((_, task)) = self.task_or_fail(id, lease).await?.filter(|(own, _)| *own == key) {
                    self.end_or_fail(id, &verdict.in_words_of(task).await, lease).await?;
                }
            }
            Ok(!others.is_empty())
        };
        match persist(run, hand_out).await {
            Ok(more) => Ok(more.unwrap_or(false)),
            Err(error) => self.fail_jobs(lease, &error).await.map(|()| false),
        }
    }

    /// From the cache, or else into it. `None` if it was stopped.
    async fn verdict_for(&self, key: &Key, task: Arc<Task>, run: &Arc<Run>) -> Result<Option<Verdict>, Error> {
        let entry = match cache::look_up(&self.store, key).await? {
            Some(entry) if entry.suffices => {
                return Ok(Some(Verdict::Drawn { drawing: entry.drawing.into(), cached: true }));
            }
            entry => entry,
        };
        let Some((verdict, rows)) = self.solve(key, task, entry, run).await? else { return Ok(None) };
        // A drawing that cannot be cached still ends its jobs.
        let _ = persist(run, || async { Ok(self.store.cache(&rows).await?) }).await;
        Ok(Some(verdict))
    }

    /// `None` if the job has ended, which it has if its request can no longer be read.
    async fn task_or_fail(&self, id: &str, lease: &Lease) -> Result<Option<(Key, Arc<Task>)>, Error> {
        match self.task_of(&lease.tenant, id).await {
            Ok(task) => Ok(task),
            Err(error) => self.end(id, &Ending::failed(error.into_job_error()?), Some(lease)).await.map(|()| None),
        }
    }
}

/// Tries until the database lets it succeed, or fails in a way that no retry cures. `None` if the run is stopped first.
async fn persist<T, F: Future<Output = Result<T, Error>>>(
    run: &Run,
    mut attempt: impl FnMut() -> F,
) -> Result<Option<T>, JobError> {
    loop {
        match attempt().await.inspect_err(Error::log).map_err(Error::into_job_error) {
            Ok(value) => return Ok(Some(value)),
            Err(Ok(permanent)) => return Err(permanent),
            Err(Err(_)) if run.stop.is_raised() => return Ok(None),
            Err(Err(_)) => tokio::time::sleep(POLL).await,
        }
    }
}
