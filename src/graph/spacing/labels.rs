//! Spacing around edge labels and the titles of groups.

use crate::graph::geometry::{Area, Axis, End, Size, oriented};

#[derive(Clone, Copy, Debug)]
pub struct LabelSpacing {
    /// Between a label and its edge.
    pub to_edge: f64,
    /// The same at an end of the edge, where a marker may be.
    pub to_marker: f64,
    /// Between a node and its label outside it.
    pub to_node: f64,
    /// Between a label and anything else. More than `to_edge`, so that a label is nearest to its own edge.
    pub clearance: f64,
    /// Between a title and its group's border.
    pub title_inset: Size,
}

impl LabelSpacing {
    /// A label of `size` that starts at `along` on `axis`, on one side of the line at `across`.
    pub fn beside(&self, axis: Axis, along: f64, across: f64, side: End, size: Size) -> Area {
        let start = match side {
            End::Lo => across - self.to_edge - size[axis.other()],
            End::Hi => across + self.to_edge,
        };
        Area::at(oriented(axis, along, start), size)
    }
}

impl Default for LabelSpacing {
    fn default() -> Self {
        Self { to_edge: 3.0, to_marker: 4.0, to_node: 2.0, clearance: 5.0, title_inset: [10.0, 5.0] }
    }
}
