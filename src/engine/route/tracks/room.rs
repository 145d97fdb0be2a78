//! The room that nodes, loops, ports and labels take: across the flow beside each vertex, and along it in each row.

use super::frame::DownwardFrame;
use crate::engine::stages::layered_ports::BorderZone;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER, Vertex, VertexKind};
use crate::graph::Item;
use crate::graph::OutsideLabel;
use crate::graph::geometry::{ENDS, SIDES, Side, Size, X, Y};

/// For each vertex, to the left and the right of its coordinate. Edges' labels are not in it yet.
pub fn vertex_extents(frame: &DownwardFrame) -> Vec<[f64; 2]> {
    let proper = frame.proper;
    let outside: Vec<[f64; 2]> = (0..frame.graph.item_count()).map(|item| beside_item(frame, item)).collect();
    let extents = |vertex: &Vertex| match (vertex.kind, vertex.parent) {
        (VertexKind::Node(node), _) => outside[node].map(|more| frame.node_size(node)[X] / 2.0 + more),
        (VertexKind::BorderDummy(LEFT), Some(group)) => {
            [outside[group][LEFT], if frame.is_sideways() { frame.title_size(group)[X] } else { 0.0 }]
        }
        (VertexKind::BorderDummy(RIGHT), Some(group)) => [0.0, outside[group][RIGHT]],
        _ => [0.0; 2],
    };
    let mut extents: Vec<[f64; 2]> = proper.vertices.iter().map(extents).collect();
    for (vertex, own) in (0..extents.len()).filter_map(|vertex| Some((vertex, proper.border_port(vertex)?))) {
        let Some(port) = own.port else { continue };
        let label = frame.graph.port(port).label.map_or(0.0, |size| frame.transposed_if_sideways(size)[X]);
        match (own.zone, proper.ports.get(port).and_then(|port| port.offset)) {
            (BorderZone::Pinned, Some(offset)) => {
                let left = proper.bounds(port.item, proper.vertices[vertex].row)[LEFT];
                extents[left][RIGHT] = extents[left][RIGHT].max(offset);
            }
            (BorderZone::Middle, _) => extents[vertex] = [label / 2.0; 2],
            _ => {}
        }
    }
    extents
}

/// For each side of an item, how far the labels at it reach out.
pub fn label_margins(frame: &DownwardFrame, item: Item) -> [f64; 4] {
    let side_of = |number: usize| frame.side_of_port(item, number);
    let margins = frame.graph.label_margins(item, side_of);
    SIDES.map(|side| margins[frame.flow.side_in_picture(side)])
}

/// The side and the size of a node's own label, if it stands outside, and whether it must make way for edges there.
fn outside_label(frame: &DownwardFrame, item: Item) -> Option<(Side, Size, bool)> {
    let OutsideLabel { side, size, .. } = frame.graph.outside_label(item)?;
    let side = frame.flow.downward(side);
    let is_in_the_way = if side.axis() == Y {
        let vertex = frame.proper.bounds(item, frame.proper.layering.reserved[item][side.end()])[LEFT];
        frame.proper.edge_segments(vertex, side.end()).next().is_some()
    } else {
        frame.proper.ports.of_item(item).any(|(_, port)| port.side == side)
            || (side == Side::Right && !frame.loops[item].is_empty())
    };
    Some((side, frame.transposed_if_sideways(size), is_in_the_way))
}

/// How far a node's outside label reaches past one of the sides next to its own.
fn label_overhang(frame: &DownwardFrame, node: Item, past: Side) -> f64 {
    let length = frame.node_size(node)[past.axis()];
    frame.graph.outside_label(node).map_or(0.0, |label| label.overhang(length, frame.flow.side_in_picture(past)))
}

/// To the left and the right of its box.
fn beside_item(frame: &DownwardFrame, item: Item) -> [f64; 2] {
    let margins = label_margins(frame, item);
    let mut beside = [margins[Side::Left], margins[Side::Right]];
    let with_label = |&edge: &usize| frame.spacing.loop_width + frame.label_extent(frame.graph.edges[edge].label);
    beside[RIGHT] += frame.loops[item].iter().map(with_label).fold(0.0, f64::max);
    match outside_label(frame, item).filter(|(side, ..)| side.axis() == Y) {
        Some((_, size, true)) => beside[RIGHT] = beside[RIGHT].max(size[X]),
        Some((.., false)) => beside = ENDS.map(|end| beside[end].max(label_overhang(frame, item, Side::new(X, end)))),
        None => {}
    }
    beside
}

/// For each row, how far it reaches above and below its middle, in whole pixels.
pub fn row_reaches(frame: &DownwardFrame) -> Vec<[f64; 2]> {
    let proper = frame.proper;
    let mut reaches = vec![[0.0f64; 2]; frame.order.rows.len()];
    let mut make_room =
        |row: usize, own: [f64; 2]| reaches[row] = ENDS.map(|side| reaches[row][side].max(own[side].ceil()));
    for (item, loops) in frame.loops.iter().enumerate() {
        let highest_label =
            loops.iter().map(|&edge| frame.label_size(edge)[Y]).fold(frame.spacing.group_loop_height, f64::max);
        let is_node = frame.graph.is_node(item);
        let has_labels = loops.iter().any(|&edge| frame.graph.edges[edge].label.is_some());
        let for_loops = if has_labels || !is_node { highest_label * loops.len() as f64 } else { 0.0 };
        make_room(proper.layering.drawn[item][UPPER], [for_loops / 2.0; 2]);
        if is_node {
            make_room(
                proper.layering.drawn[item][UPPER],
                ENDS.map(|side| around_node(frame, item)[side] + side.sign() * frame.drops[item]),
            );
        }
    }
    for (dummy, size) in frame.labelled_dummies() {
        make_room(proper.vertices[dummy].row, [frame.transposed_if_sideways(size)[Y] / 2.0; 2]);
    }
    for own in proper.ports.on_borders.iter().filter(|own| own.zone.flank().is_some()) {
        let Some((port, offset)) = own.port.and_then(|port| Some((port, proper.ports.get(port)?.offset?))) else {
            continue;
        };
        make_room(
            proper.layering.drawn[port.item][own.border],
            [(offset - frame.padding(port.item, Y, own.border)) / 2.0; 2],
        );
    }
    reaches
}

fn around_node(frame: &DownwardFrame, node: Item) -> [f64; 2] {
    let half = frame.node_size(node)[Y] / 2.0;
    let margins = label_margins(frame, node);
    let reach = [half + margins[Side::Top], half + margins[Side::Bottom]];
    match outside_label(frame, node).filter(|(side, ..)| side.axis() == X) {
        Some((_, size, true)) => [reach[UPPER], reach[LOWER].max(half + size[Y])],
        Some((.., false)) => ENDS.map(|end| reach[end].max(half + label_overhang(frame, node, Side::new(Y, end)))),
        None => reach,
    }
}
