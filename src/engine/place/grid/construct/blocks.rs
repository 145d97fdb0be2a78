//! The groups as a tree of blocks that can be packed one inside the other.
//!
//! Groups that overlap form no tree. Their nodes are sorted into parts that lie in the same groups,
//! and the parts put in a row, in an order that keeps each group in one piece if any order does
//! (the consecutive-ones property; Fulkerson and Gross, 1965).
//!
//! ```text
//! ┌─ A ───────────┐
//! │ 1 2   ┌───────┼─ B ─┐      the row  [1 2] [3 4] [5]
//! │       │ 3 4   │  5  │
//! └───────┼───────┘     │
//!         └─────────────┘
//! ```

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::{Graph, Item};

/// Nodes keep their numbers. Blocks count on from them, each after its children; the last is the root.
pub struct BlockTree {
    node_count: usize,
    blocks: Vec<PackingBlock>,
    /// For each node and block.
    parents: Vec<Option<usize>>,
}

pub struct PackingBlock {
    pub children: Vec<usize>,
    /// Whether the children must stand in a row, in their order.
    pub is_row: bool,
}

/// The nodes of a future block. In a row, they are in its order.
struct BlockNodes {
    nodes: Vec<Item>,
    is_row: bool,
}

impl BlockTree {
    pub fn new(graph: &Graph) -> Self {
        let node_count = graph.nodes.len();
        let root = BlockNodes { nodes: (0..node_count).collect(), is_row: false };
        let mut tree = Self { node_count, blocks: Vec::new(), parents: vec![None; node_count] };
        let mut outermost: Vec<usize> = (0..node_count).collect();
        for set in nested_sets(graph).chain([root]) {
            tree.add_block(&set, &mut outermost);
        }
        tree
    }

    /// `outermost` has for each node the largest block around it so far, or else the node.
    fn add_block(&mut self, set: &BlockNodes, outermost: &mut [usize]) {
        let block = self.parents.len();
        let mut children = Vec::new();
        for &node in &set.nodes {
            let child = std::mem::replace(&mut outermost[node], block);
            if self.parents[child].is_none() {
                self.parents[child] = Some(block);
                children.push(child);
            }
        }
        self.blocks.push(PackingBlock { children, is_row: set.is_row });
        self.parents.push(None);
    }

    /// Of nodes and blocks together.
    pub fn size(&self) -> usize {
        self.parents.len()
    }

    /// With their numbers, each after its children.
    pub fn blocks(&self) -> impl Iterator<Item = (usize, &PackingBlock)> {
        (self.node_count..).zip(&self.blocks)
    }

    pub fn is_root(&self, block: usize) -> bool {
        self.parents[block].is_none()
    }

    /// Empty for a node.
    pub fn children(&self, block: usize) -> &[usize] {
        block.checked_sub(self.node_count).map_or(&[], |index| &self.blocks[index].children)
    }

    pub fn path_from_root(&self, node: Item) -> Vec<usize> {
        let mut path: Vec<usize> = std::iter::successors(Some(node), |&block| self.parents[block]).collect();
        path.reverse();
        path
    }
}

/// The distinct sets of nodes that become blocks, smallest first.
fn nested_sets(graph: &Graph) -> impl Iterator<Item = BlockNodes> {
    let key = |nodes: &[Item]| {
        let mut sorted = nodes.to_vec();
        sorted.sort_unstable();
        (sorted.len(), sorted)
    };
    let contents = nodes_by_group(graph);
    let mut sets = BTreeMap::new();
    let mut is_seen = vec![false; graph.item_count()];
    for (group, _) in graph.numbered_groups() {
        if std::mem::replace(&mut is_seen[group], true) {
            continue;
        }
        let parts = row_of_parts(graph, &contents, group, &mut is_seen);
        if parts.len() > 1 {
            let nodes = parts.concat();
            sets.insert(key(&nodes), BlockNodes { nodes, is_row: true });
        }
        for part in parts {
            sets.entry(key(&part)).or_insert_with_key(|(_, nodes)| BlockNodes { nodes: nodes.clone(), is_row: false });
        }
    }
    sets.into_values()
}

/// For each item, the nodes that lie in it at any depth, sorted.
fn nodes_by_group(graph: &Graph) -> Vec<Vec<Item>> {
    let mut contents = vec![Vec::new(); graph.item_count()];
    for node in 0..graph.nodes.len() {
        for &group in graph.nesting.ancestors(node) {
            contents[group].push(node);
        }
    }
    contents
}

/// Splits the nodes of `first`, and of all groups that a chain of overlaps ties to it.
fn row_of_parts(graph: &Graph, contents: &[Vec<Item>], first: Item, is_seen: &mut [bool]) -> Vec<Vec<Item>> {
    let juts_out = |a: Item, b: Item| contents[a].iter().any(|node| contents[b].binary_search(node).is_err());
    let mut parts = vec![contents[first].clone()];
    let mut in_row = BTreeSet::from_iter(contents[first].iter().copied());
    let mut pending = vec![first];
    while let Some(earlier) = pending.pop() {
        for &group in graph.nesting.partners(earlier) {
            if is_seen[group] || !juts_out(group, earlier) || !juts_out(earlier, group) {
                continue;
            }
            is_seen[group] = true;
            pending.push(group);
            let new_nodes = contents[group].iter().copied().filter(|&node| in_row.insert(node)).collect();
            parts = refined(parts, &contents[group], new_nodes);
        }
    }
    parts
}

/// Splits the parts at the borders of a group with these sorted nodes, and appends those that are new.
fn refined(mut parts: Vec<Vec<Item>>, group: &[Item], new_nodes: Vec<Item>) -> Vec<Vec<Item>> {
    let is_inside = |node: &Item| group.binary_search(node).is_ok();
    let first_touched = |parts: &[Vec<Item>]| parts.iter().position(|part| part.iter().any(is_inside)).unwrap_or(0);
    // New nodes go on the right, so the group has to reach that end without a gap.
    if !new_nodes.is_empty() && !parts[first_touched(&parts) + 1..].iter().flatten().all(is_inside) {
        parts.reverse();
    }
    let first = first_touched(&parts);
    let split = |(index, part): (usize, Vec<Item>)| {
        let (inside, outside): (Vec<Item>, Vec<Item>) = part.into_iter().partition(is_inside);
        if index == first { [outside, inside] } else { [inside, outside] }
    };
    parts.into_iter().enumerate().flat_map(split).chain([new_nodes]).filter(|part| !part.is_empty()).collect()
}
