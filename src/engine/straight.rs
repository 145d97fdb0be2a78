//! Straight routes between boxes that stand where they are. Parallel edges run side by side.

use std::collections::BTreeMap;

use super::label;
use super::picture::Picture;
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, Point, X, Y, oriented};

const PITCH: f64 = 10.0;
const LOOP_DEPTH: f64 = 9.0;

/// Replaces the picture's routes, titles and labels.
pub fn connect(graph: &Graph, mut picture: Picture) -> Picture {
    let mut bundles: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for (number, edge) in graph.edges.iter().enumerate() {
        bundles.entry([edge.source.min(edge.target), edge.source.max(edge.target)]).or_default().push(number);
    }
    picture.routes = vec![Vec::new(); graph.edges.len()];
    for ([first, second], edges) in bundles {
        let boxes = [first, second].map(|item| picture.boxes[item]);
        for (index, &edge) in edges.iter().enumerate() {
            let lane = [index as f64 - (edges.len() - 1) as f64 / 2.0, edges.len() as f64];
            let route = &mut picture.routes[edge];
            *route = match first == second {
                true => around_a_corner(boxes[0], lane),
                false if graph.nesting.holds(second, first) || boxes[0].overlaps(&boxes[1]) => outwards(boxes, lane),
                false => between(boxes, lane),
            };
            if graph.edges[edge].source != first {
                route.reverse();
            }
        }
    }
    (picture.labels, picture.overcrowded) = (vec![None; graph.edges.len()], false);
    label::place_the_rest(graph, &mut picture);
    picture
}

/// How far from the middle a lane lies, given its number from the middle and the number of lanes.
fn aside([number, count]: [f64; 2], room: f64) -> f64 {
    number * PITCH.min(room / count)
}

fn between(boxes: [Area; 2], lane: [f64; 2]) -> Vec<Point> {
    let [from, to] = boxes.map(|area| AXES.map(|axis| area.centre(axis)));
    let way = AXES.map(|axis| to[axis] - from[axis]);
    let room = boxes.iter().flat_map(Area::size).fold(f64::MAX, f64::min);
    let shift = aside(lane, room) / libm::hypot(way[X], way[Y]).max(1e-9);
    let leave = |area: Area, centre: Point, sign: f64| {
        let start = [centre[X] - shift * way[Y], centre[Y] + shift * way[X]];
        let to_side =
            |axis: usize| (area.side(axis, usize::from(sign * way[axis] > 0.0)) - start[axis]) / (sign * way[axis]);
        let steps = AXES.into_iter().filter(|&axis| way[axis] != 0.0).map(to_side).reduce(f64::min).unwrap_or(0.0);
        AXES.map(|axis| start[axis] + steps * sign * way[axis])
    };
    vec![leave(boxes[0], from, 1.0), leave(boxes[1], to, -1.0)]
}

/// From a side of the first box to the same side of the second: the nearest that leaves room for an arrowhead.
fn outwards([inner, outer]: [Area; 2], lane: [f64; 2]) -> Vec<Point> {
    let length = |&(axis, end): &(usize, usize)| (outer.side(axis, end) - inner.side(axis, end)).abs();
    let awkwardness = |side: &(usize, usize)| (length(side) - 2.0 * PITCH).max(1e6 * (PITCH - length(side)));
    let sides = [(Y, 1), (X, 1), (X, 0), (Y, 0)].into_iter();
    let (axis, end) = sides.min_by(|a, b| awkwardness(a).total_cmp(&awkwardness(b))).expect("there are four");
    let shared = [inner.lo[1 - axis].max(outer.lo[1 - axis]), inner.hi[1 - axis].min(outer.hi[1 - axis])];
    let across = (shared[0] + shared[1]) / 2.0 + aside(lane, shared[1] - shared[0]);
    [inner, outer].map(|area| oriented(axis, area.side(axis, end), across)).to_vec()
}

/// Loops nest around the upper right corner, which other edges seldom use.
fn around_a_corner(area: Area, [number, count]: [f64; 2]) -> Vec<Point> {
    let step = number + (count + 1.0) / 2.0;
    let [left, low] = AXES.map(|axis| step * PITCH.min(area.len(axis) / (count + 1.0)));
    let (right, top, depth) = (area.hi[X], area.lo[Y], LOOP_DEPTH + 4.0 * step);
    vec![
        [right - left, top],
        [right - left, top - depth],
        [right + depth, top - depth],
        [right + depth, top + low],
        [right, top + low],
    ]
}
