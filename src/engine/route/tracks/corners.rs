//! The edges that run level from a node's left or right side, and turn once, straight towards their next vertex. The
//! branches of a decision do so, and edges that pass other nodes.
//!
//! ```text
//!     │ │
//!     │ └──┌─────┐      Up-going ones lie above down-going ones, and
//!     └────│  a  │      the inner ones nearest to where they go.
//!       ┌──└──┬──┘
//! ```

use super::frame::DownwardFrame;
use crate::engine::stages::order::PlanarSegments;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER, VertexKind, VertexSide};
use crate::graph::Item;
use crate::graph::geometry::{End, X, Y};

/// At a side with more, the outermost edges look better in the trunk that they may share.
const MOST_EDGES_BESIDE_A_CORNER: usize = 3;
/// On the left or the right of one node.
const MOST_CORNERS: usize = 4;
/// Of the side of an ellipse, where its outline is steep enough to be met.
const POINTED_SIDE_SHARE: f64 = 0.85;

#[derive(Clone, Copy)]
pub struct SideCorner {
    /// Whether it turns up or down.
    pub side: End,
    /// Its next vertex.
    pub anchor: usize,
    /// How far below the node's middle it runs.
    pub drop: f64,
}

struct CornerChooser<'a, 'p> {
    frame: &'a DownwardFrame<'a>,
    middles: &'a mut [[Option<usize>; 2]],
    upright: &'a mut PlanarSegments<'p>,
    /// For each row.
    has_nodes: Vec<bool>,
}

/// For each node, its left and its right ones, the outermost first. Each claims the middle of its next vertex in
/// `middles`, and is added to the `upright` segments.
pub fn choose(
    frame: &DownwardFrame,
    middles: &mut [[Option<usize>; 2]],
    upright: &mut PlanarSegments,
) -> Vec<[Vec<SideCorner>; 2]> {
    let has_nodes = |row: &Vec<usize>| row.iter().any(|&vertex| frame.proper.kind(vertex).is_node());
    let mut chooser =
        CornerChooser { frame, middles, upright, has_nodes: frame.order.rows.iter().map(has_nodes).collect() };
    free_corners(frame).into_iter().enumerate().map(|(node, is_free)| chooser.choose_at(node, is_free)).collect()
}

impl CornerChooser<'_, '_> {
    /// From the outside in, and each time the edges below the node before those above it.
    fn choose_at(&mut self, node: Item, is_free: [bool; 2]) -> [Vec<SideCorner>; 2] {
        let vertex = self.frame.proper.first_vertices[node];
        let mut waiting = [Vec::new(), Vec::new()];
        for side in [UPPER, LOWER] {
            self.frame.segments_at(VertexSide { vertex, side }, &mut waiting[side]);
        }
        let capacity = self.capacity(node);
        let mut corners = [Vec::new(), Vec::new()];
        for side in (0..capacity).flat_map(|_| [LOWER, UPPER]) {
            let [first, .., last] = waiting[side][..] else { continue };
            for (corner, segment) in [(LEFT, first), (RIGHT, last)] {
                if is_free[corner]
                    && corners[corner].len() < capacity
                    && let Some(taken) = self.try_take(node, VertexSide { vertex, side }, segment)
                {
                    corners[corner].push(taken);
                    waiting[side].retain(|&other| other != segment);
                }
            }
        }
        corners.map(|own| self.spread(own))
    }

    /// A diamond has just its tip, and a curve finds a better place by itself.
    fn capacity(&self, node: Item) -> usize {
        let frame = self.frame;
        if frame.is_diamond(node) || !frame.is_orthogonal {
            return 1;
        }
        let share = if frame.graph.nodes[node].is_pointed { POINTED_SIDE_SHARE } else { 1.0 };
        ((share * frame.node_size(node)[Y] / frame.spacing.corner_pitch) as usize).clamp(1, MOST_CORNERS)
    }

    fn spread(&self, mut corners: Vec<SideCorner>) -> Vec<SideCorner> {
        let turning = |side: End| corners.iter().enumerate().filter(move |(_, own)| own.side == side).map(|(at, _)| at);
        let top_down: Vec<usize> = turning(UPPER).rev().chain(turning(LOWER)).collect();
        let middle = (corners.len() as f64 - 1.0) / 2.0;
        for (place, index) in top_down.into_iter().enumerate() {
            corners[index].drop = (place as f64 - middle) * self.frame.spacing.corner_pitch;
        }
        corners
    }

    fn try_take(&mut self, node: Item, at: VertexSide, segment: usize) -> Option<SideCorner> {
        let proper = self.frame.proper;
        let anchor = proper.segments[segment].ends[at.side];
        let far_side = at.side.opposite();
        let fits = self.suits_corner(proper.segments[segment].edge?, node, at)
            && !matches!(proper.kind(anchor), VertexKind::GroupPort | VertexKind::BorderPort(_))
            && proper.ports.slot_count(anchor, far_side) == 1
            && self.middles[at.vertex][at.side] != Some(segment)
            && self.middles[anchor][far_side].is_none_or(|middle| middle == segment)
            && self.upright.try_insert(&[segment]);
        fits.then(|| {
            self.middles[anchor][far_side] = Some(segment);
            SideCorner { side: at.side, anchor, drop: 0.0 }
        })
    }

    fn suits_corner(&self, edge: usize, node: Item, at: VertexSide) -> bool {
        let frame = self.frame;
        let own = &frame.graph.edges[edge];
        if frame.aim(edge, node).is_some()
            || !frame.joins_layers(edge)
            || own.has_a_port()
            || own.end_labels != [None; 2]
        {
            return false;
        }
        if frame.is_backward(edge) {
            return frame.is_diamond(node) || self.passes_nodes(edge);
        }
        let is_decision = frame.is_diamond(node) || (own.label.is_some() && self.forks_like_a_decision(node, at));
        let edge_count = frame.proper.vertices[at.vertex].segments[at.side].len();
        let keeps_to_trunk = own.trunk_kinds.iter().any(Option::is_some) && edge_count > MOST_EDGES_BESIDE_A_CORNER;
        (is_decision && at.side == LOWER) || (!keeps_to_trunk && self.passes_nodes(edge))
    }

    /// Whether a main path goes on from a narrow node, with just one other branch.
    fn forks_like_a_decision(&self, node: Item, at: VertexSide) -> bool {
        self.frame.is_orthogonal
            && self.middles[at.vertex][at.side].is_some()
            && self.frame.proper.vertices[at.vertex].segments[at.side].len() == 2
            && self.frame.node_size(node)[X] <= self.frame.spacing.widest_node_with_a_side_branch
    }

    fn passes_nodes(&self, edge: usize) -> bool {
        let proper = self.frame.proper;
        let [_, dummies @ .., _] = &proper.paths[edge].vertices[..] else { return false };
        dummies.iter().any(|&dummy| self.has_nodes[proper.vertices[dummy].row])
    }
}

/// For each node, whether it lies in one row, with no port, label, loop, level edge or stub in the way of each side corner.
fn free_corners(frame: &DownwardFrame) -> Vec<[bool; 2]> {
    let proper = frame.proper;
    let own_corners = |node: Item| {
        let [first, last] = proper.layering.reserved[node];
        let is_free = first == last && frame.has_free_flanks(node);
        [is_free, is_free && frame.loops[node].is_empty()]
    };
    let mut is_free: Vec<[bool; 2]> = (0..frame.graph.nodes.len()).map(own_corners).collect();
    let mut take = |vertex: usize, corner: End| {
        if let VertexKind::Node(node) = proper.kind(vertex) {
            is_free[node][corner] = false;
        }
    };
    for (path, &is_level) in proper.paths.iter().zip(&frame.is_level) {
        if let Some(stub) = path.stub {
            take(stub.vertex, RIGHT);
        }
        if let (true, &[first, .., last]) = (is_level, &path.vertices[..]) {
            let towards_last = End::hi_if(frame.order.positions[first] < frame.order.positions[last]);
            take(first, towards_last);
            take(last, towards_last.opposite());
        }
    }
    is_free
}
