//! Moves in which one item goes first, and others make way for it or follow it.

use super::targets::{beside_relative, random_step};
use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::engine::place::grid::lns::state::AnnealingState;
use crate::graph::geometry::Cells;
use crate::graph::{Item, Nesting};

const MOST_NODES_IN_INSERT: usize = 6;
const MOST_FOLLOWERS: usize = 4;
const MOST_PUSHED_ITEMS: usize = 24;
/// A push moves at most so many cells, and so many more for each cell of the first item.
const MOST_PUSHED_CELLS: usize = 40;
const MOST_PUSHED_CELLS_PER_OWN: usize = 4;

/// ```text
///   a b c ·      →      n a b c
/// ```
#[inline]
pub fn insert(state: &mut AnnealingState, node: Item, random: &mut RandomNumbers) {
    let mut to = beside_relative(state, node, state.cells()[node].size(), random);
    let step = random_step(random);
    let mut moving = node;
    for _ in 0..MOST_NODES_IN_INSERT {
        if !state.frame.holds(to.lo) {
            break;
        }
        state.stage(moving, to);
        let Some(displaced) = state.owner(to.lo).filter(|&other| !state.is_staged(other)) else { return };
        moving = displaced;
        to = state.cells()[displaced].moved(step);
    }
    state.discard();
}

/// ```text
///   x n─a─b      →      n─a─b x
/// ```
#[inline]
pub fn pull(state: &mut AnnealingState, node: Item, random: &mut RandomNumbers) {
    let to = beside_relative(state, node, state.cells()[node].size(), random);
    if !state.frame.holds(to.lo) {
        return;
    }
    state.stage(node, to);
    let mut last = node;
    for _ in 0..=random.below(MOST_FOLLOWERS) {
        let neighbour = random.pick(state.tables.links.of(last)).map(|link| link.other as Item);
        if let Some(follower) = neighbour.filter(|&item| item < state.node_count() && !state.is_staged(item)) {
            state.stage(follower, state.cells()[last]);
            last = follower;
        }
    }
    match state.owner(to.lo) {
        Some(displaced) if state.is_staged(displaced) && displaced != last => state.discard(),
        Some(displaced) => state.stage(displaced, state.cells()[last]),
        None => {}
    }
}

/// Groups that are in the way move as a whole.
pub fn push(state: &mut AnnealingState, item: Item, step: [i32; 2]) {
    let most_cells = MOST_PUSHED_CELLS + MOST_PUSHED_CELLS_PER_OWN * state.cells()[item].area() as usize;
    let nesting = &state.tables.model.graph.nesting;
    let mut queue = [item; MOST_PUSHED_ITEMS];
    let mut queued = 1;
    let mut done = 0;
    while done < queued {
        let pusher = queue[done];
        done += 1;
        let from = state.cells()[pusher];
        let to = from.moved(step);
        if !state.frame.contains(&to) || state.staged_count() + from.area() as usize > most_cells {
            return state.discard();
        }
        stage_nodes_in(state, from, step);
        for cell in to.cells().filter(|&cell| !from.holds(cell)) {
            let Some(node) = state.owner(cell).filter(|&node| !state.is_staged(node)) else { continue };
            if queued == MOST_PUSHED_ITEMS {
                return state.discard();
            }
            queue[queued] = outermost_foreign_item(nesting, node, pusher);
            queued += 1;
        }
    }
}

#[inline(always)]
fn stage_nodes_in(state: &mut AnnealingState, block: Cells, step: [i32; 2]) {
    state.work += block.area() as u64;
    for cell in block.cells() {
        if let Some(node) = state.owner(cell) {
            state.stage(node, state.cells()[node].moved(step));
        }
    }
}

/// The largest group around `node` that neither holds `pusher` nor lies in it, or else the node.
#[inline(always)]
fn outermost_foreign_item(nesting: &Nesting, node: Item, pusher: Item) -> Item {
    let foreign = nesting.ancestors(node).iter().take_while(|&&group| !nesting.in_line(group, pusher));
    foreign.last().copied().unwrap_or(node)
}
