//! One pass over the block tree from the leaves up, which moves the children of each block off each other.

use std::cmp::Reverse;

use super::bisection::{WantedCells, spread};
use super::blocks::{BlockTree, PackingBlock};
use super::occupancy::OccupancyBitmap;
use super::sibling_order::SiblingOrder;
use crate::engine::place::grid::model::GridModel;
use crate::graph::geometry::{AXES, Axis, Cells, Point, X, Y};

const WHOLE_GRID: Cells = Cells { lo: [0; 2], hi: [i32::MAX / 2; 2] };

#[derive(Clone, Copy)]
pub enum PackingGoal<'a> {
    /// Compact blocks, arranged like these points, one for each node and block, in so many columns ÷ rows.
    ArrangeLike(&'a [Point], f64),
    /// The present cells, wherever they are free.
    KeepCells,
    /// The same, and the positions on this axis at any price.
    KeepAxis(Axis),
}

/// Returns the nodes' new cells.
pub fn pack(
    model: &GridModel,
    tree: &BlockTree,
    order: &SiblingOrder,
    nodes: &[Cells],
    goal: PackingGoal,
) -> Vec<Cells> {
    let cells = nodes[..model.node_count()].to_vec();
    let pins: Vec<_> = model.graph.nodes.iter().zip(&cells).map(|(node, &at)| node.pin.map(|_| at)).collect();
    // A block with pins is built where it stays, among the others with pins. Any other is built alone and moved later.
    let mut pinned_grid = OccupancyBitmap::default();
    let mut scratch_grid = OccupancyBitmap::default();
    for &pinned in pins.iter().flatten() {
        pinned_grid.take(pinned);
    }

    let mut pass = PackingPass { tree, order, goal, cells, pins };
    for (number, block) in tree.blocks() {
        let pins = Cells::around(block.children.iter().filter_map(|&child| pass.pins[child]));
        if pins.is_some() {
            pass.pack_children(number, block, pins, &mut pinned_grid);
        } else {
            pass.pack_children(number, block, None, &mut scratch_grid);
            for &child in &block.children {
                scratch_grid.release(pass.cells[child]);
            }
        }
        pass.cells.push(Cells::around(block.children.iter().map(|&child| pass.cells[child])).unwrap_or_default());
        pass.pins.push(pins);
    }
    pass.cells.truncate(model.node_count());
    pass.cells
}

struct PackingPass<'a> {
    tree: &'a BlockTree,
    order: &'a SiblingOrder,
    goal: PackingGoal<'a>,

    /// For each node, and each block that is packed.
    cells: Vec<Cells>,
    /// For the same, the hull of their pinned nodes.
    pins: Vec<Option<Cells>>,
}

impl PackingPass<'_> {
    fn pack_children(&mut self, number: usize, block: &PackingBlock, pins: Option<Cells>, grid: &mut OccupancyBitmap) {
        let is_root = self.tree.is_root(number);
        let region = match self.goal {
            PackingGoal::ArrangeLike(_, aspect) if is_root => self.region(block, aspect, None),
            _ => self.region(block, 1.0, pins),
        };
        let prefers_region = matches!(self.goal, PackingGoal::ArrangeLike(..)) && !is_root && !block.is_row;
        let is_ordered = self.is_ordered(block);

        let mut wanted = self.wanted_cells(block, region);
        // Pinned children first, then in the order that they must keep, then the large before the small.
        wanted.sort_by_key(|own| {
            let rank = if is_ordered { self.order.ranks[own.child] } else { 0 };
            (self.pins[own.child].is_none(), rank, Reverse(own.cells.area()))
        });
        for WantedCells { child, cells } in wanted {
            if self.pins[child].is_none() {
                let predecessors = if is_ordered { &self.order.predecessors[child][..] } else { &[] };
                let inside = if prefers_region { grid.nearest_inside(cells, region) } else { None };
                let free = inside.or_else(|| grid.nearest(cells, self.allowed_corners(cells, predecessors)));
                self.move_to(child, free.expect("the grid has no end").lo);
            }
            grid.take(self.cells[child]);
        }
    }

    /// A rectangle that is about large enough for the children, around `pins`.
    fn region(&self, block: &PackingBlock, aspect: f64, pins: Option<Cells>) -> Cells {
        let children = || block.children.iter().map(|&child| self.cells[child]);
        let area: i32 = children().map(|cells| cells.area()).sum();
        let largest = AXES.map(|axis| children().map(|cells| cells.len(axis)).fold(1, i32::max));
        let cols = ((f64::from(area) * aspect).sqrt().ceil() as i32).max(largest[X]);
        let rows = ((area + cols - 1) / cols).max(largest[Y]);
        pins.map_or(Cells::at([0, 0], [cols, rows]), |pins| Cells::at(pins.lo, [cols, rows]).hull(pins))
    }

    fn is_ordered(&self, block: &PackingBlock) -> bool {
        (block.is_row || matches!(self.goal, PackingGoal::KeepAxis(_)))
            && block.children.iter().any(|&child| !self.order.predecessors[child].is_empty())
    }

    fn wanted_cells(&self, block: &PackingBlock, region: Cells) -> Vec<WantedCells> {
        let present = |&child: &usize| WantedCells { child, cells: self.cells[child] };
        let mut wanted: Vec<WantedCells> = block.children.iter().map(present).collect();
        match self.goal {
            PackingGoal::ArrangeLike(..) if block.is_row => {
                for own in &mut wanted {
                    own.cells = Cells::at(region.lo, own.cells.size());
                }
            }
            PackingGoal::ArrangeLike(points, _) => spread(&mut wanted, points, region),
            PackingGoal::KeepCells | PackingGoal::KeepAxis(_) => {}
        }
        wanted
    }

    /// Where a child's top-left cell may go: past its predecessors, and not along an axis that is kept.
    fn allowed_corners(&self, wanted: Cells, predecessors: &[usize]) -> Cells {
        let mut corners = WHOLE_GRID;
        let mut across = X;
        if let PackingGoal::KeepAxis(axis) = self.goal {
            corners.lo[axis] = wanted.lo[axis];
            corners.hi[axis] = wanted.lo[axis] + 1;
            across = axis.other();
        }
        corners.lo[across] = predecessors.iter().map(|&other| self.cells[other].hi[across]).fold(0, i32::max);
        corners
    }

    /// With everything in it.
    fn move_to(&mut self, block: usize, corner: [i32; 2]) {
        let shift = AXES.map(|axis| corner[axis] - self.cells[block].lo[axis]);
        if shift == [0, 0] {
            return;
        }
        let mut pending = vec![block];
        while let Some(block) = pending.pop() {
            self.cells[block] = self.cells[block].moved(shift);
            pending.extend(self.tree.children(block));
        }
    }
}
