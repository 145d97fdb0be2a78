//! A job, and how it can end.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::formats;
use crate::graph::Task;
use crate::graph::drawing::Drawing;
use crate::graph::fault::Refusal;

pub type SolveId = i64;

/// A draft that was drawn. A worker of another version may number the graph differently, which the hash tells.
#[derive(Serialize, Deserialize)]
pub struct Sketch {
    pub graph_hash: String,
    pub drawing: Drawing,
    /// A solver process of its run has failed.
    #[serde(default)]
    pub is_impaired: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = JobStatus)]
pub enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl Status {
    /// As it is stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }
}

impl TryFrom<String> for Status {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        let all = [Self::Queued, Self::Running, Self::Succeeded, Self::Failed, Self::Cancelled];
        all.into_iter().find(|status| status.name() == name).ok_or("an unknown status")
    }
}

/// How far the search has come.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Progress {
    /// Since a worker started.
    pub elapsed_ms: u64,
    /// The cost of the best placement so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum JobError {
    Refused(Refusal),
    /// A fault of the engine, not of the request.
    Crashed,
    /// So many workers died while they ran it.
    KilledWorkers(i64),
    /// With a cause that a retry cannot cure.
    Unstorable(String),
}

/// Makes a request that is sent again find its first job.
pub struct Idempotency {
    pub key: String,
    pub request_hash: String,
}

#[derive(Clone, Debug)]
pub struct Job {
    pub id: String,
    /// Since the Unix epoch.
    pub created_ms: i64,
    pub status: Status,
    /// Until the job ends.
    pub solve: Option<SolveId>,
    pub cached: bool,
    pub progress: Progress,
    /// As JSON.
    pub layout: Option<String>,
    /// The task's, to write the layout with.
    pub original: Option<String>,
    pub error: Option<JobError>,
}

#[derive(Clone, Debug)]
pub struct Ending {
    pub status: Status,
    pub cached: bool,
    pub progress: Progress,
    pub layout: Option<String>,
    /// The task's, to write the layout with.
    pub original: Option<String>,
    pub error: Option<JobError>,
}

/// 122 random bits, in hexadecimal.
pub fn unguessable() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}

impl Job {
    pub fn new() -> Self {
        Self {
            id: unguessable(),
            created_ms: chrono::Utc::now().timestamp_millis(),
            status: Status::Queued,
            solve: None,
            cached: false,
            progress: Progress::default(),
            layout: None,
            original: None,
            error: None,
        }
    }

    pub fn ended(self, ending: Ending) -> Self {
        let Ending { status, cached, progress, layout, original, error } = ending;
        Self { status, cached, progress, layout, original, error, solve: None, ..self }
    }

    pub fn has_ended(&self) -> bool {
        !matches!(self.status, Status::Queued | Status::Running)
    }
}

impl Ending {
    pub fn drawn(task: &Task, drawing: &Drawing, cached: bool) -> Self {
        let solve = drawing.solve;
        let progress = Progress {
            elapsed_ms: solve.elapsed_ms,
            objective: Some(solve.objective),
            lower_bound: Some(solve.lower_bound),
        };
        let layout = Some(formats::to_json(&task.export(drawing)));
        Self { status: Status::Succeeded, cached, progress, layout, original: task.original.clone(), error: None }
    }

    pub fn failed(error: JobError) -> Self {
        Self { status: Status::Failed, error: Some(error), ..Self::cancelled() }
    }

    pub fn cancelled() -> Self {
        Self {
            status: Status::Cancelled,
            cached: false,
            progress: Progress::default(),
            layout: None,
            original: None,
            error: None,
        }
    }
}
