//! Many siblings without edges form a block, row by row as they were written, instead of one long layer.

use std::collections::BTreeMap;

use crate::graph::geometry::{AXES, Axis, Size};
use crate::graph::spacing::MOST_IN_ONE_ROW;
use crate::graph::{Graph, Item};

/// Of a block, in proportion.
const BLOCK_SHAPE: Size = [2.0, 1.0];

/// Each block's rows. There are none without a written order. `along` is the axis of the flow.
pub fn blocks(graph: &Graph, along: Axis) -> Vec<Vec<Vec<Item>>> {
    let mut siblings: BTreeMap<Option<Item>, Vec<Item>> = BTreeMap::new();
    for node in loose_nodes(graph) {
        siblings.entry(graph.nesting.parent(node)).or_default().push(node);
    }
    let too_many = siblings.into_values().filter(|nodes| nodes.len() > MOST_IN_ONE_ROW);
    too_many.map(|nodes| nodes.chunks(row_length(graph, &nodes, along)).map(Vec::from).collect()).collect()
}

/// Those whose layer nothing else decides, as they were written.
fn loose_nodes(graph: &Graph) -> Vec<Item> {
    let mut is_tied: Vec<bool> = graph.degrees().into_iter().map(|degree| degree > 0).collect();
    for &item in graph.layer_mates.iter().flatten().chain(graph.constraints.iter().flat_map(|own| &own.items)) {
        is_tied[item] = true;
    }
    let is_loose = |&item: &Item| {
        let node = &graph.nodes[item];
        !is_tied[item] && node.written_rank.is_some() && !node.asks_for_a_layer()
    };
    let mut nodes: Vec<Item> = (0..graph.nodes.len()).filter(is_loose).collect();
    nodes.sort_by_key(|&node| graph.nodes[node].written_rank);
    nodes
}

fn row_length(graph: &Graph, nodes: &[Item], along: Axis) -> usize {
    let total = |axis: Axis| nodes.iter().map(|&node| graph.nodes[node].size[axis] + graph.spacing.nodes).sum::<f64>();
    let fitting = AXES.map(|axis| BLOCK_SHAPE[axis] / total(axis).max(1.0));
    let row_count = (nodes.len() as f64 * fitting[along] / fitting[along.other()]).sqrt().round() as usize;
    nodes.len().div_ceil(row_count.clamp(1, nodes.len() / 2))
}
