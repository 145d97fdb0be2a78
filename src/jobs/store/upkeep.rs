//! Deletes what is old, by index and in short batches, so that the time it holds others up does not grow with the tables.

use std::time::{Duration, Instant};

use sqlx::Error;

use super::database::{Store, on_database};
use super::sql::change;

const FIRST_BATCH: i64 = 8;
const LARGEST_BATCH: i64 = 2_048;
/// After each batch, others have the database to themselves for so many times as long.
const PAUSE_FACTOR: u32 = 2;

/// Of the `$2` drawings that were used longest ago, those that must go for the cache to hold `$1` bytes.
pub(super) const TRIM: &str = "
    DELETE FROM cache WHERE graph_hash IN (
        SELECT graph_hash FROM (
            SELECT graph_hash, sum(bytes) OVER (ORDER BY used_ms, graph_hash) - bytes AS freed_before
            FROM (SELECT graph_hash, used_ms, bytes FROM cache ORDER BY used_ms, graph_hash LIMIT $2) AS oldest
        ) AS sums
        WHERE freed_before < (SELECT sum(bytes) FROM cache_size) - $1)";

/// Sizes each batch by the time that the last one took.
struct Batches {
    size: i64,
}

impl Store {
    /// Deletes the jobs that ended at least `age` ago.
    pub async fn expire_jobs(&self, age: Duration) -> Result<(), Error> {
        let (age, mut batches) = (age.as_millis() as i64, Batches { size: FIRST_BATCH });
        loop {
            let batch = on_database!(self, Write, |step, pools| {
                let started = Instant::now();
                Ok((change!(step, pools.expire, age, batches.size)?, started.elapsed(), pools.batch_time))
            })?;
            if !batches.go_on(batch).await {
                return Ok(());
            }
        }
    }

    /// Deletes the drawings that were used longest ago, until the rest fit.
    pub async fn trim_cache(&self, most_bytes: i64) -> Result<(), Error> {
        let mut batches = Batches { size: FIRST_BATCH };
        loop {
            let batch = on_database!(self, Write, |step, pools| {
                let started = Instant::now();
                Ok((change!(step, TRIM, most_bytes, batches.size)?, started.elapsed(), pools.batch_time))
            })?;
            if !batches.go_on(batch).await {
                return Ok(());
            }
        }
    }
}

impl Batches {
    /// Takes the rows that a batch deleted, its time, and the time that it may take. Pauses if there may be more.
    async fn go_on(&mut self, (deleted, taken, allowed): (u64, Duration, Duration)) -> bool {
        if deleted == 0 {
            return false;
        }
        self.size =
            if taken > allowed { self.size / 2 } else { self.size + self.size / 4 }.clamp(FIRST_BATCH, LARGEST_BATCH);
        tokio::time::sleep(PAUSE_FACTOR * taken).await;
        true
    }
}
