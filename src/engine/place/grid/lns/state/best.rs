//! The cheapest valid placement that a search has passed. Saving it copies only the nodes that have moved since.

use crate::graph::geometry::Cells;

pub struct BestVisited {
    /// The first cells, while `cost` is infinite.
    pub nodes: Vec<Cells>,
    pub cost: f64,
    moved: Vec<u32>,
    has_moved: Vec<bool>,
}

impl BestVisited {
    pub fn new(nodes: &[Cells]) -> Self {
        Self {
            nodes: nodes.to_vec(),
            cost: f64::INFINITY,
            moved: Vec::with_capacity(nodes.len()),
            has_moved: vec![false; nodes.len()],
        }
    }

    #[inline]
    pub fn note_move(&mut self, node: u32) {
        if !std::mem::replace(&mut self.has_moved[node as usize], true) {
            self.moved.push(node);
        }
    }

    #[inline]
    pub fn save_if_cheaper(&mut self, cells: &[Cells], cost: f64) {
        if cost < self.cost {
            self.cost = cost;
            for node in self.moved.drain(..).map(|node| node as usize) {
                self.nodes[node] = cells[node];
                self.has_moved[node] = false;
            }
        }
    }

    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.moved.capacity()
    }
}
