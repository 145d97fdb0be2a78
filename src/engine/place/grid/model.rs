//! The grid model of Yoghourdjian et al., *High-Quality Ultra-Compact Grid Layout of Grouped
//! Networks* (2016), section 3: what is allowed, and what it costs.
//!
//! ```text
//! cost = Σ weight · |distance − wanted distance|   over the links (the stress)
//!      + Σ weight · (columns + rows)               over the groups
//!      +   weight · extent                         of the whole grid
//! ```
//!
//! A [`GridPlacement`] comes only from [`GridModel::price`], so every one in hand is valid.

use std::sync::Arc;

use super::link::{GridLink, links, links_by_item};
use super::port_arcs;
use super::rules::{GridRule, rules};
use crate::engine::place::flow::{self, Orientation};
use crate::engine::stages::{Failure, Placed, PlacedCells};
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};
use crate::graph::options::{Flow, Options, Weights};
use crate::graph::{Graph, Item};

/// Keeps a whole number of lines from being rounded to the next one when it is scaled by the aspect.
const ROUNDING_TOLERANCE: f64 = 1e-9;

#[derive(Clone)]
pub struct GridModel {
    pub graph: Arc<Graph>,
    /// For each node, before any rotation.
    pub spans: Vec<[i32; 2]>,
    pub links: Vec<GridLink>,
    /// For each item, the indices of its links.
    pub links_at: Vec<Vec<usize>>,
    /// The first item lies wholly before the second on one of `flow_axes`.
    pub arcs: Vec<[Item; 2]>,
    pub flow_axes: &'static [Axis],
    /// The same on the other axis, from the flows of groups, swimlanes and ports. Each is among the `rules` too.
    pub cross_arcs: Vec<[Item; 2]>,
    pub flow: Flow,
    /// For each edge, whether it is excused from the flow.
    pub backward: Vec<bool>,
    /// The wanted columns ÷ rows.
    pub aspect: f64,
    pub weights: Weights,
    pub rules: Vec<GridRule>,
    /// Cells count from the origin, and the placement cannot be shifted.
    pub has_pins: bool,
    /// One for each node in an incremental layout, and otherwise none.
    pub soft_pins: Vec<SoftPin>,
}

/// A cell that a node's corner may leave at a price.
#[derive(Clone, Copy)]
pub struct SoftPin {
    pub cell: [i32; 2],
    pub cost_per_step: f64,
}

#[derive(Clone, Debug)]
pub struct GridPlacement {
    cells: Vec<Cells>,
    size: [i32; 2],
    cost: f64,
}

impl GridPlacement {
    /// For each item.
    pub fn cells(&self) -> &[Cells] {
        &self.cells
    }

    /// Columns and rows.
    pub fn size(&self) -> [i32; 2] {
        self.size
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }
}

impl GridModel {
    pub fn new(graph: Arc<Graph>, spans: Vec<[i32; 2]>, aspect: f64, options: &Options) -> Result<Self, Failure> {
        let mut orientation = flow::orient(&graph, &spans, options.flow)?;
        port_arcs::add(&graph, &mut orientation);
        let Orientation { arcs, axes, cross_arcs, backward } = orientation;
        let mut model = Self::without_flow(graph, spans, aspect, options.weights);
        model.rules.extend(cross_arcs.iter().map(|&[a, b]| GridRule::wholly_before(axes[0].other(), a, b)));
        Ok(Self { arcs, flow_axes: axes, cross_arcs, flow: options.flow, backward, ..model })
    }

    pub fn without_flow(graph: Arc<Graph>, spans: Vec<[i32; 2]>, aspect: f64, weights: Weights) -> Self {
        let links = links(&graph, weights.stress);
        Self {
            links_at: links_by_item(&links, graph.item_count()),
            links,
            arcs: Vec::new(),
            flow_axes: &[],
            cross_arcs: Vec::new(),
            flow: Flow::None,
            backward: vec![false; graph.edges.len()],
            rules: rules(&graph),
            has_pins: graph.nodes.iter().any(|node| node.pin.is_some()),
            soft_pins: Vec::new(),
            graph,
            spans,
            aspect,
            weights,
        }
    }

    /// For the routers. `cells` are those of every item.
    pub fn placed(&self, cells: &[Cells]) -> Placed {
        Placed::Cells(PlacedCells {
            cells: self.with_lanes_of_one_length(cells.to_vec()),
            flow: self.flow,
            spans: self.spans.clone(),
            aspect: self.aspect,
            backward: self.backward.clone(),
        })
    }

    /// The cells that this adds are empty, since all else lies across the flow from a pool.
    fn with_lanes_of_one_length(&self, mut cells: Vec<Cells>) -> Vec<Cells> {
        for (parent, lanes) in self.graph.pools() {
            let axis = self.graph.lane_axis(parent, self.flow);
            let pool = Cells::around(lanes.iter().map(|&lane| cells[lane])).unwrap_or_default();
            for lane in lanes {
                cells[lane].lo[axis] = pool.lo[axis];
                cells[lane].hi[axis] = pool.hi[axis];
            }
        }
        cells
    }

    pub fn node_count(&self) -> usize {
        self.spans.len()
    }

    pub fn item_count(&self) -> usize {
        self.graph.item_count()
    }

    /// The cells that the nodes fill together.
    pub fn area(&self) -> i32 {
        self.spans.iter().map(|[cols, rows]| cols * rows).sum()
    }

    pub fn links_of(&self, item: Item) -> impl Iterator<Item = &GridLink> {
        self.links_at[item].iter().map(|&link| &self.links[link])
    }

    pub fn neighbours(&self, item: Item) -> impl Iterator<Item = Item> {
        self.links_of(item).map(move |link| link.other(item))
    }

    pub fn degree(&self, item: Item) -> usize {
        self.links_at[item].len()
    }

    pub fn mean_degree(&self) -> f64 {
        2.0 * self.links.len() as f64 / self.item_count().max(1) as f64
    }

    /// Whether `item` is a node of one cell.
    pub fn is_unit(&self, item: Item) -> bool {
        self.spans.get(item) == Some(&[1, 1])
    }

    pub fn can_rotate(&self, node: Item) -> bool {
        self.graph.nodes[node].rotatable && self.spans[node][X] != self.spans[node][Y]
    }

    #[inline]
    pub fn allows_size(&self, node: Item, size: [i32; 2]) -> bool {
        size == self.spans[node] || (self.graph.nodes[node].rotatable && [size[Y], size[X]] == self.spans[node])
    }

    /// The columns of the smallest grid that has the wanted aspect and holds one of this size.
    #[inline]
    pub fn extent(&self, [cols, rows]: [i32; 2]) -> i32 {
        let scaled = f64::from(rows) * self.aspect - ROUNDING_TOLERANCE;
        cols.max(scaled as i32 + i32::from(scaled > 0.0))
    }

    /// The columns and rows of the largest grid with this extent.
    pub fn largest_grid(&self, extent: i32) -> [i32; 2] {
        [extent, ((f64::from(extent) + ROUNDING_TOLERANCE) / self.aspect) as i32]
    }

    /// The cells of every item, from those of the nodes.
    pub fn with_groups(&self, nodes: &[Cells]) -> Vec<Cells> {
        let mut cells = nodes[..self.node_count()].to_vec();
        for group in &self.graph.groups {
            cells.push(Cells::around(group.members.iter().map(|&member| cells[member])).expect("a group has members"));
        }
        cells
    }

    /// Checks and prices the nodes' cells, which come first in `nodes`. Without pins the placement is
    /// moved to the origin.
    pub fn price(&self, nodes: &[Cells]) -> Option<GridPlacement> {
        let nodes = nodes.get(..self.node_count())?;
        let hull = Cells::around(nodes.iter().copied()).unwrap_or_default();
        let shift = if self.has_pins { [0, 0] } else { hull.lo.map(|at| -at) };
        let cells: Vec<Cells> = self.with_groups(nodes).into_iter().map(|cells| cells.moved(shift)).collect();
        if !self.is_valid(&cells) {
            return None;
        }
        let size = hull.moved(shift).hi;
        let cost = self.cost_without_extent(&cells) + self.weights.extent * f64::from(self.extent(size));
        Some(GridPlacement { cells, size, cost })
    }

    pub fn cost_without_extent(&self, cells: &[Cells]) -> f64 {
        let half_perimeters: i32 = cells[self.node_count()..].iter().map(|group| group.len(X) + group.len(Y)).sum();
        let stress = self.links.iter().map(|link| link.cost_in(cells));
        let displacement = (0..self.soft_pins.len()).map(|node| self.displacement_cost(node, &cells[node]));
        stress.chain(displacement).fold(self.weights.groups * f64::from(half_perimeters), |sum, term| sum + term)
    }

    /// For leaving its soft pin, if it has one.
    #[inline]
    pub fn displacement_cost(&self, item: Item, cells: &Cells) -> f64 {
        self.soft_pins.get(item).map_or(0.0, |pin| {
            let steps = (cells.lo[X] - pin.cell[X]).abs() + (cells.lo[Y] - pin.cell[Y]).abs();
            pin.cost_per_step * f64::from(steps)
        })
    }

    fn is_valid(&self, cells: &[Cells]) -> bool {
        (0..self.node_count()).all(|node| self.allows_cells(node, cells[node]))
            && self.arcs.iter().all(|&arc| self.flow_violation(arc, cells) == 0)
            && self.rules.iter().all(|rule| rule.violation(cells) == 0)
            && self.overlaps(cells).next().is_none()
    }

    fn allows_cells(&self, node: Item, cells: Cells) -> bool {
        let is_on_grid = AXES.iter().all(|&axis| cells.lo[axis] >= 0);
        let keeps_pin = self.graph.nodes[node].pin.is_none_or(|pin| pin == cells.lo);
        is_on_grid && keeps_pin && self.allows_size(node, cells.size())
    }

    /// The cells by which an arc's second item would have to move to follow the flow.
    #[inline]
    pub fn flow_violation(&self, [first, second]: [Item; 2], cells: &[Cells]) -> i32 {
        let first = &cells[first];
        let second = &cells[second];
        self.flow_axes.iter().map(|&axis| (first.hi[axis] - second.lo[axis]).max(0)).min().unwrap_or(0)
    }

    /// The pairs of items that overlap although they share no node, by a sweep along the longer side.
    pub fn overlaps(&self, cells: &[Cells]) -> impl Iterator<Item = [Item; 2]> {
        let hull = Cells::around(cells.iter().copied()).unwrap_or_default();
        let axis = Axis::y_if(hull.len(Y) > hull.len(X));
        let mut sweep: Vec<(Cells, Item)> = cells.iter().copied().zip(0..).collect();
        sweep.sort_unstable_by_key(|&(cells, item)| (cells.lo[axis], item));
        (0..sweep.len()).flat_map(move |index| {
            let (cells, item) = sweep[index];
            let near = sweep[index + 1..].iter().take_while(|(other, _)| other.lo[axis] < cells.hi[axis]);
            let clashing = near.filter(|(other, with)| other.overlaps(&cells) && self.graph.nesting.apart(item, *with));
            clashing.map(|&(_, with)| [item, with]).collect::<Vec<_>>()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Edge, Group, Node};

    /// Nodes 0 and 1 are in a group, and node 2 is linked to node 0.
    fn model() -> GridModel {
        let group = Group { members: vec![0, 1], ..Group::default() };
        let edge = Edge { source: 0, target: 2, weight: 1.0, distance: 1.0, ..Edge::default() };
        let graph = Graph::new(true, vec![Node::default(); 3], vec![group], vec![edge]).unwrap();
        let weights = Weights { stress: 100.0, groups: 10.0, extent: 1.0 };
        GridModel::without_flow(Arc::new(graph), vec![[1, 1]; 3], 1.0, weights)
    }

    fn cost(model: &GridModel, corners: [[i32; 2]; 3]) -> Option<f64> {
        model.price(&corners.map(|corner| Cells::at(corner, [1, 1]))).map(|placement| placement.cost())
    }

    #[test]
    fn the_cost_is_the_stress_and_the_half_perimeters_and_the_extent() {
        assert_eq!(cost(&model(), [[5, 5], [6, 5], [8, 5]]), Some(2.0 * 100.0 + 3.0 * 10.0 + 4.0));
        assert_eq!(cost(&model(), [[0, 0], [1, 0], [0, -1]]), Some(3.0 * 10.0 + 2.0));
    }

    #[test]
    fn an_invalid_placement_has_no_price() {
        assert_eq!(cost(&model(), [[0, 0], [0, 0], [1, 0]]), None, "two nodes share a cell");
        assert_eq!(cost(&model(), [[0, 0], [1, 1], [1, 0]]), None, "a node lies in a group that it is no member of");
        let downwards = GridModel { arcs: vec![[0, 2]], flow_axes: &[Y], ..model() };
        assert_eq!(cost(&downwards, [[0, 0], [1, 0], [2, 0]]), None, "an arc is level");
        assert!(cost(&downwards, [[0, 0], [1, 0], [2, 1]]).is_some());
    }
}
