//! Who is calling, by API key or token, and whether they may just now.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use chrono::TimeDelta;
use jwt_compact::alg::{Hs256, Hs256Key};
use jwt_compact::{AlgorithmExt, Empty, TimeOptions, UntrustedToken};
use serde::Deserialize;

use super::app::App;
use super::extract;
use super::problem::Problem;
use crate::jobs::{ApiKey, Tenant};

pub struct Caller {
    pub tenant: Arc<Tenant>,
    /// Unless the service is open or the caller showed a token.
    pub key: Option<Arc<ApiKey>>,
}

#[derive(Deserialize)]
struct TokenInUrl {
    access_token: Option<String>,
}

impl App {
    async fn valid_key(&self, id: Option<&str>) -> Result<Arc<ApiKey>, Problem> {
        let id = id.filter(|id| extract::is_id(id)).ok_or_else(invalid)?;
        let key = self.gate.key(&self.jobs.store, id).await?;
        key.filter(|key| !key.is_revoked).ok_or_else(invalid)
    }

    async fn identify(&self, parts: &Parts) -> Result<Caller, Problem> {
        let authorization =
            parts.headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let bearer =
            authorization.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, text)| text.trim());
        if let Some(text) = bearer.filter(|text| ApiKey::id_in(text).is_some()) {
            let key =
                Some(self.valid_key(ApiKey::id_in(text)).await?).filter(|key| key.matches(text)).ok_or_else(invalid)?;
            return Ok(Caller { tenant: key.tenant.clone().into(), key: Some(key) });
        }
        // URLs end up in histories and in proxies' logs, so they carry only tokens.
        let in_url = extract::query::<TokenInUrl>(parts)?.access_token;
        let missing =
            || Problem::new(StatusCode::UNAUTHORIZED, "send an API key or a token as `Authorization: Bearer …`");
        let token = UncheckedToken::parse(bearer.or(in_url.as_deref()).ok_or_else(missing)?).ok_or_else(invalid)?;
        let key = self.valid_key(token.key_id()).await?;
        token.check(&key)?;
        Ok(Caller { tenant: key.tenant.clone().into(), key: None })
    }
}

struct UncheckedToken<'a>(UntrustedToken<'a>);

impl<'a> UncheckedToken<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        UntrustedToken::new(text).ok().map(Self)
    }

    fn key_id(&self) -> Option<&str> {
        self.0.header().key_id.as_deref()
    }

    fn check(&self, key: &ApiKey) -> Result<(), Problem> {
        let token =
            Hs256.validator::<Empty>(&Hs256Key::new(&key.token_secret)).validate(&self.0).map_err(|_| invalid())?;
        let is_current = token.claims().validate_expiration(&TimeOptions::from_leeway(TimeDelta::zero()));
        is_current.map(drop).map_err(|_| Problem::new(StatusCode::UNAUTHORIZED, "the token has expired"))
    }
}

fn invalid() -> Problem {
    Problem::new(StatusCode::UNAUTHORIZED, "the key or token is not valid")
}

impl FromRequestParts<Arc<App>> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        if !app.gate.has_keys(&app.jobs.store).await? {
            return Ok(Self { tenant: Arc::default(), key: None });
        }
        let caller = app.identify(parts).await?;
        tracing::Span::current().record("tenant", &caller.tenant.name);
        app.rates.count_request(&caller.tenant).map(|()| caller)
    }
}
