//! A placement on its way to a drawing: route → label → curves → measure.

use std::sync::Arc;
use std::time::Duration;

use super::draw;
use super::subject::Subject;
use crate::engine::route::curves;
use crate::engine::stages::{Candidate, Failure, Picture, Placed, PlacedBoxes};
use crate::engine::{measure, place};
use crate::graph::drawing::{Drawing, Route};
use crate::graph::geometry::{Cells, Point};
use crate::graph::layout::{Grid, Solve, SolveStatus, StoppedBy};
use crate::graph::options::{Algorithm, Routing};
use crate::solver::budget::{Budget, Stop};

/// For drawing a draft while the search goes on.
const TIME_FOR_A_SKETCH: Duration = Duration::from_millis(500);

const ESTIMATE_WARNING: &str = "there are too many crossings to count, so their number is an estimate";
const OVERCROWDED_WARNING: &str = "some edges run on top of each other at a node that is too small for them all";
const OBSTRUCTED_WARNING: &str =
    "some edges run through boxes or on top of each other, for lack of room or time to go round";
const ALIGNMENT_WARNING: &str = "on the grid, groups and nodes of several cells are aligned only to the nearest cell";

/// A placement that is not yet routed. It is cheap to make and to keep.
#[derive(Clone)]
pub struct Draft {
    subject: Arc<Subject>,
    candidate: Arc<Candidate>,
}

impl Draft {
    pub(super) fn new(subject: &Arc<Subject>, candidate: Candidate) -> Self {
        Self { subject: subject.clone(), candidate: Arc::new(candidate) }
    }

    pub fn objective(&self) -> f64 {
        self.candidate.solve.objective
    }

    pub fn lower_bound(&self) -> f64 {
        self.candidate.solve.lower_bound
    }

    /// Routes the placement for a client that does not wait for the search to end.
    pub fn draw(&self, elapsed: Duration) -> Result<Drawing, Failure> {
        let budget = Budget::new(TIME_FOR_A_SKETCH, None, Stop::default());
        let mut drawing = self.draw_within(StoppedBy::Client, &budget)?;
        drawing.solve.elapsed_ms = elapsed.as_millis() as u64;
        Ok(drawing)
    }

    /// `stopped_by` holds unless the placement is proven.
    pub(super) fn draw_within(&self, stopped_by: StoppedBy, budget: &Budget) -> Result<Drawing, Failure> {
        let subject = &*self.subject;
        let Candidate { placed, solve } = &*self.candidate;
        let mut picture = draw::draw(&subject.graph, placed, &subject.options, budget)?;
        let misses_constraints = !subject.graph.meets_constraints(&picture.routed.boxes);
        let misses_alignment = misses_constraints && matches!(placed, Placed::Cells(_));
        let leaves_layers = misses_constraints && subject.options.algorithm == Algorithm::Layered;
        if leaves_layers {
            picture = self.at_free_positions(&picture, budget)?;
        }
        // Fixed nodes hold the picture in the caller's coordinates by themselves.
        let is_adrift = subject.options.keep_origin && !subject.graph.nodes.iter().any(|node| node.is_fixed);
        let mut picture = if is_adrift { picture.at_given_positions(&subject.graph) } else { picture };
        let curves = (subject.options.routing == Routing::Curved).then(|| {
            let bending = budget.leaving(measure::time_for_slanted(subject.graph.edges.len()));
            curves::bend(&subject.graph, &mut picture.routed, &picture.labels, &bending)
        });
        let solve = if leaves_layers { solve.unproven() } else { *solve };
        let stopped_by = if solve.status == SolveStatus::Optimal { StoppedBy::Proof } else { stopped_by };
        let mut drawing = self.measured(picture, curves, Solve { stopped_by, ..solve });
        drawing.warnings.extend(misses_alignment.then(|| ALIGNMENT_WARNING.to_owned()));
        Ok(drawing)
    }

    /// For constraints that these layers cannot meet in any order: a new placement, near the one in layers.
    fn at_free_positions(&self, in_layers: &Picture, budget: &Budget) -> Result<Picture, Failure> {
        let Subject { graph, options, .. } = &*self.subject;
        let boxes = place::meet_constraints(graph, &in_layers.routed.boxes, budget)?;
        draw::draw(
            graph,
            &Placed::Boxes(PlacedBoxes { keeps_origin: false, ..PlacedBoxes::in_place(boxes) }),
            options,
            budget,
        )
    }

    fn measured(&self, picture: Picture, curves: Option<Vec<Vec<Point>>>, solve: Solve) -> Drawing {
        let Subject { graph, compressed, options, .. } = &*self.subject;
        let placed = &self.candidate.placed;
        let Picture { routed, labels, origin, size, .. } = picture;
        let mut measured = measure::routes(&routed.routes);
        if curves.is_some() {
            measured.metrics.bends = 0;
        }
        let aesthetics = match placed {
            Placed::Boxes(placed) => placed.stress.as_ref().map(|scores| measure::aesthetics(graph, &routed, scores)),
            _ => None,
        };
        let (grid, cells) = match placed {
            Placed::Cells(placed) => {
                let [cols, rows] = placed.size();
                (Some(Grid { cols, rows, aspect: placed.aspect }), placed.cells[..graph.nodes.len()].to_vec())
            }
            _ if options.is_chosen => {
                let cells = measure::cells_in_layers(graph, routed.node_boxes(), options.flow.layer_direction().axis());
                let [cols, rows] = Cells::around(cells.iter().copied()).unwrap_or_default().hi;
                (Some(Grid { cols, rows, aspect: 1.0 }), cells)
            }
            _ => (None, Vec::new()),
        };
        let has_tight_ports = options.routing == Routing::Orthogonal && routed.has_tight_ports(graph);
        let flaws = [
            measured.is_estimate.then_some(ESTIMATE_WARNING),
            (routed.is_overcrowded || has_tight_ports).then_some(OVERCROWDED_WARNING),
            routed.is_obstructed.then_some(OBSTRUCTED_WARNING),
        ];
        let curves = curves.into_iter().flatten().chain(std::iter::repeat(Vec::new()));
        let junctions = (options.routing == Routing::Orthogonal).then(|| measure::junctions(graph, &routed.routes));
        let junctions = junctions.into_iter().flatten().chain(std::iter::repeat(Vec::new()));
        let ports = routed.ports.iter().zip(&routed.boxes);
        let ports =
            ports.map(|(sites, &area)| sites.iter().map(|site| (site.side, site.point(area, 0.0))).collect()).collect();
        let edges = routed.routes.into_iter().zip(curves).zip(junctions).zip(labels.edges).zip(placed.marks(graph));
        let routes = edges.map(|((((points, curve), junctions), label), marks)| Route {
            junctions,
            points,
            curve,
            label,
            backward: marks.is_backward,
            non_planar: marks.is_non_planar,
        });
        Drawing {
            size,
            origin,
            chosen: options.is_chosen.then_some(options.algorithm),
            grid,
            cells,
            sizes: routed.sizes,
            boxes: routed.boxes,
            titles: labels.titles,
            ports,
            attached_labels: labels.attached.into_iter().collect(),
            routes: routes.collect(),
            solve,
            metrics: measured.metrics,
            aesthetics,
            warnings: flaws.into_iter().flatten().map(String::from).collect(),
            compressed: compressed.clone(),
        }
    }
}
