//! From an order to pixels: boxes, routes, loops and labels, turned into the flow.
//!
//! Straight routes cross as often as the order says. Orthogonal ones do too, except where they share a trunk.

mod across;
mod along;
mod assignment;
mod edge_ends;
mod scene;

use std::time::Duration;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Kind, LOWER, Path, ProperGraph, UPPER};
use crate::engine::stages::{PlacedLayers, Routed};
use crate::graph::geometry::{Area, Point, X, Y, simplified};
use crate::graph::options::Options;
use crate::graph::spacing::LABEL_GAP;
use crate::solver::budget::Budget;
use across::Columns;
use along::{Rows, TRACK_PITCH};
use assignment::{Jog, Thread};
use edge_ends::{BARE_PITCH, Terminals};
use scene::{ARROW_ROOM, LOOP_DEPTH, Scene};

/// Before the first track and after the last.
const TRACK_MARGIN: f64 = 14.0;
/// Beside a row that holds no node.
const THIN_CHANNEL: f64 = 10.0;
/// A straight segment goes down by at least a pixel for so many sideways, unless its channel would get too high.
const FLATTEST: f64 = 5.0;
const HIGHEST_SLANT: f64 = 160.0;

struct Painter<'a> {
    scene: &'a Scene<'a>,
    terminals: Terminals,
    /// For each vertex.
    columns: Vec<f64>,
    /// For each terminal.
    places: Vec<f64>,
    /// For each segment.
    jogs: Vec<Jog>,
    /// For each row, those below it.
    track_counts: Vec<usize>,
    overcrowded: bool,
}

/// About the longest that [`route`] takes.
pub fn time_needed(proper: &ProperGraph) -> Duration {
    let parts = (proper.graph.item_count() + proper.graph.edges.len()) as u64;
    Duration::from_micros(500 + 20 * parts + parts * parts / 40 + 4 * proper.vertices.len() as u64)
}

/// For each vertex, roughly where [`route`] would put it along its row.
pub fn coordinates_across(proper: &ProperGraph, order: &Order, options: &Options) -> Vec<f64> {
    let scene = Scene::new(proper, order, options);
    Columns::new(&scene, &mut Terminals::new(&scene)).places()
}

pub fn route(placed: &PlacedLayers, options: &Options, budget: &Budget) -> Routed {
    let proper = &*placed.proper;
    let scene = &Scene::new(proper, &placed.order, options);
    let mut terminals = Terminals::new(scene);
    let mut columns = Columns::new(scene, &mut terminals);
    columns.straighten(scene, &budget.share(0.6));
    let columns = columns.places();
    let (places, jogs) = (terminals.places(scene, &columns), vec![Jog::default(); proper.segments.len()]);
    let overcrowded = terminals.overcrowded;
    let mut painter = Painter { scene, terminals, columns, places, jogs, track_counts: Vec::new(), overcrowded };
    let channel_heights: Vec<f64> = (0..placed.order.rows.len()).map(|row| painter.fill_channel(row)).collect();
    painter.paint(&Rows::new(scene, &channel_heights))
}

impl Painter<'_> {
    /// Gives the segments below a row their tracks, and returns the height that they need.
    fn fill_channel(&mut self, row: usize) -> f64 {
        let (scene, proper) = (self.scene, self.scene.proper);
        let (mut segments, mut threads) = (Vec::new(), Vec::new());
        for segment in scene.order.rows[row].iter().flat_map(|&vertex| proper.threads(vertex, LOWER)) {
            let (Some(mut terminals), Some(edge)) = (self.terminals.of_segment[segment], proper.segments[segment].edge)
            else {
                continue;
            };
            let (apex, mut hairpin) = (&proper.vertices[proper.segments[segment].ends[LOWER]], None);
            if apex.kind == Kind::Apex && scene.is_orthogonal {
                let Some(other_leg) =
                    self.terminals.of_segment[apex.segments[UPPER][1]].filter(|_| apex.segments[UPPER][0] == segment)
                else {
                    continue;
                };
                let label = scene.graph.edges[edge].label.filter(|_| proper.paths[edge].label_at.is_none());
                terminals[LOWER] = other_leg[UPPER];
                hairpin = Some(label.map_or(0, |_| (scene.label(edge)[Y] / TRACK_PITCH).ceil() as usize + 1));
            }
            segments.push(segment);
            threads.push(Thread { terminals, places: terminals.map(|terminal| self.places[terminal]), hairpin });
        }
        let has_nodes = |row: usize| {
            let mut vertices = scene.order.rows.get(row).into_iter().flatten();
            vertices.any(|&vertex| matches!(proper.vertices[vertex].kind, Kind::Node(_)))
        };
        let least = if has_nodes(row) && has_nodes(row + 1) {
            scene.spacing.max(ARROW_ROOM)
        } else {
            THIN_CHANNEL.max(scene.spacing / 2.0)
        };
        if !scene.is_orthogonal {
            let widest = threads.iter().map(|thread| (thread.places[0] - thread.places[1]).abs()).fold(0.0, f64::max);
            return (least * 1.5).max((widest / FLATTEST).min(HIGHEST_SLANT)).ceil();
        }
        let tracks = assignment::assign(&threads);
        segments.into_iter().zip(tracks.jogs).for_each(|(segment, jog)| self.jogs[segment] = jog);
        self.overcrowded |= tracks.overcrowded;
        self.track_counts.push(tracks.count);
        least
            .max(if tracks.count > 0 { 2.0 * TRACK_MARGIN + (tracks.count - 1) as f64 * TRACK_PITCH } else { 0.0 })
            .ceil()
    }

    fn paint(mut self, rows: &Rows) -> Routed {
        let (scene, proper, graph) = (self.scene, self.scene.proper, self.scene.graph);
        let boxes: Vec<Area> = (0..graph.item_count())
            .map(|item| {
                let half = if graph.is_node(item) { scene.size(item)[X] / 2.0 } else { 0.0 };
                let [left, right] =
                    proper.bounds(item, proper.layering.drawn[item][0]).map(|vertex| self.columns[vertex]);
                Area { lo: [left - half, rows.borders[item][UPPER]], hi: [right + half, rows.borders[item][LOWER]] }
            })
            .collect();
        let mut routes: Vec<Vec<Point>> =
            proper.paths.iter().enumerate().map(|(edge, path)| self.route(edge, path, &boxes, rows)).collect();
        let beside =
            |edge: usize, x: f64, y: f64| Area::at([x + LABEL_GAP, y - scene.label(edge)[Y] / 2.0], scene.label(edge));
        let at_bend = |(edge, path): (usize, &Path)| {
            path.label_at.map(|bend| beside(edge, self.columns[bend], rows.middles[proper.vertices[bend].row]))
        };
        let mut labels: Vec<Option<Area>> = proper.paths.iter().enumerate().map(at_bend).collect();

        for (item, loops) in scene.loops.iter().enumerate() {
            let (row, count, x) = (proper.layering.drawn[item][0], loops.len() as f64, boxes[item].hi[X]);
            let height = if graph.is_node(item) { boxes[item].len(Y) } else { rows.heights[row] };
            self.overcrowded |= height < 2.0 * count * BARE_PITCH;
            let label_pitch = loops.iter().map(|&edge| scene.label(edge)[Y]).fold(height / count, f64::max);
            for (index, &edge) in loops.iter().enumerate() {
                let step = index as f64 - (count - 1.0) / 2.0;
                let [top, bottom] = [-0.25, 0.25].map(|quarter| rows.middles[row] + (step + quarter) * height / count);
                routes[edge] = vec![[x, top], [x + LOOP_DEPTH, top], [x + LOOP_DEPTH, bottom], [x, bottom]];
                routes[edge].dedup();
                labels[edge] = graph.edges[edge]
                    .label
                    .map(|_| beside(edge, x + LOOP_DEPTH, rows.middles[row] + step * label_pitch));
            }
        }

        let in_flow = |area: Area| Area::between(scene.in_flow(area.lo), scene.in_flow(area.hi));
        routes.iter_mut().flatten().for_each(|point| *point = scene.in_flow(*point));
        Routed {
            label_slots: labels.into_iter().map(|label| label.map(in_flow)).collect(),
            routes,
            is_overcrowded: self.overcrowded && scene.is_orthogonal,
            ..Routed::without_routes(graph, boxes.into_iter().map(in_flow).collect())
        }
    }

    fn route(&self, edge: usize, path: &Path, boxes: &[Area], rows: &Rows) -> Vec<Point> {
        let proper = self.scene.proper;
        if path.vertices.is_empty() {
            return Vec::new();
        }
        if self.scene.is_level[edge] {
            let [from, to] = path.tips.map(|(item, _)| boxes[item]);
            let (end, y) = (usize::from(from.lo[X] < to.lo[X]), rows.middles[proper.layering.drawn[path.tips[0].0][0]]);
            return vec![[from.side(X, end), y], [to.side(X, 1 - end), y]];
        }
        let mut points: Vec<Point> = Vec::new();
        for (&segment, &from) in path.segments.iter().zip(&path.vertices) {
            let (ends, first) = (proper.segments[segment].ends, points.len());
            let [top, bottom] =
                self.terminals.of_segment[segment].expect("it is not level").map(|terminal| self.places[terminal]);
            let (row, lower) = (proper.vertices[ends[UPPER]].row, &proper.vertices[ends[LOWER]]);
            let [start, end] = rows.channels[row];
            let track = |track: usize| {
                ((start + end - TRACK_PITCH * (self.track_counts[row] as f64 - 1.0)) / 2.0).floor()
                    + TRACK_PITCH * track as f64
            };
            match self.jogs[segment] {
                _ if !self.scene.is_orthogonal => points.extend([[top, start], [bottom, end]]),
                _ if lower.kind == Kind::Apex => points.push([top, track(self.jogs[lower.segments[UPPER][0]].track)]),
                Jog { track: first, second: None } => points.extend([[top, track(first)], [bottom, track(first)]]),
                Jog { track: first, second: Some((turn, second)) } => {
                    points.extend([
                        [top, track(first)],
                        [turn, track(first)],
                        [turn, track(second)],
                        [bottom, track(second)],
                    ]);
                }
            }
            if from == ends[LOWER] {
                points[first..].reverse();
            }
        }
        let stub = || self.places[self.terminals.of_stub[edge]];
        let [start, end] = [(points.first(), path.tips[0]), (points.last(), path.tips[1])]
            .map(|(next, (item, side))| [next.map_or_else(stub, |next| next[X]), boxes[item].side(Y, side)]);
        let mut points = simplified([start].into_iter().chain(points).chain([end]));
        if path.is_reversed {
            points.reverse();
        }
        points
    }
}
