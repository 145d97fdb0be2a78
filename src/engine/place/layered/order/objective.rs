//! What an order costs. Every solver's answer is priced here before it is believed.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::columns::ConstrainedColumns;
use super::pairs::VertexPairs;
use super::written;
use crate::engine::search::{Incumbent, Objective};
use crate::engine::stages::order::{Order, PlanarSegments};
use crate::engine::stages::proper_graph::{LEFT, LOWER, ProperGraph, RIGHT, Segment};
use crate::engine::stages::{Placed, PlacedLayers};
use crate::graph::options::Minimize;

/// What can be minimised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Criterion {
    Crossings,
    /// Edges that are left out of the planar subgraph.
    Removals,
}

#[derive(Clone, Copy)]
pub struct WeightedCriterion {
    pub criterion: Criterion,
    /// What each crossing or removal adds to the cost.
    pub weight: f64,
}

/// Only [`CrossingObjective`] makes one.
pub struct PricedOrder {
    pub order: Order,
    /// For each edge, whether it is left out of the planar subgraph. Empty if that is not asked for.
    pub removed: Vec<bool>,
    /// How often an edge crosses a tall node, or a border that it need not cross.
    pub group_crossings: i64,
    pub crossings: i64,
    pub cost: f64,
    /// Pairs that stand against their written order. They only break ties, so no proof depends on them.
    pub swapped: usize,
}

/// Less is better, field by field.
#[derive(PartialEq, PartialOrd)]
pub struct OrderScore {
    group_crossings: i64,
    cost: f64,
    crossings: i64,
    swapped: usize,
}

pub struct CrossingObjective {
    pub written: VertexPairs,
    pub proper: Arc<ProperGraph>,
    /// In the order in which they count.
    pub criteria: Vec<WeightedCriterion>,
    /// Those that edges make in any order, on their way out of groups and into them.
    needed_border_crossings: i64,
    columns: Option<ConstrainedColumns>,
}

pub type OrderIncumbent<'a> = Incumbent<'a, CrossingObjective>;

impl PricedOrder {
    pub fn amount(&self, criterion: Criterion) -> f64 {
        match criterion {
            Criterion::Crossings => self.crossings as f64,
            Criterion::Removals => self.removed.iter().filter(|&&removed| removed).count() as f64,
        }
    }

    pub fn score(&self) -> OrderScore {
        OrderScore {
            group_crossings: self.group_crossings,
            cost: self.cost,
            crossings: self.crossings,
            swapped: self.swapped,
        }
    }
}

impl CrossingObjective {
    pub fn new(proper: ProperGraph, columns: Option<ConstrainedColumns>, minimize: Minimize) -> Self {
        let of_edges = proper.segments.iter().filter(|segment| !segment.is_rigid());
        let needed_border_crossings = of_edges.map(|segment| needed_border_crossings(&proper, segment)).sum();
        Self {
            written: written::pairs(&proper),
            criteria: criteria(&proper, minimize),
            needed_border_crossings,
            columns,
            proper: Arc::new(proper),
        }
    }

    pub fn counts(&self, criterion: Criterion) -> bool {
        self.criteria.iter().any(|own| own.criterion == criterion)
    }

    /// For the router.
    pub fn placed(&self, priced: &PricedOrder) -> Placed {
        Placed::Layers(PlacedLayers {
            proper: self.proper.clone(),
            order: priced.order.clone(),
            non_planar: priced.removed.clone(),
        })
    }

    /// `None` if groups would overlap, a firm pair is swapped, or the constraints could not hold.
    pub fn price(&self, order: Order) -> Option<PricedOrder> {
        self.price_with_priority(order, |_| 0)
    }

    /// Edges of higher `priority` get into the planar subgraph first.
    pub fn price_with_priority(&self, mut order: Order, priority: impl Fn(usize) -> i64) -> Option<PricedOrder> {
        let keeps_pairs = self.proper.firm_pairs.iter().all(|&pair| order.keeps(pair));
        if !keeps_pairs || self.columns.as_ref().is_some_and(|columns| !columns.allows(&order)) {
            return None;
        }
        order.arrange_pins(&self.proper);
        let crossings = order.crossings(&self.proper, |segment| self.edge_weight(segment));
        let group_crossings = self.group_crossings(&order, crossings)?;
        let crossings = crossings + self.proper.ports.lane_crossings;
        let removed = if self.counts(Criterion::Removals) { self.removed_edges(&order, priority) } else { Vec::new() };
        let swapped = self.written.swapped(&order).count();
        let mut priced = PricedOrder { order, removed, group_crossings, crossings, cost: 0.0, swapped };
        priced.cost = self.criteria.iter().map(|own| own.weight * priced.amount(own.criterion)).sum();
        Some(priced)
    }

    /// The edges that are not `removed` get into the planar subgraph first.
    pub fn price_with_removals(&self, order: Order, removed: &[bool]) -> Option<PricedOrder> {
        self.price_with_priority(order, |edge| i64::from(!removed[edge]))
    }

    /// 1 for a segment of an edge, and 0 for a rigid one.
    #[inline]
    fn edge_weight(&self, segment: usize) -> i64 {
        i64::from(!self.proper.segments[segment].is_rigid())
    }

    /// `None` if rigid segments cross each other.
    fn group_crossings(&self, order: &Order, edge_crossings: i64) -> Option<i64> {
        let proper = &*self.proper;
        if proper.graph.groups.is_empty() {
            return Some(0);
        }
        let rigid_crossings = order.crossings(proper, |segment| i64::from(proper.segments[segment].is_rigid()));
        let with_barriers =
            || order.crossings(proper, |segment| self.edge_weight(segment) + self.barrier_weight(segment));
        (rigid_crossings == 0).then(|| with_barriers() - edge_crossings - self.needed_border_crossings)
    }

    #[inline]
    fn barrier_weight(&self, segment: usize) -> i64 {
        i64::from(self.proper.is_barrier(&self.proper.segments[segment]))
    }

    /// Those that cross a group which they do not belong to, or a tall node.
    pub fn blocked_edges(&self, order: &Order) -> BTreeSet<usize> {
        let proper = &*self.proper;
        let mut crossed = vec![0; proper.segments.len()];
        for from in [LEFT, RIGHT] {
            order.visit_crossings(proper, from, |at| self.barrier_weight(at), |at, count| crossed[at] += count);
        }
        let segments = proper.segments.iter().zip(crossed);
        let blocked = segments.filter(|&(segment, crossed)| crossed > needed_border_crossings(proper, segment));
        blocked.filter_map(|(segment, _)| segment.edge).collect()
    }

    /// Grows a planar subgraph greedily. Among edges of equal priority, those with the fewest crossings come first.
    fn removed_edges(&self, order: &Order, priority: impl Fn(usize) -> i64) -> Vec<bool> {
        let proper = &*self.proper;
        let mut crossings = vec![0; proper.paths.len()];
        let edge_weight = |segment| self.edge_weight(segment);
        for from in [LEFT, RIGHT] {
            order.visit_crossings(proper, from, edge_weight, |segment, count| {
                if let Some(edge) = proper.segments[segment].edge {
                    crossings[edge] += count;
                }
            });
        }
        let mut queue: Vec<_> = (0..crossings.len()).map(|edge| (-priority(edge), crossings[edge], edge)).collect();
        queue.sort_unstable();
        let mut planar = PlanarSegments::new(proper, order);
        let mut removed = vec![false; queue.len()];
        for (.., edge) in queue {
            removed[edge] = !planar.try_insert(&proper.paths[edge].segments);
        }
        removed
    }
}

/// The first outweighs any amount of the second, by a power of ten, so that both can be read off the cost.
fn criteria(proper: &ProperGraph, minimize: Minimize) -> Vec<WeightedCriterion> {
    let crossings = |weight| WeightedCriterion { criterion: Criterion::Crossings, weight };
    let removals = |weight| WeightedCriterion { criterion: Criterion::Removals, weight };
    let above = |most: usize| 10u64.pow(most.max(1).ilog10() + 1) as f64;
    match minimize {
        Minimize::Crossings => vec![crossings(1.0)],
        Minimize::Planarity => vec![removals(1.0)],
        Minimize::CrossingsThenPlanarity => vec![crossings(above(proper.paths.len())), removals(1.0)],
        Minimize::PlanarityThenCrossings => vec![removals(above(most_crossings(proper))), crossings(1.0)],
    }
}

fn most_crossings(proper: &ProperGraph) -> usize {
    let segments_below = |row: &[usize]| row.iter().flat_map(|&vertex| proper.edge_segments(vertex, LOWER)).count();
    proper.initial_rows.iter().map(|row| segments_below(row).pow(2) / 2).sum::<usize>()
        + proper.ports.lane_crossings as usize
}

fn needed_border_crossings(proper: &ProperGraph, &Segment { ends: [a, b], .. }: &Segment) -> i64 {
    borders_left(proper, a, b) + borders_left(proper, b, a)
}

/// How many groups a segment must leave sideways: those around `from` that have the row of `to`, but not `to`.
/// Swimlanes do not count.
fn borders_left(proper: &ProperGraph, from: usize, to: usize) -> i64 {
    let Some(parent) = proper.vertices[from].parent else { return 0 };
    let groups = [parent].into_iter().chain(proper.graph.nesting.ancestors(parent).iter().copied());
    let left = groups.take_while(|&group| !proper.is_inside(to, group)).filter(|&group| !proper.graph.is_lane(group));
    left.filter(|&group| proper.layering.reserves(group, proper.vertices[to].row)).count() as i64
}

impl Objective for CrossingObjective {
    type Solution = PricedOrder;

    fn cost(solution: &PricedOrder) -> f64 {
        solution.cost
    }

    fn is_better(solution: &PricedOrder, best: &PricedOrder) -> bool {
        solution.score() < best.score()
    }

    fn is_flawed(solution: &PricedOrder) -> bool {
        solution.group_crossings > 0
    }
}

impl OrderIncumbent<'_> {
    pub fn best(&self) -> Arc<PricedOrder> {
        self.standing().best.expect("the first order is offered before any solver starts")
    }
}
