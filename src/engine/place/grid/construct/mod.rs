//! A first placement without search: groups are packed from the inside out, each member on the free
//! cells nearest to where it is wanted.
//!
//! Needs a rough point for each node, or cells that are nearly valid. Guarantees a valid placement whenever nothing
//! is pinned or constrained and groups nest, or overlap in a way that a row can show. Otherwise nodes are still kept
//! off each other and on their pins, and the search repairs the rest.

mod bisection;
mod blocks;
mod occupancy;
mod packing;
mod sibling_order;

use super::model::GridModel;
use crate::engine::place::flow::Precedence;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, Point, X, Y, oriented};
use blocks::BlockTree;
use packing::PackingGoal;
use sibling_order::SiblingOrder;

pub struct GridConstructor<'m> {
    model: &'m GridModel,
    tree: BlockTree,
    order: SiblingOrder,
}

impl<'m> GridConstructor<'m> {
    pub fn new(model: &'m GridModel) -> Self {
        let tree = BlockTree::new(&model.graph);
        Self { model, order: SiblingOrder::new(model, &tree), tree }
    }

    /// Cells for the nodes, arranged like `points`.
    pub fn arrange(&self, points: &[Point]) -> Vec<Cells> {
        self.arrange_in_shape(points, self.model.aspect)
    }

    /// `aspect` is the wanted columns ÷ rows.
    pub fn arrange_in_shape(&self, points: &[Point], aspect: f64) -> Vec<Cells> {
        let cells = self.at_pins_or_origin();
        let mut points = points[..cells.len()].to_vec();
        self.order_points_by_flow(&cells, &mut points);
        self.add_block_centres(&mut points);
        let packed = self.pack(&cells, PackingGoal::ArrangeLike(&points, aspect));
        if self.has_arcs() { self.repair(&packed) } else { packed }
    }

    /// Moves as little as it can to make the nodes' cells valid.
    pub fn repair(&self, nodes: &[Cells]) -> Vec<Cells> {
        if self.has_arcs()
            && let Some(&axis) = self.model.flow_axes.first()
            && let Some(pushed) = self.pushed_along_flow(axis, nodes)
        {
            return self.pack(&pushed, PackingGoal::KeepAxis(axis));
        }
        self.pack(nodes, PackingGoal::KeepCells)
    }

    fn has_arcs(&self) -> bool {
        !self.model.arcs.is_empty() || !self.model.cross_arcs.is_empty()
    }

    fn pack(&self, nodes: &[Cells], goal: PackingGoal) -> Vec<Cells> {
        packing::pack(self.model, &self.tree, &self.order, nodes, goal)
    }

    /// A pinned node that would overlap another is rotated, if it may be.
    fn at_pins_or_origin(&self) -> Vec<Cells> {
        let nodes = &self.model.graph.nodes;
        let at_pin = |node: Item| Cells::at(nodes[node].pin.unwrap_or([0, 0]), self.model.spans[node]);
        let mut cells: Vec<Cells> = (0..nodes.len()).map(at_pin).collect();
        let pinned: Vec<Item> = (0..nodes.len()).filter(|&node| nodes[node].pin.is_some()).collect();
        for &node in pinned.iter().filter(|&&node| self.model.can_rotate(node)) {
            if pinned.iter().any(|&other| other != node && cells[other].overlaps(&cells[node])) {
                cells[node] = Cells::at(cells[node].lo, [cells[node].len(Y), cells[node].len(X)]);
            }
        }
        cells
    }

    /// The embedding knows nothing of the flow, so on the flow's axis it only breaks ties.
    fn order_points_by_flow(&self, nodes: &[Cells], points: &mut [Point]) {
        let Some(&axis) = self.model.flow_axes.first() else { return };
        let Some(pushed) = self.pushed_along_flow(axis, nodes) else { return };
        let tie_break_scale = 0.5 / (points.len() as f64).sqrt();
        for (point, cells) in points.iter_mut().zip(pushed) {
            point[axis] = f64::from(cells.lo[axis] + cells.hi[axis]) + point[axis] * tie_break_scale;
        }
    }

    fn add_block_centres(&self, points: &mut Vec<Point>) {
        for (_, block) in self.tree.blocks() {
            let sum = |axis: Axis| block.children.iter().map(|&child| points[child][axis]).sum::<f64>();
            points.push(AXES.map(|axis| sum(axis) / block.children.len() as f64));
        }
    }

    /// The nodes, each moved on `axis` as far as the main arcs demand. `None` if those cannot all be met.
    fn pushed_along_flow(&self, axis: Axis, nodes: &[Cells]) -> Option<Vec<Cells>> {
        let nodes = &nodes[..self.model.node_count()];
        let lengths: Vec<i32> = nodes.iter().map(|cells| cells.len(axis)).collect();
        let wanted: Vec<i32> = nodes.iter().map(|cells| cells.lo[axis]).collect();
        let starts = Precedence::new(&self.model.graph, &self.order.main_arcs).starts(axis, &lengths, &wanted)?;
        Some(nodes.iter().zip(starts).map(|(cells, at)| cells.moved(oriented(axis, at - cells.lo[axis], 0))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{graph_of, random_nested_model, unit_model};
    use crate::graph::options::Flow;

    fn random_points(count: usize, random: &mut fastrand::Rng) -> Vec<Point> {
        (0..count).map(|_| [random.f64(), random.f64()]).collect()
    }

    #[test]
    fn nested_groups_are_packed_validly_from_any_points() {
        for flow in [Flow::None, Flow::Down, Flow::Left] {
            for seed in 0..30 {
                let mut random = fastrand::Rng::with_seed(seed);
                let model = random_nested_model(14, 3, flow, &mut random);
                let cells = GridConstructor::new(&model).arrange(&random_points(14, &mut random));
                assert!(model.price(&cells).is_some(), "{flow:?}, seed {seed}");
            }
        }
    }

    #[test]
    fn a_chain_of_overlapping_groups_is_packed_validly() {
        let model = unit_model(graph_of(8, &[&[4, 0, 6], &[1, 5, 2], &[6, 3, 1]], &[]));
        for seed in 0..10 {
            let points = random_points(8, &mut fastrand::Rng::with_seed(seed));
            assert!(model.price(&GridConstructor::new(&model).arrange(&points)).is_some(), "seed {seed}");
        }
    }

    #[test]
    fn repair_parts_piled_nodes_and_leaves_valid_ones_alone() {
        for seed in 0..30 {
            let model = random_nested_model(14, 3, Flow::None, &mut fastrand::Rng::with_seed(seed));
            let constructor = GridConstructor::new(&model);
            let piled: Vec<Cells> = model.spans.iter().map(|&span| Cells::at([2, 2], span)).collect();
            let repaired = constructor.repair(&piled);
            assert!(model.price(&repaired).is_some(), "seed {seed}");
            assert_eq!(constructor.repair(&repaired), repaired, "seed {seed}");
        }
    }
}
