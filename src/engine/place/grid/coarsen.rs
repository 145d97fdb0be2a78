//! A smaller model that looks like a large one from afar: each node stands for up to four, which
//! fill a square of two by two cells when the placement is blown up again.
//!
//! Only members of one group are merged, so a valid placement of one-cell nodes stays valid.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::model::Model;
use crate::graph::geometry::{AXES, Cells};
use crate::graph::{Edge, Graph, Group, Item, Node};

pub struct Coarser {
    pub model: Model,
    /// For each fine node, its coarse node and its cell in the square.
    homes: Vec<(Item, [i32; 2])>,
}

impl Coarser {
    /// `None` where merging would lose what the placement must keep, or hardly shrink the model.
    pub fn new(model: &Model, random: &mut fastrand::Rng) -> Option<Self> {
        let nesting = &model.graph.nesting;
        let is_tree = (0..model.graph.item_count()).all(|item| nesting.parents(item).len() <= 1);
        if model.has_pins || !model.arcs.is_empty() || !model.rules.is_empty() || !is_tree {
            return None;
        }
        let (pairs, columns) = halve(model, random)?;
        let (squares, rows) = halve(&pairs, random)?;
        let homes = columns.iter().map(|&(pair, column)| (rows[pair].0, [column, rows[pair].1])).collect();
        (squares.node_count() * 2 <= model.node_count()).then_some(Self { model: squares, homes })
    }

    /// The fine nodes' cells. Nodes that span several may overlap.
    pub fn blow_up(&self, coarse: &[Cells], fine: &Model) -> Vec<Cells> {
        let pitch = (f64::from(fine.area()) / fine.node_count() as f64).sqrt();
        let place = |(&(node, corner), &span): (&(Item, [i32; 2]), &[i32; 2])| {
            Cells::at(AXES.map(|axis| (f64::from(2 * coarse[node].lo[axis] + corner[axis]) * pitch) as i32), span)
        };
        self.homes.iter().zip(&fine.spans).map(place).collect()
    }
}

/// Merges nodes in pairs. Also returns for each node its pair, and whether it is the second of it.
fn halve(model: &Model, random: &mut fastrand::Rng) -> Option<(Model, Vec<(Item, i32)>)> {
    let graph = &model.graph;
    let partners = partners(model, random);
    let (mut homes, mut node_count): (Vec<(Item, i32)>, usize) = (Vec::new(), 0);
    for (node, partner) in partners.iter().enumerate() {
        match partner.filter(|&partner| partner < node) {
            Some(first) => homes.push((homes[first].0, 1)),
            None => {
                homes.push((node_count, 0));
                node_count += 1;
            }
        }
    }
    // A group that is left with one member becomes that member.
    let (mut images, mut groups): (Vec<Item>, Vec<Group>) = (homes.iter().map(|home| home.0).collect(), Vec::new());
    for group in &graph.groups {
        let mut members: Vec<Item> = group.members.iter().map(|&member| images[member]).collect();
        members.sort_unstable();
        members.dedup();
        images.push(if let [only] = members[..] { only } else { node_count + groups.len() });
        groups.extend((members.len() > 1).then_some(Group { members, title: None }));
    }
    let mut weights: BTreeMap<[Item; 2], f64> = BTreeMap::new();
    for link in &model.links {
        let [a, b] = link.ends.map(|end| images[end]);
        *weights.entry([a.min(b), a.max(b)]).or_default() += link.weight / model.weights.stress;
    }
    let edge = |([source, target], weight): ([Item; 2], f64)| Edge {
        source,
        target,
        weight,
        distance: 1.0,
        ..Edge::default()
    };
    let node = Node { size_given: [true; 2], span: Some([1, 1]), ..Node::default() };
    let graph = Graph::new(false, vec![node; node_count], groups, weights.into_iter().map(edge).collect()).ok()?;
    Some((Model::without_flow(Arc::new(graph), vec![[1, 1]; node_count], model.aspect, model.weights), homes))
}

/// Pairs nodes along their heaviest links, then those with a neighbour in common, then any of one group.
fn partners(model: &Model, random: &mut fastrand::Rng) -> Vec<Option<Item>> {
    let count = model.node_count();
    let parent = |node: Item| model.graph.nesting.parents(node).first().copied();
    let mut order: Vec<Item> = (0..count).collect();
    random.shuffle(&mut order);
    // Nodes with few links have the fewest chances, so they choose first.
    order.sort_by_key(|&node| model.links_at[node].len());
    let mut partners: Vec<Option<Item>> = vec![None; count];
    for &node in &order {
        let links = model.links_at[node].iter().map(|&link| (model.links[link].other(node), model.links[link].weight));
        let free =
            links.filter(|&(other, _)| other < count && partners[other].is_none() && parent(other) == parent(node));
        let appeal = |&(other, weight): &(Item, f64)| weight / (model.links_at[other].len() as f64).sqrt();
        if let Some((other, _)) =
            free.max_by(|a, b| appeal(a).total_cmp(&appeal(b))).filter(|_| partners[node].is_none())
        {
            (partners[node], partners[other]) = (Some(other), Some(node));
        }
    }
    let mut pair_up = |nodes: &mut dyn Iterator<Item = Item>| {
        let mut waiting = BTreeMap::new();
        for node in nodes.filter(|&node| node < count) {
            if partners[node].is_none() {
                match waiting.remove(&parent(node)) {
                    Some(other) => (partners[node], partners[other]) = (Some(other), Some(node)),
                    None => drop(waiting.insert(parent(node), node)),
                }
            }
        }
    };
    for (item, links) in model.links_at.iter().enumerate() {
        pair_up(&mut links.iter().map(|&link| model.links[link].other(item)));
    }
    // Strangers at the top level may belong far apart, unless nothing ties them down at all.
    pair_up(&mut order.into_iter().filter(|&node| parent(node).is_some() || model.links_at[node].is_empty()));
    partners
}
