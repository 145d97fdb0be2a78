//! What compression may touch: the edges that can merge, and the items that can share a module.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::graph::options::Flow;
use crate::graph::{Graph, Item};

/// An edge that can merge with others of its class. No two of one class have the same ends.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Arc {
    pub class: usize,
    pub ends: [Item; 2],
    pub edge: usize,
}

/// The user's groups are vertices like the nodes: an edge on a module that holds a group stands for an
/// edge on that group.
#[derive(Serialize)]
pub struct CompressionProblem {
    pub directed: bool,
    /// For each item. Only items of one family can share a module; one without a family joins none.
    pub families: Vec<Option<usize>>,
    pub arcs: Vec<Arc>,
    /// The edges that stay as they are: loops, those on ports, and those between a group and its members.
    pub kept: Vec<usize>,
}

impl CompressionProblem {
    pub fn new(graph: &Graph, flow: Flow) -> Self {
        let directed = graph.directed || flow != Flow::None;
        let (mut arcs, mut kept) = (Vec::new(), Vec::new());
        let (mut classes, mut copies) = (BTreeMap::new(), BTreeMap::new());
        let mut has_arcs = vec![false; graph.item_count()];
        for (index, edge) in graph.edges.iter().enumerate() {
            let Some(kind) = edge.merges_with.filter(|_| graph.nesting.apart(edge.source, edge.target)) else {
                kept.push(index);
                continue;
            };
            let sorted = [edge.source.min(edge.target), edge.source.max(edge.target)];
            // Under a flow, undirected edges keep their ends apart; but two opposite ones are still parallel.
            let [ends, pair] = [directed, graph.directed].map(|directed| if directed { edge.ends() } else { sorted });
            // The second of two parallel edges can only merge with other second ones.
            let copy = *copies.entry((kind, pair)).and_modify(|copy| *copy += 1).or_insert(0);
            let next = classes.len();
            arcs.push(Arc { class: *classes.entry((kind, copy)).or_insert(next), ends, edge: index });
            ends.iter().for_each(|&end| has_arcs[end] = true);
        }
        let fixed = (0..graph.nodes.len()).filter(|&node| graph.nodes[node].is_fixed);
        graph
            .constraints
            .iter()
            .flat_map(|constraint| constraint.items.clone())
            .chain(fixed)
            .for_each(|held| has_arcs[held] = false);
        // A module around a pin, a constrained item, or around a group that overlaps another, could make placing impossible.
        let (pinned, mut numbers) = (graph.pinned_cells(), BTreeMap::new());
        let family = |item: Item| {
            let (is_free, next) = (pinned[item].is_none() && graph.nesting.partners(item).is_empty(), numbers.len());
            (has_arcs[item] && is_free).then(|| *numbers.entry(graph.nesting.parents(item)).or_insert(next))
        };
        Self { directed, families: (0..graph.item_count()).map(family).collect(), arcs, kept }
    }

    pub fn item_count(&self) -> usize {
        self.families.len()
    }

    /// For each item its neighbours in order, each with a number that tells all the arcs between the two.
    pub fn relations(&self) -> Vec<Vec<(Item, u64)>> {
        let mut relations = vec![BTreeMap::<Item, u64>::new(); self.item_count()];
        for arc in &self.arcs {
            for end in 0..2 {
                let relation = relations[arc.ends[end]].entry(arc.ends[1 - end]).or_default();
                *relation = relation.wrapping_add(mix(2 * arc.class + end * usize::from(self.directed), 0));
            }
        }
        relations.into_iter().map(Vec::from_iter).collect()
    }
}

/// Sums of these stand for sets. A collision could only cost compression, since [`super::cover`] counts edges.
pub fn mix(number: usize, relation: u64) -> u64 {
    fastrand::Rng::with_seed(fastrand::Rng::with_seed(number as u64).u64(..) ^ relation).u64(..)
}
