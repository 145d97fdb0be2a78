//! How far apart the vertices of a row must be.

use crate::engine::math::simplex::Gap;
use crate::engine::route::tracks::edge_ends::{EdgeEnds, VertexEdgeEnd};
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::engine::stages::proper_graph::VertexKind::{Apex, BorderDummy, EdgeDummy, GroupPort, Node};
use crate::engine::stages::proper_graph::{LEFT, RIGHT};
use crate::graph::Item;
use crate::graph::geometry::{End, X};

/// Fixes the edge ends that must keep clear of a title.
pub fn between_vertices(frame: &DownwardFrame, ends: &mut EdgeEnds) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for row in 0..frame.order.rows.len() {
        add_row(frame, row, &mut gaps);
    }
    add_beside_group_ports(frame, ends, &mut gaps);
    if let Some(side) = frame.title_side() {
        for (group, _) in frame.graph.numbered_groups().filter(|(_, group)| group.title.is_some()) {
            add_title(frame, group, side, ends, &mut gaps);
        }
    }
    gaps
}

fn add_row(frame: &DownwardFrame, row: usize, gaps: &mut Vec<Gap>) {
    let proper = frame.proper;
    let (ports, in_row): (Vec<usize>, Vec<usize>) =
        frame.order.rows[row].iter().partition(|&&vertex| proper.kind(vertex) == GroupPort);
    // What passes between two boxes may be thinner than the spacing, so they get a gap of their own.
    let boxes: Vec<usize> =
        in_row.iter().copied().filter(|&vertex| !matches!(proper.kind(vertex), EdgeDummy | Apex)).collect();
    for &[from, to] in in_row.array_windows().chain(boxes.array_windows()) {
        let gap = frame.extents[from][RIGHT] + clearance(frame, from, to) + frame.extents[to][LEFT];
        gaps.push(Gap { from, to, gap });
    }
    for port in ports {
        let [left, right] = proper.bounds(proper.vertices[port].parent.expect("it is on a group"), row);
        gaps.push(Gap { from: left, to: port, gap: frame.spacing.group_padding });
        gaps.push(Gap { from: port, to: right, gap: frame.spacing.group_padding });
    }
}

fn clearance(frame: &DownwardFrame, left: usize, right: usize) -> f64 {
    let spacing = frame.spacing;
    match (frame.proper.kind(left), frame.proper.kind(right)) {
        (Node(_), Node(_)) => frame.node_gap.max(spacing.least_line_gap),
        (BorderDummy(LEFT), _) | (_, BorderDummy(RIGHT)) => spacing.group_padding,
        (EdgeDummy | Apex, _) | (_, EdgeDummy | Apex) => spacing.beside_edge,
        _ => frame.node_gap.max(spacing.beside_edge),
    }
}

/// A group port takes no room in its row, but keeps its place among the edge ends on its side.
fn add_beside_group_ports(frame: &DownwardFrame, ends: &EdgeEnds, gaps: &mut Vec<Gap>) {
    for [left, right] in ends.of_row.iter().flatten().flat_map(|side| ends.all[side.clone()].array_windows()) {
        if [left, right].iter().any(|end| frame.proper.kind(end.vertex) == GroupPort) {
            let gap = left.offset + frame.spacing.beside_edge - right.offset;
            gaps.push(Gap { from: left.vertex, to: right.vertex, gap });
        }
    }
}

/// The group is as wide as its title, and the first edge that passes that side passes right of the title.
fn add_title(frame: &DownwardFrame, group: Item, side: End, ends: &mut EdgeEnds, gaps: &mut Vec<Gap>) {
    let DownwardFrame { proper, order, .. } = frame;
    let row = proper.layering.drawn[group][side];
    let width = frame.title_size(group)[X] + frame.title_insets();
    let [left, right] = proper.bounds(group, row);
    gaps.push(Gap { from: left, to: right, gap: width });

    let on_side = &mut ends.all[ends.of_row[row][side].clone()];
    let first_inside = on_side.partition_point(|end| order.positions[end.vertex] < order.positions[left]);
    let mut inside = on_side[first_inside..].iter_mut().take_while(|end| proper.is_inside(end.vertex, group));
    let stops_at_border =
        |end: &VertexEdgeEnd| proper.kind(end.vertex) == GroupPort && proper.vertices[end.vertex].parent == Some(group);
    if let Some(first) = inside.find(|end| !stops_at_border(end)) {
        first.is_fixed = true;
        gaps.push(Gap { from: left, to: first.vertex, gap: width - first.offset });
    }
}
