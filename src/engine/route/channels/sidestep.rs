//! Leads routes to ports on their node where their lanes pass it by: on a node that is narrower than
//! its cells, or too small for all its lanes.

use super::Scene;
use super::lanes::Lanes;
use super::paths::Heading;
use super::room::Room;
use super::ruler::Ruler;
use crate::graph::geometry::{Area, Axis, Point, oriented};

/// From the node's cells to the nearest sidestep, which leaves room for an arrowhead.
const FIRST_STEP: f64 = 12.0;
const STEP_PITCH: f64 = 6.0;
const PORT_PITCH: f64 = 8.0;
const CORNER: f64 = 5.0;
/// Ports closer than this look like one.
const LEAST_PITCH: f64 = 2.0;

/// The lanes that end on each side of each node.
pub struct Ports(Vec<[Vec<Port>; 4]>);

#[derive(Clone, Copy)]
struct Port {
    lane: usize,
    edge: usize,
    end: usize,
}

#[derive(Default)]
pub struct Outcome {
    /// An apron was too shallow, and `room` now has a deeper one.
    pub needs_room: bool,
    /// A node is too small to keep its edges apart.
    pub overcrowded: bool,
}

impl Ports {
    pub fn new(scene: &Scene, lanes: &Lanes) -> Self {
        let mut ports = vec![<[Vec<Port>; 4]>::default(); scene.sizes.len()];
        for (edge, path) in lanes.paths.iter().enumerate() {
            for (end, item) in scene.graph.edges[edge].ends().into_iter().enumerate() {
                let lane = lanes.of_edge[edge][end * (path.piece_count() - 1)];
                if let Some(sides) = ports.get_mut(item) {
                    sides[path.port(end).1.index()].push(Port { lane, edge, end });
                }
            }
        }
        Self(ports)
    }

    /// The range on `axis` that a node should cover to meet all its lanes head on.
    pub fn wanted_range(&self, node: usize, axis: Axis, ruler: &Ruler) -> Option<[f64; 2]> {
        let sides = Heading::ALL.into_iter().filter(|side| side.axis() != axis);
        let positions = sides.flat_map(|side| &self.0[node][side.index()]).map(|port| ruler.lanes[port.lane]);
        positions.map(|at| [at - 2.0 * CORNER, at + 2.0 * CORNER]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    pub fn sidestep(
        &self,
        scene: &Scene,
        rulers: &[Ruler; 2],
        boxes: &[Area],
        routes: &mut [Vec<Point>],
        room: &mut Room,
    ) -> Outcome {
        let mut outcome = Outcome::default();
        for (node, sides) in self.0.iter().enumerate() {
            for (side, ports) in Heading::ALL.into_iter().zip(sides) {
                let (axis, across) = (side.axis(), side.axis().other());
                let (from, to) = (boxes[node].lo[across], boxes[node].hi[across]);
                let mut arrivals: Vec<f64> = ports.iter().map(|port| rulers[across].lanes[port.lane]).collect();
                let margin = ((to - from) / 2.0).min(1.0) - 1e-9;
                if arrivals.iter().all(|&at| from + margin <= at && at <= to - margin) {
                    continue;
                }
                arrivals.sort_by(f64::total_cmp);
                arrivals.dedup();
                let fitted = fit(&arrivals, from, to);
                outcome.overcrowded |= fitted.windows(2).any(|pair| pair[1] - pair[0] < LEAST_PITCH);
                let depths = depths(&arrivals, &fitted);
                let deepest = depths.iter().copied().fold(0.0, f64::max);
                let apron = room.aprons.entry((node, side.index())).or_default();
                outcome.needs_room |= deepest > *apron;
                *apron = apron.max(deepest);

                let cells = scene.cells[node];
                let wall = rulers[axis].span(cells.lo[axis], cells.hi[axis])[side.end()];
                for port in ports {
                    let index = arrivals.partition_point(|&at| at < rulers[across].lanes[port.lane]);
                    if depths[index] > 0.0 {
                        let turn = wall + f64::from(side.sign()) * depths[index];
                        let border = boxes[node].side(axis, side.end());
                        let mut steps = [(border, fitted[index]), (turn, fitted[index]), (turn, arrivals[index])]
                            .map(|(along, at)| oriented(axis, along, at));
                        let route = &mut routes[port.edge];
                        let tip = port.end * (route.len() - 1);
                        if port.end == 1 {
                            steps.reverse();
                        }
                        route.splice(tip..=tip, steps);
                    }
                }
            }
        }
        outcome
    }
}

/// Ports between `from` and `to`, in the order of the arrivals and as near them as can be.
fn fit(arrivals: &[f64], from: f64, to: f64) -> Vec<f64> {
    let gaps = (arrivals.len() - 1) as f64;
    let margin = ((to - from - gaps * LEAST_PITCH) / 2.0).clamp(0.0, CORNER);
    let pitch = ((to - from - 2.0 * margin) / gaps.max(1.0)).min(PORT_PITCH);
    let mut ports = arrivals.to_vec();
    let mut least = from + margin;
    for (index, port) in ports.iter_mut().enumerate() {
        *port = port.max(least).min(to - margin - (gaps - index as f64) * pitch);
        least = *port + arrivals.get(index + 1).map_or(0.0, |next| pitch.min(next - arrivals[index]));
    }
    ports
}

/// How far out each route steps aside, or 0. Of those that step the same way, the leading one steps first.
fn depths(arrivals: &[f64], ports: &[f64]) -> Vec<f64> {
    let mut depths = vec![0.0; arrivals.len()];
    let count = arrivals.len();
    for sign in [1.0, -1.0] {
        let mut depth = FIRST_STEP;
        for index in (0..count).map(|step| if sign > 0.0 { step } else { count - 1 - step }) {
            if (ports[index] - arrivals[index]) * sign > 1e-6 {
                depths[index] = depth;
                depth += STEP_PITCH;
            }
        }
    }
    depths
}
