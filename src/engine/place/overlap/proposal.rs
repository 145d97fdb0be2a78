//! Which method proposes positions in each round, and from where.

use fastrand::Rng;

use super::lagrangian::{self, LagrangianStart};
use super::local_search;
use super::problem::OverlapProblem;
use super::scan;
use crate::engine::place::arrange::spread_coincident;
use crate::graph::geometry::Point;
use crate::graph::options::OverlapMethod;
use crate::solver::budget::Budget;

const MOST_NODES_FOR_ALL_METHODS: usize = 300;
/// The rounds in which `auto` starts again from the given positions.
const FRESH_LAGRANGIAN_ROUND: usize = 2;
const FRESH_QUADRATIC_ROUND: usize = 4;
/// `auto` gives one round in so many to the Lagrangian method.
const LAGRANGIAN_PERIOD: usize = 3;

/// A fresh one starts from the given positions. The last three go on from the best so far.
#[derive(Clone, Copy)]
pub enum OverlapProposal {
    Scale,
    ForceScan,
    FreshQuadratic,
    FreshLagrangian,
    /// Proposes the positions as they are, and leaves all to the projection.
    Quadratic,
    Lagrangian,
    LocalSearch,
}

impl OverlapProposal {
    /// `None` when the method has no more to give. `has_gained` is of the round before.
    pub fn for_round(method: OverlapMethod, round: usize, has_gained: bool, node_count: usize) -> Option<Self> {
        match method {
            OverlapMethod::Scale => (round == 0).then_some(Self::Scale),
            OverlapMethod::ForceScan => (round == 0).then_some(Self::ForceScan),
            OverlapMethod::Quadratic => has_gained.then_some(Self::Quadratic),
            OverlapMethod::LocalSearch => Some(Self::LocalSearch),
            OverlapMethod::Lagrangian => Some(if round == 0 { Self::FreshLagrangian } else { Self::Lagrangian }),
            OverlapMethod::Auto => Some(Self::automatic(round, has_gained, node_count)),
        }
    }

    fn automatic(round: usize, has_gained: bool, node_count: usize) -> Self {
        match round {
            // Solving again from a solution lets pairs change to the side on which they have come apart.
            _ if has_gained && round % 2 == 1 => Self::Quadratic,
            // Local search is far ahead in a crowd. Where there is room, the other two often end a little better.
            _ if node_count > MOST_NODES_FOR_ALL_METHODS => Self::LocalSearch,
            FRESH_QUADRATIC_ROUND => Self::FreshQuadratic,
            FRESH_LAGRANGIAN_ROUND => Self::FreshLagrangian,
            _ if round % LAGRANGIAN_PERIOD == FRESH_LAGRANGIAN_ROUND => Self::Lagrangian,
            _ => Self::LocalSearch,
        }
    }

    /// Whether the proposed positions are the result, and not only a guide to the sides on which pairs come apart.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Scale | Self::ForceScan)
    }
}

pub struct OverlapProposer<'a> {
    problem: &'a OverlapProblem<'a>,
    /// The wanted centres, with no two the same.
    start: Vec<Point>,
    random: Rng,
    /// Of all proposals so far.
    pub work: u64,
}

impl<'a> OverlapProposer<'a> {
    pub fn new(problem: &'a OverlapProblem<'a>, seed: u64) -> Self {
        Self {
            problem,
            start: spread_coincident(problem.graph, &problem.wanted),
            random: Rng::with_seed(seed),
            work: 0,
        }
    }

    /// A centre for each node. They may still overlap.
    pub fn propose(&mut self, proposal: OverlapProposal, best: Option<&[Point]>, budget: &Budget) -> Vec<Point> {
        let Self { problem, start, random, work } = self;
        let latest = best.unwrap_or(start);
        match proposal {
            OverlapProposal::Scale => scan::scale(problem, start),
            OverlapProposal::ForceScan => scan::force_scan(problem, start),
            OverlapProposal::FreshQuadratic => start.clone(),
            OverlapProposal::FreshLagrangian => {
                lagrangian::descend(problem, start, LagrangianStart::default(), random, work, budget)
            }
            OverlapProposal::Quadratic => latest.to_vec(),
            OverlapProposal::Lagrangian => {
                lagrangian::descend(problem, latest, LagrangianStart::perturbed(problem, random), random, work, budget)
            }
            OverlapProposal::LocalSearch => local_search::search(problem, latest, random, work, budget),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::arrange::node_boxes;
    use crate::engine::place::arrange::samples::{ample_budget, pile};
    use crate::graph::geometry::Area;

    #[test]
    fn the_iterative_methods_take_nodes_off_each_other_and_leave_a_fixed_one() {
        let overlaps = |boxes: &[Area]| (0..boxes.len()).any(|a| (0..a).any(|b| boxes[a].overlaps(&boxes[b])));
        for seed in 0..5 {
            let (mut graph, centres) = pile(seed);
            graph.nodes[0].is_fixed = true;
            assert!(overlaps(&node_boxes(&graph, &centres)));
            let problem = OverlapProblem::new(&graph, 0.0);
            for proposal in [OverlapProposal::FreshLagrangian, OverlapProposal::LocalSearch] {
                let proposed = OverlapProposer::new(&problem, seed).propose(proposal, None, &ample_budget());
                assert!(!overlaps(&node_boxes(&graph, &proposed)), "seed {seed}");
                assert_eq!(proposed[0], centres[0]);
            }
        }
    }
}
