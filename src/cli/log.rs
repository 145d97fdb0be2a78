//! The log on standard error.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// Text on a terminal, and JSON anywhere else
    Auto,
    Json,
    Text,
}

pub fn start(filter: &str, format: Format) {
    let filter = EnvFilter::try_from_env("GRIDLOOM_LOG").unwrap_or_else(|_| EnvFilter::new(filter));
    // The renderer would log each character that it has no font for, and so a label's text.
    let filter = filter.add_directive("usvg=off".parse().expect("it is a directive"));
    // Reporting a failed write would panic, and a full disk must not end the process.
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(stderr).log_internal_errors(false);
    match (format, stderr().is_terminal()) {
        (Format::Json, _) | (Format::Auto, false) => log.json().flatten_event(true).with_span_list(false).init(),
        (_, is_terminal) => log.with_ansi(is_terminal).init(),
    }
}
