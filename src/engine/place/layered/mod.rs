//! Layered drawings: Gange, Stuckey and Marriott, *Optimal k-Level Planarization and Crossing
//! Minimization* (2010), within the pipeline of Sugiyama, Tagawa and Toda.
//!
//! ranks → proper graph → order. Coordinates are left to the router.
//!
//! Needs groups that do not overlap. From the first moment there is a valid order, and the bound is always true. A
//! proof holds for the layers that were chosen.

mod border_ports;
mod course;
mod layering;
mod order;
mod passage;
mod pins;
mod port_sides;
mod proper_graph;
mod ranks;
mod rows;
#[cfg(test)]
mod samples;
mod waypoints;

use std::sync::Arc;

use super::context::{PlacerContext, PlacerOutcome};
use crate::engine::stages::Failure;
use crate::graph::Graph;
use crate::graph::options::Options;
use crate::solver::budget::Budget;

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
    let problem = layering::choose(graph, options, context, budget)?;
    Ok(problem.solve(options, context, budget))
}
