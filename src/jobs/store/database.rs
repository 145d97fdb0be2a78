//! The store, on whichever database is open.

use sqlx::{Error, Postgres, Sqlite};
use tokio::sync::broadcast;

use super::pools::Pools;
use super::signals::{Signal, Signals};
use super::{postgres, sqlite};

/// Compiles `body` for both databases and runs it on the one that is open, for a bounded time.
macro_rules! on_database {
    ($store:expr, |$pools:ident| $body:expr) => {
        tokio::time::timeout(crate::jobs::store::pools::PATIENCE, async {
            match &$store.database {
                crate::jobs::store::database::Database::Sqlite($pools) => $body,
                crate::jobs::store::database::Database::Postgres($pools) => $body,
            }
        })
        .await
        .unwrap_or_else(|elapsed| Err(sqlx::Error::Io(elapsed.into())))
    };
}
pub(super) use on_database;

pub struct Store {
    pub(super) database: Database,
    signals: broadcast::Sender<Signal>,
}

pub(super) enum Database {
    Sqlite(Pools<Sqlite>),
    Postgres(Pools<Postgres>),
}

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

    pub(super) fn signal(&self, signal: Signal) {
        if let Database::Postgres(pools) = &self.database {
            postgres::notify(pools, &signal);
        }
        // Sending fails only when nobody waits.
        let _ = self.signals.send(signal);
    }
}
