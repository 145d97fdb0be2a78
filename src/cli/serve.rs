//! `gridloom serve` and `gridloom worker`.

use std::time::Duration;

use tokio::net::TcpListener;
use tokio::time::timeout;

use super::log;
use super::shared::{CommandResult, DatabaseFlags, MachineFlags};
use crate::http;
use crate::jobs::{JobSettings, Jobs, Phase, parse_time};

/// For handing jobs back and answering those who wait, once the grace is over.
const LAST_WORDS: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct ServeArguments {
    /// The address to listen on; port 0 takes any free port
    #[arg(long, env = "GRIDLOOM_LISTEN", default_value = "127.0.0.1:8080", value_name = "HOST:PORT")]
    listen: String,
    #[command(flatten)]
    process: Process,
}

#[derive(clap::Args)]
pub struct WorkerArguments {
    /// Where to answer /healthz, /readyz and /metrics [default: nowhere]
    #[arg(long, env = "GRIDLOOM_LISTEN", value_name = "HOST:PORT")]
    listen: Option<String>,
    #[command(flatten)]
    process: Process,
}

#[derive(clap::Args)]
struct Process {
    #[command(flatten)]
    database: DatabaseFlags,
    /// After SIGTERM, how long running jobs and requests get to finish
    #[arg(long, env = "GRIDLOOM_GRACE", default_value = "5s", value_name = "TIME", value_parser = parse_time)]
    grace: Duration,
    #[arg(long, env = "GRIDLOOM_LOG_FORMAT", value_enum, default_value = "auto", value_name = "FORMAT")]
    log_format: log::Format,
    #[command(flatten)]
    jobs: JobSettings,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    http: http::HttpSettings,
}

impl ServeArguments {
    pub fn run(self) -> CommandResult {
        self.process.run(Some(self.listen), http::Role::Api)
    }
}

impl WorkerArguments {
    pub fn run(self) -> CommandResult {
        if !self.process.database.url.starts_with("postgres") {
            return Err("a worker needs --database postgres://…; on SQLite, `serve` runs the jobs itself".into());
        }
        self.process.run(self.listen, http::Role::Worker)
    }
}

impl Process {
    fn run(self, listen: Option<String>, role: http::Role) -> CommandResult {
        log::start("info,sqlx=warn", self.log_format);
        let host = self.machine.host()?;
        let workers = self.jobs.workers.map_or(host.cores(), usize::from);
        // Each of these threads may hold a large request or picture, so their number bounds the memory.
        let blocking_threads = workers + 2 * host.cores() + 2;
        let runtime =
            tokio::runtime::Builder::new_multi_thread().max_blocking_threads(blocking_threads).enable_all().build()?;
        let outcome = runtime.block_on(async {
            // Binding comes first, so that a second start by mistake fails before it touches the queue.
            let listener = match listen {
                Some(at) => {
                    Some(TcpListener::bind(&at).await.map_err(|error| format!("cannot listen on {at}: {error}"))?)
                }
                None => None,
            };
            let metrics = http::record_metrics()?;
            let jobs = Jobs::start(self.database.open().await?, self.jobs, workers, host).await;
            let mut signals = ShutdownSignals::new()?;
            let address = listener.as_ref().map(TcpListener::local_addr).transpose()?;
            if role == http::Role::Api
                && address.is_some_and(|at| !at.ip().is_loopback())
                && !jobs.store.has_keys().await?
            {
                tracing::warn!(
                    "there are no API keys, so anyone who can reach this address can use it; see `gridloom keys`"
                );
            }
            match address {
                Some(address) => tracing::info!(workers, "listening on http://{address}"),
                None => tracing::info!(workers, "working"),
            }
            let serving =
                listener.map(|listener| tokio::spawn(http::serve(listener, role, jobs.clone(), self.http, metrics)));
            let tasks = serving.into_iter().chain([tokio::spawn(jobs.clone().work())]).collect::<Vec<_>>();
            let mut ended = std::pin::pin!(async {
                for task in tasks {
                    let _ = task.await;
                }
            });

            signals.next().await;
            tracing::info!("draining");
            jobs.phase.send_replace(Phase::Draining);
            tokio::select! {
                () = &mut ended => return Ok(()),
                _ = timeout(self.grace, signals.next()) => {}
            }
            jobs.phase.send_replace(Phase::Closing);
            let _ = timeout(LAST_WORDS, ended).await;
            Ok(())
        });
        // What still runs is in the database, and its lease will run out.
        runtime.shutdown_background();
        outcome
    }
}

/// SIGTERM and Ctrl-C.
struct ShutdownSignals {
    #[cfg(unix)]
    terminate: tokio::signal::unix::Signal,
}

impl ShutdownSignals {
    fn new() -> std::io::Result<Self> {
        Ok(Self {
            #[cfg(unix)]
            terminate: tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?,
        })
    }

    async fn next(&mut self) {
        #[cfg(unix)]
        let terminate = self.terminate.recv();
        #[cfg(not(unix))]
        let terminate = std::future::pending::<()>();
        tokio::select! {
            _ = terminate => {}
            Ok(()) = tokio::signal::ctrl_c() => {}
        }
    }
}
