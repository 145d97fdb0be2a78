//! The pipeline: compress → place → route → label → measure. It works on the canonical graph, without async or
//! I/O of its own.

mod adjust;
mod arrange;
mod buckets;
mod compress;
mod connector;
mod feedback;
mod flow;
mod free;
mod grid;
mod label;
mod layered;
mod measure;
mod picture;
mod retouch;
mod route;
mod separation;
mod straight;
mod stress;

use std::sync::Arc;
use std::time::Duration;

use crate::graph::drawing::{Compressed, Drawing};
use crate::graph::fault::{Cause, Refusal};
use crate::graph::layout::{Solve, SolveStatus, StoppedBy};
use crate::graph::options::{Algorithm, Compress, Options};
use crate::graph::{Graph, Task};
use crate::solver::Host;
use crate::solver::budget::{Budget, Stop};
use arrange::Arranger;
pub use grid::placement_hash;
use picture::Picture;

/// Part of the graph hash. Raise it when drawings change, so that caches let go of the old ones.
pub const VERSION: u32 = 3;

const CRASH_WARNING: &str =
    "the exact solver crashed or ran out of memory (--max-solver-bytes), so the search went on without it";

/// Why there is no drawing.
#[derive(Clone, Debug)]
pub enum Failure {
    /// With the edges to blame, if any are.
    Impossible {
        edges: Vec<usize>,
        detail: &'static str,
    },
    /// These constraints cannot all hold.
    Contradiction(Vec<usize>),
    TooLarge(&'static str),
    /// The stop flag was raised.
    Abandoned,
}

impl Failure {
    pub fn refusal(&self, task: &Task) -> Refusal {
        match self {
            Self::Impossible { edges, detail } => task.blame(Cause::Impossible, edges, detail),
            Self::Contradiction(constraints) => task.blame_constraints(constraints),
            Self::TooLarge(detail) => task.blame(Cause::TooLarge, &[], detail),
            Self::Abandoned => task.blame(Cause::Impossible, &[], "the layout was cancelled"),
        }
    }
}

/// What the engine needs from whoever runs it.
pub struct Context<'a> {
    pub host: &'a Host,
    /// Gives the work up. Whoever wants the best placement so far draws the last [`Draft`].
    pub stop: Stop,
    /// An earlier drawing of the same graph and options to go on from.
    pub earlier: Option<&'a Drawing>,
    /// `earlier` has the same [`placement_hash`] and had enough time, so its cells stand.
    pub keeps_earlier: bool,
    /// Called with each better placement or bound, from any thread.
    pub progress: &'a (dyn Fn(Draft) + Sync),
}

pub fn lay_out(graph: &Arc<Graph>, options: &Options, context: &Context) -> Result<Drawing, Failure> {
    let _core = context.host.take_core();
    let budget = Budget::new(options.time_limit, options.effort, context.stop.clone());
    if options.compress == Compress::None {
        return draw(graph.clone(), None, options, context, &budget, 1.0);
    }
    if let Some(kept) =
        context.earlier.and_then(|drawing| drawing.compressed.as_ref()).filter(|_| context.keeps_earlier)
    {
        return draw(
            Arc::new(compress::apply(graph, kept)?),
            Some(Arc::new(kept.clone())),
            options,
            context,
            &budget,
            1.0,
        );
    }
    let (share, earlier) =
        (compress::share(options.compress), context.earlier.and_then(|drawing| drawing.compressed.as_ref()));
    let (placed, compressed) = compress::compress(graph, options, earlier, &budget.share(share))?;
    // An earlier placement, and above all its bound, holds only for the same groups and edges.
    let is_same =
        earlier.is_some_and(|earlier| (&earlier.groups, &earlier.edges) == (&compressed.groups, &compressed.edges));
    let (context, compressed) = (
        Context { earlier: context.earlier.filter(|_| is_same), stop: context.stop.clone(), ..*context },
        Arc::new(compressed),
    );
    draw(Arc::new(placed), Some(compressed.clone()), options, &context, &budget, 1.0 - share).map_err(|failure| {
        match failure {
            Failure::Impossible { edges, detail } => Failure::Impossible {
                edges: edges.iter().flat_map(|&edge| &compressed.edges[edge].represents).copied().collect(),
                detail,
            },
            other => other,
        }
    })
}

/// Takes all the time that is left of the budget, and `effort_share` of its effort.
fn draw(
    graph: Arc<Graph>,
    compressed: Option<Arc<Compressed>>,
    options: &Options,
    context: &Context,
    budget: &Budget,
    effort_share: f64,
) -> Result<Drawing, Failure> {
    if !graph.constraints.is_empty() {
        Arranger::check_constraints(&graph)?;
    }
    let enlarged = retouch::enlarged(&graph, options).map(Arc::new);
    let complete = |draft: Draft| {
        let (graph, options, draft) = (graph.clone(), *options, Draft { compressed: compressed.clone(), ..draft });
        if enlarged.is_some() {
            draft.then(move |picture, budget| retouch::retouch(&graph, picture, &options, budget))
        } else {
            draft
        }
    };
    let report = |draft: Draft| {
        let (objective, lower_bound) = (draft.objective(), draft.lower_bound());
        tracing::debug!(seconds = budget.elapsed().as_secs_f64(), objective, lower_bound, "progress");
        (context.progress)(complete(draft));
    };
    let lay_out = match options.algorithm {
        Algorithm::Grid => grid::lay_out,
        Algorithm::Layered => layered::lay_out,
        Algorithm::Stress => stress::lay_out,
        Algorithm::Adjust => adjust::lay_out,
        Algorithm::Route => free::route,
    };
    let placing = budget.rest(effort_share);
    let placing = if enlarged.is_some() { free::before_drawing(&graph, options, &placing) } else { placing };
    let Finished { draft, stopped_by, warnings } =
        lay_out(enlarged.clone().unwrap_or(graph.clone()), options, context, &placing, &report)?;
    if budget.is_stopped() {
        return Err(Failure::Abandoned);
    }
    let placed_at = budget.elapsed();
    let mut drawing = complete(draft).draw_within(stopped_by, budget)?;
    tracing::debug!(seconds = (budget.elapsed() - placed_at).as_secs_f64(), "routed");
    drawing.warnings.extend(warnings);
    drawing.solve.elapsed_ms = budget.elapsed().as_millis() as u64;
    Ok(drawing)
}

/// What an algorithm ends with.
struct Finished {
    draft: Draft,
    /// Unless the draft is proven.
    stopped_by: StoppedBy,
    warnings: Vec<String>,
}

type Painter = dyn Fn(&Budget) -> Result<Picture, Failure> + Send + Sync;

/// A placement that is not yet routed. It is cheap to make and to keep.
#[derive(Clone)]
pub struct Draft {
    solve: Solve,
    compressed: Option<Arc<Compressed>>,
    paint: Arc<Painter>,
}

impl Draft {
    fn new(solve: Solve, paint: impl Fn(&Budget) -> Result<Picture, Failure> + Send + Sync + 'static) -> Self {
        Self { solve, compressed: None, paint: Arc::new(paint) }
    }

    /// With one more step on its picture.
    fn then(self, step: impl Fn(Picture, &Budget) -> Result<Picture, Failure> + Send + Sync + 'static) -> Self {
        let paint = self.paint;
        Self { paint: Arc::new(move |budget| step(paint(budget)?, budget)), ..self }
    }

    pub fn objective(&self) -> f64 {
        self.solve.objective
    }

    pub fn lower_bound(&self) -> f64 {
        self.solve.lower_bound
    }

    /// Routes the placement for a client that does not wait for the search to end.
    pub fn draw(&self, elapsed: Duration) -> Result<Drawing, Failure> {
        const PATIENCE: Duration = Duration::from_millis(500);
        let mut drawing = self.draw_within(StoppedBy::Client, &Budget::new(PATIENCE, None, Stop::default()))?;
        drawing.solve.elapsed_ms = elapsed.as_millis() as u64;
        Ok(drawing)
    }

    fn draw_within(&self, stopped_by: StoppedBy, budget: &Budget) -> Result<Drawing, Failure> {
        let (picture, mut solve) = ((self.paint)(budget)?, self.solve);
        if picture.is_retouched && picture.grid.is_none() {
            // The proof was of the order, which the picture no longer quite follows.
            (solve.status, solve.lower_bound) = (SolveStatus::Feasible, 0.0);
        }
        solve.stopped_by = if solve.status == SolveStatus::Optimal { StoppedBy::Proof } else { stopped_by };
        Ok(picture.into_drawing(solve, self.compressed.as_deref().cloned()))
    }
}
