//! The placers. Each takes a graph and gives a [`Placed`](crate::engine::stages::Placed), and reports better ones as
//! it finds them.

mod arrange;
mod context;
mod cycles;
mod flow;
mod given;
mod grid;
mod layered;
mod overlap;
pub mod parts;
mod stress;

use std::sync::Arc;

use crate::engine::stages::Failure;
use crate::graph::Graph;
use crate::graph::options::{Algorithm, Options};
use crate::solver::budget::Budget;
pub use arrange::{check_constraints, meet_constraints};
pub use context::{Appraisal, PlacerContext, PlacerOutcome};
pub use grid::GridProblem;

pub fn place(
    graph: &Arc<Graph>,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    match options.algorithm {
        Algorithm::Grid => grid::place(GridProblem::new(graph, options), context, budget),
        // The pipeline has chosen before it comes here.
        Algorithm::Layered | Algorithm::Auto => layered::place(graph, options, context, budget),
        Algorithm::Stress => stress::place(graph, options, context, budget),
        Algorithm::Adjust => overlap::place(graph, options, context, budget),
        Algorithm::Route => Ok(given::place(graph, options, budget)),
    }
}
