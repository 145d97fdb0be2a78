//! Chooses layers in which every edge gets past the groups that it does not belong to.
//!
//! Interleaved layers follow the flow best, and are kept if a short search finds such an order. The edges that it
//! cannot get past take another passage, and only if that fails too are all groups stacked.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use super::order::OrderProblem;
use super::passage::GroupPassage;
use super::port_sides::{self, FlankChoices};
use super::proper_graph::{self, PathSettings};
use super::ranks::{self, LayerConstraints};
use crate::engine::place::context::PlacerContext;
use crate::engine::stages::Failure;
use crate::engine::stages::proper_graph::{Layering, ProperGraph};
use crate::graph::Graph;
use crate::graph::geometry::End;
use crate::graph::options::{Minimize, Options, Routing};
use crate::solver::budget::Budget;

const RANKING_SHARE: f64 = 0.2;
/// For each short search of a small graph, and for the one or two of a large graph.
const TRIAL_SHARE: f64 = 0.025;
const LARGE_TRIAL_SHARE: f64 = 0.1;
const MOST_CHANGES_OF_PASSAGES: usize = 5;
const MOST_ROUNDS_OF_PARTING: usize = 6;
/// Items and edges of a small graph.
const MOST_PARTS_FOR_TRIALS: usize = 400;
/// In crossings: by how much groups that follow each other must read better than groups side by side.
const LEAST_GAIN_FOR_STACKING: f64 = 1.0;

const MOST_OTHER_LAYERINGS: usize = 16;
const OTHER_LAYERINGS_SHARE: f64 = 0.25;
/// Of those, the most promising get a longer search.
const SHORTLISTED_LAYERINGS: usize = 3;
/// What the length of an edge costs in one of those, in times the usual.
const STIFFNESSES: [f64; 3] = [0.25, 1.0, 4.0];

/// In pixels. Edges that lean less take the right, at both ends alike.
const LEAST_LEAN: f64 = 60.0;

struct LayeringTrials<'a> {
    graph: &'a Arc<Graph>,
    options: &'a Options,
    budget: &'a Budget,
    constraints: LayerConstraints,
    is_small: bool,
    flanks: Option<FlankChoices>,
}

struct LayeringCandidate {
    problem: OrderProblem,
    /// As drawn, in the best order so far.
    crossings: u64,
}

pub fn choose(
    graph: &Arc<Graph>,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<OrderProblem, Failure> {
    Failure::unless_in_time(least_time(graph, 0), budget)?;
    let constraints = LayerConstraints::new(graph, options.flow);
    let is_small = graph.item_count() + graph.edges.len() <= MOST_PARTS_FOR_TRIALS;
    let mut trials =
        LayeringTrials { graph, options, budget, constraints: constraints.clone(), is_small, flanks: None };
    trials.part_nodes_in_line()?;
    trials.flanks = Some(trials.choose_flanks(context)?);
    let interleaved = trials.with_fewest_changes()?;
    if interleaved.has_group_crossings() {
        return Ok(LayeringTrials { constraints, ..trials }.all_stacked()?.unwrap_or(interleaved));
    }
    if is_small && graph.has_written_order() && graph.groups.len() > 1 && options.stability == 0.0 {
        return trials.more_readable(interleaved, context);
    }
    if is_small && graph.is_wiring() && options.stability == 0.0 {
        return trials.best_of_others(interleaved, context);
    }
    Ok(interleaved)
}

/// To order and to route a proper graph of so many vertices, without any search.
fn least_time(graph: &Graph, vertices: usize) -> Duration {
    const PER_PART: Duration = Duration::from_micros(45);
    const PER_VERTEX: Duration = Duration::from_micros(5);
    PER_PART * (graph.item_count() + graph.edges.len()) as u32 + PER_VERTEX * vertices as u32
}

impl LayeringTrials<'_> {
    fn part_nodes_in_line(&mut self) -> Result<(), Failure> {
        for _ in (0..MOST_ROUNDS_OF_PARTING).take_while(|_| !self.graph.constraints.is_empty()) {
            let layering = self.ranked(&GroupPassage::usual(self.graph))?;
            if !self.constraints.part_nodes_in_line(self.graph, self.options.flow, &layering.drawn) {
                break;
            }
        }
        Ok(())
    }

    /// Orders the rows briefly as if those ports lay at the top or the bottom. Each then takes the flank that its edges lean to.
    fn choose_flanks(&self, context: &PlacerContext) -> Result<FlankChoices, Failure> {
        let mut leans: BTreeMap<_, _> =
            port_sides::with_a_choice_of_flanks(self.graph, self.options.flow).map(|port| (port, 0.0)).collect();
        if leans.is_empty() {
            return Ok(FlankChoices::new());
        }
        let mut problem = self.interleaved(&GroupPassage::usual(self.graph))?;
        let (proper, xs) = problem.rough_coordinates(self.options.seed, context, &self.trial_budget());
        for path in &proper.paths {
            let [first, second, ..] = path.vertices[..] else { continue };
            let [.., before_last, last] = path.vertices[..] else { continue };
            for (end, lean) in path.ends.into_iter().zip([xs[second] - xs[first], xs[before_last] - xs[last]]) {
                end.port_id().and_then(|port| leans.get_mut(&port)).into_iter().for_each(|sum| *sum += lean);
            }
        }
        Ok(leans.into_iter().map(|(port, lean)| (port, End::hi_if(lean > -LEAST_LEAN))).collect())
    }

    fn build(&self, layering: Layering, passages: &[GroupPassage]) -> Result<ProperGraph, Failure> {
        let Options { flow, routing, minimize, .. } = *self.options;
        // A planar subgraph and straight routes need each edge by itself.
        let shares_trunks = routing == Routing::Orthogonal && matches!(minimize, Minimize::Crossings);
        let settings = PathSettings { flow, shares_trunks, flanks: self.flanks.as_ref() };
        let proper = proper_graph::build(self.graph, layering, passages, settings)?;
        Failure::unless_in_time(least_time(self.graph, proper.vertices.len()), self.budget).map(|()| proper)
    }

    /// The usual layering, if no change gets every edge past the groups.
    fn with_fewest_changes(&self) -> Result<OrderProblem, Failure> {
        let mut passages = GroupPassage::usual(self.graph);
        let usual = self.interleaved(&passages)?;
        if !usual.has_group_crossings() || !self.is_small {
            return Ok(usual);
        }
        let mut blocked = usual.blocked_edges();
        for _ in 0..MOST_CHANGES_OF_PASSAGES {
            if !change_passages(&mut passages, &blocked) {
                break;
            }
            let changed = self.interleaved(&passages)?;
            if !changed.has_group_crossings() {
                return Ok(changed);
            }
            blocked = changed.blocked_edges();
        }
        Ok(usual)
    }

    /// Groups that share a layer or two must lie side by side, which can make a drawing much wider than if each edge
    /// between them put one after the other.
    fn more_readable(&self, mut interleaved: OrderProblem, context: &PlacerContext) -> Result<OrderProblem, Failure> {
        let passages = vec![GroupPassage::Stacked; self.graph.edges.len()];
        let layering = self.ranked(&passages)?;
        if interleaved.has_layers_of(&layering) {
            return Ok(interleaved);
        }
        let mut stacked = self.tried(self.build(layering, &passages)?);
        if stacked.has_group_crossings() {
            return Ok(interleaved);
        }
        let cost = |problem: &mut OrderProblem| problem.reading_cost(self.options.seed, context, &self.trial_budget());
        let is_better = cost(&mut stacked)
            .zip(cost(&mut interleaved))
            .is_some_and(|(own, other)| own + LEAST_GAIN_FOR_STACKING < other);
        Ok(if is_better { stacked } else { interleaved })
    }

    /// Ports leave the order little freedom, so the layers decide many of the crossings.
    fn best_of_others(mut self, mut usual: OrderProblem, context: &PlacerContext) -> Result<OrderProblem, Failure> {
        let seed = self.options.seed;
        let Some(crossings) = usual.rough_crossings(seed, context, &self.trial_budget()) else { return Ok(usual) };
        let mut shortlist = vec![LayeringCandidate { problem: usual, crossings }];
        self.add_other_layerings(&mut shortlist, context)?;
        shortlist.sort_by_key(|candidate| candidate.crossings);
        shortlist.truncate(SHORTLISTED_LAYERINGS);

        if shortlist.len() > 1 && shortlist[0].crossings > 0 {
            for LayeringCandidate { problem, crossings } in &mut shortlist {
                *crossings = problem.drawn_crossings(seed, context, &self.trial_budget()).unwrap_or(*crossings);
            }
        }
        Ok(shortlist.into_iter().min_by_key(|candidate| candidate.crossings).expect("it is never empty").problem)
    }

    /// In each, other edges are the short ones.
    fn add_other_layerings(
        &mut self,
        candidates: &mut Vec<LayeringCandidate>,
        context: &PlacerContext,
    ) -> Result<(), Failure> {
        let seed = self.options.seed;
        let mut random = fastrand::Rng::with_seed(seed);
        let trying = self.budget.share(OTHER_LAYERINGS_SHARE);
        let passages = GroupPassage::usual(self.graph);
        for _ in 0..MOST_OTHER_LAYERINGS {
            if candidates.iter().any(|candidate| candidate.crossings == 0) || trying.is_over() {
                break;
            }
            self.constraints.stiffness =
                passages.iter().map(|_| STIFFNESSES[random.usize(..STIFFNESSES.len())]).collect();
            let layering = self.ranked(&passages)?;
            if candidates.iter().any(|candidate| candidate.problem.has_layers_of(&layering)) {
                continue;
            }
            let mut problem = self.tried(self.build(layering, &passages)?);
            let crossings = problem.rough_crossings(seed, context, &self.trial_budget());
            if let Some(crossings) = crossings.filter(|_| !problem.has_group_crossings()) {
                candidates.push(LayeringCandidate { problem, crossings });
            }
        }
        Ok(())
    }

    /// Some order then always keeps edges out of groups, but perhaps not one that keeps the order of edges.
    fn all_stacked(&self) -> Result<Option<OrderProblem>, Failure> {
        let Some(layering) = ranks::stacked(self.graph, &self.constraints, &self.budget.share(RANKING_SHARE))? else {
            return Ok(None);
        };
        let build = || self.build(layering.clone(), &GroupPassage::usual(self.graph));
        let stacked = self.tried(build()?);
        Ok(Some(if stacked.has_group_crossings() {
            OrderProblem::in_any_order(build()?, self.options)
        } else {
            stacked
        }))
    }

    fn interleaved(&self, passages: &[GroupPassage]) -> Result<OrderProblem, Failure> {
        Ok(self.tried(self.build(self.ranked(passages)?, passages)?))
    }

    fn ranked(&self, passages: &[GroupPassage]) -> Result<Layering, Failure> {
        ranks::interleaved(self.graph, &self.constraints, passages, &self.budget.share(RANKING_SHARE))
    }

    fn tried(&self, proper: ProperGraph) -> OrderProblem {
        let mut problem = OrderProblem::new(proper, self.options);
        problem.avoid_group_crossings(self.options.seed, &self.trial_budget());
        problem
    }

    fn trial_budget(&self) -> Budget {
        self.budget.share(if self.is_small { TRIAL_SHARE } else { LARGE_TRIAL_SHARE })
    }
}

/// Returns whether any of the `blocked` edges had another.
fn change_passages(passages: &mut [GroupPassage], blocked: &BTreeSet<usize>) -> bool {
    let mut has_changed = false;
    for &edge in blocked {
        if let Some(next) = passages[edge].next() {
            passages[edge] = next;
            has_changed = true;
        }
    }
    has_changed
}
