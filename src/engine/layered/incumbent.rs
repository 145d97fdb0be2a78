//! What an order costs, and the best order and bound so far, which the search and the provers share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::fabric::{Fabric, LOWER, Segment};
use super::order::{Order, Uncrossed};
use crate::graph::options::{Minimize, Solver};
use crate::solver::budget::Stop;

/// What can be minimised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Crossings,
    /// Edges that are left out of the planar subgraph.
    Removals,
}

/// Only [`Judge::price`] makes one.
pub struct Solution {
    pub order: Order,
    /// For each edge, whether it is left out of the planar subgraph. Empty if that is not asked for.
    pub removed: Vec<bool>,
    /// How often an edge crosses a wall or a pillar that it has no business with.
    pub trespasses: i64,
    pub crossings: i64,
    pub objective: f64,
}

pub struct Judge<'a> {
    pub fabric: &'a Fabric,
    /// In the order in which they count, each with what one of it adds to the objective.
    pub measures: Vec<(Measure, f64)>,
    /// The walls that edges cross in any order, on their way out of groups and into them.
    exits: i64,
}

#[derive(Clone)]
pub struct Standing {
    pub best: Arc<Solution>,
    pub lower_bound: f64,
    /// Who found the best order or, once it is proven, the proof.
    pub solver: Solver,
}

pub struct Incumbent<'a> {
    pub judge: Judge<'a>,
    standing: Mutex<Standing>,
    /// Raised when nothing better can be found.
    pub settled: Stop,
    on_change: &'a (dyn Fn(&Standing) + Sync),
}

impl Solution {
    pub fn amount(&self, measure: Measure) -> f64 {
        match measure {
            Measure::Crossings => self.crossings as f64,
            Measure::Removals => self.removed.iter().filter(|&&removed| removed).count() as f64,
        }
    }

    /// Less is better.
    pub fn rank(&self) -> (i64, f64, i64) {
        (self.trespasses, self.objective, self.crossings)
    }
}

impl<'a> Judge<'a> {
    pub fn new(fabric: &'a Fabric, minimize: Minimize) -> Self {
        let threads = |row: &Vec<usize>| row.iter().map(|&vertex| fabric.threads(vertex, LOWER).count()).sum::<usize>();
        let most_crossings: usize = fabric.tidy_rows.iter().map(|row| threads(row).pow(2) / 2).sum();
        // With a power of ten, both counts can be read off the objective.
        let above = |most: usize| 10u64.pow(most.max(1).ilog10() + 1) as f64;
        let measures = match minimize {
            Minimize::Crossings => vec![(Measure::Crossings, 1.0)],
            Minimize::Planarity => vec![(Measure::Removals, 1.0)],
            Minimize::CrossingsThenPlanarity => {
                vec![(Measure::Crossings, above(fabric.paths.len())), (Measure::Removals, 1.0)]
            }
            Minimize::PlanarityThenCrossings => {
                vec![(Measure::Removals, above(most_crossings)), (Measure::Crossings, 1.0)]
            }
        };
        let exits_of = |[own, other]: [usize; 2]| {
            let Some(parent) = fabric.vertices[own].parent else { return 0 };
            let reaches = |group: usize| {
                let [first, last] = fabric.layering.reserved[group];
                (first..=last).contains(&fabric.vertices[other].row)
            };
            let groups = [parent].into_iter().chain(fabric.graph.nesting.ancestors(parent).iter().copied());
            groups.take_while(|&group| !fabric.is_inside(other, group)).filter(|&group| reaches(group)).count() as i64
        };
        let threads = fabric.segments.iter().filter(|segment| segment.edge.is_some());
        Self {
            fabric,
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
        let fabric = self.fabric;
        let is_thread = |segment: usize| i64::from(fabric.segments[segment].edge.is_some());
        let crossings = order.crossings(fabric, is_thread);
        let mut trespasses = 0;
        if !fabric.graph.groups.is_empty() {
            if order.crossings(fabric, |segment| 1 - is_thread(segment)) > 0 {
                return None;
            }
            trespasses = order.crossings(fabric, |_| 1) - crossings - self.exits;
        }
        let mut removed = Vec::new();
        if self.counts(Measure::Removals) {
            let mut edges: Vec<(i64, i64, usize)> =
                (0..fabric.paths.len()).map(|edge| (urgency(edge), 0, edge)).collect();
            for mirrored in [false, true] {
                order.crossers(fabric, mirrored, is_thread, |segment, crossers| {
                    fabric.segments[segment].edge.into_iter().for_each(|edge| edges[edge].1 += crossers);
                });
            }
            edges.sort_unstable();
            let mut planar = Uncrossed::new(fabric, &order);
            removed.resize(edges.len(), false);
            edges.into_iter().for_each(|(.., edge)| removed[edge] = !planar.admit(&fabric.paths[edge].segments));
        }
        let solution = Solution { order, removed, trespasses, crossings, objective: 0.0 };
        let objective = self.measures.iter().map(|&(measure, worth)| worth * solution.amount(measure)).sum();
        Some(Solution { objective, ..solution })
    }
}

impl Standing {
    pub fn is_proven(&self) -> bool {
        self.lower_bound >= self.best.objective
    }
}

impl<'a> Incumbent<'a> {
    pub fn new(judge: Judge<'a>, first: Arc<Solution>, on_change: &'a (dyn Fn(&Standing) + Sync)) -> Self {
        let standing = Mutex::new(Standing { best: first, lower_bound: 0.0, solver: Solver::Lns });
        let incumbent = Self { judge, standing, settled: Stop::default(), on_change };
        incumbent.announce(&incumbent.lock());
        incumbent
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    pub fn best(&self) -> Arc<Solution> {
        self.lock().best.clone()
    }

    pub fn offer(&self, solution: impl Into<Arc<Solution>>, solver: Solver) {
        let (solution, mut standing) = (solution.into(), self.lock());
        if solution.rank() < standing.best.rank() {
            standing.solver = if standing.is_proven() { standing.solver } else { solver };
            standing.best = solution;
            self.announce(&standing);
        }
    }

    /// No order without trespasses costs less than `bound`.
    pub fn raise_bound(&self, bound: f64, solver: Solver) {
        let mut standing = self.lock();
        if bound > standing.lower_bound && !standing.is_proven() {
            standing.lower_bound = bound;
            standing.solver = if standing.is_proven() { solver } else { standing.solver };
            self.announce(&standing);
        }
    }

    fn announce(&self, standing: &Standing) {
        if standing.is_proven() && standing.best.trespasses == 0 {
            self.settled.raise();
        }
        (self.on_change)(standing);
    }

    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
