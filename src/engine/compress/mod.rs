//! Edge compression: Dwyer, Henry Riche, Marriott and Mears, *Edge Compression Techniques for
//! Visualization of Dense Directed Graphs* (2013).
//!
//! Each method only chooses a hierarchy of modules. `cover` then finds the cheapest edges for it, each
//! standing for input edges that no other does, so no method can lose or invent an edge.

mod component;
mod cover;
mod exact;
mod hierarchy;
mod matching;
mod modular;
mod power;
mod power_graph;
mod problem;
mod rebuild;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::engine::stages::{Earlier, Failure};
use crate::graph::drawing::Compressed;
use crate::graph::layout::{Compression, SolveStatus};
use crate::graph::options::{Compress, Options};
use crate::graph::{Graph, limits};
use crate::solver::budget::Budget;
use cover::EdgeCover;
use hierarchy::Hierarchy;
pub use problem::CompressionProblem;
use problem::FEWEST_EDGES;

/// Modules inside each other, beyond which a picture only gets harder to read.
const MOST_MODULE_LEVELS: usize = 24;
/// The share of a job's budget that compression may take. The rest is for placing its result.
const HEURISTIC_SHARE: f64 = 0.25;
const OPTIMAL_SHARE: f64 = 0.6;
/// Of that, for the heuristic that the exact search starts from.
const START_SHARE: f64 = 0.4;

/// What placement starts from.
pub struct CompressOutcome<'a> {
    pub graph: Arc<Graph>,
    /// How `graph` stands for the one that was sent, unless it is that one.
    pub compressed: Option<Compressed>,
    /// If it is of the same groups and edges.
    pub earlier: Option<Earlier<'a>>,
    /// The share of the effort that compression has left.
    pub effort_left: f64,
}

pub fn compress<'a>(
    graph: &Arc<Graph>,
    options: &Options,
    earlier: Option<Earlier<'a>>,
    budget: &Budget,
) -> Result<CompressOutcome<'a>, Failure> {
    if options.compress == Compress::None {
        return Ok(CompressOutcome { graph: graph.clone(), compressed: None, earlier, effort_left: 1.0 });
    }
    let known = earlier.and_then(|earlier| earlier.drawing.compressed.as_ref());
    if let Some(kept) = known.filter(|_| earlier.is_some_and(|earlier| earlier.stands)) {
        let graph = Arc::new(rebuild::apply(graph, kept)?);
        return Ok(CompressOutcome { graph, compressed: Some(kept.clone()), earlier, effort_left: 1.0 });
    }
    let share = if options.compress == Compress::Optimal { OPTIMAL_SHARE } else { HEURISTIC_SHARE };
    let (graph, compressed) = search(graph, options, known, &budget.share(share))?;
    // An earlier placement, and above all its bound, holds only for the same groups and edges.
    let is_same = known.is_some_and(|known| known.groups == compressed.groups && known.edges == compressed.edges);
    let earlier = earlier.filter(|_| is_same);
    Ok(CompressOutcome { graph: Arc::new(graph), compressed: Some(compressed), earlier, effort_left: 1.0 - share })
}

/// A failure of the compressed graph, in terms of the edges that were sent.
pub fn blame_original(failure: Failure, compressed: Option<&Compressed>) -> Failure {
    match (failure, compressed) {
        (Failure::Impossible { edges, detail }, Some(compressed)) => {
            let originals = edges.iter().flat_map(|&edge| &compressed.edges[edge].represents);
            Failure::Impossible { edges: originals.copied().collect(), detail }
        }
        (other, _) => other,
    }
}

/// The graph to place, and how it stands for `graph`. `earlier` is a result to go on from.
fn search(
    graph: &Graph,
    options: &Options,
    earlier: Option<&Compressed>,
    budget: &Budget,
) -> Result<(Graph, Compressed), Failure> {
    let problem = CompressionProblem::new(graph, options.flow);
    let weights = if options.compress == Compress::Optimal { options.compress_weights } else { FEWEST_EDGES };
    let depth = depth_allowed(graph);
    let cover = |hierarchy: &Hierarchy| cover::cover(&problem, &hierarchy.flattened_below(depth), weights);
    let (hierarchy, is_cheapest) = match options.compress {
        Compress::None | Compress::Matching => (matching::twins(&problem), false),
        Compress::Modular => (modular::decompose(&problem), false),
        Compress::Power => (power::decompose(&problem, None, options.seed, budget), false),
        Compress::Optimal => {
            let start = power::decompose(&problem, Some(weights), options.seed, &budget.share(START_SHARE));
            exact::improve(&problem, &cover(&start), weights, &budget.rest(1.0 - START_SHARE))
        }
    };
    let is_proven = is_cheapest && hierarchy.depths().iter().all(|&around| around <= depth);
    let found = cover(&hierarchy);
    // With an equal result, the earlier placement can be kept too.
    let earlier = earlier.map(|earlier| cover(&rebuild::hierarchy_of(graph, earlier)));
    let best = earlier.filter(|earlier| earlier.cost(weights) <= found.cost(weights)).unwrap_or(found);

    let searches = matches!(options.compress, Compress::Power | Compress::Optimal);
    let may_improve = searches && !is_proven && (options.effort.is_none() || budget.is_over());
    rebuild::rebuild(graph, &problem, &best, report(graph, &problem, &best, options, is_proven), may_improve)
}

fn report(
    graph: &Graph,
    problem: &CompressionProblem,
    best: &EdgeCover,
    options: &Options,
    is_proven: bool,
) -> Compression {
    Compression {
        method: options.compress,
        status: if is_proven { SolveStatus::Optimal } else { SolveStatus::Feasible },
        edges_before: graph.edges.len(),
        edges_after: best.bundles.len() + problem.kept.len(),
        modules: best.hierarchy.module_count(),
        border_crossings: best.crossings(),
        objective: best.cost(options.compress_weights) + options.compress_weights.edge * problem.kept.len() as f64,
    }
}

/// Modules can lie between any two of the user's levels, and all together must keep to the limit.
fn depth_allowed(graph: &Graph) -> usize {
    let around = (0..graph.item_count()).map(|item| graph.nesting.ancestors(item).len()).max().unwrap_or(0);
    MOST_MODULE_LEVELS.min((limits::GROUPS_AROUND_AN_ITEM - around) / (around + 1))
}
