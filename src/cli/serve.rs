//! `gridloom serve`.

use axum::serve::ListenerExt;
use tokio::net::TcpListener;

use super::Outcome;
use crate::http;
use crate::jobs::Jobs;
use crate::solver::Host;

#[derive(clap::Args)]
#[group(id = "serve")]
pub struct Arguments {
    /// The address to listen on; port 0 takes any free port
    #[arg(long, env = "GRIDLOOM_LISTEN", default_value = "127.0.0.1:8080", value_name = "HOST:PORT")]
    listen: String,
    /// Where jobs and the cache are kept
    #[arg(long, env = "GRIDLOOM_DATABASE", default_value = "sqlite://gridloom.db", value_name = "URL")]
    database: String,
    /// Layouts computed at once [default: the number of cores]
    #[arg(long, env = "GRIDLOOM_WORKERS", value_name = "N", value_parser = clap::value_parser!(u8))]
    workers: Option<u8>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(serve(arguments));
    // Searches are not waited for: their jobs are in the database, and run again at the next start.
    runtime.shutdown_background();
    outcome
}

async fn serve(Arguments { listen, database, workers }: Arguments) -> Outcome {
    // Binding comes first, so that a second start by mistake fails before it touches the queue.
    let listener = TcpListener::bind(&listen).await.map_err(|error| format!("cannot listen on {listen}: {error}"))?;
    let host = Host::new()?;
    let workers = workers.map_or(host.cores(), usize::from);
    let jobs =
        Jobs::start(&database, workers, host).await.map_err(|error| format!("cannot open the database: {error}"))?;
    tracing::info!(workers, "listening on http://{}", listener.local_addr()?);
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    tokio::select! {
        served = axum::serve(listener, http::router(jobs)) => Ok(served?),
        signal = shutdown_signal() => Ok(signal?),
    }
}

async fn shutdown_signal() -> std::io::Result<()> {
    #[cfg(unix)]
    {
        let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
        tokio::select! {
            _ = terminate.recv() => Ok(()),
            interrupt = tokio::signal::ctrl_c() => interrupt,
        }
    }
    #[cfg(not(unix))]
    tokio::signal::ctrl_c().await
}
