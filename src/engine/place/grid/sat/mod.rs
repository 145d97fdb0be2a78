//! Exact placement by SAT: section 4.2 of Yoghourdjian et al., *High-Quality Ultra-Compact Grid Layout
//! of Grouped Networks* (2016).
//!
//! The paper fixes the grid. Here one node is held at the origin and the grid's extent is a term of
//! the objective, so one formula covers grids of every size and no placement is met twice, shifted.
//!
//! Needs a small model or a small scope. Guarantees that every bound passed on is true, and that every placement is
//! checked by [`GridModel::price`] first.

mod encode;
mod forecast;
mod lemmas;
mod symmetry;

use std::time::Duration;

use super::bounds::GridBounds;
use super::model::GridModel;
use super::objective::GridIncumbent;
use super::scope::PlacementScope;
use crate::engine::search::TOLERANCE;
use crate::graph::geometry::Cells;
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::SolverError;
use crate::solver::maxsat::{Descent, Step};
use crate::solver::sat::{Answer, Assignment, Backend, Sat};
use encode::GridFormula;
use forecast::ProofForecast;
use symmetry::GridSymmetries;

/// Nodes and groups. Larger graphs are left to the search, which needs the core more.
pub const MOST_ITEMS: usize = 80;
/// A brief proof seldom succeeds with more.
pub const MOST_ITEMS_FOR_BRIEF_PROOF: usize = 16;
const MOST_LITERALS: usize = 4_000_000;
const MOST_LITERALS_FOR_BRIEF_PROOF: usize = 40_000;
/// In a formula that holds the limit on the cost as clauses too.
const MOST_LITERALS_WITH_COST_LIMIT: usize = MOST_LITERALS / 10;
/// Up to this many items, asking splr once for anything cheaper usually settles the matter.
const MOST_ITEMS_FOR_SPLR: usize = 16;
const MOST_SPLR_SHARE: f64 = 0.5;
const MOST_SPLR_TIME: Duration = Duration::from_millis(150);

pub struct SatProver<'a> {
    pub incumbent: &'a GridIncumbent<'a>,
    pub bounds: &'a GridBounds,
    pub host: &'a Host,
    /// Whether to go on when a proof is plainly out of reach.
    pub never_gives_up: bool,
}

impl SatProver<'_> {
    /// Raises the incumbent's bound and improves its placement, until they meet, the budget ends, or it gives up.
    pub fn run(&self, budget: &Budget) -> Result<(), SolverError> {
        let model = self.incumbent.objective;
        let symmetries = GridSymmetries::new(model);
        // Only the clock can stop splr, so it has no part in a repeatable search.
        if budget.effort().is_none() && model.item_count() <= MOST_ITEMS_FOR_SPLR {
            match self.linear_search(&symmetries, &budget.share(MOST_SPLR_SHARE).at_most(MOST_SPLR_TIME)) {
                Err(SolverError::Crashed) => tracing::warn!("splr crashed"),
                Ok(()) | Err(SolverError::OutOfBudget) => {}
            }
        }
        if budget.is_over() { Ok(()) } else { self.core_guided_search(&symmetries, budget) }
    }

    /// Asks for any cheaper placement, until there is none.
    fn linear_search(&self, symmetries: &GridSymmetries, budget: &Budget) -> Result<(), SolverError> {
        let mut sat = Sat::new(self.host, Backend::Splr, budget)?;
        while !budget.is_over() {
            let scope = self.cheaper_placements(symmetries);
            let Some(mut formula) = self.formula(symmetries, &scope, budget) else { break };
            match ask_for_any(&mut formula, &scope, &mut sat, Backend::Splr, None, budget)? {
                ScopeAnswer::Found(nodes) => {
                    self.incumbent.offer_cells(&nodes, Solver::Sat);
                }
                ScopeAnswer::Empty => self.incumbent.raise_bound(scope.cost_limit + TOLERANCE, Solver::Sat),
                ScopeAnswer::Unknown => break,
            }
        }
        Ok(())
    }

    /// Raises the bound core by core, so that even an unfinished proof narrows the gap.
    fn core_guided_search(&self, symmetries: &GridSymmetries, budget: &Budget) -> Result<(), SolverError> {
        let Some(mut formula) = self.formula(symmetries, &self.cheaper_placements(symmetries), budget) else {
            return Ok(());
        };
        let mut sat = Sat::new(self.host, Backend::Cadical, budget)?;
        let mut descent = Descent::new(&formula.objective);
        let mut forecast = ProofForecast::default();
        while let Some(used) = budget.used(sat.effort_spent()) {
            let cost_limit = self.cost_limit();
            if !self.never_gives_up && forecast.is_hopeless(used, descent.bound(), cost_limit) {
                break;
            }

            let bound = match descent.step(&mut sat, &mut formula.cnf, cost_limit, budget)? {
                Step::Core | Step::Unknown => descent.bound(),
                Step::Unsatisfiable => f64::INFINITY,
                Step::Found(assignment) => {
                    self.offer_or_forbid(&mut formula, &assignment);
                    descent.bound()
                }
                Step::Cheapest(assignment) => {
                    self.offer_or_forbid(&mut formula, &assignment).unwrap_or(descent.bound())
                }
            };
            self.incumbent.raise_bound(bound.min(cost_limit + TOLERANCE), Solver::Sat);
        }
        Ok(())
    }

    /// Returns the solution's cost if it is a valid placement. If it has overlaps, the formula learns to avoid them.
    fn offer_or_forbid(&self, formula: &mut GridFormula, assignment: &Assignment) -> Option<f64> {
        let nodes = formula.nodes(assignment);
        if formula.forbid_overlaps_of(&nodes) { None } else { self.incumbent.offer_cells(&nodes, Solver::Sat) }
    }

    /// The cost that a placement must not pass to be better than the best.
    fn cost_limit(&self) -> f64 {
        self.incumbent.standing().cost() - TOLERANCE
    }

    fn cheaper_placements(&self, symmetries: &GridSymmetries) -> PlacementScope {
        PlacementScope::whole(self.incumbent.objective, self.bounds, symmetries.origin_node(), self.cost_limit())
    }

    /// `None` if it would take too many clauses.
    fn formula(&self, symmetries: &GridSymmetries, scope: &PlacementScope, budget: &Budget) -> Option<GridFormula<'_>> {
        let most_literals = if budget.settles() { MOST_LITERALS_FOR_BRIEF_PROOF } else { MOST_LITERALS };
        let model = self.incumbent.objective;
        if GridFormula::estimated_literals(model, scope) > most_literals {
            return None;
        }
        let mut formula = GridFormula::new(model, self.bounds, scope);
        lemmas::add_lemmas(&mut formula);
        symmetries.add_breaking_clauses(&mut formula);
        Some(formula)
    }
}

/// The nodes' cells in some placement of a small scope, if one turns up within `conflicts`.
pub fn find(
    model: &GridModel,
    bounds: &GridBounds,
    scope: &PlacementScope,
    sat: &mut Sat,
    conflicts: i32,
    budget: &Budget,
) -> Result<Option<Vec<Cells>>, SolverError> {
    let mut formula = GridFormula::new(model, bounds, scope);
    Ok(match ask_for_any(&mut formula, scope, sat, Backend::Cadical, Some(conflicts), budget)? {
        ScopeAnswer::Found(nodes) => Some(nodes),
        ScopeAnswer::Empty | ScopeAnswer::Unknown => None,
    })
}

enum ScopeAnswer {
    /// The nodes' cells.
    Found(Vec<Cells>),
    Empty,
    Unknown,
}

fn ask_for_any(
    formula: &mut GridFormula,
    scope: &PlacementScope,
    sat: &mut Sat,
    backend: Backend,
    conflicts: Option<i32>,
    budget: &Budget,
) -> Result<ScopeAnswer, SolverError> {
    formula.forbid_all_overlaps(scope);
    if !formula.objective.limit(&mut formula.cnf, scope.cost_limit, MOST_LITERALS_WITH_COST_LIMIT) {
        return Ok(ScopeAnswer::Unknown);
    }
    sat.reset(backend);
    Ok(match sat.solve(&mut formula.cnf, &[], conflicts, budget)? {
        Answer::Satisfiable(assignment) => ScopeAnswer::Found(formula.nodes(&assignment)),
        Answer::Unsatisfiable(_) => ScopeAnswer::Empty,
        Answer::Unknown => ScopeAnswer::Unknown,
    })
}
