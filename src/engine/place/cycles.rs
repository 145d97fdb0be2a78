//! Breaking cycles among nodes and groups, posed as a feedback arc set problem for `math::feedback`.
//!
//! A node is one vertex. A group is two, its start and its end, with its members firmly between them. An edge leads
//! from its source's end to its target's start, so a cycle can also close through a group:
//!
//! ```text
//! start of G ══> a ══> end of G ──> b ──> a        ══ firm     ── the edges G → b and b → a
//! ```
//!
//! The costs come in tiers, each far above the next: firm arcs, constraints, edges, and the caller's tie-breaks.

use crate::engine::math::feedback::{FIRM, WeightedArc};
use crate::graph::geometry::End;
use crate::graph::{Graph, Item};

/// Of going against a constraint: as much as some 4,000 backward edges.
const BROKEN_CONSTRAINT_COST: i64 = 1 << 38;
/// Of an edge that runs backward: more than the tie-breaks of all edges together, so that their number counts first.
const BACKWARD_EDGE_COST: i64 = 1 << 26;
/// The most that an edge's weight may add to its cost.
pub const MOST_WEIGHT_COST: i64 = 1_000;

pub fn vertex_count(graph: &Graph) -> usize {
    graph.item_count() + graph.groups.len()
}

/// An item's start, which has the item's own number, and its end.
pub fn vertices_of(graph: &Graph, item: Item) -> [usize; 2] {
    [item, if graph.is_node(item) { item } else { item + graph.groups.len() }]
}

/// The pair of vertices that is in order if `first` ends before `second` starts.
pub fn between(graph: &Graph, [first, second]: [Item; 2]) -> [usize; 2] {
    [vertices_of(graph, first)[End::Hi], vertices_of(graph, second)[End::Lo]]
}

/// The pairs of vertices that are in order if every member lies within its group.
pub fn memberships(graph: &Graph) -> impl Iterator<Item = [usize; 2]> {
    graph.numbered_groups().flat_map(move |(item, group)| {
        let [group_start, group_end] = vertices_of(graph, item);
        group.members.iter().flat_map(move |&member| {
            let [start, end] = vertices_of(graph, member);
            [[group_start, start], [end, group_end]]
        })
    })
}

/// It never points backward.
pub fn firm_arc([from, to]: [usize; 2]) -> WeightedArc {
    WeightedArc { from, to, cost: FIRM }
}

pub fn constraint_arc([from, to]: [usize; 2]) -> WeightedArc {
    WeightedArc { from, to, cost: BROKEN_CONSTRAINT_COST }
}

/// Of equally few edges, those with the least `tie_break` run backward.
pub fn edge_arc([from, to]: [usize; 2], tie_break: i64) -> WeightedArc {
    WeightedArc { from, to, cost: BACKWARD_EDGE_COST + tie_break }
}
