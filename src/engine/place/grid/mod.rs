//! Placement on a grid: Yoghourdjian et al., *High-Quality Ultra-Compact Grid Layout of Grouped
//! Networks* (2016).
//!
//! Needs only a [`GridProblem`]. A construction gives a placement at once. Then a search and, for small graphs, a
//! prover work on one incumbent, so that each gains from the other's best. Guarantees that every placement is valid
//! and every bound true.
//!
//! ```text
//! embed ── construct ──┬── lns ───────────┬── polish
//!                      └── sat, program ──┘
//! ```

mod bounds;
mod coarsen;
mod compaction;
mod construct;
mod embed;
mod incremental;
mod link;
mod lns;
mod mesh;
mod model;
mod objective;
mod old_cells;
mod polish;
mod port_arcs;
mod problem;
mod program;
mod rules;
mod sat;
mod scope;
mod solvers;
mod spans;
#[cfg(test)]
mod testing;

use std::sync::Arc;
use std::time::Duration;

use super::context::{PlacerContext, PlacerOutcome};
use crate::engine::search::Standing;
use crate::engine::stages::{Candidate, Failure};
use crate::graph::geometry::{Cells, Point, X, Y};
use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Budget;
use bounds::GridBounds;
use construct::GridConstructor;
use lns::{GridSearch, SearcherRole};
use model::GridModel;
use objective::GridIncumbent;
pub use problem::GridProblem;
use solvers::GridSolvers;

const MOST_CELLS: i64 = 1_500_000;
/// With more edges or items, routing one placement takes too long to compare several.
const MOST_EDGES_OR_ITEMS_TO_POLISH: usize = 600;
/// Of the budget, for a large graph's first search. The time that routing needs is better judged after it.
const FIRST_SEARCH_SHARE: f64 = 0.08;
const MOST_ITEMS_WITHOUT_RIBBONS: usize = 80;
/// Along the flow, in times the width. Time may run out, so the first few cover the range.
const RIBBON_LENGTHS: [f64; 7] = [16.0, 4.0, 1.0, 32.0, 8.0, 2.0, 64.0];
const RIBBONS_SHARE: f64 = 0.15;
const MOST_ROUTING_SHARE: f64 = 0.7;
/// The share of the budget for choosing among placements by their routes.
const POLISH_SHARE: f64 = 0.04;
const THOROUGH_POLISH_SHARE: f64 = 0.3;
/// The objective knows nothing of the order of ports.
const WIRING_POLISH_SHARE: f64 = 0.55;

/// Leaves enough of the budget to route the placement.
pub fn place(problem: GridProblem, context: &PlacerContext, budget: &Budget) -> Result<PlacerOutcome, Failure> {
    let GridProblem { graph, spans, aspect, old_cells, options } = problem;
    let model = GridModel::new(Arc::new(graph), spans, aspect, &options)?;
    let report = |standing: &Standing<GridModel>| {
        if let Some(candidate) = candidate(&model, standing, &options) {
            (context.report)(candidate);
        }
    };
    let incumbent = GridIncumbent::new(&model, &report);
    let bounds = GridBounds::new(&model);
    incumbent.raise_bound(bounds.lower_bound(&model), Solver::Lns);

    let placer = GridPlacer { model: &model, incumbent: &incumbent, bounds: &bounds, options: &options, context };
    match placer.keep_earlier().or_else(|| placer.keep_positions(old_cells?, budget)) {
        Some(kept) => Ok(kept),
        None => placer.place_afresh(budget),
    }
}

fn candidate(model: &GridModel, standing: &Standing<GridModel>, options: &Options) -> Option<Candidate> {
    Some(Candidate { placed: model.placed(standing.best.as_ref()?.cells()), solve: standing.solve(options) })
}

fn is_within_cell_limit(cells: &[Cells]) -> bool {
    let size = Cells::around(cells.iter().copied()).unwrap_or_default().hi;
    i64::from(size[X]) * i64::from(size[Y]) <= MOST_CELLS
}

struct GridPlacer<'a> {
    model: &'a GridModel,
    incumbent: &'a GridIncumbent<'a>,
    bounds: &'a GridBounds,
    options: &'a Options,
    context: &'a PlacerContext<'a>,
}

impl GridPlacer<'_> {
    /// The cells of an earlier drawing, if they still stand.
    fn keep_earlier(&self) -> Option<PlacerOutcome> {
        let earlier = self.context.earlier.filter(|earlier| earlier.stands)?.drawing;
        let placement = self.model.price(&earlier.cells)?;
        let Solve { lower_bound, solver, stopped_by, .. } = earlier.solve;
        let standing = Standing { best: Some(placement.into()), lower_bound, solver };
        Some(PlacerOutcome { best: candidate(self.model, &standing, self.options)?, stopped_by, warnings: Vec::new() })
    }

    /// The cells that the nodes' positions imply, with the new nodes fitted in.
    fn keep_positions(&self, old_cells: Vec<Option<Cells>>, budget: &Budget) -> Option<PlacerOutcome> {
        let fitting = budget.share(1.0 - MOST_ROUTING_SHARE);
        let placement = incremental::place(self.model, old_cells, self.options, &fitting)?;
        let standing = Standing { best: Some(placement.into()), ..self.incumbent.standing() };
        Some(PlacerOutcome::new(candidate(self.model, &standing, self.options)?, !fitting.is_over()))
    }

    fn place_afresh(&self, budget: &Budget) -> Result<PlacerOutcome, Failure> {
        let points = embed::embed(self.model, &mut fastrand::Rng::with_seed(self.options.seed));
        let constructor = GridConstructor::new(self.model);
        let start = constructor.arrange(&points);
        if !is_within_cell_limit(&start) {
            return Err(Failure::TooLarge("the placement needs more than the limit of 1,500,000 cells"));
        }
        self.offer_earlier();
        self.incumbent.offer_cells(&start, Solver::Lns);
        if self.model.item_count() > MOST_ITEMS_WITHOUT_RIBBONS {
            self.offer_ribbons(&constructor, &points, &budget.share(RIBBONS_SHARE));
        }

        // A search that goes on from the best placement could never fold up a long strip, so it has its turn first.
        let traces_meshes_first = lns::is_multilevel(self.model);
        if traces_meshes_first {
            self.offer_meshes(&constructor, &points);
        }
        let search = GridSearch { incumbent: self.incumbent, bounds: self.bounds, start: &start };
        let first_share = self.run_first_search(search, budget);
        let routing_time = self.time_to_draw(&start).min(budget.remaining().mul_f64(MOST_ROUTING_SHARE));
        let placing = budget.rest(1.0 - first_share).leaving(routing_time);
        let warning = self.run_solvers(search, &placing.share(1.0 - self.polish_share()));
        if !traces_meshes_first {
            self.offer_meshes(&constructor, &points);
        }

        // Polishing routes too, and cannot break off in the middle of that.
        let polishing = placing.rest(self.polish_share()).leaving(routing_time / 2);
        let best = self.polished_best(&polishing).ok_or_else(|| self.failure(budget))?;
        Ok(PlacerOutcome::new(best, polishing.has_sufficed()).with_warning(warning))
    }

    /// Returns the share of the budget that it had.
    fn run_first_search(&self, search: GridSearch, budget: &Budget) -> f64 {
        let share = if self.is_large() { FIRST_SEARCH_SHARE } else { 0.0 };
        search.run(!self.options.seed, SearcherRole::Main, &budget.share(share).or_until(&self.incumbent.settled));
        share
    }

    /// Returns a warning if an exact solver crashed. There is no settling for no placement.
    fn run_solvers(&self, search: GridSearch, budget: &Budget) -> Option<&'static str> {
        let Options { solver, seed, .. } = *self.options;
        let solvers = GridSolvers { search, host: self.context.host, solver, seed };
        let budget = budget.or_until(&self.incumbent.settled);
        let warning = solvers.run(&budget);
        if budget.settles() && self.incumbent.standing().best.is_none() {
            return solvers.run(&budget.rest(1.0).settling_if(false));
        }
        warning
    }

    fn is_large(&self) -> bool {
        self.model.graph.edges.len().max(self.model.item_count()) > MOST_EDGES_OR_ITEMS_TO_POLISH
    }

    fn polish_share(&self) -> f64 {
        // As the second candidate of `auto`, it has little effort and is judged by its routes alone.
        let is_brief_rival = self.options.is_chosen && self.options.settles;
        if self.is_large() {
            0.0
        } else if self.model.graph.is_wiring() {
            WIRING_POLISH_SHARE
        } else if is_brief_rival || self.options.slack > 0.0 {
            THOROUGH_POLISH_SHARE
        } else {
            POLISH_SHARE
        }
    }

    fn offer_earlier(&self) {
        // With `effort`, the result must not depend on what is cached.
        let Some(earlier) = self.context.earlier.filter(|_| self.options.effort.is_none()) else { return };
        let Solve { lower_bound, solver, .. } = earlier.drawing.solve;
        // Slack would be granted again on top of itself.
        if self.options.slack == 0.0 {
            self.incumbent.offer_cells(&earlier.drawing.cells, solver);
        }
        self.incumbent.raise_bound(lower_bound, solver);
    }

    /// A flow makes a placement so stiff that the search keeps its shape. So several shapes are tried first.
    fn offer_ribbons(&self, constructor: &GridConstructor, points: &[Point], budget: &Budget) {
        let &[axis] = self.model.flow_axes else { return };
        let fits = |count: u32| budget.used(f64::from(count) * compaction::effort_needed(self.model)).is_some();
        for (_, length) in (1..).zip(RIBBON_LENGTHS).take_while(|&(count, _)| fits(count)) {
            let aspect = if axis == X { self.model.aspect * length } else { self.model.aspect / length };
            let cells = constructor.arrange_in_shape(points, aspect);
            let Some(ribbon) = self.model.price(&cells).filter(|_| is_within_cell_limit(&cells)) else { return };
            self.incumbent.offer(compaction::compact(self.model, ribbon, budget), Solver::Lns);
        }
    }

    fn offer_meshes(&self, constructor: &GridConstructor, points: &[Point]) {
        for traced in
            mesh::trace(self.model, points).into_iter().flatten().filter(|traced| is_within_cell_limit(traced))
        {
            self.incumbent.offer_cells(&constructor.repair(&traced), Solver::Lns);
        }
    }

    /// Of the best placement, or of `start` while there is none.
    fn time_to_draw(&self, start: &[Cells]) -> Duration {
        let best = self.incumbent.standing().best;
        let cells = best.map_or_else(|| self.model.with_groups(start), |best| best.cells().to_vec());
        (self.context.time_to_draw)(&self.model.placed(&cells))
    }

    fn polished_best(&self, budget: &Budget) -> Option<Candidate> {
        let mut standing = self.incumbent.standing();
        let best = standing.best.as_mut()?;
        if !self.is_large()
            && !budget.is_over()
            && let Some(polished) = polish::polish(self.model, self.bounds, self.options, best, self.context, budget)
        {
            *best = Arc::new(polished);
        }
        candidate(self.model, &standing, self.options)
    }

    /// Why there is no placement.
    fn failure(&self, budget: &Budget) -> Failure {
        if budget.is_stopped() {
            return Failure::Abandoned;
        }
        let detail = if self.incumbent.standing().is_proven() {
            "no placement keeps the groups, the pins, the constraints and the flow all at once"
        } else {
            "no placement that keeps the groups, the pins, the constraints and the flow was found within the limit; there may be none"
        };
        Failure::Impossible { edges: Vec::new(), detail }
    }
}
