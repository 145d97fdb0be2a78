//! What this process remembers of its callers: their keys and their open streams.

use std::sync::Arc;
use std::time::Duration;

use moka::sync::Cache;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::problem::Problem;
use crate::jobs::{self, ApiKey, Store, Tenant};

/// How long a new key, a revocation or a changed limit can go unnoticed.
const MEMORY: Duration = Duration::from_secs(1);
const MOST_REMEMBERED: u64 = 10_000;

pub struct Gate {
    has_keys: Cache<(), bool>,
    keys: Cache<String, Option<Arc<ApiKey>>>,

    /// Only tenants with a valid key get an entry, and it never goes: its streams may be open.
    streams: Cache<String, Arc<Semaphore>>,
}

impl Gate {
    pub fn new() -> Self {
        Self {
            has_keys: Cache::builder().time_to_live(MEMORY).build(),
            keys: Cache::builder().time_to_live(MEMORY).max_capacity(MOST_REMEMBERED).build(),

            streams: Cache::builder().build(),
        }
    }

    /// The stream counts until the permit is dropped.
    pub fn open_stream(&self, tenant: &Tenant, most: usize) -> Result<OwnedSemaphorePermit, Problem> {
        let streams = self.streams.get_with_by_ref(&tenant.name, || Semaphore::new(most).into());
        streams
            .try_acquire_owned()
            .map_err(|_| Problem::busy(format!("the limit of {most} open event streams is reached (--max-streams)")))
    }

    pub async fn has_keys(&self, store: &Store) -> Result<bool, jobs::Error> {
        if let Some(has_keys) = self.has_keys.get(&()) {
            return Ok(has_keys);
        }
        Ok(store.has_keys().await.inspect(|&has_keys| self.has_keys.insert((), has_keys))?)
    }

    pub async fn key(&self, store: &Store, id: &str) -> Result<Option<Arc<ApiKey>>, jobs::Error> {
        if let Some(key) = self.keys.get(id) {
            return Ok(key);
        }
        let key = store.key(id).await?.map(Arc::new);
        self.keys.insert(id.to_owned(), key.clone());
        Ok(key)
    }
}
