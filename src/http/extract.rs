//! What handlers take from a request. Whatever cannot be taken becomes a problem document.

use std::time::Duration;

use axum::extract::{FromRequestParts, Path, Query};
use axum::http::StatusCode;
use axum::http::request::Parts;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::problem::Problem;
use crate::formats::{InputFormat, OutputFormat, Theme};
use crate::graph::fault::{Cause, Refusal};
use crate::jobs;

const LONGEST_WAIT: Duration = Duration::from_secs(600);

/// Parameters from the query.
pub struct InQuery<T>(pub T);

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Reading {
    /// The format of the body. Without it, it is taken from `Content-Type` or else recognised.
    pub from: Option<InputFormat>,
    /// Options as JSON. They override the request's own, key by key.
    pub options: Option<String>,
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

#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
pub struct Retry {
    /// A request that is sent again with the same key gets its first job, for as long as that is kept.
    #[param(rename = "Idempotency-Key", min_length = 1, max_length = 255)]
    pub key: Option<String>,
}

pub fn query<T: DeserializeOwned>(parts: &Parts) -> Result<T, Problem> {
    let unreadable = |detail: String| Refusal::new(Cause::Unreadable, "", detail).into();
    Query::try_from_uri(&parts.uri).map(|Query(query)| query).map_err(|rejection| unreadable(rejection.body_text()))
}

/// Whether it could be the id of a job or a key. Nothing else reaches the database or the log.
pub fn is_id(text: &str) -> bool {
    text.len() <= 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for InQuery<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        query(parts).map(Self)
    }
}

impl<S: Sync> FromRequestParts<S> for Retry {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let Some(value) = parts.headers.get("idempotency-key") else { return Ok(Self { key: None }) };
        let key = value.to_str().ok().filter(|key| (1..=255).contains(&key.len()));
        let wrong = || Problem::new(StatusCode::BAD_REQUEST, "Idempotency-Key must be 1 to 255 ASCII characters");
        Ok(Self { key: Some(key.ok_or_else(wrong)?.to_owned()) })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for JobId {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let id = Path::<String>::from_request_parts(parts, state).await.ok().filter(|id| is_id(id));
        let Path(id) = id.ok_or(jobs::Error::NoSuchJob)?;
        tracing::Span::current().record("job", &id);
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
