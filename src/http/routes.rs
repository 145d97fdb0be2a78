//! The handlers that are both served and described.

use std::sync::Arc;

use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::app::App;
use super::{events, jobs, layout, observe, tokens};

pub fn api() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new()
        .routes(routes!(jobs::create_job))
        .routes(routes!(jobs::get_job, jobs::cancel_job))
        .routes(routes!(jobs::stop_job))
        .routes(routes!(events::follow_job))
        .routes(routes!(layout::get_result))
        .routes(routes!(layout::lay_out))
        .routes(routes!(tokens::create_token))
}

pub fn probes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new()
        .routes(routes!(observe::health))
        .routes(routes!(observe::readiness))
        .routes(routes!(observe::report_metrics))
}
