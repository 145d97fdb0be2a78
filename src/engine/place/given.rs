//! `algorithm: route`: nodes stay where the caller put them, and groups go around their members.
//!
//! Needs a position for each node. Nothing moves, so there is nothing to prove, and nodes may overlap.

use super::arrange::with_groups;
use super::context::PlacerOutcome;
use crate::engine::stages::{Candidate, Placed, PlacedBoxes};
use crate::graph::Graph;
use crate::graph::geometry::Area;
use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Budget;

pub fn place(graph: &Graph, options: &Options, budget: &Budget) -> PlacerOutcome {
    let nodes = graph.nodes.iter().map(|node| Area::at(node.position.unwrap_or_default(), node.size)).collect();
    let placed = Placed::Boxes(PlacedBoxes::in_place(with_groups(graph, nodes)));
    let solve = Solve::new(options, Solver::Lns, 0.0, 0.0);
    PlacerOutcome::new(Candidate { placed, solve }, !budget.is_over())
}
