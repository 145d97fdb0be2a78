//! Where the routes of a trunk part: the bends at which three or more of its pieces meet.

use std::collections::BTreeMap;

use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, Axis, Point, pieces};

/// For each edge. `routes` must be orthogonal.
pub fn junctions(graph: &Graph, routes: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let mut trunks: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (number, (edge, route)) in graph.edges.iter().zip(routes).enumerate() {
        for (item, point) in edge.ends().into_iter().zip([route[0], route[route.len() - 1]]) {
            trunks.entry((item, point.map(|at| (at + 0.0).to_bits()))).or_default().push(number);
        }
    }
    let mut junctions = vec![Vec::new(); routes.len()];

    for edges in trunks.values().filter(|edges| edges.len() > 1) {
        let lines = TrunkLines::new(&Vec::from_iter(edges.iter().flat_map(|&edge| pieces(&routes[edge]))));
        for &edge in edges {
            for &[_, bend, _] in routes[edge].array_windows().filter(|[_, bend, _]| lines.arms_at(*bend) > 2) {
                if !junctions[edge].contains(&bend) {
                    junctions[edge].push(bend);
                }
            }
        }
    }
    junctions
}

/// For each axis, the lines along it. They are sorted, and none touches the next.
struct TrunkLines([Vec<Area>; 2]);

impl TrunkLines {
    fn new(pieces: &[Area]) -> Self {
        Self(AXES.map(|axis| {
            let across = axis.other();
            let mut lines: Vec<Area> = pieces.iter().copied().filter(|piece| piece.len(axis) > 0.0).collect();
            lines.sort_by(|a, b| a.lo[across].total_cmp(&b.lo[across]).then(a.lo[axis].total_cmp(&b.lo[axis])));
            lines.dedup_by(|next, kept| {
                let touches = next.lo[across] == kept.lo[across] && next.lo[axis] <= kept.hi[axis];
                if touches {
                    *kept = kept.hull(*next);
                }
                touches
            });
            lines
        }))
    }

    /// In how many directions lines lead away from a point on them.
    fn arms_at(&self, point: Point) -> usize {
        let along = |axis: Axis| {
            let across = axis.other();
            let lines = &self.0[axis];
            let before = lines.partition_point(|line| (line.lo[across], line.lo[axis]) <= (point[across], point[axis]));
            let line =
                lines[..before].last().filter(|line| line.lo[across] == point[across] && point[axis] <= line.hi[axis]);
            line.map_or(0, |line| usize::from(line.lo[axis] < point[axis]) + usize::from(point[axis] < line.hi[axis]))
        };
        AXES.into_iter().map(along).sum()
    }
}
