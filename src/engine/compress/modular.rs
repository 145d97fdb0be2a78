//! Modular decomposition, section 3.2 of the paper, by the algorithm of Ehrenfeucht, Gabow, McConnell
//! and Sullivan (1994), which takes directed and typed edges alike.
//!
//! Every set that it returns is a module: each item outside it relates to all its members in one way.
//! Where the children of a module could be grouped in any way, they are nested, which saves edges.

use std::collections::{BTreeMap, HashMap};

use super::hierarchy::Hierarchy;
use super::matching;
use super::problem::{CompressionProblem, mix};
use crate::engine::math::feedback::{self, Arc};

/// A graph of its own. Each vertex stands for a part of the hierarchy.
struct Piece {
    parts: Vec<usize>,
    /// For each vertex, its neighbours in order and how it relates to them.
    relations: Vec<Vec<(usize, u64)>>,
}

pub fn decompose(problem: &CompressionProblem) -> Hierarchy {
    // Twins are modules too. One of each class stands for it, which also keeps cliques whole.
    let mut hierarchy = matching::twins(problem);
    let parts: Vec<usize> = (0..problem.item_count()).map(|item| hierarchy.parents[item].unwrap_or(item)).collect();
    let delegates: BTreeMap<usize, usize> = parts.iter().copied().zip(0..).collect();
    let mut delegates: Vec<usize> = delegates.into_values().collect();
    delegates.sort_unstable();
    let whole = Piece { parts, relations: problem.relations() }.restricted_to(&delegates);

    let mut families: BTreeMap<Result<usize, usize>, Vec<usize>> = BTreeMap::new();
    for (vertex, &item) in delegates.iter().enumerate() {
        families.entry(problem.families[item].ok_or(item)).or_default().push(vertex);
    }
    for module in whole.refine(families.into_values().collect()) {
        whole.restricted_to(&module).decompose(&mut hierarchy);
    }
    hierarchy
}

impl Piece {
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

    /// Returns the part that stands for the whole piece.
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
            .flat_map(|(from, own)| own.iter().map(move |&(to, _)| Arc { from, to, cost: 0 }));
        let mut components = feedback::components(count, &arcs.collect::<Vec<_>>());
        if components.len() > 1 {
            components.iter_mut().for_each(|component| component.sort_unstable());
            let children: Vec<usize> = components.iter().map(|component| descend(hierarchy, component)).collect();
            return hierarchy.join(&children);
        }
        // With the fewest neighbours, the graph of `layers` is no larger than the piece.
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
    /// of, outermost first. A module with the pivot and `x` must also hold whatever tells those two apart.
    fn layers(&self, pivot: usize, modules: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let numbers: HashMap<usize, usize> = modules.iter().map(|module| module[0]).zip(0..).collect();
        let relation = |from: usize, to: usize| {
            let own = &self.relations[from];
            own.binary_search_by_key(&to, |&(other, _)| other).ok().map(|index| own[index].1)
        };
        let mut forces = Vec::new();
        for (to, judge) in modules.iter().map(|module| module[0]).enumerate() {
            let to_pivot = relation(judge, pivot);
            let suspects: Vec<usize> = match to_pivot {
                Some(_) => (0..modules.len()).collect(),
                None => self.relations[judge].iter().filter_map(|(other, _)| numbers.get(other).copied()).collect(),
            };
            let told_apart =
                suspects.into_iter().filter(|&from| from != to && relation(judge, modules[from][0]) != to_pivot);
            forces.extend(told_apart.map(|from| Arc { from, to, cost: 0 }));
        }
        let mut forced_by = vec![Vec::new(); modules.len()];
        forces.iter().for_each(|arc| forced_by[arc.to].push(arc.from));
        let (mut depths, mut layers): (Vec<Option<usize>>, Vec<Vec<usize>>) = (vec![None; modules.len()], Vec::new());
        for component in feedback::components(modules.len(), &forces) {
            let outer = component.iter().flat_map(|&module| &forced_by[module]).filter_map(|&other| depths[other]);
            let depth = outer.max().map_or(0, |outer| outer + 1);
            component.iter().for_each(|&module| depths[module] = Some(depth));
            layers.resize(layers.len().max(depth + 1), Vec::new());
            layers[depth].extend(component);
        }
        layers
    }

    /// Splits the sets as little as it takes to make each a module. They stay in order.
    fn refine(&self, sets: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let mut partition =
            Partition { homes: vec![0; self.parts.len()], sizes: vec![self.parts.len()], new: Vec::new() };
        sets.into_iter().for_each(|set| partition.split_off(set));
        // Only a new set and the rest can disagree in a way that has not been looked at.
        while let Some(set) = partition.new.pop() {
            let view = |vertex: usize| {
                let outside = self.relations[vertex]
                    .iter()
                    .filter(|(other, _)| partition.homes[*other] != partition.homes[vertex]);
                (vertex, outside.fold(0u64, |sum, &(other, relation)| sum.wrapping_add(mix(other, relation))))
            };
            partition.split(set.iter().copied().map(view).collect());
            for &judge in &set {
                let judged =
                    self.relations[judge].iter().filter(|(other, _)| partition.homes[*other] != partition.homes[judge]);
                partition.split(judged.copied().collect());
            }
        }
        let mut sets = vec![Vec::new(); partition.sizes.len()];
        partition.homes.iter().enumerate().for_each(|(vertex, &home)| sets[home].push(vertex));
        sets.retain(|set| !set.is_empty());
        sets
    }
}

struct Partition {
    homes: Vec<usize>,
    sizes: Vec<usize>,
    new: Vec<Vec<usize>>,
}

impl Partition {
    /// Parts the vertices from those with another mark or none.
    fn split(&mut self, mut marked: Vec<(usize, u64)>) {
        marked.sort_unstable_by_key(|&(vertex, mark)| (self.homes[vertex], mark));
        let alike = marked.chunk_by(|a, b| (self.homes[a.0], a.1) == (self.homes[b.0], b.1));
        let mut sets: Vec<Vec<usize>> = alike.map(|run| run.iter().map(|&(vertex, _)| vertex).collect()).collect();
        // The largest comes last, and so is the one that stays if all of its set are marked.
        sets.sort_by_key(Vec::len);
        for set in sets {
            if set.len() < self.sizes[self.homes[set[0]]] {
                self.split_off(set);
            }
        }
    }

    fn split_off(&mut self, set: Vec<usize>) {
        for &vertex in &set {
            self.sizes[self.homes[vertex]] -= 1;
            self.homes[vertex] = self.sizes.len();
        }
        self.sizes.push(set.len());
        self.new.push(set);
    }
}
