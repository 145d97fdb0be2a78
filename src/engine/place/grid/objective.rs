//! The grid model as the objective of a search.

use super::model::{GridModel, GridPlacement};
use crate::engine::search::{Incumbent, Objective, TOLERANCE};
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::options::Solver;

pub type GridIncumbent<'a> = Incumbent<'a, GridModel>;

impl Objective for GridModel {
    type Solution = GridPlacement;

    fn cost(placement: &GridPlacement) -> f64 {
        placement.cost()
    }

    fn is_better(placement: &GridPlacement, best: &GridPlacement) -> bool {
        placement.cost() < best.cost() - TOLERANCE
    }

    /// The cost counts only the grid's longer side.
    fn wins_tie(placement: &GridPlacement, best: &GridPlacement) -> bool {
        let area = |placement: &GridPlacement| placement.size()[X] * placement.size()[Y];
        placement.cost() <= best.cost() && area(placement) < area(best)
    }
}

impl GridIncumbent<'_> {
    /// Keeps the nodes' cells if they are valid and better. Returns their cost if they are valid.
    pub fn offer_cells(&self, nodes: &[Cells], solver: Solver) -> Option<f64> {
        let placement = self.objective.price(nodes)?;
        let cost = placement.cost();
        self.offer(placement, solver);
        Some(cost)
    }
}
