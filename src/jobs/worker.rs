//! The workers: each claims a solve, runs the engine on the blocking pool, and hands out the result.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::cache::{self, Key};
use super::job::{Ending, JobError, Progress, SolveId};
use super::{Error, Jobs, blocking};
use crate::engine::{self, Context, Draft, Failure};
use crate::graph::Task;
use crate::graph::drawing::Drawing;
use crate::solver::budget::Stop;

/// How long to wait before trying a database that failed again.
const PAUSE: Duration = Duration::from_secs(1);

/// A solve that is running in this process.
pub struct Run {
    pub stop: Stop,
    started: Instant,
    draft: Mutex<Option<Draft>>,
}

#[derive(Default)]
pub struct Runs(Mutex<HashMap<SolveId, Arc<Run>>>);

#[derive(Clone)]
enum Verdict {
    Drawn { drawing: Arc<Drawing>, cached: bool },
    Failed(Failure),
    Crashed,
}

impl Run {
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn draft(&self) -> Option<Draft> {
        self.draft.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn progress(&self) -> Progress {
        let draft = self.draft();
        Progress {
            elapsed_ms: self.elapsed().as_millis() as u64,
            objective: draft.as_ref().map(Draft::objective),
            lower_bound: draft.as_ref().map(Draft::lower_bound),
        }
    }
}

impl Runs {
    pub fn get(&self, solve: SolveId) -> Option<Arc<Run>> {
        self.lock().get(&solve).cloned()
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, HashMap<SolveId, Arc<Run>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Jobs {
    pub(super) async fn work(self: Arc<Self>) {
        loop {
            let Some(solve) = persist(|| async { Ok(self.store.claim().await?) }).await else {
                self.queued.notified().await;
                continue;
            };
            // One signal may stand for several new solves.
            self.queued.notify_one();
            let run = Arc::new(Run { stop: Stop::default(), started: Instant::now(), draft: Mutex::new(None) });
            self.runs.lock().insert(solve, run.clone());
            if let Some(verdict) = persist(|| self.solve(solve, run.clone())).await {
                persist(|| self.hand_out(solve, verdict.clone())).await;
            }
            self.runs.lock().remove(&solve);
        }
    }

    /// `None` if no job wants the result any more.
    async fn solve(&self, solve: SolveId, run: Arc<Run>) -> Result<Option<Verdict>, Error> {
        let task = loop {
            let Some(id) = self.store.jobs_of(solve).await?.into_iter().next() else { return Ok(None) };
            if let Some(task) = self.task_or_fail(&id).await? {
                break task;
            }
        };
        let (key, task) = blocking(move || (Key::of(&task), task)).await?;
        let earlier = match cache::look_up(&self.store, &key).await? {
            Some(entry) if entry.suffices => {
                return Ok(Some(Verdict::Drawn { drawing: entry.drawing.into(), cached: true }));
            }
            entry => entry.map(|entry| entry.drawing),
        };
        let host = self.host.clone();
        let lay_out = move || {
            let progress = |draft| *run.draft.lock().unwrap_or_else(PoisonError::into_inner) = Some(draft);
            let context =
                Context { host: &host, stop: run.stop.clone(), earlier: earlier.as_ref(), progress: &progress };
            engine::lay_out(&task.graph, &task.options, &context)
        };
        Ok(match blocking(lay_out).await {
            Ok(Ok(drawing)) => {
                let report = drawing.solve;
                tracing::info!(solve, status = ?report.status, report.objective, report.elapsed_ms, "solved");
                cache::keep(&self.store, &key, &drawing).await?;
                Some(Verdict::Drawn { drawing: drawing.into(), cached: false })
            }
            Ok(Err(Failure::Abandoned)) => None,
            Ok(Err(failure)) => Some(Verdict::Failed(failure)),
            Err(_) => {
                tracing::error!(solve, "the engine panicked");
                Some(Verdict::Crashed)
            }
        })
    }

    /// Each job gets the result in its own words.
    async fn hand_out(&self, solve: SolveId, verdict: Verdict) -> Result<(), Error> {
        self.store.close(solve).await?;
        for id in self.store.jobs_of(solve).await? {
            let Some(task) = self.task_or_fail(&id).await? else { continue };
            let verdict = verdict.clone();
            let word = move || match verdict {
                Verdict::Drawn { drawing, cached } => Ending::drawn(&task, &drawing, cached),
                Verdict::Failed(failure) => Ending::failed(JobError::Refused(failure.refusal(&task))),
                Verdict::Crashed => Ending::failed(JobError::Crashed),
            };
            self.end(&id, &blocking(word).await.unwrap_or(Ending::failed(JobError::Crashed))).await?;
        }
        Ok(())
    }

    /// `None` if the job has ended, which it has if its request can no longer be read.
    pub(super) async fn task_or_fail(&self, id: &str) -> Result<Option<Task>, Error> {
        match self.task_of(id).await {
            Ok(task) => Ok(task),
            Err(error) => self.end(id, &Ending::failed(error.into_job_error()?)).await.map(|()| None),
        }
    }
}

/// Tries until the database lets it succeed: a claimed solve must not be dropped.
async fn persist<T, F: Future<Output = Result<T, Error>>>(mut attempt: impl FnMut() -> F) -> T {
    loop {
        match attempt().await {
            Ok(value) => return value,
            Err(error) => tracing::error!(%error, "a worker will try again"),
        }
        tokio::time::sleep(PAUSE).await;
    }
}
