//! Short-lived tokens (JWT, HS256), with which a browser calls without holding a key.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use chrono::{SecondsFormat, TimeDelta};
use jwt_compact::alg::{Hs256, Hs256Key};
use jwt_compact::{AlgorithmExt, Claims, Header, TimeOptions};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::access::Caller;
use super::extract::InQuery;
use super::problem::{MEDIA_TYPE, Problem};

const USUAL_SECONDS: i64 = 300;
const MOST_SECONDS: i64 = 3_600;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Lifetime {
    /// How long the token lasts.
    #[param(default = 300, minimum = 1, maximum = 3600)]
    seconds: Option<i64>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Token {
    token: String,
    #[schema(format = DateTime)]
    expires_at: String,
}

/// Make a token for a browser
///
/// It acts as the key's tenant, in `Authorization: Bearer` or, where no header can be set, in `?access_token=`.
/// It ends with its key, and cannot make further tokens.
#[utoipa::path(post, path = "/v1/tokens", tag = "access", params(Lifetime), responses(
    (status = 200, description = "The token.", body = Token),
    (status = 400, description = "`seconds` is out of range.", body = Problem, content_type = MEDIA_TYPE),
    (status = 403, description = "The caller showed a token, or the service has no keys.", body = Problem, content_type = MEDIA_TYPE),
))]
pub async fn create_token(caller: Caller, InQuery(lifetime): InQuery<Lifetime>) -> Result<impl IntoResponse, Problem> {
    let key = caller.key.ok_or_else(|| Problem::new(StatusCode::FORBIDDEN, "only an API key can make a token"))?;
    let seconds =
        Some(lifetime.seconds.unwrap_or(USUAL_SECONDS)).filter(|seconds| (1..=MOST_SECONDS).contains(seconds));
    let seconds = seconds
        .ok_or_else(|| Problem::new(StatusCode::BAD_REQUEST, format!("`seconds` must be from 1 to {MOST_SECONDS}")))?;
    let claims = Claims::empty().set_duration(&TimeOptions::default(), TimeDelta::seconds(seconds));
    let head = Header::empty().with_token_type("JWT").with_key_id(&key.id);
    let token = Hs256.token(&head, &claims, &Hs256Key::new(&key.token_secret)).map_err(|_| Problem::internal())?;
    let expires_at = claims.expiration.unwrap_or_default().to_rfc3339_opts(SecondsFormat::Secs, true);
    Ok(([(header::CACHE_CONTROL, "no-store")], Json(Token { token, expires_at })))
}
