//! Placement on a grid: Yoghourdjian et al., *High-Quality Ultra-Compact Grid Layout of Grouped
//! Networks* (2016).
//!
//! A construction gives a placement at once. Then a search and, for small graphs, a prover work on
//! one incumbent, so that each gains from the other's best. The placement is always valid and the
//! bound always true.

mod bounds;
mod construct;
mod embed;
mod flow;
mod incumbent;
mod lns;
mod model;
mod packing;
mod sat;
mod spans;

use std::thread;
use std::time::Duration;

use super::{Context, Failure, route};
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::layout::StoppedBy;
use crate::graph::options::{Options, Solver};
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::Silence;
use bounds::Bounds;
use incumbent::Incumbent;
pub use incumbent::Standing;
use lns::Search;
pub use model::{Model, Placement};
use sat::Prover;

const MOST_CELLS: i64 = 1_500_000;
/// The prover starts from what a search of this share of the budget finds.
const WARM_UP: f64 = 0.05;
const LONGEST_WARM_UP_PER_ITEM: Duration = Duration::from_micros(500);
/// With `solver: sat`, a graph this small is not searched first.
const MOST_ITEMS_FOR_SAT_ALONE: usize = 10;
/// Under `effort`, the prover's share.
const PROOF: f64 = 0.4;

pub struct Placed {
    pub standing: Standing,
    pub stopped_by: StoppedBy,
    pub warnings: Vec<String>,
}

/// Leaves enough of the budget to route the placement.
pub fn place(
    model: &Model,
    options: &Options,
    context: &Context,
    budget: &Budget,
    report: &(dyn Fn(&Standing) + Sync),
) -> Result<Placed, Failure> {
    let (incumbent, bounds) = (Incumbent::new(model, report), Bounds::new(model));
    incumbent.raise_bound(bounds.lower_bound(model), Solver::Lns);
    let points = embed::embed(model, &mut fastrand::Rng::with_seed(options.seed));
    let start = construct::Builder::new(model).arrange(&points);
    let size = Cells::around(start.iter().copied()).unwrap_or_default().hi;
    if i64::from(size[X]) * i64::from(size[Y]) > MOST_CELLS {
        return Err(Failure::TooLarge("the placement needs more than the limit of 1,500,000 cells"));
    }
    incumbent.offer(&start, Solver::Lns);
    // With `effort`, the result must not depend on what is cached.
    if let Some(earlier) = context.earlier.filter(|_| options.effort.is_none()) {
        incumbent.offer(&earlier.cells, earlier.solve.solver);
        incumbent.raise_bound(earlier.solve.lower_bound, earlier.solve.solver);
    }

    let routing = route::time_needed(&model.graph, &model.with_groups(&start)).min(budget.remaining() / 2);
    let searching = budget.leaving(routing);
    let crew = Crew {
        search: Search { incumbent: &incumbent, bounds: &bounds, start: &start },
        prover: Prover {
            incumbent: &incumbent,
            bounds: &bounds,
            host: context.host,
            stubborn: options.solver == Solver::Sat,
        },
        host: context.host,
        seed: options.seed,
    };
    let warning = crew.work(options.solver, &searching.or_until(&incumbent.settled));

    let standing = incumbent.standing();
    if standing.best.is_none() && !budget.is_stopped() {
        let detail = if standing.is_settled() {
            "no placement keeps the groups, the pins and the flow all at once"
        } else {
            "no placement that keeps the groups, the pins and the flow was found within the limit; there may be none"
        };
        return Err(Failure::Impossible { edges: Vec::new(), detail });
    }
    let stopped_by = if options.effort.is_some() && !searching.is_over() { StoppedBy::Effort } else { StoppedBy::Time };
    Ok(Placed { standing, stopped_by, warnings: Vec::from_iter(warning) })
}

/// Shares a budget between the search and the prover.
struct Crew<'a> {
    search: Search<'a>,
    prover: Prover<'a>,
    host: &'a Host,
    seed: u64,
}

impl Crew<'_> {
    /// Returns a warning if the solver that was asked for could not do its part.
    fn work(&self, solver: Solver, budget: &Budget) -> Option<String> {
        let items = self.search.incumbent.model.graph.item_count();
        if budget.is_over() {
            return None;
        }
        if solver == Solver::Lns || items > sat::MOST_ITEMS {
            self.search_on_all_cores(budget);
            let too_large =
                format!("SAT is for up to {} nodes and groups, so this graph was searched instead", sat::MOST_ITEMS);
            return (solver == Solver::Sat).then_some(too_large);
        }
        if solver == Solver::Auto || items > MOST_ITEMS_FOR_SAT_ALONE {
            let warm_up = budget.share(WARM_UP);
            let on_the_clock = warm_up.at_most(LONGEST_WARM_UP_PER_ITEM * items as u32);
            self.search.run(self.seed, if budget.effort().is_some() { &warm_up } else { &on_the_clock });
        }
        let proof = if budget.effort().is_some() {
            let proof = self.prover.run(&budget.share(PROOF));
            self.search.run(self.seed ^ 1, &budget.share(1.0 - WARM_UP - PROOF));
            proof
        } else {
            self.prove_on_the_clock(solver, budget)
        };
        (proof == Err(Silence::Crashed))
            .then(|| "the SAT solver crashed, so the placement could not be proven".to_owned())
    }

    fn prove_on_the_clock(&self, solver: Solver, budget: &Budget) -> Result<(), Silence> {
        if solver == Solver::Sat {
            let proof = self.prover.run(budget);
            self.search_on_all_cores(budget);
            return proof;
        }
        thread::scope(|scope| {
            let prover = scope.spawn(|| {
                let core = self.host.take_core();
                let proof = self.prover.run(budget);
                drop(core);
                self.help(1, budget);
                proof
            });
            self.search.run(self.seed ^ 1, budget);
            prover.join().unwrap_or(Err(Silence::Crashed))
        })
    }

    /// Idle cores would make the result depend on the machine, so a search under `effort` takes none.
    fn search_on_all_cores(&self, budget: &Budget) {
        const MOST_HELPERS: usize = 3;
        let helpers = if budget.effort().is_some() { 0 } else { (self.host.cores() - 1).min(MOST_HELPERS) };
        thread::scope(|scope| {
            (1..=helpers).for_each(|helper| drop(scope.spawn(move || self.help(helper as u64, budget))));
            self.search.run(self.seed, budget);
        });
    }

    fn help(&self, helper: u64, budget: &Budget) {
        if let Some(core) = self.host.borrow_idle_core().filter(|_| crate::knob("HELP", 1.0) > 0.0) {
            self.search.run(self.seed ^ (helper << 32), &budget.leaving(Duration::ZERO).or_until(&core.recall));
        }
    }
}
