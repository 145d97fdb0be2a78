//! The local search of section 5, after EGENET. One coordinate at a time takes the best of a few sampled values.
//! When none improves, each pair that still overlaps comes to weigh more.

use fastrand::Rng;
use foldhash::HashMap;

use super::Problem;
use crate::graph::geometry::{AXES, Point};
use crate::solver::budget::Budget;

const SAMPLES: usize = 10;
const MOST_ROUNDS: usize = 120;
const PASSES_PER_ROUND: usize = 3;

pub fn search(problem: &Problem, start: &[Point], random: &mut Rng, work: &mut u64, budget: &Budget) -> Vec<Point> {
    let (mut centres, range) = (start.to_vec(), problem.typical_size() / 2.0);
    let mut nodes: Vec<usize> = (0..centres.len()).filter(|&node| !problem.graph.nodes[node].is_fixed).collect();
    let mut weights: HashMap<[usize; 2], f64> = HashMap::default();
    for round in (0..MOST_ROUNDS).take_while(|_| !budget.is_over()) {
        let mut neighbours = vec![Vec::new(); centres.len()];
        for pair @ [a, b] in problem.close_pairs(&centres, 2.0 * range) {
            let (reach, weight) = (problem.reach(pair), weights.get(&pair).copied().unwrap_or(1.0));
            [(a, b), (b, a)].into_iter().for_each(|(own, other)| neighbours[own].push((other, reach, weight)));
        }
        for axis in AXES.into_iter().cycle().take(2 * PASSES_PER_ROUND).take_while(|_| !budget.is_over()) {
            random.shuffle(&mut nodes);
            for &node in &nodes {
                let (now, home) = (centres[node], problem.wanted[node][axis]);
                let in_line: Vec<_> = neighbours[node]
                    .iter()
                    .filter(|(other, reach, _)| {
                        (centres[*other][axis.other()] - now[axis.other()]).abs() < reach[axis.other()]
                    })
                    .collect();
                let cost = |at: &f64| {
                    let overlap = |&&(other, reach, weight): &&(usize, [f64; 2], f64)| {
                        let depth = reach[axis] - (centres[other][axis] - at).abs();
                        weight
                            * range
                            * depth
                                .min(reach[axis.other()] - (centres[other][axis.other()] - now[axis.other()]).abs())
                                .max(0.0)
                    };
                    (at - home).powi(2) + in_line.iter().map(overlap).sum::<f64>()
                };
                let touching = in_line.iter().map(|(other, reach, _)| {
                    centres[*other][axis] + reach[axis].copysign(now[axis] - centres[*other][axis])
                });
                let samples = (0..SAMPLES).map(|_| now[axis] + range * (2.0 * random.f64() - 1.0));
                let values = [now[axis], home]
                    .into_iter()
                    .chain(touching.take(SAMPLES))
                    .chain(samples)
                    .filter(|at| (at - now[axis]).abs() <= range);
                let best = values.map(|at| (cost(&at), at)).min_by(|a, b| a.0.total_cmp(&b.0));
                *work += (SAMPLES * (1 + in_line.len())) as u64;
                centres[node][axis] = best.map_or(now[axis], |(_, at)| at);
            }
        }
        let overlapping = problem.close_pairs(&centres, -0.01);
        if overlapping.is_empty() && round > 0 {
            break;
        }
        overlapping.into_iter().for_each(|pair| *weights.entry(pair).or_insert(1.0) += 1.0);
    }
    centres
}
