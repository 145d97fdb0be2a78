//! The command line.

mod layout;
mod serve;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tracing_subscriber::EnvFilter;

use crate::solver::child;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Compact graph drawings with routed edges. Without a command, runs the service.
#[derive(Parser)]
#[command(name = "gridloom", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Run the HTTP service
    Serve(serve::Arguments),
    /// Lay out one file, without a server or a database
    Layout(layout::Arguments),
    #[command(name = child::SUBCOMMAND, hide = true)]
    Solver,
}

/// Runs the `gridloom` command with this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command.unwrap_or(Command::Serve(arguments.serve)) {
        Command::Serve(arguments) => {
            log_from("info");
            serve::run(arguments)
        }
        Command::Layout(arguments) => {
            log_from("error");
            layout::run(arguments)
        }
        Command::Solver => child::serve().map_err(Into::into),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.to_string().lines().for_each(|line| eprintln!("gridloom: {line}"));
            ExitCode::FAILURE
        }
    }
}

fn log_from(level: &str) {
    let filter = EnvFilter::try_from_env("GRIDLOOM_LOG").unwrap_or_else(|_| EnvFilter::new(level));
    let colours = std::io::stderr().is_terminal();
    tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).with_ansi(colours).init();
}
