//! What handlers take from a request. Whatever cannot be taken becomes a problem document.

use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, Path, Query, Request};
use axum::http::request::Parts;
use http_body_util::BodyExt;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::problem::Problem;
use crate::formats::{InputFormat, OutputFormat, Source, Theme};
use crate::graph::fault::{Cause, Refusal};
use crate::graph::limits;
use crate::jobs;

const LONGEST_WAIT: Duration = Duration::from_secs(600);
/// Many clients only read the answer once they have sent everything, so this much is read and dropped.
const MOST_DRAINED_BYTES: usize = 8 * limits::BODY_BYTES;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Reading {
    /// The format of the body. Without it, it is taken from `Content-Type` or else recognised.
    from: Option<InputFormat>,
    /// Options as JSON. They override the request's own, key by key.
    options: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Writing {
    /// The format of the answer; `json` without it.
    pub to: Option<OutputFormat>,
    /// The colours of `svg` and `png`.
    pub theme: Option<Theme>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Watching {
    /// `false` leaves out the `layout` events.
    pub layouts: Option<bool>,
}

#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
pub struct JobId(
    /// From the answer that accepted the job.
    pub String,
);

#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
pub struct Patience {
    /// `wait=SECONDS` holds the answer until the job ends, for at most that long and at most 600 s.
    #[param(rename = "Prefer", value_type = Option<String>, example = "wait=10")]
    pub wait: Duration,
}

fn query<T: DeserializeOwned>(parts: &Parts) -> Result<T, Problem> {
    let unreadable = |detail: String| Refusal::new(Cause::Unreadable, "", detail).into();
    Query::try_from_uri(&parts.uri).map(|Query(query)| query).map_err(|rejection| unreadable(rejection.body_text()))
}

impl<S: Sync> FromRequest<S> for Source {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Result<Self, Problem> {
        let (parts, mut body) = request.into_parts();
        let (mut bytes, mut length) = (Vec::new(), 0);
        while length <= MOST_DRAINED_BYTES
            && let Some(frame) = body.frame().await
        {
            let frame =
                frame.map_err(|error| Refusal::new(Cause::Unreadable, "", format!("the body broke off: {error}")))?;
            let data = frame.into_data().unwrap_or_default();
            length += data.len();
            if length <= limits::BODY_BYTES {
                bytes.extend_from_slice(&data);
            }
        }
        if length > limits::BODY_BYTES {
            return Err(Refusal::body_too_large().into());
        }
        let Reading { from, options } = query(&parts)?;
        let media_type = parts.headers.get(axum::http::header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        Ok(Self { bytes, format: from.or(media_type.and_then(InputFormat::from_media_type)), options })
    }
}

impl<S: Sync> FromRequestParts<S> for Writing {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        query(parts)
    }
}

impl<S: Sync> FromRequestParts<S> for Watching {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        query(parts)
    }
}

impl<S: Send + Sync> FromRequestParts<S> for JobId {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let Path(id) = Path::from_request_parts(parts, state).await.map_err(|_| jobs::Error::NoSuchJob)?;
        Ok(Self(id))
    }
}

impl<S: Sync> FromRequestParts<S> for Patience {
    type Rejection = Problem;

    /// A preference that cannot be understood is ignored (RFC 7240).
    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let values = parts.headers.get_all("prefer").into_iter().filter_map(|value| value.to_str().ok());
        let wait = values.flat_map(|value| value.split([',', ';'])).find_map(|preference| {
            let (_, seconds) =
                preference.split_once('=').filter(|(name, _)| name.trim().eq_ignore_ascii_case("wait"))?;
            let seconds: f64 = seconds.trim().trim_matches('"').parse().ok().filter(|seconds| *seconds >= 0.0)?;
            Some(Duration::from_secs_f64(seconds.min(LONGEST_WAIT.as_secs_f64())))
        });
        Ok(Self { wait: wait.unwrap_or_default() })
    }
}
