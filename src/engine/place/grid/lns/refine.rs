//! The paper's neighbourhoods: a few nodes are set free and placed again by an exact solver, while the others stay.

use std::time::Duration;

use super::neighbourhood::NeighbourhoodSelector;
use crate::engine::place::grid::bounds::GridBounds;
use crate::engine::place::grid::objective::GridIncumbent;
use crate::engine::place::grid::scope::PlacementScope;
use crate::engine::place::grid::{program, sat};
use crate::graph::geometry::Cells;
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::{Child, SolverError};
use crate::solver::program::Method;
use crate::solver::sat::{Backend, Sat};

const MOST_FREE_NODES_FOR_SAT: usize = 8;
const MOST_FREE_NODES_FOR_A_PROGRAM: usize = 4;
const MOST_CONFLICTS_PER_NEIGHBOURHOOD: i32 = 500;
const MOST_PROGRAM_TIME_PER_NEIGHBOURHOOD: Duration = Duration::from_millis(100);
/// In a row, after which all neighbourhoods seem tried.
const MOST_FAILURES_PER_NODE: usize = 2;
/// Writing the fixed items down takes effort too.
const ENCODED_ITEMS_PER_EFFORT: f64 = 2_000.0;

enum NeighbourhoodSolver {
    Sat(Sat),
    Program { method: Method, child: Child },
}

impl NeighbourhoodSolver {
    fn new(method: Option<Method>, host: &Host, budget: &Budget) -> Result<Self, SolverError> {
        Ok(match method {
            Some(method) => Self::Program { method, child: Child::spawn(host)? },
            None => Self::Sat(Sat::new(host, Backend::Cadical, budget)?),
        })
    }

    fn most_free_nodes(&self) -> usize {
        match self {
            Self::Sat(_) => MOST_FREE_NODES_FOR_SAT,
            Self::Program { .. } => MOST_FREE_NODES_FOR_A_PROGRAM,
        }
    }

    /// Only the clock measures a program.
    fn effort_spent(&self) -> f64 {
        match self {
            Self::Sat(sat) => sat.effort_spent(),
            Self::Program { .. } => 0.0,
        }
    }
}

pub struct NeighbourhoodRefiner<'a> {
    pub incumbent: &'a GridIncumbent<'a>,
    pub bounds: &'a GridBounds,
    pub host: &'a Host,
}

impl NeighbourhoodRefiner<'_> {
    /// Solves neighbourhoods by `method`, or else by SAT, until the budget ends or all seem tried.
    pub fn run(&self, method: Option<Method>, seed: u64, budget: &Budget) -> Result<(), SolverError> {
        if budget.is_over() {
            return Ok(());
        }
        let model = self.incumbent.objective;
        let mut random = fastrand::Rng::with_seed(seed);
        let mut solver = NeighbourhoodSolver::new(method, self.host, budget)?;
        let mut selector = NeighbourhoodSelector::new(model);
        let mut encoding_effort = 0.0;
        let mut failures = 0;
        while failures < MOST_FAILURES_PER_NODE * model.node_count()
            && budget.used(encoding_effort + solver.effort_spent()).is_some()
            && let Some(best) = self.incumbent.standing().best
        {
            let kind = selector.choose(&mut random);
            let free = kind.free_nodes(model, best.cells(), solver.most_free_nodes(), &mut random);
            if free.is_empty() {
                failures += 1;
                continue;
            }
            let found = self.solve(&mut solver, &PlacementScope::around(model, self.bounds, &best, &free), budget)?;
            let cost = found.and_then(|nodes| self.incumbent.offer_cells(&nodes, Solver::Lns));
            let gain = cost.map_or(0.0, |cost| (best.cost() - cost).max(0.0));
            tracing::trace!(?kind, gain, "neighbourhood");
            selector.record(kind, gain);
            encoding_effort += model.item_count() as f64 / ENCODED_ITEMS_PER_EFFORT;
            failures = if gain > 0.0 { 0 } else { failures + 1 };
        }
        Ok(())
    }

    /// The nodes' cells in a placement of the scope, if one turns up soon.
    fn solve(
        &self,
        solver: &mut NeighbourhoodSolver,
        scope: &PlacementScope,
        budget: &Budget,
    ) -> Result<Option<Vec<Cells>>, SolverError> {
        let model = self.incumbent.objective;
        match solver {
            NeighbourhoodSolver::Sat(sat) => {
                sat::find(model, self.bounds, scope, sat, MOST_CONFLICTS_PER_NEIGHBOURHOOD, budget)
            }
            NeighbourhoodSolver::Program { method, child } => {
                let budget = budget.at_most(MOST_PROGRAM_TIME_PER_NEIGHBOURHOOD);
                match program::solve(model, self.bounds, scope, *method, child, &budget) {
                    // A child that overruns its time is killed.
                    Err(SolverError::OutOfBudget) => {
                        *child = Child::spawn(self.host)?;
                        Ok(None)
                    }
                    result => Ok(result?.nodes),
                }
            }
        }
    }
}
