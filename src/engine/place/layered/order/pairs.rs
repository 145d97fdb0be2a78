//! Pairs of vertices in one row, of which the first belongs left of the second.

use super::blocks::SiftingBlock;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::ProperGraph;

#[derive(Default)]
pub struct VertexPairs {
    pairs: Vec<[usize; 2]>,
    /// For each vertex.
    pairs_at: Vec<Vec<usize>>,
}

/// A vertex outside a sifting block that is paired with one inside.
struct PairPartner {
    position: usize,
    belongs_left: bool,
}

/// For each row of a block. Empty if there are no pairs at all.
pub struct BlockPartners(Vec<Vec<PairPartner>>);

impl VertexPairs {
    pub fn new(proper: &ProperGraph, pairs: Vec<[usize; 2]>) -> Self {
        let mut pairs_at = vec![Vec::new(); if pairs.is_empty() { 0 } else { proper.vertices.len() }];
        for (number, &[first, second]) in pairs.iter().enumerate() {
            pairs_at[first].push(number);
            pairs_at[second].push(number);
        }
        Self { pairs, pairs_at }
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    pub fn swapped(&self, order: &Order) -> impl Iterator<Item = [usize; 2]> {
        self.pairs.iter().copied().filter(|&pair| !order.keeps(pair))
    }

    pub fn partners_of(&self, proper: &ProperGraph, order: &Order, block: &SiftingBlock) -> BlockPartners {
        let partners = |&[first, last]: &[usize; 2]| {
            let own = order.positions[first]..=order.positions[last];
            let vertices = &order.rows[proper.vertices[first].row][own.clone()];
            let partner = |vertex: usize, [left, right]: [usize; 2]| PairPartner {
                position: order.positions[left + right - vertex],
                belongs_left: right == vertex,
            };
            let all = vertices
                .iter()
                .flat_map(|&vertex| self.pairs_at[vertex].iter().map(move |&pair| partner(vertex, self.pairs[pair])));
            all.filter(|partner| !own.contains(&partner.position)).collect()
        };
        BlockPartners(if self.is_empty() { Vec::new() } else { block.rows.iter().map(partners).collect() })
    }
}

impl BlockPartners {
    /// If the block stood before this position in one of its rows. `None` if there are no pairs at all.
    #[inline]
    pub fn swapped_at(&self, block_row: usize, position: usize) -> Option<i64> {
        let partners = self.0.get(block_row)?;
        Some(partners.iter().filter(|partner| partner.belongs_left != (partner.position < position)).count() as i64)
    }
}
