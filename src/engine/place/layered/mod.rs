//! Layered drawings: Gange, Stuckey and Marriott, *Optimal k-Level Planarization and Crossing
//! Minimization* (2010), within the pipeline of Sugiyama, Tagawa and Toda.
//!
//! ranks → proper graph → order. Coordinates are left to the router.
//!
//! Needs groups that do not overlap. From the first moment there is a valid order, and the bound is always true. A
//! proof holds for the layers that were chosen.

mod order;
mod proper_graph;
mod ranks;
#[cfg(test)]
mod samples;

use std::sync::Arc;

use super::context::{PlacerContext, PlacerOutcome};
use crate::engine::stages::Failure;
use crate::graph::Graph;
use crate::graph::options::Options;
use crate::solver::budget::Budget;
use order::OrderProblem;
use ranks::LayerConstraints;

const RANKING_SHARE: f64 = 0.2;

/// Leaves enough of the budget to draw the order.
pub fn place(
    graph: &Arc<Graph>,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    if graph.nesting.has_overlapping_groups() {
        let detail = "groups that overlap cannot be drawn in layers; use \"algorithm\": \"grid\"";
        return Err(Failure::Impossible { edges: Vec::new(), detail });
    }
    let problem = choose_layers(graph, options, budget)?;
    Ok(problem.solve(options, context, budget))
}

/// Interleaved layers follow the flow best, and are kept if a short search gets every edge past the groups.
fn choose_layers(graph: &Arc<Graph>, options: &Options, budget: &Budget) -> Result<OrderProblem, Failure> {
    let constraints = LayerConstraints::new(graph, options.flow);
    let layering = ranks::interleaved(graph, &constraints, &budget.share(RANKING_SHARE))?;
    let mut interleaved = OrderProblem::new(proper_graph::build(graph, layering)?, options.minimize);
    interleaved.avoid_group_crossings(options.seed, budget);
    if interleaved.has_group_crossings()
        && let Some(stacked) = ranks::stacked(graph, &constraints, &budget.share(RANKING_SHARE))?
    {
        return Ok(OrderProblem::new(proper_graph::build(graph, stacked)?, options.minimize));
    }
    Ok(interleaved)
}
