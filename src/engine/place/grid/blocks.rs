//! The groups as a tree of blocks that can be packed one inside the other.
//!
//! Groups that overlap form no tree. Their nodes are sorted into parts that lie in the same groups,
//! and the parts put in a row, in an order that keeps each group in one piece if any order does
//! (the consecutive-ones property; Fulkerson and Gross, 1965).

use std::collections::BTreeMap;

use crate::graph::{Graph, Item};

/// Nodes keep their numbers. Blocks count on from them, each after its children; the last is the whole.
pub struct Blocks {
    pub children: Vec<Vec<usize>>,
    /// For each block, whether its children must stand in a row, in their order.
    pub is_row: Vec<bool>,
    pub parents: Vec<Option<usize>>,
}

impl Blocks {
    pub fn new(graph: &Graph) -> Self {
        let node_count = graph.nodes.len();
        let mut held: Vec<Vec<Item>> = vec![Vec::new(); graph.item_count()];
        (0..node_count).for_each(|node| graph.nesting.ancestors(node).iter().for_each(|&group| held[group].push(node)));

        // Each set of nodes that becomes a block, and for a row its nodes in order.
        let mut sets: BTreeMap<(usize, Vec<Item>), Option<Vec<Item>>> = BTreeMap::new();
        let key = |mut nodes: Vec<Item>| {
            nodes.sort_unstable();
            (nodes.len(), nodes)
        };
        let mut seen = vec![false; graph.item_count()];
        for (group, _) in graph.numbered_groups() {
            if !std::mem::replace(&mut seen[group], true) {
                let parts = row_of_parts(graph, &held, group, &mut seen);
                if parts.len() > 1 {
                    sets.insert(key(parts.concat()), Some(parts.concat()));
                }
                parts.into_iter().for_each(|part| _ = sets.entry(key(part)).or_default());
            }
        }

        let mut blocks = Self { children: Vec::new(), is_row: Vec::new(), parents: vec![None; node_count] };
        let mut outermost: Vec<usize> = (0..node_count).collect();
        for (nodes, row) in
            sets.into_iter().map(|((_, nodes), row)| (nodes, row)).chain([((0..node_count).collect(), None)])
        {
            let block = blocks.parents.len();
            let mut children: Vec<usize> = row.as_ref().unwrap_or(&nodes).iter().map(|&node| outermost[node]).collect();
            children.retain(|&child| blocks.parents[child].is_none() && blocks.parents[child].replace(block).is_none());
            nodes.iter().for_each(|&node| outermost[node] = block);
            blocks.children.push(children);
            blocks.is_row.push(row.is_some());
            blocks.parents.push(None);
        }
        blocks
    }

    /// From the whole down to the node.
    pub fn lineage(&self, node: Item) -> Vec<usize> {
        let mut line: Vec<usize> = std::iter::successors(Some(node), |&block| self.parents[block]).collect();
        line.reverse();
        line
    }
}

/// Splits the nodes of `first`, and of all groups that a chain of overlaps ties to it.
fn row_of_parts(graph: &Graph, held: &[Vec<Item>], first: Item, seen: &mut [bool]) -> Vec<Vec<Item>> {
    let has = |group: Item, node: &Item| held[group].binary_search(node).is_ok();
    let juts_out = |a: Item, b: Item| held[a].iter().any(|node| !has(b, node));
    let (mut parts, mut queue) = (vec![held[first].clone()], vec![first]);
    let mut is_placed = std::collections::BTreeSet::from_iter(held[first].iter().copied());
    while let Some(earlier) = queue.pop() {
        for &group in graph.nesting.partners(earlier) {
            if seen[group] || !juts_out(group, earlier) || !juts_out(earlier, group) {
                continue;
            }
            seen[group] = true;
            queue.push(group);
            let new: Vec<Item> = held[group].iter().copied().filter(|&node| is_placed.insert(node)).collect();
            let touched = |part: &Vec<Item>| part.iter().any(|node| has(group, node));
            // New nodes go on the right, so the group has to reach that end without a gap.
            let from = parts.iter().position(touched).unwrap_or(0);
            if !new.is_empty()
                && (from + 1 < parts.len() && !parts[from + 1..].iter().flatten().all(|node| has(group, node)))
            {
                parts.reverse();
            }
            let from = parts.iter().position(touched).unwrap_or(0);
            let split = |(index, part): (usize, Vec<Item>)| {
                let (inside, outside): (Vec<Item>, Vec<Item>) = part.into_iter().partition(|node| has(group, node));
                if index == from { [outside, inside] } else { [inside, outside] }
            };
            parts =
                parts.into_iter().enumerate().flat_map(split).chain([new]).filter(|part| !part.is_empty()).collect();
        }
    }
    parts
}
