//! The store on an SQLite file.
//!
//! In WAL mode with `synchronous = NORMAL`, a commit survives the death of the process; a power cut
//! can lose the last ones but corrupts nothing.

use std::str::FromStr;
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, Error, Executor, Sqlite, SqliteConnection};

use super::migrations;
use super::pools::{Dialect, PATIENCE, Pool, Pools, claim, expire};

const READERS: usize = 4;
/// Every other write waits for a batch of upkeep.
const BATCH_TIME: Duration = Duration::from_millis(1);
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
    let mut connection = options.connect().await?;
    migrations::migrator(migrations::SQLITE).run(&mut connection).await?;
    connection.close().await?;
    Ok(Pools {
        // With one connection, writers queue in the pool instead of sleeping in SQLite's busy handler.
        writer: Pool::new(options.clone(), 1, PATIENCE),
        reader: Pool::new(options, READERS, PATIENCE),
        begin: "BEGIN IMMEDIATE",
        is_behind_pooler: false,
        claim: claim!(""),
        expire: expire!("IN (", ")"),
        batch_time: BATCH_TIME,
    })
}

impl Dialect for Sqlite {
    async fn command(connection: &mut SqliteConnection, sql: &'static str) -> Result<(), Error> {
        connection.execute(sql).await.map(drop)
    }
}
