//! A request's body, read within the limits of size, time and memory.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{FromRequest, Request};
use axum::http::{StatusCode, header};
use http_body_util::BodyExt;
use tokio::sync::OwnedSemaphorePermit;

use super::app::App;
use super::encoding::Coding;
use super::extract::{Reading, query};
use super::problem::Problem;
use crate::formats::{InputFormat, Source};
use crate::graph::fault::{Cause, Refusal};
use crate::jobs;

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
        let mut body = tokio::time::timeout(patience, read(body, app)).await.map_err(|_| {
            let detail = format!("the body took longer than the limit of {patience:?} (--client-timeout)");
            Problem::new(StatusCode::REQUEST_TIMEOUT, detail)
        })??;
        if let Some(coding) = Coding::of_body(&parts.headers)? {
            // The packed bytes keep their share until their turn comes, and then leave it to the plain ones.
            let app = app.clone();
            let unpack = move || {
                drop(body.room);
                decode(&body.bytes, coding, &app)
            };
            body = jobs::blocking(unpack).await??;
        }
        let HeldBody { bytes, room } = body;
        let Reading { from, options } = query(&parts)?;
        let media_type = parts.headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let format = from.or(media_type.and_then(InputFormat::from_media_type));
        Ok(Self { source: Source { bytes, format, options }, room })
    }
}

/// Bytes with their share of the intake.
#[derive(Default)]
struct HeldBody {
    bytes: Vec<u8>,
    room: Option<OwnedSemaphorePermit>,
}

impl HeldBody {
    fn with(mut self, more: &[u8], app: &App) -> Result<Self, Problem> {
        let limit = app.jobs.settings.request.max_body_bytes;
        if self.bytes.len() + more.len() > limit {
            return Err(Refusal::body_too_large(limit).into());
        }
        let most = app.settings.max_intake_bytes;
        let mut room = app.intake.clone().try_acquire_many_owned(more.len() as u32).map_err(|_| {
            Problem::busy(format!("the bodies being read are at their limit of {most} bytes (--max-intake-bytes)"))
        })?;
        self.room.into_iter().for_each(|earlier| room.merge(earlier));
        self.bytes.extend_from_slice(more);
        Ok(Self { bytes: self.bytes, room: Some(room) })
    }
}

fn broken(error: impl std::fmt::Display) -> Problem {
    Refusal::new(Cause::Unreadable, "", format!("the body is broken: {error}")).into()
}

async fn read(mut body: Body, app: &App) -> Result<HeldBody, Problem> {
    let (limit, mut length) = (app.jobs.settings.request.max_body_bytes, 0);
    let mut held = Ok(HeldBody::default());
    while length <= limit + MOST_DRAINED_BYTES
        && let Some(frame) = body.frame().await
    {
        let data = frame.map_err(broken)?.into_data().unwrap_or_default();
        length += data.len();
        held = held.and_then(|held| held.with(&data, app));
    }
    if length > limit { Err(Refusal::body_too_large(limit).into()) } else { held }
}

fn decode(packed: &[u8], coding: Coding, app: &App) -> Result<HeldBody, Problem> {
    let (mut decoder, mut piece, mut held) = (coding.decoder(packed), [0; 16 << 10], HeldBody::default());
    loop {
        match decoder.read(&mut piece).map_err(broken)? {
            0 => return Ok(held),
            length => held = held.with(&piece[..length], app)?,
        }
    }
}
