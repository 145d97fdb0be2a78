//! The optimal power graph of the paper's section 5.1, by branch and bound.
//!
//! Items join the hierarchy one at a time, in every possible place. Leaving items out of a power graph
//! never adds a module, an edge or a crossing, so what the first few cost is a bound for all.

use std::collections::BTreeMap;

use super::component::{BitComponent, ItemSet};
use super::cover::EdgeCover;
use super::hierarchy::Hierarchy;
use super::problem::CompressionProblem;
use crate::engine::math::feedback::{self, WeightedArc};
use crate::graph::Item;
use crate::graph::options::CompressWeights;
use crate::solver::budget::Budget;

/// Parts times classes that can be priced in about 10 ms.
const WORK_PER_EFFORT: f64 = 100_000.0;
/// A smaller gain, as a share of the cost, is rounding.
const LEAST_GAIN: f64 = 1e-12;

/// The cheapest hierarchy found, which is no dearer than `start`, and whether none is cheaper.
pub fn improve(
    problem: &CompressionProblem,
    start: &EdgeCover,
    weights: CompressWeights,
    budget: &Budget,
) -> (Hierarchy, bool) {
    let mut hierarchy = start.hierarchy.clone();
    let mut is_replaced = vec![false; hierarchy.parents.len()];
    let mut is_proven = true;
    let mut work = 0.0;
    for items in components(problem) {
        if items.len() > ItemSet::BITS as usize || budget.used(work / WORK_PER_EFFORT).is_none() {
            is_proven = false;
            break;
        }
        let component = BitComponent::new(problem, items, weights);
        let modules = modules_in(&component, &start.hierarchy);
        for &module in modules.keys() {
            is_replaced[module] = true;
        }
        let best: Vec<ItemSet> = modules.into_values().collect();
        let least_cost = component.cost(component.items.len(), &best).unwrap_or(f64::INFINITY);
        let mut search = BranchAndBound { component: &component, budget, work, least_cost, best };
        is_proven &= search.extend(0, &[]);
        work = search.work;
        component.write(&search.best, &mut hierarchy);
    }
    (hierarchy.keeping(|module| is_replaced.get(module) != Some(&true)).0, is_proven)
}

/// The connected components that have an arc, smallest first.
fn components(problem: &CompressionProblem) -> Vec<Vec<Item>> {
    let both_ways = problem.arcs.iter().flat_map(|arc| [arc.ends, [arc.ends[1], arc.ends[0]]]);
    let arcs: Vec<WeightedArc> = both_ways.map(|[from, to]| WeightedArc { from, to, cost: 0 }).collect();
    let mut components = feedback::components(problem.item_count(), &arcs);
    components.retain(|component| component.len() > 1);
    components.sort_by_key(Vec::len);
    components
}

/// For each module that holds some of the component's items, which.
fn modules_in(component: &BitComponent, hierarchy: &Hierarchy) -> BTreeMap<usize, ItemSet> {
    let mut modules = BTreeMap::new();
    for (bit, &item) in component.items.iter().enumerate() {
        for module in hierarchy.lineage(item).skip(1) {
            *modules.entry(module).or_default() |= 1 << bit;
        }
    }
    modules
}

struct BranchAndBound<'a> {
    component: &'a BitComponent,
    budget: &'a Budget,
    work: f64,
    least_cost: f64,
    best: Vec<ItemSet>,
}

impl BranchAndBound<'_> {
    /// Tries every place for the item after the first `count`. Returns whether the budget let it finish.
    fn extend(&mut self, count: usize, modules: &[ItemSet]) -> bool {
        if self.budget.used(self.work / WORK_PER_EFFORT).is_none() {
            return false;
        }
        let branches = self.branches(count, modules);
        self.work += (branches.len() * (count + modules.len() + 1) * self.component.class_count()) as f64;
        let priced = branches.into_iter().filter_map(|branch| Some((self.component.cost(count + 1, &branch)?, branch)));
        let mut priced: Vec<(f64, Vec<ItemSet>)> = priced.collect();
        priced.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (cost, branch) in priced {
            if cost >= self.least_cost * (1.0 - LEAST_GAIN) {
                break;
            } else if count + 1 == self.component.items.len() {
                self.least_cost = cost;
                self.best = branch;
            } else if !self.extend(count + 1, &branch) {
                return false;
            }
        }
        true
    }

    /// The modules once the next item stays outside, goes into a new module with a part, or joins a module.
    fn branches(&self, count: usize, modules: &[ItemSet]) -> Vec<Vec<ItemSet>> {
        let item: ItemSet = 1 << count;
        let parts = (0..count).map(|bit| 1 << bit).chain(modules.iter().copied());
        let mut branches = vec![modules.to_vec()];
        for part in parts.filter(|part| part & self.component.families[count] != 0) {
            let joined: Vec<ItemSet> =
                modules.iter().map(|&module| if module & part == part { module | item } else { module }).collect();
            if part.is_power_of_two() {
                branches.push([joined, vec![part | item]].concat());
            } else {
                branches.extend([[&joined[..], &[part]].concat(), joined]);
            }
        }
        branches
    }
}
