//! The items that moves start from: all of them, or a patch of the placement.

use super::random::RandomNumbers;
use super::state::AnnealingState;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Cells};

/// In cells.
const LEAST_PATCH_SIDE: i32 = 4;
const MOST_PATCH_SIDE: i32 = 6;

pub struct MoveFocus {
    /// The nodes, of which there is at least one, and then the groups.
    pub items: Vec<u32>,
    pub node_count: usize,
}

impl MoveFocus {
    pub fn whole(state: &AnnealingState) -> Self {
        Self { items: (0..state.cells().len() as u32).collect(), node_count: state.node_count() }
    }

    /// The nodes in a window of a few cells around a random one, and the groups that it holds most of.
    pub fn patch(state: &AnnealingState, random: &mut RandomNumbers) -> Self {
        random.refill();
        let centre = state.cells()[random.below(state.node_count())].lo;
        let size = AXES.map(|_| random.between(LEAST_PATCH_SIDE, MOST_PATCH_SIDE));
        let window = Cells::at(AXES.map(|axis| centre[axis] - random.between(1, size[axis] - 2)), size);
        let is_node = |&item: &u32| (item as Item) < state.node_count();
        let is_in_patch = |item: &u32| {
            let cells = state.cells()[*item as Item];
            if is_node(item) { cells.overlaps(&window) } else { 2 * cells.shared_area(&window) >= cells.area() }
        };
        let items: Vec<u32> = (0..state.cells().len() as u32).filter(is_in_patch).collect();
        Self { node_count: items.partition_point(is_node), items }
    }
}
