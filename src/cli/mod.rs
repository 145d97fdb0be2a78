//! The command line.

mod keys;
mod layout;
mod log;
mod serve;
mod shared;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::solver::child::SUBCOMMAND;
use crate::solver::server;

/// Compact graph drawings with routed edges. Without a command, runs the service.
#[derive(Parser)]
#[command(name = "gridloom", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::ServeArguments,
}

#[derive(Subcommand)]
enum Command {
    /// Run the HTTP service
    Serve(serve::ServeArguments),
    /// Run jobs from a PostgreSQL queue
    Worker(serve::WorkerArguments),
    /// Lay out one file, without a server or a database
    Layout(layout::LayoutArguments),
    /// Make, list and revoke API keys, and set tenants' limits
    Keys(keys::KeysArguments),
    #[command(name = SUBCOMMAND, hide = true)]
    Solver { most_bytes: u64 },
}

/// Runs the `gridloom` command with this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command.unwrap_or(Command::Serve(arguments.serve)) {
        Command::Serve(arguments) => arguments.run(),
        Command::Worker(arguments) => arguments.run(),
        Command::Layout(arguments) => {
            log::start("error", log::Format::Text);
            layout::run(arguments)
        }
        Command::Keys(arguments) => keys::run(arguments),
        Command::Solver { most_bytes } => server::serve(most_bytes).map_err(Into::into),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.to_string().lines().for_each(|line| eprintln!("gridloom: {line}"));
            ExitCode::FAILURE
        }
    }
}
