//! The cheapest edges for a given hierarchy, each input edge in exactly one of them.
//!
//! Between two parts, an edge on the whole of one and an edge on the whole of the other would share an
//! input edge. So one of the two parts is always split into its children, and trying both is exact.

use std::collections::{BTreeMap, HashMap};

use super::hierarchy::Hierarchy;
use super::problem::{CompressionProblem, MergeableEdge};
use crate::graph::options::CompressWeights;

/// One edge of the result. With equal ends it stands for a clique.
#[derive(Clone, Debug)]
pub struct Bundle {
    pub ends: [usize; 2],
    pub edges: Vec<usize>,
}

pub struct EdgeCover {
    /// Every module in it has an edge.
    pub hierarchy: Hierarchy,
    pub bundles: Vec<Bundle>,
}

impl EdgeCover {
    /// The borders of modules that an edge has to cross.
    pub fn crossings_of(&self, bundle: &Bundle) -> usize {
        let [a, b] = bundle.ends.map(|end| self.hierarchy.lineage(end).skip(1).collect::<Vec<_>>());
        a.len() + b.len() - 2 * a.iter().filter(|module| b.contains(module)).count()
    }

    pub fn crossings(&self) -> usize {
        self.bundles.iter().map(|bundle| self.crossings_of(bundle)).sum()
    }

    pub fn cost(&self, weights: CompressWeights) -> f64 {
        weights.cost(self.hierarchy.module_count(), self.bundles.len(), self.crossings())
    }
}

pub fn cover(problem: &CompressionProblem, hierarchy: &Hierarchy, weights: CompressWeights) -> EdgeCover {
    let mut sizes = vec![0; hierarchy.parents.len()];
    for part in (0..hierarchy.item_count).flat_map(|item| hierarchy.lineage(item)) {
        sizes[part] += 1;
    }
    let from_top = |item: usize| hierarchy.lineage(item).collect::<Vec<_>>().into_iter().rev().collect();
    let lineages = (0..hierarchy.item_count).map(from_top).collect();
    let mut coverer =
        Coverer { directed: problem.directed, weights, sizes, lineages, choices: HashMap::new(), bundles: Vec::new() };
    for arcs in grouped(&problem.arcs, |arc| (arc.class, *arc)).into_values() {
        coverer.choices.clear();
        coverer.cover_within(&arcs, 0);
    }
    without_idle_modules(hierarchy, coverer.bundles)
}

fn without_idle_modules(hierarchy: &Hierarchy, mut bundles: Vec<Bundle>) -> EdgeCover {
    let mut has_edge = vec![false; hierarchy.parents.len()];
    for end in bundles.iter().flat_map(|bundle| bundle.ends) {
        has_edge[end] = true;
    }
    let (hierarchy, numbers) = hierarchy.keeping(|module| has_edge[module]);
    for bundle in &mut bundles {
        bundle.ends = bundle.ends.map(|end| numbers[end].expect("it has an edge"));
    }
    EdgeCover { hierarchy, bundles }
}

fn grouped<K: Ord>(
    arcs: &[MergeableEdge],
    key: impl Fn(&MergeableEdge) -> (K, MergeableEdge),
) -> BTreeMap<K, Vec<MergeableEdge>> {
    let mut groups: BTreeMap<K, Vec<MergeableEdge>> = BTreeMap::new();
    for (key, arc) in arcs.iter().map(key) {
        groups.entry(key).or_default().push(arc);
    }
    groups
}

struct Coverer {
    directed: bool,
    weights: CompressWeights,
    /// For each part, the items in it.
    sizes: Vec<usize>,
    /// For each item, from its outermost module down to itself.
    lineages: Vec<Vec<usize>>,
    /// For two parts, the cheapest way to cover the arcs between them.
    choices: HashMap<[usize; 2], SplitChoice>,
    bundles: Vec<Bundle>,
}

/// Arcs of one class between two parts, which are known by their depths in the lineages of the arcs' ends.
#[derive(Clone, Copy)]
struct PartPair<'a> {
    arcs: &'a [MergeableEdge],
    depths: [usize; 2],
    crossings: usize,
}

#[derive(Clone, Copy)]
struct SplitChoice {
    cost: f64,
    /// The end to split into its children, unless one edge covers all the arcs.
    end: Option<usize>,
}

impl Coverer {
    fn emit(&mut self, ends: [usize; 2], arcs: &[MergeableEdge]) {
        self.bundles.push(Bundle { ends, edges: arcs.iter().map(|arc| arc.edge).collect() });
    }

    /// The arcs lie inside one module, whose children are at `depth`.
    fn cover_within(&mut self, arcs: &[MergeableEdge], depth: usize) {
        let by_children = grouped(arcs, |&arc| {
            let [from, to] = arc.ends;
            let [a, b] = arc.ends.map(|end| self.lineages[end][depth]);
            if self.directed || a <= b { ([a, b], arc) } else { ([b, a], MergeableEdge { ends: [to, from], ..arc }) }
        });
        for ([a, b], arcs) in by_children {
            let pairs = self.sizes[a] * (self.sizes[a] - 1) / if self.directed { 1 } else { 2 };
            if a != b {
                self.cover_between(PartPair { arcs: &arcs, depths: [depth; 2], crossings: 0 });
            } else if arcs.len() == pairs && pairs > 1 {
                self.emit([a, a], &arcs);
            } else {
                self.cover_within(&arcs, depth + 1);
            }
        }
    }

    fn parts(&self, pair: PartPair) -> [usize; 2] {
        [0, 1].map(|end| self.lineages[pair.arcs[0].ends[end]][pair.depths[end]])
    }

    fn cover_between(&mut self, pair: PartPair) {
        let Some(end) = self.choose(pair).end else { return self.emit(self.parts(pair), pair.arcs) };
        for arcs in self.by_children(pair, end).values() {
            self.cover_between(pair.below(end, arcs));
        }
    }

    fn choose(&mut self, pair: PartPair) -> SplitChoice {
        let parts = self.parts(pair);
        let sizes = parts.map(|part| self.sizes[part]);
        if pair.arcs.len() == sizes[0] * sizes[1] {
            return SplitChoice { cost: self.weights.cost(0, 1, pair.crossings), end: None };
        }
        if let Some(&known) = self.choices.get(&parts) {
            return known;
        }
        let splits = (0..2).filter(|&end| sizes[end] > 1).map(|end| self.split(pair, end));
        let choice = splits.min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("two items with an arc are joined in full");
        self.choices.insert(parts, choice);
        choice
    }

    fn split(&mut self, pair: PartPair, end: usize) -> SplitChoice {
        let cost = self.by_children(pair, end).values().map(|arcs| self.choose(pair.below(end, arcs)).cost).sum();
        SplitChoice { cost, end: Some(end) }
    }

    /// The pair's arcs, by the child of one end that they meet.
    fn by_children(&self, pair: PartPair, end: usize) -> BTreeMap<usize, Vec<MergeableEdge>> {
        grouped(pair.arcs, |&arc| (self.lineages[arc.ends[end]][pair.depths[end] + 1], arc))
    }
}

impl PartPair<'_> {
    /// With one end replaced by the child that has these arcs.
    fn below(self, end: usize, arcs: &[MergeableEdge]) -> PartPair<'_> {
        let mut depths = self.depths;
        depths[end] += 1;
        PartPair { arcs, depths, crossings: self.crossings + 1 }
    }
}
