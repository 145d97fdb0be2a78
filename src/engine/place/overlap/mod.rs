//! Overlap removal: Marriott, Stuckey, Tam and He, *Removing Node Overlapping in Graph Layout Using Constrained
//! Optimization* (2003).
//!
//! Needs a position for each node. The objective is the sum of the nodes' squared displacements. Each method only
//! proposes positions; `arrange` then makes them valid, so no method can leave an overlap or break a group or a
//! constraint. The lower bound is the cost with overlaps allowed.

mod lagrangian;
mod local_search;
mod problem;
mod proposal;
mod scan;

use super::arrange::{Arranged, Arranger, node_centres};
use super::context::{PlacerContext, PlacerOutcome};
use crate::engine::stages::{Candidate, Failure, Placed, PlacedBoxes};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Point};
use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Budget;
use problem::OverlapProblem;
use proposal::{OverlapProposal, OverlapProposer};

/// It stops after so many rounds in a row that find nothing better.
const MOST_ROUNDS_WITHOUT_GAIN: usize = 60;
/// Looks at a pair of nodes that take about 10 ms.
const WORK_PER_EFFORT: f64 = 1_000_000.0;
/// Of the time that is left: for one proposal, and for the first projection before it falls back.
const PROPOSAL_SHARE: f64 = 0.4;
const FIRST_PROJECTION_SHARE: f64 = 0.9;
/// Costs that differ by less count as equal.
const COST_TOLERANCE: f64 = 1e-6;

pub fn place(
    graph: &Graph,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    let problem = OverlapProblem::new(graph, options.shrink);
    let mut remover = OverlapRemover::new(&problem, options);
    if options.keep_order {
        remover.keep_orthogonal_order();
    }
    let first = remover.first_round(budget)?;
    (context.report)(remover.candidate(&first));
    let best = remover.improve(first, context.report, budget)?;
    Ok(PlacerOutcome::new(remover.candidate(&best), !budget.is_over()).with_warning(best.arranged.warning()))
}

struct OverlapSolution {
    arranged: Arranged,
    centres: Vec<Point>,
    cost: f64,
}

struct OverlapRemover<'a> {
    problem: &'a OverlapProblem<'a>,
    options: &'a Options,
    proposer: OverlapProposer<'a>,
    arranger: Arranger<'a>,
    lower_bound: f64,
    projection_work: u64,
}

impl<'a> OverlapRemover<'a> {
    fn new(problem: &'a OverlapProblem<'a>, options: &'a Options) -> Self {
        Self {
            problem,
            options,
            proposer: OverlapProposer::new(problem, options.seed),
            arranger: Arranger::new(problem.graph),
            lower_bound: problem.cost(&problem.wanted),
            projection_work: 0,
        }
    }

    fn keep_orthogonal_order(&mut self) {
        let given = self.problem.given();
        for axis in AXES {
            let mut nodes = Vec::from_iter(0..given.len());
            nodes.sort_by(|&a, &b| given[a][axis].total_cmp(&given[b][axis]));
            for &pair in nodes.array_windows() {
                self.arranger.prefer_in_order(pair, axis);
            }
        }
    }

    /// It gives a solution even when time is up.
    fn first_round(&mut self, budget: &Budget) -> Result<OverlapSolution, Failure> {
        let proposal = self.proposal(0, 0).expect("every method has a first round");
        let guide = self.proposer.propose(proposal, None, &budget.share(PROPOSAL_SHARE));
        let wanted = if proposal.is_final() { &guide } else { &self.problem.wanted };
        let arranged = self.arranger.arrange(wanted, &guide, &budget.share(FIRST_PROJECTION_SHARE))?;
        Ok(self.evaluate(arranged))
    }

    fn improve(
        &mut self,
        mut best: OverlapSolution,
        report: &dyn Fn(Candidate),
        budget: &Budget,
    ) -> Result<OverlapSolution, Failure> {
        let mut round = 1;
        let mut rounds_without_gain = 0;
        let mut latest_cost = best.cost;
        while self.is_worth_going_on(latest_cost, rounds_without_gain, budget)
            && let Some(proposal) = self.proposal(round, rounds_without_gain)
            && let Some(solution) = self.later_round(proposal, &best, budget)?
        {
            round += 1;
            rounds_without_gain += 1;
            latest_cost = solution.cost;
            if solution.cost < best.cost * (1.0 - COST_TOLERANCE) {
                report(self.candidate(&solution));
                best = solution;
                rounds_without_gain = 0;
            }
        }
        Ok(best)
    }

    fn is_worth_going_on(&self, cost: f64, rounds_without_gain: usize, budget: &Budget) -> bool {
        let effort = (self.proposer.work + self.projection_work) as f64 / WORK_PER_EFFORT;
        let is_optimal = cost <= self.lower_bound + COST_TOLERANCE;
        rounds_without_gain < MOST_ROUNDS_WITHOUT_GAIN && !is_optimal && budget.used(effort).is_some()
    }

    fn proposal(&self, round: usize, rounds_without_gain: usize) -> Option<OverlapProposal> {
        OverlapProposal::for_round(self.options.method, round, rounds_without_gain == 0, self.problem.wanted.len())
    }

    /// `None` if the budget ends first.
    fn later_round(
        &mut self,
        proposal: OverlapProposal,
        best: &OverlapSolution,
        budget: &Budget,
    ) -> Result<Option<OverlapSolution>, Failure> {
        let guide = self.proposer.propose(proposal, Some(&best.centres), &budget.share(PROPOSAL_SHARE));
        let arranged = self.arranger.try_to_arrange(&self.problem.wanted, &guide, &mut [], budget)?;
        Ok(arranged.map(|arranged| self.evaluate(arranged)))
    }

    fn evaluate(&mut self, arranged: Arranged) -> OverlapSolution {
        self.projection_work += arranged.work;
        let centres = node_centres(self.problem.graph, &arranged.boxes);
        OverlapSolution { cost: self.problem.cost(&centres), centres, arranged }
    }

    fn candidate(&self, solution: &OverlapSolution) -> Candidate {
        let meets_bound = solution.cost <= self.lower_bound + COST_TOLERANCE * (1.0 + self.lower_bound);
        let bound = if meets_bound { solution.cost } else { self.lower_bound };
        Candidate {
            placed: Placed::Boxes(PlacedBoxes::in_place(solution.arranged.boxes.clone())),
            solve: Solve::new(self.options, Solver::Lns, solution.cost, bound),
        }
    }
}
