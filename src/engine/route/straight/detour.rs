//! Bends a straight piece around the nodes that it would cut: a shortest path in the visibility graph of their corners.
//! A node joins that graph only once a path has cut it.
//!
//! ```text
//!            ∙───────∙
//!          ╱  ┌─────┐  ╲
//!   from ●    │     │    ● to
//!             └─────┘
//!            ∙       ∙
//! ```

use crate::engine::math::buckets::{Buckets, bucketed};
use crate::graph::Item;
use crate::graph::geometry::{Area, Point, X, Y, distance};
use crate::graph::spacing::FreeSpacing;

/// With more nodes in its way, a piece stays straight.
const MOST_NODES_IN_THE_WAY: usize = 16;
/// In pixels of length.
const BEND_COST: f64 = 10.0;
/// The edges around one node take turns among so many distances from it.
const DETOUR_LANES: u32 = 4;
/// A line that goes no deeper into a node only touches it.
const TOUCH_TOLERANCE: f64 = 0.01;
/// The first two vertices of a visibility graph.
const START_VERTEX: usize = 0;
const GOAL_VERTEX: usize = 1;

pub struct DetourRouter<'a> {
    spacing: &'a FreeSpacing,
    nodes: Buckets<Item>,
    /// For each node, the detours that it has caused.
    detour_counts: Vec<u32>,
}

impl<'a> DetourRouter<'a> {
    pub fn new(node_boxes: &[Area], spacing: &'a FreeSpacing) -> Self {
        Self { spacing, nodes: bucketed(node_boxes), detour_counts: vec![0; node_boxes.len()] }
    }

    pub fn around_nodes(&mut self, route: &[Point]) -> Vec<Point> {
        let mut bent = vec![route[0]];
        for &[from, to] in route.array_windows() {
            match self.detour(from, to) {
                Some(path) => bent.extend(&path[1..]),
                None => bent.push(to),
            }
        }
        bent
    }

    fn detour(&mut self, from: Point, to: Point) -> Option<Vec<Point>> {
        let mut path = vec![from, to];
        let mut in_the_way: Vec<(Area, Item)> = Vec::new();
        while let Some(node) = path.array_windows().find_map(|&line| self.first_cut_by(line)) {
            if in_the_way.len() == MOST_NODES_IN_THE_WAY {
                return None;
            }
            in_the_way.push(node);
            let corners = in_the_way.iter().flat_map(|&(area, node)| self.corners_around(area, node));
            let vertices: Vec<Point> = [from, to].into_iter().chain(corners).collect();
            path = shortest_path(&vertices, |line| !in_the_way.iter().any(|&(area, _)| cuts(line, area)))?;
        }
        for (_, node) in in_the_way {
            self.detour_counts[node] += 1;
        }
        Some(path)
    }

    fn first_cut_by(&self, line @ [from, to]: [Point; 2]) -> Option<(Area, Item)> {
        self.nodes.near(Area::between(from, to)).find(|&(area, _)| cuts(line, area))
    }

    fn corners_around(&self, area: Area, node: Item) -> [Point; 4] {
        let spacing = &self.spacing.straight;
        let lane = f64::from(self.detour_counts[node] % DETOUR_LANES);
        let Area { lo, hi } = area.grown(spacing.detour_clearance + spacing.detour_pitch * lane);
        [lo, hi, [lo[X], hi[Y]], [hi[X], lo[Y]]]
    }
}

fn cuts(line: [Point; 2], node: Area) -> bool {
    node.grown(-TOUCH_TOLERANCE).is_cut_by(line)
}

/// Dijkstra's search from the first vertex to the second.
fn shortest_path(vertices: &[Point], is_clear: impl Fn([Point; 2]) -> bool) -> Option<Vec<Point>> {
    let mut costs = vec![f64::INFINITY; vertices.len()];
    let mut predecessors = vec![None; vertices.len()];
    let mut open = Vec::from_iter(GOAL_VERTEX..vertices.len());
    let mut current = START_VERTEX;
    costs[current] = 0.0;
    while current != GOAL_VERTEX {
        for &next in &open {
            let cost = costs[current] + BEND_COST + distance(vertices[current], vertices[next]);
            if cost < costs[next] && is_clear([vertices[current], vertices[next]]) {
                costs[next] = cost;
                predecessors[next] = Some(current);
            }
        }
        let reached = (0..open.len()).filter(|&index| costs[open[index]].is_finite());
        let cheapest = reached.min_by(|&a, &b| costs[open[a]].total_cmp(&costs[open[b]]))?;
        current = open.swap_remove(cheapest);
    }
    let backwards = std::iter::successors(Some(GOAL_VERTEX), |&vertex| predecessors[vertex]);
    let mut path: Vec<Point> = backwards.map(|vertex| vertices[vertex]).collect();
    path.reverse();
    Some(path)
}
