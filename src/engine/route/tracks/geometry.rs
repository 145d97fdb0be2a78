//! Reads boxes, routes and label slots off the coordinates and the tracks.

use super::along::CoordinatesAlong;
use super::assignment::Jog;
use super::channels::RowChannels;
use super::edge_ends::EdgeEnds;
use super::frame::DownwardFrame;
use crate::engine::stages::Routed;
use crate::engine::stages::proper_graph::{EdgePath, ItemSide, LOWER, UPPER, VertexKind};
use crate::graph::Item;
use crate::graph::geometry::{Area, End, Point, X, Y, simplified};

/// The share of a channel for which a route that will be a curve goes straight on at each end, to turn in an S.
const CURVE_STUB_SHARE: f64 = 0.35;

pub struct LayerGeometry<'a> {
    pub frame: &'a DownwardFrame<'a>,
    pub ends: EdgeEnds,
    pub vertex_xs: Vec<f64>,
    pub end_xs: Vec<f64>,
    pub channels: RowChannels,
    pub along: &'a CoordinatesAlong,
}

impl LayerGeometry<'_> {
    /// Still downwards, and without loops.
    pub fn routed(&self) -> Routed {
        let graph = self.frame.graph;
        let boxes: Vec<Area> = (0..graph.item_count()).map(|item| self.item_box(item)).collect();
        Routed {
            routes: (0..graph.edges.len()).map(|edge| self.route(edge, &boxes)).collect(),
            label_slots: (0..graph.edges.len()).map(|edge| self.label_slot(edge)).collect(),
            is_overcrowded: self.frame.is_orthogonal && (self.ends.is_overcrowded || self.channels.is_overcrowded),
            ..Routed::without_routes(graph, boxes)
        }
    }

    fn item_box(&self, item: Item) -> Area {
        let DownwardFrame { proper, graph, .. } = self.frame;
        let half_width = if graph.is_node(item) { self.frame.node_size(item)[X] / 2.0 } else { 0.0 };
        let [left, right] =
            proper.bounds(item, proper.layering.drawn[item][UPPER]).map(|vertex| self.vertex_xs[vertex]);
        let [top, bottom] = self.along.borders[item];
        Area { lo: [left - half_width, top], hi: [right + half_width, bottom] }
    }

    fn label_slot(&self, edge: usize) -> Option<Area> {
        let dummy = self.frame.proper.paths[edge].label_dummy?;
        let row = self.frame.proper.vertices[dummy].row;
        Some(self.frame.label_slot(
            edge,
            [self.vertex_xs[dummy], self.along.row_middles[row]],
            self.frame.label_side(dummy),
        ))
    }

    fn route(&self, edge: usize, boxes: &[Area]) -> Vec<Point> {
        let path = &self.frame.proper.paths[edge];
        if path.vertices.is_empty() {
            return Vec::new();
        }
        if self.frame.is_level[edge] {
            return self.level_route(path, boxes);
        }
        let bends = self.bends(path);
        // A path without segments is nothing but its stub.
        let x = |next: Option<&Point>| next.map_or_else(|| self.end_xs[self.ends.of_stub[edge]], |next| next[X]);
        let start = self.end_piece(path.ends[0], path.segments.first(), x(bends.first()), boxes);
        let end = self.end_piece(path.ends[1], path.segments.last(), x(bends.last()), boxes);
        let mut route = simplified(start.into_iter().chain(bends).chain(end.into_iter().rev()));
        if path.is_reversed {
            route.reverse();
        }
        route
    }

    /// From an item's border to the upright line at `x`, on which `segment` goes on.
    fn end_piece(
        &self,
        ItemSide { item, side }: ItemSide,
        segment: Option<&usize>,
        x: f64,
        boxes: &[Area],
    ) -> Vec<Point> {
        let area = boxes[item];
        let edge_end = segment
            .and_then(|&segment| self.ends.of_segment[segment])
            .map(|ends| &self.ends.all[ends[side.opposite()]]);
        match edge_end.filter(|end| end.is_at_corner()) {
            None => vec![[x, area.side(Y, side)]],
            Some(end) => {
                let y = self.along.row_middles[self.frame.proper.vertices[end.vertex].row] + end.drop;
                vec![[area.side(X, End::hi_if(x > area.centre(X))), y], [x, y]]
            }
        }
    }

    fn level_route(&self, path: &EdgePath, boxes: &[Area]) -> Vec<Point> {
        let [from, to] = path.ends.map(|end| end.item);
        let exit = End::hi_if(boxes[from].lo[X] < boxes[to].lo[X]);
        let y = self.along.row_middles[self.frame.proper.layering.drawn[from][UPPER]];
        vec![[boxes[from].side(X, exit), y], [boxes[to].side(X, exit.opposite()), y]]
    }

    /// The points in the channels, from the path's start to its end.
    fn bends(&self, path: &EdgePath) -> Vec<Point> {
        let mut points = Vec::new();
        for (&segment, &from) in path.segments.iter().zip(&path.vertices) {
            let first = points.len();
            self.add_bends(segment, &mut points);
            if from == self.frame.proper.segments[segment].ends[LOWER] {
                points[first..].reverse();
            }
        }
        points
    }

    /// Those of one segment, from the top down.
    fn add_bends(&self, segment: usize, points: &mut Vec<Point>) {
        let proper = self.frame.proper;
        let [upper, lower] = proper.segments[segment].ends.map(|vertex| &proper.vertices[vertex]);
        let [upper_x, lower_x] = self.ends.of_segment[segment].expect("it is not level").map(|end| self.end_xs[end]);
        let y = |track: usize| self.track_y(upper.row, track);
        if !self.frame.is_orthogonal {
            let [top, bottom] = self.along.channels[upper.row];
            let stub = if self.frame.is_curved { CURVE_STUB_SHARE * (bottom - top) } else { 0.0 };
            points.extend([[upper_x, top + stub], [lower_x, bottom - stub]]);
        } else if lower.kind == VertexKind::Apex {
            let first_leg = lower.segments[UPPER][0];
            points.push([upper_x, y(self.channels.jogs[first_leg].track)]);
        } else {
            let Jog { track, second } = self.channels.jogs[segment];
            points.push([upper_x, y(track)]);
            match second {
                None => points.push([lower_x, y(track)]),
                Some(second) => {
                    points.extend([[second.x, y(track)], [second.x, y(second.track)], [lower_x, y(second.track)]]);
                }
            }
        }
    }

    /// The tracks are centred between the margins of the channel below `row`, on whole pixels where those allow.
    fn track_y(&self, row: usize, track: usize) -> f64 {
        let margins = self.channels.margins[row];
        let top = self.along.channels[row][UPPER] + margins[UPPER];
        let bottom = self.along.channels[row][LOWER] - margins[LOWER];
        let pitch = self.frame.spacing.track_pitch;
        let first = ((top + bottom - pitch * (self.channels.track_counts[row] as f64 - 1.0)) / 2.0).floor();
        first.max(top) + pitch * track as f64
    }
}
