//! Reads boxes, routes and label slots off the coordinates and the tracks.

use std::collections::BTreeMap;

use super::along::CoordinatesAlong;
use super::channels::RowChannels;
use super::edge_ends::EdgeEnds;
use super::frame::DownwardFrame;
use crate::engine::route::assignment::Jog;
use crate::engine::stages::Routed;
use crate::engine::stages::proper_graph::{EdgePath, ItemSide, LOWER, UPPER};
use crate::graph::Item;
use crate::graph::geometry::{AXES, Area, End, Point, Size, X, Y, distance, simplified};
use crate::graph::port::{Place, PortId, PortSite};

/// The share of a channel for which a route that will be a curve goes straight on at each end, to turn in an S.
const CURVE_STUB_SHARE: f64 = 0.35;
/// In pixels.
const HAIR: f64 = 0.005;
/// In pixels. It fits between two tracks.
const TURNING_SQUARE: f64 = 4.0;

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
            end_label_slots: (0..graph.edges.len())
                .flat_map(|edge| [(edge, 0), (edge, 1)])
                .filter_map(|(edge, end)| Some(((edge, end), self.end_label_slot(edge, end)?)))
                .collect(),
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
        if let Some(dummy) = self.frame.inline_label_dummy(edge) {
            let middle = [self.vertex_xs[dummy], self.along.row_middles[self.frame.proper.vertices[dummy].row]];
            let size = self.frame.label_size(edge);
            return Some(Area::at(AXES.map(|axis| middle[axis] - size[axis] / 2.0), size));
        }

        Some(self.slot_beside(self.frame.proper.paths[edge].label_dummy?, self.frame.graph.edges[edge].label?))
    }

    fn end_label_slot(&self, edge: usize, end: usize) -> Option<Area> {
        Some(self.slot_beside(
            self.frame.proper.paths[edge].end_label_dummies[end]?,
            self.frame.graph.edges[edge].end_labels[end]?,
        ))
    }

    fn slot_beside(&self, dummy: usize, label: Size) -> Area {
        let middle = self.along.row_middles[self.frame.proper.vertices[dummy].row];
        self.frame.label_slot(label, [self.vertex_xs[dummy], middle], self.frame.label_side(dummy))
    }

    /// In the picture, of the ports that the drawing has placed. `boxes` still run downwards.
    pub fn port_sites(&self, boxes: &[Area]) -> BTreeMap<PortId, PortSite> {
        let DownwardFrame { proper, flow, .. } = self.frame;
        let mut sites = BTreeMap::new();
        for (end, x) in self.ends.all.iter().zip(&self.end_xs) {
            let Some((id, port)) = end.port.and_then(|id| Some((id, proper.ports.get(id)?))) else { continue };
            sites.insert(
                id,
                PortSite { side: flow.side_in_picture(port.side), place: Place::Pixels(x - boxes[id.item].lo[X]) },
            );
        }
        let origin = flow.layer_direction().end().opposite();
        for id in proper.paths.iter().flat_map(|path| path.ends).filter_map(ItemSide::port_id) {
            let Some((port, [_, y])) = proper.ports.get(id).zip(self.point_on_flank(id, boxes)) else { continue };
            let place = Place::Pixels((y - boxes[id.item].side(Y, origin)).abs());
            sites.insert(id, PortSite { side: flow.side_in_picture(port.side), place });
        }
        sites
    }

    /// `None` for a port on the top or the bottom.
    fn point_on_flank(&self, id: PortId, boxes: &[Area]) -> Option<Point> {
        let port = self.frame.proper.ports.get(id).filter(|port| port.side.axis() == X)?;
        let from = if self.frame.graph.is_node(id.item) { UPPER } else { port.border };
        let area = boxes[id.item];
        Some([area.side(X, port.side.end()), area.side(Y, from) - from.sign() * port.offset?])
    }

    fn route(&self, edge: usize, boxes: &[Area]) -> Vec<Point> {
        let path = &self.frame.proper.paths[edge];
        if path.vertices.is_empty() {
            return Vec::new();
        }
        if self.frame.is_level[edge] {
            return self.level_route(edge, boxes);
        }
        let bends = self.bends(path);
        // A path without segments is nothing but its stub.
        let x = |next: Option<&Point>| next.map_or_else(|| self.end_xs[self.ends.of_stub[edge]], |next| next[X]);
        let start = self.end_piece(path.ends[0], path.segments.first(), x(bends.first()), boxes);
        let end = self.end_piece(path.ends[1], path.segments.last(), x(bends.last()), boxes);
        let points = || start.iter().chain(&bends).chain(end.iter().rev()).copied();
        let mut route = simplified(points());
        if route.len() < 2 {
            route = turned_at_tip(points().collect());
        }
        if path.is_reversed {
            route.reverse();
        }
        route
    }

    /// From an item's border to the upright line at `x`, on which `segment` goes on.
    fn end_piece(
        &self,
        end @ ItemSide { item, side, .. }: ItemSide,
        segment: Option<&usize>,
        x: f64,
        boxes: &[Area],
    ) -> Vec<Point> {
        if let Some(port) = end.port_id().and_then(|id| self.point_on_flank(id, boxes)) {
            return vec![port, [x, port[Y]]];
        }
        let area = boxes[item];
        let edge_end = segment
            .and_then(|&segment| self.ends.of_segment[segment])
            .map(|ends| &self.ends.all[ends[side.opposite()]]);
        match edge_end.filter(|own| own.is_at_corner() && end.port.is_none()) {
            None => vec![[x, area.side(Y, end.border())]],
            Some(end) => {
                let y = self.along.row_middles[self.frame.proper.vertices[end.vertex].row] + end.drop;
                vec![[area.side(X, End::hi_if(x > area.centre(X))), y], [x, y]]
            }
        }
    }

    fn level_route(&self, edge: usize, boxes: &[Area]) -> Vec<Point> {
        let path = &self.frame.proper.paths[edge];
        if let [Some(from), Some(to)] = path.ends.map(|end| self.point_on_flank(end.port_id()?, boxes)) {
            let x = self.vertex_xs[self.frame.lanes.of_level_edges[&edge]];
            // Sizes that are not round can put two ports that are in line a hair apart.
            let y = if (to[Y] - from[Y]).abs() < HAIR { from[Y] } else { to[Y] };
            return simplified([from, [x, from[Y]], [x, y], [to[X], y]]);
        }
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
        let upper = &proper.vertices[proper.segments[segment].ends[UPPER]];
        let [upper_x, lower_x] = self.ends.of_segment[segment].expect("it is not level").map(|end| self.end_xs[end]);
        let y = |track: usize| self.track_y(upper.row, track);
        if !self.frame.is_orthogonal {
            let [top, bottom] = self.along.channels[upper.row];
            let stub = if self.frame.is_curved { CURVE_STUB_SHARE * (bottom - top) } else { 0.0 };
            points.extend([[upper_x, top + stub], [lower_x, bottom - stub]]);
        } else if let Some((apex, [first_leg, _])) = proper.turn(segment) {
            points.push([if apex == LOWER { upper_x } else { lower_x }, y(self.channels.jogs[first_leg].track)]);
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

/// A loop from a port to itself goes out and back on one line. This gives it a small square to turn in.
fn turned_at_tip(mut points: Vec<Point>) -> Vec<Point> {
    points.dedup();
    let mut route = simplified(points[..=points.len() / 2].iter().copied());
    let way_back = route.clone().into_iter().rev().skip(1);
    let [.., before, tip] = route[..] else { return vec![route[0]; 2] };
    let [x, y] = AXES.map(|axis| TURNING_SQUARE * (tip[axis] - before[axis]) / distance(before, tip));
    route.extend([[y, -x], [y - x, -x - y], [-x, -y]].map(|[dx, dy]| [tip[X] + dx, tip[Y] + dy]));
    route.extend(way_back);
    route
}
