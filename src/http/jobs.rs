//! The routes that answer with a job.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, SecondsFormat};
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::access::Caller;
use super::app::App;
use super::extract::{JobId, Patience, Reading, Retry};
use super::layout::layout_headers;
use super::problem::{MEDIA_TYPE, Problem};
use super::upload::Upload;
use crate::graph::layout::Layout;
use crate::graph::request::Request;
use crate::jobs::{self, Job, Progress, Status};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Job)]
struct JobBody {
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

pub fn to_json(job: Job) -> String {
    let created = DateTime::from_timestamp_millis(job.created_ms).unwrap_or_default();
    let job = JobBody {
        id: job.id,
        status: job.status,
        cached: job.cached,
        created_at: created.to_rfc3339_opts(SecondsFormat::Millis, true),
        progress: job.progress,
        result: job.layout.and_then(|json| RawValue::from_string(json).ok()),
        error: job.error.map(Problem::from),
    };
    serde_json::to_string(&job).expect("a job is plain data")
}

async fn reply(job: Job) -> Result<Response, Problem> {
    let bytes = job.layout.as_ref().map_or(0, String::len);
    let write = move || {
        let headers = job.layout.as_ref().map(|json| layout_headers(json.as_bytes(), job.cached));
        (headers, [(header::CONTENT_TYPE, "application/json")], to_json(job)).into_response()
    };
    Ok(jobs::blocking_if_large(bytes, write).await?)
}

/// Queue a layout
#[utoipa::path(post, path = "/v1/jobs", tag = "jobs", params(Reading, Patience, Retry), request_body = Request, responses(
    (status = 202, description = "Accepted.", body = JobBody, headers(("Location" = String, description = "Where to poll."))),
    (status = 200, description = "The job has ended: the cache had it, or it ended within `Prefer: wait`.", body = JobBody),
))]
pub async fn create_job(
    State(app): State<Arc<App>>,
    Caller { tenant, .. }: Caller,
    patience: Patience,
    retry: Retry,
    Upload { source, room }: Upload,
) -> Result<Response, Problem> {
    let mut job = app.jobs.submit(&tenant, source, retry.key, patience.wait).await?;
    drop(room);
    tracing::Span::current().record("job", &job.id);
    if !job.has_ended() && !patience.wait.is_zero() {
        job = app.jobs.wait(&tenant, &job.id, patience.wait).await?;
    }
    let status = if job.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED };
    Ok((status, [(header::LOCATION, format!("/v1/jobs/{}", job.id))], reply(job).await?).into_response())
}

/// Poll a job
#[utoipa::path(get, path = "/v1/jobs/{id}", tag = "jobs", params(JobId, Patience), responses(
    (status = 200, description = "The job.", body = JobBody),
    (status = 304, description = "`If-None-Match` names this layout."),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn get_job(
    State(app): State<Arc<App>>,
    Caller { tenant, .. }: Caller,
    JobId(id): JobId,
    patience: Patience,
) -> Result<Response, Problem> {
    reply(app.jobs.wait(&tenant, &id, patience.wait).await?).await
}

/// End the search and keep the best layout
///
/// A job that is still queued gets a very short search. Other jobs that share the solve go on.
#[utoipa::path(post, path = "/v1/jobs/{id}/stop", tag = "jobs", params(JobId), responses(
    (status = 200, description = "The job, which has ended.", body = JobBody),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn stop_job(
    State(app): State<Arc<App>>,
    Caller { tenant, .. }: Caller,
    JobId(id): JobId,
) -> Result<Response, Problem> {
    reply(app.jobs.stop(&tenant, &id).await?).await
}

/// Cancel a job
///
/// Its worker is freed, unless other jobs share the solve. A job that has ended stays as it is.
#[utoipa::path(delete, path = "/v1/jobs/{id}", tag = "jobs", params(JobId), responses(
    (status = 200, description = "The job, which has ended.", body = JobBody),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn cancel_job(
    State(app): State<Arc<App>>,
    Caller { tenant, .. }: Caller,
    JobId(id): JobId,
) -> Result<Response, Problem> {
    reply(app.jobs.cancel(&tenant, &id).await?).await
}
