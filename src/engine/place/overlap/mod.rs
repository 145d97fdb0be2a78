//! Overlap removal: Marriott, Stuckey, Tam and He, *Removing Node Overlapping in Graph Layout Using Constrained
//! Optimization* (2003).
//!
//! The objective is the sum of the nodes' squared displacements. Each method only proposes positions; `arrange`
//! then makes them valid, so no method can leave an overlap or break a group or a constraint.

mod lagrangian;
mod local_search;
mod scan;

use fastrand::Rng;

use super::arrange::{Arranged, Arranger, close_pairs, node_boxes, node_centres, unstacked};
use super::context::{PlacerContext, PlacerOutcome};
use crate::engine::stages::{Candidate, Failure, Placed, PlacedBoxes};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Point, Size, mean};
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

/// Where a round gets its guide from. `afresh` is from the given positions, and not from the best so far.
#[derive(Clone, Copy)]
enum Step {
    Scale,
    ForceScan,
    Solve { afresh: bool },
    Search,
    Descend { afresh: bool },
}

impl Step {
    /// `None` when the method has no more to give. `has_gained` is of the round before.
    fn next(method: Method, round: usize, has_gained: bool, nodes: usize) -> Option<Self> {
        Some(match (method, round) {
            (Method::Scale, 0) => Self::Scale,
            (Method::ForceScan, 0) => Self::ForceScan,
            (Method::Quadratic, _) if has_gained => Self::Solve { afresh: false },
            (Method::Scale | Method::ForceScan | Method::Quadratic, _) => return None,
            (Method::LocalSearch, _) => Self::Search,
            (Method::Lagrangian, _) => Self::Descend { afresh: round == 0 },
            // Solving again from a solution lets pairs change to the side on which they have come apart.
            (Method::Auto, _) if has_gained && round % 2 == 1 => Self::Solve { afresh: false },
            // Local search is far ahead in a crowd. Where there is room, the other two often end a little better.
            (Method::Auto, _) if nodes > MOST_NODES_FOR_ALL_METHODS => Self::Search,
            (Method::Auto, 4) => Self::Solve { afresh: true },
            (Method::Auto, _) if round % 3 == 2 => Self::Descend { afresh: round == 2 },
            (Method::Auto, _) => Self::Search,
        })
    }
}

fn squared_distance(from: &[Point], to: &[Point]) -> f64 {
    from.iter()
        .zip(to)
        .flat_map(|(from, to)| AXES.map(|axis| (from[axis] - to[axis]).powi(2)))
        .fold(0.0, |sum, term| sum + term)
}

pub fn place(
    graph: &Graph,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    let given: Vec<Point> = graph.nodes.iter().map(|node| node.centre().unwrap_or_default()).collect();
    // The static form adds `shrink` times the squared distance from the middle, which only moves each node's best place.
    let middle = vec![mean(&given); given.len()];
    let drawn_in = |centre: &Point| {
        AXES.map(|axis| centre[axis] + (middle[0][axis] - centre[axis]) * options.shrink / (1.0 + options.shrink))
    };
    let problem = Problem { graph, spacing: graph.spacing.nodes, wanted: given.iter().map(drawn_in).collect() };
    let cost =
        |centres: &[Point]| squared_distance(centres, &given) + options.shrink * squared_distance(centres, &middle);
    let (wanted, least) = (&problem.wanted, cost(&problem.wanted));

    let mut arranger = Arranger::new(graph);
    for axis in AXES.into_iter().filter(|_| options.keep_order) {
        let mut nodes: Vec<usize> = (0..given.len()).collect();
        nodes.sort_by(|&a, &b| given[a][axis].total_cmp(&given[b][axis]));
        for &[a, b] in nodes.array_windows() {
            arranger.prefer_in_order([a, b], axis);
        }
    }
    let candidate = |arranged: &Arranged| {
        let objective = cost(&node_centres(graph, &arranged.boxes));
        let bound = if objective <= least + 1e-6 * (1.0 + least) { objective } else { least };
        let placed = Placed::Boxes(PlacedBoxes::in_place(arranged.boxes.clone()));
        Candidate { placed, solve: Solve::new(options, Solver::Lns, objective, bound) }
    };

    let (start, mut random, mut work) = (unstacked(graph, wanted), Rng::with_seed(options.seed), 0);
    let (mut best, mut failures): (Option<(f64, Arranged)>, usize) = (None, 0);
    for round in 0.. {
        let (so_far, proposing) = (best.as_ref().map(|(_, best)| node_centres(graph, &best.boxes)), budget.share(0.4));
        let Some(step) = Step::next(options.method, round, failures == 0, start.len()) else { break };
        let latest = so_far.as_ref().unwrap_or(&start);
        let guide = match step {
            Step::Scale => scan::scale(&problem, &start),
            Step::ForceScan => scan::force_scan(&problem, &start),
            Step::Solve { afresh } => if afresh { &start } else { latest }.clone(),
            Step::Search => local_search::search(&problem, latest, &mut random, &mut work, &proposing),
            Step::Descend { afresh } => {
                let from = if afresh { &start } else { latest };
                lagrangian::descend(&problem, from, !afresh, &mut random, &mut work, &proposing)
            }
        };
        let keeps_its_shape = matches!(options.method, Method::Scale | Method::ForceScan);
        let wanted = if keeps_its_shape { &guide } else { wanted };
        let arranged = match round {
            0 => Some(arranger.arrange(wanted, &guide, &budget.share(0.9))?),
            _ => arranger.try_to_arrange(wanted, &guide, &mut [], budget)?,
        };
        let Some(arranged) = arranged else { break };
        let own = cost(&node_centres(graph, &arranged.boxes));
        (work, failures) = (work + arranged.work, failures + 1);
        if best.as_ref().is_none_or(|(least, _)| own < least * (1.0 - 1e-6)) {
            (context.report)(candidate(&arranged));
            (best, failures) = (Some((own, arranged)), 0);
        }
        if failures >= PATIENCE || own <= least + 1e-6 || budget.used(work as f64 / WORK_PER_EFFORT).is_none() {
            break;
        }
    }
    let (_, best) = best.expect("the first round is the best so far");
    Ok(PlacerOutcome::new(candidate(&best), !budget.is_over()).with_warning(best.warning()))
}
