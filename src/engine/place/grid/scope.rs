//! Which placements an exact solver is asked about: all of them, or a neighbourhood of one.

use std::ops::RangeInclusive;

use super::bounds::GridBounds;
use super::model::{GridModel, GridPlacement};
use crate::engine::search::TOLERANCE;
use crate::graph::Item;
use crate::graph::geometry::{Cells, X, Y};

#[derive(Clone, Debug)]
pub struct PlacementScope {
    /// For each node, the cells that it stays inside.
    pub domains: Vec<Cells>,
    pub extents: RangeInclusive<i32>,
    /// Nothing dearer is of interest.
    pub cost_limit: f64,
}

impl PlacementScope {
    /// If any placement costs at most `cost_limit`, one of these does. Without pins `origin_node` is held at the
    /// origin, so that no placement is met twice, shifted.
    pub fn whole(model: &GridModel, bounds: &GridBounds, origin_node: Item, cost_limit: f64) -> Self {
        let affordable = steps_within(cost_limit - bounds.least_cost_without_extent, model.weights.extent);
        let most_extent = model.extent([bounds.most_lines; 2]).min(affordable as i32).max(bounds.least_extent);
        let grid = model.largest_grid(most_extent).map(|lines| lines.min(bounds.most_lines));
        let mut domains = vec![Cells::at([0, 0], grid); model.node_count()];
        if !model.has_pins {
            let span = model.spans[origin_node];
            let size = if model.can_rotate(origin_node) { [span[X].max(span[Y]); 2] } else { span };
            domains.fill(Cells { lo: grid.map(|lines| 1 - lines), hi: grid });
            domains[origin_node] = Cells::at([0, 0], size);
        }
        Self { domains, extents: bounds.least_extent..=most_extent, cost_limit }
    }

    /// Cheaper placements in which only the `free` nodes move, and not far from where any of them is.
    pub fn around(model: &GridModel, bounds: &GridBounds, placement: &GridPlacement, free: &[Item]) -> Self {
        let mut domains = placement.cells()[..model.node_count()].to_vec();
        let mut window = Cells::around(free.iter().map(|&node| domains[node])).unwrap_or_default().grown(1);
        if model.has_pins {
            window.lo = window.lo.map(|at| at.max(0));
        }
        for &node in free {
            domains[node] = window;
        }
        let extents = bounds.least_extent..=model.extent(placement.size()) + 1;
        Self { domains, extents, cost_limit: placement.cost() - TOLERANCE }
    }

    /// The columns plus the rows of all domains together.
    pub fn line_count(&self) -> i32 {
        let hull = Cells::around(self.domains.iter().copied()).unwrap_or_default();
        hull.len(X) + hull.len(Y)
    }

    /// The pairs of items to keep apart: those that can meet, unless keeping their groups apart does it.
    pub fn possible_overlaps(&self, model: &GridModel) -> Vec<[Item; 2]> {
        let nesting = &model.graph.nesting;
        let implied = |a: Item, b: Item| nesting.parents(a).iter().any(|&parent| nesting.apart(parent, b));
        model.overlaps(&model.with_groups(&self.domains)).filter(|&[a, b]| !implied(a, b) && !implied(b, a)).collect()
    }
}

/// How many steps of `weight`, which may be 0, `cost` pays for.
pub fn steps_within(cost: f64, weight: f64) -> f64 {
    const LEAST_WEIGHT: f64 = 1e-12;
    cost / weight.max(LEAST_WEIGHT)
}
