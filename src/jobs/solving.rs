//! One run of the engine, on the blocking pool.

use std::sync::Arc;
use std::time::Instant;

use metrics::{counter, histogram};

use super::cache::{self, CacheEntry};
use super::error::Error;
use super::job::{Ending, JobError};
use super::key::Key;
use super::measures;
use super::running::Run;
use super::spawn::blocking;
use super::state::Jobs;
use super::store::CacheRow;
use crate::engine::{self, Context, Earlier, Failure};
use crate::graph::Task;
use crate::graph::drawing::Drawing;
use crate::graph::layout::SolveStatus;

#[derive(Clone)]
pub enum Verdict {
    Drawn { drawing: Arc<Drawing>, cached: bool },
    Failed(Failure),
    Crashed,
}

impl Jobs {
    /// Starts from the cache's `entry`, and gives the rows that the cache should gain. `None` if it was stopped.
    pub(super) async fn solve(
        &self,
        key: &Key,
        task: Arc<Task>,
        entry: Option<CacheEntry>,
        run: &Arc<Run>,
    ) -> Result<Option<(Verdict, Vec<CacheRow>)>, Error> {
        let earlier = cache::look_up_placement(&self.store, key).await?.or(entry);
        let (run, key, started) = (run.clone(), key.clone(), Instant::now());
        let lay_out = move || {
            let drawing = lay_out(&key, &task, earlier.as_ref(), &run)?;
            // A healthy solver might do better.
            let rows = if run.host.has_lost_a_solver() { Vec::new() } else { cache::rows(&key, &drawing) };
            Ok((drawing, rows))
        };
        let (result, outcome) = match blocking(lay_out).await {
            Ok(Ok((drawing, rows))) => {
                let result = if drawing.solve.status == SolveStatus::Optimal { "optimal" } else { "feasible" };
                (result, Some((Verdict::Drawn { drawing: drawing.into(), cached: false }, rows)))
            }
            Ok(Err(Failure::Abandoned)) => ("abandoned", None),
            Ok(Err(failure)) => ("refused", Some((Verdict::Failed(failure), Vec::new()))),
            Err(_) => ("crashed", Some((Verdict::Crashed, Vec::new()))),
        };
        counter!(measures::SOLVES, "result" => result).increment(1);
        histogram!(measures::SOLVE_TIME).record(started.elapsed());
        tracing::info!(result, elapsed_ms = started.elapsed().as_millis() as u64, "solved");
        Ok(outcome)
    }
}

fn lay_out(key: &Key, task: &Task, earlier: Option<&CacheEntry>, run: &Run) -> Result<Drawing, Failure> {
    let is_watched = *run.graph_hash.get_or_init(|| key.graph_hash.clone()) == key.graph_hash;
    let progress = |draft| {
        if is_watched {
            run.improve(draft);
        }
    };
    let earlier = earlier.map(|entry| Earlier { drawing: &entry.drawing, stands: entry.suffices });
    let context = Context { host: &run.host, stop: run.stop.clone(), earlier, progress: &progress };
    engine::lay_out(&task.graph, &task.options, &context)
}

impl Verdict {
    pub async fn in_words_of(&self, task: Arc<Task>) -> Ending {
        let verdict = self.clone();
        let word = move || match verdict {
            Self::Drawn { drawing, cached } => Ending::drawn(&task, &drawing, cached),
            Self::Failed(failure) => Ending::failed(JobError::Refused(failure.refusal(&task))),
            Self::Crashed => Ending::failed(JobError::Crashed),
        };
        blocking(word).await.unwrap_or(Ending::failed(JobError::Crashed))
    }
}
