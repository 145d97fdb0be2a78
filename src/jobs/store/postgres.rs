//! The store on PostgreSQL, which any number of processes share, directly or through a transaction pooler.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, Error, Executor, PgConnection, Postgres, Row};
use tokio::sync::broadcast;

use super::listener::{self, CHANNEL};
use super::migrations;
use super::pools::{Access, Dialect, PATIENCE, Pool, Pools, claim, expire, within};
use super::signals::Signal;
use super::sql::{change, to_json};

const READERS: usize = 4;
const WRITERS: usize = 6;
/// How soon an outage gives an error.
const CONNECTING: Duration = Duration::from_secs(3);
/// The locks of a process that froze must go before its lease does.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '5s'";
/// It ends with its transaction, so it holds behind a pooler too. The number is "gridloom" in ASCII.
const LOCK_FOR_MIGRATING: &str = "SELECT pg_advisory_xact_lock(x'677269646c6f6f6d'::bigint)";
/// Upkeep holds up no other writer here, so its batches only need to be bounded.
const BATCH_TIME: Duration = Duration::from_millis(10);

pub async fn open(url: &str, signals: &broadcast::Sender<Signal>) -> Result<Pools<Postgres>, Error> {
    // PgBouncer refuses this setting, and numbers travel in binary anyway.
    let direct = PgConnectOptions::from_str(url)?.extra_float_digits(None);
    // Without a cache no statement has a name, which another client of the pooler's server could have too.
    let unprepared = direct.clone().statement_cache_capacity(0);
    let mut connection = within(PATIENCE, unprepared.connect()).await?;
    within(PATIENCE, check_encoding(&mut connection)).await?;
    let is_behind_pooler = within(PATIENCE, is_behind_pooler(&mut connection, &unprepared)).await?;
    migrate(&mut connection).await?;
    within(PATIENCE, connection.close()).await?;

    if is_behind_pooler {
        tracing::info!("the database is behind a transaction pooler, so other processes' news is polled for");
    } else {
        listener::start(direct.clone(), signals.downgrade()).await;
    }
    let options = if is_behind_pooler { unprepared } else { direct };
    Ok(Pools {
        writer: Pool::new(options.clone(), WRITERS, CONNECTING),
        reader: Pool::new(options, READERS, CONNECTING),
        begin: BEGIN,
        is_behind_pooler,
        claim: claim!("FOR UPDATE SKIP LOCKED"),
        expire: expire!("= ANY (ARRAY(", " FOR UPDATE SKIP LOCKED))"),
        batch_time: BATCH_TIME,
    })
}

/// `SQL_ASCII` keeps whatever bytes it is given.
async fn check_encoding(connection: &mut PgConnection) -> Result<(), Error> {
    let encoding: String = connection.fetch_one("SHOW server_encoding").await?.try_get(0)?;
    if matches!(&*encoding, "UTF8" | "SQL_ASCII") {
        return Ok(());
    }
    let advice =
        "which cannot hold every label; it must be UTF-8, as `createdb --encoding UTF8 --template template0` makes it";
    Err(Error::Configuration(format!("its encoding is {encoding}, {advice}").into()))
}

/// Directly, each connection has a server process of its own, and keeps it. The turns are uneven, so that a pooler
/// which takes its servers in turn shows too.
async fn is_behind_pooler(first: &mut PgConnection, options: &PgConnectOptions) -> Result<bool, Error> {
    let mut second = options.connect().await?;
    let mut seen: Vec<(bool, String)> = Vec::new();
    for is_first in [true, true, false, true, false, false, true, false] {
        let connection = if is_first { &mut *first } else { &mut second };
        seen.push((is_first, connection.fetch_one("SELECT pg_backend_pid()::text").await?.try_get(0)?));
    }
    second.close().await?;
    Ok(seen.iter().any(|a| seen.iter().any(|b| (a.0 == b.0) != (a.1 == b.1))))
}

async fn migrate(connection: &mut PgConnection) -> Result<(), Error> {
    let mut transaction = connection.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
    transaction.execute(LOCK_FOR_MIGRATING).await?;
    migrations::migrator(migrations::POSTGRES).set_locking(false).run(&mut *transaction).await?;
    transaction.commit().await
}

/// Comes after the commit and not in it, where it would make all commits wait for one lock.
pub fn notify(pools: &Arc<Pools<Postgres>>, signal: &Signal) {
    let (pools, payload) = (pools.clone(), to_json(signal));
    tokio::spawn(within(PATIENCE, async move {
        let mut step = pools.step(Access::Write).await?;
        let outcome = change!(step, "SELECT pg_notify($1, $2)", CHANNEL, payload);
        step.end(outcome).await
    }));
}

impl Dialect for Postgres {
    async fn command(connection: &mut PgConnection, sql: &'static str) -> Result<(), Error> {
        connection.execute(sql).await.map(drop)
    }
}
