//! Pulls a route taut: it drops corners, and moves its ends round their nodes, as far as its surroundings allow.

use super::surroundings::{FreeEnd, Surroundings};
use crate::graph::geometry::{AXES, Point, X, Y, distance, interpolated};

/// The cosine of the widest angle between a curve's end and the way straight out of its box.
const LEAST_END_COSINE: f64 = 0.3;
/// In pixels. An end that would move less stays.
const LEAST_END_SHIFT: f64 = 0.5;
/// How far along the second piece a right angle next to a node is tried. It would give a curve a shoulder.
const CORNER_SHIFT_SHARES: [f64; 4] = [0.45, 0.3, 0.2, 0.1];

/// A first piece that would lead straight to `towards`, past so many corners.
struct StartShortcut {
    towards: Point,
    skipped: usize,
}

/// Returns whether the route has changed.
pub fn tauten(surroundings: &mut Surroundings, edge: usize, route: &mut Vec<Point>) -> bool {
    let mut has_changed = drop_corners(surroundings, edge, route);
    for end in 0..2 {
        has_changed |= aim_start(surroundings, edge, end, route);
        route.reverse();
    }
    if has_changed {
        surroundings.replace_route(edge, route);
    }
    has_changed
}

/// Leaves out each that the route can do without. Returns whether there was one.
fn drop_corners(surroundings: &mut Surroundings, edge: usize, route: &mut Vec<Point>) -> bool {
    let count = route.len();
    let mut index = 1;
    while index + 1 < route.len() {
        let corner @ [before, _, after] = [route[index - 1], route[index], route[index + 1]];
        let keeps_start = index > 1 || is_steep(surroundings.normal_at(edge, 0, before), [before, after]);
        let keeps_end = index + 2 < route.len() || is_steep(surroundings.normal_at(edge, 1, after), [after, before]);
        if keeps_start && keeps_end && surroundings.allows(edge, corner, &[before, after]) {
            route.remove(index);
        } else {
            index += 1;
        }
    }
    route.len() < count
}

/// Moves the first point round its node, so that the route comes from its core: past its first corner if it can, or else
/// with that corner further on. The point is the edge's source for an `end` of 0, and else its target. Returns whether it
/// has moved.
fn aim_start(surroundings: &mut Surroundings, edge: usize, end: usize, route: &mut Vec<Point>) -> bool {
    let Some(FreeEnd { node, core }) = surroundings.free_end(edge, end) else { return false };
    for StartShortcut { towards, skipped } in start_shortcuts(route) {
        let nearest_in_core = AXES.map(|axis| towards[axis].clamp(core.lo[axis], core.hi[axis]));
        let Some(start) = node.exit_point(nearest_in_core, towards) else { continue };
        let is_far_end = Some(&towards) == route.last();
        if (skipped > 0 || distance(start, route[0]) > LEAST_END_SHIFT)
            && (!is_far_end || is_steep(surroundings.normal_at(edge, 1 - end, towards), [towards, start]))
            && is_steep(surroundings.normal_at(edge, end, start), [start, towards])
            && surroundings.allows(edge, [route[0], route[skipped], towards], &[start, towards])
        {
            route.splice(..=skipped, [start, towards]);
            route.dedup();
            return true;
        }
    }
    false
}

/// Best first. None for a route that is one upright or level piece.
fn start_shortcuts(route: &[Point]) -> Vec<StartShortcut> {
    let direct = StartShortcut { towards: route[1], skipped: 0 };
    let is_square = |from: Point, to: Point| from[X] == to[X] || from[Y] == to[Y];
    let &[start, corner, next, ..] = route else {
        return Vec::from_iter((!is_square(route[0], route[1])).then_some(direct));
    };
    let is_right_angle = is_square(start, corner) && is_square(corner, next);
    let further =
        CORNER_SHIFT_SHARES.into_iter().filter(|_| is_right_angle).map(|share| interpolated(corner, next, share));
    [next].into_iter().chain(further).map(|towards| StartShortcut { towards, skipped: 1 }).chain([direct]).collect()
}

/// Whether a piece leaves its box within the angle at which an arrowhead still looks right.
fn is_steep(normal: Point, [from, to]: [Point; 2]) -> bool {
    normal[X] * (to[X] - from[X]) + normal[Y] * (to[Y] - from[Y]) >= LEAST_END_COSINE * distance(from, to)
}
