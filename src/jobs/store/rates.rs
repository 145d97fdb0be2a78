//! How API processes tell each other of their tenants' requests. Only PostgreSQL has several, and the table for it.

use std::time::Duration;

use sqlx::Error;

use super::database::{Store, on_database};
use super::sql::{change, rows, to_json};

impl Store {
    /// Notes this process's requests a second for each of some tenants. Returns those of all other processes together,
    /// by tenant. What was noted more than `lifetime` ago no longer counts.
    pub async fn exchange_rates(
        &self,
        process: &str,
        own: &[(String, f64)],
        lifetime: Duration,
    ) -> Result<Vec<(String, f64)>, Error> {
        let forget = "DELETE FROM rates WHERE process = $1 OR noted_ms < (SELECT now_ms - 10 * $2 FROM clock)";
        let note = "
            INSERT INTO rates (process, tenant, requests, noted_ms)
            SELECT $1, value ->> 0, (value ->> 1)::float8, (SELECT now_ms FROM clock) FROM json_array_elements($2::json)";
        let others = "
            SELECT tenant, sum(requests) FROM rates WHERE process <> $1 AND noted_ms >= (SELECT now_ms - $2 FROM clock)
            GROUP BY tenant";
        let (own, lifetime) = (to_json(&own), lifetime.as_millis() as i64);
        on_database!(self, Transaction, |step| {
            change!(step, forget, process, lifetime)?;
            change!(step, note, process, &own)?;
            rows!(step, others, process, lifetime)
        })
    }
}
