//! Random places for an item to move to. They may lie outside the frame.

use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::engine::place::grid::lns::state::AnnealingState;
use crate::engine::place::grid::lns::tables::ModelTables;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};

const STEPS: [[i32; 2]; 4] = [[1, 0], [-1, 0], [0, 1], [0, -1]];
/// One place in three is a step off.
const JITTER: [[i32; 2]; 12] =
    [STEPS[0], STEPS[1], STEPS[2], STEPS[3], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2]];
/// Of the fraction that says how far along a side a place is.
const SLIDE_BITS: u32 = 8;

/// One cell in any of the four directions.
#[inline(always)]
pub fn random_step(random: &mut RandomNumbers) -> [i32; 2] {
    STEPS[random.below(STEPS.len())]
}

/// Mostly within one cell of where the item is, and sometimes two.
#[inline(always)]
pub fn nearby(state: &AnnealingState, item: Item, size: [i32; 2], random: &mut RandomNumbers) -> Cells {
    let radius = if random.one_in(4) { 2 } else { 1 };
    Cells::at(state.cells()[item].lo.map(|at| at + random.between(-radius, radius)), size)
}

/// Beside, or nearly beside, something that the item is linked to or grouped with. Without any, anywhere.
#[inline(always)]
pub fn beside_relative(state: &AnnealingState, item: Item, size: [i32; 2], random: &mut RandomNumbers) -> Cells {
    match random_relative(state.tables, item, random) {
        Some(relative) => beside(state.cells()[relative as Item], size, random),
        None => Cells::at(AXES.map(|axis| random.between(0, state.frame.hi[axis] - 1)), size),
    }
}

/// A neighbour, a sibling, or a member's neighbour.
#[inline(always)]
fn random_relative(tables: &ModelTables, item: Item, random: &mut RandomNumbers) -> Option<u32> {
    let links = tables.links.of(item);
    let parents = tables.parents.of(item);
    let members = tables.members.of(item);
    let choice = random.below(links.len() + parents.len() + usize::from(!members.is_empty()));
    if let Some(link) = links.get(choice) {
        Some(link.other)
    } else if let Some(&parent) = parents.get(choice - links.len()) {
        Some(random.pick(tables.members.of(parent as Item)).copied().unwrap_or(parent))
    } else {
        let &member = random.pick(members)?;
        random.pick(tables.links.of(member as Item)).map(|link| link.other)
    }
}

/// All four places are worked out and one is picked, which is faster than a branch that cannot be predicted.
#[inline(always)]
pub fn beside(other: Cells, size: [i32; 2], random: &mut RandomNumbers) -> Cells {
    let choice = random.below(4);
    let slide = random.below(1 << SLIDE_BITS) as i32;
    let alongside =
        |axis: Axis| other.lo[axis] - size[axis] + 1 + ((slide * (other.len(axis) + size[axis] - 1)) >> SLIDE_BITS);
    let x = alongside(X);
    let y = alongside(Y);
    let corners = [[other.hi[X], y], [x, other.hi[Y]], [other.lo[X] - size[X], y], [x, other.lo[Y] - size[Y]]];
    Cells::at(corners[choice], size).moved(JITTER[random.below(JITTER.len())])
}
