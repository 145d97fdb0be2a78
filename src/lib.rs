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
