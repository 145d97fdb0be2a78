//! The model as the annealer's inner loop reads it: compact, and in few arrays.

use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;

pub struct ModelTables<'m> {
    pub model: &'m GridModel,
    pub links: ItemLists<IncidentLink>,
    pub parents: ItemLists<u32>,
    pub members: ItemLists<u32>,
    pub arcs: ItemLists<IncidentArc>,
    /// Indices into the model's rules.
    pub rules: ItemLists<u32>,
    /// For each node.
    pub is_pinned: Vec<bool>,
    /// Every node is one cell, so any exchange of cells keeps the nodes apart.
    pub all_units: bool,
}

/// A link, seen from one of its ends.
#[derive(Clone, Copy)]
pub struct IncidentLink {
    pub other: u32,
    pub weight: f32,
    pub distance: f32,
}

/// An arc of the flow, seen from one of its ends.
#[derive(Clone, Copy)]
pub struct IncidentArc {
    pub other: u32,
    pub is_outgoing: bool,
}

impl<'m> ModelTables<'m> {
    pub fn new(model: &'m GridModel) -> Self {
        let graph = &model.graph;
        let items = || 0..model.item_count();
        let links = items().map(|item| {
            model.links_of(item).map(move |link| IncidentLink {
                other: link.other(item) as u32,
                weight: link.weight as f32,
                distance: link.distance as f32,
            })
        });
        Self {
            model,
            links: ItemLists::new(links),
            parents: ItemLists::new(items().map(|item| narrowed(graph.nesting.parents(item)))),
            members: ItemLists::new(items().map(|item| narrowed(graph.members(item)))),
            arcs: ItemLists::new(arcs_by_item(model)),
            rules: ItemLists::new(rules_by_item(model)),
            is_pinned: graph.nodes.iter().map(|node| node.pin.is_some()).collect(),
            all_units: (0..model.node_count()).all(|node| model.is_unit(node)),
        }
    }
}

fn narrowed(items: &[Item]) -> impl Iterator<Item = u32> {
    items.iter().map(|&item| item as u32)
}

fn arcs_by_item(model: &GridModel) -> Vec<Vec<IncidentArc>> {
    let mut arcs = vec![Vec::new(); model.item_count()];
    for &[first, second] in &model.arcs {
        arcs[first].push(IncidentArc { other: second as u32, is_outgoing: true });
        arcs[second].push(IncidentArc { other: first as u32, is_outgoing: false });
    }
    arcs
}

fn rules_by_item(model: &GridModel) -> Vec<Vec<u32>> {
    let mut rules = vec![Vec::new(); model.item_count()];
    for (index, rule) in (0..).zip(&model.rules) {
        rules[rule.from.item].push(index);
        if rule.to.item != rule.from.item {
            rules[rule.to.item].push(index);
        }
    }
    rules
}

/// One list for each item, all in one array.
pub struct ItemLists<T> {
    starts: Vec<u32>,
    entries: Vec<T>,
}

impl<T> ItemLists<T> {
    pub fn new(lists: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> Self {
        let mut starts = vec![0];
        let mut entries = Vec::new();
        for list in lists {
            entries.extend(list);
            starts.push(entries.len() as u32);
        }
        Self { starts, entries }
    }

    #[inline]
    pub fn of(&self, item: Item) -> &[T] {
        &self.entries[self.starts[item] as usize..self.starts[item + 1] as usize]
    }
}
