//! Constraints, once they are checked.

use serde::Serialize;

use super::geometry::{Area, Axis, Side};
use super::numbering::Item;

#[derive(Clone, Debug, Serialize)]
pub struct Constraint {
    pub demand: Demand,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Demand {
    /// The items' centres are equal on this axis.
    Align(Axis),
    /// Each item ends before the next starts on this axis.
    Order(Axis),
    /// No node lies wholly beyond any of the items on this side.
    Boundary(Side),
}

impl Demand {
    pub fn axis(self) -> Axis {
        match self {
            Self::Align(axis) | Self::Order(axis) => axis,
            Self::Boundary(side) => side.axis(),
        }
    }
}

impl Constraint {
    /// `boxes` are those of every item.
    pub(super) fn holds(&self, node_count: usize, boxes: &[Area]) -> bool {
        let mut neighbours = self.items.array_windows().map(|&[a, b]| (boxes[a], boxes[b]));
        match self.demand {
            Demand::Align(axis) => neighbours.all(|(a, b)| (a.centre(axis) - b.centre(axis)).abs() < 0.01),
            Demand::Order(axis) => neighbours.all(|(a, b)| a.hi[axis] <= b.lo[axis]),
            Demand::Boundary(side) => self
                .items
                .iter()
                .all(|&item| !boxes[..node_count].iter().any(|node| boxes[item].gap_to(node, side) > 0.0)),
        }
    }
}
