//! The grid model of Yoghourdjian et al., *High-Quality Ultra-Compact Grid Layout of Grouped
//! Networks* (2016), section 3: what is allowed, and what it costs.
//!
//! A [`Placement`] comes only from [`Model::price`], so every one in hand is valid.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::rules::{Rule, rules};
use crate::engine::place::flow;
use crate::engine::stages::{Failure, Placed, PlacedCells};
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};
use crate::graph::options::{Options, Weights};
use crate::graph::{Graph, Item};

#[derive(Clone)]
pub struct Model {
    pub graph: Arc<Graph>,
    /// For each node, before any rotation.
    pub spans: Vec<[i32; 2]>,
    pub links: Vec<Link>,
    /// For each item, the indices of its links.
    pub links_at: Vec<Vec<usize>>,
    /// The first item lies wholly before the second on one of `flow_axes`.
    pub arcs: Vec<[Item; 2]>,
    pub flow_axes: &'static [Axis],
    /// For each edge, whether it is excused from the flow.
    pub backward: Vec<bool>,
    /// The wanted columns ÷ rows.
    pub aspect: f64,
    pub weights: Weights,
    pub rules: Vec<Rule>,
    /// Cells count from the origin, and the placement cannot be shifted.
    pub has_pins: bool,
    /// Empty, or for each node a cell and the cost of each step that its corner lies away from it.
    pub homes: Vec<([i32; 2], f64)>,
}

/// A connected pair: one term of the stress.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [Item; 2],
    /// With the weight of the stress multiplied in.
    pub weight: f64,
    pub distance: f64,
}

#[derive(Clone, Debug)]
pub struct Placement {
    /// For each item.
    cells: Vec<Cells>,
    size: [i32; 2],
    cost: f64,
}

impl Link {
    pub fn other(&self, end: Item) -> Item {
        self.ends[0] + self.ends[1] - end
    }

    pub fn cost(&self, distance: i32) -> f64 {
        self.weight * (f64::from(distance) - self.distance).abs()
    }
}

impl Placement {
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

impl Model {
    pub fn new(graph: Arc<Graph>, spans: Vec<[i32; 2]>, aspect: f64, options: &Options) -> Result<Self, Failure> {
        let flow = flow::orient(&graph, &spans, options.flow)?;
        let model = Self::without_flow(graph, spans, aspect, options.weights);
        Ok(Self { arcs: flow.arcs, flow_axes: flow.axes, backward: flow.backward, ..model })
    }

    pub fn without_flow(graph: Arc<Graph>, spans: Vec<[i32; 2]>, aspect: f64, weights: Weights) -> Self {
        let links = links(&graph, weights.stress);
        let mut links_at = vec![Vec::new(); graph.item_count()];
        for (index, link) in links.iter().enumerate() {
            link.ends.iter().for_each(|&end| links_at[end].push(index));
        }
        let (has_pins, backward) = (graph.nodes.iter().any(|node| node.pin.is_some()), vec![false; graph.edges.len()]);
        Self {
            rules: rules(&graph),
            homes: Vec::new(),
            graph,
            spans,
            links,
            links_at,
            arcs: Vec::new(),
            flow_axes: &[],
            backward,
            aspect,
            weights,
            has_pins,
        }
    }

    /// For the routers. `cells` are those of every item.
    pub fn placed(&self, cells: &[Cells]) -> Placed {
        Placed::Cells(PlacedCells {
            cells: cells.to_vec(),
            spans: self.spans.clone(),
            aspect: self.aspect,
            backward: self.backward.clone(),
        })
    }

    pub fn node_count(&self) -> usize {
        self.spans.len()
    }

    /// The cells that the nodes fill together.
    pub fn area(&self) -> i32 {
        self.spans.iter().map(|[cols, rows]| cols * rows).sum()
    }

    /// Whether `item` is a node of one cell.
    pub fn is_unit(&self, item: Item) -> bool {
        self.spans.get(item) == Some(&[1, 1])
    }

    pub fn can_turn(&self, node: Item) -> bool {
        self.graph.nodes[node].rotatable && self.spans[node][X] != self.spans[node][Y]
    }

    #[inline]
    pub fn fits(&self, node: Item, size: [i32; 2]) -> bool {
        size == self.spans[node] || (self.graph.nodes[node].rotatable && [size[Y], size[X]] == self.spans[node])
    }

    /// The objective's last term, before its weight.
    #[inline]
    pub fn extent(&self, [cols, rows]: [i32; 2]) -> i32 {
        let scaled = f64::from(rows) * self.aspect - 1e-9;
        cols.max(scaled as i32 + i32::from(scaled > 0.0))
    }

    /// The largest grid with this extent.
    pub fn frame(&self, extent: i32) -> [i32; 2] {
        [extent, ((f64::from(extent) + 1e-9) / self.aspect) as i32]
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
    pub fn price(&self, nodes: &[Cells]) -> Option<Placement> {
        let nodes = nodes.get(..self.node_count())?;
        let bounds = Cells::around(nodes.iter().copied()).unwrap_or_default();
        let shift = if self.has_pins { [0, 0] } else { bounds.lo.map(|at| -at) };
        let cells: Vec<Cells> = self.with_groups(nodes).into_iter().map(|cells| cells.moved(shift)).collect();
        if !self.allows(&cells) {
            return None;
        }
        let size = bounds.moved(shift).hi;
        let cost = self.cost_without_extent(&cells) + self.weights.extent * f64::from(self.extent(size));
        Some(Placement { cells, size, cost })
    }

    pub fn cost_without_extent(&self, cells: &[Cells]) -> f64 {
        let stress = self.links.iter().map(|link| link.cost(cells[link.ends[0]].distance(&cells[link.ends[1]])));
        let groups: i32 = cells[self.node_count()..].iter().map(|group| group.len(X) + group.len(Y)).sum();
        let straying = (0..self.homes.len()).map(|node| self.straying(node, &cells[node]));
        stress.chain(straying).fold(self.weights.groups * f64::from(groups), |sum, term| sum + term)
    }

    #[inline]
    pub fn straying(&self, item: Item, cells: &Cells) -> f64 {
        self.homes
            .get(item)
            .map_or(0.0, |(home, hold)| hold * f64::from((cells.lo[X] - home[X]).abs() + (cells.lo[Y] - home[Y]).abs()))
    }

    fn allows(&self, cells: &[Cells]) -> bool {
        let in_place = self.graph.nodes.iter().zip(cells).enumerate().all(|(item, (node, cells))| {
            let on_grid = AXES.iter().all(|&axis| cells.lo[axis] >= 0);
            on_grid && self.fits(item, cells.size()) && node.pin.is_none_or(|pin| pin == cells.lo)
        });
        let follows_flow = self.arcs.iter().all(|&[a, b]| self.shortfall(&cells[a], &cells[b]) == 0);
        in_place
            && follows_flow
            && self.rules.iter().all(|rule| rule.excess(cells) == 0)
            && self.overlaps(cells).next().is_none()
    }

    /// The cells by which an arc's second item would have to move to follow the flow.
    #[inline]
    pub fn shortfall(&self, first: &Cells, second: &Cells) -> i32 {
        self.flow_axes.iter().map(|&axis| (first.hi[axis] - second.lo[axis]).max(0)).min().unwrap_or(0)
    }

    /// The pairs of items that overlap although they share no node.
    pub fn overlaps(&self, cells: &[Cells]) -> impl Iterator<Item = [Item; 2]> {
        let bounds = Cells::around(cells.iter().copied()).unwrap_or_default();
        let axis = Axis::y_if(bounds.len(Y) > bounds.len(X));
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

fn links(graph: &Graph, stress_weight: f64) -> Vec<Link> {
    let mut pairs = BTreeMap::new();
    for edge in graph.edges.iter().filter(|edge| !graph.nesting.in_line(edge.source, edge.target)) {
        let ends = [edge.source.min(edge.target), edge.source.max(edge.target)];
        let link = pairs.entry(ends).or_insert(Link { ends, weight: 0.0, distance: f64::INFINITY });
        link.weight = link.weight.max(stress_weight * edge.weight);
        link.distance = link.distance.min(edge.distance);
    }
    pairs.into_values().filter(|link| link.weight > 0.0).collect()
}
