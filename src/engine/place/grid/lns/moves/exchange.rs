//! Moves in which one rectangle of cells is laid onto another, and what was there takes the cells that are left.
//!
//! ```text
//!   ┌─────┐                     ┌─────┐
//!   │a b c│d e      →       d e │a b c│
//!   └─────┘                     └─────┘
//! ```

use super::targets::{beside_relative, nearby, random_step};
use super::transform::RectTransform;
use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::engine::place::grid::lns::state::AnnealingState;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Cells, X, Y};

/// In cells. One window in four may be large.
const MOST_SMALL_WINDOW_SIDE: i32 = 3;
const MOST_LARGE_WINDOW_SIDE: i32 = 6;

/// `target` chooses a place of a given size for the node.
#[inline(always)]
pub fn swap_node(
    state: &mut AnnealingState,
    node: Item,
    random: &mut RandomNumbers,
    target: impl Fn(&AnnealingState, Item, [i32; 2], &mut RandomNumbers) -> Cells,
) {
    let from = state.cells()[node];
    if !state.tables.all_units {
        let transposes = state.tables.model.can_rotate(node) && random.one_in(2);
        let transform = RectTransform { transposes, ..RectTransform::IDENTITY };
        let to = target(state, node, transform.size(from.size()), random);
        return exchange(state, from, to, transform);
    }
    let to = target(state, node, [1, 1], random);
    if state.frame.holds(to.lo) && to != from {
        state.stage(node, to);
        if let Some(other) = state.owner(to.lo) {
            state.stage(other, from);
        }
    }
}

#[inline(always)]
pub fn swap_block(state: &mut AnnealingState, item: Item, random: &mut RandomNumbers) {
    let from = state.cells()[item];
    let transform = if random.one_in(2) { RectTransform::random(random) } else { RectTransform::IDENTITY };
    let target = if random.one_in(2) { beside_relative } else { nearby };
    let to = target(state, item, transform.size(from.size()), random);
    exchange(state, from, to, transform);
}

/// The window holds the node's top-left cell.
pub fn transform_window(state: &mut AnnealingState, node: Item, random: &mut RandomNumbers) {
    let most_side = if random.one_in(4) { MOST_LARGE_WINDOW_SIDE } else { MOST_SMALL_WINDOW_SIDE };
    let size = AXES.map(|_| random.between(1, most_side));
    let window = Cells::at(AXES.map(|axis| state.cells()[node].lo[axis] - random.between(0, size[axis] - 1)), size);
    if !state.frame.contains(&window) {
        return;
    }
    if random.one_in(2) {
        exchange(state, window, window.moved(random_step(random)), RectTransform::IDENTITY);
    } else {
        let mut transform = RectTransform::random(random);
        transform.transposes &= size[X] == size[Y];
        exchange(state, window, window, transform);
    }
}

fn exchange(state: &mut AnnealingState, from: Cells, to: Cells, transform: RectTransform) {
    if !state.frame.contains(&to) || (from == to && transform == RectTransform::IDENTITY) {
        return;
    }
    state.work += from.area() as u64;
    for y in from.lo[Y]..from.hi[Y] {
        for x in from.lo[X]..from.hi[X] {
            if let Some(node) = state.owner([x, y]) {
                state.stage(node, transform.apply(state.cells()[node], from, to));
            }
        }
    }
    stage_displaced(state, from, to);
}

/// Moves what lies in `to` but not in `from` to the cells of `from` that are not in `to`.
#[inline(always)]
fn stage_displaced(state: &mut AnnealingState, from: Cells, to: Cells) {
    let back = AXES.map(|axis| from.lo[axis] - to.lo[axis]);
    let mut vacated = from.cells().filter(|&cell| !to.holds(cell));
    for cell in to.cells().filter(|&cell| !from.holds(cell)) {
        let mut destination = cell;
        if from.size() == to.size() {
            while to.holds(destination) {
                destination = [destination[X] + back[X], destination[Y] + back[Y]];
            }
        } else {
            destination = vacated.next().expect("both rectangles have the same area");
        }
        if let Some(node) = state.owner(cell) {
            state.stage(node, state.cells()[node].moved([destination[X] - cell[X], destination[Y] - cell[Y]]));
        }
    }
}
