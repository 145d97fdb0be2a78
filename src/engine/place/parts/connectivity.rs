//! Which siblings are tied to each other, and how many edges lie in each group or cross its border.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use crate::graph::{Edge, Graph, Item};

pub struct Connectivity {
    /// For each item, the edges with both ends inside it.
    pub inner_edges: Vec<usize>,
    /// For each item, the edges with just one, and the shared layers with just one node.
    pub crossing_edges: Vec<usize>,
    siblings: UnionFind<Item>,
}

impl Connectivity {
    pub fn new(graph: &Graph) -> Self {
        let count = graph.item_count();
        let mut own =
            Self { inner_edges: vec![0; count], crossing_edges: vec![0; count], siblings: UnionFind::new(count) };
        for ends in graph.edges.iter().map(Edge::ends).chain(graph.layer_mates.iter().copied()) {
            own.add_tie(graph, ends);
        }
        for &[first, second] in graph.pools().values().flat_map(|lanes| lanes.array_windows()) {
            own.siblings.union(first, second);
        }
        own
    }

    fn add_tie(&mut self, graph: &Graph, [a, b]: [Item; 2]) {
        let nesting = &graph.nesting;
        for &group in nesting.ancestors(a) {
            let counts = if nesting.holds(group, b) { &mut self.inner_edges } else { &mut self.crossing_edges };
            counts[group] += 1;
        }
        for &group in nesting.ancestors(b).iter().filter(|&&group| !nesting.holds(group, a)) {
            self.crossing_edges[group] += 1;
        }
        if nesting.apart(a, b) {
            let [first, second] = nesting.siblings_around([a, b]);
            self.siblings.union(first, second);
        }
    }

    /// Among the items that lie directly in a group or, without one, in none.
    pub fn components(&self, graph: &Graph, group: Option<Item>) -> Vec<Vec<Item>> {
        let mut components: BTreeMap<Item, Vec<Item>> = BTreeMap::new();
        for item in (0..graph.item_count()).filter(|&item| graph.nesting.parent(item) == group) {
            components.entry(self.siblings.find(item)).or_default().push(item);
        }
        components.into_values().collect()
    }
}
