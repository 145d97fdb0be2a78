//! The items that moves start from: all of them, or a patch of the placement.

use super::board::Board;
use super::dice::Dice;
use crate::graph::geometry::{AXES, Cells};

const PATCH_SIDES: [i32; 2] = [4, 6];

pub struct Focus {
    /// The nodes, of which there is at least one, and then the groups.
    pub items: Vec<u32>,
    pub node_count: usize,
}

impl Focus {
    pub fn whole(board: &Board) -> Self {
        Self { items: (0..board.now.len() as u32).collect(), node_count: board.best.len() }
    }

    /// The nodes in a window of a few cells around a random one, and the groups that it holds most of.
    pub fn patch(board: &Board, dice: &mut Dice) -> Self {
        dice.shake();
        let (seed, size) =
            (board.now[dice.below(board.best.len())], [(); 2].map(|()| dice.between(PATCH_SIDES[0], PATCH_SIDES[1])));
        let window = Cells::at(AXES.map(|axis| seed.lo[axis] - dice.between(1, size[axis] - 2)), size);
        let is_in = |&item: &u32| match board.now[item as usize] {
            cells if (item as usize) < board.best.len() => cells.overlaps(&window),
            cells => 2 * cells.shared_area(&window) >= cells.area(),
        };
        let items: Vec<u32> = (0..board.now.len() as u32).filter(is_in).collect();
        Self { node_count: items.partition_point(|&item| (item as usize) < board.best.len()), items }
    }
}
