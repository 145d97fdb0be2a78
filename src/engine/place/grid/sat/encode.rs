//! The grid model as clauses, in the order encoding of the paper's section 4.2.
//!
//! Overlap is left out at first: most pairs of items never come near each other, so a pair is only
//! kept apart once a solution has put it together.

use crate::engine::place::grid::bounds::GridBounds;
use crate::engine::place::grid::link::GridLink;
use crate::engine::place::grid::model::GridModel;
use crate::engine::place::grid::rules::{GridRule, ItemBorder};
use crate::engine::place::grid::scope::{PlacementScope, steps_within};
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, End, Rect, X, Y};
use crate::solver::cnf::{Cnf, Lit, TRUE};
use crate::solver::maxsat::WeightedSum;
use crate::solver::sat::Assignment;
use crate::solver::unary::Int;

/// How many more steps than the scope has lines a term may count, since a wanted distance can exceed the scope.
const STEPS_BEYOND_SCOPE: i32 = 200;
/// Weights closer than this count as equal.
const WEIGHT_TOLERANCE: f64 = 1e-12;

pub struct GridFormula<'m> {
    pub model: &'m GridModel,
    bounds: &'m GridBounds,
    pub cnf: Cnf,
    pub objective: WeightedSum,
    /// The cells of each item.
    pub items: Vec<Rect<Int>>,
    /// For each link; never less than the true distance.
    pub distances: Vec<Int>,
    /// By how much a placement of interest can be dearer than the sum of its terms' least.
    spare_cost: f64,
    /// No term is more than this above its least.
    most_steps: i32,
}

impl<'m> GridFormula<'m> {
    pub fn new(model: &'m GridModel, bounds: &'m GridBounds, scope: &PlacementScope) -> Self {
        let least_extent_cost = model.weights.extent * f64::from(*scope.extents.start());
        let mut formula = Self {
            model,
            bounds,
            cnf: Cnf::default(),
            objective: WeightedSum::default(),
            items: Vec::new(),
            distances: Vec::new(),
            spare_cost: scope.cost_limit - bounds.sum_of_least_terms - least_extent_cost,
            most_steps: scope.line_count() + STEPS_BEYOND_SCOPE,
        };
        for (node, &domain) in scope.domains.iter().enumerate() {
            formula.add_node(node, domain);
        }
        for (group, _) in model.graph.numbered_groups() {
            formula.add_group(group);
        }
        for &arc in &model.arcs {
            formula.add_arc(arc);
        }
        for rule in &model.rules {
            formula.add_rule(rule);
        }
        for link in &model.links {
            formula.add_link(link);
        }
        formula.add_extent(scope);
        formula
    }

    /// Roughly, without writing the formula down.
    pub fn estimated_literals(model: &GridModel, scope: &PlacementScope) -> usize {
        let lines = scope.line_count() as usize;
        let differences = model.links.len() + model.graph.groups.len() + 4;
        lines * (differences * lines + 2 * scope.extents.clone().count() + 10 * model.arcs.len())
    }

    pub fn nodes(&self, assignment: &Assignment) -> Vec<Cells> {
        let corner = |corner: &[Int; 2]| AXES.map(|axis| corner[axis].value(assignment));
        let nodes = &self.items[..self.model.node_count()];
        nodes.iter().map(|node| Cells { lo: corner(&node.lo), hi: corner(&node.hi) }).collect()
    }

    /// Rules out the overlaps that these nodes' cells have. Returns whether they have any.
    pub fn forbid_overlaps_of(&mut self, nodes: &[Cells]) -> bool {
        let overlaps: Vec<[Item; 2]> = self.model.overlaps(&self.model.with_groups(nodes)).collect();
        for &pair in &overlaps {
            self.keep_apart(pair);
        }
        !overlaps.is_empty()
    }

    pub fn forbid_all_overlaps(&mut self, scope: &PlacementScope) {
        for pair in scope.possible_overlaps(self.model) {
            self.keep_apart(pair);
        }
    }

    fn keep_apart(&mut self, [a, b]: [Item; 2]) {
        let ways = AXES.map(|axis| [self.before(a, b, axis), self.before(b, a, axis)]);
        self.cnf.clause(ways.into_iter().flatten());
    }

    /// A literal that puts `first` wholly before `second`.
    fn before(&mut self, first: Item, second: Item, axis: Axis) -> Lit {
        let before = self.cnf.variable();
        self.cnf.order(before, &self.items[first].hi[axis], &self.items[second].lo[axis]);
        before
    }

    /// How many steps of `weight` the spare cost can pay for.
    fn affordable_steps(&self, weight: f64) -> i32 {
        steps_within(self.spare_cost.max(0.0), weight).min(f64::from(self.most_steps)) as i32
    }

    fn add_node(&mut self, node: Item, domain: Cells) {
        let least_size = self.bounds.footprints[node].size;
        let lo = AXES.map(|axis| match self.model.graph.nodes[node].pin {
            Some(pin) => Int::constant(pin[axis]),
            None => Int::new(&mut self.cnf, domain.lo[axis], domain.hi[axis] - least_size[axis]),
        });
        let hi = if self.model.can_rotate(node) {
            self.far_corner_of_rotatable(node, &lo, domain)
        } else {
            AXES.map(|axis| lo[axis].plus(self.model.spans[node][axis]))
        };
        for axis in AXES {
            self.cnf.clause([hi[axis].at_most(domain.hi[axis])]);
        }
        self.items.push(Rect { lo, hi });
    }

    fn far_corner_of_rotatable(&mut self, node: Item, lo: &[Int; 2], domain: Cells) -> [Int; 2] {
        let span = self.model.spans[node];
        let least_size = self.bounds.footprints[node].size;
        let is_rotated = self.cnf.variable();
        AXES.map(|axis| {
            let hi = Int::new(&mut self.cnf, lo[axis].least() + least_size[axis], domain.hi[axis]);
            for (when, length) in [(!is_rotated, span[axis]), (is_rotated, span[axis.other()])] {
                self.cnf.order(when, &lo[axis].plus(length), &hi);
                self.cnf.order(when, &hi, &lo[axis].plus(length));
            }
            hi
        })
    }

    fn least_start(&mut self, items: &[Item], axis: Axis) -> Int {
        let starts: Vec<Int> = items.iter().map(|&item| self.items[item].lo[axis].clone()).collect();
        self.cnf.min(&starts)
    }

    fn greatest_end(&mut self, items: &[Item], axis: Axis) -> Int {
        let ends: Vec<Int> = items.iter().map(|&item| self.items[item].hi[axis].clone()).collect();
        self.cnf.max(&ends)
    }

    fn add_group(&mut self, group: Item) {
        let members = self.model.graph.members(group);
        let lo = AXES.map(|axis| self.least_start(members, axis));
        let hi = AXES.map(|axis| self.greatest_end(members, axis));

        let footprint = self.bounds.footprints[group];
        let least_sum = footprint.half_perimeter();
        let most_sum = least_sum + self.affordable_steps(self.model.weights.groups);
        let size = AXES.map(|axis| {
            self.cnf.sum(&hi[axis], &lo[axis].negated(), footprint.size[axis]..=most_sum - footprint.size[axis.other()])
        });
        for cols in size[X].values() {
            self.cnf.clause([size[X].at_least(cols + 1), size[Y].at_least(footprint.rows_to_hold_area(cols))]);
        }
        let half_perimeter = self.cnf.sum(&size[X], &size[Y], least_sum..=most_sum);
        self.objective.add(self.model.weights.groups, &half_perimeter);
        self.items.push(Rect { lo, hi });
    }

    fn add_arc(&mut self, [first, second]: [Item; 2]) {
        let ways: Vec<Lit> = self.model.flow_axes.iter().map(|&axis| self.before(first, second, axis)).collect();
        self.cnf.clause(ways);
    }

    fn add_rule(&mut self, rule: &GridRule) {
        let [from, to] = [rule.from, rule.to].map(|ItemBorder { item, end }| match end {
            End::Lo => &self.items[item].lo[rule.axis],
            End::Hi => &self.items[item].hi[rule.axis],
        });
        self.cnf.order(TRUE, &from.plus(rule.gap), to);
    }

    fn add_link(&mut self, link: &GridLink) {
        let least = link.least_distance(&self.model.graph);
        let cheapest = link.cheapest_distance(&self.model.graph);
        let most = cheapest + self.affordable_steps(link.weight) + i32::from(link.distance.fract() != 0.0);
        let pays_when_short = cheapest > least;
        let gaps = AXES.map(|axis| {
            if pays_when_short { self.exact_gap(link, axis, most) } else { self.gap_or_more(link, axis, most) }
        });
        let distance = self.cnf.sum(&gaps[X], &gaps[Y], least..=most);

        self.objective.add_constant(link.cost_at(cheapest));
        let first_step = |to: i32| link.cost_at(to) - link.cost_at(cheapest);
        self.add_deviation(&distance.above(cheapest), first_step(cheapest + 1), link.weight);
        self.add_deviation(&distance.negated().above(-cheapest), first_step(cheapest - 1), link.weight);
        self.distances.push(distance);
    }

    /// For each order of the link's ends, two terms whose sum is their distance on `axis` if they lie in that order.
    fn gap_terms(&self, link: &GridLink, axis: Axis) -> [[Int; 2]; 2] {
        let [a, b] = link.ends.map(|end| &self.items[end]);
        [[a, b], [b, a]].map(|[first, second]| [second.lo[axis].plus(1), first.hi[axis].negated()])
    }

    fn exact_gap(&mut self, link: &GridLink, axis: Axis, most: i32) -> Int {
        let [one, other] = self.gap_terms(link, axis).map(|[start, end]| self.cnf.sum(&start, &end, i32::MIN..=most));
        self.cnf.max(&[Int::constant(0), one, other])
    }

    /// Takes half the clauses, and suffices where the objective only pulls the gap down.
    fn gap_or_more(&mut self, link: &GridLink, axis: Axis, most: i32) -> Int {
        let terms = self.gap_terms(link, axis);
        let shortest = terms.iter().map(|[start, end]| start.least() + end.least()).fold(0, i32::max);
        let longest = terms.iter().map(|[start, end]| start.most() + end.most()).fold(0, i32::max);
        let gap = Int::new(&mut self.cnf, shortest, most.min(longest));
        for [start, end] in &terms {
            self.cnf.sum_at_most(start, end, &gap);
        }
        gap
    }

    /// Where the wanted distance is no whole number, the first step away from it costs less than the others.
    fn add_deviation(&mut self, steps: &Int, first_step_cost: f64, step_cost: f64) {
        if (first_step_cost - step_cost).abs() < WEIGHT_TOLERANCE {
            self.objective.add(step_cost, steps);
        } else if steps.most() > 0 {
            let deviates = if steps.least() > 0 { Int::constant(1) } else { Int::from_literal(steps.at_least(1)) };
            self.objective.add(first_step_cost, &deviates);
            self.objective.add(step_cost, &steps.above(1));
        }
    }

    fn add_extent(&mut self, scope: &PlacementScope) {
        let model = self.model;
        let extent = Int::new(&mut self.cnf, *scope.extents.start(), *scope.extents.end());
        let nodes: Vec<Item> = (0..model.node_count()).collect();
        for axis in AXES {
            let end = self.greatest_end(&nodes, axis);
            let start = if model.has_pins { Int::constant(0) } else { self.least_start(&nodes, axis) };
            for value in extent.values() {
                self.cnf.order(extent.at_most(value), &end, &start.plus(model.largest_grid(value)[axis]));
            }
        }
        self.objective.add(model.weights.extent, &extent);
    }
}
