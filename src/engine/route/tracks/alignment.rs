//! Which segments should be upright, which one meets the middle of each side, and which take side corners.
//!
//! Two segments that cross cannot both be upright. Rigid ones have the first claim, then long edges, main paths,
//! side corners and stems.

use super::branching::{Branching, Family};
use super::frame::DownwardFrame;
use crate::engine::stages::order::PlanarSegments;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER, VertexKind, VertexSide};
use crate::graph::Item;
use crate::graph::geometry::End;

/// At a side with more, the outermost edges look better in the trunk that they may share.
const MOST_EDGES_BESIDE_A_CORNER: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stiffness {
    Loose,
    /// From a node to the first dummy of its only forward edge on that side. The edge then bends at its other end.
    Stem,
    MainPath,
    /// Its ends share one coordinate.
    Block,
}

/// An edge that runs level from the middle of a node's left or right side, and turns straight towards its next vertex.
/// A diamond's branches do so, and edges that pass other nodes.
#[derive(Clone, Copy)]
pub struct SideCorner {
    /// Whether it turns up or down.
    pub side: End,
    /// That next vertex.
    pub anchor: usize,
}

pub struct Alignment {
    /// For each segment.
    pub stiffness: Vec<Stiffness>,
    /// For each node, its left and its right one.
    pub corners: Vec<[Option<SideCorner>; 2]>,
    pub families: Vec<Family>,
    /// For each side of each vertex, the segment that should meet its middle.
    middles: Vec<[Option<usize>; 2]>,
}

struct Aligner<'a> {
    frame: &'a DownwardFrame<'a>,
    upright: PlanarSegments<'a>,
    /// For each row.
    has_nodes: Vec<bool>,
    alignment: Alignment,
}

impl Alignment {
    pub fn new(frame: &DownwardFrame) -> Self {
        let Branching { families, main_edges } = Branching::new(frame);
        let alignment = Self {
            stiffness: vec![Stiffness::Loose; frame.proper.segments.len()],
            corners: vec![[None; 2]; frame.graph.nodes.len()],
            families,
            middles: vec![[None; 2]; frame.proper.vertices.len()],
        };
        let has_nodes = |row: &Vec<usize>| row.iter().any(|&vertex| frame.proper.kind(vertex).is_node());
        let mut aligner = Aligner {
            frame,
            has_nodes: frame.order.rows.iter().map(has_nodes).collect(),
            upright: PlanarSegments::new(frame.proper, frame.order),
            alignment,
        };
        aligner.align_blocks();
        main_edges.into_iter().for_each(|edge| aligner.extend_main_path(edge));
        let lone_segments = lone_forward_segments(frame);
        for &(at, segment) in &lone_segments {
            aligner.alignment.middles[at.vertex][at.side].get_or_insert(segment);
        }
        if frame.may_bend() {
            aligner.take_side_corners();
        }
        lone_segments.into_iter().for_each(|(at, segment)| aligner.add_stem(at, segment));
        aligner.alignment
    }

    pub fn middle(&self, at: VertexSide) -> Option<usize> {
        self.middles[at.vertex][at.side]
    }
}

impl Aligner<'_> {
    fn align_blocks(&mut self) {
        let proper = self.frame.proper;
        let segments = proper.segments.iter().enumerate();
        let rigid = segments.clone().filter(|(_, segment)| segment.is_rigid());
        let inner = segments.filter(|(_, segment)| segment.ends.iter().all(|&end| proper.kind(end).is_inner()));
        for (number, _) in rigid.chain(inner) {
            self.try_stiffen(&[number], Stiffness::Block);
        }
    }

    fn try_stiffen(&mut self, segments: &[usize], stiffness: Stiffness) -> bool {
        let fits = self.upright.try_insert(segments);
        if fits {
            for &segment in segments {
                self.alignment.stiffness[segment] = self.alignment.stiffness[segment].max(stiffness);
            }
        }
        fits
    }

    /// One main path at most passes each side of a vertex.
    fn extend_main_path(&mut self, edge: usize) {
        let path = &self.frame.proper.paths[edge];
        let last = path.segments.len() - 1;
        let [upper, lower] = [path.vertices[0], path.vertices[last + 1]];
        let is_free = self.alignment.middles[upper][LOWER].is_none() && self.alignment.middles[lower][UPPER].is_none();
        if is_free && self.try_stiffen(&path.segments, Stiffness::MainPath) {
            self.alignment.middles[upper][LOWER] = Some(path.segments[0]);
            self.alignment.middles[lower][UPPER] = Some(path.segments[last]);
        }
    }

    fn add_stem(&mut self, at: VertexSide, segment: usize) {
        let proper = self.frame.proper;
        if proper.kind(proper.segments[segment].ends[at.side]).is_inner() {
            self.try_stiffen(&[segment], Stiffness::Stem);
        }
    }

    /// The outermost edges below a node have the first claim, then those that go back up from it.
    fn take_side_corners(&mut self) {
        let frame = self.frame;
        let mut segments = Vec::new();
        for (node, mut is_free) in free_corners(frame).into_iter().enumerate().filter(|(_, own)| own.contains(&true)) {
            for side in [LOWER, UPPER] {
                let at = VertexSide { vertex: frame.proper.first_vertices[node], side };
                frame.segments_at(at, &mut segments);
                let [first, .., last] = segments[..] else { continue };
                for (corner, segment) in [(LEFT, first), (RIGHT, last)] {
                    is_free[corner] = is_free[corner] && !self.try_take_corner(node, corner, at, segment);
                }
            }
        }
    }

    fn suits_corner(&self, edge: usize, node: Item, at: VertexSide) -> bool {
        let frame = self.frame;
        let side = at.side;
        let edge_count = frame.proper.vertices[at.vertex].segments[side].len();
        if frame.aim(edge, node).is_some() || !frame.joins_layers(edge) {
            return false;
        }
        if frame.is_diamond(node) && (frame.is_backward(edge) || side == LOWER) {
            return true;
        }
        let passes_nodes = |&dummy: &usize| self.has_nodes[frame.proper.vertices[dummy].row];
        let [_, dummies @ .., _] = &frame.proper.paths[edge].vertices[..] else { return false };
        let has_trunk =
            frame.graph.edges[edge].trunk_kinds.iter().any(Option::is_some) && edge_count > MOST_EDGES_BESIDE_A_CORNER;
        (frame.is_backward(edge) || !has_trunk) && dummies.iter().any(passes_nodes)
    }

    fn try_take_corner(&mut self, node: Item, corner: End, at: VertexSide, segment: usize) -> bool {
        let proper = self.frame.proper;
        let anchor = proper.segments[segment].ends[at.side];
        let far = VertexSide { vertex: anchor, side: at.side.opposite() };
        let fits = proper.segments[segment].edge.is_some_and(|edge| self.suits_corner(edge, node, at))
            && proper.kind(anchor) != VertexKind::GroupPort
            && self.alignment.middle(at) != Some(segment)
            && self.alignment.middle(far).is_none_or(|middle| middle == segment)
            && self.upright.try_insert(&[segment]);
        if fits {
            self.alignment.middles[anchor][far.side] = Some(segment);
            self.alignment.corners[node][corner] = Some(SideCorner { side: at.side, anchor });
        }
        fits
    }
}

/// The sides of nodes that have just one forward edge, each with its segment.
fn lone_forward_segments(frame: &DownwardFrame) -> Vec<(VertexSide, usize)> {
    let proper = frame.proper;
    let is_forward = |&segment: &usize| proper.segments[segment].edge.is_some_and(|edge| frame.is_forward(edge));
    let lone_segment = |node: Item, side: End| {
        let vertex = proper.bounds(node, proper.layering.reserved[node][side])[LEFT];
        let mut forward = proper.edge_segments(vertex, side).filter(is_forward);
        let first = forward.next()?;
        forward.next().is_none().then_some((VertexSide { vertex, side }, first))
    };
    (0..frame.graph.nodes.len())
        .flat_map(|node| [UPPER, LOWER].map(|side| lone_segment(node, side)))
        .flatten()
        .collect()
}

/// For each node, whether it lies in one row, with no loop, level edge or stub in the way of each side corner.
fn free_corners(frame: &DownwardFrame) -> Vec<[bool; 2]> {
    let proper = frame.proper;
    let own_corners = |node: Item| {
        let [first, last] = proper.layering.reserved[node];
        [first == last, first == last && frame.loops[node].is_empty()]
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
