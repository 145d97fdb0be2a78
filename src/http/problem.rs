//! Errors as problem documents (RFC 9457).

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::graph::fault::{Cause, Fault, Refusal};
use crate::jobs::{self, JobError};

pub const MEDIA_TYPE: &str = "application/problem+json";

#[derive(Debug, Serialize, ToSchema)]
pub struct Problem {
    /// `about:blank`: the status says what kind of problem it is.
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    status: u16,
    detail: String,
    /// Each fault of the request, up to 100.
    errors: Vec<Fault>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self { kind: "about:blank", title, status: status.as_u16(), detail: detail.into(), errors: Vec::new() }
    }

    /// The same request may succeed later.
    pub fn busy(detail: String) -> Self {
        Self::new(StatusCode::TOO_MANY_REQUESTS, detail)
    }

    pub fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "gridloom failed through no fault of the request")
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let status = match refusal.cause {
            Cause::Unreadable => StatusCode::BAD_REQUEST,
            Cause::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Cause::Impossible => StatusCode::UNPROCESSABLE_ENTITY,
        };
        let detail = match &refusal.faults[..] {
            [] => String::new(),
            [only] => only.to_string(),
            [first, rest @ ..] => format!("{first} (and {} more)", rest.len()),
        };
        Self { errors: refusal.faults, ..Self::new(status, detail) }
    }
}

impl From<JobError> for Problem {
    fn from(error: JobError) -> Self {
        match error {
            JobError::Refused(refusal) => refusal.into(),
            JobError::Crashed => Self::internal(),
            JobError::Unstorable(cause) => {
                Self::new(StatusCode::INTERNAL_SERVER_ERROR, format!("the job cannot be carried out: {cause}"))
            }
            JobError::KilledWorkers(deaths) => Self::new(
                StatusCode::INTERNAL_SERVER_ERROR,
                format!("{deaths} workers died while they ran this job, so it is not tried again"),
            ),
        }
    }
}

impl From<jobs::Error> for Problem {
    fn from(error: jobs::Error) -> Self {
        match error {
            jobs::Error::Refused(refusal) => refusal.into(),
            jobs::Error::QueueFull(_) | jobs::Error::TenantFull(_) => Self::busy(error.to_string()),
            jobs::Error::NoSuchJob => Self::new(StatusCode::NOT_FOUND, error.to_string()),
            jobs::Error::Panicked => Self::internal(),
            jobs::Error::Database(_) => {
                error.log();
                let away =
                    || Self::new(StatusCode::SERVICE_UNAVAILABLE, "the database is away, or cannot be written to");
                error.into_job_error().map_or_else(|_| away(), Self::from)
            }
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response = (status, [(header::CONTENT_TYPE, MEDIA_TYPE)], Json(self)).into_response();
        if matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE) {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
        } else if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}
