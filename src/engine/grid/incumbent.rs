//! The best placement and the best bound so far, which all solvers of one job share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::model::{Model, Placement, TOLERANCE};
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::options::Solver;
use crate::solver::budget::Stop;

#[derive(Clone, Debug)]
pub struct Standing {
    pub best: Option<Arc<Placement>>,
    /// Infinite once it is proven that there is no placement at all.
    pub lower_bound: f64,
    /// Who found the best placement or, once it is proven, the proof.
    pub solver: Solver,
}

impl Standing {
    pub fn cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.cost())
    }

    pub fn is_settled(&self) -> bool {
        self.lower_bound >= self.cost() - TOLERANCE
    }
}

pub struct Incumbent<'a> {
    pub model: &'a Model,
    standing: Mutex<Standing>,
    /// Raised when the bound meets the best placement.
    pub settled: Stop,
    on_change: &'a (dyn Fn(&Standing) + Sync),
}

impl<'a> Incumbent<'a> {
    pub fn new(model: &'a Model, on_change: &'a (dyn Fn(&Standing) + Sync)) -> Self {
        let standing = Mutex::new(Standing { best: None, lower_bound: 0.0, solver: Solver::Lns });
        Self { model, standing, settled: Stop::default(), on_change }
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    /// Keeps the nodes' cells if they are valid and better. Returns their cost if they are valid.
    pub fn offer(&self, nodes: &[Cells], solver: Solver) -> Option<f64> {
        let placement = self.model.price(nodes)?;
        let cost = placement.cost();
        let area = |placement: &Placement| placement.size()[X] * placement.size()[Y];
        let mut standing = self.lock();
        let cheaper = cost < standing.cost() - TOLERANCE;
        let tighter =
            cost <= standing.cost() && standing.best.as_ref().is_some_and(|best| area(&placement) < area(best));
        if cheaper {
            standing.solver = solver;
        }
        if cheaper || tighter {
            standing.best = Some(Arc::new(placement));
            self.announce(&standing);
        }
        Some(cost)
    }

    /// No placement costs less than `bound`.
    pub fn raise_bound(&self, bound: f64, solver: Solver) {
        let mut standing = self.lock();
        if bound > standing.lower_bound && !standing.is_settled() {
            standing.lower_bound = bound;
            if standing.is_settled() {
                standing.solver = solver;
            }
            self.announce(&standing);
        }
    }

    fn announce(&self, standing: &Standing) {
        if standing.is_settled() {
            self.settled.raise();
        }
        (self.on_change)(standing);
    }

    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
