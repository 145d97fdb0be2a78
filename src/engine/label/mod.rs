//! Places for edge labels and the titles of groups.
//!
//! Needs routes, and the slots that their router has kept. It moves no box and no route. Each kind of text offers its
//! candidates, best first, to the one search in `free_space`. No label covers a node or another label.

mod along_pieces;
mod free_space;
mod near_routes;
mod titles;

use crate::engine::stages::{Labels, Misfits, Routed};
use crate::graph::Graph;
pub use along_pieces::centre;

/// For a router that can make room: a label stands clear of every line beside an orthogonal route, or is a misfit.
pub fn fit(graph: &Graph, routed: &Routed) -> (Labels, Misfits) {
    let (titles, misfits) = titles::fit(graph, routed);
    let mut labels = Labels { titles, ..Labels::in_slots(routed) };
    let edges = along_pieces::place(graph, routed, &mut labels);
    (labels, Misfits { edges, ..misfits })
}

/// For any routes, when no more room can be made: whatever has no place gets one, however far from its route.
pub fn complete(graph: &Graph, routed: &Routed, labels: Labels) -> Labels {
    let extent = labels.extent_with(routed);
    let mut labels = complete_titles(graph, routed, labels);
    near_routes::place(graph, routed, extent, &mut labels);
    labels
}

pub fn complete_titles(graph: &Graph, routed: &Routed, labels: Labels) -> Labels {
    Labels { titles: titles::complete(graph, routed, labels.titles), ..labels }
}
