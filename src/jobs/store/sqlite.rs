//! The store on an SQLite file.
//!
//! In WAL mode with `synchronous = NORMAL`, a commit survives the death of the process; a power cut
//! can lose the last ones but corrupts nothing.

use std::str::FromStr;
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{Error, Sqlite};

use super::pools::{PATIENCE, Pools, claim};

const READERS: u32 = 4;
const ATTEMPTS: u32 = 10;

/// sqlx has no lock for migrating SQLite. A process that loses the race rolls back, and then finds the work done.
pub async fn open(url: &str) -> Result<Pools<Sqlite>, Error> {
    for _ in 1..ATTEMPTS {
        match connect(url).await {
            Ok(pools) => return Ok(pools),
            Err(_) => tokio::time::sleep(Duration::from_millis(fastrand::u64(10..100))).await,
        }
    }
    connect(url).await
}

async fn connect(url: &str) -> Result<Pools<Sqlite>, Error> {
    let options = SqliteConnectOptions::from_str(url)?
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Normal)
        .busy_timeout(PATIENCE);
    let pool = |connections| SqlitePoolOptions::new().max_connections(connections).test_before_acquire(false);
    // With one connection, writers queue in the pool instead of sleeping in SQLite's busy handler.
    let writer = pool(1).connect_with(options.clone()).await?;
    sqlx::migrate!("migrations/sqlite").run(&writer).await?;
    let reader = pool(READERS).connect_with(options).await?;
    Ok(Pools { writer, reader, begin: "BEGIN IMMEDIATE", claim: claim!("") })
}
