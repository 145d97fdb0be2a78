//! A request's body, read within the limits of size, time and memory.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{FromRequest, Request};
use axum::http::{StatusCode, header};
use http_body_util::BodyExt;
use tokio::sync::OwnedSemaphorePermit;

use super::app::App;
use super::extract::{Reading, query};
use super::problem::Problem;
use crate::formats::{InputFormat, Source};
use crate::graph::fault::{Cause, Refusal};

/// Many clients only read the answer once they have sent everything, so this much more is read and dropped.
const MOST_DRAINED_BYTES: usize = 64 << 20;

pub struct Upload {
    pub source: Source,
    /// The body's share of the intake. Drop it once the body is stored.
    pub room: Option<OwnedSemaphorePermit>,
}

impl FromRequest<Arc<App>> for Upload {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let (parts, body) = request.into_parts();
        let patience = app.settings.client_timeout;
        let (bytes, room) = tokio::time::timeout(patience, read(body, app)).await.map_err(|_| {
            let detail = format!("the body took longer than the limit of {patience:?} (--client-timeout)");
            Problem::new(StatusCode::REQUEST_TIMEOUT, detail)
        })??;
        // The header is gone from a body that was decompressed.
        if parts.headers.get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
            return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "Content-Encoding must be gzip or deflate"));
        }
        let Reading { from, options } = query(&parts)?;
        let media_type = parts.headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let format = from.or(media_type.and_then(InputFormat::from_media_type));
        Ok(Self { source: Source { bytes, format, options }, room })
    }
}

async fn read(mut body: Body, app: &App) -> Result<(Vec<u8>, Option<OwnedSemaphorePermit>), Problem> {
    let (limit, mut length) = (app.jobs.settings.request.max_body_bytes, 0);
    let mut kept = Some((Vec::new(), None::<OwnedSemaphorePermit>));
    while length <= limit + MOST_DRAINED_BYTES
        && let Some(frame) = body.frame().await
    {
        let frame =
            frame.map_err(|error| Refusal::new(Cause::Unreadable, "", format!("the body is broken: {error}")))?;
        let data = frame.into_data().unwrap_or_default();
        length += data.len();
        kept = kept.filter(|_| length <= limit).and_then(|(mut bytes, room)| {
            let mut more = app.intake.clone().try_acquire_many_owned(data.len() as u32).ok()?;
            room.into_iter().for_each(|room| more.merge(room));
            bytes.extend_from_slice(&data);
            Some((bytes, Some(more)))
        });
        // Decompression is always ready with more, and would keep the thread.
        tokio::task::coop::consume_budget().await;
    }
    if length > limit {
        return Err(Refusal::body_too_large(limit).into());
    }
    let most = app.settings.max_intake_bytes;
    kept.ok_or_else(|| {
        Problem::busy(format!("the bodies being read are at their limit of {most} bytes (--max-intake-bytes)"))
    })
}
