//! Breaking cycles among nodes and groups, posed as a feedback arc set problem for `math::feedback`.
//!
//! A node is one vertex. A group is two, its start and its end, with its members firmly between them. An edge leads
//! from its source's end to its target's start, so a cycle can also close through a group:
//!
//! ```text
//! start of G ══> a ══> end of G ──> b ──> a        ══ firm     ── the edges G → b and b → a
//! ```
//!
//! A cycle opens where the story returns: it is entered where an edge leads into it, and only an edge that goes back to
//! something on the way to it runs backward. With a written order, only the first written edge into a cycle counts,
//! and a cycle that no edge leads into opens at its first written node. Edges with priorities decide by themselves.
//!
//! Within that, the costs come in tiers, each far above the next: firm arcs, constraints, edges, and tie-breaks.

use std::collections::VecDeque;

use crate::engine::math::feedback::{self, FIRM, WeightedArc};
use crate::graph::geometry::End;
use crate::graph::{Edge, Graph, Item};

/// Of going against a constraint: as much as some 4,000 backward edges.
const BROKEN_CONSTRAINT_COST: i64 = 1 << 38;
/// Of an edge that runs backward: more than the tie-breaks of all edges together, so that their number counts first.
const BACKWARD_EDGE_COST: i64 = 1 << 26;
/// What an edge's weight adds to that, in steps. One step outweighs whether the edge leads away from the sources.
const STEPS_PER_WEIGHT: f64 = 16.0;
const COST_PER_STEP: i64 = 2;
pub const MOST_WEIGHT_COST: i64 = 1_000;

/// Each pair of vertices is in order if its first comes before its second.
pub struct CycleProblem<'g> {
    pub graph: &'g Graph,
    pub vertex_count: usize,
    pub edges: Vec<(&'g Edge, [usize; 2])>,
    /// Always in order.
    pub firm: Vec<[usize; 2]>,
    /// In order unless they form a cycle by themselves.
    pub constraints: Vec<[usize; 2]>,
}

impl CycleProblem<'_> {
    /// For each vertex, its position in an order that few edges run against. Of equally few edges the lightest do, and
    /// of those the ones that lead back towards the sources.
    pub fn positions(&self) -> Vec<usize> {
        let arcs = self.arcs();
        feedback::positions(&self.entries(&feedback::component_numbers(self.vertex_count, &arcs)), &arcs)
    }

    /// For each of the edges, whether it runs against that order.
    pub fn backward_edges(&self) -> Vec<bool> {
        let positions = self.positions();
        self.edges.iter().map(|&(_, [from, to])| positions[from] > positions[to]).collect()
    }

    fn arcs(&self) -> Vec<WeightedArc> {
        let depths = self.depths_from_sources();
        let of_edges = self.edges.iter().map(|&(edge, [from, to])| {
            let weight_cost = (COST_PER_STEP * (edge.weight * STEPS_PER_WEIGHT).ceil() as i64).min(MOST_WEIGHT_COST);
            WeightedArc {
                from,
                to,
                cost: (1 + i64::from(edge.flow_priority)) * BACKWARD_EDGE_COST
                    + weight_cost
                    + i64::from(depths[from] < depths[to]),
            }
        });
        let of_constraints =
            self.constraints.iter().map(|&[from, to]| WeightedArc { from, to, cost: BROKEN_CONSTRAINT_COST });
        self.firm.iter().copied().map(firm_arc).chain(of_edges).chain(of_constraints).collect()
    }

    /// For each vertex, whether a cycle may start at it. `components` are the strongly connected ones.
    fn entries(&self, components: &[usize]) -> Vec<bool> {
        let has_priorities = self.edges.array_windows().any(|[(a, _), (b, _)]| a.flow_priority != b.flow_priority);
        let mut is_entry = vec![has_priorities; self.vertex_count];
        if self.graph.has_written_order() {
            for vertex in self.first_written_entries(components) {
                is_entry[vertex] = true;
            }
        } else {
            for &(_, [from, to]) in &self.edges {
                is_entry[to] |= components[from] != components[to];
            }
        }
        // What must come before an entry cannot be asked to wait for it.
        for &[first, second] in &self.constraints {
            is_entry[first] |= components[first] == components[second];
        }
        for &[first, second] in &self.firm {
            is_entry[first] |= is_entry[second];
        }
        is_entry
    }

    /// One for each component that an edge ends in.
    fn first_written_entries(&self, components: &[usize]) -> impl Iterator<Item = usize> {
        let item_ranks = self.graph.written_ranks();
        let mut firsts = vec![None; self.vertex_count];
        for &(edge, [from, to]) in &self.edges {
            let is_inner = components[from] == components[to];
            let is_late = self.graph.nodes.get(edge.source).is_some_and(|node| node.is_listed_in_group);
            let own = match is_inner {
                true => (is_inner, is_late, item_ranks[edge.source], from),
                false => (is_inner, false, edge.written_rank, to),
            };
            let first = firsts[components[to]].get_or_insert(own);
            *first = own.min(*first);
        }
        firsts.into_iter().flatten().map(|(.., vertex)| vertex)
    }

    /// For each vertex, the fewest edges that lead to it from one that no edge leads to.
    fn depths_from_sources(&self) -> Vec<usize> {
        const UNREACHED: usize = usize::MAX;
        let mut depths = vec![0; self.vertex_count];
        let mut successors = vec![Vec::new(); self.vertex_count];
        for &(_, [from, to]) in &self.edges {
            depths[to] = UNREACHED;
            successors[from].push(to);
        }
        let mut queue: VecDeque<usize> = (0..self.vertex_count).filter(|&vertex| depths[vertex] == 0).collect();
        while let Some(from) = queue.pop_front() {
            for &to in &successors[from] {
                if depths[to] == UNREACHED {
                    depths[to] = depths[from] + 1;
                    queue.push_back(to);
                }
            }
        }
        depths
    }
}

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

pub fn edge_arc([from, to]: [usize; 2]) -> WeightedArc {
    WeightedArc { from, to, cost: BACKWARD_EDGE_COST }
}
