//! How far apart the vertices of a row must be.

use crate::engine::math::simplex::Gap;
use crate::engine::route::tracks::alignment::Alignment;
use crate::engine::route::tracks::edge_ends::EdgeEnds;
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::engine::stages::layered_ports::BorderZone;
use crate::engine::stages::proper_graph::VertexKind::{
    self, Apex, BorderDummy, BorderPort, EdgeDummy, GroupPort, Node,
};
use crate::engine::stages::proper_graph::{LEFT, RIGHT, UPPER};
use crate::graph::Item;
use crate::graph::geometry::X;
use crate::graph::port::PortId;

/// What takes room in a row: a vertex, or the line that an edge turns into from a side corner or a port on a flank.
#[derive(Clone, Copy)]
struct RowOccupant {
    anchor: usize,
    kind: VertexKind,
    parent: Option<Item>,
    extents: [f64; 2],
    /// The port that all its edges come from, if that lies in the row above.
    net: Option<PortId>,
    /// On a flank, if this is its lane.
    port: Option<PortId>,
}

/// Fixes the edge ends that must keep clear of a group port.
pub fn between_vertices(frame: &DownwardFrame, alignment: &Alignment, ends: &mut EdgeEnds) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for row in 0..frame.order.rows.len() {
        add_row(frame, alignment, row, &mut gaps);
    }
    add_beside_group_ports(frame, ends, &mut gaps);
    gaps.extend(super::titles::group_widths(frame));
    gaps.extend(least_widths(frame));
    gaps
}

fn least_widths(frame: &DownwardFrame) -> impl Iterator<Item = Gap> {
    let widths = frame.graph.numbered_groups().map(|(group, _)| (group, frame.least_size(group)[X]));
    widths.filter(|&(_, width)| width > 0.0).map(|(group, gap)| {
        let [from, to] = frame.proper.bounds(group, frame.proper.layering.drawn[group][UPPER]);
        Gap { from, to, gap }
    })
}

fn add_row(frame: &DownwardFrame, alignment: &Alignment, row: usize, gaps: &mut Vec<Gap>) {
    let proper = frame.proper;
    let (ports, vertices): (Vec<usize>, Vec<usize>) =
        frame.order.rows[row].iter().partition(|&&vertex| proper.kind(vertex) == GroupPort);
    let is_pinned = |&vertex: &usize| proper.border_port(vertex).is_some_and(|port| port.zone == BorderZone::Pinned);
    let mut in_row: Vec<RowOccupant> = vertices
        .into_iter()
        .filter(|vertex| !is_pinned(vertex))
        .flat_map(|vertex| occupants(frame, alignment, vertex))
        .collect();
    if frame.is_orthogonal {
        // No route goes to an apex, so it only keeps its place.
        let at_apexes =
            in_row.array_windows().filter(|pair: &&[RowOccupant; 2]| pair.iter().any(|own| own.kind == Apex));
        gaps.extend(at_apexes.map(|[left, right]| Gap { from: left.anchor, to: right.anchor, gap: 0.0 }));
        in_row.retain(|own| own.kind != Apex);
    }
    // What passes between two boxes may be thinner than the spacing, so they get a gap of their own.
    let boxes: Vec<RowOccupant> =
        in_row.iter().copied().filter(|own| !matches!(own.kind, EdgeDummy | Apex | BorderPort(_))).collect();
    for &[left, right] in in_row.array_windows().chain(boxes.array_windows()) {
        // What goes up from a port and what goes down may be one straight wire.
        let may_be_in_line = frame.is_orthogonal && left.port.is_some() && left.port == right.port;
        let gap = if may_be_in_line {
            0.0
        } else {
            left.extents[RIGHT] + clearance(frame, left, right) + right.extents[LEFT]
        };
        gaps.push(Gap { from: left.anchor, to: right.anchor, gap });
    }
    for port in ports {
        let [left, right] = proper.bounds(proper.vertices[port].parent.expect("it is on a group"), row);
        gaps.push(Gap { from: left, to: port, gap: frame.spacing.group_padding });
        gaps.push(Gap { from: port, to: right, gap: frame.spacing.group_padding });
    }
}

/// A vertex between the lines beside it.
fn occupants(frame: &DownwardFrame, alignment: &Alignment, vertex: usize) -> impl Iterator<Item = RowOccupant> {
    let kind = frame.proper.kind(vertex);
    let own_parent = frame.proper.vertices[vertex].parent;
    let parent =
        if kind.is_border() { own_parent.and_then(|group| frame.graph.nesting.parent(group)) } else { own_parent };
    let [left, right] = [LEFT, RIGHT].map(|flank| {
        let corners = if let Node(node) = kind { &alignment.corners[node][flank][..] } else { &[] };
        let lanes = frame.lanes.beside(vertex, flank).iter().copied();
        let nearest_first = corners.iter().rev().map(|corner| corner.anchor).chain(lanes);
        let mut extents = [0.0; 2];
        extents[flank.opposite()] = frame.spacing.beside_corner - frame.spacing.beside_edge;
        nearest_first.map(move |anchor| RowOccupant {
            anchor,
            kind: EdgeDummy,
            parent,
            extents,
            net: frame.lanes.net(anchor),
            port: frame.lanes.port(anchor),
        })
    });
    let own = RowOccupant {
        anchor: vertex,
        kind,
        parent: own_parent,
        extents: frame.extents[vertex],
        net: net_of_dummy(frame, vertex),
        port: None,
    };
    left.rev().chain([own]).chain(right)
}

fn net_of_dummy(frame: &DownwardFrame, vertex: usize) -> Option<PortId> {
    let proper = frame.proper;
    let mut above = proper.edge_segments(vertex, UPPER).filter(|_| proper.kind(vertex) == EdgeDummy);
    let path = &proper.paths[proper.segments[above.next()?].edge?];
    path.ends[0]
        .port_id()
        .filter(|_| path.is_monotone() && path.vertices[1] == vertex && frame.extents[vertex] == [0.0; 2])
}

fn clearance(frame: &DownwardFrame, left: RowOccupant, right: RowOccupant) -> f64 {
    let DownwardFrame { graph, spacing, .. } = frame;
    let container =
        left.parent.and_then(|own| if left.kind.is_border() { graph.nesting.parent(own) } else { Some(own) });
    let node_gap = frame.node_gap_inside(container);
    match ((left.kind, left.parent), (right.kind, right.parent)) {
        ((Node(_), _), (Node(_), _)) => node_gap.max(spacing.least_line_gap),
        ((BorderDummy(LEFT), Some(group)), _) => {
            // A title on this side lies within the padding.
            let title = left.extents[RIGHT];
            let padding = frame.padding(group, X, LEFT);
            if title > 0.0 { (padding - title).max(spacing.group_padding) } else { padding }
        }
        (_, (BorderDummy(RIGHT), Some(group))) => frame.padding(group, X, RIGHT),
        ((EdgeDummy, _), (EdgeDummy, _)) if frame.is_orthogonal && left.net.is_some() && left.net == right.net => 0.0,
        ((EdgeDummy, _), (EdgeDummy, _)) => spacing.between_edges,
        ((EdgeDummy | Apex | BorderPort(_), _), _) | (_, (EdgeDummy | Apex | BorderPort(_), _)) => spacing.beside_edge,
        ((BorderDummy(_), Some(a)), (BorderDummy(_), Some(b))) if graph.is_lane(a) && graph.is_lane(b) => {
            spacing.lane_gap.max(node_gap - frame.padding(a, X, RIGHT) - frame.padding(b, X, LEFT))
        }
        _ => node_gap.max(spacing.beside_edge),
    }
}

/// A group port takes no room in its row, but keeps its place among the edge ends on its side.
fn add_beside_group_ports(frame: &DownwardFrame, ends: &mut EdgeEnds, gaps: &mut Vec<Gap>) {
    for second in ends.of_row.iter().flatten().flat_map(|side| side.clone().skip(1)) {
        let [left, right] = &mut ends.all[second - 1..=second] else { continue };
        if [left.vertex, right.vertex].iter().any(|&vertex| frame.proper.kind(vertex) == GroupPort) {
            let gap = left.offset + frame.spacing.beside_edge - right.offset;
            gaps.push(Gap { from: left.anchor, to: right.anchor, gap });
            left.is_fixed = true;
            right.is_fixed = true;
        }
    }
}
