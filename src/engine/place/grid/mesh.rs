//! A first placement for graphs that are nearly a piece of the grid, such as meshes: the edges of the embedding are
//! snapped, and not its points. An embedding bulges by many cells, but its edges still point the right way.
//!
//! Only the clearest edges are followed, as a maximum spanning tree, so one that is askew does not shift all behind it.

use std::collections::BinaryHeap;

use foldhash::HashSet;

use super::model::Model;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, Point, X, Y, oriented, typical};

/// The nodes' cells for each cell that they land on. With more, the graph is no mesh.
const MOST_CROWDING: f64 = 1.1;
/// The places in its hull for each node. A ring or a winding path is better folded up than traced.
const MOST_SPRAWL: f64 = 4.0;

/// Cells for the nodes, as the embedding lies and turned on its side. A few may overlap.
pub fn trace(model: &Model, points: &[Point]) -> Option<[Vec<Cells>; 2]> {
    if model.has_pins || !model.arcs.is_empty() || !model.graph.groups.is_empty() {
        return None;
    }
    let corners = corners(model, points);
    let pitch = AXES.map(|axis| typical(model.spans.iter().map(|span| f64::from(span[axis]))));
    let landed_on = corners.iter().collect::<HashSet<_>>().len() as f64 * pitch[X] * pitch[Y];
    let hull = Cells::around(corners.iter().map(|&corner| Cells::at(corner, [1, 1])))?;
    let is_mesh = f64::from(model.area()) <= MOST_CROWDING * landed_on
        && f64::from(hull.area()) <= MOST_SPRAWL * corners.len() as f64;
    let turned = |axes: [Axis; 2]| {
        let scaled =
            |corner: &[i32; 2]| AXES.map(|axis| (corner[axes[axis]] - hull.lo[axes[axis]]) * pitch[axis] as i32);
        corners.iter().zip(&model.spans).map(|(corner, &span)| Cells::at(scaled(corner), span)).collect()
    };
    is_mesh.then(|| [[X, Y], [Y, X]].map(turned))
}

/// Each component starts at the point of its first node.
fn corners(model: &Model, points: &[Point]) -> Vec<[i32; 2]> {
    let mut corners: Vec<Option<[i32; 2]>> = vec![None; points.len()];
    for (first, point) in points.iter().enumerate() {
        let mut frontier: BinaryHeap<(u32, Item, [i32; 2])> = BinaryHeap::from([(0, first, point.map(|at| at as i32))]);
        while let Some((_, node, corner)) = frontier.pop() {
            if corners[node].is_some() {
                continue;
            }
            corners[node] = Some(corner);
            let others = model.links_at[node].iter().map(|&link| model.links[link].other(node));
            for other in others.filter(|&other| corners[other].is_none()) {
                let (clarity, step) = snapped(points[node], points[other]);
                frontier.push((clarity, other, AXES.map(|axis| corner[axis] + step[axis])));
            }
        }
    }
    corners.into_iter().flatten().collect()
}

/// How nearly level or upright the way is, and the step that goes most like it.
fn snapped(from: Point, to: Point) -> (u32, [i32; 2]) {
    let way = AXES.map(|axis| to[axis] - from[axis]);
    let along = Axis::y_if(way[Y].abs() > way[X].abs());
    let clarity = 1.0 - (way[along.other()].abs() + 1e-9) / (way[along].abs() + 1e-9);
    ((clarity * 1e6) as u32, oriented(along, way[along].signum() as i32, 0))
}
