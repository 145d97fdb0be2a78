//! All SQL. The database is the queue: memory holds only what can be lost.
//!
//! SQLite and PostgreSQL run the same statements; `sqlite` and `postgres` hold what differs. A transaction
//! locks a tenant before a solve and a solve before its jobs, so two never wait for each other.

/// Compiles `body` for both databases and runs it on the one that is open, for a bounded time.
macro_rules! on_database {
    ($store:expr, |$pools:ident| $body:expr) => {
        tokio::time::timeout(crate::jobs::store::PATIENCE, async {
            match &$store.database {
                crate::jobs::store::Database::Sqlite($pools) => $body,
                crate::jobs::store::Database::Postgres($pools) => $body,
            }
        })
        .await
        .unwrap_or_else(|elapsed| Err(sqlx::Error::Io(elapsed.into())))
    };
}

/// A statement that gives rows as tuples or structs, with its `$1`, `$2`… bound.
macro_rules! rows {
    ($sql:expr $(, $value:expr)* $(,)?) => { sqlx::query_as($sql)$(.bind($value))* };
}

macro_rules! statement {
    ($sql:expr $(, $value:expr)* $(,)?) => { sqlx::query($sql)$(.bind($value))* };
}

mod cache;
mod jobs;
mod leases;
mod postgres;
mod sqlite;
mod tenants;
#[cfg(test)]
mod tests;

use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sqlx::{Error, Pool, Postgres, Sqlite, Transaction};
use tokio::sync::broadcast;

use super::job::SolveId;
pub use jobs::{Insertion, Work};
pub use leases::Lease;

/// A database that takes longer over one step counts as away.
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Store {
    database: Database,
    signals: broadcast::Sender<Signal>,
}

enum Database {
    Sqlite(Pools<Sqlite>),
    Postgres(Pools<Postgres>),
}

struct Pools<DB: sqlx::Database> {
    writer: Pool<DB>,
    reader: Pool<DB>,
    begin: &'static str,
    claim: &'static str,
}

/// Tells whoever waits, in any process, to look again. Signals can be lost, so those who wait also poll.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Signal {
    Queued,
    Ended(String),
    /// It is gone, or a draft of it is wanted or given.
    Solve(SolveId),
    /// A cached drawing was replaced.
    Bettered,
}

pub struct Signals(broadcast::Receiver<Signal>);

impl Store {
    /// Brings the schema up to date. Any number of processes may do so at once.
    pub async fn open(url: &str) -> Result<Self, Error> {
        let signals = broadcast::channel(1024).0;
        let database = match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Database::Postgres(postgres::open(url, signals.clone()).await?),
            Some(("sqlite", path)) if !path.contains(":memory:") && !path.contains("mode=memory") => {
                Database::Sqlite(sqlite::open(url).await?)
            }
            _ => return Err(Error::Configuration("it must be a file, as sqlite://PATH, or postgres://…".into())),
        };
        Ok(Self { database, signals })
    }

    /// Whether other processes may be working on the same queue.
    pub fn is_shared(&self) -> bool {
        matches!(self.database, Database::Postgres(_))
    }

    /// Subscribe first and look second, so that nothing happens in between.
    pub fn signals(&self) -> Signals {
        Signals(self.signals.subscribe())
    }

    fn signal(&self, signal: Signal) {
        if let Database::Postgres(pools) = &self.database {
            postgres::notify(pools, &signal);
        }
        // Sending fails only when nobody waits.
        let _ = self.signals.send(signal);
    }
}

impl Signals {
    /// Returns when `wanted` comes or may have been missed, and after `patience` at the latest.
    pub async fn until(&mut self, wanted: &Signal, patience: Duration) {
        let heard = async { while self.0.recv().await.is_ok_and(|signal| signal != *wanted) {} };
        let _ = tokio::time::timeout(patience, heard).await;
        // The caller's next look covers all that has come until now.
        self.0 = self.0.resubscribe();
    }
}

impl<DB: sqlx::Database> Pools<DB> {
    async fn begin(&self) -> Result<Transaction<'static, DB>, Error> {
        self.writer.begin_with(self.begin).await
    }
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data serialises")
}

fn from_json<T: DeserializeOwned>(json: Option<String>) -> Result<Option<T>, Error> {
    json.map(|json| serde_json::from_str(&json)).transpose().map_err(|error| Error::Decode(error.into()))
}
