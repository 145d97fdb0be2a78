//! The searchers and provers of an order, for the portfolio.

use super::exact::ExactOrdering;
use super::objective::OrderIncumbent;
use super::search::SiftingSearch;
use crate::engine::search::{Plan, Portfolio, Proof, Solvers};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::SolverError;
use crate::solver::program::Method;

const WARM_UP_ROUNDS: usize = 5;
/// When an exact solver is asked for by name, a graph this small is not searched first.
const MOST_VERTICES_WITHOUT_WARM_UP: usize = 30;
/// The share for exact windows; and when their solver was asked for by name.
const REFINING_SHARE: f64 = 0.04;
const NAMED_REFINING_SHARE: f64 = 0.4;

pub struct OrderSolvers<'a> {
    pub incumbent: &'a OrderIncumbent<'a>,
    pub host: &'a Host,
    pub solver: Solver,
    pub seed: u64,
}

impl OrderSolvers<'_> {
    /// Returns a warning if an exact solver crashed.
    pub fn run(&self, budget: &Budget) -> Option<&'static str> {
        let vertices = self.incumbent.objective.proper.vertices.len();
        let plan = Plan {
            warms_up: !self.solver.is_exact() || vertices > MOST_VERTICES_WITHOUT_WARM_UP,
            proves: self.solver != Solver::Lns,
            refining_share: if self.solver.is_exact() { NAMED_REFINING_SHARE } else { REFINING_SHARE },
        };
        Portfolio { solvers: self, plan, solver: self.solver, host: self.host }.run(budget)
    }

    fn exact(&self, credited: Solver) -> ExactOrdering<'_> {
        ExactOrdering { incumbent: self.incumbent, host: self.host, method: Method::of(self.solver), credited }
    }
}

impl Solvers for OrderSolvers<'_> {
    fn warm_up(&self, budget: &Budget) {
        SiftingSearch::new(self.incumbent, self.seed ^ 1, budget).run(WARM_UP_ROUNDS);
    }

    fn search(&self, searcher: u64, budget: &Budget) {
        SiftingSearch::new(self.incumbent, self.seed ^ (2 + searcher), budget).run(usize::MAX);
    }

    fn prove(&self, budget: &Budget) -> Result<Proof, SolverError> {
        self.exact(if self.solver.is_exact() { self.solver } else { Solver::Sat }).prove(budget)
    }

    fn refine(&self, budget: &Budget) -> Result<(), SolverError> {
        self.exact(Solver::Lns).refine(self.seed, budget)
    }
}
