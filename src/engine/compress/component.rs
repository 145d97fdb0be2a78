//! One connected component of a compression problem as bit sets, on which a hierarchy is priced quickly.

use std::collections::BTreeMap;

use super::hierarchy::Hierarchy;
use super::problem::{CompressionProblem, MergeableEdge};
use crate::graph::Item;
use crate::graph::options::CompressWeights;

/// Items of one connected component, one bit for each.
pub type ItemSet = u64;

/// An arc to an item that has joined counts for so many others, when the next to join is chosen.
const JOINED_ARC_WEIGHT: usize = 4;

pub struct BitComponent {
    /// In the order in which they join.
    pub items: Vec<Item>,
    /// For each item, its family; or nothing if it has none.
    pub families: Vec<ItemSet>,
    /// For each class and item, its targets and its sources. Without direction the two are the same.
    classes: Vec<Vec<[ItemSet; 2]>>,
    directed: bool,
    weights: CompressWeights,
}

/// The items that have joined and the modules around them, each after its children, and last the whole.
struct SetTree {
    sets: Vec<ItemSet>,
    children: Vec<u128>,
}

fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// The more arcs the first few items have among them, the sooner a bad start shows.
fn joining_order(mut waiting: Vec<Item>, arcs: &[&MergeableEdge]) -> Vec<Item> {
    let mut joined: Vec<Item> = Vec::new();
    loop {
        let weight =
            |arc: &&MergeableEdge| if arc.ends.iter().any(|end| joined.contains(end)) { JOINED_ARC_WEIGHT } else { 1 };
        let attachment = |item: Item| arcs.iter().filter(|arc| arc.ends.contains(&item)).map(weight).sum::<usize>();
        let Some(next) = (0..waiting.len()).max_by_key(|&next| attachment(waiting[next])) else { return joined };
        joined.push(waiting.remove(next));
    }
}

fn neighbours_by_class(items: &[Item], arcs: &[&MergeableEdge], directed: bool) -> Vec<Vec<[ItemSet; 2]>> {
    let mut classes = BTreeMap::new();
    for arc in arcs {
        let neighbours = classes.entry(arc.class).or_insert_with(|| vec![[0; 2]; items.len()]);
        let [a, b] = arc.ends.map(|end| items.iter().position(|&item| item == end).expect("it is in the component"));
        for [from, to] in [[a, b], [b, a]].into_iter().take(if directed { 1 } else { 2 }) {
            neighbours[from][0] |= 1 << to;
            neighbours[to][1] |= 1 << from;
        }
    }
    classes.into_values().collect()
}

impl BitComponent {
    pub fn new(problem: &CompressionProblem, items: Vec<Item>, weights: CompressWeights) -> Self {
        let arcs: Vec<&MergeableEdge> = problem.arcs.iter().filter(|arc| items.contains(&arc.ends[0])).collect();
        let items = joining_order(items, &arcs);
        let family = |&item: &Item| {
            let own = problem.families[item];
            let relatives = (0..items.len()).filter(|&bit| own.is_some() && problem.families[items[bit]] == own);
            relatives.fold(0, |set, bit| set | 1 << bit)
        };
        Self {
            families: items.iter().map(family).collect(),
            classes: neighbours_by_class(&items, &arcs, problem.directed),
            items,
            directed: problem.directed,
            weights,
        }
    }

    pub fn class_count(&self) -> usize {
        self.classes.len()
    }

    fn tree(&self, count: usize, modules: &[ItemSet]) -> SetTree {
        let mut sets: Vec<ItemSet> = (0..count).map(|bit| 1 << bit).chain(modules.iter().copied()).collect();
        sets[count..].sort_unstable_by_key(|set| set.count_ones());
        sets.push(ItemSet::MAX);
        let mut children = vec![0; sets.len()];
        for (part, &set) in sets[..sets.len() - 1].iter().enumerate() {
            let parent = (count.max(part + 1)..sets.len()).find(|&outer| sets[outer] & set == set);
            children[parent.expect("the whole holds everything")] |= 1 << part;
        }
        SetTree { sets, children }
    }

    /// What the first `count` items cost with these modules; `None` if one of those can never have an edge.
    pub fn cost(&self, count: usize, modules: &[ItemSet]) -> Option<f64> {
        let tree = self.tree(count, modules);
        let mut cost = self.weights.cost(modules.len(), 0, 0);
        let mut useful = 0u128;
        let mut adjacency = vec![Adjacency::default(); tree.sets.len()];
        for neighbours in &self.classes {
            for (part, &set) in tree.sets.iter().enumerate() {
                adjacency[part] = match neighbours[..count].get(part) {
                    Some(&[targets, sources]) => {
                        Adjacency { some: targets, all: targets, all_or_self: targets | set, sources }
                    }
                    None => members(tree.children[part]).map(|child| adjacency[child]).reduce(Adjacency::and)?,
                };
                let own = adjacency[part];
                useful |= u128::from(own.all != 0 || own.sources != 0 || own.all_or_self & set == set) << part;
            }
            cost += Pricer { tree: &tree, adjacency: &adjacency, component: self }.within(tree.sets.len() - 1);
        }
        (count..count + modules.len()).all(|module| useful >> module & 1 == 1).then_some(cost)
    }

    /// Takes its items out of their modules, and puts them into these.
    pub fn write(&self, modules: &[ItemSet], hierarchy: &mut Hierarchy) {
        let tree = self.tree(self.items.len(), modules);
        let mut parts = self.items.clone();
        for &item in &self.items {
            hierarchy.parents[item] = None;
        }
        for &children in &tree.children[self.items.len()..][..modules.len()] {
            parts.push(hierarchy.join(&members(children).map(|child| parts[child]).collect::<Vec<_>>()));
        }
    }
}

/// The targets that some or all of a part's items have in one class, and the sources that all have.
#[derive(Clone, Copy, Default)]
struct Adjacency {
    some: ItemSet,
    all: ItemSet,
    all_or_self: ItemSet,
    sources: ItemSet,
}

impl Adjacency {
    fn and(self, other: Self) -> Self {
        Self {
            some: self.some | other.some,
            all: self.all & other.all,
            all_or_self: self.all_or_self & other.all_or_self,
            sources: self.sources & other.sources,
        }
    }
}

/// The cost that [`super::cover`] would find for one class, from bit sets, which is many times faster.
struct Pricer<'a> {
    tree: &'a SetTree,
    adjacency: &'a [Adjacency],
    component: &'a BitComponent,
}

impl Pricer<'_> {
    fn within(&self, part: usize) -> f64 {
        let set = self.tree.sets[part];
        let children = self.tree.children[part];
        if children == 0 || self.adjacency[part].some & set == 0 {
            return 0.0;
        }
        if part + 1 < self.tree.sets.len() && self.adjacency[part].all_or_self & set == set {
            return self.component.weights.edge;
        }
        let from = |a: usize| {
            let targets = members(children).filter(|&b| a < b || (b < a && self.component.directed));
            self.within(a) + targets.map(|b| self.between(a, b, 0)).sum::<f64>()
        };
        members(children).map(from).sum()
    }

    fn between(&self, a: usize, b: usize, crossings: usize) -> f64 {
        let adjacency = self.adjacency[a];
        let targets = self.tree.sets[b];
        if adjacency.some & targets == 0 {
            return 0.0;
        }
        if adjacency.all & targets == targets {
            return self.component.weights.cost(0, 1, crossings);
        }
        // If an end can have no edge of its own here, there is no need to try both ways.
        let splits_source = adjacency.all & targets == 0 || self.tree.children[b] == 0;
        let by_sources =
            || members(self.tree.children[a]).map(|child| self.between(child, b, crossings + 1)).sum::<f64>();
        let by_targets =
            || members(self.tree.children[b]).map(|child| self.between(a, child, crossings + 1)).sum::<f64>();
        match self.tree.children[a] {
            0 => by_targets(),
            _ if splits_source => by_sources(),
            _ => by_sources().min(by_targets()),
        }
    }
}
