//! The pipeline: compress → place → route → label → measure. It works on the canonical graph, without async or
//! I/O of its own.

mod compress;
mod feedback;
mod grid;
mod label;
mod measure;
mod route;
mod separation;

use std::sync::Arc;
use std::time::Duration;

use crate::graph::drawing::{Compressed, Drawing, Route};
use crate::graph::fault::{Cause, Refusal};
use crate::graph::layout::{Grid, Solve, SolveStatus, StoppedBy};
use crate::graph::options::{Compress, Options, Solver};
use crate::graph::{Graph, Task};
use crate::solver::Host;
use crate::solver::budget::{Budget, Stop};
use grid::{Model, Placement, Standing};

/// Part of the graph hash. Raise it when drawings change, so that caches let go of the old ones.
pub const VERSION: u32 = 1;

/// Why there is no drawing.
#[derive(Clone, Debug)]
pub enum Failure {
    /// With the edges to blame, if any are.
    Impossible {
        edges: Vec<usize>,
        detail: &'static str,
    },
    TooLarge(&'static str),
    /// The stop flag was raised.
    Abandoned,
}

impl Failure {
    pub fn refusal(&self, task: &Task) -> Refusal {
        match self {
            Self::Impossible { edges, detail } => task.blame(Cause::Impossible, edges, detail),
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
    /// Called with each better placement or bound, from any thread.
    pub progress: &'a (dyn Fn(Draft) + Sync),
}

pub fn lay_out(graph: &Arc<Graph>, options: &Options, context: &Context) -> Result<Drawing, Failure> {
    let _core = context.host.take_core();
    let budget = Budget::new(options.time_limit, options.effort, context.stop.clone());
    if options.compress == Compress::None {
        return draw(graph.clone(), None, options, context, &budget, 1.0);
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
    let model = Arc::new(Model::new(graph, options)?);
    let draft = |standing: &Standing| Draft::new(&model, compressed.clone(), options, standing, budget.elapsed());
    let report = |standing: &Standing| {
        if let Some(draft) = draft(standing) {
            let (objective, lower_bound) = (draft.objective(), draft.lower_bound());
            tracing::debug!(seconds = budget.elapsed().as_secs_f64(), objective, lower_bound, "progress");
            (context.progress)(draft);
        }
    };
    let placed = grid::place(&model, options, context, &budget.rest(effort_share), &report)?;
    if budget.is_stopped() {
        return Err(Failure::Abandoned);
    }
    let draft = draft(&placed.standing).expect("placing gives a placement or fails");
    let placed_at = budget.elapsed();
    let mut drawing = draft.draw_within(placed.stopped_by, budget)?;
    tracing::debug!(seconds = (budget.elapsed() - placed_at).as_secs_f64(), "routed");
    drawing.warnings.extend(placed.warnings);
    drawing.solve.elapsed_ms = budget.elapsed().as_millis() as u64;
    Ok(drawing)
}

/// A placement that is not yet routed. It is cheap to make and to keep.
#[derive(Clone)]
pub struct Draft {
    model: Arc<Model>,
    compressed: Option<Arc<Compressed>>,
    options: Options,
    placement: Arc<Placement>,
    solve: Solve,
}

impl Draft {
    fn new(
        model: &Arc<Model>,
        compressed: Option<Arc<Compressed>>,
        options: &Options,
        standing: &Standing,
        elapsed: Duration,
    ) -> Option<Self> {
        let (placement, proven) = (standing.best.clone()?, standing.is_settled());
        let solve = Solve {
            status: if proven { SolveStatus::Optimal } else { SolveStatus::Feasible },
            solver: if options.solver == Solver::Auto { standing.solver } else { options.solver },
            objective: placement.cost(),
            lower_bound: if proven { placement.cost() } else { standing.lower_bound },
            stopped_by: StoppedBy::Proof,
            elapsed_ms: elapsed.as_millis() as u64,
        };
        Some(Self { model: model.clone(), compressed, options: *options, placement, solve })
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
        let (model, cells) = (&*self.model, self.placement.cells());
        let picture = route::draw(&model.graph, cells, &model.spans, &self.options, budget)?;
        let metrics = measure::measure(&picture.routes);
        let routes = picture.routes.into_iter().zip(picture.labels).zip(&model.backward);
        let [cols, rows] = self.placement.size();
        let stopped_by = if self.solve.status == SolveStatus::Optimal { StoppedBy::Proof } else { stopped_by };
        let crowding = "some edges run on top of each other at a node that is too small for them all";
        Ok(Drawing {
            size: picture.size,
            grid: Grid { cols, rows, aspect: model.aspect },
            cells: cells[..model.node_count()].to_vec(),
            sizes: picture.sizes,
            boxes: picture.boxes,
            titles: picture.titles,
            routes: routes.map(|((points, label), &backward)| Route { points, label, backward }).collect(),
            solve: Solve { stopped_by, ..self.solve },
            metrics,
            compressed: self.compressed.as_deref().cloned(),
            warnings: Vec::from_iter(picture.overcrowded.then(|| crowding.to_owned())),
        })
    }
}
