//! Drawings by graph hash.

use sqlx::Error;

use super::database::{Store, on_database};
use super::signals::Signal;
use super::sql::{change, row};

/// Noting every use would make every hit a write.
const USE_IS_NOTED_AFTER_MS: i64 = 60_000;

pub struct CacheRow {
    pub graph_hash: String,
    /// The longest time limit that it answers.
    pub serves_ms: i64,
    pub objective: f64,
    /// As JSON.
    pub drawing: String,
}

/// Gives whether a drawing was replaced. A longer search replaces a shorter one's, unless it did worse and may yet be bettered.
macro_rules! keep_rows {
    ($step:ident, $rows:expr) => {{
        let insert = "
            INSERT INTO cache (graph_hash, serves_ms, objective, drawing, bytes, used_ms)
            VALUES ($1, $2, $3, $4, $5, (SELECT now_ms FROM clock)) ON CONFLICT DO NOTHING";
        let replace = "
            UPDATE cache SET serves_ms = $2, objective = $3, drawing = $4, bytes = $5
            WHERE graph_hash = $1 AND serves_ms < $2 AND ($3 <= objective OR $2 = 9223372036854775807)";
        let extend = "UPDATE cache SET serves_ms = $2 WHERE graph_hash = $1 AND serves_ms < $2";
        let mut is_replaced = false;
        for CacheRow { graph_hash, serves_ms, objective, drawing } in $rows {
            let bytes = drawing.len() as i64;
            if change!($step, insert, graph_hash, serves_ms, objective, drawing, bytes)? == 0 {
                is_replaced |= change!($step, replace, graph_hash, serves_ms, objective, drawing, bytes)? > 0;
                change!($step, extend, graph_hash, serves_ms)?;
            }
        }
        is_replaced
    }};
}
pub(super) use keep_rows;

impl Store {
    /// The longest time limit that the drawing answers, and the drawing as JSON.
    pub async fn cached(&self, graph_hash: &str) -> Result<Option<(i64, String)>, Error> {
        let find = "SELECT serves_ms, drawing, (SELECT now_ms FROM clock) - used_ms FROM cache WHERE graph_hash = $1";
        let note = "UPDATE cache SET used_ms = (SELECT now_ms FROM clock) WHERE graph_hash = $1";
        let found: Option<(i64, String, i64)> = on_database!(self, Read, |step| row!(step, find, graph_hash))?;
        if found.as_ref().is_some_and(|&(.., unused_ms)| unused_ms > USE_IS_NOTED_AFTER_MS) {
            // On a full disk this fails, and the hit is still a hit.
            let _ = on_database!(self, Write, |step| change!(step, note, graph_hash));
        }
        Ok(found.map(|(serves_ms, drawing, _)| (serves_ms, drawing)))
    }

    /// In one write.
    pub async fn cache(&self, rows: &[CacheRow]) -> Result<(), Error> {
        if !rows.is_empty() && on_database!(self, Transaction, |step| Ok(keep_rows!(step, rows)))? {
            self.signal(Signal::Bettered);
        }
        Ok(())
    }
}
