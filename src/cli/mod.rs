//! The command line.

mod keys;
mod layout;
mod log;
mod serve;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::graph::limits::parse_bytes;
use crate::jobs::Store;
use crate::solver::{Host, child};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Compact graph drawings with routed edges. Without a command, runs the service.
#[derive(Parser)]
#[command(name = "gridloom", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Server,
}

#[derive(Subcommand)]
enum Command {
    /// Run the HTTP service
    Serve(serve::Server),
    /// Run jobs from a PostgreSQL queue
    Worker(serve::Worker),
    /// Lay out one file, without a server or a database
    Layout(layout::Arguments),
    /// Make, list and revoke API keys, and set tenants' limits
    Keys(keys::Arguments),
    #[command(name = child::SUBCOMMAND, hide = true)]
    Solver { most_bytes: u64 },
}

#[derive(clap::Args)]
struct Database {
    /// Where jobs, keys and the cache are kept: sqlite://PATH or postgres://…
    #[arg(
        long = "database",
        env = "GRIDLOOM_DATABASE",
        hide_env_values = true,
        default_value = "sqlite://gridloom.db",
        value_name = "URL"
    )]
    url: String,
}

#[derive(clap::Args)]
struct Machine {
    /// The memory of one exact solver. Past it a layout loses its proof, and says so
    #[arg(long, env = "GRIDLOOM_MAX_SOLVER_BYTES", default_value = "1GiB", value_name = "SIZE", value_parser = parse_bytes::<u64, { 1 << 50 }>)]
    max_solver_bytes: u64,
}

impl Database {
    async fn open(&self) -> Result<Store, String> {
        Store::open(&self.url).await.map_err(|error| format!("cannot open the database: {error}"))
    }
}

impl Machine {
    fn host(&self) -> std::io::Result<Host> {
        Host::new(self.max_solver_bytes)
    }
}

/// Runs the `gridloom` command with this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command.unwrap_or(Command::Serve(arguments.serve)) {
        Command::Serve(server) => server.run(),
        Command::Worker(worker) => worker.run(),
        Command::Layout(arguments) => {
            log::start("error", log::Format::Text);
            layout::run(arguments)
        }
        Command::Keys(arguments) => keys::run(arguments),
        Command::Solver { most_bytes } => child::serve(most_bytes).map_err(Into::into),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.to_string().lines().for_each(|line| eprintln!("gridloom: {line}"));
            ExitCode::FAILURE
        }
    }
}
