//! The paper's vertex-exchange graph. Its vertices are the order variables, and an arc joins two on which a crossing
//! depends. Crossings that cancel, as in a K2,2, become a constant.

use std::collections::BTreeMap;

use crate::solver::cnf::{Cnf, Lit, TRUE};

const MOST_CYCLE_STEPS: usize = 300_000;
const MOST_CYCLES: usize = 5_000;

/// `floor`, and each literal's weight if it holds.
#[derive(Clone, Default)]
pub struct LiteralCosts {
    pub floor: f64,
    pub terms: Vec<(f64, Lit)>,
}

#[derive(Default)]
pub struct ExchangeGraph {
    /// For two variables, the lesser first.
    crossings: BTreeMap<[Lit; 2], ExchangeCrossings>,
    unavoidable_crossings: f64,
    /// Once it is encoded.
    pub exchanges: Vec<Exchange>,
}

#[derive(Clone, Copy, Default)]
struct ExchangeCrossings {
    if_different: i64,
    if_equal: i64,
    are_equal_at_start: bool,
}

/// An arc.
#[derive(Clone, Copy)]
pub struct Exchange {
    pub variables: [Lit; 2],
    /// Holds if the two variables are set the dearer way.
    pub crosses: Lit,
    /// The cheaper way is for them to differ.
    pub flips: bool,
    /// The crossings that the dearer way adds.
    pub weight: i64,
    pub crosses_at_start: bool,
}

/// Seen from one of its variables.
struct ExchangeArc {
    to: Lit,
    crosses: Lit,
    flips: bool,
}

impl ExchangeGraph {
    /// A pair of segments that crosses if the two literals differ.
    pub fn add_pair(&mut self, upper: Lit, lower: Lit, crosses_at_start: bool) {
        let mut variables = [upper, lower].map(|literal| literal.max(!literal));
        let crosses_if_equal = (variables[0] == upper) != (variables[1] == lower);
        variables.sort_unstable();
        if variables[0] == variables[1] {
            self.unavoidable_crossings += f64::from(crosses_if_equal);
            return;
        }
        let crossings = self.crossings.entry(variables).or_default();
        crossings.are_equal_at_start = crosses_at_start == crosses_if_equal;
        *if crosses_if_equal { &mut crossings.if_equal } else { &mut crossings.if_different } += 1;
    }

    pub fn add_unavoidable(&mut self, crossings: i64) {
        self.unavoidable_crossings += crossings as f64;
    }

    /// The one with the most arcs.
    pub fn busiest_variable(&self) -> Option<Lit> {
        let mut degrees: BTreeMap<Lit, usize> = BTreeMap::new();
        for &variable in self.crossings.keys().flatten().filter(|&&variable| variable != TRUE) {
            *degrees.entry(variable).or_default() += 1;
        }
        degrees.into_iter().max_by_key(|&(_, degree)| degree).map(|(variable, _)| variable)
    }

    /// Gives each arc a variable and each odd cycle of up to `longest_cycle` arcs a clause. Returns the crossings.
    pub fn encode(&mut self, cnf: &mut Cnf, longest_cycle: usize) -> LiteralCosts {
        let mut costs = LiteralCosts { floor: self.unavoidable_crossings, terms: Vec::new() };
        let mut arcs: BTreeMap<Lit, Vec<ExchangeArc>> = BTreeMap::new();
        for (&[a, b], &ExchangeCrossings { if_different, if_equal, are_equal_at_start }) in &self.crossings {
            costs.floor += if_different.min(if_equal) as f64;
            if if_different == if_equal {
                continue;
            }
            let flips = if_different < if_equal;
            let crosses = exclusive_or(cnf, a, if flips { !b } else { b });
            let weight = (if_different - if_equal).abs();
            costs.terms.push((weight as f64, crosses));
            self.exchanges.push(Exchange {
                variables: [a, b],
                crosses,
                flips,
                weight,
                crosses_at_start: are_equal_at_start == flips,
            });
            arcs.entry(a).or_default().push(ExchangeArc { to: b, crosses, flips });
            arcs.entry(b).or_default().push(ExchangeArc { to: a, crosses, flips });
        }
        for clause in OddCycleSearch::clauses(&arcs, longest_cycle) {
            cnf.clause(clause);
        }
        costs
    }
}

fn exclusive_or(cnf: &mut Cnf, a: Lit, b: Lit) -> Lit {
    let differ = cnf.variable();
    for [a, b] in [[a, b], [!a, !b]] {
        cnf.clause([differ, a, !b]);
        cnf.clause([!differ, a, b]);
    }
    differ
}

/// Cycle parity: around a cycle that flips an odd number of times, something crosses.
struct OddCycleSearch<'a> {
    arcs: &'a BTreeMap<Lit, Vec<ExchangeArc>>,
    longest: usize,
    steps: usize,
    path: Vec<&'a ExchangeArc>,
    clauses: Vec<Vec<Lit>>,
}

impl<'a> OddCycleSearch<'a> {
    fn clauses(arcs: &'a BTreeMap<Lit, Vec<ExchangeArc>>, longest: usize) -> Vec<Vec<Lit>> {
        let mut search = Self { arcs, longest, steps: 0, path: Vec::new(), clauses: Vec::new() };
        for &first in arcs.keys() {
            search.extend_path(first, first, 0);
        }
        search.clauses
    }

    /// Each cycle is found from its least variable, in one direction.
    fn extend_path(&mut self, first: Lit, last: Lit, flips_so_far: usize) {
        for arc in &self.arcs[&last] {
            self.steps += 1;
            if self.path.len() >= self.longest || self.steps > MOST_CYCLE_STEPS || self.clauses.len() >= MOST_CYCLES {
                return;
            }
            let flips = flips_so_far + usize::from(arc.flips);
            let is_new = arc.to > first && self.path.iter().all(|earlier| earlier.to != arc.to);
            self.path.push(arc);
            if arc.to == first && flips % 2 == 1 && self.path[0].to < last {
                self.clauses.push(self.path.iter().map(|arc| arc.crosses).collect());
            } else if is_new {
                self.extend_path(first, arc.to, flips);
            }
            self.path.pop();
        }
    }
}
