//! The route of an edge that has only its two boxes and its parallel edges to regard.

use crate::graph::geometry::{AXES, Area, Axis, End, Point, Side, X, Y, distance, oriented};
use crate::graph::spacing::FreeSpacing;

/// Keeps a division by the length of a line finite.
pub const LEAST_LENGTH: f64 = 1e-9;
/// A pixel that an arrowhead lacks counts as so many of needless length.
const MISSING_ARROW_ROOM_COST: f64 = 1e6;

/// One of several lanes side by side.
#[derive(Clone, Copy)]
pub struct ParallelLane {
    /// In lanes.
    from_middle: f64,
    count: f64,
}

impl ParallelLane {
    pub fn new(index: usize, count: usize) -> Self {
        Self { from_middle: index as f64 - (count - 1) as f64 / 2.0, count: count as f64 }
    }

    /// So many lanes further, with as many added on each side.
    pub fn shifted(self, lanes: f64) -> Self {
        Self { from_middle: self.from_middle + lanes, count: self.count + 2.0 * lanes.abs() }
    }

    /// Pixels from the middle, if all lanes must fit in `room`.
    fn offset(self, room: f64, spacing: &FreeSpacing) -> f64 {
        self.from_middle * spacing.straight.pitch.min(room / self.count)
    }
}

/// Parallel to the line between the centres, from outline to outline.
pub fn between(boxes: [Area; 2], lane: ParallelLane, spacing: &FreeSpacing) -> [Point; 2] {
    let [from, to] = boxes.map(|area| area.middle());
    let forward = AXES.map(|axis| to[axis] - from[axis]);
    let room = boxes.iter().flat_map(Area::size).fold(f64::MAX, f64::min);
    let shift = lane.offset(room, spacing) / distance(from, to).max(LEAST_LENGTH);
    let on_lane = |centre: Point| [centre[X] - shift * forward[Y], centre[Y] + shift * forward[X]];
    let [first, second] = boxes;
    [exit_point(first, on_lane(from), forward), exit_point(second, on_lane(to), forward.map(|part| -part))]
}

/// Where a ray from inside a box leaves it.
fn exit_point(area: Area, start: Point, direction: Point) -> Point {
    let steps_to_side =
        |axis: Axis| (area.side(axis, End::hi_if(direction[axis] > 0.0)) - start[axis]) / direction[axis];
    let moving = AXES.into_iter().filter(|&axis| direction[axis] != 0.0);
    let steps = moving.map(steps_to_side).reduce(f64::min).unwrap_or(0.0);
    AXES.map(|axis| start[axis] + steps * direction[axis])
}

/// For boxes that nest or overlap: from a side of the first to the same side of the second, the nearest that leaves
/// room for an arrowhead.
pub fn outwards([inner, outer]: [Area; 2], lane: ParallelLane, spacing: &FreeSpacing) -> [Point; 2] {
    let arrow_room = spacing.straight.arrow_room;
    let cost = |side: &Side| {
        let length = (outer.side(side.axis(), side.end()) - inner.side(side.axis(), side.end())).abs();
        (length - 2.0 * arrow_room).max(MISSING_ARROW_ROOM_COST * (arrow_room - length))
    };
    let sides = [Side::Bottom, Side::Right, Side::Left, Side::Top];
    let side = sides.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there are four");
    let along = side.axis().other();
    let shared_start = inner.lo[along].max(outer.lo[along]);
    let shared_end = inner.hi[along].min(outer.hi[along]);
    let at = (shared_start + shared_end) / 2.0 + lane.offset(shared_end - shared_start, spacing);
    [inner, outer].map(|area| oriented(side.axis(), area.side(side.axis(), side.end()), at))
}

/// Loops nest around the upper right corner, which other edges seldom use.
///
/// ```text
///        ┌───────┐
///        │ ┌───┐ │
///   ┌────┴─┴─┐ │ │
///   │        ├─┘ │
///   │        ├───┘
///   └────────┘
/// ```
pub fn self_loop(area: Area, lane: ParallelLane, spacing: &FreeSpacing) -> Vec<Point> {
    // The innermost loop is 1.
    let level = lane.from_middle + (lane.count + 1.0) / 2.0;
    let from_corner = AXES.map(|axis| level * spacing.straight.pitch.min(area.len(axis) / (lane.count + 1.0)));
    let depth = spacing.straight.loop_depth + spacing.straight.loop_pitch * level;
    let right = area.hi[X];
    let top = area.lo[Y];
    vec![
        [right - from_corner[X], top],
        [right - from_corner[X], top - depth],
        [right + depth, top - depth],
        [right + depth, top + from_corner[Y]],
        [right, top + from_corner[Y]],
    ]
}
