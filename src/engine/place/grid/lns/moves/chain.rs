//! Ejection chains, for nodes of one cell in no group: a node takes another's cell, and that one moves on.
//!
//! Of a cycle of moves that pays, there is always one to start with from which every part pays too (Lin and
//! Kernighan, 1973). So a chain is given up as soon as it costs too much, and most end after one look.
//!
//! ```text
//!   hole ◄╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╮  closes the chain
//!   leader ───► node ───► node ───► ejected
//! ```

use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::engine::place::grid::lns::state::AnnealingState;
use crate::graph::Item;
use crate::graph::geometry::{Cells, X, Y};

/// Before the one that closes the chain.
const MOST_NODES: usize = 5;
/// Mostly the cells beside, and sometimes those at the corners.
const TARGET_OFFSETS: [[i32; 2]; 16] = {
    let left = [-1, 0];
    let right = [1, 0];
    let up = [0, -1];
    let down = [0, 1];
    [left, right, up, down, left, right, up, down, left, right, up, down, [1, 1], [1, -1], [-1, 1], [-1, -1]]
};

struct EjectionChain {
    /// The node whose old cell is the hole.
    leader: Item,
    /// The node that has lost its cell, unless the chain ends on a free one.
    ejected: Option<Item>,
    /// In the stress, by the staged nodes.
    rise: f32,
}

/// Stages a chain that raises the stress by at most `threshold`, or nothing.
#[inline]
pub fn stage(state: &mut AnnealingState, node: Item, threshold: f32, random: &mut RandomNumbers) {
    let Some(to) = target(state, node, random) else { return };
    let rise = state.stress_rise_of(node, to);
    if rise > threshold {
        return;
    }
    let mut chain = EjectionChain { leader: node, ejected: state.owner(to), rise };
    stage_at(state, node, to);
    while chain.rise <= threshold {
        let hole = state.cells()[chain.leader].lo;
        if chain.try_close(state, hole, threshold) {
            return;
        }
        if state.staged_count() == MOST_NODES || !chain.try_extend(state, hole, random) {
            break;
        }
    }
    state.discard();
}

impl EjectionChain {
    #[inline(always)]
    fn try_close(&self, state: &mut AnnealingState, hole: [i32; 2], threshold: f32) -> bool {
        let Some(ejected) = self.ejected else { return true };
        let is_cheap = self.rise + state.stress_rise_of(ejected, hole) <= threshold;
        if is_cheap {
            stage_at(state, ejected, hole);
        }
        is_cheap
    }

    /// Either the ejected node ejects another, or a neighbour of the leader follows into the hole.
    #[inline(always)]
    fn try_extend(&mut self, state: &mut AnnealingState, hole: [i32; 2], random: &mut RandomNumbers) -> bool {
        random.refill();
        let (node, to) = if let Some(ejected) = self.ejected.filter(|_| !random.one_in(3)) {
            let Some(to) = target(state, ejected, random) else { return false };
            self.ejected = state.owner(to);
            (ejected, to)
        } else {
            let neighbour = random.pick(state.tables.links.of(self.leader)).map(|link| link.other as Item);
            let Some(follower) = neighbour.filter(|&node| !state.is_staged(node) && Some(node) != self.ejected) else {
                return false;
            };
            self.leader = follower;
            (follower, hole)
        };
        self.rise += state.stress_rise_of(node, to);
        stage_at(state, node, to);
        true
    }
}

#[inline(always)]
fn stage_at(state: &mut AnnealingState, node: Item, cell: [i32; 2]) {
    state.stage(node, Cells::at(cell, [1, 1]));
}

/// A cell near the node or one of its neighbours, which the chain has not touched.
#[inline(always)]
fn target(state: &AnnealingState, node: Item, random: &mut RandomNumbers) -> Option<[i32; 2]> {
    let links = state.tables.links.of(node);
    let near = state.staged_corner(links.get(random.below(links.len() + 1)).map_or(node, |link| link.other as Item));
    let offset = TARGET_OFFSETS[random.below(TARGET_OFFSETS.len())];
    let cell = [near[X] + offset[X], near[Y] + offset[Y]];
    (state.frame.holds(cell) && state.owner(cell).is_none_or(|owner| owner != node && !state.is_staged(owner)))
        .then_some(cell)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::engine::place::grid::lns::tables::ModelTables;
    use crate::engine::place::grid::model::GridModel;
    use crate::engine::place::grid::testing::random_edges;
    use crate::graph::options::Weights;
    use crate::graph::{Graph, Node};

    #[test]
    fn a_chain_keeps_nodes_apart_and_within_its_threshold() {
        let mut lengths = [0; MOST_NODES + 2];
        for seed in 0..40 {
            let mut source = fastrand::Rng::with_seed(seed);
            let mut random = RandomNumbers::new(seed);
            let edges = random_edges(24, 20, &[0.0, 1.0, 2.0, 3.0], &mut source);
            let graph = Graph::new(true, vec![Node::default(); 20], Vec::new(), edges).unwrap();
            let weights = Weights { stress: 1.0, groups: 0.0, extent: 0.0 };
            let model = GridModel::without_flow(Arc::new(graph), vec![[1, 1]; 20], 1.0, weights);
            let start: Vec<Cells> = (0..20).map(|node| Cells::at([node % 5, node / 5], [1, 1])).collect();
            let tables = ModelTables::new(&model);
            let mut state = AnnealingState::new(&tables, [5, 5], &start).unwrap();
            for _ in 0..2_000 {
                let threshold = f32::from(source.u8(..5));
                let before = state.cost;
                random.refill();
                stage(&mut state, source.usize(..20), threshold, &mut random);
                lengths[state.staged_count()] += 1;
                state.try_accept(f32::INFINITY, 0.0);
                let after = model.price(state.cells()).expect("no two nodes share a cell").cost();
                assert!(after == state.cost && after <= before + f64::from(threshold), "seed {seed}");
            }
        }
        // The very longest chain seldom pays, so the sample need not hold one.
        assert!(lengths[..=MOST_NODES].iter().all(|&count| count > 10), "{lengths:?}");
    }
}
