//! `writtenOrder`, as pairs of vertices in one row of which the first should stand left of the second:
//!
//! - the edges out of an item, in the row below it;
//! - groups, and nodes that no edge leads to, among their siblings that start in the same row;
//! - the source and the target of a flat edge.

use std::collections::BTreeMap;

use super::pairs::{BlockPartners, VertexPairs};
use super::sifting::{CROSSING_COST, SiftingSlot};
use crate::engine::stages::proper_graph::{LEFT, LOWER, ProperGraph, UPPER};
use crate::graph::Item;

/// In a sequence, a vertex is paired with so many after it. That bounds the pairs at a hub.
const PAIRS_PER_VERTEX: usize = 8;
/// So many swapped pairs would count as a crossing, so sifting counts no more than one fewer.
const SWAPS_PER_CROSSING: i64 = 32;

/// None without a written order.
pub fn pairs(proper: &ProperGraph) -> VertexPairs {
    if !proper.graph.has_written_order() {
        return VertexPairs::default();
    }
    let mut pairs = flat_edges(proper);
    for sequence in branches(proper).into_iter().chain(starts(proper)) {
        for (index, &first) in sequence.iter().enumerate() {
            let later = sequence[index + 1..].iter().take(PAIRS_PER_VERTEX).filter(|&&second| second != first);
            pairs.extend(later.map(|&second| [first, second]));
        }
    }
    // Swimlanes stand in an order of their own.
    pairs.retain(|&[first, second]| {
        first != second && [first, second].iter().all(|&at| proper.lane_of_border(at).is_none())
    });
    VertexPairs::new(proper, pairs)
}

/// Puts the pairs that a slot would swap before `other`, a bias of less than one crossing. The result is less than one too.
pub fn bias(partners: &BlockPartners, slot: SiftingSlot, other: i64) -> i64 {
    let Some(swapped) = partners.swapped_at(slot.block_row, slot.position) else { return other };
    (swapped.min(SWAPS_PER_CROSSING - 1) * CROSSING_COST + other) / SWAPS_PER_CROSSING
}

/// For each item, where its edges down meet the next row.
fn branches(proper: &ProperGraph) -> Vec<Vec<usize>> {
    let graph = &proper.graph;
    let mut edges: Vec<usize> = (0..graph.edges.len()).collect();
    edges.sort_by_key(|&edge| graph.edges[edge].written_rank);
    let mut branches = vec![Vec::new(); graph.item_count()];
    for path in edges.into_iter().map(|edge| &proper.paths[edge]) {
        if !path.is_reversed && path.is_monotone() && path.ends[0].port.is_none() {
            branches[path.ends[0].item].push(path.vertices[1]);
        }
    }
    branches
}

/// For each group and row, the siblings that start there. Nodes without any edge come last, out of the flow's way.
fn starts(proper: &ProperGraph) -> Vec<Vec<usize>> {
    let graph = &proper.graph;
    let ranks = graph.written_ranks();
    let degrees = graph.degrees();
    let first_vertex = |item: Item| proper.bounds(item, proper.layering.reserved[item][UPPER])[LEFT];
    let is_start = |&item: &Item| proper.vertices[first_vertex(item)].segments[UPPER].is_empty();
    let mut items: Vec<Item> = (0..graph.item_count()).filter(is_start).collect();
    items.sort_by_key(|&item| (graph.is_node(item) && degrees[item] == 0, ranks[item]));
    let mut starts: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for item in items {
        let vertex = first_vertex(item);
        starts.entry((graph.nesting.parent(item), proper.vertices[vertex].row)).or_default().push(vertex);
    }
    starts.into_values().collect()
}

fn flat_edges(proper: &ProperGraph) -> Vec<[usize; 2]> {
    let flat = proper.paths.iter().filter(|path| {
        path.stub.is_none()
            && path.ends.iter().all(|end| end.port.is_none())
            && path.ends.map(|end| end.side) == [LOWER; 2]
    });
    let ends = flat.map(|path| [path.vertices[0], path.vertices[path.vertices.len() - 1]]);
    ends.filter(|&[source, target]| proper.vertices[source].row == proper.vertices[target].row).collect()
}
