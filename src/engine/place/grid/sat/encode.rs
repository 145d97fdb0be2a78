//! The grid model as clauses, in the order encoding of the paper's section 4.2.
//!
//! Overlap is left out at first: most pairs of items never come near each other, so a pair is only
//! kept apart once a solution has put it together.

use crate::engine::place::grid::bounds::{self, Bounds};
use crate::engine::place::grid::model::{Link, Model};
use crate::engine::place::grid::scope::Scope;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};
use crate::solver::cnf::{Cnf, Lit, TRUE};
use crate::solver::maxsat::WeightedSum;
use crate::solver::sat::Assignment;
use crate::solver::unary::Int;

pub struct Formula<'m> {
    pub(super) model: &'m Model,
    pub(super) bounds: &'m Bounds,
    pub cnf: Cnf,
    pub objective: WeightedSum,
    /// For each item and axis.
    pub(super) starts: Vec<[Int; 2]>,
    pub(super) ends: Vec<[Int; 2]>,
    /// For each link; never less than the true distance.
    pub(super) distances: Vec<Int>,
    /// All domains together.
    reach: Cells,
    /// By how much a placement of interest can be dearer than the sum of its terms' least.
    slack: f64,
}

impl<'m> Formula<'m> {
    pub fn new(model: &'m Model, bounds: &'m Bounds, scope: &Scope) -> Self {
        let mut formula = Self {
            model,
            bounds,
            cnf: Cnf::default(),
            objective: WeightedSum::default(),
            starts: Vec::new(),
            ends: Vec::new(),
            distances: Vec::new(),
            reach: scope.reach(),
            slack: scope.limit - bounds.floor - model.weights.extent * f64::from(*scope.extents.start()),
        };
        scope.domains.iter().enumerate().for_each(|(node, &domain)| formula.add_node(node, domain));
        model.graph.numbered_groups().for_each(|(item, group)| formula.add_group(item, &group.members));
        for &[first, second] in &model.arcs {
            let ways: Vec<Lit> = model.flow_axes.iter().map(|&axis| formula.before(first, second, axis)).collect();
            formula.cnf.clause(ways);
        }
        for rule in &model.rules {
            let [from, to] =
                [rule.from, rule.to].map(|(item, end)| &[&formula.starts, &formula.ends][end][item][rule.axis]);
            formula.cnf.order(TRUE, &from.plus(rule.gap), to);
        }
        model.links.iter().for_each(|link| formula.add_link(link));
        formula.add_extent(scope);
        formula
    }

    pub fn nodes(&self, assignment: &Assignment) -> Vec<Cells> {
        let corner = |corner: &[Int; 2]| AXES.map(|axis| corner[axis].value(assignment));
        let nodes = 0..self.model.node_count();
        nodes.map(|node| Cells { lo: corner(&self.starts[node]), hi: corner(&self.ends[node]) }).collect()
    }

    /// Rules out the overlaps that these nodes' cells have. Returns whether they have any.
    pub fn separate(&mut self, nodes: &[Cells]) -> bool {
        let overlaps: Vec<[Item; 2]> = self.model.overlaps(&self.model.with_groups(nodes)).collect();
        overlaps.iter().for_each(|&[a, b]| self.keep_apart(a, b));
        !overlaps.is_empty()
    }

    /// Rules out every overlap at once.
    pub fn separate_all(&mut self, scope: &Scope) {
        scope.possible_overlaps(self.model).into_iter().for_each(|[a, b]| self.keep_apart(a, b));
    }

    fn keep_apart(&mut self, a: Item, b: Item) {
        let ways = AXES.map(|axis| [self.before(a, b, axis), self.before(b, a, axis)]);
        self.cnf.clause(ways.into_iter().flatten());
    }

    /// How many steps of `weight` the slack can pay for.
    fn affordable(&self, weight: f64) -> i32 {
        (self.slack.max(0.0) / weight.max(1e-12)).min(f64::from(self.reach.len(X) + self.reach.len(Y) + 200)) as i32
    }

    fn add_node(&mut self, node: Item, domain: Cells) {
        let (span, least) = (self.model.spans[node], self.bounds.least_size[node]);
        let start = AXES.map(|axis| match self.model.graph.nodes[node].pin {
            Some(pin) => Int::constant(pin[axis]),
            None => Int::new(&mut self.cnf, domain.lo[axis], domain.hi[axis] - least[axis]),
        });
        let end = if self.model.can_turn(node) {
            let turned = self.cnf.variable();
            AXES.map(|axis| {
                let end = Int::new(&mut self.cnf, start[axis].least() + least[axis], domain.hi[axis]);
                for (when, length) in [(!turned, span[axis]), (turned, span[axis.other()])] {
                    self.cnf.order(when, &start[axis].plus(length), &end);
                    self.cnf.order(when, &end, &start[axis].plus(length));
                }
                end
            })
        } else {
            AXES.map(|axis| start[axis].plus(span[axis]))
        };
        AXES.iter().for_each(|&axis| self.cnf.clause([end[axis].at_most(domain.hi[axis])]));
        self.starts.push(start);
        self.ends.push(end);
    }

    fn add_group(&mut self, item: Item, members: &[Item]) {
        let of_members = |corners: &[[Int; 2]], axis: Axis| -> Vec<Int> {
            members.iter().map(|&member| corners[member][axis].clone()).collect()
        };
        let start = AXES.map(|axis| self.cnf.min(&of_members(&self.starts, axis)));
        let end = AXES.map(|axis| self.cnf.max(&of_members(&self.ends, axis)));

        let (least, area) = (self.bounds.least_size[item], self.bounds.areas[item]);
        let least_sum = self.bounds.least_half_perimeter(item);
        let most_sum = least_sum + self.affordable(self.model.weights.groups);
        let size = AXES
            .map(|axis| self.cnf.sum(&end[axis], &start[axis].negated(), least[axis]..=most_sum - least[axis.other()]));
        for cols in size[X].values() {
            self.cnf.clause([size[X].at_least(cols + 1), size[Y].at_least((area + cols - 1) / cols)]);
        }
        let half_perimeter = self.cnf.sum(&size[X], &size[Y], least_sum..=most_sum);
        self.objective.add(self.model.weights.groups, &half_perimeter);
        self.starts.push(start);
        self.ends.push(end);
    }

    /// A literal that puts `first` wholly before `second`.
    fn before(&mut self, first: Item, second: Item, axis: Axis) -> Lit {
        let before = self.cnf.variable();
        self.cnf.order(before, &self.ends[first][axis], &self.starts[second][axis]);
        before
    }

    fn add_link(&mut self, link: &Link) {
        let (least, best) = (bounds::least_distance(self.model, link), bounds::best_distance(self.model, link));
        let most = best + self.affordable(link.weight) + i32::from(link.distance.fract() != 0.0);
        let [a, b] = link.ends;
        // Where a link also pays for being too short, its distance has to be exact.
        let exact = best > least;
        let gaps = AXES.map(|axis| {
            let sides = [(a, b), (b, a)].map(|(p, q)| (self.starts[q][axis].plus(1), self.ends[p][axis].negated()));
            if exact {
                let [one, other] = sides.map(|(start, end)| self.cnf.sum(&start, &end, i32::MIN..=most));
                return self.cnf.max(&[Int::constant(0), one, other]);
            }
            let [least, longest] =
                [Int::least, Int::most].map(|end| sides.iter().map(|(a, b)| end(a) + end(b)).fold(0, i32::max));
            let gap = Int::new(&mut self.cnf, least, most.min(longest));
            sides.iter().for_each(|(start, end)| self.cnf.sum_at_most(start, end, &gap));
            gap
        });
        let distance = self.cnf.sum(&gaps[X], &gaps[Y], least..=most);

        self.objective.add_constant(link.cost(best));
        for (miss, direction) in [(distance.above(best), 1), (distance.negated().above(-best), -1)] {
            let first_step = link.cost(best + direction) - link.cost(best);
            if (first_step - link.weight).abs() < 1e-12 {
                self.objective.add(link.weight, &miss);
            } else if miss.most() > 0 {
                let missed = if miss.least() > 0 { Int::constant(1) } else { Int::from_literal(miss.at_least(1)) };
                self.objective.add(first_step, &missed);
                self.objective.add(link.weight, &miss.above(1));
            }
        }
        self.distances.push(distance);
    }

    fn add_extent(&mut self, scope: &Scope) {
        let model = self.model;
        let extent = Int::new(&mut self.cnf, *scope.extents.start(), *scope.extents.end());
        let nodes = 0..model.node_count();
        for axis in AXES {
            let end = self.cnf.max(&nodes.clone().map(|node| self.ends[node][axis].clone()).collect::<Vec<_>>());
            let start = if model.has_pins {
                Int::constant(0)
            } else {
                self.cnf.min(&nodes.clone().map(|node| self.starts[node][axis].clone()).collect::<Vec<_>>())
            };
            for value in extent.values() {
                self.cnf.order(extent.at_most(value), &end, &start.plus(model.frame(value)[axis]));
            }
        }
        self.objective.add(model.weights.extent, &extent);
    }
}
