//! What operators see: the probes, the metrics, and a line in the log for each request.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use metrics::{counter, describe_counter, describe_histogram, histogram};
use metrics_exporter_prometheus::{BuildError, PrometheusBuilder, PrometheusHandle};
use tracing::Instrument;
use tracing::field::Empty;

use super::app::App;
use super::problem::{MEDIA_TYPE, Problem};

pub const X_REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const REQUESTS: &str = "gridloom_http_requests_total";
const REQUEST_TIME: &str = "gridloom_http_request_seconds";
const SECONDS: [f64; 15] = [0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 60.0, 600.0];

pub fn record_metrics() -> Result<PrometheusHandle, BuildError> {
    let metrics = PrometheusBuilder::new().set_buckets(&SECONDS)?.install_recorder()?;
    describe_counter!(REQUESTS, "Requests to /v1 by route and status.");
    describe_histogram!(REQUEST_TIME, "Until the answer starts, with the time that it was asked to wait.");
    let recorded = metrics.clone();
    // Without this, samples pile up for as long as nobody scrapes.
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            recorded.run_upkeep();
        }
    });
    Ok(metrics)
}

/// Logs the route and not the URL, whose query may hold a token.
pub async fn observe(route: MatchedPath, request: Request, next: Next) -> Response {
    let (started, method) = (Instant::now(), request.method().clone());
    let is_plain = |id: &&str| (1..=64).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_graphic());
    let given = request.headers().get(X_REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    let id = given.map_or_else(|| format!("{:016x}", fastrand::u64(..)), str::to_owned);
    let span = tracing::info_span!("request", request = id, tenant = Empty, job = Empty);
    let mut response = next.run(request).instrument(span.clone()).await;

    let (route, status, time) = (route.as_str(), response.status(), started.elapsed());
    span.in_scope(
        || tracing::info!(%method, route, status = status.as_u16(), elapsed_us = time.as_micros() as u64, "answered"),
    );
    counter!(REQUESTS, "route" => route.to_owned(), "status" => status.as_str().to_owned()).increment(1);
    histogram!(REQUEST_TIME, "route" => route.to_owned()).record(time);
    response.headers_mut().extend(HeaderValue::try_from(id).map(|id| (X_REQUEST_ID, id)));
    response
}

/// Liveness
#[utoipa::path(get, path = "/healthz", tag = "service", responses((status = 200, description = "The process is alive.", body = String)))]
pub async fn health() -> &'static str {
    "ok\n"
}

/// Readiness
#[utoipa::path(get, path = "/readyz", tag = "service", responses(
    (status = 200, description = "The database answers.", body = String),
    (status = 503, description = "It does not.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn readiness(State(app): State<Arc<App>>) -> Result<&'static str, Problem> {
    app.jobs.measure_queue().await?;
    Ok("ok\n")
}

/// Metrics for Prometheus
#[utoipa::path(get, path = "/metrics", tag = "service", responses((status = 200, description = "The metrics.", body = String)))]
pub async fn report_metrics(State(app): State<Arc<App>>) -> impl IntoResponse {
    // During an outage the other metrics matter most, and the queue's keep their last values.
    app.jobs.measure_queue().await.unwrap_or_else(|error| error.log());
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], app.metrics.render())
}
