//! Layered drawings: Gange, Stuckey and Marriott, *Optimal k-Level Planarization and Crossing
//! Minimization* (2010), within the pipeline of Sugiyama, Tagawa and Toda.
//!
//! layers → fabric → order → picture. From the first moment there is a valid order, and the bound is
//! always true. A proof holds for the layers that were chosen.

mod columns;
mod exact;
mod fabric;
mod formula;
mod incumbent;
mod layers;
mod order;
mod picture;
mod polish;
mod rows;
mod scene;
mod search;
mod sift;
mod simplex;
mod steady;
mod sweep;
mod terminals;
mod tracks;

use std::sync::Arc;
use std::time::Duration;

use super::{CRASH_WARNING, Context, Draft, Failure, Finished};
use crate::graph::Graph;
use crate::graph::layout::{Solve, StoppedBy};
use crate::graph::options::{Options, Solver};
use crate::solver::budget::{Budget, Stop};
use crate::solver::child::Silence;
use crate::solver::program::Method;
use exact::Exact;
use fabric::Fabric;
use incumbent::{Incumbent, Judge, Solution, Standing};
use order::Order;
use search::Search;

const LAYERING: f64 = 0.2;
/// The search that shows whether edges can keep out of groups that lie side by side.
const TRIAL: f64 = 0.1;
const TRIAL_ROUNDS: usize = 6;
/// The search that an exact solver starts from.
const WARM_UP: f64 = 0.05;
const WARM_UP_ROUNDS: usize = 5;
/// When an exact solver is asked for by name, a graph this small is not searched first.
const MOST_VERTICES_WITHOUT_WARM_UP: usize = 30;
/// The prover's share under `effort`; and on the clock, when it was asked for by name.
const PROOF: f64 = 0.4;
const NAMED_PROOF: f64 = 0.9;
/// The share for exact windows; and when their solver was asked for by name.
const REFINING: f64 = 0.04;
const NAMED_REFINING: f64 = 0.4;
const POLISH: f64 = 0.05;
const MOST_DRAWING: f64 = 0.5;

pub fn lay_out(
    graph: Arc<Graph>,
    options: &Options,
    context: &Context,
    budget: &Budget,
    report: &(dyn Fn(Draft) + Sync),
) -> Result<Finished, Failure> {
    if graph.nesting.has_overlapping_groups() {
        let detail = "groups that overlap cannot be drawn in layers; use \"algorithm\": \"grid\"";
        return Err(Failure::Impossible { edges: Vec::new(), detail });
    }
    let (fabric, first) = weave(layers::with_constraints(graph, options.flow), options, budget)?;
    let draft = |standing: &Standing, solution: Arc<Solution>| {
        let solve = Solve::new(options, standing.solver, solution.objective, standing.lower_bound);
        let (fabric, options) = (fabric.clone(), *options);
        Draft::new(solve, move |budget| Ok(picture::draw(&fabric, &solution, &options, budget)))
    };
    if let Some(solution) =
        steady::order(&Judge::new(&fabric, options.minimize), options, &budget.share(1.0 - MOST_DRAWING))
    {
        let standing = Standing { best: solution.into(), lower_bound: 0.0, solver: Solver::Lns };
        return Ok(Finished {
            draft: draft(&standing, standing.best.clone()),
            stopped_by: StoppedBy::Effort,
            warnings: Vec::new(),
        });
    }
    let announce = |standing: &Standing| report(draft(standing, standing.best.clone()));
    let incumbent = Incumbent::new(Judge::new(&fabric, options.minimize), first, &announce);

    let drawing = time_to_draw(&fabric).min(budget.remaining().mul_f64(MOST_DRAWING));
    let ordering = budget.rest(1.0).leaving(drawing);
    let outcome = order(&incumbent, options, context, &ordering.share(1.0 - POLISH).or_until(&incumbent.settled));
    let (standing, polishing) = (incumbent.standing(), ordering.rest(POLISH));
    let best = polish::polish(&incumbent.judge, standing.best.clone(), options, &polishing);
    let trespass = "the layers that were asked for make some edges cross groups that they do not belong to";
    let warnings = [(outcome == Err(Silence::Crashed), CRASH_WARNING), (best.trespasses > 0, trespass)];
    Ok(Finished {
        draft: draft(&standing, best),
        stopped_by: if options.effort.is_some() && !polishing.is_over() { StoppedBy::Effort } else { StoppedBy::Time },
        warnings: warnings.into_iter().filter(|&(applies, _)| applies).map(|(_, warning)| warning.to_owned()).collect(),
    })
}

/// Interleaved layers follow the flow best, and are kept if a short search gets every edge past the groups.
fn weave(graph: Arc<Graph>, options: &Options, budget: &Budget) -> Result<(Arc<Fabric>, Arc<Solution>), Failure> {
    let tidy = |fabric: &Fabric| {
        let solution = Judge::new(fabric, options.minimize).price(Order::new(fabric.tidy_rows.clone()), |_| 0);
        Arc::new(solution.expect("no walls cross in the tidy order"))
    };
    let fabric = Fabric::new(graph.clone(), layers::interleaved(&graph, &budget.share(LAYERING))?)?;
    let mut best = tidy(&fabric);
    if best.trespasses > 0 {
        let passable = Stop::default();
        let notice = |standing: &Standing| {
            if standing.best.trespasses == 0 {
                passable.raise();
            }
        };
        let trial = Incumbent::new(Judge::new(&fabric, options.minimize), best, &notice);
        Search::new(&trial, options.seed, &budget.share(TRIAL).or_until(&passable)).run(TRIAL_ROUNDS);
        best = trial.best();
    }
    if best.trespasses > 0
        && let Some(layering) = layers::stacked(&graph, &budget.share(LAYERING))?
    {
        let fabric = Fabric::new(graph, layering)?;
        let first = tidy(&fabric);
        return Ok((fabric.into(), first));
    }
    Ok((fabric.into(), best))
}

fn time_to_draw(fabric: &Fabric) -> Duration {
    let parts = (fabric.graph.item_count() + fabric.graph.edges.len()) as u64;
    Duration::from_micros(500 + 20 * parts + parts * parts / 40 + 4 * fabric.vertices.len() as u64)
}

/// Shares the budget between the search and the exact solvers, as the `solver` option asks.
fn order(incumbent: &Incumbent, options: &Options, context: &Context, budget: &Budget) -> Result<(), Silence> {
    let (host, is_named) = (context.host, !matches!(options.solver, Solver::Auto | Solver::Lns));
    let exact = Exact {
        incumbent,
        host,
        method: Method::of(options.solver),
        solver: if is_named { options.solver } else { Solver::Sat },
    };
    let search =
        |salt: u64, rounds: usize, budget: &Budget| Search::new(incumbent, options.seed ^ salt, budget).run(rounds);
    let prove = |budget: &Budget| if options.solver == Solver::Lns { Ok(false) } else { exact.prove(budget) };
    let refining = if is_named { NAMED_REFINING } else { REFINING };
    let improve = |share: f64| {
        search(2, usize::MAX, &budget.rest(share).share(1.0 - refining));
        let rest = budget.rest(share * refining);
        if rest.is_over() { Ok(()) } else { Exact { solver: Solver::Lns, ..exact }.refine(options.seed, &rest) }
    };
    if !is_named || incumbent.judge.fabric.vertices.len() > MOST_VERTICES_WITHOUT_WARM_UP {
        search(1, WARM_UP_ROUNDS, &budget.share(WARM_UP));
    }
    if is_named || budget.effort().is_some() {
        let proof = prove(&budget.share(if budget.effort().is_some() { PROOF } else { NAMED_PROOF }));
        return Silence::worst([
            proof.map(drop),
            improve(1.0 - WARM_UP - if proof == Ok(false) { 0.0 } else { PROOF }),
        ]);
    }
    std::thread::scope(|scope| {
        let prover = scope.spawn(|| {
            let core = host.take_core();
            let proof = prove(budget);
            drop(core);
            if let Some(core) = host.borrow_idle_core() {
                search(3, usize::MAX, &budget.rest(1.0).share(1.0 - refining).or_until(&core.recall));
            }
            proof.map(drop)
        });
        Silence::worst([improve(1.0), prover.join().unwrap_or(Err(Silence::Crashed))])
    })
}
