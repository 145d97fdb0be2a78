//! Whether a route may cut one of its corners: what stands in the way, and the other routes as they are now.

use crate::engine::math::buckets::Buckets;
use crate::engine::stages::Labels;
use crate::graph::attachment::Attachment;
use crate::graph::geometry::{AXES, Area, Point, X, Y, distance, interpolated, oriented, turn};
use crate::graph::{Graph, Item};
use crate::solver::budget::Budget;

const BUCKET_PIXELS: f64 = 200.0;
/// In pairs of a piece and something near it. After that, and after the time, no corner is cut.
const MOST_WORK: usize = 40_000_000;
/// So many edges get their curves even without time: that takes less than anybody would notice.
const MOST_UNTIMED_EDGES: usize = 200;
/// The outline of an ellipse or a diamond falls away from its middle, so its core is shorter.
const POINTED_CORE_SHARE: f64 = 0.4;
/// In pixels.
const DISTANCE_TOLERANCE: f64 = 0.25;

#[derive(Clone, Copy)]
enum CurveObstacle {
    Item(Item),
    Text,
}

#[derive(Clone, Copy)]
struct RoutePiece {
    edge: usize,
    /// It counts only while its edge has this version.
    version: usize,
    line: [Point; 2],
}

pub struct FreeEnd {
    pub node: Area,
    /// What a curve points at: the middle of a square node, and of a long one the line along its middle.
    pub core: Area,
}

pub struct Surroundings<'a> {
    graph: &'a Graph,
    boxes: &'a [Area],
    labels: &'a Labels,
    budget: &'a Budget,
    obstacles: Buckets<CurveObstacle>,
    pieces: Buckets<RoutePiece>,
    /// For each edge.
    versions: Vec<usize>,
    work: usize,
}

impl<'a> Surroundings<'a> {
    pub fn new(
        graph: &'a Graph,
        boxes: &'a [Area],
        labels: &'a Labels,
        routes: &[Vec<Point>],
        budget: &'a Budget,
    ) -> Self {
        let items = boxes.iter().enumerate().map(|(item, &area)| (area, CurveObstacle::Item(item)));
        let obstacles =
            Buckets::new(BUCKET_PIXELS, items.chain(labels.placed().map(|area| (area, CurveObstacle::Text))));
        let pieces = Buckets::new(BUCKET_PIXELS, []);
        let mut own =
            Self { graph, boxes, labels, budget, obstacles, pieces, versions: vec![0; routes.len()], work: 0 };
        for (edge, route) in routes.iter().enumerate() {
            own.replace_route(edge, route);
        }
        own
    }

    pub fn replace_route(&mut self, edge: usize, route: &[Point]) {
        self.versions[edge] += 1;
        if self.is_spent() {
            return;
        }
        for &line in route.array_windows() {
            self.pieces
                .insert(Area::between(line[0], line[1]), RoutePiece { edge, version: self.versions[edge], line });
        }
    }

    /// The way in which an edge leaves the box at its source, for 0, or at its target.
    pub fn normal_at(&self, edge: usize, end: usize, point: Point) -> Point {
        let ends = self.graph.edges[edge].ends();
        let side = self.boxes[ends[end]].nearest_side(point);
        let side = if self.graph.nesting.holds(ends[end], ends[1 - end]) { side.opposite() } else { side };
        oriented(side.axis(), side.end().sign(), 0.0)
    }

    /// At the edge's source, for 0, or at its target. `None` unless that is a node on which it may end anywhere.
    pub fn free_end(&self, edge: usize, end: usize) -> Option<FreeEnd> {
        let edge = &self.graph.edges[edge];
        let item = edge.ends()[end];
        if edge.ports[end].is_some()
            || edge.trunk_kinds[end].is_some()
            || edge.end_labels[end].is_some()
            || !self.graph.nesting.apart(edge.source, edge.target)
        {
            return None;
        }
        let node = self.boxes[item];
        let share = if self.graph.nodes.get(item)?.is_pointed { POINTED_CORE_SHARE } else { 1.0 };
        let reach = AXES.map(|axis| share * (node.len(axis) - node.len(axis.other())).max(0.0) / 2.0);
        let [lo, hi] = [-1.0, 1.0].map(|sign| AXES.map(|axis| node.centre(axis) + sign * reach[axis]));
        Some(FreeEnd { node, core: Area { lo, hi } })
    }

    /// Whether `shortcut` may take the place of `corner`. It starts at the same point or on the same box, and ends at
    /// the same point.
    pub fn allows(&mut self, edge: usize, corner: [Point; 3], shortcut: &[Point]) -> bool {
        let spacing = &self.graph.spacing.curves;
        let around = Area::between(corner[0], corner[2]).hull(Area::between(corner[1], shortcut[0]));
        let around = around.grown(spacing.clearances[0].max(spacing.from_lines));
        let at_ends = [0, 1].map(|end| self.labels.attached.get(&Attachment::EdgeEnd { edge, end }).copied());
        let mut by_labels = at_ends
            .into_iter()
            .chain([self.labels.edges[edge]])
            .flatten()
            .map(|label| label.grown(spacing.label_reach));
        !self.is_spent()
            && by_labels.all(|reach| !cuts(&corner, reach) || cuts(shortcut, reach))
            && self.keeps_clear(edge, corner, shortcut, around)
            && self.keeps_to_lines(edge, corner, shortcut, around)
    }

    fn is_spent(&self) -> bool {
        self.work > MOST_WORK || (self.versions.len() > MOST_UNTIMED_EDGES && self.budget.is_over())
    }

    /// It passes every obstacle on the same side, and about as far off.
    fn keeps_clear(&mut self, edge: usize, corner: [Point; 3], shortcut: &[Point], around: Area) -> bool {
        let graph = self.graph;
        let ends = graph.edges[edge].ends();
        for (area, obstacle) in self.obstacles.near(around) {
            self.work += shortcut.len();
            if matches!(obstacle, CurveObstacle::Item(item) if ends.iter().any(|&end| graph.nesting.holds(item, end))) {
                continue;
            }
            let mut kept_off = graph.spacing.curves.clearances.into_iter().map(|clearance| area.grown(clearance));
            let is_in_the_way = |zone: Area| cuts(shortcut, zone) || lies_between(area.middle(), corner[1], shortcut);
            if kept_off.find(|&zone| !cuts(&corner, zone)).is_some_and(is_in_the_way) {
                return false;
            }
        }
        true
    }

    /// It crosses other routes no more often, and comes no nearer to a corner or an end of theirs that it is near.
    fn keeps_to_lines(&mut self, edge: usize, corner: [Point; 3], shortcut: &[Point], around: Area) -> bool {
        let gap = self.graph.spacing.curves.from_lines;
        let mut added_crossings = 0;
        for (_, RoutePiece { edge: other, version, line }) in self.pieces.near(around) {
            self.work += shortcut.len();
            if other == edge || version != self.versions[other] {
                continue;
            }
            let is_approached = |point: Point| {
                let new_distance = distance_to_path(point, shortcut);
                new_distance < gap && new_distance < distance_to_path(point, &corner) - DISTANCE_TOLERANCE
            };
            if line.into_iter().any(is_approached) {
                return false;
            }
            added_crossings += crossings(shortcut, line) - crossings(&corner, line);
        }
        added_crossings <= 0
    }
}

fn cuts(path: &[Point], area: Area) -> bool {
    path.array_windows().any(|&line| area.is_cut_by(line))
}

fn distance_to_path(point: Point, path: &[Point]) -> f64 {
    let to_piece = |&[from, to]: &[Point; 2]| {
        let dot = |a: Point, b: Point| (a[X] - from[X]) * (b[X] - from[X]) + (a[Y] - from[Y]) * (b[Y] - from[Y]);
        let share = dot(point, to) / dot(to, to).max(f64::MIN_POSITIVE);
        distance(point, interpolated(from, to, share.clamp(0.0, 1.0)))
    };
    path.array_windows().map(to_piece).fold(f64::INFINITY, f64::min)
}

fn crossings(path: &[Point], line: [Point; 2]) -> i32 {
    let parts = |[from, to]: [Point; 2], [a, b]: [Point; 2]| turn(from, to, a) * turn(from, to, b) < 0.0;
    path.array_windows().map(|&own| i32::from(parts(own, line) && parts(line, own))).sum()
}

/// Whether the point lies in the polygon of `shortcut` and `apex`: a ray from it crosses an odd number of its sides.
fn lies_between(point: Point, apex: Point, shortcut: &[Point]) -> bool {
    let sides = shortcut.array_windows().copied().chain([[shortcut[shortcut.len() - 1], apex], [apex, shortcut[0]]]);
    let is_crossed = |&[from, to]: &[Point; 2]| {
        (from[Y] > point[Y]) != (to[Y] > point[Y])
            && point[X] < from[X] + (point[Y] - from[Y]) / (to[Y] - from[Y]) * (to[X] - from[X])
    };
    sides.filter(is_crossed).count() % 2 == 1
}
