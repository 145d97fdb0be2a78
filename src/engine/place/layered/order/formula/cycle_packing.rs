//! A bound on the crossings without a solver: odd cycles of the vertex-exchange graph that share no arc.
//!
//! Around each, something must cross. If there are as many as an order has crossings, each holds exactly one of those.
//! So every cycle starts from a crossing of the best order and passes no other, and the shortest are taken first.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::exchanges::Exchange;
use crate::solver::budget::Budget;
use crate::solver::cnf::Lit;

/// In arcs looked at: about 0.1 s.
const MOST_WORK: usize = 20_000_000;

/// Of each cycle, the literals that say where it crosses. It counts as often as the least weight that its arcs have left.
pub fn pack(exchanges: &[Exchange], budget: &Budget) -> Vec<Vec<Lit>> {
    let mut packing = CyclePacking::new(exchanges);
    let crossing_arcs = (0..exchanges.len()).filter(|&arc| exchanges[arc].crosses_at_start);
    // Cycles only get longer as arcs are used up, so one that has not is still the shortest of all.
    let mut by_length: BinaryHeap<_> = crossing_arcs.map(|arc| (Reverse(0), arc)).collect();
    let mut cycles = Vec::new();
    while let Some((Reverse(length), first)) = by_length.pop().filter(|_| packing.work < MOST_WORK && !budget.is_over())
    {
        let Some(cycle) = packing.shortest_cycle(first) else { continue };
        by_length.push((Reverse(cycle.len()), first));
        if cycle.len() <= length {
            packing.use_up(&cycle);
            cycles.push(cycle.iter().map(|&arc| exchanges[arc].crosses).collect());
        }
    }
    cycles
}

struct CyclePacking<'a> {
    exchanges: &'a [Exchange],
    /// For each variable, its arcs that do not cross at the start.
    arcs_at: Vec<Vec<usize>>,
    /// For each arc.
    weights_left: Vec<i64>,
    work: usize,
}

/// A variable, and whether the way there flips an odd number of times.
type WalkState = (usize, bool);

impl<'a> CyclePacking<'a> {
    fn new(exchanges: &'a [Exchange]) -> Self {
        let last_variable = exchanges.iter().flat_map(|own| own.variables).map(Lit::number).max().unwrap_or(0);
        let mut arcs_at = vec![Vec::new(); last_variable + 1];
        for (arc, exchange) in exchanges.iter().enumerate().filter(|(_, own)| !own.crosses_at_start) {
            exchange.variables.iter().for_each(|variable| arcs_at[variable.number()].push(arc));
        }
        Self { exchanges, arcs_at, weights_left: exchanges.iter().map(|own| own.weight).collect(), work: 0 }
    }

    fn across(&self, arc: usize, (variable, is_odd): WalkState) -> WalkState {
        let Exchange { variables: [a, b], flips, .. } = self.exchanges[arc];
        (a.number() + b.number() - variable, is_odd != flips)
    }

    /// Its arcs, each once.
    fn shortest_cycle(&mut self, first: usize) -> Option<Vec<usize>> {
        let origin = self.exchanges[first].variables[0].number();
        let (start, goal) = (self.across(first, (origin, false)), (origin, true));
        let mut arrivals = foldhash::HashMap::from_iter([(start, first)]);
        let mut queue = VecDeque::from_iter((self.weights_left[first] > 0).then_some(start));
        while !arrivals.contains_key(&goal) {
            let state = queue.pop_front()?;
            self.work += self.arcs_at[state.0].len();
            for &arc in self.arcs_at[state.0].iter().filter(|&&arc| self.weights_left[arc] > 0) {
                let next = self.across(arc, state);
                arrivals.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    arc
                });
            }
        }
        let way_back =
            std::iter::successors(Some(goal), |&state| (state != start).then(|| self.across(arrivals[&state], state)));
        let mut cycle: Vec<usize> = way_back.map(|state| arrivals[&state]).collect();
        cycle.sort_unstable();
        cycle.dedup();
        Some(cycle)
    }

    fn use_up(&mut self, cycle: &[usize]) {
        let least = cycle.iter().map(|&arc| self.weights_left[arc]).min().unwrap_or(0);
        cycle.iter().for_each(|&arc| self.weights_left[arc] -= least);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::layered::samples::ample_budget;
    use crate::solver::cnf::Cnf;

    #[test]
    fn whatever_the_variables_are_something_crosses_in_each_cycle() {
        let mut cycle_count = 0;
        for seed in 0..100 {
            let (mut random, mut cnf) = (fastrand::Rng::with_seed(seed), Cnf::default());
            let variables = [(); 6].map(|()| cnf.variable());
            let mut exchange = || {
                let first = random.usize(..5);
                let variables = [variables[first], variables[random.usize(first + 1..6)]];
                Exchange {
                    variables,
                    crosses: cnf.variable(),
                    flips: random.bool(),
                    weight: random.i64(1..3),
                    crosses_at_start: random.u8(..3) == 0,
                }
            };
            let exchanges = [(); 12].map(|()| exchange());
            for cycle in pack(&exchanges, &ample_budget()) {
                cycle_count += 1;
                for values in 0..256 {
                    let differ = |own: &Exchange| {
                        (values >> own.variables[0].number() ^ values >> own.variables[1].number()) & 1 == 1
                    };
                    assert!(
                        exchanges.iter().any(|own| cycle.contains(&own.crosses) && differ(own) != own.flips),
                        "seed {seed}"
                    );
                }
            }
        }
        assert!(cycle_count > 100, "{cycle_count}");
    }
}
