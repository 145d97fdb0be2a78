//! The routes that answer with the layout itself.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::access::Caller;
use super::app::App;
use super::conditional;
use super::extract::{InQuery, JobId, Reading, Writing};
use super::problem::{MEDIA_TYPE, Problem};
use super::schemas::WrittenLayout;
use super::upload::Upload;
use crate::formats::OutputFormat;
use crate::graph::request::Request;
use crate::jobs::{self, Admission, Job, Jobs, Status};

pub const X_CACHE: HeaderName = HeaderName::from_static("x-cache");

pub fn layout_headers(body: &[u8], cached: bool) -> [(HeaderName, HeaderValue); 2] {
    [
        (header::ETAG, conditional::tag_of(body)),
        (X_CACHE, HeaderValue::from_static(if cached { "hit" } else { "miss" })),
    ]
}

async fn reply(app: &App, job: Job, writing: Writing) -> Result<Response, Problem> {
    let json = match (job.layout, job.error, job.status) {
        (Some(json), ..) => json,
        (_, Some(error), _) => return Err(error.into()),
        (.., Status::Cancelled) => return Err(Problem::new(StatusCode::CONFLICT, "the job was cancelled")),
        _ => return Err(Problem::new(StatusCode::CONFLICT, "the job has no layout yet")),
    };
    let (format, limits, bytes) = (writing.to.unwrap_or_default(), app.jobs.settings.request, json.len());
    let write = move || {
        let body = match format {
            OutputFormat::Json => json.into_bytes(),
            _ => format.write(
                &serde_json::from_str(&json).map_err(|_| Problem::internal())?,
                job.original.as_deref(),
                writing.theme.unwrap_or_default(),
                &limits,
            )?,
        };
        Ok((layout_headers(&body, job.cached), [(header::CONTENT_TYPE, format.media_type())], body).into_response())
    };
    if format == OutputFormat::Json {
        jobs::blocking_if_large(bytes, write).await?
    } else {
        jobs::blocking(write).await?
    }
}

/// Fetch a job's layout
///
/// While the job runs, this is the best layout so far, with `stoppedBy: client`.
#[utoipa::path(get, path = "/v1/jobs/{id}/result", tag = "jobs", params(JobId, Writing), responses(
    (status = 200, description = "The layout, in the format that `to` names.", content((WrittenLayout = "application/json"), (String = "image/svg+xml"), ("image/png")),
        headers(("ETag" = String), ("X-Cache" = String, description = "`hit` or `miss`."))),
    (status = 304, description = "`If-None-Match` names this layout."),
    (status = 400, description = "An unknown format.", body = Problem, content_type = MEDIA_TYPE),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
    (status = 409, description = "The job has no layout yet, or was cancelled.", body = Problem, content_type = MEDIA_TYPE),
    (status = 413, description = "The drawing or its picture is over a limit.", body = Problem, content_type = MEDIA_TYPE),
    (status = 422, description = "The job failed: it is impossible.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn get_result(
    State(app): State<Arc<App>>,
    Caller { tenant, .. }: Caller,
    JobId(id): JobId,
    InQuery(writing): InQuery<Writing>,
) -> Result<Response, Problem> {
    let mut job = app.jobs.get(&tenant, &id).await?;
    if !job.has_ended() {
        match app.jobs.best_so_far(&tenant, &job).await? {
            Some(ending) => job = job.ended(ending),
            // It may have ended in the meantime.
            None => job = app.jobs.get(&tenant, &id).await?,
        }
    }
    reply(&app, job, writing).await
}

/// Lay a graph out and wait for it
///
/// It takes the same workers and cache as a job. Hanging up cancels it.
#[utoipa::path(post, path = "/v1/layout", tag = "layout", params(Reading, Writing), request_body = Request, responses(
    (status = 200, description = "The layout, in the format that `to` names.", content((WrittenLayout = "application/json"), (String = "image/svg+xml"), ("image/png")),
        headers(("ETag" = String), ("X-Cache" = String, description = "`hit` or `miss`."))),
    (status = 304, description = "`If-None-Match` names this layout."),
))]
pub async fn lay_out(
    State(app): State<Arc<App>>,
    Caller { tenant, .. }: Caller,
    InQuery(writing): InQuery<Writing>,
    Upload { source, room }: Upload,
) -> Result<Response, Problem> {
    let jobs = &app.jobs;
    let unanswered = match jobs.admit(&tenant, source, Duration::MAX).await? {
        Admission::Answered(ending) => return reply(&app, Job::new().ended(ending), writing).await,
        Admission::Solved(ending, rows) => {
            jobs.keep(&rows).await;
            return reply(&app, Job::new().ended(ending), writing).await;
        }
        unanswered => unanswered,
    };
    let mut job = jobs.accept(&tenant, unanswered, None).await?;
    drop(room);
    tracing::Span::current().record("job", &job.id);
    let _private = PrivateJob { jobs: jobs.clone(), id: job.id.clone() };
    while !job.has_ended() {
        if jobs.is_closing() {
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the service is stopping"));
        }
        job = jobs.wait(&tenant, &job.id, Duration::from_secs(60)).await?;
    }
    reply(&app, job, writing).await
}

/// A job whose id only this handler knows, and which therefore ends with it.
struct PrivateJob {
    jobs: Arc<Jobs>,
    id: String,
}

impl Drop for PrivateJob {
    fn drop(&mut self) {
        let (jobs, id) = (self.jobs.clone(), std::mem::take(&mut self.id));
        tokio::spawn(async move {
            if let Err(error) = jobs.discard(&id).await {
                tracing::warn!(%error, "a finished request's job was left behind");
            }
        });
    }
}
