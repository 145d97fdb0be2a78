//! Among orders of equal cost, takes one that is drawn with short edges and few bends. The search leaves
//! whatever crosses nothing at random places; here each strand goes as near its neighbours as it can for free.

use std::sync::Arc;

use fastrand::Rng;

use super::objective::{CrossingObjective, Solution};
use super::search::WORK_PER_EFFORT;
use super::sift::{CROSSING, Seeds, Sifter};
use crate::engine::place::context::{Appraisal, PlacerContext};
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Kind, ProperGraph};
use crate::graph::geometry::{X, Y};
use crate::graph::options::Options;
use crate::solver::budget::Budget;

const MOST_ROUNDS: usize = 40;
/// Rounds in a row that find nothing better, after which it stops.
const PATIENCE: usize = 10;
/// With more, drawing an order takes too long to compare several.
const MOST_VERTICES_TO_DRAW: usize = 2_500;
const DRAWING_WORK_PER_VERTEX: u64 = 4_000;
const REACH: usize = 24;
/// In pixels of length.
const BEND: f64 = 30.0;
/// For each pixel of the drawing's width and height.
const SIZE: f64 = 2.0;
/// Beyond this distance, in pixels, the pull hardly grows.
const FAR: f64 = 2_000.0;

pub fn polish(
    objective: &CrossingObjective,
    solution: Arc<Solution>,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Arc<Solution> {
    let proper = &objective.proper;
    let untidiness = |solution: &Solution| {
        if proper.vertices.len() > MOST_VERTICES_TO_DRAW {
            return None;
        }
        let Appraisal { metrics, size, .. } = (context.appraise)(&solution.placed(proper), budget)?;
        Some(metrics.edge_length + BEND * metrics.bends as f64 + SIZE * (size[X] + size[Y]))
    };
    if budget.is_over() {
        return solution;
    }
    let (mut sifter, mut seeds, mut random) = (Sifter::new(proper), Seeds::new(proper), Rng::with_seed(options.seed));
    let (mut order, mut least, mut best, mut failures) = (solution.order.clone(), untidiness(&solution), solution, 0);
    for _ in 0..MOST_ROUNDS {
        if failures == PATIENCE || budget.used(sifter.work as f64 / WORK_PER_EFFORT).is_none() {
            break;
        }
        random.shuffle(&mut seeds.vertices);
        gather(proper, &mut order, &mut sifter, &seeds, &mut random, context, budget);
        sifter.work += DRAWING_WORK_PER_VERTEX * proper.vertices.len() as u64;
        let priced = objective
            .price(order.clone(), |edge| best.removed[edge].into())
            .filter(|priced| priced.rank() <= best.rank());
        failures += 1;
        let Some(priced) = priced else {
            order = best.order.clone();
            continue;
        };
        let score = untidiness(&priced);
        if priced.rank() < best.rank() || score.is_none() || (score < least && !budget.is_over()) {
            (best, least, failures) = (priced.into(), score, 0);
        }
    }
    best
}

fn gather(
    proper: &ProperGraph,
    order: &mut Order,
    sifter: &mut Sifter,
    seeds: &Seeds,
    random: &mut Rng,
    context: &PlacerContext,
    budget: &Budget,
) {
    let (mut places, mut strand) = ((context.coordinates_across)(proper, order), Vec::new());
    let mut is_own = vec![false; proper.vertices.len()];
    for &seed in seeds.vertices.iter().take_while(|_| !budget.is_over()) {
        let runs_on = random.u8(..3) == 0;
        seeds.grow(seed, runs_on.then_some(random), &mut strand);
        let row_of = |&[first, last]: &[usize; 2]| {
            &order.rows[proper.vertices[first].row][order.positions[first]..=order.positions[last]]
        };
        let own: Vec<usize> = strand.iter().flat_map(row_of).copied().collect();
        own.iter().for_each(|&vertex| is_own[vertex] = true);
        let segments = own.iter().flat_map(|&vertex| proper.vertices[vertex].segments.iter().flatten());
        let mut pulls: Vec<f64> = segments
            .flat_map(|&segment| proper.segments[segment].ends)
            .filter(|&end| !is_own[end])
            .map(|end| places[end])
            .collect();
        own.iter().for_each(|&vertex| is_own[vertex] = false);
        pulls.sort_by(f64::total_cmp);
        // What has no edges goes to the end of its row or group, where it parts nothing.
        let wanted =
            random.choice(pulls.get(pulls.len().saturating_sub(1) / 2..=pulls.len() / 2).unwrap_or_default()).copied();
        let place_between = |neighbours: [Option<usize>; 2], wanted: f64| {
            let [before, after] = neighbours.map(|vertex| vertex.map(|vertex| places[vertex]));
            wanted.max(before.map_or(f64::MIN, |at| at + 1.0)).min(after.map_or(f64::MAX, |at| at - 1.0))
        };
        // All its rows together must count for less than one crossing.
        let bias = |neighbours: [Option<usize>; 2]| {
            let is_last = neighbours[1].is_none_or(|after| proper.vertices[after].kind == Kind::Wall(1));
            let distance = wanted
                .map_or(if is_last { 0.0 } else { FAR }, |wanted| (place_between(neighbours, wanted) - wanted).abs());
            (distance / (distance + FAR) * CROSSING as f64) as i64 / strand.len() as i64
        };
        sifter.sift(order, &strand, REACH, bias);
        let moves: Vec<(usize, f64)> = (strand.iter().filter(|[first, last]| first == last))
            .filter_map(|&[vertex, _]| {
                let (row, at) = (&order.rows[proper.vertices[vertex].row], order.positions[vertex]);
                Some((vertex, place_between([at.wrapping_sub(1), at + 1].map(|at| row.get(at).copied()), wanted?)))
            })
            .collect();
        moves.into_iter().for_each(|(vertex, place)| places[vertex] = place);
    }
}
