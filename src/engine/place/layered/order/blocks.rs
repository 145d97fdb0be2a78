//! What sifting moves as one: a node, a group or a path, with a part in each of some neighbouring rows.

use fastrand::Rng;

use crate::engine::stages::proper_graph::{LEFT, LOWER, ProperGraph, RIGHT, UPPER, VertexKind};
use crate::graph::geometry::End;

/// A block that is grown at random stops at one in so many of the nodes that it could run through.
const STOP_ODDS: u8 = 3;

#[derive(Default)]
pub struct SiftingBlock {
    /// For each of its rows from the top, its leftmost and its rightmost vertex.
    pub rows: Vec<[usize; 2]>,
}

/// The uppermost vertex of each item, and of each edge's run of dummies and group ports. A flat edge has two runs.
pub fn block_roots(proper: &ProperGraph) -> Vec<usize> {
    let continues_block = |vertex: usize| {
        let mut above = proper.vertices[vertex].segments[UPPER].iter().map(|&segment| &proper.segments[segment]);
        above.any(|segment| segment.is_rigid() || segment.ends.iter().all(|&end| proper.kind(end).is_inner()))
    };
    let is_root = |&vertex: &usize| proper.kind(vertex) != VertexKind::BorderDummy(RIGHT) && !continues_block(vertex);
    (0..proper.vertices.len()).filter(is_root).collect()
}

impl SiftingBlock {
    /// Becomes the block of `root`. With `random` it may run on along edges, and through further nodes.
    pub fn grow(&mut self, proper: &ProperGraph, root: usize, mut random: Option<&mut Rng>) {
        // A right border dummy has the number after its left one.
        let to_rightmost = usize::from(proper.kind(root) == VertexKind::BorderDummy(LEFT));
        self.rows.clear();
        self.rows.push([root, root + to_rightmost]);
        for side in [UPPER, LOWER] {
            let mut vertex = root;
            while let Some(next) = next_in_block(proper, vertex, side, random.as_deref_mut()) {
                vertex = next;
                self.rows.push([vertex, vertex + to_rightmost]);
            }
            if side == UPPER {
                self.rows.reverse();
            }
        }
    }
}

#[inline]
fn next_in_block(proper: &ProperGraph, vertex: usize, side: End, mut random: Option<&mut Rng>) -> Option<usize> {
    let choices = &proper.vertices[vertex].segments[side];
    if choices.is_empty() {
        return None;
    }
    let choice = random.as_mut().map_or(0, |random| random.usize(..choices.len()));
    let segment = &proper.segments[choices[choice]];
    let next = segment.ends[side];
    let ends_run = |vertex: usize| matches!(proper.kind(vertex), VertexKind::Node(_) | VertexKind::Apex);
    let is_optional = !segment.is_rigid() && (ends_run(vertex) || ends_run(next));
    let stops = is_optional && random.is_none_or(|random| random.u8(..STOP_ODDS) == 0);
    (!stops).then_some(next)
}
