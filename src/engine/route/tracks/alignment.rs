//! Which segments should be upright, which one meets the middle of each side, and which take side corners.
//!
//! Two segments that cross cannot both be upright. Rigid ones have the first claim, then long edges, main paths,
//! side corners and stems.

use super::branching::{Branching, Family};
use super::corners::{self, SideCorner};
use super::frame::DownwardFrame;
use crate::engine::stages::layered_ports::BorderZone;
use crate::engine::stages::order::PlanarSegments;
use crate::engine::stages::proper_graph::{LEFT, LOWER, UPPER, VertexSide};
use crate::graph::Item;
use crate::graph::geometry::End;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stiffness {
    Loose,
    /// From a node to the first dummy of its only forward edge on that side. The edge then bends at its other end.
    Stem,
    MainPath,
    /// Its ends share one coordinate.
    Block,
}

pub struct Alignment {
    /// For each segment.
    pub stiffness: Vec<Stiffness>,
    /// For each node, its left and its right ones, the outermost first.
    pub corners: Vec<[Vec<SideCorner>; 2]>,
    pub families: Vec<Family>,
    /// For each side of each vertex, the segment that should meet its middle.
    middles: Vec<[Option<usize>; 2]>,
}

struct Aligner<'a> {
    frame: &'a DownwardFrame<'a>,
    upright: PlanarSegments<'a>,
    alignment: Alignment,
}

impl Alignment {
    pub fn new(frame: &DownwardFrame) -> Self {
        let Branching { families, main_edges } = Branching::new(frame);
        let alignment = Self {
            stiffness: vec![Stiffness::Loose; frame.proper.segments.len()],
            corners: vec![Default::default(); frame.graph.nodes.len()],
            families,
            middles: vec![[None; 2]; frame.proper.vertices.len()],
        };
        let mut aligner = Aligner { frame, upright: PlanarSegments::new(frame.proper, frame.order), alignment };
        aligner.align_blocks();
        main_edges.into_iter().for_each(|edge| aligner.extend_main_path(edge));
        let lone_segments = lone_forward_segments(frame);
        for &(at, segment) in &lone_segments {
            aligner.alignment.middles[at.vertex][at.side].get_or_insert(segment);
        }
        if frame.may_bend() && frame.constraints_across().next().is_none() {
            aligner.alignment.corners = corners::choose(frame, &mut aligner.alignment.middles, &mut aligner.upright);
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
        let rigid = proper.segments.iter().enumerate().filter(|(_, segment)| segment.is_rigid());
        for (number, _) in rigid {
            self.try_stiffen(&[number], Stiffness::Block);
        }
        // Constraints come first, and might need a long edge to bend.
        let stiffness =
            if self.frame.constraints_across().next().is_some() { Stiffness::MainPath } else { Stiffness::Block };
        let mut inner: Vec<usize> =
            (0..proper.segments.len()).filter(|&segment| self.may_be_a_block(segment)).collect();
        inner
            .sort_by_key(|&segment| proper.segments[segment].ends.iter().any(|&end| proper.border_port(end).is_some()));
        // A trunk goes straight on into one of its branches only.
        let mut is_continued = vec![[false; 2]; proper.vertices.len()];
        for segment in inner {
            let [upper, lower] = proper.segments[segment].ends;
            if !is_continued[upper][LOWER] && !is_continued[lower][UPPER] && self.try_stiffen(&[segment], stiffness) {
                is_continued[upper][LOWER] = true;
                is_continued[lower][UPPER] = true;
            }
        }
    }

    /// Not at a port of a group whose wire meets it elsewhere than at its own coordinate.
    fn may_be_a_block(&self, segment: usize) -> bool {
        let proper = self.frame.proper;
        proper.segments[segment].ends.iter().all(|&end| {
            proper.kind(end).is_inner() && proper.border_port(end).is_none_or(|port| port.zone == BorderZone::Middle)
        })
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
