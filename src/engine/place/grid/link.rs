//! The terms of the stress: one link for each pair of items that edges connect.

use std::collections::BTreeMap;

use crate::graph::geometry::Cells;
use crate::graph::{Graph, Item};

#[derive(Clone, Copy, Debug)]
pub struct GridLink {
    pub ends: [Item; 2],
    /// With the weight of the stress multiplied in.
    pub weight: f64,
    /// The wanted distance, in cells.
    pub distance: f64,
}

impl GridLink {
    pub fn other(&self, end: Item) -> Item {
        self.ends[0] + self.ends[1] - end
    }

    pub fn cost_at(&self, distance: i32) -> f64 {
        self.weight * (f64::from(distance) - self.distance).abs()
    }

    /// `cells` are those of every item.
    pub fn cost_in(&self, cells: &[Cells]) -> f64 {
        self.cost_at(cells[self.ends[0]].distance(&cells[self.ends[1]]))
    }

    /// 1, or 0 for groups that may overlap.
    pub fn least_distance(&self, graph: &Graph) -> i32 {
        i32::from(graph.nesting.apart(self.ends[0], self.ends[1]))
    }

    pub fn cheapest_distance(&self, graph: &Graph) -> i32 {
        (self.distance.round() as i32).max(self.least_distance(graph))
    }
}

/// Parallel edges give their greatest weight and least distance. A loop, or an edge to a group from inside, gives none.
pub fn links(graph: &Graph, stress_weight: f64) -> Vec<GridLink> {
    let mut pairs = BTreeMap::new();
    for edge in graph.edges.iter().filter(|edge| !graph.nesting.in_line(edge.source, edge.target)) {
        let ends = [edge.source.min(edge.target), edge.source.max(edge.target)];
        let link = pairs.entry(ends).or_insert(GridLink { ends, weight: 0.0, distance: f64::INFINITY });
        link.weight = link.weight.max(stress_weight * edge.weight);
        link.distance = link.distance.min(edge.distance);
    }
    pairs.into_values().filter(|link| link.weight > 0.0).collect()
}

/// For each item, the indices of its links.
pub fn links_by_item(links: &[GridLink], item_count: usize) -> Vec<Vec<usize>> {
    let mut links_at = vec![Vec::new(); item_count];
    for (index, link) in links.iter().enumerate() {
        for end in link.ends {
            links_at[end].push(index);
        }
    }
    links_at
}
