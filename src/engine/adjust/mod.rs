//! Overlap removal: Marriott, Stuckey, Tam and He, *Removing Node Overlapping in Graph Layout Using Constrained
//! Optimization* (2003).
//!
//! The objective is the sum of the nodes' squared displacements. Each method only proposes positions; `arrange`
//! then makes them valid, so no method can leave an overlap or break a group or a constraint.

mod lagrangian;
mod local_search;
mod scan;

use std::sync::Arc;

use fastrand::Rng;

use super::arrange::{Arranged, Arranger, close_pairs, node_boxes, unstacked};
use super::{Context, Draft, Failure, Finished, free};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Point, Size};
use crate::graph::layout::Solve;
use crate::graph::options::{Method, Options, Solver};
use crate::solver::budget::Budget;

/// Rounds in a row that find nothing better, after which it stops.
const PATIENCE: usize = 60;
const MOST_NODES_FOR_ALL_METHODS: usize = 300;
/// Looks at a pair of nodes that take about 10 ms.
const WORK_PER_EFFORT: f64 = 1_000_000.0;

/// The nodes, as every method sees them.
struct Problem<'a> {
    graph: &'a Graph,
    spacing: f64,
    /// Each node's centre, as it would be without the others.
    wanted: Vec<Point>,
}

impl Problem<'_> {
    /// How far apart two centres must be on one axis or the other.
    fn reach(&self, [a, b]: [usize; 2]) -> Size {
        AXES.map(|axis| (self.graph.nodes[a].size[axis] + self.graph.nodes[b].size[axis]) / 2.0 + self.spacing)
    }

    /// The pairs that overlap, or would if they came closer by `margin`.
    fn close_pairs(&self, centres: &[Point], margin: f64) -> Vec<[usize; 2]> {
        const MOST_PARTNERS: usize = 48;
        close_pairs(&node_boxes(self.graph, centres), self.spacing + margin - 1e-6, MOST_PARTNERS, |_, _| true)
    }

    fn typical_size(&self) -> f64 {
        self.graph.nodes.iter().map(|node| (node.size[0] * node.size[1]).sqrt() + self.spacing).sum::<f64>()
            / self.wanted.len() as f64
    }
}

fn squared_distance(from: &[Point], to: &[Point]) -> f64 {
    from.iter()
        .zip(to)
        .flat_map(|(from, to)| AXES.map(|axis| (from[axis] - to[axis]).powi(2)))
        .fold(0.0, |sum, term| sum + term)
}

pub fn lay_out(
    graph: Arc<Graph>,
    options: &Options,
    _: &Context,
    budget: &Budget,
    report: &(dyn Fn(Draft) + Sync),
) -> Result<Finished, Failure> {
    let budget = &free::before_drawing(&graph, options, budget);
    let given: Vec<Point> = graph.nodes.iter().map(|node| node.centre().unwrap_or_default()).collect();
    // The static form adds `shrink` times the squared distance from the middle, which only moves each node's best place.
    let middle =
        vec![AXES.map(|axis| given.iter().map(|centre| centre[axis]).sum::<f64>() / given.len() as f64); given.len()];
    let drawn_in = |centre: &Point| {
        AXES.map(|axis| centre[axis] + (middle[0][axis] - centre[axis]) * options.shrink / (1.0 + options.shrink))
    };
    let problem = Problem { graph: &graph, spacing: options.spacing, wanted: given.iter().map(drawn_in).collect() };
    let cost =
        |centres: &[Point]| squared_distance(centres, &given) + options.shrink * squared_distance(centres, &middle);
    let (wanted, least) = (&problem.wanted, cost(&problem.wanted));

    let mut arranger = Arranger::new(&graph, options.spacing);
    for axis in AXES.into_iter().filter(|_| options.keep_order) {
        let mut nodes: Vec<usize> = (0..given.len()).collect();
        nodes.sort_by(|&a, &b| given[a][axis].total_cmp(&given[b][axis]));
        for &[a, b] in nodes.array_windows() {
            arranger.prefer_in_order([a, b], axis);
        }
    }
    let draft = |arranged: &Arranged| {
        let objective = cost(&arranged.centres(&graph));
        let bound = if objective <= least + 1e-6 * (1.0 + least) { objective } else { least };
        free::draft(&graph, options, Solve::new(options, Solver::Lns, objective, bound), arranged)
    };

    let (start, mut random, mut work) = (unstacked(&graph, wanted), Rng::with_seed(options.seed), 0);
    let (mut best, mut failures): (Option<(f64, Arranged)>, usize) = (None, 0);
    let is_small = start.len() <= MOST_NODES_FOR_ALL_METHODS;
    for round in 0.. {
        let (so_far, proposing) = (best.as_ref().map(|(_, best)| best.centres(&graph)), budget.share(0.4));
        let guide = match (options.method, round, so_far) {
            (Method::Scale, 0, _) => scan::scale(&problem, &start),
            (Method::ForceScan, 0, _) => scan::force_scan(&problem, &start),
            (Method::Scale | Method::ForceScan, ..) => break,
            (Method::Quadratic, _, _) if failures > 0 => break,
            (Method::Quadratic, _, so_far) => so_far.unwrap_or_else(|| start.clone()),
            // Solving again from a solution lets pairs change to the side on which they have come apart.
            (Method::Auto, _, Some(so_far)) if failures == 0 && round % 2 == 1 => so_far,
            // Local search is far ahead in a crowd. Where there is room, the other two often end a little better.
            (Method::Auto, 2, _) if is_small => {
                lagrangian::descend(&problem, &start, false, &mut random, &mut work, &proposing)
            }
            (Method::Auto, 4, _) if is_small => start.clone(),
            (method @ (Method::LocalSearch | Method::Auto), _, so_far)
                if matches!(method, Method::LocalSearch) || !is_small || round % 3 != 2 =>
            {
                local_search::search(&problem, so_far.as_ref().unwrap_or(&start), &mut random, &mut work, &proposing)
            }
            (_, _, so_far) => lagrangian::descend(
                &problem,
                so_far.as_ref().unwrap_or(&start),
                round > 0,
                &mut random,
                &mut work,
                &proposing,
            ),
        };
        let keeps_its_shape = matches!(options.method, Method::Scale | Method::ForceScan);
        let wanted = if keeps_its_shape { &guide } else { wanted };
        let arranged = match round {
            0 => Some(arranger.arrange(wanted, &guide, &budget.share(0.9))?),
            _ => arranger.try_to_arrange(wanted, &guide, &mut [], budget)?,
        };
        let Some(arranged) = arranged else { break };
        let own = cost(&arranged.centres(&graph));
        (work, failures) = (work + arranged.work, failures + 1);
        if best.as_ref().is_none_or(|(least, _)| own < least * (1.0 - 1e-6)) {
            report(draft(&arranged));
            (best, failures) = (Some((own, arranged)), 0);
        }
        if failures >= PATIENCE || own <= least + 1e-6 || budget.used(work as f64 / WORK_PER_EFFORT).is_none() {
            break;
        }
    }
    let (_, best) = best.expect("the first round is the best so far");
    Ok(free::finished(draft(&best), &best, budget))
}
