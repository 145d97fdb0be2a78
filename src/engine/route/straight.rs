//! Straight routes between boxes that stand where they are. Parallel edges run side by side, and so do any
//! others that would coincide.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::engine::math::buckets::{Buckets, bucketed};
use crate::engine::stages::Routed;
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, Axis, Point, X, Y, oriented};
use crate::solver::budget::Budget;

const PITCH: f64 = 10.0;
const LOOP_DEPTH: f64 = 9.0;
/// Between a node and the first edge that bends around it, and between further ones.
const DETOUR_GAPS: [f64; 2] = [6.0, 3.0];
const MOST_IN_THE_WAY: usize = 16;
/// In lanes, for an edge that would lie on another.
const SHIFTS: [f64; 5] = [0.0, 1.0, -1.0, 2.0, -2.0];

/// For each slope and distance from the origin, the stretches that edges run on.
#[derive(Default)]
struct Lines(BTreeMap<[i64; 2], Vec<[f64; 2]>>);

impl Lines {
    /// Returns whether the stretch was free.
    fn take(&mut self, [a, b]: [Point; 2]) -> bool {
        let [from, to] = if (a[X] + 0.01 * a[Y]) < (b[X] + 0.01 * b[Y]) { [a, b] } else { [b, a] };
        let length = libm::hypot(to[X] - from[X], to[Y] - from[Y]).max(1e-9);
        let way = AXES.map(|axis| (to[axis] - from[axis]) / length);
        let (start, offset) = (from[X] * way[X] + from[Y] * way[Y], from[X] * way[Y] - from[Y] * way[X]);
        let stretches = self.0.entry([way[Y] * 1e4, offset / 2.0].map(|key| key.round() as i64)).or_default();
        let is_free = stretches.iter().all(|&[first, last]| last.min(start + length) - first.max(start) < 1.0);
        stretches.extend(is_free.then_some([start, start + length]));
        is_free
    }
}

/// What a caller should allow for.
pub const TIME_PER_EDGE: Duration = Duration::from_micros(70);

/// Which edges bend around a node that they would cut.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detours {
    Always,
    /// Only those that end on a port, which may face away from the other end.
    AtPorts,
}

/// Routes the edges that have no route yet.
pub fn route(graph: &Graph, mut routed: Routed, allowed: Detours, budget: &Budget) -> Routed {
    let mut bundles: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for (number, edge) in graph.edges.iter().enumerate().filter(|&(number, _)| routed.routes[number].is_empty()) {
        bundles.entry([edge.source.min(edge.target), edge.source.max(edge.target)]).or_default().push(number);
    }
    let (nodes, mut detours) = (bucketed(&routed.boxes[..graph.nodes.len()]), vec![0.0; graph.nodes.len()]);
    let (mut lines, budget) = (Lines::default(), budget);
    for ([first, second], numbers) in bundles {
        let boxes = [first, second].map(|item| routed.boxes[item]);
        for (index, &number) in numbers.iter().enumerate() {
            let (edge, lane) =
                (&graph.edges[number], [index as f64 - (numbers.len() - 1) as f64 / 2.0, numbers.len() as f64]);
            let mut route = match first == second {
                true => around_a_corner(boxes[0], lane),
                false if graph.nesting.holds(second, first) || boxes[0].overlaps(&boxes[1]) => outwards(boxes, lane),
                false => {
                    let shifted =
                        SHIFTS.into_iter().map(|shift| between(boxes, [lane[0] + shift, lane[1] + 2.0 * shift.abs()]));
                    { shifted }.find(|&line| lines.take(line)).unwrap_or_else(|| between(boxes, lane)).to_vec()
                }
            };
            if edge.source != first {
                route.reverse();
            }
            let tips = [0, route.len() - 1];
            for (end, port) in edge.ports.iter().enumerate().filter_map(|(end, port)| Some((end, (*port)?))) {
                route[tips[end]] = port.point(routed.boxes[edge.ends()[end]], 0.0);
            }
            let must_bend = allowed == Detours::Always || edge.ports != [None; 2];
            if must_bend && (graph.edges.len() <= 200 || !budget.is_over()) {
                let (start, pieces) = (route[0], route.array_windows());
                route = [start]
                    .into_iter()
                    .chain(pieces.flat_map(|&piece| detour(piece, &nodes, &mut detours).unwrap_or(vec![piece[1]])))
                    .collect();
            }
            routed.routes[number] = route;
        }
    }
    routed
}

/// The points after the first of a short way around the nodes, over their corners. `detours` counts those around each.
fn detour([from, to]: [Point; 2], nodes: &Buckets<usize>, detours: &mut [f64]) -> Option<Vec<Point>> {
    let cut = |line @ [a, b]: [Point; 2]| {
        nodes.near(Area::between(a, b)).filter(move |(area, _)| area.grown(-0.01).is_cut_by(line))
    };
    let (mut way, mut in_the_way): (Vec<Point>, Vec<(Area, usize)>) = (vec![from, to], Vec::new());
    while let Some(node) = way.array_windows().find_map(|&line| cut(line).next()) {
        if in_the_way.len() == MOST_IN_THE_WAY {
            return None;
        }
        in_the_way.push(node);
        let rings =
            in_the_way.iter().map(|&(area, node)| area.grown(DETOUR_GAPS[0] + DETOUR_GAPS[1] * (detours[node] % 4.0)));
        let points: Vec<Point> = [from, to]
            .into_iter()
            .chain(rings.flat_map(|Area { lo, hi }| [lo, hi, [lo[X], hi[Y]], [hi[X], lo[Y]]]))
            .collect();
        // Dijkstra's search; each corner costs a little, so that there are few.
        let (mut costs, mut before, mut open) =
            (vec![f64::INFINITY; points.len()], vec![0; points.len()], Vec::from_iter(1..points.len()));
        let mut at = 0;
        costs[0] = 0.0;
        while at != 1 {
            for &next in &open {
                let cost =
                    costs[at] + PITCH + libm::hypot(points[next][X] - points[at][X], points[next][Y] - points[at][Y]);
                if cost < costs[next]
                    && !in_the_way.iter().any(|(area, _)| area.grown(-0.01).is_cut_by([points[at], points[next]]))
                {
                    (costs[next], before[next]) = (cost, at);
                }
            }
            at = open.swap_remove(
                (0..open.len())
                    .filter(|&index| costs[open[index]].is_finite())
                    .min_by(|&a, &b| costs[open[a]].total_cmp(&costs[open[b]]))?,
            );
        }
        way = std::iter::successors(Some(1), |&at| (at != 0).then(|| before[at])).map(|at| points[at]).collect();
        way.reverse();
    }
    in_the_way.iter().for_each(|&(_, node)| detours[node] += 1.0);
    Some(way.split_off(1))
}

/// How far from the middle a lane lies, given its number from the middle and the number of lanes.
fn aside([number, count]: [f64; 2], room: f64) -> f64 {
    number * PITCH.min(room / count)
}

fn between(boxes: [Area; 2], lane: [f64; 2]) -> [Point; 2] {
    let [from, to] = boxes.map(|area| area.middle());
    let way = AXES.map(|axis| to[axis] - from[axis]);
    let room = boxes.iter().flat_map(Area::size).fold(f64::MAX, f64::min);
    let shift = aside(lane, room) / libm::hypot(way[X], way[Y]).max(1e-9);
    let leave = |area: Area, centre: Point, sign: f64| {
        let start = [centre[X] - shift * way[Y], centre[Y] + shift * way[X]];
        let to_side =
            |axis: Axis| (area.side(axis, usize::from(sign * way[axis] > 0.0)) - start[axis]) / (sign * way[axis]);
        let steps = AXES.into_iter().filter(|&axis| way[axis] != 0.0).map(to_side).reduce(f64::min).unwrap_or(0.0);
        AXES.map(|axis| start[axis] + steps * sign * way[axis])
    };
    [leave(boxes[0], from, 1.0), leave(boxes[1], to, -1.0)]
}

/// From a side of the first box to the same side of the second: the nearest that leaves room for an arrowhead.
fn outwards([inner, outer]: [Area; 2], lane: [f64; 2]) -> Vec<Point> {
    let length = |&(axis, end): &(Axis, usize)| (outer.side(axis, end) - inner.side(axis, end)).abs();
    let awkwardness = |side: &(Axis, usize)| (length(side) - 2.0 * PITCH).max(1e6 * (PITCH - length(side)));
    let sides = [(Y, 1), (X, 1), (X, 0), (Y, 0)].into_iter();
    let (axis, end) = sides.min_by(|a, b| awkwardness(a).total_cmp(&awkwardness(b))).expect("there are four");
    let shared =
        [inner.lo[axis.other()].max(outer.lo[axis.other()]), inner.hi[axis.other()].min(outer.hi[axis.other()])];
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
