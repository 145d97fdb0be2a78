//! What an order costs.

use std::sync::Arc;

use crate::engine::search::{Incumbent, Objective};
use crate::engine::stages::order::{Order, Uncrossed};
use crate::engine::stages::proper_graph::{LOWER, ProperGraph, Segment};
use crate::engine::stages::{Placed, PlacedLayers};
use crate::graph::options::Minimize;

/// What can be minimised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Crossings,
    /// Edges that are left out of the planar subgraph.
    Removals,
}

/// Only [`CrossingObjective::price`] makes one.
pub struct Solution {
    pub order: Order,
    /// For each edge, whether it is left out of the planar subgraph. Empty if that is not asked for.
    pub removed: Vec<bool>,
    /// How often an edge crosses a wall or a pillar that it has no business with.
    pub trespasses: i64,
    pub crossings: i64,
    pub objective: f64,
}

pub struct CrossingObjective {
    pub proper: Arc<ProperGraph>,
    /// In the order in which they count, each with what one of it adds to the objective.
    pub measures: Vec<(Measure, f64)>,
    /// The walls that edges cross in any order, on their way out of groups and into them.
    exits: i64,
}

pub type OrderIncumbent<'a> = Incumbent<'a, CrossingObjective>;

impl Solution {
    pub fn amount(&self, measure: Measure) -> f64 {
        match measure {
            Measure::Crossings => self.crossings as f64,
            Measure::Removals => self.removed.iter().filter(|&&removed| removed).count() as f64,
        }
    }

    /// For the router.
    pub fn placed(&self, proper: &Arc<ProperGraph>) -> Placed {
        Placed::Layers(PlacedLayers {
            proper: proper.clone(),
            order: self.order.clone(),
            non_planar: self.removed.clone(),
        })
    }

    /// Less is better.
    pub fn rank(&self) -> (i64, f64, i64) {
        (self.trespasses, self.objective, self.crossings)
    }
}

impl CrossingObjective {
    pub fn new(proper: &Arc<ProperGraph>, minimize: Minimize) -> Self {
        let threads = |row: &Vec<usize>| row.iter().map(|&vertex| proper.threads(vertex, LOWER).count()).sum::<usize>();
        let most_crossings: usize = proper.tidy_rows.iter().map(|row| threads(row).pow(2) / 2).sum();
        // With a power of ten, both counts can be read off the objective.
        let above = |most: usize| 10u64.pow(most.max(1).ilog10() + 1) as f64;
        let measures = match minimize {
            Minimize::Crossings => vec![(Measure::Crossings, 1.0)],
            Minimize::Planarity => vec![(Measure::Removals, 1.0)],
            Minimize::CrossingsThenPlanarity => {
                vec![(Measure::Crossings, above(proper.paths.len())), (Measure::Removals, 1.0)]
            }
            Minimize::PlanarityThenCrossings => {
                vec![(Measure::Removals, above(most_crossings)), (Measure::Crossings, 1.0)]
            }
        };
        let exits_of = |[own, other]: [usize; 2]| {
            let Some(parent) = proper.vertices[own].parent else { return 0 };
            let reaches = |group: usize| {
                let [first, last] = proper.layering.reserved[group];
                (first..=last).contains(&proper.vertices[other].row)
            };
            let groups = [parent].into_iter().chain(proper.graph.nesting.ancestors(parent).iter().copied());
            groups.take_while(|&group| !proper.is_inside(other, group)).filter(|&group| reaches(group)).count() as i64
        };
        let threads = proper.segments.iter().filter(|segment| segment.edge.is_some());
        Self {
            proper: proper.clone(),
            measures,
            exits: threads.map(|&Segment { ends: [a, b], .. }| exits_of([a, b]) + exits_of([b, a])).sum(),
        }
    }

    pub fn counts(&self, measure: Measure) -> bool {
        self.measures.iter().any(|&(own, _)| own == measure)
    }

    /// `None` if groups would overlap. The planar subgraph takes edges in the order of `urgency`, least first,
    /// and among equals those with the fewest crossings.
    pub fn price(&self, order: Order, urgency: impl Fn(usize) -> i64) -> Option<Solution> {
        let proper = &*self.proper;
        let is_thread = |segment: usize| i64::from(proper.segments[segment].edge.is_some());
        let crossings = order.crossings(proper, is_thread);
        let mut trespasses = 0;
        if !proper.graph.groups.is_empty() {
            if order.crossings(proper, |segment| 1 - is_thread(segment)) > 0 {
                return None;
            }
            trespasses = order.crossings(proper, |_| 1) - crossings - self.exits;
        }
        let mut removed = Vec::new();
        if self.counts(Measure::Removals) {
            let mut edges: Vec<(i64, i64, usize)> =
                (0..proper.paths.len()).map(|edge| (urgency(edge), 0, edge)).collect();
            for mirrored in [false, true] {
                order.crossers(proper, mirrored, is_thread, |segment, crossers| {
                    proper.segments[segment].edge.into_iter().for_each(|edge| edges[edge].1 += crossers);
                });
            }
            edges.sort_unstable();
            let mut planar = Uncrossed::new(proper, &order);
            removed.resize(edges.len(), false);
            edges.into_iter().for_each(|(.., edge)| removed[edge] = !planar.admit(&proper.paths[edge].segments));
        }
        let solution = Solution { order, removed, trespasses, crossings, objective: 0.0 };
        let objective = self.measures.iter().map(|&(measure, worth)| worth * solution.amount(measure)).sum();
        Some(Solution { objective, ..solution })
    }
}

impl Objective for CrossingObjective {
    type Solution = Solution;

    fn cost(solution: &Solution) -> f64 {
        solution.objective
    }

    fn is_better(solution: &Solution, best: &Solution) -> bool {
        solution.rank() < best.rank()
    }

    fn is_flawed(solution: &Solution) -> bool {
        solution.trespasses > 0
    }
}

impl OrderIncumbent<'_> {
    pub fn best(&self) -> Arc<Solution> {
        self.standing().best.expect("the first order is offered before any solver starts")
    }
}
