//! Leads routes to ports on their node where their lanes pass it by: on a node that is narrower than
//! its cells, or too small for all its lanes. The routes keep their order, and do not cross. A side
//! with named ports is left to `port_steps`.
//!
//! ```text
//!   │  │   │   │  │     lanes
//!   │  └─┐ │ ┌─┘  │   ┬
//!   └──┐ │ │ │ ┌──┘   │ depth, which the channel keeps free
//!     ┌┴─┴─┴─┴─┴┐     ┴
//!     └─────────┘
//! ```

use super::coordinates::GridCoordinates;
use super::direction::DIRECTIONS;
use super::lanes::Lanes;
use super::path::{PATH_ENDS, PathEnd};
use super::sized_grid::SizedGrid;
use crate::engine::stages::Routed;
use crate::graph::Graph;
use crate::graph::geometry::{Axis, ENDS, End, Point, Side, oriented};
use crate::graph::spacing::ChannelSpacing;

/// In pixels. A lane this near a node's corner zone is outside it.
const CORNER_TOLERANCE: f64 = 1e-9;
/// In pixels. A lane this near its port needs no step.
const STEP_TOLERANCE: f64 = 1e-6;

/// For each node and side.
pub struct FanOuts(Vec<[FanOut; 4]>);

#[derive(Clone, Default)]
struct FanOut {
    arrivals: Vec<LaneArrival>,
    /// The most that it has needed so far.
    depth: f64,
}

/// A route that ends on a node.
#[derive(Clone, Copy)]
struct LaneArrival {
    lane: usize,
    edge: usize,
    end: PathEnd,
}

/// How the lanes at one side of a node reach their ports. Each list is in the order of the lanes.
struct FanOutSteps {
    lanes: Vec<f64>,
    ports: Vec<f64>,
    /// How far from the node's cells each steps aside, or 0.
    depths: Vec<f64>,
}

impl FanOuts {
    pub fn new(graph: &Graph, lanes: &Lanes) -> Self {
        let mut fan_outs = vec![<[FanOut; 4]>::default(); graph.nodes.len()];
        for (edge, path) in lanes.paths.iter().enumerate() {
            for end in PATH_ENDS {
                if let Some(sides) = fan_outs.get_mut(graph.edges[edge].ends()[end]) {
                    let lane = lanes.number(lanes.piece_at(edge, end));
                    sides[path.port(end).side].arrivals.push(LaneArrival { lane, edge, end });
                }
            }
        }
        Self(fan_outs)
    }

    /// The nodes and sides on `axis` that need room, and how much.
    pub fn depths(&self, axis: Axis) -> impl Iterator<Item = (usize, Side, f64)> {
        let sides = (0..self.0.len()).flat_map(move |node| ENDS.map(|end| (node, Side::new(axis, end))));
        sides.map(|(node, side)| (node, side, self.0[node][side].depth)).filter(|&(.., depth)| depth > 0.0)
    }

    /// The first and the last coordinate on `axis` of the lanes that run across it to a node.
    pub fn range_of_lanes(&self, node: usize, axis: Axis, lanes: &[f64]) -> Option<[f64; 2]> {
        let arrivals = ENDS.into_iter().flat_map(|end| &self.0[node][Side::new(axis.other(), end)].arrivals);
        arrivals.map(|arrival| [lanes[arrival.lane]; 2]).reduce(|[first, last], [at, _]| [first.min(at), last.max(at)])
    }

    /// Returns whether a fan-out is deeper than the room that it had.
    pub fn lead_to_ports(&mut self, grid: &SizedGrid, coordinates: &[GridCoordinates; 2], routed: &mut Routed) -> bool {
        let spacing = &grid.graph.spacing.channels;
        let mut has_grown = false;
        for (node, sides) in self.0.iter_mut().enumerate() {
            let area = routed.boxes[node];
            for side in DIRECTIONS.into_iter().filter(|&side| !grid.ports.has_any_on(node, side)) {
                let fan_out = &mut sides[side];
                let axis = side.axis();
                let lane_of = |arrival: &LaneArrival| coordinates[axis.other()].lanes[arrival.lane];
                let node_range = ENDS.map(|end| area.side(axis.other(), end));
                let Some(steps) = FanOutSteps::new(fan_out.arrivals.iter().map(lane_of), node_range, spacing) else {
                    continue;
                };
                routed.is_overcrowded |= steps.ports.array_windows().any(|[a, b]| b - a < spacing.ports.least_pitch);
                let deepest = steps.depths.iter().copied().fold(0.0, f64::max);
                has_grown |= deepest > fan_out.depth;
                fan_out.depth = fan_out.depth.max(deepest);

                let border = area.side(axis, side.end());
                let for_labels = side.end().sign() * grid.label_margins(node)[side];
                let cell_side = coordinates[axis].range_of(grid.cells[node])[side.end()] + for_labels;
                for arrival in &fan_out.arrivals {
                    if let Some(points) = steps.points(lane_of(arrival), side, border, cell_side) {
                        replace_end(&mut routed.routes[arrival.edge], arrival.end, &points);
                    }
                }
            }
        }
        has_grown
    }
}

impl FanOutSteps {
    /// `None` if every lane meets the node head on.
    fn new(lanes: impl Iterator<Item = f64> + Clone, [from, to]: [f64; 2], spacing: &ChannelSpacing) -> Option<Self> {
        let margin = ((to - from) / 2.0).min(spacing.ports.least_to_corner) - CORNER_TOLERANCE;
        if lanes.clone().all(|at| from + margin <= at && at <= to - margin) {
            return None;
        }
        let mut lanes: Vec<f64> = lanes.collect();
        lanes.sort_by(f64::total_cmp);
        lanes.dedup();
        let ports = fit_ports(&lanes, [from, to], spacing);
        Some(Self { depths: step_depths(&lanes, &ports, spacing), lanes, ports })
    }

    /// From the port out to the lane at this coordinate, if it steps aside.
    fn points(&self, lane: f64, side: Side, border: f64, cell_side: f64) -> Option<[Point; 3]> {
        let index = self.lanes.partition_point(|&at| at < lane);
        let port = self.ports[index];
        let turn = cell_side + side.end().sign() * self.depths[index];
        let point = |along, across| oriented(side.axis(), along, across);
        (self.depths[index] > 0.0).then(|| [point(border, port), point(turn, port), point(turn, self.lanes[index])])
    }
}

/// Ports between `from` and `to`, in the order of the lanes and as near them as can be.
pub fn fit_ports(lanes: &[f64], [from, to]: [f64; 2], spacing: &ChannelSpacing) -> Vec<f64> {
    let gaps = (lanes.len() - 1) as f64;
    let margin = ((to - from - gaps * spacing.ports.least_pitch) / 2.0).clamp(0.0, spacing.fan_out.to_corner);
    let pitch = ((to - from - 2.0 * margin) / gaps.max(1.0)).min(spacing.fan_out.port_pitch);
    let mut ports = lanes.to_vec();
    let mut least = from + margin;
    for (index, port) in ports.iter_mut().enumerate() {
        let most = to - margin - (gaps - index as f64) * pitch;
        *port = port.max(least).min(most);
        least = *port + lanes.get(index + 1).map_or(0.0, |next| pitch.min(next - lanes[index]));
    }
    ports
}

/// Of the routes that step the same way, the outermost steps nearest the node.
fn step_depths(lanes: &[f64], ports: &[f64], spacing: &ChannelSpacing) -> Vec<f64> {
    let count = lanes.len();
    let mut depths = vec![0.0; count];
    for towards in ENDS {
        let mut depth = spacing.fan_out.first_step;
        for nth in 0..count {
            let index = if towards == End::Hi { nth } else { count - 1 - nth };
            if (ports[index] - lanes[index]) * towards.sign() > STEP_TOLERANCE {
                depths[index] = depth;
                depth += spacing.fan_out.step_pitch;
            }
        }
    }
    depths
}

/// `outwards` leads away from the node.
pub fn replace_end(route: &mut Vec<Point>, end: PathEnd, outwards: &[Point]) {
    match end {
        PathEnd::Source => {
            route.splice(..1, outwards.iter().copied());
        }
        PathEnd::Target => {
            route.pop();
            route.extend(outwards.iter().rev());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::geometry::pieces;

    #[test]
    fn routes_reach_the_node_without_touching_each_other() {
        let spacing = ChannelSpacing::default();
        for seed in 0..100 {
            let mut random = fastrand::Rng::with_seed(seed);
            let width = f64::from(random.u8(20..40));
            let first = -f64::from(random.u8(1..40));
            let lanes: Vec<f64> = (0..random.u8(1..9)).map(|lane| first + 8.0 * f64::from(lane)).collect();
            let steps = FanOutSteps::new(lanes.iter().copied(), [0.0, width], &spacing).unwrap();
            let route = |&lane: &f64| {
                let mut route = vec![[lane, 0.0], [lane, 100.0]];
                if let Some(points) = steps.points(lane, Side::Bottom, 0.0, 0.0) {
                    replace_end(&mut route, PathEnd::Source, &points);
                }
                route
            };
            let routes: Vec<Vec<Point>> = lanes.iter().map(route).collect();
            for (index, route) in routes.iter().enumerate() {
                assert!((0.0..=width).contains(&route[0][Axis::X]), "seed {seed}");
                for other in routes[..index].iter().flat_map(|other| pieces(other)) {
                    assert!(pieces(route).all(|piece| !piece.grown(1.0).overlaps(&other)), "seed {seed}");
                }
            }
        }
    }
}
