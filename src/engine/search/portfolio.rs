//! Shares a budget between heuristic search and exact solvers, as the `solver` option asks.
//!
//! ```text
//! on the clock       warm up ─┬─ search ──────────── refine
//!                             └─ prove ── search (if the core is idle)
//!
//! under `effort`,    warm up ─── prove ── search ─── refine
//! or with a solver
//! asked for by name
//!
//! until it settles   search ─── prove briefly
//! ```
//!
//! Under `effort` only one solver works at a time, so the result is the same on any machine.

use std::thread;

use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::SolverError;

/// The share of the budget for the search that an exact solver starts from.
const WARM_UP_SHARE: f64 = 0.05;
/// The prover's share under `effort`.
const PROOF_SHARE: f64 = 0.4;
/// The prover's share on the clock, when it was asked for by name.
const NAMED_PROOF_SHARE: f64 = 0.9;
/// About 10 ms, for a proof once the search has settled.
const BRIEF_PROOF_EFFORT: f64 = 2.0;
const MOST_EXTRA_SEARCHERS: usize = 3;

const CRASH_WARNING: &str =
    "the exact solver crashed or ran out of memory (--max-solver-bytes), so the search went on without it";

/// The ways to improve one incumbent. Each returns when its budget ends, or sooner if it has no more to give.
pub trait Solvers: Sync {
    /// A short search.
    fn warm_up(&self, budget: &Budget);

    /// Searchers are numbered from 0, and each takes other random choices.
    fn search(&self, searcher: u64, budget: &Budget);

    /// Raises the bound by solving the whole problem exactly.
    fn prove(&self, budget: &Budget) -> Result<Proof, SolverError>;

    /// Solves small parts exactly, while the rest stays.
    fn refine(&self, budget: &Budget) -> Result<(), SolverError>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// Whether it succeeded, the incumbent tells.
    Tried,
    /// Its share of the effort goes to the search.
    Skipped,
}

/// Which steps suit a problem.
#[derive(Clone, Copy)]
pub struct Plan {
    pub warms_up: bool,
    pub proves: bool,
    /// The share of the search's budget that goes to [`Solvers::refine`].
    pub refining_share: f64,
}

pub struct Portfolio<'a, S> {
    pub solvers: &'a S,
    pub plan: Plan,
    pub solver: Solver,
    pub host: &'a Host,
}

impl<S: Solvers> Portfolio<'_, S> {
    /// Returns a warning if an exact solver crashed.
    pub fn run(&self, budget: &Budget) -> Option<&'static str> {
        if budget.is_over() {
            return None;
        }
        if self.plan.warms_up && !budget.settles() {
            self.solvers.warm_up(&budget.share(WARM_UP_SHARE));
        }
        let outcome = if budget.settles() {
            self.settle(budget)
        } else if !self.plan.proves {
            self.improve(if self.plan.warms_up { 1.0 - WARM_UP_SHARE } else { 1.0 }, budget)
        } else if self.solver.is_exact() || budget.effort().is_some() {
            self.prove_then_improve(budget)
        } else {
            self.prove_while_improving(budget)
        };
        (outcome == Err(SolverError::Crashed)).then_some(CRASH_WARNING)
    }

    fn settle(&self, budget: &Budget) -> Result<(), SolverError> {
        self.solvers.search(0, budget);
        if self.plan.proves { self.prove(&budget.with_effort(BRIEF_PROOF_EFFORT)).map(drop) } else { Ok(()) }
    }

    fn prove_then_improve(&self, budget: &Budget) -> Result<(), SolverError> {
        let share = if budget.effort().is_some() { PROOF_SHARE } else { NAMED_PROOF_SHARE };
        let proof = self.prove(&budget.share(share));
        let spent_on_proof = if proof == Ok(Proof::Skipped) { 0.0 } else { PROOF_SHARE };
        let improvement = self.improve(1.0 - WARM_UP_SHARE - spent_on_proof, budget);
        SolverError::worst([proof.map(drop), improvement])
    }

    fn prove_while_improving(&self, budget: &Budget) -> Result<(), SolverError> {
        let searching = self.searching(1.0, budget);
        thread::scope(|scope| {
            let prover = scope.spawn(|| {
                let core = self.host.take_core();
                let proof = self.prove(budget);
                drop(core);
                self.search_on_idle_core(1, &searching);
                proof.map(drop)
            });
            self.solvers.search(0, &searching);
            let refinement = self.refine(1.0, budget);
            SolverError::worst([refinement, prover.join().unwrap_or(Err(SolverError::Crashed))])
        })
    }

    fn prove(&self, budget: &Budget) -> Result<Proof, SolverError> {
        if budget.is_over() { Ok(Proof::Skipped) } else { self.solvers.prove(budget) }
    }

    /// Takes all the time that is left, and `effort_share` of the effort.
    fn improve(&self, effort_share: f64, budget: &Budget) -> Result<(), SolverError> {
        self.search_on_all_cores(&self.searching(effort_share, budget));
        self.refine(effort_share, budget)
    }

    fn searching(&self, effort_share: f64, budget: &Budget) -> Budget {
        budget.rest(effort_share).share(1.0 - self.plan.refining_share)
    }

    fn refine(&self, effort_share: f64, budget: &Budget) -> Result<(), SolverError> {
        if self.plan.refining_share == 0.0 || budget.is_over() {
            return Ok(());
        }
        self.solvers.refine(&budget.rest(effort_share * self.plan.refining_share))
    }

    /// Idle cores would make the result depend on the machine, so a search under `effort` takes none.
    fn search_on_all_cores(&self, budget: &Budget) {
        if budget.is_over() {
            return;
        }
        let extra = if budget.effort().is_some() { 0 } else { (self.host.cores() - 1).min(MOST_EXTRA_SEARCHERS) };
        thread::scope(|scope| {
            for searcher in 1..=extra as u64 {
                scope.spawn(move || self.search_on_idle_core(searcher, budget));
            }
            self.solvers.search(0, budget);
        });
    }

    fn search_on_idle_core(&self, searcher: u64, budget: &Budget) {
        if let Some(core) = self.host.borrow_idle_core().filter(|_| !budget.is_over()) {
            self.solvers.search(searcher, &budget.rest(1.0).or_until(&core.recall));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;
    use std::time::Duration;

    use super::*;

    /// Notes each step with its effort.
    struct Recorder {
        steps: Mutex<Vec<(&'static str, f64)>>,
        proof: Result<Proof, SolverError>,
    }

    impl Recorder {
        fn note(&self, step: &'static str, budget: &Budget) {
            self.steps.lock().unwrap().push((step, budget.effort().unwrap_or(0.0).round()));
        }
    }

    impl Solvers for Recorder {
        fn warm_up(&self, budget: &Budget) {
            self.note("warm up", budget);
        }

        fn search(&self, _: u64, budget: &Budget) {
            self.note("search", budget);
        }

        fn prove(&self, budget: &Budget) -> Result<Proof, SolverError> {
            self.note("prove", budget);
            self.proof
        }

        fn refine(&self, budget: &Budget) -> Result<(), SolverError> {
            self.note("refine", budget);
            Ok(())
        }
    }

    fn run(proof: Result<Proof, SolverError>, effort: Option<u32>) -> (Vec<(&'static str, f64)>, Option<&'static str>) {
        let solvers = Recorder { steps: Mutex::default(), proof };
        let plan = Plan { warms_up: true, proves: true, refining_share: 0.2 };
        let portfolio = Portfolio { solvers: &solvers, plan, solver: Solver::Auto, host: &Host::new(0).unwrap() };
        let warning = portfolio.run(&Budget::new(Duration::from_secs(600), effort, Default::default()));
        (solvers.steps.into_inner().unwrap(), warning)
    }

    #[test]
    fn under_effort_the_steps_take_turns_and_share_all_of_it() {
        let expected = [("warm up", 5.0), ("prove", 40.0), ("search", 44.0), ("refine", 11.0)];
        assert_eq!(run(Ok(Proof::Tried), Some(100)), (expected.to_vec(), None));
    }

    #[test]
    fn a_skipped_proof_leaves_its_effort_to_the_search() {
        assert_eq!(run(Ok(Proof::Skipped), Some(100)).0[2..], [("search", 76.0), ("refine", 19.0)]);
    }

    #[test]
    fn a_crash_costs_a_warning_and_not_the_search() {
        for effort in [None, Some(100)] {
            let (steps, warning) = run(Err(SolverError::Crashed), effort);
            assert!(steps.iter().any(|&(step, _)| step == "search"));
            assert_eq!(warning, Some(CRASH_WARNING));
            assert_eq!(run(Err(SolverError::OutOfBudget), effort).1, None);
        }
    }
}
