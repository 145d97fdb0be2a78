//! A first placement for graphs that are nearly a piece of the grid, such as meshes: the edges of the embedding are
//! snapped, and not its points. An embedding bulges by many cells, but its edges still point the right way.
//!
//! Only the best aligned edges are followed, as a maximum spanning tree, so one that is askew does not shift all
//! behind it. Needs an embedding. A few nodes may overlap in the result, so it has to be repaired.

use std::collections::BinaryHeap;

use foldhash::HashSet;

use super::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, Point, X, Y, oriented, typical};

/// With more, the graph is no mesh.
const MOST_NODES_PER_TAKEN_CELL: f64 = 1.1;
/// A ring or a winding path is better folded up than traced.
const MOST_HULL_CELLS_PER_NODE: f64 = 4.0;
/// The alignment of an edge that is exactly level or upright.
const FULL_ALIGNMENT: f64 = 1e6;
/// Keeps an edge of no length from dividing by 0.
const LENGTH_BIAS: f64 = 1e-9;

/// Cells for the nodes, as the embedding lies and transposed. `None` if the graph is no mesh.
pub fn trace(model: &GridModel, points: &[Point]) -> Option<[Vec<Cells>; 2]> {
    if model.has_pins || !model.arcs.is_empty() || !model.graph.groups.is_empty() {
        return None;
    }
    let corners = corners(model, points);
    let pitch = AXES.map(|axis| typical(model.spans.iter().map(|span| f64::from(span[axis]))));
    let taken_cells = corners.iter().collect::<HashSet<_>>().len() as f64 * pitch[X] * pitch[Y];
    let hull = Cells::around(corners.iter().map(|&corner| Cells::at(corner, [1, 1])))?;
    let is_mesh = f64::from(model.area()) <= MOST_NODES_PER_TAKEN_CELL * taken_cells
        && f64::from(hull.area()) <= MOST_HULL_CELLS_PER_NODE * corners.len() as f64;
    let cells_along = |axes: [Axis; 2]| {
        let scaled =
            |corner: &[i32; 2]| AXES.map(|axis| (corner[axes[axis]] - hull.lo[axes[axis]]) * pitch[axis] as i32);
        corners.iter().zip(&model.spans).map(|(corner, &span)| Cells::at(scaled(corner), span)).collect()
    };
    is_mesh.then(|| [[X, Y], [Y, X]].map(cells_along))
}

/// An edge that leads out of the spanning tree. The greatest is the best aligned.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SnappedEdge {
    alignment: u32,
    target: Item,
    /// Where the edge would put its target.
    corner: [i32; 2],
}

impl SnappedEdge {
    /// One step from `corner`, in the direction that is most like the embedded edge's.
    fn new(points: &[Point], source: Item, corner: [i32; 2], target: Item) -> Self {
        let vector = AXES.map(|axis| points[target][axis] - points[source][axis]);
        let along = Axis::y_if(vector[Y].abs() > vector[X].abs());
        let slope = (vector[along.other()].abs() + LENGTH_BIAS) / (vector[along].abs() + LENGTH_BIAS);
        let step = oriented(along, vector[along].signum() as i32, 0);
        let alignment = ((1.0 - slope) * FULL_ALIGNMENT) as u32;
        Self { alignment, target, corner: AXES.map(|axis| corner[axis] + step[axis]) }
    }
}

/// Each component starts at the point of its first node.
fn corners(model: &GridModel, points: &[Point]) -> Vec<[i32; 2]> {
    let mut corners: Vec<Option<[i32; 2]>> = vec![None; points.len()];
    for (root, point) in points.iter().enumerate() {
        let start = SnappedEdge { alignment: 0, target: root, corner: point.map(|at| at as i32) };
        let mut frontier = BinaryHeap::from([start]);
        while let Some(SnappedEdge { target: node, corner, .. }) = frontier.pop() {
            if corners[node].is_some() {
                continue;
            }
            corners[node] = Some(corner);
            for other in model.neighbours(node).filter(|&other| corners[other].is_none()) {
                frontier.push(SnappedEdge::new(points, node, corner, other));
            }
        }
    }
    corners.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{graph_of, mesh_edges, unit_model};

    #[test]
    fn a_sheared_and_shaken_mesh_is_traced_with_every_edge_at_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let edges = mesh_edges(12, 6);
        let model = unit_model(graph_of(72, &[], &edges));
        let exact = (0..72).map(|node| [f64::from(node % 12), f64::from(node / 12)]);
        let points: Vec<Point> = exact.map(|[x, y]| [x, y + 0.3 * x].map(|at| at + 0.2 * random.f64())).collect();
        for cells in trace(&model, &points).unwrap() {
            assert!(model.price(&cells).is_some());
            assert!(edges.iter().all(|&[a, b]| cells[a].distance(&cells[b]) == 1));
        }
    }
}
