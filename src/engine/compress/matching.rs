//! Matching neighbours, section 3.1 of the paper: items with the same neighbours become a module,
//! whether they are all joined to each other or not at all. Takes time `m log m`.

use std::collections::BTreeMap;

use super::hierarchy::Hierarchy;
use super::problem::{CompressionProblem, mix};
use crate::graph::Item;

pub fn twins(problem: &CompressionProblem) -> Hierarchy {
    let relations = problem.relations();
    let mut classes: BTreeMap<(usize, u64), Vec<Item>> = BTreeMap::new();
    for (item, own) in relations.iter().enumerate() {
        let Some(family) = problem.families[item] else { continue };
        let neighbours = own.iter().fold(0u64, |sum, &(other, relation)| sum.wrapping_add(mix(other, relation)));
        // The members of a clique have the same neighbours once each counts as its own.
        let mut kinds: Vec<u64> = own.iter().map(|&(_, relation)| relation).collect();
        kinds.sort_unstable();
        kinds.dedup();
        for key in kinds.into_iter().map(|relation| neighbours.wrapping_add(mix(item, relation))).chain([neighbours]) {
            classes.entry((family, key)).or_default().push(item);
        }
    }
    let mut hierarchy = Hierarchy::flat(problem.item_count());
    for class in classes.values() {
        if class.iter().all(|&item| hierarchy.parents[item].is_none()) {
            hierarchy.join(class);
        }
    }
    hierarchy
}
