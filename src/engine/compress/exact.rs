//! The optimal power graph of the paper's section 5.1, by branch and bound.
//!
//! Items join the hierarchy one at a time, in every possible place. Leaving items out of a power graph
//! never adds a module, an edge or a crossing, so what the first few cost is a bound for all.

use super::cover::Cover;
use super::hierarchy::Hierarchy;
use super::problem::CompressionProblem;
use crate::engine::math::feedback::{self, Arc};
use crate::graph::Item;
use crate::graph::options::CompressWeights;
use crate::solver::budget::Budget;

/// Items of one connected component, one bit for each.
type Set = u64;

/// Parts times classes that can be priced in about 10 ms.
const WORK_PER_EFFORT: f64 = 100_000.0;

/// The cheapest hierarchy found, which is no dearer than `start`, and whether none is cheaper.
pub fn improve(
    problem: &CompressionProblem,
    start: &Cover,
    weights: CompressWeights,
    budget: &Budget,
) -> (Hierarchy, bool) {
    let both_ways = problem
        .arcs
        .iter()
        .flat_map(|arc| [0, 1].map(|end| Arc { from: arc.ends[end], to: arc.ends[1 - end], cost: 0 }));
    let mut components = feedback::components(problem.item_count(), &both_ways.collect::<Vec<_>>());
    components.retain(|component| component.len() > 1);
    components.sort_by_key(Vec::len);

    let (mut hierarchy, mut is_proven, mut work) = (start.hierarchy.clone(), true, 0.0);
    let mut is_replaced = vec![false; hierarchy.parents.len()];
    for items in components {
        if items.len() > Set::BITS as usize || budget.used(work / WORK_PER_EFFORT).is_none() {
            is_proven = false;
            break;
        }
        let component = Component::new(problem, items, weights);
        let mut modules = std::collections::BTreeMap::<usize, Set>::new();
        for (bit, &item) in component.items.iter().enumerate() {
            start.hierarchy.lineage(item).skip(1).for_each(|module| *modules.entry(module).or_default() |= 1 << bit);
        }
        modules.keys().for_each(|&module| is_replaced[module] = true);
        let best: Vec<Set> = modules.into_values().collect();
        let least = component.cost(component.items.len(), &best).unwrap_or(f64::INFINITY);
        let mut search = Search { component: &component, budget, work, least, best };
        is_proven &= search.extend(0, &[]);
        work = search.work;
        component.write(search.best, &mut hierarchy);
    }
    (hierarchy.keeping(|module| is_replaced.get(module) != Some(&true)).0, is_proven)
}

struct Component {
    /// In the order in which they join.
    items: Vec<Item>,
    /// For each item, its family; or nothing if it has none.
    families: Vec<Set>,
    /// For each class and item, its targets and its sources. Without direction the two are the same.
    classes: Vec<Vec<[Set; 2]>>,
    directed: bool,
    weights: CompressWeights,
}

/// The items that have joined and the modules around them, each after its children, and last the whole.
struct Tree {
    sets: Vec<Set>,
    children: Vec<u128>,
}

fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

impl Component {
    fn new(problem: &CompressionProblem, mut waiting: Vec<Item>, weights: CompressWeights) -> Self {
        let arcs: Vec<_> = problem.arcs.iter().filter(|arc| waiting.contains(&arc.ends[0])).collect();
        // The more arcs the first few items have among them, the sooner a bad start shows.
        let mut items: Vec<Item> = Vec::new();
        while let Some(next) = (0..waiting.len()).max_by_key(|&next| {
            let own = arcs.iter().filter(|arc| arc.ends.contains(&waiting[next]));
            own.map(|arc| if arc.ends.iter().any(|end| items.contains(end)) { 4 } else { 1 }).sum::<usize>()
        }) {
            items.push(waiting.remove(next));
        }
        let mut classes = std::collections::BTreeMap::new();
        for arc in arcs {
            let neighbours = classes.entry(arc.class).or_insert_with(|| vec![[0; 2]; items.len()]);
            let [a, b] =
                arc.ends.map(|end| items.iter().position(|&item| item == end).expect("it is in the component"));
            for [from, to] in [[a, b], [b, a]].into_iter().take(if problem.directed { 1 } else { 2 }) {
                neighbours[from][0] |= 1 << to;
                neighbours[to][1] |= 1 << from;
            }
        }
        let family = |&item: &Item| {
            let is_kin = |&bit: &usize| {
                problem.families[item].is_some() && problem.families[items[bit]] == problem.families[item]
            };
            (0..items.len()).filter(is_kin).fold(0, |set, bit| set | 1 << bit)
        };
        let families = items.iter().map(family).collect();
        Self { items, families, classes: classes.into_values().collect(), directed: problem.directed, weights }
    }

    fn tree(&self, count: usize, modules: &[Set]) -> Tree {
        let mut sets: Vec<Set> = (0..count).map(|bit| 1 << bit).chain(modules.iter().copied()).collect();
        sets[count..].sort_unstable_by_key(|set| set.count_ones());
        sets.push(Set::MAX);
        let mut children = vec![0; sets.len()];
        for (part, &set) in sets[..sets.len() - 1].iter().enumerate() {
            let parent = (count.max(part + 1)..sets.len()).find(|&outer| sets[outer] & set == set);
            children[parent.expect("the whole holds everything")] |= 1 << part;
        }
        Tree { sets, children }
    }

    /// What the first `count` items cost with these modules; `None` if one of those can never have an edge.
    fn cost(&self, count: usize, modules: &[Set]) -> Option<f64> {
        let tree = self.tree(count, modules);
        let (mut cost, mut useful) = (self.weights.cost(modules.len(), 0, 0), 0u128);
        let mut reach = vec![Reach::default(); tree.sets.len()];
        for neighbours in &self.classes {
            for (part, &set) in tree.sets.iter().enumerate() {
                reach[part] = match neighbours[..count].get(part) {
                    Some(&[targets, sources]) => {
                        Reach { some: targets, all: targets, all_or_self: targets | set, sources }
                    }
                    None => members(tree.children[part]).map(|child| reach[child]).reduce(Reach::and)?,
                };
                let own = reach[part];
                useful |= u128::from(own.all != 0 || own.sources != 0 || own.all_or_self & set == set) << part;
            }
            cost += Pricer { tree: &tree, reach: &reach, component: self }.within(tree.sets.len() - 1);
        }
        (count..count + modules.len()).all(|module| useful >> module & 1 == 1).then_some(cost)
    }

    fn write(&self, modules: Vec<Set>, hierarchy: &mut Hierarchy) {
        let (tree, mut parts) = (self.tree(self.items.len(), &modules), self.items.clone());
        self.items.iter().for_each(|&item| hierarchy.parents[item] = None);
        for &children in &tree.children[self.items.len()..][..modules.len()] {
            parts.push(hierarchy.join(&members(children).map(|child| parts[child]).collect::<Vec<_>>()));
        }
    }
}

/// The targets that some or all of a part's items have in one class, and the sources that all have.
#[derive(Clone, Copy, Default)]
struct Reach {
    some: Set,
    all: Set,
    all_or_self: Set,
    sources: Set,
}

impl Reach {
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
    tree: &'a Tree,
    reach: &'a [Reach],
    component: &'a Component,
}

impl Pricer<'_> {
    fn within(&self, part: usize) -> f64 {
        let (set, children) = (self.tree.sets[part], self.tree.children[part]);
        if children == 0 || self.reach[part].some & set == 0 {
            return 0.0;
        }
        if part + 1 < self.tree.sets.len() && self.reach[part].all_or_self & set == set {
            return self.component.weights.edge;
        }
        let from = |a: usize| {
            let targets = members(children).filter(|&b| a < b || (b < a && self.component.directed));
            self.within(a) + targets.map(|b| self.between(a, b, 0)).sum::<f64>()
        };
        members(children).map(from).sum()
    }

    fn between(&self, a: usize, b: usize, crossings: usize) -> f64 {
        let (reach, targets) = (self.reach[a], self.tree.sets[b]);
        if reach.some & targets == 0 {
            return 0.0;
        }
        if reach.all & targets == targets {
            return self.component.weights.cost(0, 1, crossings);
        }
        // If an end can have no edge of its own here, there is no need to try both ways.
        let splits_source = reach.all & targets == 0 || self.tree.children[b] == 0;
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

struct Search<'a> {
    component: &'a Component,
    budget: &'a Budget,
    work: f64,
    least: f64,
    best: Vec<Set>,
}

impl Search<'_> {
    /// Tries every place for the item after the first `count`. Returns whether the budget let it finish.
    fn extend(&mut self, count: usize, modules: &[Set]) -> bool {
        if self.budget.used(self.work / WORK_PER_EFFORT).is_none() {
            return false;
        }
        let (item, family): (Set, Set) = (1 << count, self.component.families[count]);
        let mut ways = vec![modules.to_vec()];
        for host in (0..count).map(|bit| 1 << bit).chain(modules.iter().copied()).filter(|host| host & family != 0) {
            let inside: Vec<Set> =
                modules.iter().map(|&module| if module & host == host { module | item } else { module }).collect();
            if host.is_power_of_two() {
                ways.push([inside, vec![host | item]].concat());
            } else {
                ways.extend([[&inside[..], &[host]].concat(), inside]);
            }
        }
        self.work += (ways.len() * (count + modules.len() + 1) * self.component.classes.len()) as f64;
        let priced = ways.into_iter().filter_map(|way| Some((self.component.cost(count + 1, &way)?, way)));
        let mut priced: Vec<(f64, Vec<Set>)> = priced.collect();
        priced.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (cost, way) in priced {
            if cost >= self.least * (1.0 - 1e-12) {
                break;
            } else if count + 1 == self.component.items.len() {
                (self.least, self.best) = (cost, way);
            } else if !self.extend(count + 1, &way) {
                return false;
            }
        }
        true
    }
}
