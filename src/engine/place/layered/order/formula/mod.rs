//! The binary program of Gange, Stuckey and Marriott (sections 2 and 3) as clauses, for all rows or parts of some.
//!
//! Three things in it rest on edges being free to meet a vertex in any order, and on no order being preferred: that a
//! mirror image costs the same, that leaves can be merged, and that segments which share a vertex never cross. With
//! firm pairs or ports it does without the first two. Segments at one vertex are then told apart by their slots, and
//! movable pins have order variables as vertices do.

mod cycle_packing;
mod exchanges;
mod variables;

use std::ops::Range;

use super::objective::{Criterion, PricedOrder};
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LOWER, ProperGraph, Segment, UPPER};
use crate::graph::geometry::End;
use crate::solver::budget::Budget;
use crate::solver::cnf::{Cnf, FALSE, Lit, TRUE};
use crate::solver::maxsat::Descent;
use crate::solver::sat::Assignment;
use exchanges::ExchangeGraph;
pub use exchanges::LiteralCosts;
use variables::{OrderVariables, constant};

pub struct OrderFormula<'a> {
    pub cnf: Cnf,
    proper: &'a ProperGraph,
    start: &'a Order,
    variables: OrderVariables<'a>,
    /// For each edge, if planarity counts.
    removed: Vec<Lit>,
    exchanges: ExchangeGraph,
    crossings: LiteralCosts,
    /// Of `start`, among the pairs of segments that the formula covers.
    pub start_crossings: f64,
}

impl<'a> OrderFormula<'a> {
    /// `None` with more triples of vertices and pairs of segments than `most_tuples`. Odd cycles of up to
    /// `longest_cycle` exchanges get a clause.
    pub fn whole(
        proper: &'a ProperGraph,
        start: &'a PricedOrder,
        longest_cycle: usize,
        most_tuples: usize,
    ) -> Option<Self> {
        let windows = start.order.rows.iter().map(|row| 0..row.len()).collect();
        let mut formula = Self::without_clauses(proper, &start.order, windows, most_tuples)?;
        formula.removed = start.removed.iter().map(|_| formula.cnf.variable()).collect();
        let is_any_order_allowed = proper.is_symmetric();
        if is_any_order_allowed {
            formula.variables.merge_leaves();
        }
        formula.exchanges.add_unavoidable(proper.ports.lane_crossings);
        formula.encode(longest_cycle);
        if is_any_order_allowed {
            formula.break_mirror_symmetry();
        }
        Some(formula)
    }

    /// `windows` are the free positions of each row, and hold no border dummy. The planar subgraph stays as it is.
    pub fn within(
        proper: &'a ProperGraph,
        start: &'a PricedOrder,
        windows: Vec<Range<usize>>,
        most_tuples: usize,
    ) -> Option<Self> {
        let mut formula = Self::without_clauses(proper, &start.order, windows, most_tuples)?;
        formula.removed = start.removed.iter().copied().map(constant).collect();
        formula.encode(0);
        Some(formula)
    }

    fn without_clauses(
        proper: &'a ProperGraph,
        start: &'a Order,
        windows: Vec<Range<usize>>,
        most_tuples: usize,
    ) -> Option<Self> {
        let free_rows = start.rows.iter().zip(&windows).map(|(row, window)| &row[window.clone()]);
        let of_rows: usize = free_rows.map(|free| estimate_tuples(proper, free)).sum();
        let variables = OrderVariables::new(proper, start, windows);
        let of_pins: usize = variables.free_pins().map(|pins| pins.len().pow(3) / 6).sum();
        (of_rows + of_pins <= most_tuples).then(|| Self {
            cnf: Cnf::default(),
            proper,
            start,
            variables,
            removed: Vec::new(),
            exchanges: ExchangeGraph::default(),
            crossings: LiteralCosts::default(),
            start_crossings: 0.0,
        })
    }

    pub fn costs(&self, criterion: Criterion) -> LiteralCosts {
        match criterion {
            Criterion::Crossings => self.crossings.clone(),
            Criterion::Removals => {
                LiteralCosts { floor: 0.0, terms: self.removed.iter().map(|&removed| (1.0, removed)).collect() }
            }
        }
    }

    /// Gives a descent on the crossings its first cores, and the start for its guide.
    pub fn guide(&mut self, descent: &mut Descent, budget: &Budget) {
        let exchanges = &self.exchanges.exchanges;
        let holding = exchanges.iter().filter(|own| own.crosses_at_start).map(|own| own.crosses).collect();
        descent.guide(&holding, &cycle_packing::pack(exchanges, budget), &mut self.cnf);
    }

    pub fn read_order(&mut self, assignment: &Assignment) -> Order {
        let mut rows = self.start.rows.clone();
        for (row, window) in rows.iter_mut().zip(self.variables.windows.clone()) {
            let free = row[window.clone()].to_vec();
            // Counting what lies left of each gives a permutation even from a faulty solver.
            row[window].sort_by_cached_key(|&vertex| {
                free.iter().filter(|&&other| other != vertex && assignment.holds(self.left_of(other, vertex))).count()
            });
        }
        let mut order = Order { pin_ranks: self.start.pin_ranks.clone(), ..Order::new(rows) };
        for pins in self.variables.free_pins().collect::<Vec<_>>() {
            let mut sorted: Vec<usize> = pins.clone().collect();
            sorted.sort_by_cached_key(|&pin| {
                pins.clone()
                    .filter(|&other| {
                        other != pin && assignment.holds(self.variables.pin_left_of(&mut self.cnf, other, pin))
                    })
                    .count()
            });
            (0..).zip(sorted).for_each(|(rank, pin)| order.pin_ranks[pin] = rank);
        }
        order
    }

    /// For each edge, whether it is left out of the planar subgraph.
    pub fn read_removals(&self, assignment: &Assignment) -> Vec<bool> {
        self.removed.iter().map(|&removed| assignment.holds(removed)).collect()
    }

    fn left_of(&mut self, a: usize, b: usize) -> Lit {
        self.variables.left_of(&mut self.cnf, a, b)
    }

    fn encode(&mut self, longest_cycle: usize) {
        for (row, window) in self.start.rows.iter().zip(self.variables.windows.clone()) {
            let free = &row[window];
            self.require_transitivity(free, Self::left_of);
            for (index, &a) in free.iter().enumerate() {
                self.add_pairs_at(a);
                for &b in &free[index + 1..] {
                    self.add_segment_pairs([a, b], UPPER);
                    self.add_segment_pairs([a, b], LOWER);
                }
            }
        }
        for pins in self.variables.free_pins().collect::<Vec<_>>() {
            self.require_transitivity(&Vec::from_iter(pins), |formula, a, b| {
                formula.variables.pin_left_of(&mut formula.cnf, a, b)
            });
        }
        for &[left, right] in &self.proper.firm_pairs {
            let keeps_pair = self.left_of(left, right);
            self.cnf.clause([keeps_pair]);
        }
        self.crossings = self.exchanges.encode(&mut self.cnf, longest_cycle);
    }

    /// Any order costs as much as its mirror image, so one variable can be fixed.
    fn break_mirror_symmetry(&mut self) {
        self.cnf.clause([self.exchanges.busiest_variable().unwrap_or(TRUE)]);
    }

    /// No three vertices, or pins, lie left of each other in a cycle.
    fn require_transitivity(&mut self, vertices: &[usize], left_of: fn(&mut Self, usize, usize) -> Lit) {
        let left_of: Vec<Vec<Lit>> =
            (0..vertices.len()).map(|b| (0..b).map(|a| left_of(self, vertices[a], vertices[b])).collect()).collect();
        for c in 0..vertices.len() {
            for (a, b) in (0..c).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let cycle = [left_of[b][a], left_of[c][b], !left_of[c][a]];
                if !cycle.iter().any(|&literal| cycle.contains(&!literal)) {
                    self.cnf.clause(cycle);
                    self.cnf.clause(cycle.map(|literal| !literal));
                }
            }
        }
    }

    /// Each segment on one side of `a` with each on that side of `b`.
    fn add_segment_pairs(&mut self, [a, b]: [usize; 2], side: End) {
        let proper = self.proper;
        for &first in &proper.vertices[a].segments[side] {
            for &second in &proper.vertices[b].segments[side] {
                let far_ends = [first, second].map(|segment| proper.segments[segment].ends[side]);
                let was_met_from_above = side == UPPER && far_ends.iter().all(|&end| self.variables.is_free(end));
                if !was_met_from_above {
                    self.add_segment_pair([first, second]);
                }
            }
        }
    }

    /// The pairs of segments that share this vertex, if they can meet it in different slots. Those that share their lower
    /// one are met at their upper ones, unless one of those is not free.
    fn add_pairs_at(&mut self, vertex: usize) {
        let proper = self.proper;
        for side in [UPPER, LOWER].into_iter().filter(|&side| proper.ports.slot_count(vertex, side) > 1) {
            let segments = &proper.vertices[vertex].segments[side];
            for (index, &first) in segments.iter().enumerate() {
                for &second in &segments[index + 1..] {
                    let is_free = |segment: usize| self.variables.is_free(proper.segments[segment].ends[UPPER]);
                    if side == LOWER || !is_free(first) || !is_free(second) {
                        self.add_segment_pair([first, second]);
                    }
                }
            }
        }
    }

    /// They cross if their upper ends lie in another order than their lower ends, and so never if they share a slot.
    fn add_segment_pair(&mut self, pair: [usize; 2]) {
        let start_ends = |end: End| pair.map(|segment| self.start.segment_end(self.proper, segment, end));
        let [start_upper, start_lower] = [UPPER, LOWER].map(start_ends);
        if start_upper[0] == start_upper[1] || start_lower[0] == start_lower[1] {
            return;
        }
        let [upper, lower] = [UPPER, LOWER].map(|end| self.variables.end_left_of(&mut self.cnf, pair, end));
        let [first, second] = pair.map(|segment| &self.proper.segments[segment]);
        let (Some(first_edge), Some(second_edge)) = (first.edge, second.edge) else {
            let [rigid, other] = if first.is_rigid() { [first, second] } else { [second, first] };
            if !may_cross_rigid(self.proper, rigid, other) {
                self.forbid_crossing([upper, lower], [FALSE; 2]);
            }
            return;
        };
        if !self.removed.is_empty() && first_edge != second_edge {
            self.forbid_crossing([upper, lower], [self.removed[first_edge], self.removed[second_edge]]);
        }
        let crosses = (start_upper[0] < start_upper[1]) != (start_lower[0] < start_lower[1]);
        self.start_crossings += f64::from(crosses);
        self.exchanges.add_pair(upper, lower, crosses);
    }

    fn forbid_crossing(&mut self, [upper, lower]: [Lit; 2], unless: [Lit; 2]) {
        self.cnf.clause([upper, !lower].into_iter().chain(unless));
        self.cnf.clause([!upper, lower].into_iter().chain(unless));
    }
}

/// Triples of these vertices, and pairs of their segments on one side.
fn estimate_tuples(proper: &ProperGraph, vertices: &[usize]) -> usize {
    let segments: usize = vertices.iter().flat_map(|&vertex| &proper.vertices[vertex].segments).map(Vec::len).sum();
    vertices.len().pow(3) / 6 + segments.pow(2) / 8
}

/// Only a border may be crossed, and only on the way into its group or out of it, unless that is a swimlane.
fn may_cross_rigid(proper: &ProperGraph, rigid: &Segment, other: &Segment) -> bool {
    let vertex = &proper.vertices[rigid.ends[UPPER]];
    let group = vertex.parent.filter(|_| vertex.kind.is_border());
    group.is_some_and(|group| proper.graph.is_lane(group) || other.ends.iter().any(|&end| proper.is_inside(end, group)))
}
