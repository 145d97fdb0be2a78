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
use super::incumbent::Incumbent;
use super::model::{Model, TOLERANCE};
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::Silence;
use crate::solver::maxsat::{Descent, Step};
use crate::solver::sat::{Answer, Backend, CONFLICTS_PER_EFFORT, Sat};
use encode::{Formula, Scope};
use symmetry::Symmetries;

/// Nodes and groups. Beyond this no proof was ever seen to finish.
pub const MOST_ITEMS: usize = 80;
const MOST_LITERALS: usize = 4_000_000;
/// Up to this many items, asking splr once for anything cheaper usually settles the matter.
const MOST_ITEMS_FOR_SPLR: usize = 16;
const SPLR_PATIENCE: Duration = Duration::from_millis(150);
/// Under a time limit, how often the newest placement's cost is taken into the formula.
const CONFLICTS_PER_STEP: f64 = 2_000.0;

pub struct Prover<'a> {
    pub incumbent: &'a Incumbent<'a>,
    pub bounds: &'a Bounds,
    pub host: &'a Host,
    /// Whether to go on when a proof is plainly out of reach.
    pub stubborn: bool,
}

impl Prover<'_> {
    /// Raises the incumbent's bound and improves its placement, until they meet or hope or the budget ends.
    pub fn run(&self, budget: &Budget) -> Result<(), Silence> {
        let model = self.incumbent.model;
        let symmetries = Symmetries::new(model);
        // Only the clock can stop splr, so it has no part in a repeatable search.
        if budget.effort().is_none() && model.graph.item_count() <= MOST_ITEMS_FOR_SPLR {
            match self.refute(&symmetries, &budget.share(0.5).at_most(SPLR_PATIENCE)) {
                Err(Silence::Crashed) => tracing::warn!("splr crashed"),
                Ok(()) | Err(Silence::OutOfBudget) => {}
            }
        }
        if budget.is_over() { Ok(()) } else { self.descend(&symmetries, budget) }
    }

    /// The cost that a placement must not pass to be better than the best.
    fn limit(&self) -> f64 {
        self.incumbent.standing().cost() - TOLERANCE
    }

    /// Asks for any cheaper placement, until there is none.
    fn refute(&self, symmetries: &Symmetries, budget: &Budget) -> Result<(), Silence> {
        let mut sat = Sat::new(self.host, Backend::Splr)?;
        while !budget.is_over() {
            let limit = self.limit();
            let Some(mut formula) = self.formula(symmetries, limit) else { break };
            formula.separate_all();
            if !formula.objective.limit(&mut formula.cnf, limit, MOST_LITERALS / 10) {
                break;
            }
            sat.reset(Backend::Splr);
            match sat.solve(&mut formula.cnf, &[], None, budget)? {
                Answer::Satisfiable(assignment) => drop(self.incumbent.offer(&formula.nodes(&assignment), Solver::Sat)),
                Answer::Unsatisfiable(_) => self.incumbent.raise_bound(limit + TOLERANCE, Solver::Sat),
                Answer::Unknown => break,
            }
        }
        Ok(())
    }

    /// Raises the bound core by core, so that even an unfinished proof narrows the gap.
    fn descend(&self, symmetries: &Symmetries, budget: &Budget) -> Result<(), Silence> {
        let Some(mut formula) = self.formula(symmetries, self.limit()) else { return Ok(()) };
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
                    let cost = if formula.separate(&nodes) { None } else { self.incumbent.offer(&nodes, Solver::Sat) };
                    cost.filter(|_| matches!(step, Step::Cheapest(_))).unwrap_or(descent.bound())
                }
            };
            self.incumbent.raise_bound(bound.min(limit + TOLERANCE), Solver::Sat);
        }
        Ok(())
    }

    /// All placements that cost at most `limit`, up to symmetry; `None` if that takes too many clauses.
    fn formula(&self, symmetries: &Symmetries, limit: f64) -> Option<Formula<'_>> {
        let (model, bounds) = (self.incumbent.model, self.bounds);
        let affordable = (limit - bounds.least_rest) / model.weights.extent.max(1e-12);
        let most = model.extent([bounds.most_lines; 2]).min(affordable as i32).max(bounds.least_extent);
        let frame = model.frame(most).map(|lines| lines.min(bounds.most_lines));
        let mut domains = vec![Cells::at([0, 0], frame); model.node_count()];
        if !model.has_pins {
            let anchor = symmetries.centre();
            let span = model.spans[anchor];
            domains.fill(Cells { lo: frame.map(|lines| 1 - lines), hi: frame });
            domains[anchor] = Cells::at([0, 0], if model.can_turn(anchor) { [span[X].max(span[Y]); 2] } else { span });
        }
        let scope = Scope { domains, extents: bounds.least_extent..=most, limit };
        (estimated_literals(model, &scope) <= MOST_LITERALS).then(|| {
            let mut formula = Formula::new(model, bounds, &scope);
            formula.add_lemmas();
            symmetries.break_in(&mut formula);
            formula
        })
    }
}

fn estimated_literals(model: &Model, scope: &Scope) -> usize {
    let reach = Cells::around(scope.domains.iter().copied()).unwrap_or_default();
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
        if bound > self.bound {
            *self = Self { bound, rise: bound - self.bound, risen_at: used };
        }
        let cores_left = ((limit - bound) / self.rise.max(1e-9)).min(40.0);
        let growth = (1u64 << (cores_left.max(0.0) as u32).saturating_sub(crate::knob("GRACE", 1.0) as u32)) as f64;
        limit.is_finite() && used > 0.1 && (used - self.risen_at) * growth > 1.0
    }
}
