//! Like branches keep their sides: if one fork was written "yes, no", a later "no, yes" is ranked as "yes, no" too.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::graph::request::RequestEdge;
use crate::graph::{Edge, Item};

/// `edges` are those of `sent`, with their written ranks. A fork is an item with just two labelled edges out of it.
pub fn keep_sides(sent: &[RequestEdge], edges: &mut [Edge]) {
    let mut labelled: BTreeMap<Item, Vec<usize>> = BTreeMap::new();
    for (number, edge) in
        edges.iter().enumerate().filter(|(_, edge)| edge.label.is_some() && edge.source != edge.target)
    {
        labelled.entry(edge.source).or_default().push(number);
    }
    let mut forks: Vec<[usize; 2]> = labelled.into_values().filter_map(|out| out.try_into().ok()).collect();
    forks.sort_unstable();

    let mut first_orders: HashMap<[String; 2], bool> = HashMap::default();
    for fork @ [first, second] in forks {
        let mut labels = fork.map(|edge| sent[edge].label.as_deref().unwrap_or_default().trim().to_lowercase());
        let is_sorted = labels.is_sorted();
        labels.sort();
        if *first_orders.entry(labels).or_insert(is_sorted) != is_sorted {
            let rank = edges[first].written_rank;
            edges[first].written_rank = std::mem::replace(&mut edges[second].written_rank, rank);
        }
    }
}
