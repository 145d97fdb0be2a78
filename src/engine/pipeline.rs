//! The stages in order: compress → place → route → label → measure.

mod auto;
mod context;
mod draft;
mod draw;
mod key;
mod layered_routes;
mod parts;
mod placing;

mod subject;

use std::sync::Arc;
use std::time::Duration;

use super::compress::{self, CompressOutcome};
use super::place::{PlacerOutcome, check_constraints};
use super::stages::{Candidate, Earlier, Failure};
use crate::graph::Graph;
use crate::graph::drawing::Drawing;
use crate::graph::layout::Solve;
use crate::graph::options::{Algorithm, Options};
use crate::solver::Host;
use crate::solver::budget::Budget;
pub use context::Context;
pub use draft::Draft;
pub use key::placement_hash;
use subject::Subject;

/// For each item and edge, to read the request before and to write and store the layout afterwards.
const TIME_AROUND_PER_PART: Duration = Duration::from_micros(10);

pub fn lay_out(graph: &Arc<Graph>, options: &Options, context: &Context) -> Result<Drawing, Failure> {
    let _core = context.host.take_core();
    let around = (TIME_AROUND_PER_PART * (graph.item_count() + graph.edges.len()) as u32).min(options.time_limit / 4);
    let budget = Budget::new(options.time_limit - around, options.effort, context.stop.clone())
        .settling_if(options.settles)
        .refusing_beyond(options.longest_drawing);
    let run = |options: &Options, context: &Context, budget: &Budget| run_stages(graph, options, context, budget);
    let mut drawing = match options.algorithm {
        Algorithm::Auto => auto::choose(graph, options, context, &budget, run)?,
        _ => run(options, context, &budget)?,
    };
    drawing.solve.elapsed_ms = budget.elapsed().as_millis() as u64;
    Ok(drawing)
}

fn run_stages(graph: &Arc<Graph>, options: &Options, context: &Context, budget: &Budget) -> Result<Drawing, Failure> {
    let CompressOutcome { graph, compressed, earlier, effort_left } =
        compress::compress(graph, options, context.earlier, budget)?;
    let subject = Arc::new(Subject { graph, compressed, options: *options });
    let report = |candidate: Candidate| {
        let Solve { objective, lower_bound, .. } = candidate.solve;
        tracing::debug!(seconds = budget.elapsed().as_secs_f64(), objective, lower_bound, "progress");
        (context.progress)(Draft::new(&subject, candidate));
    };
    let placed = place(&subject, context.host, earlier, &report, &budget.rest(effort_left));
    let outcome = placed.map_err(|failure| compress::blame_original(failure, subject.compressed.as_ref()))?;
    if budget.is_stopped() {
        return Err(Failure::Abandoned);
    }

    let placed_at = budget.elapsed();
    let mut drawing = Draft::new(&subject, outcome.best).draw_within(outcome.stopped_by, budget)?;
    tracing::debug!(seconds = (budget.elapsed() - placed_at).as_secs_f64(), "routed");
    drawing.warnings.extend(outcome.warnings.into_iter().map(String::from));
    Ok(drawing)
}

fn place(
    subject: &Subject,
    host: &Host,
    earlier: Option<Earlier>,
    report: &(dyn Fn(Candidate) + Sync),
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    check_constraints(&subject.graph)?;
    let budget = placing::budget_for(subject, budget);
    match subject.options.algorithm {
        Algorithm::Layered => parts::place(&subject.graph, &subject.options, host, report, &budget),
        _ => placing::place(&subject.graph, &subject.options, host, earlier, report, &budget),
    }
}
