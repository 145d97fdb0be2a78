//! How an edge gets from the groups around its source to those around its target.
//!
//! ```text
//!     inside          outside            stacked
//!   ┌───┐           ┌───┐               ┌───┐
//!   │ a │           │ a─┼───────┐       │ a │
//!   │ │ │ ┌───┐     │   │ ┌───┐ │       └─┼─┘
//!   │ └─┼─┼─b │     │   │ │ x │ b       ┌─┼─┐
//!   └───┘ └───┘     └───┘ └───┘         │ b │
//! ```

use crate::graph::Graph;

/// Each gets past more groups than the one before it, and changes more of the drawing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GroupPassage {
    /// It runs inside those groups wherever they have a row.
    Inside,
    /// It leaves them at once, and enters the others last.
    Outside,
    /// Those groups lie wholly before the others.
    Stacked,
}

impl GroupPassage {
    /// For each edge.
    pub fn usual(graph: &Graph) -> Vec<Self> {
        vec![Self::Inside; graph.edges.len()]
    }

    pub fn next(self) -> Option<Self> {
        match self {
            Self::Inside => Some(Self::Outside),
            Self::Outside => Some(Self::Stacked),
            Self::Stacked => None,
        }
    }
}
