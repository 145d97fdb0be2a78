//! Moves the inner pieces of routes across themselves: to the middle of their corridor, and apart. Each keeps its
//! side of everything beside it, so no route gains a crossing or meets a box.

use std::collections::BTreeMap;

use super::ray::FROM_LINES;
use super::scene::{Scene, Thing};
use crate::engine::math::separation::Projection;
use crate::graph::geometry::{Area, Axis, Point, oriented};

const FURTHEST: f64 = 60.0;
const PITCH: f64 = 10.0;
const END_PIECE: f64 = 14.0;

/// Moves pieces along `axis`.
pub fn nudge(scene: &Scene, edges: &[usize], axis: Axis, routes: &mut [Vec<Point>]) {
    let beside = |&(edge, index): &(usize, usize)| {
        let piece = Area::between(routes[edge][index], routes[edge][index + 1]);
        let reach = oriented(axis, 2.0 * FURTHEST + PITCH, FROM_LINES[1] + 1.0);
        let near = scene.things.near(Area { lo: piece.moved(reach.map(|by| -by)).lo, hi: piece.moved(reach).hi });
        // Pieces that run along the axis only grow and shrink.
        near.filter(move |&(area, thing)| {
            thing != Thing::Piece(edge, index) && (area.len(axis.other()) > 0.0 || thing == Thing::Node)
        })
    };
    let at = |&(edge, index): &(usize, usize)| routes[edge][index][axis];
    let inner =
        edges.iter().flat_map(|&edge| (1..routes[edge].len().saturating_sub(2)).map(move |index| (edge, index)));
    // A piece that lies on something is in a trunk, or had no choice.
    let is_loose = |piece @ &(edge, index): &(usize, usize)| {
        at(piece) == routes[edge][index + 1][axis]
            && beside(piece).all(|(area, _)| area.lo[axis] > at(piece) || area.hi[axis] < at(piece))
    };
    let numbers: BTreeMap<(usize, usize), usize> = inner.filter(is_loose).zip(0..).collect();

    let (mut wanted, mut ranges, mut gaps) = (vec![(0.0, 1.0); numbers.len()], Vec::new(), Vec::new());
    for (piece @ &(edge, index), &number) in &numbers {
        let (now, mut walls) = (at(piece), [f64::MIN, f64::MAX]);
        let mut range = [now - FURTHEST, now + FURTHEST];
        let mut keep_off = |wall: f64, gap: f64| match wall < now {
            true => (walls[0], range[0]) = (walls[0].max(wall), range[0].max((wall + gap).min(now))),
            false => (walls[1], range[1]) = (walls[1].min(wall), range[1].min((wall - gap).max(now))),
        };
        let ends = [index - 1, index + 2].map(|corner| routes[edge][corner][axis]);
        ends.into_iter().for_each(|end| keep_off(end, END_PIECE));
        for (area, thing) in beside(piece) {
            match if let Thing::Piece(edge, index) = thing { numbers.get(&(edge, index)) } else { None } {
                Some(&other) => gaps.extend((area.lo[axis] > now).then_some((number, other, area.lo[axis] - now))),
                None => keep_off(now.clamp(area.lo[axis], area.hi[axis]), PITCH),
            }
        }
        let is_step = (ends[0] < now) != (ends[1] < now);
        wanted[number].0 = if is_step { (walls[0] + walls[1]) / 2.0 } else { now }.clamp(range[0], range[1]);
        ranges.push((number, range));
    }

    // The present places keep all of these, so none is refused.
    let mut projection = Projection::new(wanted);
    let ground = projection.ground();
    let bounds =
        ranges.into_iter().flat_map(|(number, [least, most])| [(ground, number, least), (number, ground, -most)]);
    let kept = gaps.iter().map(|&(from, to, gap)| (from, to, gap.min(PITCH)));
    let widened = gaps.iter().filter(|gap| gap.2 < FROM_LINES[0]).map(|&(from, to, _)| (from, to, FROM_LINES[0]));
    bounds.chain(kept).chain(widened).for_each(|(from, to, gap)| _ = projection.require(from, to, gap, ()));
    for (&(edge, index), &number) in &numbers {
        let place = (projection.position(number) * 4.0).round() / 4.0;
        routes[edge][index..=index + 1].iter_mut().for_each(|corner| corner[axis] = place);
    }
}
