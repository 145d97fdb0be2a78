//! Few arcs that break every cycle: the greedy order of Eades, Lin and Smyth (1993), improved by
//! moving one vertex at a time to its best place, with random restarts.
//!
//! The order is rooted: a cycle is entered only at an *entry*, and every other vertex comes after one of its
//! predecessors. An arc points back only if forward arcs lead from its head to its tail. Fewest comes second.
//!
//! ```text
//! start → a → b → c → d      turning a → b round would take one arc, but make b a source
//!         ↑───────┴───┘
//! ```
//!
//! In a component of more than `MOST_ROOTED_VERTICES`, only the fewest count.
//!
//! The work is bounded by the graph's size and never by the clock, so the answer is always the same.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use fastrand::Rng;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::graph::inverse;

/// The cost of an arc that must point forward. Such arcs must form no cycle.
pub const FIRM: i64 = 1 << 50;
/// A larger component tells no story, and a rooted order of it can take three times the layers.
const MOST_ROOTED_VERTICES: usize = 100;
const WORK_PER_ARC: usize = 3_000;
const MOST_WORK: usize = 4_000_000;
/// Arcs looked at, in one component, to find those that point back needlessly. Only a dense one can keep any.
const MOST_RESTORING_WORK: usize = 10_000_000;
/// For each arc, in one pass of sifting.
const SIFTING_WORK: usize = 4;
/// The random bias of a restart, in cheapest arcs.
const RESTART_NOISE: i64 = 4;

#[derive(Clone, Copy, Debug)]
pub struct WeightedArc {
    pub from: usize,
    pub to: usize,
    /// Of pointing back.
    pub cost: i64,
}

/// The strongly connected components, sources first.
pub fn components(vertex_count: usize, arcs: &[WeightedArc]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let vertices: Vec<NodeIndex> = (0..vertex_count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(arcs.iter().map(|arc| (vertices[arc.from], vertices[arc.to])));
    kosaraju_scc(&graph).iter().rev().map(|part| part.iter().map(|vertex| vertex.index()).collect()).collect()
}

/// For each vertex, the number of its strongly connected component.
pub fn component_numbers(vertex_count: usize, arcs: &[WeightedArc]) -> Vec<usize> {
    let mut numbers = vec![0; vertex_count];
    for (number, vertices) in components(vertex_count, arcs).iter().enumerate() {
        for &vertex in vertices {
            numbers[vertex] = number;
        }
    }
    numbers
}

/// Each vertex's position in a rooted order in which few arcs point back. A component without an entry gets the one
/// that suits best. Costs must be positive.
pub fn positions(is_entry: &[bool], arcs: &[WeightedArc]) -> Vec<usize> {
    let vertex_count = is_entry.len();
    let components = components(vertex_count, arcs);
    let inner_arcs = arcs_within(&components, vertex_count, arcs);
    let work_per_arc = WORK_PER_ARC.min(MOST_WORK / inner_arcs.iter().map(Vec::len).sum::<usize>().max(1));
    let mut order = Vec::with_capacity(vertex_count);
    for (vertices, arcs) in components.iter().zip(&inner_arcs) {
        let is_rooted = vertices.len() <= MOST_ROOTED_VERTICES;
        let entries = vertices.iter().map(|&vertex| is_entry[vertex] || !is_rooted).collect();
        let component = StrongComponent::new(entries, arcs);
        let fewest = component.best_order(work_per_arc * arcs.len());
        let local_order = if is_rooted { component.without_needless_back_arcs(fewest) } else { fewest };
        order.extend(local_order.iter().map(|&vertex| vertices[vertex]));
    }
    inverse(&order)
}

/// For each component its own arcs but loops, with the vertices numbered within it.
fn arcs_within(components: &[Vec<usize>], vertex_count: usize, arcs: &[WeightedArc]) -> Vec<Vec<WeightedArc>> {
    let mut component_of = vec![0; vertex_count];
    let mut local_number = vec![0; vertex_count];
    for (component, vertices) in components.iter().enumerate() {
        for (local, &vertex) in vertices.iter().enumerate() {
            component_of[vertex] = component;
            local_number[vertex] = local;
        }
    }
    let mut within = vec![Vec::new(); components.len()];
    for &WeightedArc { from, to, cost } in arcs {
        if from != to && component_of[from] == component_of[to] {
            within[component_of[from]].push(WeightedArc { from: local_number[from], to: local_number[to], cost });
        }
    }
    within
}

struct StrongComponent<'a> {
    arcs: &'a [WeightedArc],
    is_entry: Vec<bool>,
    /// For each neighbour, what it costs to stand after it rather than before: positive for a successor.
    neighbours: Vec<Vec<(usize, i64)>>,
}

impl<'a> StrongComponent<'a> {
    fn new(is_entry: Vec<bool>, arcs: &'a [WeightedArc]) -> Self {
        let mut neighbours = vec![Vec::new(); is_entry.len()];
        for arc in arcs {
            neighbours[arc.from].push((arc.to, arc.cost));
            neighbours[arc.to].push((arc.from, -arc.cost));
        }
        Self { arcs, is_entry, neighbours }
    }

    fn successors(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.neighbours[vertex].iter().filter(|&&(_, cost)| cost > 0).map(|&(other, _)| other)
    }

    fn predecessors(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.neighbours[vertex].iter().filter(|&&(_, cost)| cost < 0).map(|&(other, _)| other)
    }

    fn best_order(&self, mut work: usize) -> Vec<usize> {
        let mut random = Rng::with_seed(1);
        let mut order = self.greedy(0, &mut random);
        let mut best = order.clone();
        let mut least_cost = self.cost(&best);
        // Some arc must point back, so no order costs less.
        let cheapest_arc = self.arcs.iter().map(|arc| arc.cost).min().unwrap_or(0);
        let patience = 6 + order.len() / 8;
        let mut idle_passes = 0;
        while work > 0 && least_cost > cheapest_arc {
            let cost_before = self.cost(&order);
            order = self.sifted(&order, &mut random);
            work = work.saturating_sub(self.arcs.len() * SIFTING_WORK);
            let cost = self.cost(&order);
            if cost < least_cost {
                least_cost = cost;
                best.clone_from(&order);
            }
            idle_passes = if cost < cost_before { 0 } else { idle_passes + 1 };
            if idle_passes > patience {
                order = self.greedy(RESTART_NOISE * cheapest_arc, &mut random);
                idle_passes = 0;
            }
        }
        best
    }

    fn cost(&self, order: &[usize]) -> i64 {
        let position = inverse(order);
        self.arcs.iter().filter(|arc| position[arc.from] > position[arc.to]).map(|arc| arc.cost).sum()
    }

    /// Of the vertices that it has reached, takes next the one with the most to lose by waiting, but none before its
    /// firm predecessors.
    fn greedy(&self, noise: i64, random: &mut Rng) -> Vec<usize> {
        let count = self.neighbours.len();
        let mut firm_incoming = vec![0; count];
        let mut incoming = vec![0; count];
        let mut outgoing = vec![0; count];
        for arc in self.arcs {
            firm_incoming[arc.to] += i32::from(arc.cost == FIRM);
            incoming[arc.to] += arc.cost % FIRM;
            outgoing[arc.from] += arc.cost % FIRM;
        }
        let bias: Vec<i64> = (0..count).map(|_| random.i64(0..=noise)).collect();
        let priority = |vertex: usize, incoming: &[i64]| match incoming[vertex] {
            0 => i64::MAX,
            held_back => outgoing[vertex] - held_back + bias[vertex],
        };
        let at_first = |vertex: usize| (self.is_entry[vertex], priority(vertex, &incoming), Reverse(vertex));
        let mut ready: BinaryHeap<_> = (0..count).map(at_first).collect();
        let mut order = Vec::with_capacity(count);
        let mut is_placed = vec![false; count];
        while let Some((.., Reverse(vertex))) = ready.pop() {
            if firm_incoming[vertex] > 0 || std::mem::replace(&mut is_placed[vertex], true) {
                continue;
            }
            order.push(vertex);
            for &(next, cost) in self.neighbours[vertex].iter().filter(|&&(_, cost)| cost > 0) {
                firm_incoming[next] -= i32::from(cost == FIRM);
                incoming[next] -= cost % FIRM;
                ready.push((true, priority(next, &incoming), Reverse(next)));
            }
        }
        order
    }

    /// Moves each vertex to a cheapest gap between its neighbours. Positions are fractions, so no other has to move.
    fn sifted(&self, order: &[usize], random: &mut Rng) -> Vec<usize> {
        let mut positions: Vec<f64> = inverse(order).into_iter().map(|position| position as f64).collect();
        let mut ways_in: Vec<usize> = (0..order.len()).map(|vertex| self.ways_in(vertex, &positions)).collect();
        let mut around: Vec<(f64, i64)> = Vec::new();
        for &vertex in order {
            for next in self.successors(vertex).filter(|&next| positions[vertex] < positions[next]) {
                ways_in[next] -= 1;
            }
            around.clear();
            around.extend(self.neighbours[vertex].iter().map(|&(other, cost)| (positions[other], cost)));
            around.sort_by(|a, b| a.0.total_cmp(&b.0));
            if let Some(gap) = cheapest_gap(&around, self.rooted_range(vertex, &positions, &ways_in), random) {
                let low = gap.checked_sub(1).map_or(around[0].0.min(0.0) - 1.0, |before| around[before].0);
                let high = around.get(gap).map_or(low.max(order.len() as f64) + 1.0, |after| after.0);
                positions[vertex] = low + (high - low) * (0.1 + 0.8 * random.f64());
            }
            for next in self.successors(vertex).filter(|&next| positions[vertex] < positions[next]) {
                ways_in[next] += 1;
            }
            ways_in[vertex] = self.ways_in(vertex, &positions);
        }
        let mut sorted = order.to_vec();
        sorted.sort_by(|&a, &b| positions[a].total_cmp(&positions[b]));
        sorted
    }

    /// The forward arcs that end at the vertex.
    fn ways_in(&self, vertex: usize, positions: &[f64]) -> usize {
        self.predecessors(vertex).filter(|&before| positions[before] < positions[vertex]).count()
    }

    /// The vertex must stay after its first predecessor, and before each successor that has no other way in.
    /// `ways_in` leaves out its own arcs.
    fn rooted_range(&self, vertex: usize, positions: &[f64], ways_in: &[usize]) -> Range<f64> {
        let first_predecessor = self.predecessors(vertex).map(|before| positions[before]).fold(f64::INFINITY, f64::min);
        let is_root = self.is_entry[vertex] || ways_in[vertex] == 0;
        let depends = |&next: &usize| !self.is_entry[next] && ways_in[next] == 0 && positions[vertex] < positions[next];
        let first_dependant =
            self.successors(vertex).filter(depends).map(|next| positions[next]).fold(f64::INFINITY, f64::min);
        (if is_root { f64::NEG_INFINITY } else { first_predecessor })..first_dependant
    }

    /// Where no forward arcs lead from a back arc's head to its tail, all that they do lead to moves behind the tail.
    /// That turns the arc forward, and no forward arc back.
    fn without_needless_back_arcs(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut positions = inverse(&order);
        let mut reached_for = vec![usize::MAX; order.len()];
        let mut work = 0;
        for (number, &WeightedArc { from: tail, to: head, .. }) in self.arcs.iter().enumerate() {
            if positions[tail] < positions[head] || work > MOST_RESTORING_WORK {
                continue;
            }
            let between = positions[head]..=positions[tail];
            let mut stack = vec![head];
            reached_for[head] = number;
            while let Some(vertex) = stack.pop().filter(|_| reached_for[tail] != number) {
                work += self.neighbours[vertex].len();
                for next in self.successors(vertex) {
                    let leads_on = positions[vertex] < positions[next] && between.contains(&positions[next]);
                    if leads_on && std::mem::replace(&mut reached_for[next], number) != number {
                        stack.push(next);
                    }
                }
            }
            if reached_for[tail] != number {
                order[between].sort_by_key(|&vertex| reached_for[vertex] == number);
                positions = inverse(&order);
                work += order.len();
            }
        }
        order
    }
}

/// How many of the neighbours to stand after, given their sorted positions and what passing each costs. The position
/// of the last one that is passed must be `allowed`. It chooses at random among equals.
fn cheapest_gap(neighbours: &[(f64, i64)], allowed: Range<f64>, random: &mut Rng) -> Option<usize> {
    let mut cost = 0;
    let mut best = allowed.contains(&f64::NEG_INFINITY).then(|| (cost, random.u32(..), 0));
    for (index, &(position, cost_to_pass)) in neighbours.iter().enumerate() {
        cost += cost_to_pass;
        if allowed.contains(&position) && neighbours.get(index + 1).is_none_or(|next| next.0 > position) {
            let own = (cost, random.u32(..), index + 1);
            best = Some(best.map_or(own, |best| best.min(own)));
        }
    }
    best.map(|(.., gap)| gap)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least cost over all rooted orders, by dynamic programming over the set of vertices placed first.
    fn least_cost(is_entry: &[bool], arcs: &[WeightedArc]) -> i64 {
        let count = is_entry.len();
        let mut best = vec![i64::MAX / 2; 1 << count];
        best[0] = 0;
        for placed in 0..best.len() {
            for next in (0..count).filter(|next| placed >> next & 1 == 0) {
                if !is_entry[next] && !arcs.iter().any(|arc| arc.to == next && placed >> arc.from & 1 == 1) {
                    continue;
                }
                let back = arcs.iter().filter(|arc| arc.from == next && placed >> arc.to & 1 == 1);
                let cost = best[placed] + back.map(|arc| arc.cost).sum::<i64>();
                best[placed | 1 << next] = best[placed | 1 << next].min(cost);
            }
        }
        best[best.len() - 1]
    }

    #[test]
    fn small_graphs_get_the_fewest_backward_arcs() {
        for seed in 0..150 {
            let mut random = Rng::with_seed(seed);
            let count = random.usize(2..=10);
            let arcs: Vec<WeightedArc> = (0..random.usize(..3 * count))
                .map(|_| {
                    let [from, to] = [(); 2].map(|()| random.usize(..count));
                    WeightedArc { from, to, cost: if from < to && random.u8(..6) == 0 { FIRM } else { 1 } }
                })
                .collect();
            let position = positions(&vec![true; count], &arcs);
            let cost: i64 = arcs.iter().filter(|arc| position[arc.from] > position[arc.to]).map(|arc| arc.cost).sum();
            assert_eq!(cost, least_cost(&vec![true; count], &arcs), "seed {seed}");
        }
    }

    /// A ring through all vertices, and random chords.
    fn strongly_connected(count: usize, chords: usize, random: &mut Rng) -> Vec<WeightedArc> {
        let ring = (0..count).map(|from| [from, (from + 1) % count]);
        let chords: Vec<[usize; 2]> = (0..chords).map(|_| [(); 2].map(|()| random.usize(..count))).collect();
        ring.chain(chords).map(|[from, to]| WeightedArc { from, to, cost: 1 }).collect()
    }

    fn reached_forwards(start: usize, arcs: &[WeightedArc], position: &[usize]) -> Vec<bool> {
        let mut reached = vec![false; position.len()];
        reached[start] = true;
        for vertex in inverse(position) {
            reached[vertex] |= arcs.iter().any(|arc| arc.to == vertex && reached[arc.from]);
        }
        reached
    }

    #[test]
    fn the_entry_leads_everywhere_and_arcs_point_back_only_to_what_leads_to_them() {
        for seed in 0..60 {
            let mut random = Rng::with_seed(seed);
            let count = random.usize(2..40);
            let arcs = strongly_connected(count, random.usize(..3 * count), &mut random);
            let entry = random.usize(..count);
            let position = positions(&Vec::from_iter((0..count).map(|vertex| vertex == entry)), &arcs);
            let forward: Vec<WeightedArc> =
                arcs.iter().copied().filter(|arc| position[arc.from] < position[arc.to]).collect();
            assert!(!reached_forwards(entry, &forward, &position).contains(&false), "seed {seed}");
            for arc in arcs.iter().filter(|arc| position[arc.from] > position[arc.to]) {
                assert!(reached_forwards(arc.to, &forward, &position)[arc.from], "seed {seed}");
            }
        }
    }

    #[test]
    fn of_rooted_orders_small_graphs_get_one_with_the_fewest_back_arcs() {
        for seed in 0..100 {
            let mut random = Rng::with_seed(seed);
            let count = random.usize(2..=9);
            let arcs = strongly_connected(count, random.usize(..2 * count), &mut random);
            let is_entry = Vec::from_iter((0..count).map(|vertex| vertex == 0));
            let position = positions(&is_entry, &arcs);
            let back = arcs.iter().filter(|arc| position[arc.from] > position[arc.to]).count();
            assert_eq!(back as i64, least_cost(&is_entry, &arcs), "seed {seed}");
        }
    }
}
