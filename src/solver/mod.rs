//! General solvers behind a budget, and the child process that runs them.

pub mod budget;
pub mod child;
pub mod cnf;
mod host;
pub mod maxsat;
pub mod sat;
pub mod unary;

pub use host::Host;
