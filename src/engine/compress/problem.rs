//! What compression may touch: the edges that can merge, and the items that can share a module.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::graph::options::{CompressWeights, Flow};
use crate::graph::{Graph, Item};

/// Fewest edges first, then fewest crossings, then fewest modules.
pub const FEWEST_EDGES: CompressWeights = CompressWeights { module: 1.0, edge: 1e7, crossing: 100.0 };

/// An edge that can merge with others of its class. No two of one class have the same ends.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct MergeableEdge {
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
    pub arcs: Vec<MergeableEdge>,
    /// The edges that stay as they are: loops, those on ports, and those between a group and its members.
    pub kept: Vec<usize>,
}

impl CompressionProblem {
    pub fn new(graph: &Graph, flow: Flow) -> Self {
        let directed = graph.directed || flow != Flow::None;
        let (arcs, kept) = classify_edges(graph, directed);
        Self { directed, families: families(graph, &arcs), arcs, kept }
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

/// The edges that can merge, and the numbers of the others.
fn classify_edges(graph: &Graph, directed: bool) -> (Vec<MergeableEdge>, Vec<usize>) {
    let mut mergeable = Vec::new();
    let mut kept = Vec::new();
    let mut classes = BTreeMap::new();
    let mut copies = BTreeMap::new();
    for (index, edge) in graph.edges.iter().enumerate() {
        let Some(kind) = edge.merges_with.filter(|_| graph.nesting.apart(edge.source, edge.target)) else {
            kept.push(index);
            continue;
        };
        let sorted = [edge.source.min(edge.target), edge.source.max(edge.target)];
        // Under a flow, undirected edges keep their ends apart; but two opposite ones are still parallel.
        let ends = if directed { edge.ends() } else { sorted };
        let pair = if graph.directed { edge.ends() } else { sorted };
        // The second of two parallel edges can only merge with other second ones.
        let copy = *copies.entry((kind, pair)).and_modify(|copy| *copy += 1).or_insert(0);
        let new_class = classes.len();
        mergeable.push(MergeableEdge { class: *classes.entry((kind, copy)).or_insert(new_class), ends, edge: index });
    }
    (mergeable, kept)
}

/// Items with the same parents are a family. A module around a pin, a fixed or constrained item, a swimlane, or a
/// group that overlaps another could make placing impossible, so those have none.
fn families(graph: &Graph, arcs: &[MergeableEdge]) -> Vec<Option<usize>> {
    let mut may_join = vec![false; graph.item_count()];
    for end in arcs.iter().flat_map(|arc| arc.ends) {
        may_join[end] = true;
    }
    let constrained = graph.constraints.iter().flat_map(|constraint| constraint.items.iter().copied());
    let fixed = (0..graph.nodes.len()).filter(|&node| graph.nodes[node].is_fixed);
    for held in constrained.chain(fixed).chain(graph.pools().into_values().flatten()) {
        may_join[held] = false;
    }
    let pinned = graph.pinned_cells();
    let mut numbers = BTreeMap::new();
    let family = |item: Item| {
        let is_free = may_join[item] && pinned[item].is_none() && graph.nesting.partners(item).is_empty();
        let new_family = numbers.len();
        is_free.then(|| *numbers.entry(graph.nesting.parents(item)).or_insert(new_family))
    };
    (0..graph.item_count()).map(family).collect()
}

/// Sums of these stand for sets. A collision could only cost compression, since [`super::cover`] counts edges.
pub fn mix(number: usize, relation: u64) -> u64 {
    fastrand::Rng::with_seed(fastrand::Rng::with_seed(number as u64).u64(..) ^ relation).u64(..)
}
