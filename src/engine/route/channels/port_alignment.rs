//! The offsets in a column or a row that has ports. Lanes keep their order, and nodes move off the middle, so that as
//! many lanes as can meet their ports head on and as many doglegs as can are straight.

use std::collections::BTreeMap;
use std::ops::Range;

use super::lanes::{Lanes, PathPiece};
use super::offsets;
use super::path::{PATH_ENDS, PathEnd};
use super::sized_grid::SizedGrid;
use crate::engine::math::separation::Separation;
use crate::engine::math::simplex::Gap;
use crate::engine::math::ties::BlockTies;
use crate::graph::Item;
use crate::graph::constraint::Demand;
use crate::graph::geometry::{Axis, End};

/// Offsets are multiples of this part of a pixel, so that their sums are exact.
const STEPS_PER_PIXEL: f64 = 256.0;

/// From the middle of the cell.
pub struct AlignedOffsets {
    pub lanes: Vec<(usize, f64)>,
    pub nodes: Vec<(Item, f64)>,
}

/// A lane that ends on a node of one cell.
struct NodeArrival {
    lane: usize,
    node: Item,
    /// From the node's middle: the least and the greatest offset at which it meets the node as it should.
    range: [f64; 2],
    is_at_port: bool,
}

/// The variables are the lanes in their order, the middle of the cell, and the nodes that may move.
struct LineAligner<'a> {
    grid: &'a SizedGrid<'a>,
    lanes: &'a Lanes,
    axis: Axis,
    of_lanes: BTreeMap<usize, usize>,
    of_nodes: BTreeMap<Item, usize>,
    arrivals: Vec<NodeArrival>,
}

/// Whether any lane of these bundles ends at a port.
pub fn has_ports(grid: &SizedGrid, lanes: &Lanes, bundles: &[Range<usize>]) -> bool {
    bundles
        .iter()
        .cloned()
        .flatten()
        .flat_map(|lane| ends_of(lanes, lane))
        .any(|(edge, end)| grid.port_at(edge, end).is_some())
}

/// `bundles` are all those on one line. `label_room` is for each lane, on both its sides.
pub fn align(grid: &SizedGrid, lanes: &Lanes, bundles: &[Range<usize>], label_room: &[[f64; 2]]) -> AlignedOffsets {
    let mut order = Vec::new();
    let mut neighbours = Vec::new();
    for bundle in bundles {
        let (own, pairs) = offsets::side_by_side(grid, lanes, bundle.clone());
        neighbours.extend(pairs.into_iter().map(|pair| pair.map(|index| order.len() + index)));
        order.extend(own);
    }
    let aligner = LineAligner::new(grid, lanes, &order);
    let at_ports = aligner.ports_by_lane();
    let gap = |[from, to]: [usize; 2]| {
        let room = label_room[order[from]][End::Hi] + label_room[order[to]][End::Lo];
        Gap { from, to, gap: (aligner.pitch([from, to].map(|lane| &at_ports[lane][..])) + room).ceil() }
    };
    let mut wanted: Vec<f64> = at_ports.iter().map(|ports| ports.last().map_or(0.0, |&(_, offset)| offset)).collect();
    wanted.resize(order.len() + 1 + aligner.of_nodes.len(), 0.0);
    let values = nearest_solution(wanted, &neighbours.into_iter().map(gap).collect::<Vec<_>>(), aligner.wishes());
    let offset = |variable: usize| values[variable] - values[aligner.middle()];
    AlignedOffsets {
        lanes: order.iter().enumerate().map(|(variable, &lane)| (lane, offset(variable))).collect(),
        nodes: aligner.of_nodes.iter().map(|(&node, &variable)| (node, offset(variable))).collect(),
    }
}

/// The ends of routes that a lane has.
fn ends_of(lanes: &Lanes, lane: usize) -> impl Iterator<Item = (usize, PathEnd)> {
    let ends = lanes.all[lane].pieces.iter().flat_map(|&piece| PATH_ENDS.map(|end| (piece, end)));
    ends.filter(|&(piece, end)| piece == lanes.piece_at(piece.edge, end)).map(|(piece, end)| (piece.edge, end))
}

/// Keeps the `firm` gaps, which lead to later variables, and in turn each set of wishes that does not contradict those
/// before it. The values are the mean of pushing `wanted` up and pushing it down.
fn nearest_solution(wanted: Vec<f64>, firm: &[Gap], mut wishes: Vec<[Gap; 2]>) -> Vec<f64> {
    let mut separation = Separation::new(wanted.len());
    firm.iter().for_each(|gap| separation.require(gap.from, gap.to, gap.gap));
    let mut up = BlockTies::new(separation.earliest(wanted.clone()), firm);
    wishes.retain(|wish| up.try_require(wish));
    let mirrored = |&Gap { from, to, gap }: &Gap| Gap { from: to, to: from, gap };
    let negated = separation.latest(wanted).into_iter().map(|value| -value).collect();
    let mut down = BlockTies::new(negated, &firm.iter().map(mirrored).collect::<Vec<_>>());
    if !wishes.iter().all(|wish| down.try_require(&wish.each_ref().map(mirrored))) {
        return up.xs;
    }
    up.xs.iter().zip(down.xs).map(|(up, down)| (up - down) / 2.0).collect()
}

/// That `to` lies between the two offsets from `from`.
fn within(from: usize, to: usize, [least, most]: [f64; 2]) -> [Gap; 2] {
    [Gap { from, to, gap: least }, Gap { from: to, to: from, gap: -most }]
}

impl<'a> LineAligner<'a> {
    fn new(grid: &'a SizedGrid<'a>, lanes: &'a Lanes, order: &[usize]) -> Self {
        let axis = lanes.all[order[0]].axis.other();
        let of_lanes = order.iter().copied().zip(0..).collect();
        let mut own = Self { grid, lanes, axis, of_lanes, of_nodes: BTreeMap::new(), arrivals: Vec::new() };
        for (variable, &lane) in order.iter().enumerate() {
            let arrivals: Vec<NodeArrival> =
                ends_of(lanes, lane).filter_map(|(edge, end)| own.arrival(variable, edge, end)).collect();
            own.arrivals.extend(arrivals);
        }
        // Aligned nodes must stay on the middles of their cells.
        if !grid.graph.constraints.iter().any(|constraint| constraint.demand == Demand::Align(axis)) {
            for arrival in own.arrivals.iter().filter(|arrival| arrival.is_at_port) {
                let unused = order.len() + 1 + own.of_nodes.len();
                own.of_nodes.entry(arrival.node).or_insert(unused);
            }
        }
        own
    }

    fn middle(&self) -> usize {
        self.of_lanes.len()
    }

    fn arrival(&self, lane: usize, edge: usize, end: PathEnd) -> Option<NodeArrival> {
        let grid = self.grid;
        let node = grid.graph.edges[edge].ends()[end];
        let length = grid.nodes.get(node).filter(|_| grid.cells[node].len(self.axis) == 1)?.size[self.axis];
        let port = grid.port_at(edge, end);
        let [from, to] = match port {
            Some(port) => [port.site.place.offset(length); 2],
            None => {
                let stretch = grid.ports.free_stretch(node, self.lanes.paths[edge].port(end).side, length);
                let [from, to] = stretch.unwrap_or([0.0, length]);
                let margin = grid.graph.spacing.channels.fan_out.to_corner.min((to - from) / 2.0);
                [from + margin, to - margin]
            }
        };
        let range = [from, to].map(|offset| ((offset - length / 2.0) * STEPS_PER_PIXEL).round() / STEPS_PER_PIXEL);
        Some(NodeArrival { lane, node, range, is_at_port: port.is_some() })
    }

    /// For each lane, the node and the offset of each of its ports.
    fn ports_by_lane(&self) -> Vec<Vec<(Item, f64)>> {
        let mut ports = vec![Vec::new(); self.of_lanes.len()];
        for arrival in self.arrivals.iter().filter(|arrival| arrival.is_at_port) {
            ports[arrival.lane].push((arrival.node, arrival.range[End::Lo]));
        }
        ports.iter_mut().for_each(Vec::dedup);
        ports
    }

    /// The lanes of two ports of one node may be as close as those are.
    fn pitch(&self, [before, after]: [&[(Item, f64)]; 2]) -> f64 {
        let spacing = &self.grid.graph.spacing.channels;
        let pairs = before.iter().flat_map(|first| after.iter().map(move |second| (first, second)));
        let gaps = pairs.filter(|(first, second)| first.0 == second.0).map(|(first, second)| second.1 - first.1);
        gaps.filter(|&gap| gap > 0.0).fold(spacing.cells.lane_pitch, f64::min).floor().max(spacing.ports.least_pitch)
    }

    /// The weightiest first: nodes stay near the middle, lanes meet their ports and their nodes, doglegs are straight.
    fn wishes(&self) -> Vec<[Gap; 2]> {
        let grid = self.grid;
        let near_middle = self.of_nodes.iter().map(|(&node, &variable)| {
            let cell_size = grid.cell_sizes[self.axis][grid.cells[node].lo[self.axis] as usize];
            let reach = ((cell_size - grid.nodes[node].size[self.axis]) / 2.0).floor()
                + grid.graph.spacing.channels.cells.most_shift;
            within(self.middle(), variable, [-reach, reach])
        });
        let (at_ports, others): (Vec<_>, Vec<_>) = self.arrivals.iter().partition(|arrival| arrival.is_at_port);
        let meeting = at_ports.into_iter().chain(others).map(|arrival| {
            within(self.of_nodes.get(&arrival.node).copied().unwrap_or(self.middle()), arrival.lane, arrival.range)
        });
        let pieces = self.of_lanes.keys().flat_map(|&lane| &self.lanes.all[lane].pieces);
        let doglegs =
            pieces.filter(|piece| piece.index == 0 && self.lanes.paths[piece.edge].dogleg.is_some()).map(|&first| {
                let [from, to] =
                    [first, PathPiece { index: 2, ..first }].map(|piece| self.of_lanes[&self.lanes.number(piece)]);
                within(from, to, [0.0; 2])
            });
        near_middle.chain(meeting).chain(doglegs).collect()
    }
}
