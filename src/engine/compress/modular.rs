//! Modular decomposition, section 3.2 of the paper, by the algorithm of Ehrenfeucht, Gabow, McConnell
//! and Sullivan (1994), which takes directed and typed edges alike.
//!
//! Every set that it returns is a module: each item outside it relates to all its members in one way.
//! Where the children of a module could be grouped in any way, they are nested, which saves edges.

use std::collections::{BTreeMap, HashMap};

use super::hierarchy::Hierarchy;
use super::matching;
use super::problem::{CompressionProblem, mix};
use crate::engine::math::feedback::{self, WeightedArc};

/// A graph of its own. Each vertex stands for a part of the hierarchy.
struct InducedSubgraph {
    parts: Vec<usize>,
    /// For each vertex, its neighbours in order and how it relates to them.
    relations: Vec<Vec<(usize, u64)>>,
}

pub fn decompose(problem: &CompressionProblem) -> Hierarchy {
    // Twins are modules too. One of each class stands for it, which also keeps cliques whole.
    let mut hierarchy = matching::twins(problem);
    let parts: Vec<usize> = (0..problem.item_count()).map(|item| hierarchy.parents[item].unwrap_or(item)).collect();
    let representatives: BTreeMap<usize, usize> = parts.iter().copied().zip(0..).collect();
    let mut representatives: Vec<usize> = representatives.into_values().collect();
    representatives.sort_unstable();
    let whole = InducedSubgraph { parts, relations: problem.relations() }.restricted_to(&representatives);

    let mut families: BTreeMap<Result<usize, usize>, Vec<usize>> = BTreeMap::new();
    for (vertex, &item) in representatives.iter().enumerate() {
        families.entry(problem.families[item].ok_or(item)).or_default().push(vertex);
    }
    for module in whole.refine(families.into_values().collect()) {
        whole.restricted_to(&module).decompose(&mut hierarchy);
    }
    hierarchy
}

impl InducedSubgraph {
    /// `vertices` must be in order.
    fn restricted_to(&self, vertices: &[usize]) -> Self {
        let inside = |&(other, relation): &(usize, u64)| Some((vertices.binary_search(&other).ok()?, relation));
        Self {
            parts: vertices.iter().map(|&vertex| self.parts[vertex]).collect(),
            relations: vertices
                .iter()
                .map(|&vertex| self.relations[vertex].iter().filter_map(inside).collect())
                .collect(),
        }
    }

    /// Returns the part that stands for the whole subgraph.
    fn decompose(&self, hierarchy: &mut Hierarchy) -> usize {
        let count = self.parts.len();
        if count == 1 {
            return self.parts[0];
        }
        let descend =
            |hierarchy: &mut Hierarchy, vertices: &Vec<usize>| self.restricted_to(vertices).decompose(hierarchy);
        let arcs = self
            .relations
            .iter()
            .enumerate()
            .flat_map(|(from, own)| own.iter().map(move |&(to, _)| WeightedArc { from, to, cost: 0 }));
        let mut components = feedback::components(count, &arcs.collect::<Vec<_>>());
        if components.len() > 1 {
            for component in &mut components {
                component.sort_unstable();
            }
            let children: Vec<usize> = components.iter().map(|component| descend(hierarchy, component)).collect();
            return hierarchy.join(&children);
        }
        // With the fewest neighbours, the graph of `layers` is no larger than the subgraph.
        let pivot = (0..count).min_by_key(|&vertex| self.relations[vertex].len()).unwrap_or(0);
        let mut others = self.refine(vec![vec![pivot], (0..count).filter(|&vertex| vertex != pivot).collect()]);
        others.retain(|module| module[0] != pivot);
        self.layers(pivot, &others).iter().rev().fold(self.parts[pivot], |inner, layer| {
            let children: Vec<usize> =
                layer.iter().map(|&module| descend(hierarchy, &others[module])).chain([inner]).collect();
            hierarchy.join(&children)
        })
    }

    /// Sorts the largest modules without the pivot by which of the modules around it they are children
    /// of, outermost first.
    fn layers(&self, pivot: usize, modules: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let forces = self.forcing_graph(pivot, modules);
        let mut forced_by = vec![Vec::new(); modules.len()];
        for arc in &forces {
            forced_by[arc.to].push(arc.from);
        }
        let mut depths: Vec<Option<usize>> = vec![None; modules.len()];
        let mut layers: Vec<Vec<usize>> = Vec::new();
        for component in feedback::components(modules.len(), &forces) {
            let outer = component.iter().flat_map(|&module| &forced_by[module]).filter_map(|&other| depths[other]);
            let depth = outer.max().map_or(0, |outer| outer + 1);
            for &module in &component {
                depths[module] = Some(depth);
            }
            layers.resize(layers.len().max(depth + 1), Vec::new());
            layers[depth].extend(component);
        }
        layers
    }

    /// A module with the pivot and `from` must also hold `to`, if that tells the two apart.
    fn forcing_graph(&self, pivot: usize, modules: &[Vec<usize>]) -> Vec<WeightedArc> {
        let numbers: HashMap<usize, usize> = modules.iter().map(|module| module[0]).zip(0..).collect();
        let relation = |from: usize, to: usize| {
            let own = &self.relations[from];
            own.binary_search_by_key(&to, |&(other, _)| other).ok().map(|index| own[index].1)
        };
        let mut forces = Vec::new();
        for (to, splitter) in modules.iter().map(|module| module[0]).enumerate() {
            let to_pivot = relation(splitter, pivot);
            let candidates: Vec<usize> = match to_pivot {
                Some(_) => (0..modules.len()).collect(),
                None => self.relations[splitter].iter().filter_map(|(other, _)| numbers.get(other).copied()).collect(),
            };
            let told_apart =
                candidates.into_iter().filter(|&from| from != to && relation(splitter, modules[from][0]) != to_pivot);
            forces.extend(told_apart.map(|from| WeightedArc { from, to, cost: 0 }));
        }
        forces
    }

    /// Splits the sets as little as it takes to make each a module. They stay in order.
    fn refine(&self, sets: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let mut partition =
            VertexPartition { set_of: vec![0; self.parts.len()], sizes: vec![self.parts.len()], new: Vec::new() };
        for set in sets {
            partition.split_off(set);
        }
        // Only a new set and the rest can disagree in a way that has not been looked at.
        while let Some(set) = partition.new.pop() {
            let view = |vertex: usize| {
                let outside = self.relations[vertex]
                    .iter()
                    .filter(|(other, _)| partition.set_of[*other] != partition.set_of[vertex]);
                (vertex, outside.fold(0u64, |sum, &(other, relation)| sum.wrapping_add(mix(other, relation))))
            };
            partition.split(set.iter().copied().map(view).collect());
            for &splitter in &set {
                let outside = self.relations[splitter]
                    .iter()
                    .filter(|(other, _)| partition.set_of[*other] != partition.set_of[splitter]);
                partition.split(outside.copied().collect());
            }
        }
        let mut sets = vec![Vec::new(); partition.sizes.len()];
        for (vertex, &set) in partition.set_of.iter().enumerate() {
            sets[set].push(vertex);
        }
        sets.retain(|set| !set.is_empty());
        sets
    }
}

struct VertexPartition {
    set_of: Vec<usize>,
    sizes: Vec<usize>,
    new: Vec<Vec<usize>>,
}

impl VertexPartition {
    /// Parts the vertices from those with another mark or none.
    fn split(&mut self, mut marked: Vec<(usize, u64)>) {
        marked.sort_unstable_by_key(|&(vertex, mark)| (self.set_of[vertex], mark));
        let alike = marked.chunk_by(|a, b| (self.set_of[a.0], a.1) == (self.set_of[b.0], b.1));
        let mut sets: Vec<Vec<usize>> = alike.map(|run| run.iter().map(|&(vertex, _)| vertex).collect()).collect();
        // The largest comes last, and so is the one that stays if all of its set are marked.
        sets.sort_by_key(Vec::len);
        for set in sets {
            if set.len() < self.sizes[self.set_of[set[0]]] {
                self.split_off(set);
            }
        }
    }

    fn split_off(&mut self, set: Vec<usize>) {
        for &vertex in &set {
            self.sizes[self.set_of[vertex]] -= 1;
            self.set_of[vertex] = self.sizes.len();
        }
        self.sizes.push(set.len());
        self.new.push(set);
    }
}
