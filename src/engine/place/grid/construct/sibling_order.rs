//! The order that sibling blocks must keep across the flow: in a row of overlapping groups, for the cross arcs, and
//! for the arcs of a flow with two axes that cannot be met on its first.

use super::blocks::BlockTree;
use crate::engine::math::feedback;
use crate::engine::place::cycles;
use crate::engine::place::flow::Precedence;
use crate::engine::place::grid::model::GridModel;
use crate::graph::{Graph, Item};

pub struct SiblingOrder {
    /// The arcs that are met on the flow's first axis.
    pub main_arcs: Vec<[Item; 2]>,
    /// For each node and block, the siblings that it must come after across the flow.
    pub predecessors: Vec<Vec<usize>>,
    /// For each node and block, a number that is lower for each of its predecessors.
    pub ranks: Vec<i64>,
}

impl SiblingOrder {
    pub fn new(model: &GridModel, tree: &BlockTree) -> Self {
        let mut order = Self {
            main_arcs: model.arcs.clone(),
            predecessors: vec![Vec::new(); tree.size()],
            ranks: vec![0; tree.size()],
        };
        order.chain_rows(tree);
        if !model.cross_arcs.is_empty() {
            order.follow_cross_arcs(model, tree);
        }
        if model.flow_axes.len() > 1 {
            let precedence = Precedence::new(&model.graph, &model.arcs);
            if precedence.on_cycles().contains(&true) {
                order.rank_against(&precedence.positions()[..model.node_count()], tree);
                order.divide_arcs(&model.graph, tree);
            }
        }
        order
    }

    fn chain_rows(&mut self, tree: &BlockTree) {
        for (_, row) in tree.blocks().filter(|(_, block)| block.is_row) {
            for (rank, &[first, second]) in (1..).zip(row.children.array_windows()) {
                self.predecessors[second].push(first);
                self.ranks[second] = rank;
            }
        }
    }

    /// They form no cycle, and no groups overlap where there are any.
    fn follow_cross_arcs(&mut self, model: &GridModel, tree: &BlockTree) {
        let pairs = model.cross_arcs.iter().filter_map(|&arc| sibling_blocks(&model.graph, tree, arc));
        let arcs: Vec<_> = pairs.map(cycles::firm_arc).collect();
        for arc in &arcs {
            self.predecessors[arc.to].push(arc.from);
        }
        for (rank, block) in (0..).zip(feedback::components(tree.size(), &arcs).concat()) {
            self.ranks[block] = rank;
        }
    }

    /// Ranks siblings in reverse of their nodes' `positions` along the flow. Rows keep their own order.
    fn rank_against(&mut self, positions: &[usize], tree: &BlockTree) {
        for (rank, &position) in self.ranks.iter_mut().zip(positions) {
            *rank = -(position as i64);
        }
        for (number, block) in tree.blocks() {
            self.ranks[number] = block.children.iter().map(|&child| self.ranks[child]).max().unwrap_or(0);
            if block.is_row {
                for (rank, &child) in (0..).zip(&block.children) {
                    self.ranks[child] = rank;
                }
            }
        }
    }

    /// Arcs towards a higher rank go across, and the others along the first axis: neither kind has a cycle.
    fn divide_arcs(&mut self, graph: &Graph, tree: &BlockTree) {
        for arc in std::mem::take(&mut self.main_arcs) {
            match sibling_blocks(graph, tree, arc) {
                Some([a, b]) if self.ranks[a] < self.ranks[b] => self.predecessors[b].push(a),
                _ => self.main_arcs.push(arc),
            }
        }
    }
}

/// The two children of one block in which the ends of an arc lie.
fn sibling_blocks(graph: &Graph, tree: &BlockTree, arc: [Item; 2]) -> Option<[usize; 2]> {
    let [from, to] = arc.map(|end| tree.path_from_root(first_node_in(graph, end)));
    from.into_iter().zip(to).find(|(a, b)| a != b).map(Into::into)
}

fn first_node_in(graph: &Graph, mut item: Item) -> Item {
    while let Some(&member) = graph.members(item).first() {
        item = member;
    }
    item
}
