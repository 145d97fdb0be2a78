//! Ports and constraints, once they are checked.

use serde::Serialize;

use super::geometry::{Area, Axis, Point, Side, oriented};
use super::item::Item;

/// Where an edge must end on its item.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Port {
    pub side: Side,
    pub place: Place,
}

/// Along a side, from its top or left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Place {
    Share(f64),
    Pixels(f64),
}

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

impl Port {
    /// The point that lies `distance` in front of it.
    pub fn point(self, area: Area, distance: f64) -> Point {
        let (axis, end) = (self.side.axis(), self.side.end());
        let along = match self.place {
            Place::Share(share) => share * area.len(axis.other()),
            Place::Pixels(pixels) => pixels.min(area.len(axis.other())),
        };
        oriented(axis, area.side(axis, end) + end.sign() * distance, area.lo[axis.other()] + along)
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
