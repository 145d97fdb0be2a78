//! `algorithm: route`: nodes stay where the caller put them, and groups go around their members.

use super::arrange::with_groups;
use super::context::PlacerOutcome;
use crate::engine::stages::{Candidate, Placed, PlacedBoxes};
use crate::graph::Graph;
use crate::graph::geometry::Area;
use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Budget;

/// Moves nothing, so there is nothing to prove.
pub fn place(graph: &Graph, options: &Options, budget: &Budget) -> PlacerOutcome {
    let nodes = graph.nodes.iter().map(|node| Area::at(node.position.unwrap_or_default(), node.size));
    let placed = Placed::Boxes(PlacedBoxes::in_place(with_groups(graph, nodes.collect())));
    PlacerOutcome::new(Candidate { placed, solve: Solve::new(options, Solver::Lns, 0.0, 0.0) }, !budget.is_over())
}
