//! Solves the formula: by SAT, one measure after the other and core by core, or as one integer program.
//! Where the whole is too large, windows of a few rows are solved again while the rest stays.

use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;

use super::formula::{Costs, Formula};
use super::objective::{Measure, OrderIncumbent, Solution};
use crate::engine::search::Proof;
use crate::engine::stages::proper_graph::{Kind, LOWER};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::{Child, SolverError};
use crate::solver::maxsat::{Descent, Step, WeightedSum};
use crate::solver::program::{Method, Program};
use crate::solver::sat::{Assignment, Backend, Sat};
use crate::solver::unary::Int;

/// Between looks at the budget and the incumbent.
const CONFLICTS: i32 = 2_000;
/// As the paper found, longer cycles help a linear program but not a SAT solver.
const LONGEST_CYCLE_FOR_SAT: usize = 4;
const LONGEST_CYCLE_FOR_A_PROGRAM: usize = 6;
const WINDOW_ROWS: usize = 4;
const WINDOW_WIDTH: usize = 7;
const WINDOW_STEPS: usize = 60;
const WINDOW_PATIENCE: Duration = Duration::from_millis(100);
/// Copying and pricing an order takes effort too.
const VERTICES_PER_EFFORT: f64 = 100_000.0;

pub struct Exact<'a> {
    pub incumbent: &'a OrderIncumbent<'a>,
    pub host: &'a Host,
    /// Without one, SAT.
    pub method: Option<Method>,
    /// The name to give credit under.
    pub solver: Solver,
}

fn objective(costs: &Costs) -> WeightedSum {
    let mut objective = WeightedSum::default();
    objective.add_constant(costs.floor);
    costs.terms.iter().for_each(|&(weight, literal)| objective.add(weight, &Int::from_literal(literal)));
    objective
}

impl Exact<'_> {
    /// Skips a graph that is too large.
    pub fn prove(&self, budget: &Budget) -> Result<Proof, SolverError> {
        let (objective, start) = (&self.incumbent.objective, self.incumbent.best());
        let longest_cycle = if self.method.is_some() { LONGEST_CYCLE_FOR_A_PROGRAM } else { LONGEST_CYCLE_FOR_SAT };
        let is_worth_it = start.trespasses == 0;
        let Some(mut formula) =
            is_worth_it.then(|| Formula::whole(&*objective.proper, &start, longest_cycle)).flatten()
        else {
            return Ok(Proof::Skipped);
        };
        let floors = objective.measures.iter().map(|&(measure, worth)| worth * formula.costs(measure).floor);
        self.incumbent.raise_bound(floors.sum(), self.solver);
        match self.method {
            None => self.descend(&mut formula, budget)?,
            Some(method) => {
                let limit = self.incumbent.best().objective - 1.0;
                if self.program(
                    &mut formula,
                    &objective.measures,
                    method,
                    limit,
                    &mut Child::spawn(self.host)?,
                    budget,
                )? {
                    self.incumbent.raise_bound(self.incumbent.best().objective, self.solver);
                }
            }
        }
        Ok(Proof::Tried)
    }

    fn offer(&self, formula: &mut Formula, assignment: &Assignment) {
        let (order, removed) = formula.read(assignment);
        if let Some(solution) = self.incumbent.objective.price(order, |edge| removed[edge].into()) {
            self.incumbent.offer(solution, self.solver);
        }
    }

    fn descend(&self, formula: &mut Formula, budget: &Budget) -> Result<(), SolverError> {
        let (measures, mut sat) = (&self.incumbent.objective.measures, Sat::new(self.host, Backend::Cadical)?);
        let mut settled = 0.0;
        for (index, &(measure, worth)) in measures.iter().enumerate() {
            let (mut descent, is_last) =
                (Descent::new(&objective(&formula.costs(measure))), index + 1 == measures.len());
            loop {
                if budget.used(sat.effort_spent()).is_none() {
                    return Ok(());
                }
                // While another measure is to come, all that are as good as the best must stay possible.
                let best = self.incumbent.best().amount(measure);
                let step =
                    descent.step(&mut sat, &mut formula.cnf, best - f64::from(is_last), Some(CONFLICTS), budget)?;
                if let Step::Found(assignment) | Step::Cheapest(assignment) = &step {
                    self.offer(formula, assignment);
                }
                let bound = if matches!(step, Step::Unsatisfiable) { best } else { descent.bound().round().min(best) };
                self.incumbent.raise_bound(settled + worth * bound, self.solver);
                if bound == best && (is_last || matches!(step, Step::Cheapest(_) | Step::Unsatisfiable)) {
                    settled += worth * best;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Returns whether nothing that costs at most `limit` is better than what it found.
    fn program(
        &self,
        formula: &mut Formula,
        measures: &[(Measure, f64)],
        method: Method,
        mut limit: f64,
        child: &mut Child,
        budget: &Budget,
    ) -> Result<bool, SolverError> {
        let mut program = Program::from_clauses(&mut formula.cnf);
        for &(measure, worth) in measures {
            let Costs { floor, terms } = formula.costs(measure);
            limit -= worth * floor;
            terms.into_iter().for_each(|(weight, literal)| program.add_cost(worth * weight, literal.into()));
        }
        let answer = program.solve(method, limit, child, budget)?;
        answer.assignment().inspect(|assignment| self.offer(formula, assignment));
        Ok(answer.is_final)
    }

    /// Looks for fewer crossings in one window after another, until the budget ends.
    pub fn refine(&self, seed: u64, budget: &Budget) -> Result<(), SolverError> {
        let (proper, mut random, mut effort) = (&*self.incumbent.objective.proper, Rng::with_seed(seed), 0.0);
        let mut sat = Sat::new(self.host, Backend::Cadical)?;
        while budget.used(effort + sat.effort_spent()).is_some() {
            effort += 0.01 + proper.vertices.len() as f64 / VERTICES_PER_EFFORT;
            let start = self.incumbent.best();
            let Some(mut formula) = Formula::around(proper, &start, self.windows(&start, &mut random)) else {
                continue;
            };
            let (costs, limit) = (formula.costs(Measure::Crossings), formula.start_crossings - 1.0);
            if costs.floor > limit {
                continue;
            }
            // Only the clock can stop a program, so under `effort` SAT takes its place.
            if let Some(method) = self.method.filter(|_| budget.effort().is_none()) {
                let (crossings, patience) = ([(Measure::Crossings, 1.0)], budget.at_most(WINDOW_PATIENCE));
                match self.program(&mut formula, &crossings, method, limit, &mut Child::spawn(self.host)?, &patience) {
                    Err(SolverError::Crashed) => return Err(SolverError::Crashed),
                    _ => continue,
                }
            }
            sat.reset(Backend::Cadical);
            let mut descent = Descent::new(&objective(&costs));
            for _ in 0..WINDOW_STEPS {
                match descent.step(&mut sat, &mut formula.cnf, limit, Some(CONFLICTS), budget)? {
                    Step::Cheapest(assignment) if descent.bound() <= limit => self.offer(&mut formula, &assignment),
                    Step::Core | Step::Found(_) if descent.bound() <= limit => continue,
                    _ => {}
                }
                break;
            }
        }
        Ok(())
    }

    /// Runs of siblings around a random path downwards.
    fn windows(&self, solution: &Solution, random: &mut Rng) -> Vec<Range<usize>> {
        let (proper, order) = (&*self.incumbent.objective.proper, &solution.order);
        let (mut windows, mut next) = (vec![0..0; order.rows.len()], random.choice(0..proper.vertices.len()));
        for _ in 0..WINDOW_ROWS {
            let Some(centre) = next else { break };
            let (row, position) = (proper.vertices[centre].row, order.positions[centre]);
            let is_loose = |vertex: &&usize| !matches!(proper.vertices[**vertex].kind, Kind::Wall(_));
            let before = order.rows[row][..position].iter().rev().take_while(is_loose).take(WINDOW_WIDTH / 2).count();
            let after = order.rows[row][position..].iter().take_while(is_loose).take(WINDOW_WIDTH - before).count();
            windows[row] = position - before..position + after;
            let below = order.rows[row][windows[row].clone()].iter().flat_map(|&vertex| proper.threads(vertex, LOWER));
            next = random.choice(below.collect::<Vec<_>>()).map(|segment| proper.segments[segment].ends[LOWER]);
        }
        windows
    }
}
