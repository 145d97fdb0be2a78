//! Estimates how tangled a placement's routes will be, by drawing each link as a straight line.

use crate::engine::place::grid::link::GridLink;
use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Cells, X, Y};

pub const CROSSING_COST_IN_BENDS: f64 = 3.0;
/// What a route probably has if its ends do not touch; and the length, in half cells, that adds one more.
const USUAL_BENDS: f64 = 1.5;
const LENGTH_PER_BEND: f64 = 16.0;
/// From the middle of a cell to the middle of the next, in half cells.
const CONTACT_LENGTH: i32 = 2;

/// Between the middles of the two nearest cells of a link's ends, in half cells.
#[derive(Clone, Copy, PartialEq)]
struct LinkLine {
    from: [i32; 2],
    to: [i32; 2],
}

impl LinkLine {
    fn new(link: &GridLink, cells: &[Cells]) -> Self {
        let towards = |own: Cells, other: Cells| {
            AXES.map(|axis| {
                let middle = own.lo[axis].max(other.lo[axis]) + own.hi[axis].min(other.hi[axis]);
                middle.clamp(2 * own.lo[axis] + 1, 2 * own.hi[axis] - 1)
            })
        };
        let [a, b] = link.ends.map(|end| cells[end]);
        Self { from: towards(a, b), to: towards(b, a) }
    }

    fn likely_bends(self) -> f64 {
        let length: i32 = AXES.iter().map(|&axis| (self.from[axis] - self.to[axis]).abs()).sum();
        if length <= CONTACT_LENGTH { 0.0 } else { USUAL_BENDS + f64::from(length) / LENGTH_PER_BEND }
    }

    /// -1 if the other's ends lie on opposite sides of this line, and 0 if one lies on it.
    #[inline]
    fn separation(self, other: Self) -> i32 {
        let Self { from, to } = self;
        let turn = |point: [i32; 2]| {
            ((to[X] - from[X]) * (point[Y] - from[Y]) - (to[Y] - from[Y]) * (point[X] - from[X])).signum()
        };
        turn(other.from) * turn(other.to)
    }

    /// A line that passes through the end of another has to go round it, on one side or the other: half a crossing.
    #[inline]
    fn half_crossings(self, other: Self) -> i32 {
        match (self.separation(other), other.separation(self)) {
            (-1, -1) => 2,
            (-1, 0) | (0, -1) => 1,
            _ => 0,
        }
    }
}

pub struct LinkLines {
    /// For each link.
    lines: Vec<LinkLine>,
    /// The links that the last update changed, with their lines before it.
    replaced: Vec<(usize, LinkLine)>,
}

impl LinkLines {
    pub fn new(model: &GridModel, cells: &[Cells]) -> Self {
        Self { lines: model.links.iter().map(|link| LinkLine::new(link, cells)).collect(), replaced: Vec::new() }
    }

    /// Follows the `moved` items to their `cells`, and adds what that costs in bends to `cost`.
    pub fn update(&mut self, model: &GridModel, moved: &[Item], cells: &[Cells], cost: &mut f64) {
        self.replaced.clear();
        for &link in moved.iter().flat_map(|&item| &model.links_at[item]) {
            let old = self.lines[link];
            let new = LinkLine::new(&model.links[link], cells);
            if new != old {
                *cost += self.cost_of(link, new) - self.cost_of(link, old);
                self.lines[link] = new;
                self.replaced.push((link, old));
            }
        }
    }

    /// The pairs of lines that the last update looked at.
    pub fn pairs_compared(&self) -> usize {
        self.replaced.len() * self.lines.len()
    }

    pub fn undo_update(&mut self) {
        for &(link, old) in &self.replaced {
            self.lines[link] = old;
        }
    }

    /// The bends that the link would need as this line, and its crossings with all others.
    fn cost_of(&self, link: usize, line: LinkLine) -> f64 {
        let with_all: i32 = self.lines.iter().map(|&other| line.half_crossings(other)).sum();
        let half_crossings = with_all - line.half_crossings(self.lines[link]);
        line.likely_bends() + CROSSING_COST_IN_BENDS * f64::from(half_crossings) / 2.0
    }
}
