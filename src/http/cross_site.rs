//! Keeps other sites' pages out. CORS only keeps them from reading the answer: a `text/plain` POST needs no permission.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::problem::Problem;
use super::settings::HttpSettings;

/// A link to a result, or a picture of it, names no origin and changes nothing.
pub async fn refuse(State(settings): State<Arc<HttpSettings>>, request: Request, next: Next) -> Response {
    let origin = request.headers().get(header::ORIGIN);
    let is_allowed = origin.map_or(request.method().is_safe(), |origin| settings.allows(origin));
    if is_allowed || !is_from_another_origin(request.headers()) {
        return next.run(request).await;
    }
    Problem::new(StatusCode::FORBIDDEN, "pages of this origin may not call the service (--cors-origins)")
        .into_response()
}

/// Browsers say so only over HTTPS and to this machine. Elsewhere the origin must be the host that was asked for.
fn is_from_another_origin(headers: &HeaderMap) -> bool {
    let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    if let Some(site) = text("sec-fetch-site") {
        return !matches!(site, "same-origin" | "none");
    }
    let Some(origin) = text("origin") else { return false };
    let own_host = origin.split_once("://").map(|(_, host)| host);
    let mut hosts = ["host", "x-forwarded-host"].into_iter().filter_map(text);
    !hosts.any(|host| own_host.is_some_and(|own| own.eq_ignore_ascii_case(host)))
}
