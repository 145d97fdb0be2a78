//! Gradient projection: each step on the goal function is followed by a projection onto the valid placements.

use fastrand::Rng;

use super::aca;
use super::directed::{follow_flow, is_backward};
use super::forces::{self, Snapping};
use super::initial::initial_points;
use super::model::StressModel;
use crate::engine::place::arrange::{Arranged, Arranger, TentativeAlignment, node_centres};
use crate::engine::stages::{Candidate, Failure, Placed, PlacedBoxes, StressScores};
use crate::graph::Graph;
use crate::graph::geometry::{Point, distance};
use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Budget;

/// Of the time that is left: for the first positions, and for their projection before it falls back.
const UNTANGLING_SHARE: f64 = 0.25;
const FIRST_PROJECTION_SHARE: f64 = 0.5;
/// The tangent of the widest angle that ACA turns an edge by.
const STEEPEST_ALIGNED_SLOPE: f64 = 1.6;
/// The same for the edges that snapping has brought nearly into line.
const STEEPEST_SNAPPED_SLOPE: f64 = 0.08;
/// A projection can push nodes off the grid, so rounding is repeated.
const GRID_ROUNDINGS: usize = 3;

pub struct StressDescent<'a> {
    options: &'a Options,
    model: StressModel<'a>,
    arranger: Arranger<'a>,
    alignments: Vec<TentativeAlignment>,
    /// For each item. A group's point only ties its members together.
    points: Vec<Point>,
    /// Always valid, with the nodes at their points.
    pub arranged: Arranged,
    /// No step has been left out for lack of time.
    pub had_time: bool,
}

impl<'a> StressDescent<'a> {
    pub fn start(graph: &'a Graph, options: &'a Options, budget: &Budget) -> Result<Self, Failure> {
        let model = StressModel::new(graph);
        let mut arranger = Arranger::new(graph);
        let mut random = Rng::with_seed(options.seed);
        let mut points = initial_points(&model, options.flow, &mut random, &budget.share(UNTANGLING_SHARE));
        follow_flow(&mut arranger, &model, &points, options.flow)?;
        let centres = &mut points[..graph.nodes.len()];
        let arranged = arranger.arrange(centres, centres, &budget.share(FIRST_PROJECTION_SHARE))?;
        centres.copy_from_slice(&node_centres(graph, &arranged.boxes));
        Ok(Self { options, model, arranger, alignments: Vec::new(), points, arranged, had_time: true })
    }

    /// Returns whether there was time for all the steps.
    pub fn descend(&mut self, steps: usize, snapping: Snapping, budget: &Budget) -> Result<bool, Failure> {
        for step in 1..=steps {
            if budget.is_over() {
                self.had_time = false;
                return Ok(false);
            }
            let progress = step as f64 / steps as f64;
            let wanted = forces::step(&self.model, &self.points, self.options.stability, snapping, progress);
            if !self.project(wanted, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The paper aligns one edge at a time; batches do as well. Three quarters of them could align every edge, and
    /// the slope that they accept grows over the first half.
    pub fn align_in_batches(&mut self, batches: usize, steps_per_batch: usize, budget: &Budget) -> Result<(), Failure> {
        let batch_size = self.model.graph.edges.len().div_ceil(batches * 3 / 4);
        for batch in 1..=batches {
            self.align(batch_size, STEEPEST_ALIGNED_SLOPE * (2.0 * batch as f64 / batches as f64).min(1.0));
            // More alignments, with no steps between them, would be dear to meet and distort the drawing.
            if !self.descend(steps_per_batch, Snapping::None, budget)? {
                break;
            }
        }
        Ok(())
    }

    pub fn snap_to_nodes(&mut self, steps: usize, budget: &Budget) -> Result<(), Failure> {
        self.descend(steps, Snapping::ToNodes, budget)?;
        // Soft forces leave nodes nearly in line, which looks worse than not at all.
        self.align(usize::MAX, STEEPEST_SNAPPED_SLOPE);
        Ok(())
    }

    pub fn round_to_grid(&mut self, budget: &Budget) -> Result<(), Failure> {
        self.arranger.keep_to_grid(self.model.unit);
        for _ in 0..GRID_ROUNDINGS {
            self.project(self.points.iter().map(|&point| self.model.nearest_grid_point(point)).collect(), budget)?;
        }
        Ok(())
    }

    /// Meets the alignments that no step has had time for.
    pub fn project_in_place(&mut self, budget: &Budget) -> Result<(), Failure> {
        self.project(self.points.clone(), budget)?;
        Ok(())
    }

    fn align(&mut self, most: usize, steepest: f64) {
        aca::add_alignments(&self.model, &self.points, most, steepest, &mut self.alignments);
    }

    /// Returns whether there was time. If not, no item has moved.
    fn project(&mut self, mut wanted: Vec<Point>, budget: &Budget) -> Result<bool, Failure> {
        let graph = self.model.graph;
        let centres = &mut wanted[..graph.nodes.len()];
        let Some(arranged) = self.arranger.try_to_arrange(centres, centres, &mut self.alignments, budget)? else {
            self.had_time = false;
            return Ok(false);
        };
        centres.copy_from_slice(&node_centres(graph, &arranged.boxes));
        self.points = wanted;
        self.arranged = arranged;
        Ok(true)
    }

    pub fn candidate(&self) -> Candidate {
        let graph = self.model.graph;
        let boxes = self.arranged.boxes.clone();
        let p_stress = self.model.p_stress(&self.points);
        let centres = &self.points[..graph.nodes.len()];
        let off_grid = centres.iter().map(|&centre| distance(self.model.nearest_grid_point(centre), centre)).collect();
        let placed = PlacedBoxes {
            backward: graph.edges.iter().map(|edge| is_backward(graph, edge, &boxes, self.options.flow)).collect(),
            boxes,
            keeps_origin: graph.nodes.iter().any(|node| node.is_fixed),
            stress: Some(StressScores { p_stress, off_grid }),
        };
        Candidate { placed: Placed::Boxes(placed), solve: Solve::new(self.options, Solver::Lns, p_stress, 0.0) }
    }
}
