//! Placement that knows its routes, which the paper leaves as future work: among placements of equal
//! cost, or within the `slack`, takes the one that is drawn with the fewest crossings and bends. Like groups in
//! unlike shapes count too; and under a flow a late start, siblings that are swapped or staggered, and edges that meet a
//! box from the side.
//!
//! Needs a valid placement, and the pipeline's way to draw one. Guarantees a placement that costs at most `1 + slack`
//! times as much, and more than before only if it does better by those counts.

use super::bounds::GridBounds;
use super::lns::{CROSSING_COST_IN_BENDS, Untangler, WORK_PER_EFFORT};
use super::model::{GridModel, GridPlacement};
use crate::engine::place::context::{Appraisal, PlacerContext};
use crate::engine::search::TOLERANCE;
use crate::graph::Graph;
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::options::Options;
use crate::solver::budget::Budget;

const LIMITS: PolishLimits = PolishLimits { walk_work_per_item: 3_000, failures: 48 };
const THOROUGH_LIMITS: PolishLimits = PolishLimits { walk_work_per_item: 24_000, failures: 1_200 };
/// What the longest walk is divided by, in turn. Long walks go far on the strength of the estimate, and short ones let
/// the router decide.
const WALK_DIVISORS: [u64; 8] = [1, 8, 64, 64, 64, 256, 256, 256];
/// In the steps that a walk counts.
const ROUTING_WORK_PER_EDGE: u64 = 1_500;
/// Labels and uneven nodes make the picture's area differ between placements of one size.
const DOUBLED_AREA_COST_IN_BENDS: f64 = 6.0;
/// For each factor of two. The extent leaves the grid's shorter side open, and the area alone would shrink it.
const MISSED_SHAPE_COST_IN_BENDS: f64 = 3.0 * DOUBLED_AREA_COST_IN_BENDS;
const CUT_TITLE_COST_IN_BENDS: f64 = CROSSING_COST_IN_BENDS;
/// If all arrows point up or left. It is enough to choose between mirror images, whose areas differ a little.
const AGAINST_READING_COST_IN_BENDS: f64 = 3.0;

struct PolishLimits {
    /// In the longest walk.
    walk_work_per_item: u64,
    /// Attempts in a row that find nothing better.
    failures: usize,
}

/// How a placement is drawn, in bends. Less is better.
#[derive(Clone, Copy)]
struct PolishScore {
    /// Crossings, bends, and what hides the structure.
    routes: f64,
    /// With the cut titles, the area, the shape and the direction of the arrows.
    total: f64,
}

impl PolishScore {
    fn new(appraisal: Appraisal, options: &Options) -> Self {
        let Appraisal { metrics, size, cut_titles, structure_cost, share_against_reading } = appraisal;
        let routes = CROSSING_COST_IN_BENDS * (metrics.crossings as f64 + structure_cost) + metrics.bends as f64;
        let area = DOUBLED_AREA_COST_IN_BENDS * libm::log2(size[X] * size[Y]);
        let shape = MISSED_SHAPE_COST_IN_BENDS * options.aspect_misfit(size);
        let direction = AGAINST_READING_COST_IN_BENDS * share_against_reading;
        Self { routes, total: routes + CUT_TITLE_COST_IN_BENDS * cut_titles as f64 + area + shape + direction }
    }
}

/// The best drawn placement so far, and what another must do to replace it.
struct PolishRecord {
    best: GridPlacement,
    best_score: PolishScore,
    first_cost: f64,
    first_score: PolishScore,
    cost_limit: f64,
}

impl PolishRecord {
    fn new(first: &GridPlacement, score: PolishScore, slack: f64) -> Self {
        let cost_limit = first.cost() * (1.0 + slack);
        Self { best: first.clone(), best_score: score, first_cost: first.cost(), first_score: score, cost_limit }
    }

    fn is_worth_drawing(&self, candidate: &GridPlacement) -> bool {
        candidate.cost() <= self.cost_limit + TOLERANCE && candidate.cells() != self.best.cells()
    }

    /// Returns whether it is kept. Only better routes justify a higher cost.
    fn offer(&mut self, candidate: GridPlacement, score: PolishScore) -> bool {
        let costs_no_more = candidate.cost() <= self.first_cost + TOLERANCE;
        let is_justified =
            score.routes < self.first_score.routes || (costs_no_more && score.routes == self.first_score.routes);
        let is_better = is_justified && score.total < self.best_score.total;
        if is_better {
            self.best = candidate;
            self.best_score = score;
        }
        is_better
    }
}

/// Slack gives more to choose from, and the objective knows nothing of the order of ports.
fn is_thorough(graph: &Graph, options: &Options) -> bool {
    options.slack > 0.0 || graph.is_wiring()
}

/// `None` if there is nothing to choose from, or no time to.
pub fn polish(
    model: &GridModel,
    bounds: &GridBounds,
    options: &Options,
    placement: &GridPlacement,
    context: &PlacerContext,
    budget: &Budget,
) -> Option<GridPlacement> {
    let draw = |placement: &GridPlacement| {
        (context.appraise)(&model.placed(placement.cells()), budget).map(|drawn| PolishScore::new(drawn, options))
    };
    let first_score = draw(placement).filter(|_| model.node_count() > 1 && !budget.is_over())?;
    let limits = if is_thorough(&model.graph, options) && !budget.settles() { THOROUGH_LIMITS } else { LIMITS };
    let mut record = PolishRecord::new(placement, first_score, options.slack);
    let mut untangler = Untangler::new(model, bounds, options.seed);
    let mut failures = 0;
    let mut work = 0;
    for (attempt, divisor) in WALK_DIVISORS.into_iter().cycle().enumerate() {
        if failures >= limits.failures || budget.used(work as f64 / WORK_PER_EFFORT).is_none() {
            break;
        }
        let walk_work = limits.walk_work_per_item * model.item_count() as u64 / divisor;
        work += walk_work + ROUTING_WORK_PER_EDGE * model.graph.edges.len() as u64;
        let cells = match reflection_for(attempt) {
            Some(reflect) => record.best.cells().iter().copied().map(reflect).collect(),
            None => untangler.walk(record.best.cells(), record.cost_limit, walk_work)?,
        };
        failures += 1;
        if let Some(candidate) = model.price(&cells).filter(|candidate| record.is_worth_drawing(candidate))
            && let Some(score) = draw(&candidate)
            && record.offer(candidate, score)
        {
            failures = 0;
        }
    }
    Some(record.best)
}

/// The objective cannot tell a placement from its mirror images, but arrows, titles and labels can. So after the first
/// walk it is tried transposed, upside down, and with left and right exchanged.
fn reflection_for(attempt: usize) -> Option<fn(Cells) -> Cells> {
    match attempt {
        1 => Some(|Cells { lo, hi }| Cells { lo: [lo[Y], lo[X]], hi: [hi[Y], hi[X]] }),
        2 => Some(|Cells { lo, hi }| Cells { lo: [lo[X], -hi[Y]], hi: [hi[X], -lo[Y]] }),
        3 => Some(|Cells { lo, hi }| Cells { lo: [-hi[X], lo[Y]], hi: [-lo[X], hi[Y]] }),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{graph_of, unit_model};

    #[test]
    fn only_better_routes_justify_a_higher_cost() {
        let model = unit_model(graph_of(2, &[], &[[0, 1]]));
        let with_second_at = |cell| model.price(&[Cells::at([0, 0], [1, 1]), Cells::at(cell, [1, 1])]).unwrap();
        let mut record = PolishRecord::new(&with_second_at([1, 0]), PolishScore { routes: 2.0, total: 9.0 }, 1.0);
        assert!(!record.is_worth_drawing(&with_second_at([4, 0])));
        assert!(!record.offer(with_second_at([1, 1]), PolishScore { routes: 2.0, total: 5.0 }));
        assert!(record.offer(with_second_at([0, 1]), PolishScore { routes: 2.0, total: 8.0 }));
        assert!(!record.offer(with_second_at([1, 1]), PolishScore { routes: 1.0, total: 8.5 }));
        assert!(record.offer(with_second_at([1, 1]), PolishScore { routes: 1.0, total: 7.0 }));
    }
}
