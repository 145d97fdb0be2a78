//! The routes that answer with a job.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::value::RawValue;
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;
use utoipa::ToSchema;

use super::extract::{JobId, Patience, Reading};
use super::layout::layout_headers;
use super::problem::{MEDIA_TYPE, Problem};
use crate::formats::Source;
use crate::graph::layout::Layout;
use crate::graph::request::Request;
use crate::jobs::{self, Jobs, Progress, Status};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Job {
    /// Cannot be guessed.
    id: String,
    status: Status,
    /// Whether the result came from the cache.
    cached: bool,
    #[schema(format = DateTime)]
    created_at: String,
    progress: Progress,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Layout>)]
    result: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Problem>,
}

pub fn to_json(job: jobs::Job) -> String {
    let created = OffsetDateTime::UNIX_EPOCH + time::Duration::milliseconds(job.created_ms);
    let job = Job {
        id: job.id,
        status: job.status,
        cached: job.cached,
        created_at: created.format(&Rfc3339).unwrap_or_default(),
        progress: job.progress,
        result: job.layout.and_then(|json| RawValue::from_string(json).ok()),
        error: job.error.map(Problem::from),
    };
    serde_json::to_string(&job).expect("a job is plain data")
}

async fn reply(job: jobs::Job) -> Result<Response, Problem> {
    let has_layout = job.layout.is_some();
    let write = move || {
        let headers = job.layout.as_ref().map(|json| layout_headers(json.as_bytes(), job.cached));
        (headers, [(header::CONTENT_TYPE, "application/json")], to_json(job)).into_response()
    };
    // A poll does not wait for a thread; a layout of megabytes does not hold up the others.
    Ok(if has_layout { jobs::blocking(write).await? } else { write() })
}

/// Queue a layout
#[utoipa::path(post, path = "/v1/jobs", tag = "jobs", params(Reading, Patience), request_body = Request, responses(
    (status = 202, description = "Accepted.", body = Job, headers(("Location" = String, description = "Where to poll."))),
    (status = 200, description = "The job has ended: the cache had it, or it ended within `Prefer: wait`.", body = Job),
    (status = 400, description = "Unreadable.", body = Problem, content_type = MEDIA_TYPE),
    (status = 413, description = "Over a limit.", body = Problem, content_type = MEDIA_TYPE),
    (status = 422, description = "Readable but impossible.", body = Problem, content_type = MEDIA_TYPE),
    (status = 429, description = "The queue is full; see `Retry-After`.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn create_job(
    State(jobs): State<Arc<Jobs>>,
    patience: Patience,
    source: Source,
) -> Result<Response, Problem> {
    let mut job = jobs.accept(jobs.admit(source).await?).await?;
    if !job.has_ended() && !patience.wait.is_zero() {
        job = jobs.wait(&job.id, patience.wait).await?;
    }
    let status = if job.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED };
    Ok((status, [(header::LOCATION, format!("/v1/jobs/{}", job.id))], reply(job).await?).into_response())
}

/// Poll a job
#[utoipa::path(get, path = "/v1/jobs/{id}", tag = "jobs", params(JobId, Patience), responses(
    (status = 200, description = "The job.", body = Job),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn get_job(State(jobs): State<Arc<Jobs>>, JobId(id): JobId, patience: Patience) -> Result<Response, Problem> {
    reply(jobs.wait(&id, patience.wait).await?).await
}

/// End the search and keep the best layout
///
/// A job that is still queued gets a very short search. Other jobs that share the solve go on.
#[utoipa::path(post, path = "/v1/jobs/{id}/stop", tag = "jobs", params(JobId), responses(
    (status = 200, description = "The job, which has ended.", body = Job),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn stop_job(State(jobs): State<Arc<Jobs>>, JobId(id): JobId) -> Result<Response, Problem> {
    reply(jobs.stop(&id).await?).await
}

/// Cancel a job
///
/// Its worker is freed, unless other jobs share the solve. A job that has ended stays as it is.
#[utoipa::path(delete, path = "/v1/jobs/{id}", tag = "jobs", params(JobId), responses(
    (status = 200, description = "The job, which has ended.", body = Job),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn cancel_job(State(jobs): State<Arc<Jobs>>, JobId(id): JobId) -> Result<Response, Problem> {
    reply(jobs.cancel(&id).await?).await
}
