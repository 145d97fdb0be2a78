//! Few arcs that break every cycle: the greedy order of Eades, Lin and Smyth (1993), improved by
//! moving one vertex at a time to its best place, with random restarts.
//!
//! The work is bounded by the graph's size and never by the clock, so the answer is always the same.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::graph::inverse;

/// The cost of an arc that must point forward. Such arcs must form no cycle.
pub const FIRM: i64 = 1 << 50;
const WORK_PER_ARC: usize = 3_000;
const MOST_WORK: usize = 4_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub cost: i64,
}

/// The strongly connected components, sources first.
pub fn components(vertex_count: usize, arcs: &[Arc]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let vertices: Vec<NodeIndex> = (0..vertex_count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(arcs.iter().map(|arc| (vertices[arc.from], vertices[arc.to])));
    kosaraju_scc(&graph).iter().rev().map(|part| part.iter().map(|vertex| vertex.index()).collect()).collect()
}

/// Each vertex's position in an order in which few arcs point back, and only ones on a cycle.
pub fn positions(vertex_count: usize, arcs: &[Arc]) -> Vec<usize> {
    let components = components(vertex_count, arcs);
    let mut home = vec![(0, 0); vertex_count];
    for (component, vertices) in components.iter().enumerate() {
        vertices.iter().enumerate().for_each(|(local, &vertex)| home[vertex] = (component, local));
    }
    let mut inner = vec![Vec::new(); components.len()];
    for arc in arcs.iter().filter(|arc| home[arc.from].0 == home[arc.to].0 && arc.from != arc.to) {
        inner[home[arc.from].0].push(Arc { from: home[arc.from].1, to: home[arc.to].1, cost: arc.cost });
    }
    let work_per_arc = WORK_PER_ARC.min(MOST_WORK / inner.iter().map(Vec::len).sum::<usize>().max(1));
    let mut order = Vec::with_capacity(vertex_count);
    for (vertices, arcs) in components.iter().zip(&inner) {
        let local = Tangle::new(vertices.len(), arcs).best_order(work_per_arc * arcs.len());
        order.extend(local.iter().map(|&vertex| vertices[vertex]));
    }
    inverse(&order)
}

/// One strongly connected component.
struct Tangle<'a> {
    arcs: &'a [Arc],
    /// For each neighbour, what it costs to stand after it rather than before.
    neighbours: Vec<Vec<(usize, i64)>>,
}

impl<'a> Tangle<'a> {
    fn new(vertex_count: usize, arcs: &'a [Arc]) -> Self {
        let mut neighbours = vec![Vec::new(); vertex_count];
        for arc in arcs {
            neighbours[arc.from].push((arc.to, arc.cost));
            neighbours[arc.to].push((arc.from, -arc.cost));
        }
        Self { arcs, neighbours }
    }

    fn best_order(&self, mut work: usize) -> Vec<usize> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut order = self.greedy(0, &mut random);
        let mut best = (self.cost(&order), order.clone());
        let cheapest = self.arcs.iter().map(|arc| arc.cost).min().unwrap_or(0);
        let mut idle_rounds = 0;
        while work > 0 && best.0 > cheapest {
            let before = self.cost(&order);
            order = self.sifted(&order, &mut random);
            work = work.saturating_sub(self.arcs.len() * 4);
            let after = self.cost(&order);
            if after < best.0 {
                best = (after, order.clone());
            }
            idle_rounds = if after < before { 0 } else { idle_rounds + 1 };
            if idle_rounds > 6 + order.len() / 8 {
                (order, idle_rounds) = (self.greedy(4 * cheapest, &mut random), 0);
            }
        }
        best.1
    }

    fn cost(&self, order: &[usize]) -> i64 {
        let position = inverse(order);
        self.arcs.iter().filter(|arc| position[arc.from] > position[arc.to]).map(|arc| arc.cost).sum()
    }

    /// Takes next the vertex with the most to lose by waiting, but none before its firm predecessors.
    fn greedy(&self, noise: i64, random: &mut fastrand::Rng) -> Vec<usize> {
        let count = self.neighbours.len();
        let (mut waits_for, mut incoming, mut outgoing) = (vec![0; count], vec![0; count], vec![0; count]);
        for arc in self.arcs {
            waits_for[arc.to] += i32::from(arc.cost == FIRM);
            incoming[arc.to] += arc.cost % FIRM;
            outgoing[arc.from] += arc.cost % FIRM;
        }
        let bias: Vec<i64> = (0..count).map(|_| random.i64(0..=noise)).collect();
        let urge = |vertex: usize, incoming: &[i64]| match incoming[vertex] {
            0 => i64::MAX,
            held_back => outgoing[vertex] - held_back + bias[vertex],
        };
        let mut ready: BinaryHeap<_> = (0..count).map(|vertex| (urge(vertex, &incoming), Reverse(vertex))).collect();
        let (mut order, mut placed) = (Vec::with_capacity(count), vec![false; count]);
        while let Some((_, Reverse(vertex))) = ready.pop() {
            if waits_for[vertex] > 0 || std::mem::replace(&mut placed[vertex], true) {
                continue;
            }
            order.push(vertex);
            for &(next, cost) in self.neighbours[vertex].iter().filter(|&&(_, cost)| cost > 0) {
                waits_for[next] -= i32::from(cost == FIRM);
                incoming[next] -= cost % FIRM;
                ready.push((urge(next, &incoming), Reverse(next)));
            }
        }
        order
    }

    /// Moves each vertex to a cheapest gap between its neighbours, choosing at random among equals.
    fn sifted(&self, order: &[usize], random: &mut fastrand::Rng) -> Vec<usize> {
        let mut key: Vec<f64> = inverse(order).into_iter().map(|position| position as f64).collect();
        let mut around: Vec<(f64, i64)> = Vec::new();
        for &vertex in order {
            around.clear();
            around.extend(self.neighbours[vertex].iter().map(|&(other, cost)| (key[other], cost)));
            around.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut cost, mut best) = (0, (0, random.u32(..), 0));
            for (passed, &(at, step)) in around.iter().enumerate() {
                cost += step;
                if around.get(passed + 1).is_none_or(|next| next.0 > at) {
                    best = best.min((cost, random.u32(..), passed + 1));
                }
            }
            let gap = best.2;
            let low = gap.checked_sub(1).map_or(around[0].0.min(0.0) - 1.0, |before| around[before].0);
            let high = around.get(gap).map_or(low.max(order.len() as f64) + 1.0, |after| after.0);
            key[vertex] = low + (high - low) * (0.1 + 0.8 * random.f64());
        }
        let mut sorted = order.to_vec();
        sorted.sort_by(|&a, &b| key[a].total_cmp(&key[b]));
        sorted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least cost over all orders, by dynamic programming over the set of vertices placed first.
    fn least_cost(count: usize, arcs: &[Arc]) -> i64 {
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
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(2..=10);
            let arcs: Vec<Arc> = (0..random.usize(..3 * count))
                .map(|_| {
                    let [from, to] = [(); 2].map(|()| random.usize(..count));
                    Arc { from, to, cost: if from < to && random.u8(..6) == 0 { FIRM } else { 1 } }
                })
                .collect();
            let position = positions(count, &arcs);
            let cost: i64 = arcs.iter().filter(|arc| position[arc.from] > position[arc.to]).map(|arc| arc.cost).sum();
            assert_eq!(cost, least_cost(count, &arcs), "seed {seed}");
        }
    }
}
