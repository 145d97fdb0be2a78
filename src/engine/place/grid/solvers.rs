//! The grid's searchers and provers, for the portfolio.

use std::time::Duration;

use super::lns::{GridSearch, NeighbourhoodRefiner, SearcherRole};
use super::sat::SatProver;
use super::{program, sat};
use crate::engine::search::{Plan, Portfolio, Proof, Solvers};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::SolverError;
use crate::solver::program::Method;

const LONGEST_WARM_UP_PER_ITEM: Duration = Duration::from_micros(500);
/// When an exact solver is asked for by name, a graph this small is not searched first.
const MOST_ITEMS_WITHOUT_WARM_UP: usize = 6;
/// The share for exact neighbourhoods, where the whole is not solved exactly.
const REFINING_SHARE: f64 = 0.03;
/// The same, when their solver was asked for by name.
const NAMED_REFINING_SHARE: f64 = 0.3;

pub struct GridSolvers<'a> {
    pub search: GridSearch<'a>,
    pub host: &'a Host,
    pub solver: Solver,
    pub seed: u64,
}

impl GridSolvers<'_> {
    /// Returns a warning if an exact solver crashed.
    pub fn run(&self, budget: &Budget) -> Option<&'static str> {
        Portfolio { solvers: self, plan: self.plan(budget), solver: self.solver, host: self.host }.run(budget)
    }

    fn item_count(&self) -> usize {
        self.search.incumbent.objective.item_count()
    }

    fn plan(&self, budget: &Budget) -> Plan {
        let most_items = match Method::of(self.solver) {
            Some(_) => program::MOST_ITEMS,
            None if budget.settles() => sat::MOST_ITEMS_FOR_BRIEF_PROOF,
            None => sat::MOST_ITEMS,
        };
        if self.solver == Solver::Lns || self.item_count() > most_items {
            let refining_share = if self.solver.is_exact() { NAMED_REFINING_SHARE } else { REFINING_SHARE };
            return Plan { warms_up: false, proves: false, refining_share };
        }
        let warms_up = !self.solver.is_exact() || self.item_count() > MOST_ITEMS_WITHOUT_WARM_UP;
        Plan { warms_up, proves: true, refining_share: 0.0 }
    }
}

impl Solvers for GridSolvers<'_> {
    fn warm_up(&self, budget: &Budget) {
        let on_the_clock = budget.at_most(LONGEST_WARM_UP_PER_ITEM * self.item_count() as u32);
        self.search.run(
            self.seed ^ 1,
            SearcherRole::Main,
            if budget.effort().is_some() { budget } else { &on_the_clock },
        );
    }

    fn search(&self, searcher: u64, budget: &Budget) {
        let role = if searcher == 0 { SearcherRole::Main } else { SearcherRole::Extra };
        self.search.run(self.seed ^ (searcher << 32), role, budget);
    }

    fn prove(&self, budget: &Budget) -> Result<Proof, SolverError> {
        let Self { search: GridSearch { incumbent, bounds, .. }, host, solver, .. } = *self;
        match Method::of(solver) {
            Some(method) => program::prove(incumbent, bounds, method, solver, host, budget)?,
            None => SatProver { incumbent, bounds, host, never_gives_up: solver == Solver::Sat }.run(budget)?,
        }
        Ok(Proof::Tried)
    }

    fn refine(&self, budget: &Budget) -> Result<(), SolverError> {
        let GridSearch { incumbent, bounds, .. } = self.search;
        // Only the clock can stop a program, so under `effort` SAT takes its place.
        let method = Method::of(self.solver).filter(|_| budget.effort().is_none());
        NeighbourhoodRefiner { incumbent, bounds, host: self.host }.run(method, self.seed, budget)
    }
}
