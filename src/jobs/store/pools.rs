//! The connections to a database, with the SQL in which the two differ.
//!
//! sqlx's own pool pings a returned connection without a timeout, so one that has gone silent keeps its place for ever.
//! Here a connection comes back only from a step that ended well. Any other is closed, without a word to the server.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::{ConnectOptions, Connection, Database, Error};
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::timeout;

/// A database that takes longer over one step counts as away.
pub const PATIENCE: Duration = Duration::from_secs(10);
/// A connection that has been idle for longer must answer a ping within as long.
const FRESH: Duration = Duration::from_secs(1);

/// sqlx's `Executor` cannot be asked of a generic connection in a future that is sent between threads.
pub trait Dialect: Database {
    /// For a statement without values or rows.
    fn command(connection: &mut Self::Connection, sql: &'static str) -> impl Future<Output = Result<(), Error>> + Send;
}

pub struct Pools<DB: Database> {
    pub writer: Pool<DB>,
    pub reader: Pool<DB>,
    pub begin: &'static str,
    /// A pooler may give each message another server, except within a transaction.
    pub is_behind_pooler: bool,
    pub claim: &'static str,
    pub expire: &'static str,
    /// What one batch of upkeep may take.
    pub batch_time: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// All of its statements, or none.
    Transaction,
}

pub struct Pool<DB: Database> {
    options: <DB::Connection as Connection>::Options,
    places: Semaphore,
    /// For a place and a connection, together.
    patience: Duration,
    /// Each with its last use, the latest last.
    idle: Mutex<Vec<(DB::Connection, Instant)>>,
}

/// One connection, for the statements of one step.
pub struct StoreStep<'p, DB: Database> {
    pool: &'p Pool<DB>,
    /// Until the step has ended well.
    connection: Option<DB::Connection>,
    /// The statement that ends its transaction.
    closing: Option<&'static str>,
    started: Instant,
    _place: SemaphorePermit<'p>,
}

pub async fn within<T>(patience: Duration, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    timeout(patience, work).await.unwrap_or_else(|elapsed| Err(Error::Io(elapsed.into())))
}

impl<DB: Dialect> Pools<DB> {
    pub async fn step(&self, access: Access) -> Result<StoreStep<'_, DB>, Error> {
        let pool = if access == Access::Read { &self.reader } else { &self.writer };
        let mut step = within(pool.patience, pool.step()).await?;
        if access == Access::Transaction || self.is_behind_pooler {
            step.closing = Some("COMMIT");
            DB::command(step.connection(), self.begin).await.inspect_err(|_| pool.close_idle())?;
        }
        Ok(step)
    }
}

impl<DB: Database> Pool<DB> {
    pub fn new(options: <DB::Connection as Connection>::Options, size: usize, patience: Duration) -> Self {
        Self { options, places: Semaphore::new(size), patience, idle: Mutex::default() }
    }

    async fn step(&self) -> Result<StoreStep<'_, DB>, Error> {
        let place = self.places.acquire().await.map_err(|_| Error::PoolClosed)?;
        let connection = match self.take_idle().await {
            Some(connection) => connection,
            None => self.options.connect().await?,
        };
        Ok(StoreStep {
            pool: self,
            connection: Some(connection),
            closing: None,
            started: Instant::now(),
            _place: place,
        })
    }

    async fn take_idle(&self) -> Option<DB::Connection> {
        let (mut connection, used) = self.idle().pop()?;
        if used.elapsed() > FRESH && within(FRESH, connection.ping()).await.is_err() {
            self.close_idle();
            return None;
        }
        Some(connection)
    }

    /// When one connection fails, the others lead to the same server.
    fn close_idle(&self) {
        self.idle().clear();
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(DB::Connection, Instant)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<DB: Dialect> StoreStep<'_, DB> {
    pub fn connection(&mut self) -> &mut DB::Connection {
        self.connection.as_mut().expect("the step has not ended")
    }

    /// Its transaction is to change nothing.
    pub fn undo(&mut self) {
        self.closing = self.closing.and(Some("ROLLBACK"));
    }

    pub async fn end<T>(mut self, outcome: Result<T, Error>) -> Result<T, Error> {
        let value = outcome.inspect_err(|_| self.pool.close_idle())?;
        if let Some(closing) = self.closing {
            DB::command(self.connection(), closing).await?;
        }
        self.pool.idle().extend(self.connection.take().map(|connection| (connection, Instant::now())));
        Ok(value)
    }
}

impl<DB: Database> Drop for StoreStep<'_, DB> {
    /// A step that is dropped early has only lost its client.
    fn drop(&mut self) {
        if self.connection.is_some() && self.started.elapsed() > FRESH {
            self.pool.close_idle();
        }
    }
}

/// The statement that leases the solve whose turn it is.
macro_rules! claim {
    ($lock:literal) => {
        concat!(
            "UPDATE solves SET lease = $1, started_ms = (SELECT now_ms FROM clock), renewed_ms = (SELECT now_ms FROM clock)
             WHERE id = (SELECT id FROM solves WHERE lease IS NULL AND (deaths = 0 OR $2) ORDER BY turn, id LIMIT 1 ",
            $lock,
            ") RETURNING id, tenant, deaths, started_ms - queued_ms"
        )
    };
}
pub(super) use claim;

/// The statement that deletes up to `$2` jobs that ended at least `$1` ago. Without the order, PostgreSQL expects to
/// find them soon and reads the whole table.
macro_rules! expire {
    ($open:literal, $close:literal) => {
        concat!(
            "DELETE FROM jobs WHERE id ",
            $open,
            "SELECT id FROM jobs WHERE ended_ms <= (SELECT now_ms - $1 FROM clock) ORDER BY ended_ms LIMIT $2",
            $close
        )
    };
}
pub(super) use expire;
