//! A checked request: the canonical graph for the engine, and the caller's own words for the answer.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::canonical::canonical;
use super::drawing::Drawing;
use super::export::Exporter;
use super::fault::{Cause, Fault, Faults, Refusal};
use super::hash::digest;
use super::layout::Layout;
use super::limits::Limits;
use super::options::{Options, RequestOptions};
use super::places::{Places, pointer_to};
use super::request::{Request, RequestGraph};
use super::spacing::Spacing;
use super::{Graph, auto, pins, unmet, validate};

pub struct Task {
    pub graph: Arc<Graph>,
    pub options: Options,
    /// Whatever the reader wants to have back when the layout is written.
    pub original: Option<String>,
    request: Request,
    places: Places,
    warnings: Vec<String>,
}

impl Task {
    /// `warnings` are the reader's, and are passed on in the layout.
    pub fn new(mut request: Request, mut warnings: Vec<String>, limits: &Limits) -> Result<Self, Refusal> {
        let mut faults = Faults::default();
        auto::take_flow_from_ports(&mut request);
        let unset = RequestOptions::default();
        let sent = request.options.as_ref().unwrap_or(&unset);
        let options = sent.check(auto::algorithm(&request.graph, sent), &mut faults);
        warnings.extend(unmet::warnings(&request, &options));
        warnings.extend(validate::styles::check(&mut request.graph, &mut faults));
        let resolved = validate::resolve(&mut request.graph, &options, limits, &mut faults)?;
        let (graph, places) = canonical(resolved, &request.graph)?;
        let spacing = Spacing::new(&options);
        let spacing = if graph.is_wiring() { spacing.for_wiring() } else { spacing };
        let spacing = if request.graph.has_long_markers() { spacing.for_long_markers() } else { spacing };
        let graph = Graph { spacing: spacing.for_file(&options.of_file), ..graph };
        pins::check(&graph, &request.graph, &places.items, &mut faults);
        check_nesting(&graph, &request.graph, &places, &mut faults);
        faults.settle()?;
        Ok(Self { graph: Arc::new(graph), options, original: None, request, places, warnings })
    }

    /// Equal for two tasks only if one drawing serves both. The time limit is left to the cache.
    pub fn hash(&self, engine_version: u32) -> String {
        let spacing = (self.options.of_file, self.request.graph.has_long_markers());
        digest(&(engine_version, &*self.graph, &self.options, spacing)).to_hex().to_string()
    }

    pub fn names_its_time_limit(&self) -> bool {
        self.request.options.as_ref().is_some_and(|options| options.time_limit_ms.is_some())
    }

    /// A refusal that points at the given canonical edges, or without any at the whole graph.
    pub fn blame(&self, cause: Cause, edges: &[usize], detail: &str) -> Refusal {
        pointing_at(cause, "edges", edges.iter().map(|&edge| self.places.edges[edge]).collect(), detail)
    }

    pub fn blame_constraints(&self, constraints: &[usize]) -> Refusal {
        let places: BTreeSet<usize> =
            constraints.iter().map(|&constraint| self.places.constraints[constraint]).collect();
        let names: Vec<String> = places.iter().take(10).map(usize::to_string).collect();
        let detail = match &names[..] {
            [only] => format!("constraint {only} contradicts itself, the groups or the fixed nodes"),
            _ => format!("constraints {} cannot all hold", names.join(", ")),
        };
        pointing_at(Cause::Impossible, "constraints", places, &detail)
    }

    /// The drawing in this caller's own words.
    pub fn export(&self, drawing: &Drawing) -> Layout {
        let exporter = Exporter::new(&self.request.graph, &self.places, drawing);
        Layout {
            width: drawing.size[0],
            height: drawing.size[1],
            origin: (drawing.origin != [0.0; 2]).then(|| drawing.origin.into()),
            directed: self.graph.directed,
            title: self.request.graph.title.clone(),
            grid: drawing.grid,
            nodes: exporter.nodes(),
            groups: exporter.groups(),
            edges: exporter.edges(),
            options: Some(self.options.in_effect(drawing.chosen.unwrap_or(self.options.algorithm))),
            solve: drawing.solve,
            compression: drawing.compressed.as_ref().map(|compressed| compressed.report),
            metrics: drawing.metrics,
            aesthetics: drawing.aesthetics,
            warnings: self.warnings.iter().chain(&drawing.warnings).cloned().collect(),
        }
    }
}

/// Swimlanes and the flows of groups are defined by each item's one parent.
fn check_nesting(graph: &Graph, request: &RequestGraph, places: &Places, faults: &mut Faults) {
    for (item, group) in graph.numbered_groups().filter(|_| graph.nesting.has_overlapping_groups()) {
        let settings = group.settings;
        if let Some(key) = settings.flow.map(|_| "flow").or(settings.lane_rank.map(|_| "lane")) {
            let pointer = format!("{}/{key}", pointer_to(request, places.items[item]));
            faults.add(pointer, "cannot be used in a graph whose groups overlap");
        }
    }
}

fn pointing_at(cause: Cause, list: &str, places: BTreeSet<usize>, detail: &str) -> Refusal {
    if places.is_empty() {
        return Refusal::new(cause, "/graph", detail);
    }
    let faults =
        places.iter().take(super::limits::REMARKS).map(|place| Fault::new(format!("/graph/{list}/{place}"), detail));
    Refusal { cause, faults: faults.collect() }
}
