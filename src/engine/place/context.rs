//! What the pipeline hands to a placer, and what it gets back.

use std::time::Duration;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::ProperGraph;
use crate::engine::stages::{Candidate, Earlier, Placed};
use crate::graph::geometry::Size;
use crate::graph::layout::{Metrics, StoppedBy};
use crate::solver::Host;
use crate::solver::budget::Budget;

pub struct PlacerContext<'a> {
    pub host: &'a Host,
    pub earlier: Option<Earlier<'a>>,
    /// To call with each better placement or bound, from any thread.
    pub report: &'a (dyn Fn(Candidate) + Sync),
    /// Draws a placement and measures it. `None` if it cannot be drawn.
    pub appraise: &'a (dyn Fn(&Placed, &Budget) -> Option<Appraisal> + Sync),
    /// Draws a placement, and tells how hard that is to read, in crossings. It needs a flow.
    pub reading_cost: &'a (dyn Fn(&Placed, &Budget) -> Option<f64> + Sync),
    /// The time that a placer must leave of its budget, if this is what it ends with.
    pub time_to_draw: &'a (dyn Fn(&Placed) -> Duration + Sync),
    /// For each vertex, roughly where it would be drawn along its row. Far quicker than `appraise`.
    pub coordinates_across: &'a (dyn Fn(&ProperGraph, &Order) -> Vec<f64> + Sync),
}

/// How a placement looks when it is drawn.
pub struct Appraisal {
    pub metrics: Metrics,
    pub size: Size,
    pub cut_titles: usize,
    /// In crossings: what its direction, its siblings and its groups take from its readability.
    pub structure_cost: f64,
    /// Of the arrows, where no flow gives them a direction: those that point up or left.
    pub share_against_reading: f64,
}

pub struct PlacerOutcome {
    pub best: Candidate,
    /// Unless the placement is proven.
    pub stopped_by: StoppedBy,
    pub warnings: Vec<&'static str>,
}

impl PlacerOutcome {
    /// Of a search that had time to end by itself, and would end the same way with any longer limit; or else did not.
    pub fn new(best: Candidate, had_time: bool) -> Self {
        Self { best, stopped_by: if had_time { StoppedBy::Effort } else { StoppedBy::Time }, warnings: Vec::new() }
    }

    pub fn with_warning(mut self, warning: Option<&'static str>) -> Self {
        self.warnings.extend(warning);
        self
    }
}
