//! General solvers behind a budget, and the child process that runs them.

mod assignment;
pub mod budget;
pub mod child;
pub mod cnf;
#[cfg(feature = "cp")]
mod cp;
mod executable;
mod host;
pub mod maxsat;
mod minimise;
mod mip;
pub mod program;
mod protocol;
pub mod sat;
mod sat_server;
pub mod server;
pub mod unary;

pub use host::Host;
