//! Where edges meet the upper and the lower side of each row. Along a side they come in the order of their slots
//! and their far ends, so they cross exactly as the order says.

use std::collections::BTreeMap;
use std::ops::Range;

use super::alignment::Alignment;
use super::bundles::{Bundler, IncidentEdge};
use super::corners::SideCorner;
use super::frame::DownwardFrame;
use crate::engine::stages::layered_ports::{BorderPort, BorderZone};
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER, VertexKind, VertexSide};
use crate::graph::Item;
use crate::graph::geometry::{End, Side, X, Y};
use crate::graph::port::{self, PortId};

/// The share of a node's width by which an edge end may slide from its middle.
const SLIDING_SHARE: f64 = 0.45;
/// Less on a pointed node, whose outline falls away from the middle.
const POINTED_SLIDING_SHARE: f64 = 0.35;
/// A tight pitch is a multiple of this part of a pixel.
const STEPS_PER_PIXEL: f64 = 4.0;
/// And the offset of a port, so that sums are exact.
const FINE_STEPS_PER_PIXEL: f64 = 256.0;

/// A point on a side of a vertex, where one edge ends, or a trunk of several.
pub struct VertexEdgeEnd {
    pub vertex: usize,
    side: End,
    /// The vertex that it moves with: its own, the next one on its edge from a side corner, the lane of a port on a
    /// flank, or the left border for a port at an offset from that.
    pub anchor: usize,
    /// From the anchor's coordinate.
    pub offset: f64,
    /// At a side corner, how far below the middle of the row it meets its node.
    pub drop: f64,
    /// It may not slide: it serves a trunk, a tip or a corner, keeps clear of a title or a group port, or is settled.
    pub is_fixed: bool,
    pub port: Option<PortId>,
}

impl VertexEdgeEnd {
    pub fn is_at_corner(&self) -> bool {
        self.anchor != self.vertex
    }
}

#[derive(Default)]
pub struct EdgeEnds {
    pub all: Vec<VertexEdgeEnd>,
    /// For each segment of an edge that is not level, its upper and its lower one.
    pub of_segment: Vec<Option<[usize; 2]>>,
    /// For each edge with a stub.
    pub of_stub: Vec<usize>,
    /// For each row, those on its upper and on its lower side, from left to right.
    pub of_row: Vec<[Range<usize>; 2]>,
    pub is_overcrowded: bool,
}

/// Finds the edges at one side of a vertex.
struct Incidences<'a> {
    frame: &'a DownwardFrame<'a>,
    /// Sorted, each with its edge.
    stubs: Vec<(VertexSide, usize)>,
    segments: Vec<usize>,
    found: Vec<IncidentEdge>,
}

impl<'a> Incidences<'a> {
    fn new(frame: &'a DownwardFrame<'a>) -> Self {
        let paths = frame.proper.paths.iter().enumerate();
        let mut stubs: Vec<_> = paths.filter_map(|(edge, path)| Some((path.stub?, edge))).collect();
        stubs.sort_unstable();
        Self { frame, stubs, segments: Vec::new(), found: Vec::new() }
    }

    /// From left to right: segments in the order of their far ends, then stubs.
    fn at(&mut self, at: VertexSide) -> &[IncidentEdge] {
        self.frame.segments_at(at, &mut self.segments);
        let incident = |&segment: &usize| {
            let port = self.frame.proper.ports.pin(segment, at.side.opposite()).port.map(|port| port as usize);
            Some(IncidentEdge { edge: self.frame.proper.segments[segment].edge?, segment: Some(segment), port })
        };
        self.found.clear();
        self.found.extend(self.segments.iter().filter_map(incident));
        let first_stub = self.stubs.partition_point(|&(other, _)| other < at);
        let stubs = self.stubs[first_stub..].iter().take_while(|&&(other, _)| other == at);
        self.found.extend(stubs.map(|&(_, edge)| IncidentEdge { edge, segment: None, port: None }));
        &self.found
    }
}

impl EdgeEnds {
    pub fn new(frame: &DownwardFrame, alignment: &Alignment) -> Self {
        let mut ends = Self {
            of_segment: vec![None; frame.proper.segments.len()],
            of_stub: vec![0; frame.graph.edges.len()],
            ..Self::default()
        };
        let bundler = Bundler::new(frame);
        let mut incidences = Incidences::new(frame);
        for row in &frame.order.rows {
            let mut sides = [0..0, 0..0];
            for side in [UPPER, LOWER] {
                let first = ends.all.len();
                for at in row.iter().map(|&vertex| VertexSide { vertex, side }) {
                    ends.add_side(frame, alignment, at, incidences.at(at), &bundler);
                }
                sides[side] = first..ends.all.len();
            }
            ends.of_row.push(sides);
        }
        if frame.is_orthogonal {
            ends.join_legs(frame);
        }
        ends
    }

    /// An orthogonal route does not go to an apex, so each leg has the other's end in its place.
    fn join_legs(&mut self, frame: &DownwardFrame) {
        for (segment, (apex, [first, second])) in
            (0..self.of_segment.len()).filter_map(|segment| Some((segment, frame.proper.turn(segment)?)))
        {
            let other = self.of_segment[first + second - segment].map(|ends| ends[apex.opposite()]);
            if let Some((own, other)) = self.of_segment[segment].as_mut().zip(other) {
                own[apex] = other;
            }
        }
    }

    fn add_side(
        &mut self,
        frame: &DownwardFrame,
        alignment: &Alignment,
        at: VertexSide,
        edges: &[IncidentEdge],
        bundler: &Bundler,
    ) {
        if let Some(port) = frame.proper.border_port(at.vertex) {
            return self.add_at_border_port(frame, at, edges, port);
        }
        if edges.is_empty() || (frame.is_orthogonal && frame.proper.kind(at.vertex) == VertexKind::Apex) {
            return;
        }
        let VertexKind::Node(node) = frame.proper.kind(at.vertex) else {
            self.add_end(at, edges, at.vertex, 0.0, true);
            return;
        };
        if frame.aim(edges[0].edge, node).is_some() {
            return self.add_aimed_ends(frame, node, at, edges);
        }
        if !frame.graph.ports(node).is_empty() {
            return self.add_among_ports(frame, node, at, edges, bundler);
        }
        let [left, right] =
            alignment.corners[node].each_ref().map(|own| own.iter().filter(|corner| corner.side == at.side));
        let (outer_left, rest) = edges.split_at(left.clone().count());
        let (between, outer_right) = rest.split_at(rest.len() - right.clone().count());
        self.add_corner_ends(at, outer_left, left);
        self.spread(frame, node, at, &bundler.bundles(node, between), alignment.middle(at));
        self.add_corner_ends(at, outer_right, right.rev());
    }

    /// It has an end towards its border even without an edge there, since its wire passes the title all the same.
    fn add_at_border_port(&mut self, frame: &DownwardFrame, at: VertexSide, edges: &[IncidentEdge], own: BorderPort) {
        let proper = frame.proper;
        let pinned = own.port.filter(|_| own.zone == BorderZone::Pinned).and_then(|port| {
            Some((proper.bounds(port.item, proper.vertices[at.vertex].row)[LEFT], proper.ports.get(port)?.offset?))
        });
        let lane = own.port.filter(|_| at.side == own.border).and_then(|port| frame.lanes.anchor(port, at.side));
        let (anchor, offset) = pinned.unwrap_or((lane.unwrap_or(at.vertex), 0.0));
        if !edges.is_empty() || (at.side == own.border && own.zone.flank().is_none()) {
            self.add_end(at, edges, anchor, offset, true).port = own.port;
        }
    }

    /// The lanes on the left, the ports of the side itself, and the lanes on the right. Ends without a fixed place are
    /// spread over the widest gap between the ports.
    fn add_among_ports(
        &mut self,
        frame: &DownwardFrame,
        node: Item,
        at: VertexSide,
        edges: &[IncidentEdge],
        bundler: &Bundler,
    ) {
        let ports = &frame.proper.ports;
        let id = |number: usize| PortId { item: node, number };
        let width = frame.node_size(node)[X];
        let on_side = ports.of_item(node).filter(|(_, port)| port.side == Side::new(Y, at.side));
        let mut placed: BTreeMap<usize, (f64, &[IncidentEdge])> =
            on_side.filter_map(|(number, port)| Some((number, (port.offset?, &[][..])))).collect();
        let gap = port::widest_gap(placed.values().map(|&(offset, _)| offset), width);
        let mut lanes = [Vec::new(), Vec::new()];
        let mut free = Vec::new();
        for bundle in bundler.bundles(node, edges) {
            let port = bundle[0].port.and_then(|number| Some((number, ports.get(id(number))?)));
            match port.filter(|(_, port)| port.offset.is_some()) {
                Some((number, port)) if port.side.axis() == X => lanes[port.side.end()].push((id(number), bundle)),
                Some((number, _)) => placed.entry(number).or_default().1 = bundle,
                None => free.push(bundle),
            }
        }
        let pitch = pitch(frame, free.len() as f64, gap[RIGHT] - gap[LEFT])
            .min((gap[RIGHT] - gap[LEFT]) / (free.len() + 1) as f64);
        let pitch = (pitch * STEPS_PER_PIXEL).floor() / STEPS_PER_PIXEL;
        let first = (gap[LEFT] + gap[RIGHT] - pitch * (free.len() as f64 - 1.0)) / 2.0;
        let mut ends: Vec<_> =
            placed.into_iter().map(|(number, (offset, bundle))| (offset, Some(number), bundle, true)).collect();
        ends.extend(
            free.into_iter()
                .zip(0..)
                .map(|(bundle, nth)| (first + pitch * f64::from(nth), bundle[0].port, bundle, false)),
        );
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let used: Vec<f64> = ends.iter().filter(|end| !end.2.is_empty()).map(|end| end.0).collect();
        self.is_overcrowded |= used.array_windows().any(|[a, b]| b - a < frame.spacing.least_line_gap);
        self.add_lanes(frame, at, &lanes[LEFT]);
        for (offset, port, bundle, is_fixed) in ends {
            let from_middle = ((offset - width / 2.0) * FINE_STEPS_PER_PIXEL).round() / FINE_STEPS_PER_PIXEL;
            self.add_end(at, bundle, at.vertex, from_middle, is_fixed).port = port.map(id);
        }
        self.add_lanes(frame, at, &lanes[RIGHT]);
    }

    fn add_lanes(&mut self, frame: &DownwardFrame, at: VertexSide, lanes: &[(PortId, &[IncidentEdge])]) {
        for &(port, edges) in lanes {
            let anchor = frame.lanes.anchor(port, at.side).expect("a port on a flank has a lane for its edges");
            self.add_end(at, edges, anchor, 0.0, true);
        }
    }

    fn add_corner_ends<'c>(
        &mut self,
        at: VertexSide,
        edges: &[IncidentEdge],
        corners: impl Iterator<Item = &'c SideCorner>,
    ) {
        for (edge, corner) in edges.chunks(1).zip(corners) {
            self.add_end(at, edge, corner.anchor, 0.0, true).drop = corner.drop;
        }
    }

    /// As near to their aims as they can be without touching, and in the order of those.
    fn add_aimed_ends(&mut self, frame: &DownwardFrame, node: Item, at: VertexSide, edges: &[IncidentEdge]) {
        let mut aimed: Vec<_> = edges.iter().map(|own| (frame.aim(own.edge, node).unwrap_or(0.0), own)).collect();
        aimed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let width = frame.node_size(node)[X];
        let count = aimed.len() as f64;
        let pitch = pitch(frame, count, width).min(frame.spacing.beside_edge);
        self.is_overcrowded |= pitch < frame.spacing.least_line_gap;
        let reach = (width - pitch) / 2.0;
        let mut least = -reach;
        let mut placed = 0.0;
        for same_aim in aimed.chunk_by(|a, b| a.0 == b.0) {
            let first = (same_aim[0].0 - pitch * (same_aim.len() - 1) as f64 / 2.0).round();
            for &(_, incident) in same_aim {
                placed += 1.0;
                let offset = first.max(least).min(reach - (count - placed) * pitch);
                self.add_end(at, std::slice::from_ref(incident), at.vertex, offset, true);
                least = offset + pitch;
            }
        }
    }

    /// Around the `middle` segment if there is room for that, and else evenly.
    fn spread(
        &mut self,
        frame: &DownwardFrame,
        node: Item,
        at: VertexSide,
        bundles: &[&[IncidentEdge]],
        middle: Option<usize>,
    ) {
        let width = frame.node_size(node)[X];
        let count = bundles.len() as f64;
        let holds_middle =
            |bundle: &&[IncidentEdge]| middle.is_some() && bundle.iter().any(|own| own.segment == middle);
        let around_middle = bundles.iter().position(holds_middle).and_then(|index| {
            let on_fuller_half = index.max(bundles.len() - 1 - index);
            Some((index as f64, off_centre_pitch(frame, on_fuller_half as f64, width)?))
        });
        let (centre, pitch) = around_middle.unwrap_or_else(|| ((count - 1.0) / 2.0, pitch(frame, count, width)));
        self.is_overcrowded |= bundles.len() > 1 && pitch < frame.spacing.least_line_gap;
        let has_tip = frame.graph.nodes[node].is_pointed && (around_middle.is_some() || bundles.len() == 1);
        for (index, bundle) in bundles.iter().enumerate() {
            let offset = (index as f64 - centre) * pitch;
            self.add_end(at, bundle, at.vertex, offset, bundle.len() > 1 || (has_tip && offset == 0.0));
        }
    }

    fn add_end(
        &mut self,
        at: VertexSide,
        edges: &[IncidentEdge],
        anchor: usize,
        offset: f64,
        is_fixed: bool,
    ) -> &mut VertexEdgeEnd {
        let VertexSide { vertex, side } = at;
        let number = self.all.len();
        for incident in edges {
            match incident.segment {
                Some(segment) => self.of_segment[segment].get_or_insert_default()[side.opposite()] = number,
                None => self.of_stub[incident.edge] = number,
            }
        }
        self.all.push(VertexEdgeEnd { vertex, side, anchor, offset, drop: 0.0, is_fixed, port: None });
        &mut self.all[number]
    }

    /// For each edge end.
    pub fn coordinates(&self, vertex_xs: &[f64]) -> Vec<f64> {
        self.all.iter().map(|end| vertex_xs[end.anchor] + end.offset).collect()
    }

    /// Whether no other shares its side of the vertex.
    pub fn is_alone(&self, number: usize) -> bool {
        [LEFT, RIGHT].into_iter().all(|towards| self.neighbour(number, towards).is_none())
    }

    /// The least and the greatest offset that an end can take, if it pushes along those that are not fixed.
    pub fn sliding_range(&self, frame: &DownwardFrame, number: usize) -> [f64; 2] {
        let end = &self.all[number];
        let node = match frame.proper.kind(end.vertex) {
            VertexKind::Node(node) if !end.is_fixed => node,
            _ => return [end.offset; 2],
        };
        let reach = sliding_reach(frame, node);
        let [left, right] = [LEFT, RIGHT].map(|towards| self.room(frame, number, towards, reach));
        [(-left).min(end.offset), right.max(end.offset)]
    }

    /// How far from the middle an end can get in one direction.
    fn room(&self, frame: &DownwardFrame, mut number: usize, towards: End, reach: f64) -> f64 {
        let mut taken = 0.0;
        while let Some(next) = self.neighbour(number, towards) {
            taken += frame.spacing.sliding_end_pitch;
            if self.all[next].is_fixed {
                return (towards.sign() * self.all[next].offset - taken).min(reach).floor();
            }
            number = next;
        }
        (reach - taken).floor()
    }

    /// `offset` must be in the end's sliding range.
    pub fn slide(&mut self, frame: &DownwardFrame, mut number: usize, mut offset: f64) {
        let towards = End::hi_if(offset > self.all[number].offset);
        while towards.sign() * (offset - self.all[number].offset) > 0.0 {
            self.all[number].offset = offset;
            let Some(next) = self.neighbour(number, towards) else { break };
            number = next;
            offset += towards.sign() * frame.spacing.sliding_end_pitch;
        }
    }

    /// The next end on the same side of the vertex.
    fn neighbour(&self, number: usize, towards: End) -> Option<usize> {
        let next = if towards == LEFT { number.checked_sub(1)? } else { number + 1 };
        let [end, other] = [&self.all[number], self.all.get(next)?];
        (other.vertex == end.vertex && other.side == end.side && !other.is_at_corner()).then_some(next)
    }
}

/// How far from a node's middle an edge end may slide.
fn sliding_reach(frame: &DownwardFrame, node: Item) -> f64 {
    let share = if frame.graph.nodes[node].is_pointed { POINTED_SLIDING_SHARE } else { SLIDING_SHARE };
    let width = frame.node_size(node)[X];
    (width * share - frame.spacing.sliding_end_margin).min(width / 2.0 - frame.spacing.end_to_corner)
}

/// For `count` ends between the middle of a side of this `width` and its corner. `None` if they have no room.
fn off_centre_pitch(frame: &DownwardFrame, count: f64, width: f64) -> Option<f64> {
    let clear_of_corner = (width / 2.0 - frame.spacing.end_to_corner) / count.max(f64::MIN_POSITIVE);
    let pitch = (width / (2.0 * count + 1.0)).min(clear_of_corner).floor().min(frame.spacing.widest_end_pitch);
    (pitch >= frame.spacing.least_off_centre_end_pitch).then_some(pitch)
}

/// Between `count` ends on a side of this `width`. An even pitch keeps them on whole pixels.
fn pitch(frame: &DownwardFrame, count: f64, width: f64) -> f64 {
    let clear_of_corners = (width - 2.0 * frame.spacing.end_to_corner) / (count - 1.0).max(1.0);
    let widest = frame.spacing.widest_end_pitch.min(clear_of_corners.max(frame.spacing.sliding_end_pitch));
    let roomy = (width / (count + 1.0)).min(widest);
    if roomy >= frame.spacing.least_roomy_end_pitch {
        (roomy / 2.0).floor() * 2.0
    } else {
        (width / count * STEPS_PER_PIXEL).floor() / STEPS_PER_PIXEL
    }
}
