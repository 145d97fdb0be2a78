//! gridloom lays out graphs on a compact grid and routes their edges.
//!
//! The product is the `gridloom` binary: its command line and its HTTP routes. This library offers
//! nothing but the way in.

mod cli;
mod engine;
mod formats;
mod graph;
mod http;
mod jobs;
mod solver;

pub use cli::run;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}
