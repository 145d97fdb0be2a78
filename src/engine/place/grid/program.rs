//! The grid model as an integer program: sections 4.1 (CP) and 4.3 (MIP) of Yoghourdjian et al.,
//! *High-Quality Ultra-Compact Grid Layout of Grouped Networks* (2016).
//!
//! Needs a small model or a small scope. Guarantees that a bound is passed on only when the solver has finished, and
//! a placement only once it is priced.

use super::bounds::GridBounds;
use super::link::GridLink;
use super::model::GridModel;
use super::objective::GridIncumbent;
use super::rules::{GridRule, ItemBorder};
use super::scope::PlacementScope;
use crate::engine::search::TOLERANCE;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, End, Rect, X, Y};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::{Child, SolverError};
use crate::solver::program::{Method, Program, Sum};

/// Nodes and groups. Larger programs are only asked about neighbourhoods.
pub const MOST_ITEMS: usize = 30;
/// The aspect is a whole number of hundredths.
const ASPECT_DENOMINATOR: i32 = 100;

pub struct GridProgramResult {
    /// The nodes' cells in the cheapest placement found.
    pub nodes: Option<Vec<Cells>>,
    /// The scope has no cheaper placement, or without `nodes` none at all.
    pub is_final: bool,
}

/// Solves the whole model, or gives the best found when the budget ends.
pub fn prove(
    incumbent: &GridIncumbent,
    bounds: &GridBounds,
    method: Method,
    solver: Solver,
    host: &Host,
    budget: &Budget,
) -> Result<(), SolverError> {
    let model = incumbent.objective;
    let cost_limit = incumbent.standing().cost() - TOLERANCE;
    let origin_node = (0..model.node_count()).max_by_key(|&node| model.degree(node)).unwrap_or(0);
    let scope = PlacementScope::whole(model, bounds, origin_node, cost_limit);
    let result = solve(model, bounds, &scope, method, &mut Child::spawn(host)?, budget)?;
    let least_cost = match result.nodes {
        Some(nodes) => incumbent.offer_cells(&nodes, solver),
        None => Some(cost_limit + TOLERANCE),
    };
    if let Some(bound) = least_cost.filter(|_| result.is_final) {
        incumbent.raise_bound(bound, solver);
    }
    Ok(())
}

pub fn solve(
    model: &GridModel,
    bounds: &GridBounds,
    scope: &PlacementScope,
    method: Method,
    child: &mut Child,
    budget: &Budget,
) -> Result<GridProgramResult, SolverError> {
    let GridProgram { program, items, .. } = GridProgram::new(model, bounds, scope);
    let answer = program.solve(method, scope.cost_limit, child, budget)?;
    let nodes = answer.values.map(|values| {
        let corner = |corner: &[Sum; 2]| corner.each_ref().map(|at| at.value(&values));
        items[..model.node_count()].iter().map(|node| Cells { lo: corner(&node.lo), hi: corner(&node.hi) }).collect()
    });
    Ok(GridProgramResult { nodes, is_final: answer.is_final })
}

/// Whether a least or greatest value must be the true one. It takes a disjunction, so it is avoided where the
/// objective pulls the right way anyway.
#[derive(Clone, Copy, PartialEq)]
enum HullFit {
    Exact,
    Enclosing,
}

struct GridProgram<'m> {
    model: &'m GridModel,
    bounds: &'m GridBounds,
    program: Program,
    /// The cells of each item.
    items: Vec<Rect<Sum>>,
}

impl<'m> GridProgram<'m> {
    fn new(model: &'m GridModel, bounds: &'m GridBounds, scope: &PlacementScope) -> Self {
        let mut grid = Self { model, bounds, program: Program::default(), items: Vec::new() };
        for (node, &domain) in scope.domains.iter().enumerate() {
            grid.add_node(node, domain);
        }
        for (group, _) in model.graph.numbered_groups() {
            grid.add_group(group);
        }
        for pair in scope.possible_overlaps(model) {
            grid.keep_apart(pair);
        }
        for &arc in &model.arcs {
            grid.add_arc(arc);
        }
        for rule in &model.rules {
            grid.add_rule(rule);
        }
        for link in &model.links {
            grid.add_link(link);
        }
        grid.add_extent(scope);
        grid
    }

    /// The two sides of the inequality that puts `first` wholly before `second`.
    fn before(&self, first: Item, second: Item, axis: Axis) -> (Sum, Sum) {
        (self.items[first].hi[axis].clone(), self.items[second].lo[axis].clone())
    }

    fn add_node(&mut self, node: Item, domain: Cells) {
        let span = self.model.spans[node];
        let least_size = self.bounds.footprints[node].size;
        let is_rotated = self.program.variable(0..=i32::from(self.model.can_rotate(node)));
        let lo = AXES.map(|axis| match self.model.graph.nodes[node].pin {
            Some(pin) => pin[axis].into(),
            None => self.program.variable(domain.lo[axis]..=domain.hi[axis] - least_size[axis]),
        });
        let hi =
            AXES.map(|axis| lo[axis].clone() + span[axis] + is_rotated.clone() * (span[axis.other()] - span[axis]));
        for axis in AXES {
            self.program.at_most(hi[axis].clone(), domain.hi[axis].into());
        }
        self.items.push(Rect { lo, hi });
    }

    fn hull(&mut self, items: &[Item], fit: HullFit) -> Rect<Sum> {
        let is_exact = fit == HullFit::Exact;
        let rects = || items.iter().map(|&item| &self.items[item]);
        Rect {
            lo: AXES.map(|axis| self.program.min(rects().map(|rect| rect.lo[axis].clone()).collect(), is_exact)),
            hi: AXES.map(|axis| self.program.max(rects().map(|rect| rect.hi[axis].clone()).collect(), is_exact)),
        }
    }

    fn add_group(&mut self, group: Item) {
        let model = self.model;
        // Only a link or a rule could make a group want to be larger than its members.
        let is_linked = model.graph.nesting.ancestors(group).iter().chain([&group]).any(|&item| model.degree(item) > 0);
        let fit = if is_linked || !model.rules.is_empty() { HullFit::Exact } else { HullFit::Enclosing };
        let hull = self.hull(model.graph.members(group), fit);
        let half_perimeter = hull.hi[X].clone() - hull.lo[X].clone() + hull.hi[Y].clone() - hull.lo[Y].clone();
        self.program.at_most(self.bounds.footprints[group].half_perimeter().into(), half_perimeter.clone());
        self.program.add_cost(model.weights.groups, half_perimeter);
        self.items.push(hull);
    }

    fn keep_apart(&mut self, [a, b]: [Item; 2]) {
        let ways = AXES.map(|axis| [self.before(a, b, axis), self.before(b, a, axis)]);
        self.program.any(ways.into_iter().flatten());
    }

    fn add_arc(&mut self, [first, second]: [Item; 2]) {
        let ways: Vec<_> = self.model.flow_axes.iter().map(|&axis| self.before(first, second, axis)).collect();
        self.program.any(ways);
    }

    fn add_rule(&mut self, rule: &GridRule) {
        let [from, to] = [rule.from, rule.to].map(|ItemBorder { item, end }| match end {
            End::Lo => self.items[item].lo[rule.axis].clone(),
            End::Hi => self.items[item].hi[rule.axis].clone(),
        });
        self.program.at_most(from + rule.gap, to);
    }

    fn add_link(&mut self, link: &GridLink) {
        let least = link.least_distance(&self.model.graph);
        let distance = self.distance(link, least);
        self.program.at_most(least.into(), distance.clone());
        // The wanted distance is rounded down or up, whichever the solver finds cheaper.
        let below = (link.distance as i32).max(least);
        let rounds_up = self.program.variable(0..=i32::from(link.distance > f64::from(below)));
        let excess = distance - below - rounds_up.clone();
        let deviation = self.program.max(vec![excess.clone(), -excess, 0.into()], false);
        self.program.add_cost(link.cost_at(below), 1.into());
        self.program.add_cost(link.cost_at(below + 1) - link.cost_at(below), rounds_up);
        self.program.add_cost(link.weight, deviation);
    }

    /// Never less than the true distance, and exact if the link also pays for being too short.
    fn distance(&mut self, link: &GridLink, least: i32) -> Sum {
        let [a, b] = link.ends;
        let pays_when_short = link.distance > f64::from(least);
        let [across, down] = AXES.map(|axis| {
            let gaps = [self.before(a, b, axis), self.before(b, a, axis)].map(|(end, start)| start - end + 1);
            self.program.max(gaps.into_iter().chain([0.into()]).collect(), pays_when_short)
        });
        across + down
    }

    fn add_extent(&mut self, scope: &PlacementScope) {
        let nodes: Vec<Item> = (0..self.model.node_count()).collect();
        let hull = self.hull(&nodes, HullFit::Enclosing);
        let [cols, rows] =
            AXES.map(|axis| hull.hi[axis].clone() - if self.model.has_pins { 0.into() } else { hull.lo[axis].clone() });
        let extent = self.program.variable(scope.extents.clone());
        let aspect_numerator = (self.model.aspect * f64::from(ASPECT_DENOMINATOR)).round() as i32;
        self.program.at_most(cols, extent.clone());
        self.program.at_most(rows * aspect_numerator, extent.clone() * ASPECT_DENOMINATOR);
        self.program.add_cost(self.model.weights.extent, extent);
    }
}
