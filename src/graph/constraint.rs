//! Ports and constraints, once they are checked.

use serde::Serialize;

use super::geometry::{Area, Point, X, Y, oriented};
use super::request::Side;
use super::{Graph, Item};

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
    Align(usize),
    /// Each item ends before the next starts on this axis.
    Order(usize),
    /// No node lies wholly beyond any of the items on this side.
    Boundary(Side),
}

impl Side {
    pub fn axis(self) -> usize {
        if matches!(self, Self::Left | Self::Right) { X } else { Y }
    }

    /// The start (0) or the end (1) of its axis.
    pub fn end(self) -> usize {
        usize::from(matches!(self, Self::Right | Self::Bottom))
    }
}

impl Port {
    /// The point that lies `distance` in front of it.
    pub fn point(self, area: Area, distance: f64) -> Point {
        let (axis, end) = (self.side.axis(), self.side.end());
        let along = match self.place {
            Place::Share(share) => share * area.len(1 - axis),
            Place::Pixels(pixels) => pixels.min(area.len(1 - axis)),
        };
        oriented(axis, area.side(axis, end) + (2.0 * end as f64 - 1.0) * distance, area.lo[1 - axis] + along)
    }
}

impl Constraint {
    /// `boxes` are those of every item.
    pub fn holds(&self, graph: &Graph, boxes: &[Area]) -> bool {
        let mut neighbours = self.items.array_windows().map(|&[a, b]| (boxes[a], boxes[b]));
        match self.demand {
            Demand::Align(axis) => neighbours.all(|(a, b)| (a.centre(axis) - b.centre(axis)).abs() < 0.01),
            Demand::Order(axis) => neighbours.all(|(a, b)| a.hi[axis] <= b.lo[axis]),
            Demand::Boundary(side) => self.items.iter().all(|&item| {
                let (axis, end) = (side.axis(), side.end());
                let beyond =
                    |node: &Area| (node.side(axis, 1 - end) - boxes[item].side(axis, end)) * (end as f64 - 0.5) > 0.0;
                !boxes[..graph.nodes.len()].iter().any(beyond)
            }),
        }
    }
}
