//! One-dimensional compaction, as in chip layout: the cheapest positions on one axis, for all items at once, while
//! those that face each other keep their order. It closes the gaps that no move of a few items can.
//!
//! Needs a valid placement, without pins and with groups that form a tree. The result is valid, and the best of its kind
//! where links join nodes and want them side by side.

use super::model::{GridModel, GridPlacement};
use super::rules::{GridRule, ItemBorder};
use crate::engine::math::simplex::{self, Gap};
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, End, oriented};
use crate::solver::budget::Budget;

/// The simplex takes whole numbers.
const COST_UNITS: f64 = 64.0;
const MOST_PASSES: usize = 6;

/// About the effort that [`compact`] takes.
pub fn effort_needed(model: &GridModel) -> f64 {
    const SQUARED_PARTS_PER_EFFORT: f64 = 500_000.0;
    ((model.item_count() + model.links.len()) as f64).powi(2) / SQUARED_PARTS_PER_EFFORT
}

/// Compacts each axis in turn, for as long as that gains.
pub fn compact(model: &GridModel, mut placement: GridPlacement, budget: &Budget) -> GridPlacement {
    if model.has_pins || model.graph.nesting.has_overlapping_groups() {
        return placement;
    }
    for (pass, axis) in AXES.into_iter().cycle().enumerate().take(MOST_PASSES).take_while(|_| !budget.is_over()) {
        let cells = CompactionProblem::new(model, placement.cells(), axis).solve(budget);
        match model.price(&cells).filter(|compacted| compacted.cost() < placement.cost()) {
            Some(compacted) => placement = compacted,
            None if pass > 0 => break,
            None => {}
        }
    }
    placement
}

/// Each item's start is the variable with its number. The groups' ends follow.
struct CompactionProblem<'a> {
    model: &'a GridModel,
    cells: &'a [Cells],
    axis: Axis,
    values: Vec<f64>,
    costs: Vec<i64>,
    gaps: Vec<Gap>,
}

/// A line of the grid, which lies so far past a variable.
#[derive(Clone, Copy)]
struct GridLine {
    variable: usize,
    offset: i32,
}

impl<'a> CompactionProblem<'a> {
    fn new(model: &'a GridModel, cells: &'a [Cells], axis: Axis) -> Self {
        let group_ends = cells[model.node_count()..].iter().map(|group| group.hi[axis]);
        let values: Vec<f64> = cells.iter().map(|item| item.lo[axis]).chain(group_ends).map(f64::from).collect();
        let mut problem = Self { model, cells, axis, costs: vec![0; values.len()], values, gaps: Vec::new() };
        let outermost: Vec<Item> =
            (0..cells.len()).filter(|&item| model.graph.nesting.parent(item).is_none()).collect();
        let hull = Cells::around(cells.iter().copied()).unwrap_or_default();
        let whole = [hull.lo[axis], hull.hi[axis]].map(|at| problem.add_line(at));
        problem.add_container(whole, &outermost, model.weights.extent);
        for (item, group) in model.graph.numbered_groups() {
            problem.add_container(
                [End::Lo, End::Hi].map(|end| problem.border(item, end)),
                &group.members,
                model.weights.groups,
            );
        }
        for link in &model.links {
            problem.add_link(link.ends, link.weight);
        }
        problem.add_arcs_and_rules();
        problem
    }

    /// The nodes' cells.
    fn solve(mut self, budget: &Budget) -> Vec<Cells> {
        simplex::minimise(&mut self.values, &self.costs, &self.gaps, budget);
        let nodes = self.cells[..self.model.node_count()].iter().zip(self.values);
        nodes
            .map(|(cells, start)| cells.moved(oriented(self.axis, start.round() as i32 - cells.lo[self.axis], 0)))
            .collect()
    }

    fn border(&self, item: Item, end: End) -> GridLine {
        match (end, item.checked_sub(self.model.node_count())) {
            (End::Lo, _) => GridLine { variable: item, offset: 0 },
            (End::Hi, None) => GridLine { variable: item, offset: self.cells[item].len(self.axis) },
            (End::Hi, Some(group)) => GridLine { variable: self.cells.len() + group, offset: 0 },
        }
    }

    fn add_line(&mut self, at: i32) -> GridLine {
        self.values.push(f64::from(at));
        self.costs.push(0);
        GridLine { variable: self.values.len() - 1, offset: 0 }
    }

    fn require(&mut self, from: GridLine, gap: i32, to: GridLine) {
        self.gaps.push(Gap { from: from.variable, to: to.variable, gap: f64::from(from.offset + gap - to.offset) });
    }

    fn charge(&mut self, [from, to]: [GridLine; 2], weight: f64) {
        let cost = (weight * COST_UNITS).ceil() as i64;
        self.costs[from.variable] -= cost;
        self.costs[to.variable] += cost;
    }

    /// The members stay inside, and each stays behind the last one before it on each of its lines.
    fn add_container(&mut self, [start, end]: [GridLine; 2], members: &[Item], weight: f64) {
        self.charge([start, end], weight);
        let (cells, across) = (self.cells, self.axis.other());
        let hull = Cells::around(members.iter().map(|&member| cells[member])).unwrap_or_default();
        let mut last_on_line: Vec<Option<Item>> = vec![None; hull.len(across) as usize];
        let mut members: Vec<(i32, Item)> =
            members.iter().map(|&member| (cells[member].lo[self.axis], member)).collect();
        members.sort_unstable();
        for (_, member) in members {
            self.require(start, 0, self.border(member, End::Lo));
            self.require(self.border(member, End::Hi), 0, end);
            let lines =
                (cells[member].lo[across]..cells[member].hi[across]).map(|line| (line - hull.lo[across]) as usize);
            let mut facing: Vec<Item> = lines.filter_map(|line| last_on_line[line].replace(member)).collect();
            facing.dedup();
            for before in facing {
                self.require(self.border(before, End::Hi), 0, self.border(member, End::Lo));
            }
        }
    }

    /// Its length runs from the last cell of the end that ends first, to the first cell of the end that starts last.
    fn add_link(&mut self, ends: [Item; 2], weight: f64) {
        let [a, b] = ends.map(|end| self.cells[end]);
        let near_at = a.hi[self.axis].min(b.hi[self.axis]) - 1;
        let far_at = a.lo[self.axis].max(b.lo[self.axis]).max(near_at);
        let [near, far] = [near_at, far_at].map(|at| self.add_line(at));
        self.charge([near, far], weight);
        self.require(near, 0, far);
        for end in ends {
            self.require(near, 1, self.border(end, End::Hi));
            self.require(self.border(end, End::Lo), 0, far);
        }
    }

    /// An arc that holds on the other axis of the flow asks nothing of this one.
    fn add_arcs_and_rules(&mut self) {
        let Self { model, cells, axis, .. } = *self;
        let holds_across = |[first, second]: [Item; 2]| {
            model.flow_axes.contains(&axis.other())
                && GridRule::wholly_before(axis.other(), first, second).violation(cells) == 0
        };
        let arcs =
            model.arcs.iter().filter(|&&arc| !holds_across(arc)).map(|&[a, b]| GridRule::wholly_before(axis, a, b));
        for rule in arcs.chain(model.rules.iter().copied().filter(|rule| rule.axis == axis)) {
            let [from, to] = [rule.from, rule.to].map(|ItemBorder { item, end }| self.border(item, end));
            self.require(from, rule.gap, to);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::engine::place::grid::construct::GridConstructor;
    use crate::engine::place::grid::testing::random_nested_model;
    use crate::graph::options::Flow;
    use crate::solver::budget::Stop;

    #[test]
    fn a_stretched_placement_stays_valid_and_shrinks_to_its_former_cost_at_least() {
        let budget = Budget::new(Duration::from_secs(600), None, Stop::default());
        for (seed, flow) in (0..60).zip([Flow::None, Flow::Down, Flow::DownRight].into_iter().cycle()) {
            let model = random_nested_model(14, 1, flow, &mut fastrand::Rng::with_seed(seed));
            let Some(tight) = model.price(&GridConstructor::new(&model).arrange(&[[0.0; 2]; 14])) else { continue };
            for axis in AXES {
                let stretch = |cells: &Cells| cells.moved(oriented(axis, 2 * cells.lo[axis], 0));
                let stretched = model.price(&Vec::from_iter(tight.cells().iter().map(stretch))).unwrap();
                let compacted =
                    model.price(&CompactionProblem::new(&model, stretched.cells(), axis).solve(&budget)).unwrap();
                assert!(compacted.cost() < stretched.cost(), "seed {seed}");
                if model.links.iter().all(|link| link.ends.iter().all(|&end| model.is_unit(end))) {
                    assert!(compacted.cost() <= tight.cost(), "seed {seed}");
                }
            }
        }
    }
}
