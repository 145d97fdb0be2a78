//! Constrained stress layout with a grid-like look: Kieffer, Dwyer, Marriott and Wybrow, *Incremental Grid-like
//! Layout Using Soft and Hard Constraints* (2013).
//!
//! It untangles by plain stress unless the nodes have positions, and then descends on P-stress. Every step is
//! projected by `arrange`, so every draft is valid. The result is a local optimum, and nothing is proven.

mod aca;
mod springs;

use fastrand::Rng;

use super::arrange::{Arranged, Arranger, node_centres};
use super::context::{PlacerContext, PlacerOutcome};
use super::flow;
use crate::engine::stages::{Candidate, Failure, Placed, PlacedBoxes, StressScores};
use crate::graph::geometry::{AXES, Area, Axis, Point, Side, distance};
use crate::graph::layout::Solve;
use crate::graph::options::{Align, Flow, Options, Solver};
use crate::graph::{Edge, Graph};
use crate::solver::budget::Budget;
use aca::Aligner;
use springs::{Snap, Springs};

/// A larger graph takes fewer steps, each of which costs more than in proportion.
const MOST_ITEMS_FOR_ALL_STEPS: f64 = 250.0;
const SETTLING_STEPS: usize = 40;
const SNAPPING_STEPS: usize = 16;
/// The paper aligns one edge at a time. Batches do as well, and each is followed by so many steps.
const BATCHES: usize = 16;
const STEPS_PER_BATCH: usize = 3;
const LAST_STEPS: usize = 12;
/// The tangent of the widest angle that ACA turns an edge by; and that snapping closes at its end.
const WIDEST_TURN: f64 = 1.6;
const SNAPPED: f64 = 0.08;

struct Descent<'a> {
    springs: Springs<'a>,
    arranger: Arranger<'a>,
    aligner: Aligner<'a>,
    /// For each item. A group's point only ties its members together.
    points: Vec<Point>,
    arranged: Arranged,
}

pub fn place(
    graph: &Graph,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    let (springs, mut arranger) = (Springs::new(graph, options), Arranger::new(graph));
    let mut points = springs.start(&mut Rng::with_seed(options.seed), options.flow, &budget.share(0.25));
    follow_flow(&mut arranger, &springs, &points, options.flow)?;
    let nodes = 0..graph.nodes.len();
    let arranged = arranger.arrange(&points[nodes.clone()], &points[nodes.clone()], &budget.share(0.5))?;
    points[nodes].copy_from_slice(&node_centres(graph, &arranged.boxes));
    let mut descent = Descent { aligner: Aligner::new(&springs), springs, arranger, points, arranged };
    (context.report)(descent.candidate(options));

    let snaps = Snap {
        to_nodes: matches!(options.align, Align::NodeSnap | Align::NodeGridSnap),
        to_grid: matches!(options.align, Align::GridSnap | Align::NodeGridSnap | Align::AcaGridSnap),
    };
    let phases = [budget.share(0.35), budget.share(0.7), budget.share(0.9)];
    let pace = (MOST_ITEMS_FOR_ALL_STEPS / graph.item_count() as f64).sqrt().clamp(0.5, 1.0);
    let [settling, snapping, batches, per_batch, last] =
        [SETTLING_STEPS, SNAPPING_STEPS, BATCHES, STEPS_PER_BATCH, LAST_STEPS]
            .map(|count| (count as f64 * pace).round() as usize);
    let mut is_whole = descent.run(settling, Snap::default(), &phases[0])?;
    (context.report)(descent.candidate(options));
    if matches!(options.align, Align::Aca | Align::AcaGridSnap) {
        for batch in 1..=batches {
            descent.aligner.align(
                &descent.points,
                graph.edges.len().div_ceil(batches * 3 / 4),
                WIDEST_TURN * (2.0 * batch as f64 / batches as f64).min(1.0),
            );
            // More alignments, with no steps between them, would be dear to meet and tear the drawing.
            if !descent.run(per_batch, Snap::default(), &phases[1])? {
                is_whole = false;
                break;
            }
        }
    }
    if snaps.to_nodes {
        is_whole &= descent.run(snapping, Snap { to_grid: false, ..snaps }, &phases[1])?;
        // Soft forces leave nodes nearly in line, which looks worse than not at all.
        descent.aligner.align(&descent.points, usize::MAX, SNAPPED);
    }
    is_whole &=
        descent.run(if snaps.to_grid { snapping } else { last }, Snap { to_nodes: false, ..snaps }, &phases[2])?;
    descent.arranger.pitch = snaps.to_grid.then_some(descent.springs.unit);
    for _ in 0..if snaps.to_grid { 3 } else { 1 } {
        let unit = descent.springs.unit;
        let on_grid = |point: &Point| {
            AXES.map(|axis| if snaps.to_grid { (point[axis] / unit[axis]).round() * unit[axis] } else { point[axis] })
        };
        is_whole &= descent.project(descent.points.iter().map(on_grid).collect(), budget)?;
    }
    Ok(PlacerOutcome::new(descent.candidate(options), is_whole && !budget.is_over())
        .with_warning(descent.arranged.warning()))
}

/// With `down-right`, each edge takes the axis that it is nearer to.
fn follow_flow(arranger: &mut Arranger, springs: &Springs, points: &[Point], flow: Flow) -> Result<(), Failure> {
    let graph = arranger.graph;
    let orientation = flow::orient(graph, &vec![[1, 1]; graph.nodes.len()], flow)?;
    for &[first, second] in &orientation.arcs {
        let lead =
            |axis: &&Axis| ((points[second][**axis] - points[first][**axis]) / springs.unit[**axis] * 1e3) as i64;
        orientation
            .axes
            .iter()
            .max_by_key(lead)
            .into_iter()
            .for_each(|&axis| arranger.prefer_before([first, second], axis, springs.gap[axis]));
    }
    Ok(())
}

/// Whether an edge between these boxes leaves by none of the flow's sides.
fn is_backward(graph: &Graph, edge: &Edge, boxes: &[Area], flow: Flow) -> bool {
    let [source, target] = edge.ends().map(|end| boxes[end]);
    let follows = |side: &Side| {
        let gap = target.side(side.axis(), side.end().opposite()) - source.side(side.axis(), side.end());
        gap * side.end().sign() >= 0.0
    };
    flow != Flow::None && !graph.nesting.in_line(edge.source, edge.target) && !flow.sides().iter().any(follows)
}

impl Descent<'_> {
    fn candidate(&self, options: &Options) -> Candidate {
        let graph = self.arranger.graph;
        let boxes = self.arranged.boxes.clone();
        let p_stress = self.springs.stress(&self.points);
        let pitch = self.springs.unit;
        let nearest_grid_point = |centre: Point| AXES.map(|axis| (centre[axis] / pitch[axis]).round() * pitch[axis]);
        let off_grid =
            self.points[..graph.nodes.len()].iter().map(|&centre| distance(nearest_grid_point(centre), centre));
        let placed = PlacedBoxes {
            backward: graph.edges.iter().map(|edge| is_backward(graph, edge, &boxes, options.flow)).collect(),
            boxes,
            keeps_origin: graph.nodes.iter().any(|node| node.is_fixed),
            stress: Some(StressScores { p_stress, off_grid: off_grid.collect() }),
        };
        Candidate { placed: Placed::Boxes(placed), solve: Solve::new(options, Solver::Lns, p_stress, 0.0) }
    }

    /// Returns whether the time sufficed.
    fn run(&mut self, steps: usize, snaps: Snap, budget: &Budget) -> Result<bool, Failure> {
        for step in 1..=steps {
            if budget.is_over()
                || !self.project(self.springs.step(&self.points, snaps, step as f64 / steps as f64), budget)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Changes nothing if the time does not suffice.
    fn project(&mut self, mut wanted: Vec<Point>, budget: &Budget) -> Result<bool, Failure> {
        let (graph, nodes) = (self.arranger.graph, ..self.arranger.graph.nodes.len());
        let Some(arranged) =
            self.arranger.try_to_arrange(&wanted[nodes], &wanted[nodes], &mut self.aligner.alignments, budget)?
        else {
            return Ok(false);
        };
        wanted[nodes].copy_from_slice(&node_centres(graph, &arranged.boxes));
        (self.points, self.arranged) = (wanted, arranged);
        Ok(true)
    }
}
