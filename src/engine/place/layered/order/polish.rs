//! Among orders of equal cost, takes one that is drawn with short edges and few bends. The search leaves
//! whatever crosses nothing at random places; here each block goes as near its neighbours as it can for free.

use std::sync::Arc;

use fastrand::Rng;

use super::blocks::{SiftingBlock, block_roots};
use super::objective::{CrossingObjective, PricedOrder};
use super::pairs::VertexPairs;
use super::sifting::{CROSSING_COST, Sifter, SiftingSlot, SlotNeighbours};
use super::written;
use crate::engine::place::context::{Appraisal, PlacerContext};
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{ProperGraph, RIGHT, VertexKind};
use crate::graph::geometry::{X, Y};
use crate::solver::budget::Budget;

const MOST_ROUNDS: usize = 40;
const MOST_ROUNDS_WITHOUT_GAIN: usize = 10;
/// With more, drawing an order takes too long to compare several.
const MOST_VERTICES_TO_DRAW: usize = 2_500;
const DRAWING_WORK_PER_VERTEX: u64 = 4_000;
/// Siblings that a block can pass in one move.
const SIFTING_REACH: usize = 24;
/// One in so many blocks runs on through further nodes.
const RUN_ON_ODDS: u8 = 3;
/// In pixels of edge length: of a bend, and of each pixel of the drawing's width and height.
const BEND_COST: f64 = 50.0;
const SIZE_COST: f64 = 2.0;
/// Orders of equal cost are drawn with more or fewer crossings where edges branch off the wire of a port.
const DRAWN_CROSSING_COST: f64 = 300.0;
/// In pixels. Beyond it, the bias against a slot hardly grows.
const FAR_DISTANCE: f64 = 2_000.0;

/// The result never scores worse than `best`.
pub fn polish(
    objective: &CrossingObjective,
    mut best: Arc<PricedOrder>,
    seed: u64,
    context: &PlacerContext,
    budget: &Budget,
) -> Arc<PricedOrder> {
    if budget.is_over() {
        return best;
    }
    let proper = &*objective.proper;
    let mut sifting = MedianSifting::new(proper, &objective.written, seed);
    let mut order = best.order.clone();
    let mut least_drawing_cost = drawing_cost(objective, &best, context, budget);
    let mut rounds_without_gain = 0;
    for _ in 0..MOST_ROUNDS {
        if rounds_without_gain == MOST_ROUNDS_WITHOUT_GAIN || budget.used(sifting.sifter.effort_spent()).is_none() {
            break;
        }
        let coordinates = (context.coordinates_across)(proper, &order);
        sifting.sift_all_blocks(&mut order, coordinates, budget);
        sifting.sifter.work += DRAWING_WORK_PER_VERTEX * proper.vertices.len() as u64;
        rounds_without_gain += 1;
        let priced = objective.price_with_removals(order.clone(), &best.removed);
        let Some(priced) = priced.filter(|priced| priced.score() <= best.score()) else {
            order = best.order.clone();
            continue;
        };
        let cost = drawing_cost(objective, &priced, context, budget);
        if priced.score() < best.score() || cost.is_none() || (cost < least_drawing_cost && !budget.is_over()) {
            best = Arc::new(priced);
            least_drawing_cost = cost;
            rounds_without_gain = 0;
        }
    }
    best
}

/// `None` if the graph is too large to draw it for that.
fn drawing_cost(
    objective: &CrossingObjective,
    priced: &PricedOrder,
    context: &PlacerContext,
    budget: &Budget,
) -> Option<f64> {
    if objective.proper.vertices.len() > MOST_VERTICES_TO_DRAW {
        return None;
    }
    let Appraisal { metrics, size, .. } = (context.appraise)(&objective.placed(priced), budget)?;
    let crossings = if objective.proper.graph.has_connected_ports() { metrics.crossings as f64 } else { 0.0 };
    let routes = metrics.edge_length + BEND_COST * metrics.bends as f64 + DRAWN_CROSSING_COST * crossings;
    Some(routes + SIZE_COST * (size[X] + size[Y]))
}

/// Sifting with a bias towards the median of each block's neighbours.
struct MedianSifting<'a> {
    proper: &'a ProperGraph,
    written: &'a VertexPairs,
    sifter: Sifter<'a>,
    roots: Vec<usize>,
    block: SiftingBlock,
    /// For each vertex. All false between blocks.
    is_in_block: Vec<bool>,
    random: Rng,
}

impl<'a> MedianSifting<'a> {
    fn new(proper: &'a ProperGraph, written: &'a VertexPairs, seed: u64) -> Self {
        Self {
            proper,
            written,
            sifter: Sifter::new(proper),
            roots: block_roots(proper),
            block: SiftingBlock::default(),
            is_in_block: vec![false; proper.vertices.len()],
            random: Rng::with_seed(seed),
        }
    }

    fn sift_all_blocks(&mut self, order: &mut Order, mut coordinates: Vec<f64>, budget: &Budget) {
        self.random.shuffle(&mut self.roots);
        for index in (0..self.roots.len()).take_while(|_| !budget.is_over()) {
            let runs_on = self.random.u8(..RUN_ON_ODDS) == 0;
            self.block.grow(self.proper, self.roots[index], runs_on.then_some(&mut self.random));
            let median = self.median_of_neighbours(order, &coordinates);
            // All its rows together must count for less than one crossing.
            let row_count = self.block.rows.len() as i64;
            let partners = self.written.partners_of(self.proper, order, &self.block);
            let bias = |slot: SiftingSlot| {
                written::bias(&partners, slot, slot_bias(self.proper, &coordinates, slot.neighbours, median))
                    / row_count
            };
            self.sifter.sift(order, &self.block, SIFTING_REACH, bias);
            if let Some(median) = median {
                self.update_coordinates(order, &mut coordinates, median);
            }
        }
    }

    /// Of two medians, either. `None` if no edge leaves the block.
    fn median_of_neighbours(&mut self, order: &Order, coordinates: &[f64]) -> Option<f64> {
        let proper = self.proper;
        let own = self.block.rows.iter().flat_map(|&[first, last]| {
            &order.rows[proper.vertices[first].row][order.positions[first]..=order.positions[last]]
        });
        for &vertex in own.clone() {
            self.is_in_block[vertex] = true;
        }
        let segments = own.clone().flat_map(|&vertex| proper.vertices[vertex].segments.iter().flatten());
        let ends = segments.flat_map(|&segment| proper.segments[segment].ends);
        let mut around: Vec<f64> = ends.filter(|&end| !self.is_in_block[end]).map(|end| coordinates[end]).collect();
        for &vertex in own {
            self.is_in_block[vertex] = false;
        }
        around.sort_by(f64::total_cmp);
        let medians = &around[around.len().checked_sub(1)? / 2..=around.len() / 2];
        self.random.choice(medians).copied()
    }

    /// Guesses where the block now lies, for the blocks that come after it. A group keeps its coordinates.
    fn update_coordinates(&self, order: &Order, coordinates: &mut [f64], wanted: f64) {
        for &[vertex, _] in self.block.rows.iter().filter(|[first, last]| first == last) {
            let row = &order.rows[self.proper.vertices[vertex].row];
            let position = order.positions[vertex];
            let slot = [position.wrapping_sub(1), position + 1].map(|beside| row.get(beside).copied());
            coordinates[vertex] = nearest_in_slot(coordinates, slot, wanted);
        }
    }
}

/// Less than one crossing. What has no edges goes to the end of its row or group, where it parts nothing.
fn slot_bias(proper: &ProperGraph, coordinates: &[f64], slot: SlotNeighbours, wanted: Option<f64>) -> i64 {
    let distance = match wanted {
        Some(wanted) => (nearest_in_slot(coordinates, slot, wanted) - wanted).abs(),
        None if slot[RIGHT].is_none_or(|right| proper.kind(right) == VertexKind::BorderDummy(RIGHT)) => 0.0,
        None => FAR_DISTANCE,
    };
    (distance / (distance + FAR_DISTANCE) * CROSSING_COST as f64) as i64
}

/// The coordinate nearest to `wanted` that lies strictly between the slot's neighbours.
fn nearest_in_slot(coordinates: &[f64], [left, right]: SlotNeighbours, wanted: f64) -> f64 {
    let least = left.map_or(f64::MIN, |left| coordinates[left] + 1.0);
    let most = right.map_or(f64::MAX, |right| coordinates[right] - 1.0);
    wanted.max(least).min(most)
}
