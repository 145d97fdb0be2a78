//! Estimates how tangled a placement's routes will be, by drawing each link as a straight line.

use super::line_plan::{LinePlan, LinePort, PlannedLine};
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, ENDS, X, Y, oriented};

pub const CROSSING_COST_IN_BENDS: f64 = 3.0;
/// What a route probably has if its ends do not touch; and the length, in half cells, that adds one more.
const USUAL_BENDS: f64 = 1.5;
const LENGTH_PER_BEND: f64 = 16.0;
/// From the middle of a cell to the middle of the next, in half cells.
const CONTACT_LENGTH: i32 = 2;

/// Lines have so many steps in half a cell, to tell the ports of a side apart.
const STEPS: i32 = 8;
/// Between ports that face each other but are not in line; and what it takes to go round a node.
const STEP_ASIDE_BENDS: f64 = 2.0;

/// Between the middles of the two nearest cells of a link's ends, or between their ports.
#[derive(Clone, Copy, PartialEq)]
struct LinkLine {
    from: [i32; 2],
    to: [i32; 2],
    /// That it probably has. A bar has none.
    bends: Option<f64>,
}

impl LinkLine {
    fn new(planned: PlannedLine, cells: &[Cells]) -> Self {
        match planned {
            PlannedLine::Link { ends, ports } => Self::between(ends.map(|end| cells[end]), ports),
            PlannedLine::Bar { node, across } => Self::bar(cells[node], across),
        }
    }

    fn between([a, b]: [Cells; 2], ports: [Option<LinePort>; 2]) -> Self {
        let towards = |own: Cells, other: Cells| {
            AXES.map(|axis| {
                let middle = own.lo[axis].max(other.lo[axis]) + own.hi[axis].min(other.hi[axis]);
                middle.clamp(2 * own.lo[axis] + 1, 2 * own.hi[axis] - 1)
            })
        };
        let nearest = [towards(a, b), towards(b, a)];
        let lengths = AXES.map(|axis| (nearest[0][axis] - nearest[1][axis]).abs());
        let [from, to] = [(0, a), (1, b)].map(|(end, own)| {
            let middle = nearest[end].map(|at| STEPS * at);
            ports[end].map_or(middle, |port| at_port(port, own, middle))
        });
        let bends = match ports.map(|port| port.map(|port| port.side.axis())) {
            [Some(own), Some(other)] if own == other => STEP_ASIDE_BENDS * f64::from(lengths[own.other()] > 0),
            _ if lengths[X] + lengths[Y] <= CONTACT_LENGTH => 0.0,
            _ => USUAL_BENDS + f64::from(lengths[X] + lengths[Y]) / LENGTH_PER_BEND,
        };
        Self { from, to, bends: Some(bends) }
    }

    fn bar(cells: Cells, across: Axis) -> Self {
        let middle = STEPS * (cells.lo[across.other()] + cells.hi[across.other()]);
        let [from, to] =
            ENDS.map(|end| oriented(across, 2 * STEPS * cells.side(across, end) - end.sign() as i32, middle));
        Self { from, to, bends: None }
    }

    /// -1 if the other's ends lie on opposite sides of this line, and 0 if one lies on it.
    #[inline]
    fn separation(self, other: Self) -> i32 {
        let Self { from, to, .. } = self;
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

/// Just inside the cells. `nearest` is the middle of the one that is nearest to the line's other end.
fn at_port(LinePort { side, share }: LinePort, cells: Cells, nearest: [i32; 2]) -> [i32; 2] {
    let (axis, along) = (side.axis(), side.axis().other());
    let at_share = |share: f64| 2 * STEPS * cells.lo[along] + (share * f64::from(2 * STEPS * cells.len(along))) as i32;
    let inside = 2 * STEPS * cells.side(axis, side.end()) - side.end().sign() as i32 * STEPS / 2;
    oriented(axis, inside, share.map_or(nearest[along], at_share))
}

pub struct LinkLines<'a> {
    plan: &'a LinePlan,
    /// For each of the plan's.
    lines: Vec<LinkLine>,
    /// Those that the last update changed, as they were before it.
    replaced: Vec<(usize, LinkLine)>,
}

impl<'a> LinkLines<'a> {
    pub fn new(plan: &'a LinePlan, cells: &[Cells]) -> Self {
        Self { plan, lines: plan.lines.iter().map(|&line| LinkLine::new(line, cells)).collect(), replaced: Vec::new() }
    }

    /// Follows the `moved` items to their `cells`, and adds what that costs in bends to `cost`.
    pub fn update(&mut self, moved: &[Item], cells: &[Cells], cost: &mut f64) {
        self.replaced.clear();
        for &index in moved.iter().flat_map(|&item| &self.plan.at_items[item]) {
            let old = self.lines[index];
            let new = LinkLine::new(self.plan.lines[index], cells);
            if new != old {
                *cost += self.cost_of(index, new) - self.cost_of(index, old);
                self.lines[index] = new;
                self.replaced.push((index, old));
            }
        }
    }

    /// The pairs of lines that the last update looked at.
    pub fn pairs_compared(&self) -> usize {
        self.replaced.len() * self.lines.len()
    }

    pub fn undo_update(&mut self) {
        for &(index, old) in &self.replaced {
            self.lines[index] = old;
        }
    }

    /// The bends that one would need as this line, with what it crosses.
    fn cost_of(&self, index: usize, line: LinkLine) -> f64 {
        let mut half_crossings = [0; 2];
        for other in self.lines[..index].iter().chain(&self.lines[index + 1..]) {
            half_crossings[usize::from(line.bends.and(other.bends).is_none())] += line.half_crossings(*other);
        }
        let [of_links, with_bars] = half_crossings.map(|count| f64::from(count) / 2.0);
        line.bends.unwrap_or(0.0) + CROSSING_COST_IN_BENDS * of_links + STEP_ASIDE_BENDS * with_bars
    }
}
