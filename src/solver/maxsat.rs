//! Weighted sums of encoded integers: held under a limit, or minimised from below by the cores of
//! the OLL algorithm (Morgado, Dodaro and Marques-Silva, 2014).

use std::collections::{BTreeMap, BTreeSet};

use super::budget::Budget;
use super::child::SolverError;
use super::cnf::{Cnf, FALSE, Lit, TRUE};
use super::sat::{Answer, Assignment, Sat};
use super::unary::Int;

/// Weights are counted in billionths, so that sums compare exactly.
const UNITS: f64 = 1e9;
/// Between the caller's looks at its budget and its incumbent.
const CONFLICTS_PER_STEP: i32 = 2_000;

#[derive(Clone, Debug)]
struct Term {
    weight: i128,
    /// At least 0 in every assignment.
    count: Int,
    /// The count in the solution that guides the descent, or 0.
    guide: i32,
}

/// `floor + Σ weight · count`.
#[derive(Clone, Debug, Default)]
pub struct WeightedSum {
    floor: f64,
    terms: Vec<Term>,
}

impl WeightedSum {
    pub fn add_constant(&mut self, cost: f64) {
        self.floor += cost;
    }

    pub fn add(&mut self, weight: f64, count: &Int) {
        self.floor += weight * f64::from(count.least());
        let (weight, count) = ((weight * UNITS).round() as i128, count.plus(-count.least()));
        if weight > 0 && count.most() > 0 {
            self.terms.push(Term { weight, count, guide: 0 });
        }
    }

    /// Adds clauses that hold the objective at or under `limit`, by a generalised totalizer. Gives up,
    /// returning `false`, once the formula has `most_literals`.
    pub fn limit(&self, cnf: &mut Cnf, limit: f64, most_literals: usize) -> bool {
        let room = ((limit - self.floor) * UNITS).floor() as i128;
        if room < 0 {
            cnf.clause([]);
            return true;
        }
        // Terms of one weight have the fewest distinct sums, so they are added up first.
        let mut by_weight: BTreeMap<i128, Vec<Int>> = BTreeMap::new();
        self.terms.iter().for_each(|term| by_weight.entry(term.weight).or_default().push(term.count.clone()));
        let mut sums = BTreeMap::from([(0, TRUE)]);
        for (index, (&weight, counts)) in by_weight.iter().enumerate() {
            let steps: i32 = counts.iter().map(Int::most).sum();
            let most = (room / weight).min(i128::from(steps)) as i32;
            if cnf.size() + 3 * steps as usize * most as usize > most_literals {
                return false;
            }
            let total = cnf.total(counts, most);
            let is_last = index + 1 == by_weight.len();
            let mut wider = BTreeMap::new();
            for (&sum, &reached) in &sums {
                if cnf.size() > most_literals {
                    return false;
                }
                let most = ((room - sum) / weight).min(i128::from(total.most())) as i32;
                cnf.clause([!reached, total.at_most(most)]);
                for count in (0..=most).filter(|_| !is_last) {
                    let larger = *wider.entry(sum + weight * i128::from(count)).or_insert_with(|| cnf.variable());
                    cnf.clause([!reached, !total.at_least(count), larger]);
                }
            }
            sums = wider;
        }
        true
    }
}

/// What one step of [`Descent`] found.
pub enum Step {
    /// The bound rose.
    Core,
    /// An assignment that need not be the cheapest.
    Found(Assignment),
    /// An assignment whose cost is the bound.
    Cheapest(Assignment),
    Unsatisfiable,
    /// The conflict limit was reached.
    Unknown,
}

/// A literal that costs `weight` when it holds.
struct Soft {
    weight: i128,
    /// The literal is "`term.count` is at least `level`".
    level: i32,
    term: Term,
    /// Whether the next level has been made soft.
    opened: bool,
}

struct PaidCore {
    weight: i128,
    literals: Vec<Lit>,
    /// Of those, how many hold in the guide.
    guide: i32,
}

/// Raises a lower bound on an objective, one core at a time.
pub struct Descent {
    floor: f64,
    raised: i128,
    softs: Vec<Soft>,
    /// Cores whose relaxation waits until no more disjoint ones are found.
    cores: Vec<PaidCore>,
    opened: Vec<Soft>,
    is_guided: bool,
}

impl Soft {
    fn new(term: Term, level: i32) -> Self {
        Self { weight: term.weight, level, term, opened: false }
    }

    fn holds_in_guide(&self) -> bool {
        self.term.guide >= self.level
    }

    fn literal(&self) -> Lit {
        self.term.count.at_least(self.level)
    }
}

impl Descent {
    pub fn new(objective: &WeightedSum) -> Self {
        let softs = objective.terms.iter().map(|term| Soft::new(term.clone(), 1)).collect();
        Self { floor: objective.floor, raised: 0, softs, cores: Vec::new(), opened: Vec::new(), is_guided: false }
    }

    /// Starts from `cores`, in each of which some literal must hold, and from the literals that hold in a good solution.
    /// The bound meets that solution's cost soonest if it pays for just one literal of each core, so further cores are
    /// sought among the others first. Shrinking them does not pay then.
    pub fn guide(&mut self, holding: &BTreeSet<Lit>, cores: &[Vec<Lit>], cnf: &mut Cnf) {
        self.is_guided = true;
        for soft in &mut self.softs {
            soft.term.guide = i32::from(holding.contains(&soft.literal()));
        }
        for core in cores {
            self.pay(&Vec::from_iter(core.iter().map(|&literal| !literal)), cnf);
        }
    }

    /// No assignment that is cheaper than every limit passed to [`Self::step`] costs less.
    pub fn bound(&self) -> f64 {
        self.floor + self.raised as f64 / UNITS
    }

    /// Only assignments that cost at most `limit` are of interest.
    pub fn step(&mut self, sat: &mut Sat, cnf: &mut Cnf, limit: f64, budget: &Budget) -> Result<Step, SolverError> {
        let room = ((limit - self.bound()) * UNITS).floor() as i128;
        for soft in self.softs.iter().filter(|soft| soft.weight > room) {
            cnf.clause([!soft.literal()]);
        }
        self.softs.retain(|soft| soft.weight > 0 && soft.weight <= room && soft.literal() != FALSE);
        self.softs.sort_by_key(Soft::holds_in_guide);
        let assumptions: Vec<Lit> = self.softs.iter().map(|soft| !soft.literal()).collect();
        match sat.solve(cnf, &assumptions, Some(sat.conflicts_left(budget).min(CONFLICTS_PER_STEP)), budget)? {
            Answer::Unknown => Ok(Step::Unknown),
            Answer::Unsatisfiable(core) if core.is_empty() => Ok(Step::Unsatisfiable),
            Answer::Unsatisfiable(core) => {
                let core = if self.is_guided { core } else { self.shrink(core, sat, cnf, budget)? };
                if core.is_empty() {
                    return Ok(Step::Unsatisfiable);
                }
                self.pay(&core, cnf);

                Ok(Step::Core)
            }
            Answer::Satisfiable(assignment) if self.cores.is_empty() => Ok(Step::Cheapest(assignment)),
            Answer::Satisfiable(assignment) => {
                self.relax(cnf, room);
                Ok(Step::Found(assignment))
            }
        }
    }

    /// Drops each literal that the core can easily be shown not to need.
    fn shrink(
        &mut self,
        mut core: Vec<Lit>,
        sat: &mut Sat,
        cnf: &mut Cnf,
        budget: &Budget,
    ) -> Result<Vec<Lit>, SolverError> {
        const CONFLICTS: i32 = 200;
        for literal in core.clone() {
            if core.len() > 1 && core.contains(&literal) && sat.conflicts_left(budget) > 1 {
                let rest: Vec<Lit> = core.iter().copied().filter(|&other| other != literal).collect();
                if let Answer::Unsatisfiable(smaller) = sat.solve(cnf, &rest, Some(CONFLICTS), budget)? {
                    core = smaller;
                }
            }
        }
        Ok(core)
    }

    fn pay(&mut self, core: &[Lit], cnf: &mut Cnf) {
        let mut paying: Vec<&mut Soft> = self.softs.iter_mut().filter(|soft| core.contains(&!soft.literal())).collect();
        let weight = paying.iter().map(|soft| soft.weight).min().unwrap_or(0);
        self.raised = self.raised.saturating_add(weight);
        for soft in &mut paying {
            soft.weight -= weight;
            if !std::mem::replace(&mut soft.opened, true) {
                self.opened.push(Soft::new(soft.term.clone(), soft.level + 1));
            }
        }
        let literals: Vec<Lit> = paying.iter().map(|soft| soft.literal()).collect();
        cnf.clause(literals.iter().copied());
        let guide = paying.iter().filter(|soft| soft.holds_in_guide()).count() as i32;
        self.cores.push(PaidCore { weight, literals, guide });
    }

    /// One literal of each core is paid for; the others cost as before, through their count.
    fn relax(&mut self, cnf: &mut Cnf, room: i128) {
        self.softs.append(&mut self.opened);
        for PaidCore { weight, literals, guide } in self.cores.drain(..) {
            let ones: Vec<Int> = literals.into_iter().map(Int::from_literal).collect();
            let count = cnf.total(&ones, (room / weight.max(1)).clamp(0, ones.len() as i128) as i32 + 1);
            self.softs.push(Soft::new(Term { weight, count, guide }, 2));
        }
    }
}
