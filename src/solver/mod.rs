//! General solvers behind a budget, and the child process that runs them.

pub mod budget;
pub mod child;
pub mod cnf;
#[cfg(feature = "cp")]
mod cp;
mod host;
pub mod maxsat;
mod mip;
pub mod program;
pub mod sat;
pub mod unary;

pub use host::Host;
