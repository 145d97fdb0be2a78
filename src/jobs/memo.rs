//! Recent cache hits by the bytes of their request, which spares a repeat the reading and the database.

use std::sync::Arc;
use std::time::Duration;

use super::job::Ending;
use super::store::{Signal, Signals};
use super::tenant::Tenant;
use crate::formats::Source;

const MOST_BYTES: u64 = 16 << 20;
/// How long a better drawing can go unnoticed if its signal is lost.
const LIFETIME: Duration = Duration::from_secs(30);

pub struct Memo {
    endings: moka::sync::Cache<blake3::Hash, Arc<Ending>>,
}

impl Memo {
    pub fn new() -> Self {
        let weigh = |_: &blake3::Hash, ending: &Arc<Ending>| {
            let texts = [&ending.layout, &ending.original].into_iter().flatten();
            u32::try_from(texts.map(String::capacity).sum::<usize>() + size_of::<Ending>()).unwrap_or(u32::MAX)
        };
        Self {
            endings: moka::sync::Cache::builder()
                .max_capacity(MOST_BYTES)
                .weigher(weigh)
                .time_to_live(LIFETIME)
                .build(),
        }
    }

    /// The tenant's cap on time is part of what a request means.
    pub fn key(tenant: &Tenant, source: &Source) -> blake3::Hash {
        let mut hasher = blake3::Hasher::new();
        hasher.update(source.hash().as_bytes()).update(&tenant.limits.most_time_limit_ms.unwrap_or(0).to_le_bytes());
        hasher.update(tenant.name.as_bytes()).finalize()
    }

    pub fn get(&self, key: &blake3::Hash) -> Option<Ending> {
        self.endings.get(key).map(Arc::unwrap_or_clone)
    }

    pub fn keep(&self, key: blake3::Hash, ending: &Ending) {
        self.endings.insert(key, Arc::new(ending.clone()));
    }

    pub async fn forget_when_bettered(&self, mut signals: Signals) {
        loop {
            signals.until(&Signal::Bettered, Duration::MAX).await;
            self.endings.invalidate_all();
        }
    }
}
