//! Placement that knows its routes, which the paper leaves as future work: among placements of equal
//! cost, or within the `slack`, takes the one that is drawn with the fewest crossings and bends.

use super::bounds::Bounds;
use super::lns::{CROSSING, Untangler, WORK_PER_EFFORT};
use super::model::{Model, Placement};
use crate::engine::place::context::{Appraisal, PlacerContext};
use crate::engine::search::TOLERANCE;
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::options::Options;
use crate::solver::budget::Budget;

const WALK_WORK_PER_ITEM: u64 = 3_000;
/// Routing one edge, in the same steps.
const ROUTING_WORK_PER_EDGE: u64 = 1_500;
/// Walks in a row that find nothing better, after which it stops.
const PATIENCE: usize = 48;
/// What doubling the picture's area is worth, in bends. Labels and uneven nodes make it differ.
const AREA: f64 = 6.0;

struct Verdict {
    /// Crossings and bends, in bends.
    tangle: f64,
    /// With the cut titles and the area.
    score: f64,
}

/// Returns a placement that costs at most `1 + slack` times as much, and more only if it is less tangled.
pub fn polish(
    model: &Model,
    bounds: &Bounds,
    options: &Options,
    placement: &Placement,
    context: &PlacerContext,
    budget: &Budget,
) -> Option<Placement> {
    let judge = |placement: &Placement| {
        let Appraisal { metrics, size, cut_titles } = (context.appraise)(&model.placed(placement.cells()), budget)?;
        let tangle = CROSSING * metrics.crossings as f64 + metrics.bends as f64;
        let area = AREA * libm::log2(size[X] * size[Y]);
        Some(Verdict { tangle, score: tangle + CROSSING * cut_titles as f64 + area })
    };
    let first = judge(placement).filter(|_| model.node_count() > 1 && !budget.is_over())?;
    let (cap, items) = (placement.cost() * (1.0 + options.slack), model.graph.item_count() as u64);
    let (longest, patience) =
        if options.slack > 0.0 { (WALK_WORK_PER_ITEM * 8, PATIENCE * 25) } else { (WALK_WORK_PER_ITEM, PATIENCE) };
    let routing_work = ROUTING_WORK_PER_EDGE * model.graph.edges.len() as u64;

    let mut untangler = Untangler::new(model, bounds, options.seed);
    let (mut best, mut least_score, mut failures, mut work) = (placement.clone(), first.score, 0, 0);
    for walk in 0.. {
        if failures >= patience || budget.used(work as f64 / WORK_PER_EFFORT).is_none() {
            break;
        }
        // Long walks go far on the strength of the estimate, and short ones let the router decide.
        let walk_work = (longest * items) >> [0, 3, 6, 6, 6, 8, 8, 8][walk as usize % 8];
        (failures, work) = (failures + 1, work + walk_work + routing_work);
        // The objective cannot tell a placement from its mirror images, but titles and labels can.
        let cells = match walk {
            1..4 => best.cells().iter().map(|&cells| turned(cells, walk - 1)).collect(),
            _ => untangler.walk(best.cells(), cap, walk_work)?,
        };
        let is_new = |candidate: &Placement| candidate.cost() <= cap + TOLERANCE && candidate.cells() != best.cells();
        let Some(candidate) = model.price(&cells).filter(is_new) else { continue };
        let is_free = candidate.cost() <= placement.cost() + TOLERANCE;
        let is_better = |verdict: &Verdict| {
            verdict.score < least_score
                && (verdict.tangle < first.tangle || (is_free && verdict.tangle == first.tangle))
        };
        if let Some(verdict) = judge(&candidate).filter(is_better) {
            (best, least_score, failures) = (candidate, verdict.score, 0);
        }
    }
    Some(best)
}

/// Transposed, then upside down, then mirrored.
fn turned(cells: Cells, turn: u32) -> Cells {
    let Cells { lo, hi } = cells;
    match turn {
        0 => Cells { lo: [lo[Y], lo[X]], hi: [hi[Y], hi[X]] },
        1 => Cells { lo: [lo[X], -hi[Y]], hi: [hi[X], -lo[Y]] },
        _ => Cells { lo: [-hi[X], lo[Y]], hi: [-lo[X], hi[Y]] },
    }
}
