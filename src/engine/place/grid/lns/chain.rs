//! Ejection chains, for nodes of one cell in no group: a node takes another's cell, and that one moves on.
//!
//! Of a cycle of moves that pays, there is always one to start with from which every part pays too (Lin and
//! Kernighan, 1973). So a chain is given up as soon as it costs too much, and most end after one look.

use super::board::Board;
use super::dice::Dice;
use crate::graph::Item;
use crate::graph::geometry::{X, Y};

/// In nodes, before the one that closes it.
const LONGEST: usize = 5;
/// Mostly the cells beside, and sometimes those at the corners.
const AROUND: [[i32; 2]; 16] = {
    let [left, right, up, down] = [[-1, 0], [1, 0], [0, -1], [0, 1]];
    [left, right, up, down, left, right, up, down, left, right, up, down, [1, 1], [1, -1], [-1, 1], [-1, -1]]
};

/// Stages a chain that raises the stress by at most `allowance`, or nothing.
#[inline]
pub fn stage(board: &mut Board, node: Item, allowance: f32, dice: &mut Dice) {
    let Some(to) = target(board, node, dice) else { return };
    let mut rise = board.stress_rise_of(node, to);
    if rise > allowance {
        return;
    }
    let (mut ejected, mut leader) = (board.owner(to), node);
    board.stage_at(node, to);
    while rise <= allowance {
        let hole = board.now[leader].lo;
        if rise + ejected.map_or(0.0, |ejected| board.stress_rise_of(ejected, hole)) <= allowance {
            return ejected.into_iter().for_each(|ejected| board.stage_at(ejected, hole));
        }
        if board.staged().len() == LONGEST {
            break;
        }
        dice.shake();
        // Either the ejected node ejects another, or a neighbour follows into the hole.
        let (next, to) = match ejected.filter(|_| dice.below(3) > 0) {
            Some(next) => {
                let Some(to) = target(board, next, dice) else { break };
                ejected = board.owner(to);
                (next, to)
            }
            None => {
                let follower = dice.pick(board.tables.ties.of(leader)).map(|tie| tie.other as Item);
                let Some(follower) = follower.filter(|&own| !board.is_staged(own) && Some(own) != ejected) else {
                    break;
                };
                leader = follower;
                (follower, hole)
            }
        };
        rise += board.stress_rise_of(next, to);
        board.stage_at(next, to);
    }
    board.discard();
}

/// A cell near the node or one of its neighbours, which the chain has not touched.
#[inline(always)]
fn target(board: &Board, node: Item, dice: &mut Dice) -> Option<[i32; 2]> {
    let ties = board.tables.ties.of(node);
    let anchor = board.staged_cell(ties.get(dice.below(ties.len() + 1)).map_or(node, |tie| tie.other as Item));
    let step = AROUND[dice.below(AROUND.len())];
    let cell = [anchor[X] + step[X], anchor[Y] + step[Y]];
    (board.frame.holds(cell) && board.owner(cell).is_none_or(|owner| owner != node && !board.is_staged(owner)))
        .then_some(cell)
}
