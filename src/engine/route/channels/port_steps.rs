//! Leads routes from their lanes to ports that those miss. The room in front of a side is a small channel, with the
//! ports on one of its sides and the lanes on the other, so they may come in any order.

use std::collections::BTreeMap;

use super::coordinates::GridCoordinates;
use super::fan_out::{fit_ports, replace_end};
use super::lanes::Lanes;
use super::path::{PATH_ENDS, PathEnd};
use super::sized_grid::SizedGrid;
use crate::engine::route::assignment::{self, ChannelSegment, Jog, SegmentCourse};
use crate::engine::route::ports;
use crate::engine::stages::Routed;
use crate::graph::Item;
use crate::graph::geometry::{Area, Axis, ENDS, Point, Side, oriented, pieces, simplified};
use crate::graph::port::{Place, PortId, PortSite};

/// In pixels. A lane this near its port needs no step.
const STEP_TOLERANCE: f64 = 0.004;
/// Steps times edges, past which nobody looks whether a step at a group lies on another route.
const MOST_OVERLAP_WORK: usize = 2_000_000;

/// One side of an item that has ports there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PortedSide {
    pub item: Item,
    pub side: Side,
    /// The routes come from inside a group.
    pub is_inner: bool,
}

#[derive(Clone, Copy)]
struct SideArrival {
    edge: usize,
    end: PathEnd,
    lane: usize,
    port: Option<PortId>,
}

pub struct PortSteps {
    arrivals: BTreeMap<PortedSide, Vec<SideArrival>>,
    /// The most that each side has needed so far, beyond the room for its labels.
    pub depths: BTreeMap<PortedSide, f64>,
    /// The groups, each with an axis, on which the last pixels put a port at an offset in line with another route.
    pub overlaps: Vec<(Item, Axis)>,
}

impl PortSteps {
    pub fn new(grid: &SizedGrid, lanes: &Lanes) -> Self {
        let mut arrivals: BTreeMap<PortedSide, Vec<SideArrival>> = BTreeMap::new();
        for (edge, end) in (0..lanes.paths.len()).flat_map(|edge| PATH_ENDS.map(|end| (edge, end))) {
            let own = &grid.graph.edges[edge];
            let item = own.ends()[end];
            let port = own.port_id(end as usize);
            let heading = lanes.paths[edge].port(end).side;
            let side = port.map_or(heading, |port| grid.ports.get(port).site.side);
            if port.is_some() || (grid.graph.is_node(item) && grid.ports.has_any_on(item, side)) {
                let arrival = SideArrival { edge, end, lane: lanes.number(lanes.piece_at(edge, end)), port };
                arrivals.entry(PortedSide { item, side, is_inner: side != heading }).or_default().push(arrival);
            }
        }
        Self { arrivals, depths: BTreeMap::new(), overlaps: Vec::new() }
    }

    /// Where a node of this length would have to start on `axis`, for each of its ports to meet its lane.
    pub fn wanted_starts(&self, grid: &SizedGrid, node: Item, axis: Axis, coordinates: &GridCoordinates) -> Vec<f64> {
        let length = grid.nodes[node].size[axis];
        let sides = ENDS.map(|end| PortedSide { item: node, side: Side::new(axis.other(), end), is_inner: false });
        let arrivals = sides.iter().filter_map(|side| self.arrivals.get(side)).flatten();
        arrivals
            .filter_map(|own| Some(coordinates.lanes[own.lane] - grid.ports.get(own.port?).site.place.offset(length)))
            .collect()
    }

    /// Also gives each port its site. Returns whether any side needs more room than it had.
    pub fn lead_to_ports(&mut self, grid: &SizedGrid, coordinates: &[GridCoordinates; 2], routed: &mut Routed) -> bool {
        routed.ports = self.sites(grid, coordinates, &routed.boxes);
        let mut has_grown = false;
        let mut stubs = Vec::new();
        for (&at, arrivals) in &self.arrivals {
            let channel = SideChannel::new(grid, coordinates, routed, at, arrivals);
            let depth = channel.lead(grid, routed);
            let known = self.depths.entry(at).or_default();
            has_grown |= depth > *known;
            *known = known.max(depth);
            stubs.extend(channel.stubs(depth).filter(|_| !grid.graph.is_node(at.item)));
        }
        for (route, _) in routed.routes.iter_mut().zip(&grid.graph.edges).filter(|(_, edge)| edge.has_a_port()) {
            *route = simplified(route.iter().copied());
        }
        self.overlaps = overlaps(grid, routed, &stubs);
        routed.is_obstructed |= !self.overlaps.is_empty();
        has_grown
    }

    /// A port of a group that has no offset lies where its first lane does.
    fn sites(&self, grid: &SizedGrid, coordinates: &[GridCoordinates; 2], boxes: &[Area]) -> Vec<Vec<PortSite>> {
        let mut slid = BTreeMap::new();
        for (at, arrival) in self.arrivals.iter().flat_map(|(at, own)| own.iter().map(move |arrival| (at, arrival))) {
            if let Some(port) = arrival.port.filter(|&port| grid.slides(port)) {
                let along = at.side.axis().other();
                let place = Place::Pixels(coordinates[along].lanes[arrival.lane] - boxes[port.item].lo[along]);
                slid.entry(port).or_insert(PortSite { side: at.side, place });
            }
        }
        let known = |port: PortId| {
            slid.get(&port).copied().or_else(|| grid.graph.is_node(port.item).then(|| grid.ports.get(port).site))
        };
        ports::settle(grid.graph, boxes, known)
    }
}

/// The room in front of one side.
struct SideChannel<'a> {
    at: PortedSide,
    arrivals: &'a [SideArrival],
    /// For each arrival, from its place on the side to its lane.
    segments: Vec<ChannelSegment>,
    border: f64,
    /// Where the room starts.
    start: f64,
}

impl<'a> SideChannel<'a> {
    fn new(
        grid: &SizedGrid,
        coordinates: &[GridCoordinates; 2],
        routed: &Routed,
        at: PortedSide,
        arrivals: &'a [SideArrival],
    ) -> Self {
        let PortedSide { item, side, is_inner } = at;
        let (axis, along) = (side.axis(), side.axis().other());
        let area = routed.boxes[item];
        let lane_of = |arrival: &SideArrival| coordinates[along].lanes[arrival.lane];
        let mut free_lanes: Vec<f64> = arrivals.iter().filter(|own| own.port.is_none()).map(lane_of).collect();
        free_lanes.sort_by(f64::total_cmp);
        free_lanes.dedup();
        let free_places = match grid.ports.free_stretch(item, side, area.len(along)).filter(|_| !free_lanes.is_empty())
        {
            Some(stretch) => {
                fit_ports(&free_lanes, stretch.map(|offset| area.lo[along] + offset), &grid.graph.spacing.channels)
            }
            None => Vec::new(),
        };
        let segment = |arrival: &SideArrival| {
            let lane = lane_of(arrival);
            let nth_free = free_lanes.partition_point(|&other| other < lane);
            let place = arrival
                .port
                .map_or_else(|| free_places[nth_free], |port| routed.ports[item][port.number].point(area, 0.0)[along]);
            // Places and lanes are numbered apart: even and odd.
            let number = arrival.port.map_or(routed.ports[item].len() + nth_free, |port| port.number);
            let xs = [if (place - lane).abs() < STEP_TOLERANCE { lane } else { place }, lane];
            ChannelSegment { edge_ends: [2 * number, 2 * arrival.lane + 1], xs, course: SegmentCourse::Down }
        };
        let border = area.side(axis, side.end());
        let past_cells =
            if grid.graph.is_node(item) { coordinates[axis].range_of(grid.cells[item])[side.end()] } else { border };
        let start = past_cells + if is_inner { 0.0 } else { side.end().sign() * grid.label_margins(item)[side] };
        Self { at, arrivals, segments: arrivals.iter().map(segment).collect(), border, start }
    }

    fn point(&self, depth: f64, along: f64) -> Point {
        let sign = self.at.side.end().sign() * if self.at.is_inner { -1.0 } else { 1.0 };
        oriented(self.at.side.axis(), self.start + sign * depth, along)
    }

    /// Returns the depth that its steps take.
    fn lead(&self, grid: &SizedGrid, routed: &mut Routed) -> f64 {
        let spacing = &grid.graph.spacing;
        let tracks = assignment::assign(&self.segments, &spacing.tracks);
        let depth =
            |track: usize| spacing.channels.fan_out.first_step + spacing.channels.fan_out.step_pitch * track as f64;
        for ((arrival, segment), Jog { track, second }) in self.arrivals.iter().zip(&self.segments).zip(tracks.jogs) {
            let [place, lane] = segment.xs;
            if place == lane {
                continue;
            }
            let mut outwards = vec![oriented(self.at.side.axis(), self.border, place), self.point(depth(track), place)];
            if let Some(second) = second {
                outwards.extend([track, second.track].map(|track| self.point(depth(track), second.x)));
            }
            outwards.push(self.point(depth(second.map_or(track, |second| second.track)), lane));
            replace_end(&mut routed.routes[arrival.edge], arrival.end, &outwards);
        }
        routed.is_overcrowded |=
            tracks.is_overcrowded || self.has_places_closer_than(spacing.channels.ports.least_pitch);
        tracks.count.checked_sub(1).map_or(0.0, depth)
    }

    fn has_places_closer_than(&self, pitch: f64) -> bool {
        let mut places: Vec<(f64, usize)> =
            self.segments.iter().map(|segment| (segment.xs[0], segment.edge_ends[0])).collect();
        places.sort_by(|a, b| a.0.total_cmp(&b.0));
        places.array_windows().any(|[a, b]| a.1 != b.1 && b.0 - a.0 < pitch)
    }

    /// The pieces from the ports that routes step to, each with its port.
    fn stubs(&self, depth: f64) -> impl Iterator<Item = (PortId, Area)> {
        let stepping = self.arrivals.iter().zip(&self.segments).filter(|(_, segment)| segment.xs[0] != segment.xs[1]);
        stepping.filter_map(move |(arrival, segment)| {
            let at_border = oriented(self.at.side.axis(), self.border, segment.xs[0]);
            Some((arrival.port?, Area::between(at_border, self.point(depth, segment.xs[0]))))
        })
    }
}

/// Other routes pass the border of a group too, and the lanes know nothing of a port at an offset.
fn overlaps(grid: &SizedGrid, routed: &Routed, stubs: &[(PortId, Area)]) -> Vec<(Item, Axis)> {
    if stubs.len() * routed.routes.len() > MOST_OVERLAP_WORK {
        return Vec::new();
    }
    let pitch = grid.graph.spacing.channels.ports.least_pitch;
    let mut overlaps = Vec::new();
    for &(port, stub) in stubs {
        let axis = grid.ports.get(port).site.side.axis();
        let foreign = grid
            .graph
            .edges
            .iter()
            .zip(&routed.routes)
            .filter(|(edge, _)| (0..2).all(|end| edge.port_id(end) != Some(port)));
        let lies_on_stub = |piece: Area| {
            piece.len(axis.other()) == 0.0
                && piece.overlaps_on(axis, &stub)
                && (piece.lo[axis.other()] - stub.lo[axis.other()]).abs() < pitch
        };
        if foreign.flat_map(|(_, route)| pieces(route)).any(lies_on_stub) {
            overlaps.push((port.item, axis.other()));
        }
    }
    overlaps.dedup();
    overlaps
}
