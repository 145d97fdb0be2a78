//! The grid model as an integer program: sections 4.1 (CP) and 4.3 (MIP) of Yoghourdjian et al.,
//! *High-Quality Ultra-Compact Grid Layout of Grouped Networks* (2016).
//!
//! A bound is passed on only when the solver has finished, and a placement only once it is priced.

use super::bounds::{self, Bounds};
use super::model::{Link, Model};
use super::objective::GridIncumbent;
use super::scope::Scope;
use crate::engine::search::TOLERANCE;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::{Child, SolverError};
use crate::solver::program::{Method, Program, Sum};

/// Nodes and groups. Larger programs are only asked about neighbourhoods.
pub const MOST_ITEMS: usize = 30;

/// Solves the whole model, or gives the best found when the budget ends.
pub fn prove(
    incumbent: &GridIncumbent,
    bounds: &Bounds,
    (method, solver): (Method, Solver),
    host: &Host,
    budget: &Budget,
) -> Result<(), SolverError> {
    let (model, limit) = (incumbent.objective, incumbent.standing().cost() - TOLERANCE);
    let anchor = (0..model.node_count()).max_by_key(|&node| model.links_at[node].len()).unwrap_or(0);
    let scope = Scope::whole(model, bounds, anchor, limit);
    let (nodes, is_final) = solve(model, bounds, &scope, method, &mut Child::spawn(host)?, budget)?;
    let least = match nodes {
        Some(nodes) => incumbent.offer_cells(&nodes, solver),
        None => Some(limit + TOLERANCE),
    };
    least.filter(|_| is_final).into_iter().for_each(|least| incumbent.raise_bound(least, solver));
    Ok(())
}

/// The nodes' cells in the cheapest placement found in the scope, and whether there is none cheaper.
pub fn solve(
    model: &Model,
    bounds: &Bounds,
    scope: &Scope,
    method: Method,
    child: &mut Child,
    budget: &Budget,
) -> Result<(Option<Vec<Cells>>, bool), SolverError> {
    let mut writer = Writer { model, program: Program::default(), starts: Vec::new(), ends: Vec::new() };
    scope.domains.iter().enumerate().for_each(|(node, &domain)| writer.add_node(node, domain, bounds));
    model.graph.numbered_groups().for_each(|(item, _)| writer.add_group(item, bounds));
    for [a, b] in scope.possible_overlaps(model) {
        writer
            .program
            .any(AXES.map(|axis| [writer.before(a, b, axis), writer.before(b, a, axis)]).into_iter().flatten());
    }
    for &[a, b] in &model.arcs {
        writer.program.any(model.flow_axes.iter().map(|&axis| writer.before(a, b, axis)).collect::<Vec<_>>());
    }
    for rule in &model.rules {
        let [from, to] =
            [rule.from, rule.to].map(|(item, end)| [&writer.starts, &writer.ends][end][item][rule.axis].clone());
        writer.program.at_most(from + rule.gap, to);
    }
    model.links.iter().for_each(|link| writer.add_link(link));
    writer.add_extent(scope);

    let Writer { program, starts, ends, .. } = writer;
    let answer = program.solve(method, scope.limit, child, budget)?;
    let nodes = answer.values.map(|values| {
        let corner = |corner: &[Sum; 2]| corner.each_ref().map(|at| at.value(&values));
        (0..model.node_count()).map(|node| Cells { lo: corner(&starts[node]), hi: corner(&ends[node]) }).collect()
    });
    Ok((nodes, answer.is_final))
}

struct Writer<'m> {
    model: &'m Model,
    program: Program,
    /// For each item and axis.
    starts: Vec<[Sum; 2]>,
    ends: Vec<[Sum; 2]>,
}

impl Writer<'_> {
    fn before(&self, first: Item, second: Item, axis: Axis) -> (Sum, Sum) {
        (self.ends[first][axis].clone(), self.starts[second][axis].clone())
    }

    fn add_node(&mut self, node: Item, domain: Cells, bounds: &Bounds) {
        let (span, pin) = (self.model.spans[node], self.model.graph.nodes[node].pin);
        let turned = self.program.variable(0..=i32::from(self.model.can_turn(node)));
        let start = AXES.map(|axis| match pin {
            Some(pin) => pin[axis].into(),
            None => self.program.variable(domain.lo[axis]..=domain.hi[axis] - bounds.least_size[node][axis]),
        });
        let end =
            AXES.map(|axis| start[axis].clone() + span[axis] + turned.clone() * (span[axis.other()] - span[axis]));
        AXES.iter().for_each(|&axis| self.program.at_most(end[axis].clone(), domain.hi[axis].into()));
        self.starts.push(start);
        self.ends.push(end);
    }

    /// The least rectangle around the items or, unless `exact`, any.
    fn hull(&mut self, items: &[Item], exact: bool) -> [[Sum; 2]; 2] {
        let of = |corners: &[[Sum; 2]], axis: Axis| items.iter().map(|&item| corners[item][axis].clone()).collect();
        [
            AXES.map(|axis| self.program.min(of(&self.starts, axis), exact)),
            AXES.map(|axis| self.program.max(of(&self.ends, axis), exact)),
        ]
    }

    fn add_group(&mut self, item: Item, bounds: &Bounds) {
        // Only a link or a rule could make a group want to be larger than its members.
        let exact = self
            .model
            .graph
            .nesting
            .ancestors(item)
            .iter()
            .chain([&item])
            .any(|&group| !self.model.links_at[group].is_empty() || !self.model.rules.is_empty());
        let [start, end] = self.hull(self.model.graph.members(item), exact);
        let half_perimeter = end[X].clone() - start[X].clone() + end[Y].clone() - start[Y].clone();
        self.program.at_most(bounds.least_half_perimeter(item).into(), half_perimeter.clone());
        self.program.add_cost(self.model.weights.groups, half_perimeter);
        self.starts.push(start);
        self.ends.push(end);
    }

    fn add_link(&mut self, link: &Link) {
        let (least, [a, b]) = (bounds::least_distance(self.model, link), link.ends);
        let pays_when_short = link.distance > f64::from(least);
        let [across, down] = AXES.map(|axis| {
            let gaps = [self.before(a, b, axis), self.before(b, a, axis)].map(|(end, start)| start - end + 1);
            self.program.max(gaps.into_iter().chain([0.into()]).collect(), pays_when_short)
        });
        let distance = across + down;
        self.program.at_most(least.into(), distance.clone());
        // The wanted distance is rounded down or up, whichever the solver finds cheaper.
        let below = (link.distance as i32).max(least);
        let rounds_up = self.program.variable(0..=i32::from(link.distance > f64::from(below)));
        let excess = distance - below - rounds_up.clone();
        let miss = self.program.max(vec![excess.clone(), -excess, 0.into()], false);
        self.program.add_cost(link.cost(below), 1.into());
        self.program.add_cost(link.cost(below + 1) - link.cost(below), rounds_up);
        self.program.add_cost(link.weight, miss);
    }

    fn add_extent(&mut self, scope: &Scope) {
        let [start, end] = self.hull(&(0..self.model.node_count()).collect::<Vec<_>>(), false);
        let [cols, rows] =
            AXES.map(|axis| end[axis].clone() - if self.model.has_pins { 0.into() } else { start[axis].clone() });
        let extent = self.program.variable(scope.extents.clone());
        self.program.at_most(cols, extent.clone());
        // The aspect is a whole number of hundredths.
        self.program.at_most(rows * (self.model.aspect * 100.0).round() as i32, extent.clone() * 100);
        self.program.add_cost(self.model.weights.extent, extent);
    }
}
