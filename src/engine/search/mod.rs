//! Anytime optimisation for any objective: searchers and provers share a budget and one incumbent.

mod incumbent;
mod portfolio;
mod settling;

pub use incumbent::{Incumbent, Objective, Standing, TOLERANCE};
pub use portfolio::{Plan, Portfolio, Proof, Solvers};
pub use settling::Settling;
