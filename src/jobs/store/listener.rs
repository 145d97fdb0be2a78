//! Passes PostgreSQL's notifications on as signals, and replaces its connection when that fails or goes silent.

use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use sqlx::{Error, Executor};
use tokio::sync::{broadcast, oneshot};
use tokio::time::timeout;

use super::pools::within;
use super::signals::Signal;

pub const CHANNEL: &str = "gridloom";
/// After so long without a notification the server is asked for a sign of life, which it must give within as long.
const QUIET: Duration = Duration::from_secs(3);
const BEFORE_RECONNECTING: Duration = Duration::from_millis(500);

type WeakSignals = broadcast::WeakSender<Signal>;

/// Returns when it listens, or has failed to for the first time. It goes on for as long as `signals` has a sender.
pub async fn start(options: PgConnectOptions, signals: WeakSignals) {
    let (first_attempt, has_ended) = oneshot::channel::<()>();
    let mut first_attempt = Some(first_attempt);
    std::thread::spawn(move || {
        while signals.strong_count() > 0 {
            // sqlx says goodbye to a silent server for ever, in a task of its own. That ends with its runtime.
            if let Ok(runtime) = tokio::runtime::Builder::new_current_thread().enable_all().build() {
                let outcome = runtime.block_on(listen(&options, &signals, first_attempt.take()));
                outcome.unwrap_or_else(|error| tracing::warn!(%error, "the connection for notifications is replaced"));
                runtime.shutdown_background();
            }
            std::thread::sleep(BEFORE_RECONNECTING);
        }
    });
    let _ = has_ended.await;
}

/// Drops `attempt` once it listens.
async fn listen(
    options: &PgConnectOptions,
    signals: &WeakSignals,
    attempt: Option<oneshot::Sender<()>>,
) -> Result<(), Error> {
    let pool = PgPoolOptions::new().max_connections(1).connect_lazy_with(options.clone());
    let mut listener = within(QUIET, PgListener::connect_with(&pool)).await?;
    within(QUIET, listener.listen(CHANNEL)).await?;
    drop(attempt);
    while signals.strong_count() > 0 {
        match timeout(QUIET, listener.recv()).await {
            Ok(notification) => {
                // A newer version may send signals that this one does not know.
                let signal = serde_json::from_str(notification?.payload()).ok();
                signal.zip(signals.upgrade()).map(|(signal, signals)| signals.send(signal));
            }
            Err(_) => _ = within(QUIET, listener.execute("SELECT 1")).await?,
        }
    }
    Ok(())
}
