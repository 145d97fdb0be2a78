//! Exact placement by SAT: section 4.2 of Yoghourdjian et al., *High-Quality Ultra-Compact Grid Layout
//! of Grouped Networks* (2016).
//!
//! The paper fixes the grid. Here one node is held at the origin and the grid's extent is a term of
//! the objective, so one formula covers grids of every size and no placement is met twice, shifted.
//! Every bound passed on is true, and every placement is checked by [`Model::price`] first.

mod encode;
mod lemmas;
mod symmetry;

use std::time::Duration;

use super::bounds::Bounds;
use super::model::Model;
use super::objective::GridIncumbent;
use super::scope::Scope;
use crate::engine::search::TOLERANCE;
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::SolverError;
use crate::solver::maxsat::{Descent, Step};
use crate::solver::sat::{Answer, Backend, CONFLICTS_PER_EFFORT, Sat};
use encode::Formula;
use symmetry::Symmetries;

/// Nodes and groups. Larger graphs are left to the search, which needs the core more.
pub const MOST_ITEMS: usize = 80;
const MOST_LITERALS: usize = 4_000_000;
/// Up to this many items, asking splr once for anything cheaper usually settles the matter.
const MOST_ITEMS_FOR_SPLR: usize = 16;
const SPLR_PATIENCE: Duration = Duration::from_millis(150);
/// Under a time limit, how often the newest placement's cost is taken into the formula.
const CONFLICTS_PER_STEP: f64 = 2_000.0;

pub struct Prover<'a> {
    pub incumbent: &'a GridIncumbent<'a>,
    pub bounds: &'a Bounds,
    pub host: &'a Host,
    /// Whether to go on when a proof is plainly out of reach.
    pub stubborn: bool,
}

impl Prover<'_> {
    /// Raises the incumbent's bound and improves its placement, until they meet or hope or the budget ends.
    pub fn run(&self, budget: &Budget) -> Result<(), SolverError> {
        let model = self.incumbent.objective;
        let symmetries = Symmetries::new(model);
        // Only the clock can stop splr, so it has no part in a repeatable search.
        if budget.effort().is_none() && model.graph.item_count() <= MOST_ITEMS_FOR_SPLR {
            match self.refute(&symmetries, &budget.share(0.5).at_most(SPLR_PATIENCE)) {
                Err(SolverError::Crashed) => tracing::warn!("splr crashed"),
                Ok(()) | Err(SolverError::OutOfBudget) => {}
            }
        }
        if budget.is_over() { Ok(()) } else { self.descend(&symmetries, budget) }
    }

    /// The cost that a placement must not pass to be better than the best.
    fn limit(&self) -> f64 {
        self.incumbent.standing().cost() - TOLERANCE
    }

    /// Asks for any cheaper placement, until there is none.
    fn refute(&self, symmetries: &Symmetries, budget: &Budget) -> Result<(), SolverError> {
        let mut sat = Sat::new(self.host, Backend::Splr)?;
        while !budget.is_over() {
            let scope = self.scope(symmetries, self.limit());
            let Some(mut formula) = self.formula(symmetries, &scope) else { break };
            match ask_for_any(&mut formula, &scope, (&mut sat, Backend::Splr), None, budget)? {
                Finding::Placement(nodes) => drop(self.incumbent.offer_cells(&nodes, Solver::Sat)),
                Finding::ThereIsNone => self.incumbent.raise_bound(scope.limit + TOLERANCE, Solver::Sat),
                Finding::Undecided => break,
            }
        }
        Ok(())
    }

    /// Raises the bound core by core, so that even an unfinished proof narrows the gap.
    fn descend(&self, symmetries: &Symmetries, budget: &Budget) -> Result<(), SolverError> {
        let Some(mut formula) = self.formula(symmetries, &self.scope(symmetries, self.limit())) else { return Ok(()) };
        let mut sat = Sat::new(self.host, Backend::Cadical)?;
        let mut descent = Descent::new(&formula.objective);
        let mut outlook = Outlook::default();
        while let Some(used) = budget.used(sat.effort_spent()) {
            let limit = self.limit();
            if !self.stubborn && outlook.is_hopeless(used, descent.bound(), limit) {
                break;
            }
            let left =
                budget.effort().map_or(f64::INFINITY, |effort| (effort - sat.effort_spent()) * CONFLICTS_PER_EFFORT);
            let conflicts = left.clamp(1.0, CONFLICTS_PER_STEP) as i32;
            let step = descent.step(&mut sat, &mut formula.cnf, limit, Some(conflicts), budget)?;
            let bound = match &step {
                Step::Core | Step::Unknown => descent.bound(),
                Step::Unsatisfiable => f64::INFINITY,
                Step::Found(assignment) | Step::Cheapest(assignment) => {
                    let nodes = formula.nodes(assignment);
                    let cost =
                        if formula.separate(&nodes) { None } else { self.incumbent.offer_cells(&nodes, Solver::Sat) };
                    cost.filter(|_| matches!(step, Step::Cheapest(_))).unwrap_or(descent.bound())
                }
            };
            self.incumbent.raise_bound(bound.min(limit + TOLERANCE), Solver::Sat);
        }
        Ok(())
    }

    fn scope(&self, symmetries: &Symmetries, limit: f64) -> Scope {
        Scope::whole(self.incumbent.objective, self.bounds, symmetries.centre(), limit)
    }

    /// `None` if it would take too many clauses.
    fn formula(&self, symmetries: &Symmetries, scope: &Scope) -> Option<Formula<'_>> {
        let model = self.incumbent.objective;
        (estimated_literals(model, scope) <= MOST_LITERALS).then(|| {
            let mut formula = Formula::new(model, self.bounds, scope);
            formula.add_lemmas();
            symmetries.break_in(&mut formula);
            formula
        })
    }
}

/// The nodes' cells in some placement of a small scope, if one turns up within `conflicts`.
pub fn find(
    model: &Model,
    bounds: &Bounds,
    scope: &Scope,
    sat: &mut Sat,
    conflicts: i32,
    budget: &Budget,
) -> Result<Option<Vec<Cells>>, SolverError> {
    let answer =
        ask_for_any(&mut Formula::new(model, bounds, scope), scope, (sat, Backend::Cadical), Some(conflicts), budget)?;
    Ok(if let Finding::Placement(nodes) = answer { Some(nodes) } else { None })
}

enum Finding {
    Placement(Vec<Cells>),
    ThereIsNone,
    Undecided,
}

fn ask_for_any(
    formula: &mut Formula,
    scope: &Scope,
    (sat, backend): (&mut Sat, Backend),
    conflicts: Option<i32>,
    budget: &Budget,
) -> Result<Finding, SolverError> {
    formula.separate_all(scope);
    if !formula.objective.limit(&mut formula.cnf, scope.limit, MOST_LITERALS / 10) {
        return Ok(Finding::Undecided);
    }
    sat.reset(backend);
    Ok(match sat.solve(&mut formula.cnf, &[], conflicts, budget)? {
        Answer::Satisfiable(assignment) => Finding::Placement(formula.nodes(&assignment)),
        Answer::Unsatisfiable(_) => Finding::ThereIsNone,
        Answer::Unknown => Finding::Undecided,
    })
}

fn estimated_literals(model: &Model, scope: &Scope) -> usize {
    let reach = scope.reach();
    let lines = (reach.len(X) + reach.len(Y)) as usize;
    let differences = model.links.len() + model.graph.groups.len() + 4;
    lines * (differences * lines + 2 * scope.extents.clone().count() + 10 * model.arcs.len())
}

/// Watches the bound rise, to tell when the rest of the gap cannot be closed in time.
#[derive(Default)]
struct Outlook {
    bound: f64,
    /// The size of the last rise, and the share of the budget that was used by then.
    rise: f64,
    risen_at: f64,
}

impl Outlook {
    /// Each core takes about twice as long as the one before.
    fn is_hopeless(&mut self, used: f64, bound: f64, limit: f64) -> bool {
        /// Cores that may come as fast as the present one, since they come in bursts.
        const GRACE: u32 = 3;
        if bound > self.bound {
            *self = Self { bound, rise: bound - self.bound, risen_at: used };
        }
        let cores_left = ((limit - bound) / self.rise.max(1e-9)).min(40.0);
        let growth = (1u64 << (cores_left.max(0.0) as u32).saturating_sub(GRACE)) as f64;
        limit.is_finite() && used > 0.1 && (used - self.risen_at) * growth > 1.0
    }
}
