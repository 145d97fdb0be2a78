//! The store on PostgreSQL, which any number of processes share.

use std::time::Duration;

use sqlx::postgres::{PgListener, PgPoolOptions};
use sqlx::{Error, PgPool, Postgres};
use tokio::sync::broadcast;

use super::pools::{Pools, claim};
use super::signals::Signal;
use super::sql::{statement, to_json};

const CHANNEL: &str = "gridloom";
const READERS: u32 = 4;
const WRITERS: u32 = 6;
/// How soon an outage gives an error.
const CONNECTING: Duration = Duration::from_secs(3);
/// The locks of a process that froze must go before its lease does.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '5s'";

pub async fn open(url: &str, signals: broadcast::Sender<Signal>) -> Result<Pools<Postgres>, Error> {
    let pool = |connections| PgPoolOptions::new().max_connections(connections).acquire_timeout(CONNECTING);
    // A pool would only say that it timed out, and not why.
    let mut connection = <sqlx::PgConnection as sqlx::Connection>::connect(url).await?;
    // This takes an advisory lock.
    sqlx::migrate!("migrations/postgres").run(&mut connection).await?;
    sqlx::Connection::close(connection).await?;

    let (writer, reader) = (pool(WRITERS).connect(url).await?, pool(READERS).connect(url).await?);
    let listening = pool(1).connect_lazy(url)?;
    let mut listener = listen(&listening).await;
    tokio::spawn(async move {
        loop {
            while let Ok(listener) = &mut listener
                && let Ok(notification) = listener.recv().await
            {
                // A newer version may send signals that this one does not know.
                let _ = serde_json::from_str(notification.payload()).map(|signal| signals.send(signal));
            }
            drop(listener);
            tokio::time::sleep(Duration::from_millis(500)).await;
            listener = listen(&listening).await;
        }
    });
    Ok(Pools { writer, reader, begin: BEGIN, claim: claim!("FOR UPDATE SKIP LOCKED") })
}

async fn listen(pool: &PgPool) -> Result<PgListener, Error> {
    let mut listener = PgListener::connect_with(pool).await?;
    listener.listen(CHANNEL).await?;
    Ok(listener)
}

/// Comes after the commit and not in it, where it would make all commits wait for one lock.
pub fn notify(pools: &Pools<Postgres>, signal: &Signal) {
    let (pool, payload) = (pools.writer.clone(), to_json(signal));
    tokio::spawn(async move { statement!("SELECT pg_notify($1, $2)", CHANNEL, payload).execute(&pool).await });
}
