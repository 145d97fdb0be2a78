//! Who is calling, by API key or token, and whether they may just now.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use moka::sync::Cache;
use serde::Deserialize;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::problem::Problem;
use super::{App, extract, tokens};
use crate::jobs::{self, ApiKey, Tenant};

/// How long a new key, a revocation or a changed limit can go unnoticed.
const MEMORY: Duration = Duration::from_secs(1);
const MOST_REMEMBERED: u64 = 10_000;

pub struct Gate {
    has_keys: Cache<(), bool>,
    keys: Cache<String, Option<Arc<ApiKey>>>,
    /// By tenant and rate, so that a new rate starts afresh.
    rates: Cache<(String, NonZeroU32), Arc<DefaultDirectRateLimiter>>,
    /// Only tenants with a valid key get an entry, and it never goes: its streams may be open.
    streams: Cache<String, Arc<Semaphore>>,
}

pub struct Caller {
    pub tenant: Arc<Tenant>,
    /// Unless the service is open or the caller showed a token.
    pub key: Option<Arc<ApiKey>>,
}

#[derive(Deserialize)]
struct TokenInUrl {
    access_token: Option<String>,
}

impl Gate {
    pub fn new() -> Self {
        Self {
            has_keys: Cache::builder().time_to_live(MEMORY).build(),
            keys: Cache::builder().time_to_live(MEMORY).max_capacity(MOST_REMEMBERED).build(),
            rates: Cache::builder().time_to_idle(Duration::from_secs(60)).build(),
            streams: Cache::builder().build(),
        }
    }

    fn count_request(&self, tenant: &Tenant) -> Result<(), Problem> {
        let Some(rate) = tenant.limits.most_rate.and_then(|rate| NonZeroU32::new(rate as u32)) else { return Ok(()) };
        let limiter =
            self.rates.get_with((tenant.name.clone(), rate), || RateLimiter::direct(Quota::per_second(rate)).into());
        limiter.check().map_err(|_| {
            Problem::busy(format!("this tenant is over its limit of {rate} requests a second (--max-rate)"))
        })
    }
}

impl App {
    /// The stream counts until the permit is dropped.
    pub fn open_stream(&self, tenant: &Tenant) -> Result<OwnedSemaphorePermit, Problem> {
        let most = self.settings.max_streams;
        let streams = self.gate.streams.get_with_by_ref(&tenant.name, || Semaphore::new(most).into());
        streams
            .try_acquire_owned()
            .map_err(|_| Problem::busy(format!("the limit of {most} open event streams is reached (--max-streams)")))
    }

    async fn has_keys(&self) -> Result<bool, jobs::Error> {
        if let Some(has_keys) = self.gate.has_keys.get(&()) {
            return Ok(has_keys);
        }
        Ok(self.jobs.store.has_keys().await.inspect(|&has_keys| self.gate.has_keys.insert((), has_keys))?)
    }

    async fn valid_key(&self, id: Option<&str>) -> Result<Arc<ApiKey>, Problem> {
        let id = id.filter(|id| extract::is_id(id)).ok_or_else(invalid)?;
        let key = match self.gate.keys.get(id) {
            Some(key) => key,
            None => {
                let key = self.jobs.store.key(id).await.map_err(jobs::Error::from)?.map(Arc::new);
                self.gate.keys.insert(id.to_owned(), key.clone());
                key
            }
        };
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
        let token = tokens::Unchecked::parse(bearer.or(in_url.as_deref()).ok_or_else(missing)?).ok_or_else(invalid)?;
        let key = self.valid_key(token.key_id()).await?;
        token.check(&key)?;
        Ok(Caller { tenant: key.tenant.clone().into(), key: None })
    }
}

pub fn invalid() -> Problem {
    Problem::new(StatusCode::UNAUTHORIZED, "the key or token is not valid")
}

impl FromRequestParts<Arc<App>> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        if !app.has_keys().await? {
            return Ok(Self { tenant: Arc::default(), key: None });
        }
        let caller = app.identify(parts).await?;
        tracing::Span::current().record("tenant", &caller.tenant.name);
        app.gate.count_request(&caller.tenant).map(|()| caller)
    }
}
