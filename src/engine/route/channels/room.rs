//! Room that a drawing turned out to need beyond its nodes, borders and lanes.

use std::collections::HashMap;

use super::lanes::Piece;
use super::lattice::Station;

/// A place kept free for an edge's label, beside one of its pieces.
#[derive(Clone, Copy, Debug)]
pub struct Berth {
    pub piece: Piece,
    /// Along the piece: the slot, and within a channel the place among what crosses it.
    pub slot: usize,
    pub station: Station,
    /// Tells apart the labels that one trunk has at one station.
    pub turn: usize,
    /// Before (0) or after (1) the lane.
    pub side: usize,
}

#[derive(Default)]
pub struct Room {
    /// For each edge.
    pub berths: Vec<Option<Berth>>,
    /// For a node and the index of a heading out of it, the depth in which routes sidestep to their ports.
    pub aprons: HashMap<(usize, usize), f64>,
    /// For each group, whether its title is at the top (0) or the bottom (1).
    pub title_ends: Vec<usize>,
}
