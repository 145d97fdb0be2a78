//! A placement under search, on flat arrays. A move stages new cells for some nodes; the state prices
//! only what they change, and accepts or rejects them. Nothing here allocates after [`AnnealingState::new`].
//!
//! Nodes never overlap, leave their pins or leave the frame. Groups may overlap and arcs and rules be broken, at a
//! penalty.

mod best;
mod borders;
mod delta;
mod overlap;
mod owners;
mod staging;

use super::tables::ModelTables;
use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::Cells;
use best::BestVisited;
use borders::BorderCounts;
use overlap::OverlapCounter;
use owners::CellOwners;
use staging::StagedMove;

/// The state adds its cost up in single precision, so it may be this far off.
pub const RUNNING_COST_TOLERANCE: f64 = 1e-3;

const SET_UP_WORK_PER_ITEM: u64 = 20;
const WORK_PER_MOVE: u64 = 4;
const OVERLAP_WORK_PER_ITEM: u64 = 3;
const COMMIT_WORK_PER_NODE: u64 = 4;

pub struct AnnealingState<'t> {
    pub tables: &'t ModelTables<'t>,
    /// The cells that nodes may use.
    pub frame: Cells,
    staged: StagedMove,
    owners: CellOwners,
    overlap: OverlapCounter,
    borders: BorderCounts,
    /// Of all nodes.
    hull: Cells,
    pub cost: f64,
    /// Cells of overlap, and by which arcs and rules are broken.
    pub violation: i32,
    /// Counts the steps taken, as a measure of time that is the same on every machine.
    pub work: u64,
    pub best: BestVisited,
}

/// What a move adds.
#[derive(Clone, Copy)]
struct MoveDelta {
    cost: f32,
    violation: i32,
}

impl MoveDelta {
    #[inline(always)]
    fn with_penalty(self, penalty: f32) -> f32 {
        self.cost + penalty * self.violation as f32
    }
}

impl<'t> AnnealingState<'t> {
    /// In a frame of this size. `None` if nodes overlap or lie outside it.
    pub fn new(tables: &'t ModelTables<'t>, size: [i32; 2], nodes: &[Cells]) -> Option<Self> {
        let model = tables.model;
        let frame = Cells::at([0, 0], size);
        let cells = model.with_groups(nodes);
        let nodes = &cells[..model.node_count()];
        let owners = CellOwners::new(frame, nodes, tables.all_units)?;
        let borders = BorderCounts::new(size, nodes);
        let hull = borders.hull_within(frame);
        let mut overlap = OverlapCounter::default();
        let overlap_cells = if model.graph.groups.is_empty() { 0 } else { overlap.fill(&model.graph, size, &cells) };
        let mut state = Self {
            tables,
            frame,
            owners,
            overlap,
            borders,
            hull,
            cost: model.cost_without_extent(&cells) + f64::from(extent_cost(model, hull)),
            violation: overlap_cells + arc_and_rule_violation(model, &cells),
            work: cells.len() as u64 * SET_UP_WORK_PER_ITEM + frame.area() as u64,
            best: BestVisited::new(nodes),
            staged: StagedMove::new(cells),
        };
        state.save_if_best();
        Some(state)
    }

    /// For each item, without the staged move.
    #[inline]
    pub fn cells(&self) -> &[Cells] {
        &self.staged.before
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.best.nodes.len()
    }

    #[inline]
    pub fn is_valid(&self) -> bool {
        self.violation == 0
    }

    /// The node on a cell of the frame, without the staged move.
    #[inline]
    pub fn owner(&self, cell: [i32; 2]) -> Option<Item> {
        self.owners.at(cell)
    }

    #[inline]
    pub fn is_staged(&self, node: Item) -> bool {
        self.staged.is_changed[node]
    }

    #[inline]
    pub fn staged_count(&self) -> usize {
        self.staged.changed.len()
    }

    /// The node's top-left cell with the staged move.
    #[inline]
    pub fn staged_corner(&self, node: Item) -> [i32; 2] {
        self.staged.after[node].lo
    }

    /// The first place staged for a node counts.
    #[inline]
    pub fn stage(&mut self, node: Item, cells: Cells) {
        self.staged.stage(node, cells);
    }

    /// What staging one more node would add, where every item is one cell.
    #[inline(always)]
    pub fn stress_rise_of(&mut self, node: Item, to: [i32; 2]) -> f32 {
        delta::stress_of_one_more(self.tables, &self.staged, node, to, &mut self.work)
    }

    #[inline]
    pub fn discard(&mut self) {
        self.staged.discard();
    }

    /// Accepts the staged move if the cost, with `penalty` for each cell of violation, rises by at most `threshold`.
    /// Otherwise discards it.
    #[inline]
    pub fn try_accept(&mut self, threshold: f32, penalty: f32) -> bool {
        self.work += WORK_PER_MOVE;
        let is_accepted =
            !self.staged.changed.is_empty() && self.is_feasible() && self.accept_if_cheap(threshold, penalty);
        if !is_accepted {
            self.discard();
        }
        is_accepted
    }

    /// Goes back to earlier cells of this state.
    pub fn restore(&mut self, earlier: &[Cells]) {
        for (node, &cells) in earlier[..self.node_count()].iter().enumerate() {
            if self.staged.before[node] != cells {
                self.stage(node, cells);
            }
        }
        self.try_accept(f32::INFINITY, 0.0);
    }

    #[inline]
    fn is_feasible(&mut self) -> bool {
        let Self { tables, staged, .. } = &*self;
        let leaves_pin = |node: Item| tables.is_pinned[node] && staged.after[node].lo != staged.before[node].lo;
        if tables.model.has_pins && staged.changed_items().any(leaves_pin) {
            return false;
        }
        self.tables.all_units || self.claim_cells()
    }

    /// Whether each staged node keeps its span, and finds its cells free and in the frame.
    fn claim_cells(&mut self) -> bool {
        // The work rises with each move, so it tells them apart.
        let stamp = self.work;
        for node in self.staged.changed_items() {
            let cells = self.staged.after[node];
            if !self.frame.contains(&cells) || !self.tables.model.allows_size(node, cells.size()) {
                return false;
            }
            self.work += cells.area() as u64;
            if !self.owners.claim(cells, stamp, &self.staged.is_changed) {
                return false;
            }
        }
        true
    }

    /// Takes the terms that are quickest to find first, and stops when the rest cannot save enough.
    #[inline]
    fn accept_if_cheap(&mut self, threshold: f32, penalty: f32) -> bool {
        let model = self.tables.model;
        let moved_nodes = self.staged_count();
        let most_extent_saving = model.weights.extent as f32;
        let mut delta = self.local_delta();
        if delta.cost - (penalty * self.violation as f32 + most_extent_saving) > threshold {
            return false;
        }
        let StagedMove { before, after, changed, .. } = &self.staged;
        let has_groups = self.has_groups();
        if has_groups {
            self.work += changed.len() as u64 * OVERLAP_WORK_PER_ITEM;
            delta.violation += self.overlap.update(&model.graph, changed, before, after);
        }
        if delta.with_penalty(penalty) - most_extent_saving <= threshold {
            let nodes = &changed[..moved_nodes];
            self.borders.update(nodes, before, after);
            let hull =
                self.borders.hull_within(nodes.iter().fold(self.hull, |all, &node| all.hull(after[node as Item])));
            delta.cost += extent_cost(model, hull) - extent_cost(model, self.hull);
            if delta.with_penalty(penalty) <= threshold {
                self.commit(moved_nodes, delta, hull);
                return true;
            }
            self.borders.update(nodes, after, before);
        }
        if has_groups {
            self.overlap.update(&model.graph, changed, after, before);
        }
        false
    }

    #[inline]
    fn has_groups(&self) -> bool {
        self.cells().len() > self.node_count()
    }

    /// All but the overlap and the extent. Stages the groups that change with the nodes.
    #[inline(always)]
    fn local_delta(&mut self) -> MoveDelta {
        let has_groups = self.has_groups();
        let Self { tables, staged, work, .. } = self;
        let mut cost = if has_groups { delta::refit_groups(tables, staged, work) } else { 0.0 };
        cost += delta::stress(tables, staged, work);
        let mut violation = 0;
        if !tables.model.arcs.is_empty() {
            violation += delta::flow_violation(tables, staged, work);
        }
        if !tables.model.rules.is_empty() {
            violation += delta::rule_violation(tables, staged, work);
        }
        if !tables.model.soft_pins.is_empty() {
            cost += delta::displacement(tables.model, staged);
        }
        MoveDelta { cost, violation }
    }

    fn commit(&mut self, moved_nodes: usize, delta: MoveDelta, hull: Cells) {
        self.cost += f64::from(delta.cost);
        self.violation += delta.violation;
        self.hull = hull;
        self.work += COMMIT_WORK_PER_NODE * moved_nodes as u64;
        let nodes = &self.staged.changed[..moved_nodes];
        for &node in nodes {
            self.owners.clear(self.staged.before[node as Item]);
        }
        for &node in nodes {
            self.owners.set(self.staged.after[node as Item], node);
            self.best.note_move(node);
        }
        self.staged.commit();
        self.save_if_best();
    }

    fn save_if_best(&mut self) {
        if self.is_valid() {
            self.best.save_if_cheaper(&self.staged.before, self.cost);
        }
    }

    /// Of the lists that grow and shrink.
    #[cfg(test)]
    pub fn capacities(&self) -> [usize; 2] {
        [self.staged.changed.capacity(), self.best.capacity()]
    }
}

#[inline]
fn extent_cost(model: &GridModel, hull: Cells) -> f32 {
    model.extent(if model.has_pins { hull.hi } else { hull.size() }) as f32 * model.weights.extent as f32
}

fn arc_and_rule_violation(model: &GridModel, cells: &[Cells]) -> i32 {
    let arcs = model.arcs.iter().map(|&arc| model.flow_violation(arc, cells));
    arcs.chain(model.rules.iter().map(|rule| rule.violation(cells))).sum()
}
