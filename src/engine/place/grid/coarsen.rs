//! A smaller model that looks like a large one from afar: each node stands for up to four, which
//! fill a square of two by two cells when the placement is expanded again.
//!
//! Needs groups that form a tree, and no pins, flow or constraints. Only members of one group are merged, which
//! guarantees that a valid placement of one-cell nodes stays valid.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::model::GridModel;
use crate::graph::geometry::{AXES, Cells};
use crate::graph::{Edge, Graph, Group, Item, Node};

pub struct CoarseLevel {
    pub model: GridModel,
    /// For each fine node.
    quadrants: Vec<CoarseQuadrant>,
}

/// A fine node's place in the square of a coarse one.
struct CoarseQuadrant {
    coarse_node: Item,
    offset: [i32; 2],
}

impl CoarseLevel {
    /// `None` where merging would lose what the placement must keep, or hardly shrink the model.
    pub fn new(fine: &GridModel, random: &mut fastrand::Rng) -> Option<Self> {
        if fine.has_pins || !fine.arcs.is_empty() || !fine.rules.is_empty() || !fine.graph.nesting.is_tree() {
            return None;
        }
        let pairs = ContractedModel::new(fine, random)?;
        let squares = ContractedModel::new(&pairs.model, random)?;
        let quadrant = |in_pair: &PairMember| {
            let in_square = squares.members[in_pair.pair];
            CoarseQuadrant { coarse_node: in_square.pair, offset: [in_pair.offset, in_square.offset] }
        };
        let quadrants = pairs.members.iter().map(quadrant).collect();
        (squares.model.node_count() * 2 <= fine.node_count()).then_some(Self { model: squares.model, quadrants })
    }

    /// The fine nodes' cells. Nodes that span several may overlap.
    pub fn expand(&self, coarse: &[Cells], fine: &GridModel) -> Vec<Cells> {
        let pitch = (f64::from(fine.area()) / fine.node_count() as f64).sqrt();
        let corner = |&CoarseQuadrant { coarse_node, offset }: &CoarseQuadrant| {
            AXES.map(|axis| (f64::from(2 * coarse[coarse_node].lo[axis] + offset[axis]) * pitch) as i32)
        };
        self.quadrants.iter().zip(&fine.spans).map(|(quadrant, &span)| Cells::at(corner(quadrant), span)).collect()
    }
}

/// A model with its nodes merged in pairs.
struct ContractedModel {
    model: GridModel,
    /// For each node before the merging.
    members: Vec<PairMember>,
}

#[derive(Clone, Copy)]
struct PairMember {
    pair: Item,
    /// In cells: 0 for the first of the pair, and 1 for the second.
    offset: i32,
}

impl ContractedModel {
    fn new(fine: &GridModel, random: &mut fastrand::Rng) -> Option<Self> {
        let members = SiblingMatching::new(fine, random).numbered_pairs();
        let node_count = members.iter().filter(|member| member.offset == 0).count();
        let mut images: Vec<Item> = members.iter().map(|member| member.pair).collect();
        let groups = contracted_groups(&fine.graph, node_count, &mut images);
        let node = Node { size_given: [true; 2], span: Some([1, 1]), ..Node::default() };
        let graph = Graph::new(false, vec![node; node_count], groups, contracted_edges(fine, &images)).ok()?;
        let model = GridModel::without_flow(Arc::new(graph), vec![[1, 1]; node_count], fine.aspect, fine.weights);
        Some(Self { model, members })
    }
}

/// `images` has each node's coarse item, and gains each group's. A group that is left with one member becomes it.
fn contracted_groups(fine: &Graph, node_count: usize, images: &mut Vec<Item>) -> Vec<Group> {
    let mut groups = Vec::new();
    for group in &fine.groups {
        let mut members: Vec<Item> = group.members.iter().map(|&member| images[member]).collect();
        members.sort_unstable();
        members.dedup();
        if let [only] = members[..] {
            images.push(only);
        } else {
            images.push(node_count + groups.len());
            groups.push(Group { members, ..Group::default() });
        }
    }
    groups
}

/// Links that come to join the same items add their weights.
fn contracted_edges(fine: &GridModel, images: &[Item]) -> Vec<Edge> {
    let mut weights: BTreeMap<[Item; 2], f64> = BTreeMap::new();
    for link in &fine.links {
        let [a, b] = link.ends.map(|end| images[end]);
        *weights.entry([a.min(b), a.max(b)]).or_default() += link.weight / fine.weights.stress;
    }
    let edge = |source, target, weight| Edge { source, target, weight, distance: 1.0, ..Edge::default() };
    weights.into_iter().map(|([source, target], weight)| edge(source, target, weight)).collect()
}

/// Pairs of nodes that lie in the same group.
struct SiblingMatching<'m> {
    model: &'m GridModel,
    /// For each node.
    mates: Vec<Option<Item>>,
}

impl<'m> SiblingMatching<'m> {
    /// Pairs nodes along their heaviest links, then those with a neighbour in common, then any of one group.
    fn new(model: &'m GridModel, random: &mut fastrand::Rng) -> Self {
        let mut order: Vec<Item> = (0..model.node_count()).collect();
        random.shuffle(&mut order);
        // Nodes with few links have the fewest chances, so they choose first.
        order.sort_by_key(|&node| model.degree(node));

        let mut matching = Self { model, mates: vec![None; model.node_count()] };
        for &node in &order {
            matching.match_along_heaviest_link(node);
        }
        for item in 0..model.item_count() {
            matching.match_among(model.neighbours(item));
        }
        // Unrelated nodes at the top level may belong far apart, unless they have no links at all.
        order.retain(|&node| matching.parent(node).is_some() || model.degree(node) == 0);
        matching.match_among(order.into_iter());
        matching
    }

    fn parent(&self, node: Item) -> Option<Item> {
        self.model.graph.nesting.parents(node).first().copied()
    }

    fn is_unmatched_node(&self, item: Item) -> bool {
        self.mates.get(item) == Some(&None)
    }

    fn join(&mut self, a: Item, b: Item) {
        self.mates[a] = Some(b);
        self.mates[b] = Some(a);
    }

    fn match_along_heaviest_link(&mut self, node: Item) {
        if !self.is_unmatched_node(node) {
            return;
        }
        let model = self.model;
        let best = (model.links_of(node).map(|link| (link.other(node), link.weight)))
            .filter(|&(other, _)| self.is_unmatched_node(other) && self.parent(other) == self.parent(node))
            .map(|(other, weight)| (other, weight / (model.degree(other) as f64).sqrt()))
            .max_by(|(_, a), (_, b)| a.total_cmp(b));
        if let Some((other, _)) = best {
            self.join(node, other);
        }
    }

    fn match_among(&mut self, items: impl Iterator<Item = Item>) {
        let mut waiting_by_parent = BTreeMap::new();
        for node in items {
            if !self.is_unmatched_node(node) {
                continue;
            }
            if let Some(other) = waiting_by_parent.remove(&self.parent(node)) {
                self.join(node, other);
            } else {
                waiting_by_parent.insert(self.parent(node), node);
            }
        }
    }

    /// For each node. One without a mate is a pair by itself.
    fn numbered_pairs(&self) -> Vec<PairMember> {
        let mut members: Vec<PairMember> = Vec::new();
        let mut pair_count = 0;
        for (node, mate) in self.mates.iter().enumerate() {
            if let Some(first) = mate.filter(|&mate| mate < node) {
                members.push(PairMember { pair: members[first].pair, offset: 1 });
            } else {
                members.push(PairMember { pair: pair_count, offset: 0 });
                pair_count += 1;
            }
        }
        members
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::construct::GridConstructor;
    use crate::engine::place::grid::testing::random_nested_model;
    use crate::graph::options::Flow;

    #[test]
    fn a_valid_coarse_placement_expands_to_a_valid_fine_one() {
        for seed in 0..20 {
            let mut random = fastrand::Rng::with_seed(seed);
            let fine = random_nested_model(60, 1, Flow::None, &mut random);
            let level = CoarseLevel::new(&fine, &mut random).unwrap();
            let coarse = GridConstructor::new(&level.model).arrange(&[[0.0; 2]; 60]);
            assert!(level.model.node_count() <= 30);
            assert!(fine.price(&level.expand(&coarse, &fine)).is_some(), "seed {seed}");
        }
    }
}
