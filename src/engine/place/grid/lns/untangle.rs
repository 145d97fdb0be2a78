//! Walks among placements that cost no more than a cap, towards those whose links look least tangled.
//!
//! Routing every placement would take too long, so links count as straight lines here. The caller
//! routes the placements that the walks end on, and judges by that.

use super::board::Tables;
use super::deck::Deck;
use super::dice::Dice;
use super::focus::Focus;
use super::{ROOM, framed};
use crate::engine::place::grid::bounds::Bounds;
use crate::engine::place::grid::model::Model;
use crate::engine::search::TOLERANCE;
use crate::graph::geometry::{AXES, Cells, X, Y};

/// In bends.
pub const CROSSING: f64 = 3.0;
/// What the walk pays, in bends, for a step of stress. It keeps slack for where it buys most.
const STEP_OF_STRESS: f64 = 0.5;
const FIRST_TEMPERATURE: f64 = 0.6;

/// A link as a line, in half cells.
type Line = [[i32; 2]; 2];

pub struct Untangler<'m> {
    tables: Tables<'m>,
    bounds: &'m Bounds,
    dice: Dice,
    deck: Deck,
}

impl<'m> Untangler<'m> {
    pub fn new(model: &'m Model, bounds: &'m Bounds, seed: u64) -> Self {
        let tables = Tables::new(model);
        Self { deck: Deck::new(&tables), tables, bounds, dice: Dice::new(seed) }
    }

    /// Cells for every item, after a walk of about `work` steps from a valid placement.
    pub fn walk(&mut self, from: &[Cells], cap: f64, work: u64) -> Option<Vec<Cells>> {
        let model = self.tables.model;
        let mut board = framed(&self.tables, self.bounds, from, ROOM)?;
        let (mut kept, focus) = (board.now.clone(), Focus::whole(&board));
        let mut lines: Vec<Line> = model.links.iter().map(|link| line(link.ends.map(|end| kept[end]))).collect();
        let (mut moved, mut undo) = (Vec::new(), Vec::new());
        let (price, first) = (STEP_OF_STRESS / model.weights.stress.max(model.weights.groups).max(1e-9), board.work);
        while board.work < first + work {
            self.dice.shake();
            let (cost, heat) = (board.cost, FIRST_TEMPERATURE * (1.0 - (board.work - first) as f64 / work as f64));
            let allowance = -libm::log((self.dice.below(1024) as f64 + 0.5) / 1024.0) * heat;
            // More than two steps at once hardly ever pay, and finding that out is dear.
            let affordable = (cap - cost).min(2.0 * STEP_OF_STRESS / price) + 100.0 * TOLERANCE;
            self.deck.draw(&mut self.dice).stage(&mut board, &focus, affordable as f32, &mut self.dice);
            if !board.settle(affordable as f32, 1e12) {
                continue;
            }
            moved.clear();
            moved.extend((0..kept.len()).filter(|&item| kept[item] != board.now[item]));
            let mut rise = price * (board.cost - cost);
            undo.clear();
            for &link in moved.iter().flat_map(|&item| &model.links_at[item]) {
                let new = line(model.links[link].ends.map(|end| board.now[end]));
                if new != lines[link] {
                    rise += clutter(new, link, &lines) - clutter(lines[link], link, &lines);
                    undo.push((link, std::mem::replace(&mut lines[link], new)));
                }
            }
            board.work += (undo.len() * lines.len() + kept.len()) as u64 / 2;
            if rise <= allowance {
                moved.iter().for_each(|&item| kept[item] = board.now[item]);
            } else {
                undo.iter().for_each(|&(link, old)| lines[link] = old);
                board.restore(&kept);
            }
        }
        Some(kept)
    }
}

/// Between the middles of the two nearest cells.
fn line([a, b]: [Cells; 2]) -> Line {
    let towards = |own: Cells, other: Cells| {
        AXES.map(|axis| {
            let middle = own.lo[axis].max(other.lo[axis]) + own.hi[axis].min(other.hi[axis]);
            middle.clamp(2 * own.lo[axis] + 1, 2 * own.hi[axis] - 1)
        })
    };
    [towards(a, b), towards(b, a)]
}

/// The bends that a line will probably need, and its crossings with all others.
fn clutter(own: Line, link: usize, lines: &[Line]) -> f64 {
    let side = |[a, b]: Line, p: [i32; 2]| ((b[X] - a[X]) * (p[Y] - a[Y]) - (b[Y] - a[Y]) * (p[X] - a[X])).signum();
    let parts = |one: Line, other: Line| side(one, other[0]) * side(one, other[1]);
    // A line that passes through the end of another has to go round it, on one side or the other.
    let halves = |other: Line| match (parts(own, other), parts(other, own)) {
        (-1, -1) => 2,
        (-1, 0) | (0, -1) => 1,
        _ => 0,
    };
    let crossings = lines.iter().map(|&other| halves(other)).sum::<i32>() - halves(lines[link]);
    let length: i32 = AXES.iter().map(|&axis| (own[0][axis] - own[1][axis]).abs()).sum();
    let bends = if length <= 2 { 0.0 } else { 1.5 + f64::from(length) / 16.0 };
    bends + CROSSING * f64::from(crossings) / 2.0
}
