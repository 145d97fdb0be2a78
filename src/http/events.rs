//! A job as server-sent events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;

use super::access::Caller;
use super::app::App;
use super::extract::{InQuery, JobId, Watching};
use super::jobs::to_json;
use super::problem::{MEDIA_TYPE, Problem};
use super::schemas::ServerEvent;
use crate::jobs::{self, Job, Tenant};

const TICK: Duration = Duration::from_millis(100);

/// Follow a job
///
/// `progress` carries the job, about ten times a second while it runs. `layout` carries each better layout.
/// `end` carries the ended job, and is all that an ended job sends.
#[utoipa::path(get, path = "/v1/jobs/{id}/events", tag = "jobs", params(JobId, Watching), responses(
    (status = 200, description = "The events.", body = ServerEvent, content_type = "text/event-stream"),
    (status = 400, description = "An unreadable query.", body = Problem, content_type = MEDIA_TYPE),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn follow_job(
    State(app): State<Arc<App>>,
    Caller { tenant, .. }: Caller,
    JobId(id): JobId,
    InQuery(watching): InQuery<Watching>,
) -> Result<Response, Problem> {
    let job = app.jobs.get(&tenant, &id).await?;
    let stream = app.gate.open_stream(&tenant, app.settings.max_streams)?;
    // With room for one event, a slow client gets fewer of them and costs no memory.
    let (client, events) = mpsc::channel(1);
    tokio::spawn(async move {
        tokio::select! {
            () = client.closed() => {}
            followed = follow(&app, &tenant, job, watching.layouts.unwrap_or(true), &client) => {
                followed.unwrap_or_else(|error| tracing::warn!(%error, "an event stream broke off"));
            }
        }
        drop(stream);
    });
    Ok(Sse::new(ReceiverStream::new(events)).keep_alive(KeepAlive::default()).into_response())
}

async fn follow(
    app: &App,
    tenant: &Tenant,
    mut job: Job,
    wants_layouts: bool,
    client: &Sender<Result<Event, Infallible>>,
) -> Result<(), jobs::Error> {
    // Sending fails only once the client has gone, which ends this task anyway.
    let send = async |name: &str, json: String| _ = client.send(Ok(Event::default().event(name).data(json))).await;
    let (mut drawn, mut told) = (None, None);
    while !job.has_ended() {
        if app.jobs.is_closing() {
            return Ok(());
        }
        let news = Some((job.status, job.progress.elapsed_ms));
        if std::mem::replace(&mut told, news) != news {
            send("progress", to_json(job.clone())).await;
        }
        if wants_layouts
            && std::mem::replace(&mut drawn, job.progress.objective) != job.progress.objective
            && let Some(layout) = app.jobs.best_so_far(tenant, &job).await?.and_then(|ending| ending.layout)
        {
            send("layout", layout).await;
        }
        job = app.jobs.wait(tenant, &job.id, TICK).await?;
    }
    send("end", jobs::blocking(move || to_json(job)).await?).await;
    Ok(())
}
