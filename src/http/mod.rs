//! The routes, their problem documents, and the OpenAPI description that is generated from them.

mod events;
mod extract;
mod jobs;
mod layout;
mod problem;
mod web;

use std::sync::Arc;

use axum::http::header::{self, HeaderValue};
use axum::http::{Method, StatusCode, Uri};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};
use tower_http::trace::TraceLayer;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::formats::{InputFormat, OutputFormat, Theme};
use crate::jobs::Jobs;
use problem::Problem;

#[derive(OpenApi)]
#[openapi(
    info(title = "gridloom", description = "POST a graph, poll the job, and get a compact drawing with routed edges."),
    components(schemas(InputFormat, OutputFormat, Theme))
)]
struct Description;

fn described_routes() -> OpenApiRouter<Arc<Jobs>> {
    OpenApiRouter::with_openapi(Description::openapi())
        .routes(routes!(jobs::create_job))
        .routes(routes!(jobs::get_job, jobs::cancel_job))
        .routes(routes!(jobs::stop_job))
        .routes(routes!(events::follow_job))
        .routes(routes!(layout::get_result))
        .routes(routes!(layout::lay_out))
        .routes(routes!(health))
        .routes(routes!(describe))
}

pub fn router(jobs: Arc<Jobs>) -> Router {
    let cors = CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(|origin, _| is_local(origin)))
        .allow_methods([Method::GET, Method::POST, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::LOCATION, header::ETAG, header::RETRY_AFTER, layout::X_CACHE]);
    Router::from(described_routes())
        .route("/openapi.json", get(async || Json(described_routes().into_openapi())))
        .merge(web::routes())
        .fallback(async || Problem::new(StatusCode::NOT_FOUND, "there is no such route; /openapi.yaml lists them"))
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "the route has no such method")
        })
        .layer(CatchPanicLayer::custom(|_| Problem::internal().into_response()))
        .layer(cors)
        .layer(TraceLayer::new_for_http())
        .with_state(jobs)
}

/// Whether a page is served from this machine, on any port.
fn is_local(origin: &HeaderValue) -> bool {
    let uri = origin.to_str().ok().and_then(|origin| origin.parse::<Uri>().ok());
    let host = uri.as_ref().and_then(Uri::host).unwrap_or_default();
    matches!(host, "localhost" | "127.0.0.1" | "[::1]") || host.ends_with(".localhost")
}

/// Liveness
#[utoipa::path(get, path = "/healthz", tag = "service", responses((status = 200, description = "The process is alive.", body = String)))]
async fn health() -> &'static str {
    "ok\n"
}

/// This description
#[utoipa::path(get, path = "/openapi.yaml", tag = "service", responses(
    (status = 200, description = "The OpenAPI description.", body = String, content_type = "application/yaml"),
))]
async fn describe() -> impl IntoResponse {
    let yaml = described_routes().into_openapi().to_yaml().expect("the description is plain data");
    ([(header::CONTENT_TYPE, "application/yaml")], yaml)
}
