//! Lower bounds that follow from counting alone, so that even the largest graph has a true one.
//!
//! Needs only the model. Guarantees that no valid placement is cheaper or smaller than it says.

pub mod crowding;
mod odd_cycles;

use super::link::GridLink;
use super::model::GridModel;
use crate::engine::place::flow::Precedence;
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};

#[derive(Clone, Debug)]
pub struct GridBounds {
    /// For each item.
    pub footprints: Vec<LeastFootprint>,
    pub least_extent: i32,
    /// Some optimal placement has no more columns and no more rows, if there is a placement at all.
    pub most_lines: i32,
    /// The stress and the groups' cost, with each term at its own least.
    pub sum_of_least_terms: f64,
    /// The same, with what crowded nodes and odd cycles must add.
    pub least_cost_without_extent: f64,
}

/// What an item takes in any placement.
#[derive(Clone, Copy, Debug)]
pub struct LeastFootprint {
    /// Columns and rows.
    pub size: [i32; 2],
    /// The cells that its nodes fill.
    pub area: i32,
}

impl LeastFootprint {
    pub fn half_perimeter(&self) -> i32 {
        let [least_cols, least_rows] = self.size;
        let widths = least_cols..=least_cols.max(self.area.isqrt() + 1);
        widths.map(|cols| cols + least_rows.max(self.rows_to_hold_area(cols))).min().unwrap_or(0)
    }

    pub fn rows_to_hold_area(&self, cols: i32) -> i32 {
        (self.area + cols - 1) / cols
    }
}

impl GridBounds {
    pub fn new(model: &GridModel) -> Self {
        let footprints = footprints(model);
        let sum_of_least_terms = sum_of_least_terms(model, &footprints);
        // Each link may be charged by one argument only.
        let mut is_uncharged: Vec<bool> = model.links.iter().map(|link| wants_contact(model, link)).collect();
        let crowding = crowding::extra_stress(model, &mut is_uncharged);
        let odd_cycles = odd_cycles::extra_stress(model, &mut is_uncharged);
        Self {
            least_extent: least_extent(model, &footprints[..model.node_count()]),
            most_lines: most_lines(model),
            sum_of_least_terms,
            least_cost_without_extent: sum_of_least_terms + crowding + odd_cycles,
            footprints,
        }
    }

    pub fn lower_bound(&self, model: &GridModel) -> f64 {
        self.least_cost_without_extent + model.weights.extent * f64::from(self.least_extent)
    }
}

fn footprints(model: &GridModel) -> Vec<LeastFootprint> {
    let mut footprints = vec![LeastFootprint { size: [1, 1], area: 0 }; model.item_count()];
    for (node, &[cols, rows]) in model.spans.iter().enumerate() {
        let size = if model.can_rotate(node) { [cols.min(rows); 2] } else { [cols, rows] };
        for &item in model.graph.nesting.ancestors(node).iter().chain([&node]) {
            let footprint = &mut footprints[item];
            footprint.area += cols * rows;
            footprint.size = AXES.map(|axis| footprint.size[axis].max(size[axis]));
        }
    }
    footprints
}

fn sum_of_least_terms(model: &GridModel, footprints: &[LeastFootprint]) -> f64 {
    let half_perimeters: i32 = footprints[model.node_count()..].iter().map(LeastFootprint::half_perimeter).sum();
    let stress: f64 = model.links.iter().map(|link| link.cost_at(link.cheapest_distance(&model.graph))).sum();
    model.weights.groups * f64::from(half_perimeters) + stress
}

/// Whether the link is cheapest side by side, and costs its whole weight for each further cell.
fn wants_contact(model: &GridModel, link: &GridLink) -> bool {
    link.distance <= 1.0 && link.least_distance(&model.graph) == 1
}

/// The grid must hold the largest node, the pins, the longest path of the flow, and the nodes' area.
fn least_extent(model: &GridModel, nodes: &[LeastFootprint]) -> i32 {
    let pins = Cells::around(model.graph.pinned_cells().into_iter().flatten()).unwrap_or_default();
    let mut size = AXES.map(|axis| nodes.iter().map(|node| node.size[axis]).fold(pins.hi[axis], i32::max));
    if let [axis] = *model.flow_axes {
        size[axis] = size[axis].max(longest_path(model, nodes, axis));
    }
    let area = i64::from(model.area());
    let holds_area = |&extent: &i32| model.largest_grid(extent).into_iter().map(i64::from).product::<i64>() >= area;
    (model.extent(size)..).find(holds_area).unwrap_or(0)
}

/// In cells along `axis`.
fn longest_path(model: &GridModel, nodes: &[LeastFootprint], axis: Axis) -> i32 {
    let lengths: Vec<i32> = nodes.iter().map(|node| node.size[axis]).collect();
    let starts = Precedence::new(&model.graph, &model.arcs).starts(axis, &lengths, &vec![0; nodes.len()]);
    starts.iter().flatten().zip(lengths).map(|(start, length)| start + length).fold(0, i32::max)
}

/// Past the pins, a run of empty lines that is longer than every wanted distance can be shortened at no cost.
fn most_lines(model: &GridModel) -> i32 {
    let longest_gap = model.links.iter().map(|link| link.distance.ceil() as i32 - 1).fold(0, i32::max);
    let lines: i32 = model.spans.iter().map(|span| span[X].max(span[Y]) + longest_gap).sum();
    let last_pin = model.graph.nodes.iter().filter_map(|node| node.pin).flatten().max().unwrap_or(0);
    last_pin + lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{WEIGHTS, graph_of, least_cost_within, random_nested_model, unit_model};
    use crate::graph::options::Flow;

    #[test]
    fn no_placement_is_cheaper_than_the_bound() {
        for seed in 0..12 {
            let flow = if seed % 3 == 0 { Flow::Down } else { Flow::None };
            let model = random_nested_model(4, 1, flow, &mut fastrand::Rng::with_seed(seed));
            let least = least_cost_within(&model, [3, 4]);
            assert!(least.is_finite() && GridBounds::new(&model).lower_bound(&model) <= least, "seed {seed}");
        }
    }

    #[test]
    fn each_odd_cycle_stretches_one_link() {
        let triangle_and_pentagon = [[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 6], [6, 7], [7, 3]];
        let model = unit_model(graph_of(8, &[], &triangle_and_pentagon));
        assert_eq!(GridBounds::new(&model).least_cost_without_extent, 2.0 * WEIGHTS.stress);
    }

    #[test]
    fn the_bound_of_a_star_is_that_of_the_nearest_cells() {
        let rays: Vec<_> = (1..16).map(|leaf| [0, leaf]).collect();
        let model = unit_model(graph_of(16, &[], &rays));
        let mut distances: Vec<i32> = Cells::at([-4, -4], [9, 9]).cells().map(|[x, y]| x.abs() + y.abs()).collect();
        distances.sort_unstable();
        let stretch: i32 = distances[1..16].iter().map(|distance| distance - 1).sum();
        assert_eq!(GridBounds::new(&model).least_cost_without_extent, f64::from(stretch) * WEIGHTS.stress);
    }
}
