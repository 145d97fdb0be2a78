//! Where edges meet the upper and the lower side of each row. Along a side they come in the order of their far
//! ends, so they cross exactly as the order says.

use std::collections::HashSet;
use std::ops::Range;

use super::frame::DownwardFrame;
use crate::engine::route::crowding::is_crowded;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER, VertexKind, VertexSide};
use crate::graph::Item;
use crate::graph::geometry::{End, X};

/// The share of a node's width by which an edge end may slide from its middle.
const SLIDING_SHARE: f64 = 0.4;
/// A tight pitch is a multiple of this part of a pixel.
const STEPS_PER_PIXEL: f64 = 4.0;

/// A point on a side of a vertex, where one edge ends, or a trunk of several.
pub struct VertexEdgeEnd {
    pub vertex: usize,
    side: End,
    /// From the vertex's coordinate.
    pub offset: f64,
    /// It may not slide: it serves a trunk, or keeps clear of a title.
    pub is_fixed: bool,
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

/// An edge at one side of a vertex.
struct IncidentEdge {
    edge: usize,
    /// `None` for its stub.
    segment: Option<usize>,
}

/// Finds the edges at one side of a vertex.
struct Incidences<'a> {
    frame: &'a DownwardFrame<'a>,
    /// Sorted, each with its edge.
    stubs: Vec<(VertexSide, usize)>,
    found: Vec<IncidentEdge>,
}

impl<'a> Incidences<'a> {
    fn new(frame: &'a DownwardFrame<'a>) -> Self {
        let paths = frame.proper.paths.iter().enumerate();
        let mut stubs: Vec<_> = paths.filter_map(|(edge, path)| Some((path.stub?, edge))).collect();
        stubs.sort_unstable();
        Self { frame, stubs, found: Vec::new() }
    }

    /// From left to right: segments in the order of their far ends, then stubs.
    fn at(&mut self, at: VertexSide) -> &[IncidentEdge] {
        let DownwardFrame { proper, order, is_level, .. } = self.frame;
        self.found.clear();
        for &segment in &proper.vertices[at.vertex].segments[at.side] {
            if let Some(edge) = proper.segments[segment].edge.filter(|&edge| !is_level[edge]) {
                self.found.push(IncidentEdge { edge, segment: Some(segment) });
            }
        }
        let far_position = |segment: usize| order.positions[proper.segments[segment].ends[at.side]];
        self.found.sort_by_key(|incident| incident.segment.map(far_position));
        let first_stub = self.stubs.partition_point(|&(other, _)| other < at);
        let stubs = self.stubs[first_stub..].iter().take_while(|&&(other, _)| other == at);
        self.found.extend(stubs.map(|&(_, edge)| IncidentEdge { edge, segment: None }));
        &self.found
    }
}

impl EdgeEnds {
    pub fn new(frame: &DownwardFrame) -> Self {
        let mut ends = Self {
            of_segment: vec![None; frame.proper.segments.len()],
            of_stub: vec![0; frame.graph.edges.len()],
            ..Self::default()
        };
        let degrees = frame.graph.degrees();
        let mut incidences = Incidences::new(frame);
        for row in &frame.order.rows {
            let mut sides = [0..0, 0..0];
            for side in [UPPER, LOWER] {
                let first = ends.all.len();
                for at in row.iter().map(|&vertex| VertexSide { vertex, side }) {
                    ends.add_side(frame, at, incidences.at(at), &degrees);
                }
                sides[side] = first..ends.all.len();
            }
            ends.of_row.push(sides);
        }
        ends
    }

    fn add_side(&mut self, frame: &DownwardFrame, at: VertexSide, edges: &[IncidentEdge], degrees: &[usize]) {
        if edges.is_empty() {
            return;
        }
        let VertexKind::Node(node) = frame.proper.kind(at.vertex) else { return self.add_end(at, edges, 0.0) };
        let size = frame.node_size(node);
        let is_tight = edges.len() as f64 * frame.spacing.least_unshared_end_pitch > size[X];
        let shares_trunks = is_tight && is_crowded(degrees[node], size);
        let bundles = if shares_trunks { trunks(frame, node, edges) } else { edges.chunks(1).collect() };
        let count = bundles.len() as f64;
        let pitch = pitch(frame, count, size[X]);
        self.is_overcrowded |= bundles.len() > 1 && pitch < frame.spacing.least_line_gap;
        for (index, bundle) in bundles.iter().enumerate() {
            self.add_end(at, bundle, (index as f64 - (count - 1.0) / 2.0) * pitch);
        }
    }

    fn add_end(&mut self, VertexSide { vertex, side }: VertexSide, edges: &[IncidentEdge], offset: f64) {
        let number = self.all.len();
        for incident in edges {
            match incident.segment {
                Some(segment) => self.of_segment[segment].get_or_insert_default()[side.opposite()] = number,
                None => self.of_stub[incident.edge] = number,
            }
        }
        self.all.push(VertexEdgeEnd { vertex, side, offset, is_fixed: edges.len() > 1 });
    }

    /// For each edge end. They slide along their nodes where that makes an orthogonal edge straight.
    pub fn coordinates(&self, frame: &DownwardFrame, vertex_xs: &[f64]) -> Vec<f64> {
        let mut xs: Vec<f64> = self.all.iter().map(|end| vertex_xs[end.vertex] + end.offset).collect();
        if !frame.is_orthogonal {
            return xs;
        }
        let segments = self.of_segment.iter().flatten();
        // There and back, since an end that has moved may have made room for its neighbour.
        for &[upper, lower] in segments.clone().chain(segments.rev()) {
            let [above, below] = [upper, lower].map(|end| self.sliding_range(frame, end, vertex_xs, &xs));
            let least = above[LEFT].max(below[LEFT]);
            let most = above[RIGHT].min(below[RIGHT]);
            if least <= most && xs[upper] != xs[lower] {
                let x = ((xs[upper] + xs[lower]) / 2.0).round().clamp(least, most);
                xs[upper] = x;
                xs[lower] = x;
            }
        }
        xs
    }

    /// How far an end can go to the left and the right, while all others stay.
    fn sliding_range(&self, frame: &DownwardFrame, number: usize, vertex_xs: &[f64], xs: &[f64]) -> [f64; 2] {
        let end = &self.all[number];
        let vertex = &frame.proper.vertices[end.vertex];
        let node = match vertex.kind {
            VertexKind::Node(node) if !end.is_fixed => node,
            _ => return [xs[number]; 2],
        };
        let from_middle = if frame.graph.nodes[node].is_pointed {
            0.0
        } else {
            frame.node_size(node)[X] * SLIDING_SHARE - frame.spacing.sliding_end_margin
        };
        let neighbour = |other: usize| self.of_row[vertex.row][end.side].contains(&other).then(|| xs[other]);
        let after_left = neighbour(number.wrapping_sub(1)).map_or(f64::MIN, |x| x + frame.spacing.sliding_end_pitch);
        let before_right = neighbour(number + 1).map_or(f64::MAX, |x| x - frame.spacing.sliding_end_pitch);
        let least = after_left.max(vertex_xs[end.vertex] - from_middle);
        let most = before_right.min(vertex_xs[end.vertex] + from_middle);
        [least.ceil().min(xs[number]), most.floor().max(xs[number])]
    }
}

/// Between `count` ends on a side of this `width`. An even pitch keeps them on whole pixels.
fn pitch(frame: &DownwardFrame, count: f64, width: f64) -> f64 {
    let roomy = (width / (count + 1.0)).min(frame.spacing.widest_end_pitch);
    if roomy >= frame.spacing.least_roomy_end_pitch {
        (roomy / 2.0).floor() * 2.0
    } else {
        (width / count * STEPS_PER_PIXEL).floor() / STEPS_PER_PIXEL
    }
}

/// Runs of edges that all leave the node or all arrive, and of which no two are parallel. Only edges from one layer to
/// another share a trunk.
fn trunks<'a>(frame: &DownwardFrame, node: Item, edges: &'a [IncidentEdge]) -> Vec<&'a [IncidentEdge]> {
    let leaves_node = |incident: &IncidentEdge| {
        let [from, to] = frame.proper.paths[incident.edge].ends;
        (from.side != to.side).then(|| frame.graph.edges[incident.edge].source == node)
    };
    let mut trunks = Vec::new();
    let mut start = 0;
    let mut joined = HashSet::new();
    for (index, incident) in edges.iter().enumerate() {
        let items = frame.graph.edges[incident.edge].ends();
        let runs_alike = leaves_node(incident).is_some() && leaves_node(incident) == leaves_node(&edges[start]);
        if index > start && (!runs_alike || joined.contains(&items)) {
            trunks.push(&edges[start..index]);
            start = index;
            joined = HashSet::new();
        }
        joined.insert(items);
    }
    trunks.push(&edges[start..]);
    trunks
}
