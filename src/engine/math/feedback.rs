//! Few arcs that break every cycle: the greedy order of Eades, Lin and Smyth (1993), improved by
//! moving one vertex at a time to its best place, with random restarts.
//!
//! The work is bounded by the graph's size and never by the clock, so the answer is always the same.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::graph::inverse;

/// The cost of an arc that must point forward. Such arcs must form no cycle.
pub const FIRM: i64 = 1 << 50;
const WORK_PER_ARC: usize = 3_000;
const MOST_WORK: usize = 4_000_000;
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

/// Each vertex's position in an order in which few arcs point back, and only ones on a cycle.
pub fn positions(vertex_count: usize, arcs: &[WeightedArc]) -> Vec<usize> {
    let components = components(vertex_count, arcs);
    let inner_arcs = arcs_within(&components, vertex_count, arcs);
    let work_per_arc = WORK_PER_ARC.min(MOST_WORK / inner_arcs.iter().map(Vec::len).sum::<usize>().max(1));
    let mut order = Vec::with_capacity(vertex_count);
    for (vertices, arcs) in components.iter().zip(&inner_arcs) {
        let local_order = StrongComponent::new(vertices.len(), arcs).best_order(work_per_arc * arcs.len());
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
    /// For each neighbour, what it costs to stand after it rather than before.
    neighbours: Vec<Vec<(usize, i64)>>,
}

impl<'a> StrongComponent<'a> {
    fn new(vertex_count: usize, arcs: &'a [WeightedArc]) -> Self {
        let mut neighbours = vec![Vec::new(); vertex_count];
        for arc in arcs {
            neighbours[arc.from].push((arc.to, arc.cost));
            neighbours[arc.to].push((arc.from, -arc.cost));
        }
        Self { arcs, neighbours }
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

    /// Takes next the vertex with the most to lose by waiting, but none before its firm predecessors.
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
        let mut ready: BinaryHeap<_> =
            (0..count).map(|vertex| (priority(vertex, &incoming), Reverse(vertex))).collect();
        let mut order = Vec::with_capacity(count);
        let mut is_placed = vec![false; count];
        while let Some((_, Reverse(vertex))) = ready.pop() {
            if firm_incoming[vertex] > 0 || std::mem::replace(&mut is_placed[vertex], true) {
                continue;
            }
            order.push(vertex);
            for &(next, cost) in self.neighbours[vertex].iter().filter(|&&(_, cost)| cost > 0) {
                firm_incoming[next] -= i32::from(cost == FIRM);
                incoming[next] -= cost % FIRM;
                ready.push((priority(next, &incoming), Reverse(next)));
            }
        }
        order
    }

    /// Moves each vertex to a cheapest gap between its neighbours. Positions are fractions, so no other has to move.
    fn sifted(&self, order: &[usize], random: &mut Rng) -> Vec<usize> {
        let mut positions: Vec<f64> = inverse(order).into_iter().map(|position| position as f64).collect();
        let mut around: Vec<(f64, i64)> = Vec::new();
        for &vertex in order {
            around.clear();
            around.extend(self.neighbours[vertex].iter().map(|&(other, cost)| (positions[other], cost)));
            around.sort_by(|a, b| a.0.total_cmp(&b.0));
            let gap = cheapest_gap(&around, random);
            let low = gap.checked_sub(1).map_or(around[0].0.min(0.0) - 1.0, |before| around[before].0);
            let high = around.get(gap).map_or(low.max(order.len() as f64) + 1.0, |after| after.0);
            positions[vertex] = low + (high - low) * (0.1 + 0.8 * random.f64());
        }
        let mut sorted = order.to_vec();
        sorted.sort_by(|&a, &b| positions[a].total_cmp(&positions[b]));
        sorted
    }
}

/// How many of the neighbours to stand after, given their sorted positions and what passing each costs. It chooses at
/// random among equals.
fn cheapest_gap(neighbours: &[(f64, i64)], random: &mut Rng) -> usize {
    let mut cost = 0;
    let mut best = (cost, random.u32(..), 0);
    for (index, &(position, cost_to_pass)) in neighbours.iter().enumerate() {
        cost += cost_to_pass;
        if neighbours.get(index + 1).is_none_or(|next| next.0 > position) {
            best = best.min((cost, random.u32(..), index + 1));
        }
    }
    let (.., gap) = best;
    gap
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least cost over all orders, by dynamic programming over the set of vertices placed first.
    fn least_cost(count: usize, arcs: &[WeightedArc]) -> i64 {
        let mut best = vec![i64::MAX; 1 << count];
        best[0] = 0;
        for placed in 0..best.len() {
            for next in (0..count).filter(|next| placed >> next & 1 == 0) {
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
            let position = positions(count, &arcs);
            let cost: i64 = arcs.iter().filter(|arc| position[arc.from] > position[arc.to]).map(|arc| arc.cost).sum();
            assert_eq!(cost, least_cost(count, &arcs), "seed {seed}");
        }
    }
}
