//! Places a graph in layers part by part, where it has parts: first the contents of groups, then the graph around
//! them; and each component by itself. Costs and bounds add up.

use std::sync::Arc;

use super::{layered_routes, placing};
use crate::engine::place::PlacerOutcome;
use crate::engine::place::parts::{self, GroupContent};
use crate::engine::stages::{Candidate, DrawnContent, Failure, Placed, PlacedNested, PlacedPart, Subgraph};
use crate::graph::Graph;
use crate::graph::geometry::AXES;
use crate::graph::layout::{Solve, SolveStatus, StoppedBy};
use crate::graph::options::Options;
use crate::solver::Host;
use crate::solver::budget::Budget;

type Report<'a> = &'a (dyn Fn(Candidate) + Sync);

pub fn place(
    graph: &Arc<Graph>,
    options: &Options,
    host: &Host,
    report: Report,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    if !graph.nesting.has_overlapping_groups() {
        let placer = || PartPlacer::new(graph, host, budget);
        let contents = parts::contents(graph, options);
        if !contents.is_empty() {
            return placer().place_nested(contents, options, report);
        }
        let components = parts::components(graph, options);
        if !components.is_empty() {
            return placer().place_components(components, options, report);
        }
    }
    placing::place(graph, options, host, None, report, budget)
}

/// Shares a budget among parts by their size. What one does not use goes to those after it.
struct PartPlacer<'a> {
    whole: &'a Graph,
    host: &'a Host,
    budget: &'a Budget,
    size_left: usize,
    /// Of the parts so far.
    solves: Vec<Solve>,
    had_time: bool,
    warnings: Vec<&'static str>,
}

impl<'a> PartPlacer<'a> {
    fn new(whole: &'a Graph, host: &'a Host, budget: &'a Budget) -> Self {
        Self { whole, host, budget, size_left: size(whole), solves: Vec::new(), had_time: true, warnings: Vec::new() }
    }

    fn place_nested(
        mut self,
        contents: Vec<GroupContent>,
        options: &Options,
        report: Report,
    ) -> Result<PlacerOutcome, Failure> {
        let groups: Vec<_> = contents.iter().map(|content| content.group).collect();
        let has_crossing_edges = contents.iter().any(|content| content.crossing_edges > 0);
        let contents: Arc<[DrawnContent]> = contents.into_iter().map(|own| self.draw(own)).collect::<Result<_, _>>()?;
        let outer = parts::outer_graph(self.whole, &groups, &contents, options.flow.layer_direction().axis().other());
        self.place_last(outer, *options, report, |outer, solve| Candidate {
            placed: Placed::Nested(Box::new(PlacedNested { contents: contents.clone(), outer })),
            // No order counts what an edge crosses on its way through a content.
            solve: if has_crossing_edges { solve.unproven() } else { solve },
        })
    }

    fn draw(&mut self, content: GroupContent) -> Result<DrawnContent, Failure> {
        let part = self.place_part(content.subgraph, content.options)?;
        let mut routed = layered_routes::of_part(&part, self.budget);
        let margin = self.whole.spacing.content.for_edges(content.crossing_edges);
        let extent = routed.extent(&part.subgraph.graph);
        routed.move_by(extent.lo.map(|at| margin - at.floor()));
        // In even pixels, so that its middle is a whole one.
        let size = AXES.map(|axis| ((extent.hi[axis] - extent.lo[axis].floor()) / 2.0 + margin).ceil() * 2.0);
        Ok(DrawnContent { part, routed, size, margin })
    }

    /// The largest comes last, so that its progress can be shown. Only one that is most of the graph is wrapped.
    fn place_components(
        mut self,
        mut components: Vec<Subgraph>,
        options: &Options,
        report: Report,
    ) -> Result<PlacerOutcome, Failure> {
        let largest = (0..components.len()).max_by_key(|&at| size(&components[at].graph)).unwrap_or(0);
        let last = components.remove(largest);
        let unwrapped = Options { aspect_ratio: None, ..*options };
        let others = components.into_iter().map(|component| self.place_part(component, unwrapped));
        let others: Vec<PlacedPart> = others.collect::<Result<_, _>>()?;
        let last_options = if 2 * size(&last.graph) > size(self.whole) { *options } else { unwrapped };
        self.place_last(last, last_options, report, |part, solve| {
            let mut parts = others.clone();
            parts.insert(largest, part);
            Candidate { placed: Placed::Components(parts), solve }
        })
    }

    fn place_part(&mut self, subgraph: Subgraph, options: Options) -> Result<PlacedPart, Failure> {
        let own_size = size(&subgraph.graph);
        let rest = if self.budget.effort().is_some() { size(self.whole) } else { self.size_left };
        self.size_left -= own_size;
        let budget = self.budget.share(own_size as f64 / rest as f64);
        let outcome = place(&subgraph.graph, &options, self.host, &|_| {}, &budget)?;
        let Candidate { placed, solve } = self.note(outcome);
        self.solves.push(solve);
        Ok(PlacedPart { subgraph: Arc::new(subgraph), options, placed: Arc::new(placed) })
    }

    /// `with_others` makes a candidate for the whole graph, from this part and the sum of all.
    fn place_last(
        mut self,
        subgraph: Subgraph,
        options: Options,
        report: Report,
        with_others: impl Fn(PlacedPart, Solve) -> Candidate + Sync,
    ) -> Result<PlacerOutcome, Failure> {
        let subgraph = Arc::new(subgraph);
        let solves = std::mem::take(&mut self.solves);
        let whole = |Candidate { placed, solve }: Candidate| {
            let part = PlacedPart { subgraph: subgraph.clone(), options, placed: Arc::new(placed) };
            with_others(part, solves.iter().fold(solve, |sum, &other| sum.plus(other)))
        };
        let budget = self.budget.rest(self.size_left as f64 / size(self.whole) as f64);
        let outcome = place(&subgraph.graph, &options, self.host, &|candidate| report(whole(candidate)), &budget)?;
        let best = whole(self.note(outcome));
        self.warnings.sort_unstable();
        self.warnings.dedup();
        Ok(PlacerOutcome { warnings: self.warnings, ..PlacerOutcome::new(best, self.had_time) })
    }

    fn note(&mut self, outcome: PlacerOutcome) -> Candidate {
        self.had_time &= outcome.stopped_by != StoppedBy::Time || outcome.best.solve.status == SolveStatus::Optimal;
        self.warnings.extend(outcome.warnings);
        outcome.best
    }
}

fn size(graph: &Graph) -> usize {
    graph.item_count() + graph.edges.len()
}
