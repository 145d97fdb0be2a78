//! The cheapest edges for a given hierarchy, each input edge in exactly one of them.
//!
//! Between two parts, an edge on the whole of one and an edge on the whole of the other would share an
//! input edge. So one of the two parts is always split into its children, and trying both is exact.

use std::collections::{BTreeMap, HashMap};

use super::hierarchy::Hierarchy;
use super::problem::{Arc, CompressionProblem};
use crate::graph::options::CompressWeights;

/// One edge of the result. With equal ends it stands for a clique.
#[derive(Clone, Debug)]
pub struct Bundle {
    pub ends: [usize; 2],
    pub edges: Vec<usize>,
}

pub struct Cover {
    /// Every module in it has an edge.
    pub hierarchy: Hierarchy,
    pub bundles: Vec<Bundle>,
}

impl Cover {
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

pub fn cover(problem: &CompressionProblem, hierarchy: &Hierarchy, weights: CompressWeights) -> Cover {
    let mut sizes = vec![0; hierarchy.parents.len()];
    (0..hierarchy.item_count).flat_map(|item| hierarchy.lineage(item)).for_each(|part| sizes[part] += 1);
    let from_top = |item: usize| hierarchy.lineage(item).collect::<Vec<_>>().into_iter().rev().collect();
    let lineages = (0..hierarchy.item_count).map(from_top).collect();
    let mut coverer =
        Coverer { directed: problem.directed, weights, sizes, lineages, choices: HashMap::new(), bundles: Vec::new() };
    for arcs in grouped(&problem.arcs, |arc| (arc.class, *arc)).into_values() {
        coverer.choices.clear();
        coverer.cover_within(&arcs, 0);
    }

    let mut has_edge = vec![false; hierarchy.parents.len()];
    coverer.bundles.iter().flat_map(|bundle| bundle.ends).for_each(|end| has_edge[end] = true);
    let (hierarchy, numbers) = hierarchy.keeping(|module| has_edge[module]);
    let renumber =
        |bundle: Bundle| Bundle { ends: bundle.ends.map(|end| numbers[end].expect("it has an edge")), ..bundle };
    Cover { hierarchy, bundles: coverer.bundles.into_iter().map(renumber).collect() }
}

fn grouped<K: Ord>(arcs: &[Arc], key: impl Fn(&Arc) -> (K, Arc)) -> BTreeMap<K, Vec<Arc>> {
    let mut groups: BTreeMap<K, Vec<Arc>> = BTreeMap::new();
    arcs.iter().map(key).for_each(|(key, arc)| groups.entry(key).or_default().push(arc));
    groups
}

struct Coverer {
    directed: bool,
    weights: CompressWeights,
    /// For each part, the items in it.
    sizes: Vec<usize>,
    /// For each item, from its outermost module down to itself.
    lineages: Vec<Vec<usize>>,
    /// For two parts, the least cost of the arcs between them, and the end to split for it.
    choices: HashMap<[usize; 2], (f64, Option<usize>)>,
    bundles: Vec<Bundle>,
}

/// Arcs of one class between two parts, which are known by their depths in the lineages of the arcs' ends.
#[derive(Clone, Copy)]
struct Span<'a> {
    arcs: &'a [Arc],
    depths: [usize; 2],
    crossings: usize,
}

impl Coverer {
    fn emit(&mut self, ends: [usize; 2], arcs: &[Arc]) {
        self.bundles.push(Bundle { ends, edges: arcs.iter().map(|arc| arc.edge).collect() });
    }

    /// The arcs lie inside one module, whose children are at `depth`.
    fn cover_within(&mut self, arcs: &[Arc], depth: usize) {
        let by_children = grouped(arcs, |&arc| {
            let ([a, b], [from, to]) = (arc.ends.map(|end| self.lineages[end][depth]), arc.ends);
            if self.directed || a <= b { ([a, b], arc) } else { ([b, a], Arc { ends: [to, from], ..arc }) }
        });
        for ([a, b], arcs) in by_children {
            let pairs = self.sizes[a] * (self.sizes[a] - 1) / if self.directed { 1 } else { 2 };
            if a != b {
                self.cover_between(Span { arcs: &arcs, depths: [depth; 2], crossings: 0 });
            } else if arcs.len() == pairs && pairs > 1 {
                self.emit([a, a], &arcs);
            } else {
                self.cover_within(&arcs, depth + 1);
            }
        }
    }

    fn parts(&self, span: Span) -> [usize; 2] {
        [0, 1].map(|end| self.lineages[span.arcs[0].ends[end]][span.depths[end]])
    }

    fn cover_between(&mut self, span: Span) {
        match self.choose(span).1 {
            None => self.emit(self.parts(span), span.arcs),
            Some(end) => {
                _ = self.split(span, end, |coverer, child| {
                    coverer.cover_between(child);
                    0.0
                })
            }
        }
    }

    fn choose(&mut self, span: Span) -> (f64, Option<usize>) {
        let parts = self.parts(span);
        let sizes = parts.map(|part| self.sizes[part]);
        if span.arcs.len() == sizes[0] * sizes[1] {
            return (self.weights.cost(0, 1, span.crossings), None);
        }
        if let Some(&known) = self.choices.get(&parts) {
            return known;
        }
        let ends = (0..2).filter(|&end| sizes[end] > 1);
        let costs = ends.map(|end| (self.split(span, end, |coverer, child| coverer.choose(child).0), Some(end)));
        let choice = costs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("two items with an arc are joined in full");
        self.choices.insert(parts, choice);
        choice
    }

    /// Adds up `visit` over the children of one end.
    fn split(&mut self, span: Span, end: usize, visit: impl Fn(&mut Self, Span) -> f64) -> f64 {
        let mut depths = span.depths;
        depths[end] += 1;
        let children = grouped(span.arcs, |&arc| (self.lineages[arc.ends[end]][depths[end]], arc));
        children.values().map(|arcs| visit(self, Span { arcs, depths, crossings: span.crossings + 1 })).sum()
    }
}
