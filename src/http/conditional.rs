//! `ETag`, `If-None-Match` and `Cache-Control`.

use axum::body::Body;
use axum::extract::Request;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

pub fn tag_of(body: &[u8]) -> HeaderValue {
    HeaderValue::try_from(format!("\"{}\"", &blake3::hash(body).to_hex()[..32])).expect("hex is a valid header")
}

/// Stands outside the compression. `POST /v1/layout` only asks a question, so it is treated as a `GET` is.
pub async fn unless_known(request: Request, next: Next) -> Response {
    let only_asks = matches!(*request.method(), Method::GET | Method::HEAD) || request.uri().path() == "/v1/layout";
    let known: Vec<HeaderValue> = request.headers().get_all(header::IF_NONE_MATCH).iter().cloned().collect();
    let mut response = next.run(request).await;
    let Some(tag) = response.headers().get(header::ETAG).cloned() else { return response };
    // A strong tag would promise the same bytes in every encoding.
    if response.headers().contains_key(header::CONTENT_ENCODING) {
        let weak = HeaderValue::from_bytes(&[b"W/", tag.as_bytes()].concat());
        response.headers_mut().insert(header::ETAG, weak.expect("the tag is a valid header"));
    }
    let mut known = known.iter().filter_map(|value| value.to_str().ok()).flat_map(|value| value.split(','));
    if only_asks && known.any(|known| known.trim() == "*" || tag == known.trim().trim_start_matches("W/")) {
        (*response.status_mut(), *response.body_mut()) = (StatusCode::NOT_MODIFIED, Body::empty());
        for name in [header::CONTENT_ENCODING, header::CONTENT_LENGTH, header::CONTENT_TYPE] {
            response.headers_mut().remove(name);
        }
    }
    response
}

/// A job is its tenant's, and changes. No shared cache may keep it, and a browser must ask again.
pub async fn keep_private(mut response: Response) -> Response {
    if response.headers().get(header::CACHE_CONTROL).is_none_or(|given| given != "no-store") {
        response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    }
    response
}
