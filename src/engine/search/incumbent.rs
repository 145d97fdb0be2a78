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

#[cfg(test)]
mod tests {
    use super::*;

    /// A solution is a cost and a number of flaws, which count first.
    struct Toy;

    impl Objective for Toy {
        type Solution = (f64, u32);

        fn cost(&(cost, _): &(f64, u32)) -> f64 {
            cost
        }

        fn is_better(solution: &(f64, u32), best: &(f64, u32)) -> bool {
            (solution.1, solution.0) < (best.1, best.0)
        }

        fn is_flawed(&(_, flaws): &(f64, u32)) -> bool {
            flaws > 0
        }
    }

    #[test]
    fn only_gains_are_kept_and_announced() {
        let heard = Mutex::new(Vec::new());
        let listen = |standing: &Standing<Toy>| heard.lock().unwrap().push((standing.cost(), standing.lower_bound));
        let incumbent = Incumbent::new(&Toy, &listen);
        for cost in [9.0, 12.0, 7.0, 7.0] {
            incumbent.offer((cost, 0), Solver::Lns);
        }
        for bound in [3.0, 2.0] {
            incumbent.raise_bound(bound, Solver::Sat);
        }
        assert_eq!(*heard.lock().unwrap(), [(9.0, 0.0), (7.0, 0.0), (7.0, 3.0)]);
        assert!(!incumbent.settled.is_raised());
    }

    #[test]
    fn whoever_closes_the_gap_gets_the_credit() {
        let by_bound = Incumbent::new(&Toy, &|_| {});
        by_bound.offer((7.0, 0), Solver::Lns);
        by_bound.raise_bound(7.0, Solver::Sat);
        let by_solution = Incumbent::new(&Toy, &|_| {});
        by_solution.raise_bound(7.0, Solver::Sat);
        by_solution.offer((7.0, 0), Solver::Mip);
        assert!(by_bound.settled.is_raised() && by_solution.settled.is_raised());
        assert_eq!([by_bound.standing().solver, by_solution.standing().solver], [Solver::Sat, Solver::Mip]);
    }

    #[test]
    fn a_flawed_solution_at_the_bound_does_not_end_the_search() {
        let incumbent = Incumbent::new(&Toy, &|_| {});
        incumbent.offer((0.0, 1), Solver::Lns);
        assert!(!incumbent.settled.is_raised());
        incumbent.offer((0.0, 0), Solver::Lns);
        assert!(incumbent.settled.is_raised());
    }
}
