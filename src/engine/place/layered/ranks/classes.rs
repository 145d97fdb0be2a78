//! Variables that must share a layer are ranked as one.

use std::collections::{BTreeMap, HashSet};

use petgraph::unionfind::UnionFind;

use crate::engine::stages::Failure;
use crate::graph::{Graph, Item};

pub struct LayerClasses {
    /// For each variable, the one that stands for its class.
    pub of_variable: Vec<usize>,
    /// For each layer that nodes ask for by number, their class.
    pub fixed: BTreeMap<u32, usize>,
}

impl LayerClasses {
    /// The first variables are the nodes'.
    pub fn new(graph: &Graph, same_layer: &[[Item; 2]], variable_count: usize) -> Result<Self, Failure> {
        let mut classes = UnionFind::new(variable_count);
        for &[a, b] in same_layer {
            classes.union(a, b);
        }
        let mut first_nodes = BTreeMap::new();
        for (node, layer) in graph.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.layer?))) {
            classes.union(node, *first_nodes.entry(layer).or_insert(node));
        }
        let of_variable = classes.into_labeling();
        let fixed: BTreeMap<u32, usize> =
            first_nodes.into_iter().map(|(layer, node)| (layer, of_variable[node])).collect();
        if fixed.values().collect::<HashSet<_>>().len() < fixed.len() {
            let detail = "nodes that must share a layer ask for different ones";
            return Err(Failure::Impossible { edges: Vec::new(), detail });
        }
        Ok(Self { of_variable, fixed })
    }

    pub fn of_pair(&self, variables: [usize; 2]) -> [usize; 2] {
        variables.map(|variable| self.of_variable[variable])
    }

    /// Each fixed class with the next.
    pub fn fixed_pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.fixed.values().zip(self.fixed.values().skip(1)).map(|(&earlier, &later)| [earlier, later])
    }
}
