//! The neighbourhoods of the search, from one node to whole groups and windows of cells.
//!
//! Each stages a move on the board, or nothing. For nodes of one cell a move is always an exchange
//! of cells; where larger nodes make it impossible, the board refuses it.

use super::board::Board;
use super::chain;
use super::dice::Dice;
use super::focus::Focus;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};

const STEPS: [[i32; 2]; 4] = [[1, 0], [-1, 0], [0, 1], [0, -1]];
const MISSES: [[i32; 2]; 12] =
    [STEPS[0], STEPS[1], STEPS[2], STEPS[3], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2], [0; 2]];
const LONGEST_PUSH: usize = 6;
const LONGEST_PULL: usize = 4;
/// A larger block is tried less often, so that no size takes more time than this one.
const USUAL_BLOCK: usize = 16;

#[derive(Clone, Copy, Debug)]
pub enum Move {
    /// A node trades places with what is beside one of its relatives.
    Jump,
    /// A node trades places with what is near it.
    Step,
    /// A node goes beside a relative, and a run of others makes way.
    Insert,
    /// A node moves, and a chain of its neighbours follows into the cells that are left.
    Pull,
    /// A group trades places with the cells near it or beside a relative, perhaps turned or mirrored.
    Block,
    /// A window of cells slides, or is turned or mirrored in place.
    Window,
    /// An item moves by one cell and pushes whatever is in its way.
    Shove,
    /// See [`super::chain`].
    Chain,
}

/// One of a rectangle's eight symmetries.
#[derive(Clone, Copy, Default, PartialEq)]
struct Turn {
    mirror: [bool; 2],
    transpose: bool,
}

impl Turn {
    fn random(dice: &mut Dice) -> Self {
        let bits = dice.below(8);
        Self { mirror: [bits & 1 != 0, bits & 2 != 0], transpose: bits & 4 != 0 }
    }

    fn size(self, [cols, rows]: [i32; 2]) -> [i32; 2] {
        if self.transpose { [rows, cols] } else { [cols, rows] }
    }

    /// Where `cells` go when `from` is laid onto `to`.
    #[inline]
    fn apply(self, cells: Cells, from: Cells, to: Cells) -> Cells {
        let offset =
            AXES.map(
                |axis| if self.mirror[axis] { from.hi[axis] - cells.hi[axis] } else { cells.lo[axis] - from.lo[axis] },
            );
        Cells::at(to.lo, self.size(cells.size())).moved(self.size(offset))
    }
}

impl Move {
    pub const ALL: [Self; 8] =
        [Self::Jump, Self::Step, Self::Insert, Self::Pull, Self::Block, Self::Window, Self::Shove, Self::Chain];

    #[inline]
    pub fn stage(self, board: &mut Board, focus: &Focus, allowance: f32, dice: &mut Dice) {
        let (nodes, items) = (focus.node_count, focus.items.len());
        let item = focus.items[match self {
            Self::Block if items > nodes => nodes + dice.below(items - nodes),
            Self::Shove => dice.below(items),
            _ => dice.below(nodes),
        }] as Item;
        let from = board.now[item];
        match self {
            Self::Jump => place_node(board, item, dice, beside_relative),
            Self::Step => place_node(board, item, dice, nearby),
            Self::Chain => chain::stage(board, item, allowance, dice),
            Self::Insert => insert(board, item, dice),
            Self::Pull => pull(board, item, dice),
            Self::Block if dice.below(from.area() as usize) < USUAL_BLOCK => {
                let turn = if dice.below(2) == 0 { Turn::random(dice) } else { Turn::default() };
                let target = if dice.below(2) == 0 { beside_relative } else { nearby };
                let to = target(board, item, turn.size(from.size()), dice);
                exchange(board, from, to, turn);
            }
            Self::Window => window(board, item, dice),
            Self::Shove if dice.below(from.area() as usize) < USUAL_BLOCK => shove(board, item, STEPS[dice.below(4)]),
            Self::Block | Self::Shove => {}
        }
    }
}

#[inline(always)]
fn place_node(
    board: &mut Board,
    node: Item,
    dice: &mut Dice,
    target: impl Fn(&Board, Item, [i32; 2], &mut Dice) -> Cells,
) {
    let from = board.now[node];
    if !board.tables.all_units {
        let turn = Turn { transpose: board.tables.model.can_turn(node) && dice.below(2) == 0, ..Turn::default() };
        let to = target(board, node, turn.size(from.size()), dice);
        return exchange(board, from, to, turn);
    }
    let to = target(board, node, [1, 1], dice);
    if board.frame.holds(to.lo) && to != from {
        board.stage(node, to);
        if let Some(other) = board.owner(to.lo) {
            board.stage(other, from);
        }
    }
}

#[inline(always)]
fn nearby(board: &Board, item: Item, size: [i32; 2], dice: &mut Dice) -> Cells {
    let reach = if dice.below(4) == 0 { 2 } else { 1 };
    Cells::at(board.now[item].lo.map(|at| at + dice.between(-reach, reach)), size)
}

/// Beside, or nearly beside, something that the item is linked to or grouped with.
#[inline(always)]
fn beside_relative(board: &Board, item: Item, size: [i32; 2], dice: &mut Dice) -> Cells {
    let tables = board.tables;
    let (ties, parents, members) = (tables.ties.of(item), tables.parents.of(item), tables.members.of(item));
    let choice = dice.below(ties.len() + parents.len() + usize::from(!members.is_empty()));
    let relative = if let Some(tie) = ties.get(choice) {
        tie.other
    } else if let Some(&parent) = parents.get(choice - ties.len()) {
        dice.pick(tables.members.of(parent as usize)).copied().unwrap_or(parent)
    } else if let Some(tie) = dice.pick(members).and_then(|&member| dice.pick(tables.ties.of(member as usize))) {
        tie.other
    } else {
        return Cells::at(AXES.map(|axis| dice.between(0, board.frame.hi[axis] - 1)), size);
    };
    let anchor = board.now[relative as usize];
    // Both ways are worked out and one is picked, which is faster than a branch that cannot be predicted.
    let (side, slide) = (dice.below(4), dice.below(1 << 8) as i32);
    let alongside =
        |axis: Axis| anchor.lo[axis] - size[axis] + 1 + ((slide * (anchor.len(axis) + size[axis] - 1)) >> 8);
    let (x, y) = (alongside(X), alongside(Y));
    let places = [[anchor.hi[X], y], [x, anchor.hi[Y]], [anchor.lo[X] - size[X], y], [x, anchor.lo[Y] - size[Y]]];
    Cells::at(places[side], size).moved(MISSES[dice.below(MISSES.len())])
}

/// Lays the cells of `from` onto `to`. What was in the way takes the cells that this leaves.
fn exchange(board: &mut Board, from: Cells, to: Cells, turn: Turn) {
    if !board.frame.contains(&to) || (from == to && turn == Turn::default()) {
        return;
    }
    board.work += from.area() as u64;
    for y in from.lo[Y]..from.hi[Y] {
        for x in from.lo[X]..from.hi[X] {
            if let Some(node) = board.owner([x, y]) {
                board.stage(node, turn.apply(board.now[node], from, to));
            }
        }
    }
    let back = AXES.map(|axis| from.lo[axis] - to.lo[axis]);
    let mut vacated = from.cells().filter(|&cell| !to.holds(cell));
    for cell in to.cells().filter(|&cell| !from.holds(cell)) {
        let mut home = cell;
        if from.size() == to.size() {
            while to.holds(home) {
                home = [home[X] + back[X], home[Y] + back[Y]];
            }
        } else {
            home = vacated.next().expect("both rectangles have the same area");
        }
        if let Some(node) = board.owner(cell) {
            board.stage(node, board.now[node].moved([home[X] - cell[X], home[Y] - cell[Y]]));
        }
    }
}

#[inline]
fn insert(board: &mut Board, node: Item, dice: &mut Dice) {
    let mut at = beside_relative(board, node, board.now[node].size(), dice);
    let step = STEPS[dice.below(4)];
    let mut moving = node;
    for _ in 0..LONGEST_PUSH {
        if !board.frame.holds(at.lo) {
            break;
        }
        board.stage(moving, at);
        match board.owner(at.lo).filter(|&other| !board.is_staged(other)) {
            Some(other) => (moving, at) = (other, board.now[other].moved(step)),
            None => return,
        }
    }
    board.discard();
}

#[inline]
fn pull(board: &mut Board, mut node: Item, dice: &mut Dice) {
    let to = beside_relative(board, node, board.now[node].size(), dice);
    if !board.frame.holds(to.lo) {
        return;
    }
    board.stage(node, to);
    for _ in 0..=dice.below(LONGEST_PULL) {
        let next = dice.pick(board.tables.ties.of(node)).map(|tie| tie.other as usize);
        if let Some(next) = next.filter(|&next| next < board.best.len() && !board.is_staged(next)) {
            board.stage(next, board.now[node]);
            node = next;
        }
    }
    match board.owner(to.lo) {
        Some(other) if board.is_staged(other) && other != node => board.discard(),
        Some(other) => board.stage(other, board.now[node]),
        None => {}
    }
}

fn window(board: &mut Board, node: Item, dice: &mut Dice) {
    let largest = if dice.below(4) == 0 { 6 } else { 3 };
    let size = AXES.map(|_| dice.between(1, largest));
    let from = Cells::at(AXES.map(|axis| board.now[node].lo[axis] - dice.between(0, size[axis] - 1)), size);
    if !board.frame.contains(&from) {
        return;
    }
    if dice.below(2) == 0 {
        exchange(board, from, from.moved(STEPS[dice.below(4)]), Turn::default());
    } else {
        let turn = Turn::random(dice);
        exchange(board, from, from, Turn { transpose: turn.transpose && size[X] == size[Y], ..turn });
    }
}

fn shove(board: &mut Board, item: Item, step: [i32; 2]) {
    let most_cells = 40 + 4 * board.now[item].area() as usize;
    const MOST_BLOCKS: usize = 24;
    let nesting = &board.tables.model.graph.nesting;
    let (mut blocks, mut count, mut done) = ([item; MOST_BLOCKS], 1, 0);
    while done < count {
        let block = blocks[done];
        done += 1;
        let (from, to) = (board.now[block], board.now[block].moved(step));
        if !board.frame.contains(&to) || board.staged().len() + from.area() as usize > most_cells {
            return board.discard();
        }
        board.work += from.area() as u64;
        for cell in from.cells() {
            if let Some(node) = board.owner(cell) {
                board.stage(node, board.now[node].moved(step));
            }
        }
        for cell in to.cells().filter(|&cell| !from.holds(cell)) {
            let Some(node) = board.owner(cell).filter(|&node| !board.is_staged(node)) else { continue };
            let foreign = nesting.ancestors(node).iter().take_while(|&&group| !nesting.in_line(group, block));
            let pushed = foreign.last().copied().unwrap_or(node);
            if count == MOST_BLOCKS {
                return board.discard();
            }
            (blocks[count], count) = (pushed, count + 1);
        }
    }
}
