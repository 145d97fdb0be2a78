//! Edge compression: Dwyer, Henry Riche, Marriott and Mears, *Edge Compression Techniques for
//! Visualization of Dense Directed Graphs* (2013).
//!
//! Each method only chooses a hierarchy of modules. [`cover`] then finds the cheapest edges for it, each
//! standing for input edges that no other does, so no method can lose or invent an edge.

mod cover;
mod exact;
mod hierarchy;
mod matching;
mod modular;
mod power;
mod power_graph;
mod problem;
mod rebuild;

use std::sync::Arc;

use crate::engine::stages::{Earlier, Failure};
use crate::graph::drawing::Compressed;
use crate::graph::layout::{Compression, SolveStatus};
use crate::graph::options::{Compress, CompressWeights, Options};
use crate::graph::{Graph, limits};
use crate::solver::budget::Budget;
use hierarchy::Hierarchy;
pub use problem::CompressionProblem;

/// Fewest edges first, then fewest crossings, then fewest modules.
const FEWEST_EDGES: CompressWeights = CompressWeights { module: 1.0, edge: 1e7, crossing: 100.0 };
/// Modules inside each other, beyond which a picture only gets harder to read.
const DEEPEST: usize = 24;
/// The share of a job's budget that compression may take. The rest is for placing its result.
const HEURISTIC_SHARE: f64 = 0.25;
const OPTIMAL_SHARE: f64 = 0.6;

/// What placement starts from.
pub struct Compressing<'a> {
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
) -> Result<Compressing<'a>, Failure> {
    if options.compress == Compress::None {
        return Ok(Compressing { graph: graph.clone(), compressed: None, earlier, effort_left: 1.0 });
    }
    let known = earlier.and_then(|earlier| earlier.drawing.compressed.as_ref());
    if let Some(kept) = known.filter(|_| earlier.is_some_and(|earlier| earlier.stands)) {
        let graph = Arc::new(rebuild::apply(graph, kept)?);
        return Ok(Compressing { graph, compressed: Some(kept.clone()), earlier, effort_left: 1.0 });
    }
    let share = if options.compress == Compress::Optimal { OPTIMAL_SHARE } else { HEURISTIC_SHARE };
    let (graph, compressed) = search(graph, options, known, &budget.share(share))?;
    // An earlier placement, and above all its bound, holds only for the same groups and edges.
    let is_same = known.is_some_and(|known| known.groups == compressed.groups && known.edges == compressed.edges);
    let earlier = earlier.filter(|_| is_same);
    Ok(Compressing { graph: Arc::new(graph), compressed: Some(compressed), earlier, effort_left: 1.0 - share })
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
    let mut is_proven = false;
    let mut best = match options.compress {
        Compress::None | Compress::Matching => cover(&matching::twins(&problem)),
        Compress::Modular => cover(&modular::decompose(&problem)),
        Compress::Power => cover(&power::decompose(&problem, None, options.seed, budget)),
        Compress::Optimal => {
            let start = cover(&power::decompose(&problem, Some(weights), options.seed, &budget.share(0.4)));
            let (hierarchy, is_cheapest) = exact::improve(&problem, &start, weights, &budget.rest(0.6));
            is_proven = is_cheapest && hierarchy.depths().iter().all(|&around| around <= depth);
            cover(&hierarchy)
        }
    };
    // With an equal result, the earlier placement can be kept too.
    if let Some(earlier) = earlier.map(|earlier| cover(&rebuild::hierarchy_of(graph, earlier))) {
        best = if earlier.cost(weights) <= best.cost(weights) { earlier } else { best };
    }
    let report = Compression {
        method: options.compress,
        status: if is_proven { SolveStatus::Optimal } else { SolveStatus::Feasible },
        edges_before: graph.edges.len(),
        edges_after: best.bundles.len() + problem.kept.len(),
        modules: best.hierarchy.module_count(),
        border_crossings: best.crossings(),
        objective: best.cost(options.compress_weights) + options.compress_weights.edge * problem.kept.len() as f64,
    };
    let searches = matches!(options.compress, Compress::Power | Compress::Optimal);
    rebuild::rebuild(
        graph,
        &problem,
        &best,
        report,
        searches && !is_proven && options.effort.is_none_or(|_| budget.is_over()),
    )
}

/// Modules can lie between any two of the user's levels, and all together must keep to the limit.
fn depth_allowed(graph: &Graph) -> usize {
    let around = (0..graph.item_count()).map(|item| graph.nesting.ancestors(item).len()).max().unwrap_or(0);
    DEEPEST.min((limits::GROUPS_AROUND_AN_ITEM - around) / (around + 1))
}
