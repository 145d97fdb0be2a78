//! Solves the formula: by SAT, one criterion after the other and core by core, or as one integer program.
//! Where the whole is too large, windows of a few rows are solved again while the rest stays.

use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;

use super::formula::{LiteralCosts, OrderFormula};
use super::objective::{Criterion, OrderIncumbent, WeightedCriterion};
use crate::engine::search::Proof;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LOWER, ProperGraph};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::{Child, SolverError};
use crate::solver::maxsat::{Descent, Step, WeightedSum};
use crate::solver::program::{Method, Program};
use crate::solver::sat::{Assignment, Backend, Sat};
use crate::solver::unary::Int;

/// Triples of vertices and pairs of segments, past which a formula takes longer to write than to give up on.
const MOST_TUPLES: usize = 400_000;
/// A brief proof seldom succeeds past these, or with a higher cost.
const MOST_TUPLES_FOR_BRIEF_PROOF: usize = 5_000;
const MOST_COST_FOR_BRIEF_PROOF: f64 = 40.0;
/// As the paper found, clauses for cycles help a linear program. SAT gets a packing of cycles as its first cores instead.
const LONGEST_CYCLE_FOR_A_PROGRAM: usize = 6;
/// Crossings between the bound and a better order, from which a proof starts again with that order as its guide.
const LEAST_GAP_TO_START_AGAIN: f64 = 2.0;
const WINDOW_ROWS: usize = 4;
const WINDOW_VERTICES_PER_ROW: usize = 7;
const MOST_STEPS_PER_WINDOW: usize = 60;
const MOST_TIME_PER_WINDOW: Duration = Duration::from_millis(100);
/// Writing a formula takes effort too, as do copying and pricing an order.
const EFFORT_PER_WINDOW: f64 = 0.01;
const VERTICES_PER_EFFORT: f64 = 100_000.0;

pub struct ExactOrdering<'a> {
    pub incumbent: &'a OrderIncumbent<'a>,
    pub host: &'a Host,
    /// Without one, SAT.
    pub method: Option<Method>,
    /// The name to give credit under.
    pub credited: Solver,
}

impl ExactOrdering<'_> {
    /// Skips a graph that is too large, or in which an edge still crosses a group.
    pub fn prove(&self, budget: &Budget) -> Result<Proof, SolverError> {
        loop {
            if let Some(proof) = self.prove_from_best(budget)? {
                return Ok(proof);
            }
        }
    }

    /// `None` if the search has since found an order that is a better start.
    fn prove_from_best(&self, budget: &Budget) -> Result<Option<Proof>, SolverError> {
        let objective = self.incumbent.objective;
        let start = self.incumbent.best();
        if start.group_crossings != 0
            || (budget.settles() && start.amount(objective.criteria[0].criterion) > MOST_COST_FOR_BRIEF_PROOF)
        {
            return Ok(Some(Proof::Skipped));
        }
        let longest_cycle = if self.method.is_some() { LONGEST_CYCLE_FOR_A_PROGRAM } else { 0 };
        let most_tuples = if budget.settles() { MOST_TUPLES_FOR_BRIEF_PROOF } else { MOST_TUPLES };
        let Some(mut formula) = OrderFormula::whole(&objective.proper, &start, longest_cycle, most_tuples) else {
            return Ok(Some(Proof::Skipped));
        };
        let floors = objective.criteria.iter().map(|own| own.weight * formula.costs(own.criterion).floor);
        self.incumbent.raise_bound(floors.sum(), self.credited);
        match self.method {
            None => self.prove_by_sat(&mut formula, start.cost, budget),
            Some(method) => self.prove_by_program(&mut formula, method, budget).map(|()| Some(Proof::Tried)),
        }
    }

    /// Looks for fewer crossings in one window after another, until the budget ends.
    pub fn refine(&self, seed: u64, budget: &Budget) -> Result<(), SolverError> {
        let proper = &*self.incumbent.objective.proper;
        let mut random = Rng::with_seed(seed);
        let mut sat = Sat::new(self.host, Backend::Cadical, budget)?;
        let mut effort = 0.0;
        while budget.used(effort + sat.effort_spent()).is_some() {
            effort += EFFORT_PER_WINDOW + proper.vertices.len() as f64 / VERTICES_PER_EFFORT;
            let start = self.incumbent.best();
            let windows = random_windows(proper, &start.order, &mut random);
            let Some(mut formula) = OrderFormula::within(proper, &start, windows, MOST_TUPLES) else { continue };
            let crossings = formula.costs(Criterion::Crossings);
            let limit = formula.start_crossings - 1.0;
            if crossings.floor > limit {
                continue;
            }
            // Only the clock can stop a program, so under `effort` SAT takes its place.
            match self.method.filter(|_| budget.effort().is_none()) {
                Some(method) => self.refine_by_program(&mut formula, method, limit, budget)?,
                None => self.refine_by_sat(&mut formula, &crossings, limit, &mut sat, budget)?,
            }
        }
        Ok(())
    }

    fn prove_by_sat(
        &self,
        formula: &mut OrderFormula,
        start_cost: f64,
        budget: &Budget,
    ) -> Result<Option<Proof>, SolverError> {
        let criteria = &self.incumbent.objective.criteria;
        let mut sat = Sat::new(self.host, Backend::Cadical, budget)?;
        let mut proven_cost = 0.0;
        for (index, &WeightedCriterion { criterion, weight }) in criteria.iter().enumerate() {
            let is_last = index + 1 == criteria.len();
            let mut descent = Descent::new(&weighted_sum(&formula.costs(criterion)));
            if criterion == Criterion::Crossings {
                formula.guide(&mut descent, budget);
            }
            loop {
                let best = self.incumbent.best().amount(criterion);
                self.incumbent.raise_bound(proven_cost + weight * descent.bound().round().min(best), self.credited);
                if budget.used(sat.effort_spent()).is_none() {
                    return Ok(Some(Proof::Tried));
                }
                if criteria.len() == 1
                    && budget.effort().is_none()
                    && best < start_cost
                    && best - descent.bound() >= LEAST_GAP_TO_START_AGAIN
                {
                    return Ok(None);
                }
                // While another criterion is to come, all that are as good as the best must stay possible.
                let limit = if is_last { best - 1.0 } else { best };
                let step = descent.step(&mut sat, &mut formula.cnf, limit, budget)?;
                if let Step::Found(assignment) | Step::Cheapest(assignment) = &step {
                    self.offer(formula, assignment);
                }
                let bound = if matches!(step, Step::Unsatisfiable) { best } else { descent.bound().round().min(best) };
                self.incumbent.raise_bound(proven_cost + weight * bound, self.credited);
                if bound == best && (is_last || matches!(step, Step::Cheapest(_) | Step::Unsatisfiable)) {
                    proven_cost += weight * best;
                    break;
                }
                // The formula leaves out some constraints across the flow, and its cheapest order has broken one.
                if matches!(step, Step::Cheapest(_)) && self.incumbent.best().amount(criterion) > bound {
                    return Ok(Some(Proof::Tried));
                }
            }
        }
        Ok(Some(Proof::Tried))
    }

    fn prove_by_program(&self, formula: &mut OrderFormula, method: Method, budget: &Budget) -> Result<(), SolverError> {
        let criteria = &self.incumbent.objective.criteria;
        let limit = self.incumbent.best().cost - 1.0;
        if self.solve_program(formula, criteria, method, limit, &mut Child::spawn(self.host)?, budget)? {
            self.incumbent.raise_bound(self.incumbent.best().cost, self.credited);
        }
        Ok(())
    }

    fn refine_by_sat(
        &self,
        formula: &mut OrderFormula,
        crossings: &LiteralCosts,
        limit: f64,
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<(), SolverError> {
        sat.reset(Backend::Cadical);
        let mut descent = Descent::new(&weighted_sum(crossings));
        for _ in 0..MOST_STEPS_PER_WINDOW {
            let step = descent.step(sat, &mut formula.cnf, limit, budget)?;
            let can_gain = descent.bound() <= limit;
            match step {
                Step::Core | Step::Found(_) if can_gain => {}
                Step::Cheapest(assignment) if can_gain => {
                    self.offer(formula, &assignment);
                    break;
                }
                _ => break,
            }
        }
        Ok(())
    }

    /// A window that takes too long is given up.
    fn refine_by_program(
        &self,
        formula: &mut OrderFormula,
        method: Method,
        limit: f64,
        budget: &Budget,
    ) -> Result<(), SolverError> {
        let criteria = [WeightedCriterion { criterion: Criterion::Crossings, weight: 1.0 }];
        let budget = budget.at_most(MOST_TIME_PER_WINDOW);
        match self.solve_program(formula, &criteria, method, limit, &mut Child::spawn(self.host)?, &budget) {
            Err(SolverError::Crashed) => Err(SolverError::Crashed),
            _ => Ok(()),
        }
    }

    /// Returns whether nothing that costs at most `limit` is better than what it found.
    fn solve_program(
        &self,
        formula: &mut OrderFormula,
        criteria: &[WeightedCriterion],
        method: Method,
        mut limit: f64,
        child: &mut Child,
        budget: &Budget,
    ) -> Result<bool, SolverError> {
        let mut program = Program::from_clauses(&mut formula.cnf);
        for &WeightedCriterion { criterion, weight } in criteria {
            let LiteralCosts { floor, terms } = formula.costs(criterion);
            limit -= weight * floor;
            for (amount, literal) in terms {
                program.add_cost(weight * amount, literal.into());
            }
        }
        let answer = program.solve(method, limit, child, budget)?;
        let is_valid = answer.assignment().is_none_or(|assignment| self.offer(formula, &assignment));
        Ok(answer.is_final && is_valid)
    }

    /// Returns whether the order is valid.
    fn offer(&self, formula: &mut OrderFormula, assignment: &Assignment) -> bool {
        let order = formula.read_order(assignment);
        let priced = self.incumbent.objective.price_with_removals(order, &formula.read_removals(assignment));
        priced.map(|priced| self.incumbent.offer(priced, self.credited)).is_some()
    }
}

fn weighted_sum(costs: &LiteralCosts) -> WeightedSum {
    let mut sum = WeightedSum::default();
    sum.add_constant(costs.floor);
    for &(weight, literal) in &costs.terms {
        sum.add(weight, &Int::from_literal(literal));
    }
    sum
}

/// For each row, its free positions: runs of siblings around a random path downwards.
fn random_windows(proper: &ProperGraph, order: &Order, random: &mut Rng) -> Vec<Range<usize>> {
    let mut windows = vec![0..0; order.rows.len()];
    let mut next = random.choice(0..proper.vertices.len());
    for _ in 0..WINDOW_ROWS {
        let Some(centre) = next else { break };
        let row = proper.vertices[centre].row;
        windows[row] = window_around(proper, &order.rows[row], order.positions[centre]);
        let free = &order.rows[row][windows[row].clone()];
        let below: Vec<usize> = free.iter().flat_map(|&vertex| proper.edge_segments(vertex, LOWER)).collect();
        next = random.choice(below).map(|segment| proper.segments[segment].ends[LOWER]);
    }
    windows
}

/// It stops short of any border dummy.
fn window_around(proper: &ProperGraph, row: &[usize], position: usize) -> Range<usize> {
    let is_no_border = |&&vertex: &&usize| !proper.kind(vertex).is_border();
    let before = row[..position].iter().rev().take_while(is_no_border).take(WINDOW_VERTICES_PER_ROW / 2).count();
    let after = row[position..].iter().take_while(is_no_border).take(WINDOW_VERTICES_PER_ROW - before).count();
    position - before..position + after
}
