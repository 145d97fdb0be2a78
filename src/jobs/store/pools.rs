//! The connections to a database, with the SQL in which the two differ.

use std::time::Duration;

use sqlx::{Error, Pool, Transaction};

/// A database that takes longer over one step counts as away.
pub const PATIENCE: Duration = Duration::from_secs(10);

pub struct Pools<DB: sqlx::Database> {
    pub writer: Pool<DB>,
    pub reader: Pool<DB>,
    pub begin: &'static str,
    pub claim: &'static str,
}

impl<DB: sqlx::Database> Pools<DB> {
    pub async fn begin(&self) -> Result<Transaction<'static, DB>, Error> {
        self.writer.begin_with(self.begin).await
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
