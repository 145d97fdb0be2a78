//! Which placements an exact solver is asked about: all of them, or a neighbourhood of one.

use std::ops::RangeInclusive;

use super::bounds::Bounds;
use super::model::{Model, Placement};
use crate::engine::search::TOLERANCE;
use crate::graph::Item;
use crate::graph::geometry::{Cells, X, Y};

#[derive(Clone, Debug)]
pub struct Scope {
    /// For each node, the cells that it stays inside.
    pub domains: Vec<Cells>,
    pub extents: RangeInclusive<i32>,
    /// Nothing dearer is of interest.
    pub limit: f64,
}

impl Scope {
    /// If any placement costs at most `limit`, one of these does. Without pins `anchor` is held at the
    /// origin, so that no placement is met twice, shifted.
    pub fn whole(model: &Model, bounds: &Bounds, anchor: Item, limit: f64) -> Self {
        let affordable = (limit - bounds.least_rest) / model.weights.extent.max(1e-12);
        let most = model.extent([bounds.most_lines; 2]).min(affordable as i32).max(bounds.least_extent);
        let frame = model.frame(most).map(|lines| lines.min(bounds.most_lines));
        let mut domains = vec![Cells::at([0, 0], frame); model.node_count()];
        if !model.has_pins {
            let span = model.spans[anchor];
            domains.fill(Cells { lo: frame.map(|lines| 1 - lines), hi: frame });
            domains[anchor] = Cells::at([0, 0], if model.can_turn(anchor) { [span[X].max(span[Y]); 2] } else { span });
        }
        Self { domains, extents: bounds.least_extent..=most, limit }
    }

    /// Cheaper placements in which only the `free` nodes move, and not far from where any of them is.
    pub fn around(model: &Model, bounds: &Bounds, placement: &Placement, free: &[Item]) -> Self {
        let mut domains = placement.cells()[..model.node_count()].to_vec();
        let mut room = Cells::around(free.iter().map(|&node| domains[node])).unwrap_or_default().grown(1);
        if model.has_pins {
            room.lo = room.lo.map(|at| at.max(0));
        }
        free.iter().for_each(|&node| domains[node] = room);
        let extents = bounds.least_extent..=model.extent(placement.size()) + 1;
        Self { domains, extents, limit: placement.cost() - TOLERANCE }
    }

    /// All domains together.
    pub fn reach(&self) -> Cells {
        Cells::around(self.domains.iter().copied()).unwrap_or_default()
    }

    /// The pairs of items to keep apart: those that can meet, unless keeping their groups apart does it.
    pub fn possible_overlaps(&self, model: &Model) -> Vec<[Item; 2]> {
        let nesting = &model.graph.nesting;
        let implied = |a: Item, b: Item| nesting.parents(a).iter().any(|&parent| nesting.apart(parent, b));
        model.overlaps(&model.with_groups(&self.domains)).filter(|&[a, b]| !implied(a, b) && !implied(b, a)).collect()
    }
}
