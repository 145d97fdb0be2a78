//! Rough positions that follow the graph's distances: Pivot MDS (Brandes and Pich, 2006), then
//! stochastic gradient descent on a sparse stress (Zheng, Pawar and Goodman, 2018).
//!
//! Needs only the links and groups. Guarantees a point for each item, with each component in a square of its own.
//! Time and memory are linear in the graph. Only IEEE arithmetic is used, so every machine agrees.

mod descent;
mod hops;
mod pivot_mds;
mod transform;

use super::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Point, X, Y};

/// A larger group would make all its members neighbours, and hide what their own edges say.
const MOST_MEMBERS_AS_EDGES: usize = 24;

/// A point for each item.
pub fn embed(model: &GridModel, random: &mut fastrand::Rng) -> Vec<Point> {
    let neighbours = adjacency(model);
    let mut components = hops::components(&neighbours);
    components.sort_by_key(|component| std::cmp::Reverse(component.len()));

    let mut points = vec![[0.0; 2]; neighbours.len()];
    let mut shelves = ShelfPacking::new((neighbours.len() as f64).sqrt());
    let mut local_numbers = vec![0; neighbours.len()];
    for component in components {
        let embedded = embed_connected(&subgraph(&neighbours, &component, &mut local_numbers), random);
        let side = (component.len() as f64).sqrt();
        let corner = shelves.add_square(side);
        for (&item, point) in component.iter().zip(transform::fitted_into_square(embedded, side)) {
            points[item] = AXES.map(|axis| corner[axis] + point[axis]);
        }
    }
    points
}

/// Membership counts as an edge, so that a group's members stay together.
fn adjacency(model: &GridModel) -> Vec<Vec<Item>> {
    let small_groups = model.graph.numbered_groups().filter(|(_, group)| group.members.len() <= MOST_MEMBERS_AS_EDGES);
    let memberships = small_groups.flat_map(|(item, group)| group.members.iter().map(move |&member| [item, member]));
    let mut neighbours = vec![Vec::new(); model.item_count()];
    for [a, b] in model.links.iter().map(|link| link.ends).chain(memberships) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    neighbours
}

/// The component's adjacency, with its vertices numbered from 0. `local_numbers` is scratch space.
fn subgraph(neighbours: &[Vec<Item>], component: &[Item], local_numbers: &mut [usize]) -> Vec<Vec<usize>> {
    for (number, &item) in component.iter().enumerate() {
        local_numbers[item] = number;
    }
    component.iter().map(|&item| neighbours[item].iter().map(|&other| local_numbers[other]).collect()).collect()
}

fn embed_connected(neighbours: &[Vec<usize>], random: &mut fastrand::Rng) -> Vec<Point> {
    if neighbours.len() <= 2 {
        return (0..neighbours.len()).map(|vertex| [vertex as f64, 0.0]).collect();
    }
    let pivots = hops::pivots(neighbours);
    let diameter = pivots.iter().flat_map(|pivot| &pivot.hops).copied().fold(1.0, f64::max);
    let mut points = transform::fitted_into_square(pivot_mds::project(&pivots, random), diameter + 1.0);
    descent::reduce_stress(&mut points, neighbours, &pivots, random);
    transform::align_edges_with_axes(&mut points, neighbours);
    points
}

/// Puts squares in rows from left to right. A square may jut out by half.
struct ShelfPacking {
    width: f64,
    next_corner: Point,
    shelf_height: f64,
}

impl ShelfPacking {
    fn new(width: f64) -> Self {
        Self { width, next_corner: [0.0, 0.0], shelf_height: 0.0 }
    }

    /// Returns its top-left corner.
    fn add_square(&mut self, side: f64) -> Point {
        if self.next_corner[X] + side / 2.0 > self.width {
            self.next_corner = [0.0, self.next_corner[Y] + self.shelf_height];
            self.shelf_height = 0.0;
        }
        let corner = self.next_corner;
        self.next_corner[X] += side;
        self.shelf_height = self.shelf_height.max(side);
        corner
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{graph_of, mesh_edges, unit_model};
    use crate::graph::geometry::Area;

    #[test]
    fn the_edges_of_a_mesh_come_out_nearly_level_or_upright() {
        let edges = mesh_edges(7, 5);
        let model = unit_model(graph_of(35, &[], &edges));
        for seed in 0..5 {
            let points = embed(&model, &mut fastrand::Rng::with_seed(seed));
            for &[a, b] in &edges {
                let [across, down] = Area::between(points[a], points[b]).size();
                assert!(across.min(down) < 0.5 * across.max(down), "seed {seed}: {across} by {down}");
            }
        }
    }

    #[test]
    fn components_lie_apart() {
        let model = unit_model(graph_of(9, &[], &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 4], [7, 8]]));
        let points = embed(&model, &mut fastrand::Rng::with_seed(1));
        let [a, b, c] = [0..4, 4..7, 7..9].map(|part| {
            Area::around(points[part].iter().map(|&point| Area::between(point, point).grown(0.4))).unwrap()
        });
        assert!(!a.overlaps(&b) && !a.overlaps(&c) && !b.overlaps(&c));
    }
}
