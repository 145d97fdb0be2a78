//! Constrained stress layout with a grid-like look: Kieffer, Dwyer, Marriott and Wybrow, *Incremental Grid-like
//! Layout Using Soft and Hard Constraints* (2013).
//!
//! Needs only sizes. It untangles by plain stress unless the nodes have positions, and then descends on P-stress.
//! Every step is projected by `arrange`, so every candidate is valid. The result is a local optimum, and nothing is
//! proven.

mod aca;
mod descent;
mod directed;
mod forces;
mod initial;
mod model;
mod terms;

use super::context::{PlacerContext, PlacerOutcome};
use crate::engine::stages::Failure;
use crate::graph::Graph;
use crate::graph::options::{Align, Options};
use crate::solver::budget::Budget;
use descent::StressDescent;
use forces::Snapping;

/// A larger graph takes fewer steps, each of which costs more than in proportion.
const MOST_ITEMS_FOR_ALL_STEPS: f64 = 250.0;
const LEAST_SHARE_OF_STEPS: f64 = 0.5;
const SETTLING_STEPS: usize = 40;
const ALIGNMENT_BATCHES: usize = 16;
const STEPS_PER_BATCH: usize = 3;
const SNAPPING_STEPS: usize = 16;
const FINISHING_STEPS: usize = 12;
/// The share of the time by which each phase ends, counted from the start of the first.
const SETTLED_SHARE: f64 = 0.35;
const ALIGNED_SHARE: f64 = 0.7;
const FINISHED_SHARE: f64 = 0.9;

pub fn place(
    graph: &Graph,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    let scaled = |steps: usize| scaled_to_size(steps, graph);
    let mut descent = StressDescent::start(graph, options, budget)?;
    (context.report)(descent.candidate());

    let [settling, aligning, finishing] =
        [SETTLED_SHARE, ALIGNED_SHARE, FINISHED_SHARE].map(|share| budget.share(share));
    descent.descend(scaled(SETTLING_STEPS), Snapping::None, &settling)?;
    (context.report)(descent.candidate());

    match options.align {
        Align::Aca | Align::AcaGridSnap => {
            descent.align_in_batches(scaled(ALIGNMENT_BATCHES), scaled(STEPS_PER_BATCH), &aligning)?;
        }
        Align::NodeSnap | Align::NodeGridSnap => descent.snap_to_nodes(scaled(SNAPPING_STEPS), &aligning)?,
        Align::None | Align::GridSnap => {}
    }
    if matches!(options.align, Align::GridSnap | Align::NodeGridSnap | Align::AcaGridSnap) {
        descent.descend(scaled(SNAPPING_STEPS), Snapping::ToGrid, &finishing)?;
        descent.round_to_grid(budget)?;
    } else {
        descent.descend(scaled(FINISHING_STEPS), Snapping::None, &finishing)?;
        descent.project_in_place(budget)?;
    }
    let outcome = PlacerOutcome::new(descent.candidate(), descent.had_time && !budget.is_over());
    Ok(outcome.with_warning(descent.arranged.warning()))
}

fn scaled_to_size(steps: usize, graph: &Graph) -> usize {
    let share = (MOST_ITEMS_FOR_ALL_STEPS / graph.item_count() as f64).sqrt().clamp(LEAST_SHARE_OF_STEPS, 1.0);
    (steps as f64 * share).round() as usize
}
