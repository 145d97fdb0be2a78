//! The store, on whichever database is open.

use std::pin::Pin;
use std::sync::Arc;

use sqlx::{Error, Postgres, Sqlite};
use tokio::sync::broadcast;

use super::pools::Pools;
use super::signals::{Signal, Signals};
use super::{postgres, sqlite};

/// Compiles `body` for both databases and runs it on the one that is open, as one step of a bounded time.
macro_rules! on_database {
    ($store:expr, $access:ident, |$step:ident $(, $pools:ident)?| $body:expr) => {{
        use crate::jobs::store::database::Database;
        use crate::jobs::store::pools::{Access, PATIENCE, within};
        let step: crate::jobs::store::database::BoxedStep<'_, _> = match &$store.database {
            Database::Sqlite(pools) => Box::pin(async {
                let mut $step = pools.step(Access::$access).await?;
                $(let $pools = &*pools;)?
                let outcome = async { $body }.await;
                $step.end(outcome).await
            }),
            Database::Postgres(pools) => Box::pin(async {
                let mut $step = pools.step(Access::$access).await?;
                $(let $pools = &*pools;)?
                let outcome = async { $body }.await;
                $step.end(outcome).await
            }),
        };
        within(PATIENCE, step).await
    }};
}
pub(super) use on_database;

pub(super) type BoxedStep<'s, T> = Pin<Box<dyn Future<Output = Result<T, Error>> + Send + 's>>;

pub struct Store {
    pub(super) database: Database,
    signals: broadcast::Sender<Signal>,
}

pub(super) enum Database {
    Sqlite(Box<Pools<Sqlite>>),
    Postgres(Arc<Pools<Postgres>>),
}

impl Store {
    /// Brings the schema up to date. Any number of processes may do so at once.
    pub async fn open(url: &str) -> Result<Self, Error> {
        let signals = broadcast::channel(1024).0;
        let database = match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Database::Postgres(postgres::open(url, &signals).await?.into()),
            Some(("sqlite", path)) if !path.contains(":memory:") && !path.contains("mode=memory") => {
                Database::Sqlite(sqlite::open(url).await?.into())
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
