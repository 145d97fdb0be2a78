//! The neighbourhoods of the search, from one node to whole groups and windows of cells.
//!
//! Each stages a move on the state, or nothing. For nodes of one cell a move is always an exchange
//! of cells; where larger nodes make it impossible, the state rejects it.

mod chain;
mod exchange;
mod shift;
mod targets;
mod transform;

use super::focus::MoveFocus;
use super::random::RandomNumbers;
use super::state::AnnealingState;
use crate::graph::Item;
use crate::graph::geometry::Cells;
pub use targets::beside;
use targets::{beside_relative, nearby, random_step};
pub use transform::RectTransform;

/// A larger block is tried less often, so that no size takes more time than this one.
const USUAL_BLOCK_CELLS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub enum MoveKind {
    /// A node trades places with what is beside one of its relatives: an item that it is linked to or grouped with.
    Jump,
    /// A node trades places with what is near it.
    Step,
    /// A node goes beside a relative, and a run of others makes way.
    Insert,
    /// A node moves, and a path of its neighbours follows into the cells that are left.
    Pull,
    /// A group trades places with the cells near it or beside a relative, perhaps rotated or mirrored.
    Block,
    /// A window of cells slides, or is rotated or mirrored in place.
    Window,
    /// An item moves by one cell and pushes whatever is in its way.
    Push,
    /// A node takes another's cell, and that one moves on.
    EjectionChain,
}

impl MoveKind {
    pub const ALL: [Self; 8] =
        [Self::Jump, Self::Step, Self::Insert, Self::Pull, Self::Block, Self::Window, Self::Push, Self::EjectionChain];

    /// `threshold` is the rise in cost up to which the move will be accepted.
    #[inline(always)]
    pub fn stage(self, state: &mut AnnealingState, focus: &MoveFocus, threshold: f32, random: &mut RandomNumbers) {
        let item = self.first_item(focus, random);
        let cells = state.cells()[item];
        match self {
            Self::Jump => exchange::swap_node(state, item, random, beside_relative),
            Self::Step => exchange::swap_node(state, item, random, nearby),
            Self::EjectionChain => chain::stage(state, item, threshold, random),
            Self::Insert => shift::insert(state, item, random),
            Self::Pull => shift::pull(state, item, random),
            Self::Block if is_sampled(cells, random) => exchange::swap_block(state, item, random),
            Self::Window => exchange::transform_window(state, item, random),
            Self::Push if is_sampled(cells, random) => shift::push(state, item, random_step(random)),
            Self::Block | Self::Push => {}
        }
    }

    #[inline(always)]
    fn first_item(self, focus: &MoveFocus, random: &mut RandomNumbers) -> Item {
        let nodes = focus.node_count;
        let items = focus.items.len();
        let index = match self {
            Self::Block if items > nodes => nodes + random.below(items - nodes),
            Self::Push => random.below(items),
            _ => random.below(nodes),
        };
        focus.items[index] as Item
    }
}

#[inline(always)]
fn is_sampled(block: Cells, random: &mut RandomNumbers) -> bool {
    random.below(block.area() as usize) < USUAL_BLOCK_CELLS
}
