//! The best solution and the best bound so far, which all solvers of one job share.
//!
//! The solution only gets better and the bound only rises, in whatever order the solvers report.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Stop;

/// Costs closer than this count as equal.
pub const TOLERANCE: f64 = 1e-6;

/// What is minimised. Only the objective should be able to make a solution, so that every one in hand is priced.
pub trait Objective: Sync {
    type Solution: Send + Sync;

    fn cost(solution: &Self::Solution) -> f64;

    /// Whether `solution` is a gain on `best`, for which its solver gets the credit.
    fn is_better(solution: &Self::Solution, best: &Self::Solution) -> bool;

    /// Whether `solution` is no gain, but still takes the place of `best`.
    fn wins_tie(_solution: &Self::Solution, _best: &Self::Solution) -> bool {
        false
    }

    /// Whether it has a flaw that its cost does not show, so that a proof of the cost does not end the search.
    fn is_flawed(_solution: &Self::Solution) -> bool {
        false
    }
}

pub struct Standing<O: Objective> {
    pub best: Option<Arc<O::Solution>>,
    /// Infinite once it is proven that there is no solution at all.
    pub lower_bound: f64,
    /// Who found the best solution or, once it is proven, the proof.
    pub solver: Solver,
}

pub struct Incumbent<'a, O: Objective> {
    pub objective: &'a O,
    /// Raised when nothing better can be found.
    pub settled: Stop,
    standing: Mutex<Standing<O>>,
    on_change: &'a (dyn Fn(&Standing<O>) + Sync),
}

impl<O: Objective> Standing<O> {
    /// With no bound but 0.
    pub fn unproven(best: Option<Arc<O::Solution>>) -> Self {
        Self { best, lower_bound: 0.0, solver: Solver::Lns }
    }

    pub fn cost(&self) -> f64 {
        self.best.as_deref().map_or(f64::INFINITY, O::cost)
    }

    pub fn is_proven(&self) -> bool {
        self.lower_bound >= self.cost() - TOLERANCE
    }

    /// As the layout reports it.
    pub fn solve(&self, options: &Options) -> Solve {
        let bound = if self.is_proven() { self.cost() } else { self.lower_bound };
        Solve::new(options, self.solver, self.cost(), bound)
    }
}

impl<O: Objective> Clone for Standing<O> {
    fn clone(&self) -> Self {
        Self { best: self.best.clone(), ..*self }
    }
}

impl<'a, O: Objective> Incumbent<'a, O> {
    /// `on_change` hears of every change, one at a time, on the thread that makes it.
    pub fn new(objective: &'a O, on_change: &'a (dyn Fn(&Standing<O>) + Sync)) -> Self {
        Self { objective, settled: Stop::default(), standing: Mutex::new(Standing::unproven(None)), on_change }
    }

    pub fn standing(&self) -> Standing<O> {
        self.lock().clone()
    }

    /// Keeps the solution if it is better than the best.
    pub fn offer(&self, solution: impl Into<Arc<O::Solution>>, solver: Solver) {
        let solution = solution.into();
        let mut standing = self.lock();
        match standing.best.as_deref() {
            Some(best) if !O::is_better(&solution, best) => {
                if !O::wins_tie(&solution, best) {
                    return;
                }
            }
            _ if standing.is_proven() => {}
            _ => standing.solver = solver,
        }
        standing.best = Some(solution);
        self.announce(&standing);
    }

    /// No solution without a flaw costs less than `bound`.
    pub fn raise_bound(&self, bound: f64, solver: Solver) {
        let mut standing = self.lock();
        if bound > standing.lower_bound && !standing.is_proven() {
            standing.lower_bound = bound;
            if standing.is_proven() {
                standing.solver = solver;
            }
            self.announce(&standing);
        }
    }

    fn announce(&self, standing: &Standing<O>) {
        if standing.is_proven() && !standing.best.as_deref().is_some_and(O::is_flawed) {
            self.settled.raise();
        }
        (self.on_change)(standing);
    }

    fn lock(&self) -> MutexGuard<'_, Standing<O>> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
