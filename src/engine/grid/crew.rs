//! Shares a budget between the search and the exact solvers, as the `solver` option asks.

use std::thread;
use std::time::Duration;

use super::lns::{Refiner, Search};
use super::sat::Prover;
use super::{program, sat};
use crate::engine::CRASH_WARNING;
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::Silence;
use crate::solver::program::Method;

/// An exact solver starts from what a search of this share of the budget finds.
const WARM_UP: f64 = 0.05;
const LONGEST_WARM_UP_PER_ITEM: Duration = Duration::from_micros(500);
/// When an exact solver is asked for by name, a graph this small is not searched first.
const MOST_ITEMS_WITHOUT_WARM_UP: usize = 6;
/// The prover's share under `effort`; and on the clock, when it was asked for by name.
const PROOF: f64 = 0.4;
const NAMED_PROOF: f64 = 0.9;
/// The share for exact neighbourhoods; and when their solver was asked for by name.
const REFINING: f64 = 0.03;
const NAMED_REFINING: f64 = 0.3;
const MOST_HELPERS: usize = 3;

pub struct Crew<'a> {
    pub search: Search<'a>,
    pub host: &'a Host,
    pub solver: Solver,
    pub seed: u64,
}

impl Crew<'_> {
    /// Returns a warning if an exact solver crashed.
    pub fn work(&self, budget: &Budget) -> Option<String> {
        let Search { incumbent, bounds, .. } = self.search;
        let (items, method) = (incumbent.model.graph.item_count(), Method::of(self.solver));
        let is_named = !matches!(self.solver, Solver::Auto | Solver::Lns);
        let most_items = if method.is_some() { program::MOST_ITEMS } else { sat::MOST_ITEMS };
        let outcome = if budget.is_over() {
            Ok(())
        } else if self.solver == Solver::Lns || items > most_items {
            let refining = if is_named { NAMED_REFINING } else { REFINING };
            self.search_on_all_cores(&budget.share(1.0 - refining));
            // Only the clock can stop a program, so under `effort` SAT takes its place.
            let refiner = Refiner { incumbent, bounds, host: self.host };
            refiner.run(method.filter(|_| budget.effort().is_none()), self.seed, &budget.rest(refining))
        } else {
            if !is_named || items > MOST_ITEMS_WITHOUT_WARM_UP {
                let warm_up = budget.share(WARM_UP);
                let on_the_clock = warm_up.at_most(LONGEST_WARM_UP_PER_ITEM * items as u32);
                self.search.run(self.seed ^ 1, false, if budget.effort().is_some() { &warm_up } else { &on_the_clock });
            }
            if is_named || budget.effort().is_some() {
                self.prove_then_search(budget)
            } else {
                self.prove_while_searching(budget)
            }
        };
        (outcome == Err(Silence::Crashed)).then(|| CRASH_WARNING.to_owned())
    }

    fn prove(&self, budget: &Budget) -> Result<(), Silence> {
        let Self { search: Search { incumbent, bounds, .. }, host, solver, .. } = *self;
        match Method::of(self.solver) {
            _ if budget.is_over() => Ok(()),
            Some(method) => program::prove(incumbent, bounds, (method, solver), host, budget),
            None => Prover { incumbent, bounds, host, stubborn: solver == Solver::Sat }.run(budget),
        }
    }

    fn prove_then_search(&self, budget: &Budget) -> Result<(), Silence> {
        let proof = self.prove(&budget.share(if budget.effort().is_some() { PROOF } else { NAMED_PROOF }));
        self.search_on_all_cores(&budget.rest(1.0 - WARM_UP - PROOF));
        proof
    }

    fn prove_while_searching(&self, budget: &Budget) -> Result<(), Silence> {
        thread::scope(|scope| {
            let prover = scope.spawn(|| {
                let core = self.host.take_core();
                let proof = self.prove(budget);
                drop(core);
                self.help(1, budget);
                proof
            });
            self.search.run(self.seed, false, &budget.rest(1.0));
            prover.join().unwrap_or(Err(Silence::Crashed))
        })
    }

    /// Idle cores would make the result depend on the machine, so a search under `effort` takes none.
    fn search_on_all_cores(&self, budget: &Budget) {
        if budget.is_over() {
            return;
        }
        let helpers = if budget.effort().is_some() { 0 } else { (self.host.cores() - 1).min(MOST_HELPERS) };
        thread::scope(|scope| {
            (1..=helpers).for_each(|helper| drop(scope.spawn(move || self.help(helper as u64, budget))));
            self.search.run(self.seed, false, budget);
        });
    }

    fn help(&self, helper: u64, budget: &Budget) {
        if let Some(core) = self.host.borrow_idle_core().filter(|_| !budget.is_over()) {
            self.search.run(self.seed ^ (helper << 32), true, &budget.rest(1.0).or_until(&core.recall));
        }
    }
}
