//! The routes, who may call them, their problem documents, and the OpenAPI description that is generated from them.

mod access;
mod app;
mod conditional;
mod connections;
mod cross_site;
mod description;
mod encoding;
mod events;
mod extract;
mod gate;
mod jobs;
mod layout;
mod observe;
mod problem;
mod rates;
mod routes;
mod schemas;
mod settings;
mod tokens;
mod upload;
mod web;

use std::sync::Arc;
use std::time::Duration;

use axum::http::{Method, StatusCode, header};
use axum::middleware::{from_fn, from_fn_with_state, map_request, map_response};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tower::ServiceBuilder;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use crate::jobs::{Jobs, Phase};
use app::App;
use gate::Gate;
pub use observe::record_metrics;
use problem::Problem;
use rates::Rates;
pub use settings::HttpSettings;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Api,
    /// Answers only the probes and the metrics.
    Worker,
}

/// Returns when the service has drained.
pub async fn serve(
    listener: TcpListener,
    role: Role,
    jobs: Arc<Jobs>,
    settings: HttpSettings,
    metrics: PrometheusHandle,
) {
    let (patience, origins) = (settings.client_timeout, settings.clone());
    let cors = CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(move |origin, _| origins.allows(origin)))
        .allow_methods([Method::GET, Method::POST, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::LOCATION, header::ETAG, header::RETRY_AFTER, layout::X_CACHE, observe::X_REQUEST_ID])
        .max_age(Duration::from_secs(600));
    let compression =
        (map_request(encoding::settle_accepted), CompressionLayer::new().quality(CompressionLevel::Fastest));
    let around_the_api = ServiceBuilder::new()
        .layer(from_fn(observe::observe))
        .layer(map_response(conditional::keep_private))
        .layer(from_fn_with_state(Arc::new(settings.clone()), cross_site::refuse))
        .layer(from_fn(conditional::unless_known))
        .layer(compression.clone())
        .layer(CatchPanicLayer::custom(|_| Problem::internal().into_response()));
    let pages = web::routes()
        .route("/openapi.yaml", get(description::describe))
        .route("/openapi.json", get(async || Json(&*description::DESCRIPTION)));

    let mut router = Router::from(routes::probes());
    if role == Role::Api {
        router =
            router.merge(Router::from(routes::api()).route_layer(around_the_api)).merge(pages.route_layer(compression));
    }
    let intake = Arc::new(Semaphore::new(settings.max_intake_bytes.max(jobs.settings.request.max_body_bytes)));
    let rates = Arc::new(Rates::default());
    if role == Role::Api && jobs.store.is_shared() {
        tokio::spawn(rates.clone().share(jobs.clone()));
    }
    let router = router
        .fallback(async || Problem::new(StatusCode::NOT_FOUND, "there is no such route; /openapi.yaml lists them"))
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "the route has no such method")
        })
        .layer(cors)
        .with_state(Arc::new(App { jobs: jobs.clone(), settings, gate: Gate::new(), rates, intake, metrics }));
    connections::serve(listener, router, patience, jobs.reaches(Phase::Draining)).await;
}
