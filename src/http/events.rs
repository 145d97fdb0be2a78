//! A job as server-sent events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;

use super::extract::{JobId, Watching};
use super::jobs::to_json;
use super::problem::{MEDIA_TYPE, Problem};
use crate::jobs::{self, Job, Jobs};

const TICK: Duration = Duration::from_millis(100);

/// Follow a job
///
/// `progress` carries the job, about ten times a second while it runs. `layout` carries each better layout.
/// `end` carries the ended job, and is all that an ended job sends.
#[utoipa::path(get, path = "/v1/jobs/{id}/events", tag = "jobs", params(JobId, Watching), responses(
    (status = 200, description = "The events.", body = String, content_type = "text/event-stream"),
    (status = 404, description = "No such job.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn follow_job(
    State(jobs): State<Arc<Jobs>>,
    JobId(id): JobId,
    watching: Watching,
) -> Result<Response, Problem> {
    let job = jobs.get(&id).await?;
    // With room for one event, a slow client gets fewer of them and costs no memory.
    let (client, events) = mpsc::channel(1);
    tokio::spawn(async move {
        tokio::select! {
            () = client.closed() => {}
            followed = follow(&jobs, job, watching.layouts.unwrap_or(true), &client) => {
                followed.unwrap_or_else(|error| tracing::warn!(%error, "an event stream broke off"));
            }
        }
    });
    Ok(Sse::new(ReceiverStream::new(events)).keep_alive(KeepAlive::default()).into_response())
}

async fn follow(
    jobs: &Jobs,
    mut job: Job,
    wants_layouts: bool,
    client: &Sender<Result<Event, Infallible>>,
) -> Result<(), jobs::Error> {
    // Sending fails only once the client has gone, which ends this task anyway.
    let send = async |name: &str, json: String| _ = client.send(Ok(Event::default().event(name).data(json))).await;
    let (mut drawn, mut told) = (None, None);
    while !job.has_ended() {
        let news = Some((job.status, job.progress.elapsed_ms));
        if std::mem::replace(&mut told, news) != news {
            send("progress", to_json(job.clone())).await;
        }
        if wants_layouts
            && std::mem::replace(&mut drawn, job.progress.objective) != job.progress.objective
            && let Some(layout) = jobs.best_so_far(&job).await?.and_then(|ending| ending.layout)
        {
            send("layout", layout).await;
        }
        job = jobs.wait(&job.id, TICK).await?;
    }
    send("end", jobs::blocking(move || to_json(job)).await?).await;
    Ok(())
}
