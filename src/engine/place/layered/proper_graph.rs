//! Makes the proper graph of a layering.
//!
//! Needs groups whose layers hold those of their members. Every segment then joins neighbouring rows, every dummy lies
//! in a group that has its row, and in the initial order no borders cross.

use std::sync::Arc;

use super::passage::GroupPassage;
use crate::engine::stages::Failure;
use crate::engine::stages::proper_graph::{
    EdgePath, ItemSide, LEFT, LOWER, Layering, ProperGraph, RIGHT, Segment, UPPER, Vertex, VertexKind, VertexSide,
};
use crate::graph::geometry::End;
use crate::graph::{Edge, Graph, Item};

const MOST_VERTICES: usize = 500_000;
const TOO_MANY_VERTICES: &str =
    "edges and groups pass layers more than the limit of 500,000 times; try \"algorithm\": \"grid\"";

/// `passages` are for each edge.
pub fn build(graph: &Arc<Graph>, layering: Layering, passages: &[GroupPassage]) -> Result<ProperGraph, Failure> {
    let mut builder = ProperGraphBuilder::new(graph, with_label_rows(graph, layering));
    for item in 0..graph.item_count() {
        builder.add_item(item)?;
    }
    for (edge, &passage) in passages.iter().enumerate() {
        builder.add_edge(edge, passage)?;
    }
    Ok(builder.finish())
}

/// ```text
///   down       flat       to a member    from a member
///    a        a   b        ┌───┬───┐       ┌───────┐
///    │        │   │        │   a   │       │   a   │
///    b        └─^─┘        └───────┘       └───┴───┘
/// ```
enum EdgeCourse {
    Loop,
    Down { upper: Item, lower: Item },
    Flat,
    ToMember,
    FromMember,
}

impl EdgeCourse {
    fn of(graph: &Graph, layering: &Layering, &Edge { source, target, .. }: &Edge) -> Self {
        let is_above = |a, b| port_row(graph, layering, a, LOWER) < port_row(graph, layering, b, UPPER);
        if source == target {
            Self::Loop
        } else if graph.nesting.holds(source, target) {
            Self::ToMember
        } else if graph.nesting.holds(target, source) {
            Self::FromMember
        } else if is_above(source, target) {
            Self::Down { upper: source, lower: target }
        } else if is_above(target, source) {
            Self::Down { upper: target, lower: source }
        } else {
            Self::Flat
        }
    }

    fn path_ends(&self, &Edge { source, target, .. }: &Edge) -> [ItemSide; 2] {
        let on = |item, side| ItemSide { item, side };
        match *self {
            Self::Down { upper, lower } => [on(upper, LOWER), on(lower, UPPER)],
            Self::Flat | Self::FromMember => [on(source, LOWER), on(target, LOWER)],
            Self::Loop | Self::ToMember => [on(source, UPPER), on(target, UPPER)],
        }
    }

    fn stub(&self, vertices: &[usize]) -> Option<VertexSide> {
        match self {
            Self::ToMember => Some(VertexSide { vertex: *vertices.first()?, side: UPPER }),
            Self::FromMember => Some(VertexSide { vertex: *vertices.last()?, side: LOWER }),
            _ => None,
        }
    }
}

/// The row in which edges meet an item on one side.
fn port_row(graph: &Graph, layering: &Layering, item: Item, side: End) -> usize {
    if graph.is_node(item) { layering.reserved[item][side] } else { layering.drawn[item][side] }
}

/// Adds a row wherever an edge with a label would have no dummy to put it beside.
fn with_label_rows(graph: &Graph, mut layering: Layering) -> Layering {
    let layer_count = layering.reserved.iter().map(|range| range[LOWER] + 1).max().unwrap_or(0);
    let mut has_row_above = vec![false; layer_count];
    for edge in graph.edges.iter().filter(|edge| edge.label.is_some()) {
        if let EdgeCourse::Down { upper, lower } = EdgeCourse::of(graph, &layering, edge) {
            let layer = port_row(graph, &layering, lower, UPPER);
            has_row_above[layer] |= port_row(graph, &layering, upper, LOWER) + 1 == layer;
        }
    }
    let mut rows = vec![0; layer_count];
    for layer in 1..layer_count {
        rows[layer] = rows[layer - 1] + 1 + usize::from(has_row_above[layer]);
    }
    for range in layering.drawn.iter_mut().chain(&mut layering.reserved) {
        *range = range.map(|layer| rows[layer]);
    }
    layering
}

/// When a depth-first walk through the nesting enters and leaves each item. The step after each is free for dummies.
fn euler_tour(graph: &Graph) -> Vec<[usize; 2]> {
    const STEPS_PER_BORDER: usize = 2;
    let root = graph.item_count();
    let parent = |item: Item| graph.nesting.parent(item).unwrap_or(root);
    let mut lengths = vec![2 * STEPS_PER_BORDER; root + 1];
    for item in 0..root {
        lengths[parent(item)] += lengths[item];
    }
    let mut tour = vec![[0; 2]; root];
    let mut next_inside = vec![1; root + 1];
    for item in (0..root).rev() {
        let entry = next_inside[parent(item)];
        tour[item] = [entry, entry + lengths[item] - STEPS_PER_BORDER];
        next_inside[item] = entry + STEPS_PER_BORDER;
        next_inside[parent(item)] += lengths[item];
    }
    tour
}

struct ProperGraphBuilder<'g> {
    proper: ProperGraph,
    graph: &'g Graph,
    tour: Vec<[usize; 2]>,
    /// For each vertex, its step of the tour. The initial order follows them.
    tour_steps: Vec<usize>,
}

impl<'g> ProperGraphBuilder<'g> {
    fn new(graph: &'g Arc<Graph>, layering: Layering) -> Self {
        let proper = ProperGraph {
            graph: graph.clone(),
            layering,
            vertices: Vec::new(),
            segments: Vec::new(),
            paths: Vec::new(),
            first_vertices: Vec::new(),
            initial_rows: Vec::new(),
            firm_pairs: Vec::new(),
        };
        Self { proper, graph, tour: euler_tour(graph), tour_steps: Vec::new() }
    }

    fn finish(self) -> ProperGraph {
        let vertices = &self.proper.vertices;
        let mut initial_rows = vec![Vec::new(); vertices.iter().map(|vertex| vertex.row + 1).max().unwrap_or(0)];
        for (number, vertex) in vertices.iter().enumerate() {
            initial_rows[vertex.row].push(number);
        }
        for row in &mut initial_rows {
            row.sort_by_key(|&vertex| self.tour_steps[vertex]);
        }
        ProperGraph { initial_rows, ..self.proper }
    }

    fn add_item(&mut self, item: Item) -> Result<(), Failure> {
        self.proper.first_vertices.push(self.proper.vertices.len());
        let [first, last] = self.proper.layering.reserved[item];
        let is_node = self.graph.is_node(item);
        let sides: &[End] = if is_node { &[LEFT] } else { &[LEFT, RIGHT] };
        let parent = if is_node { self.graph.nesting.parent(item) } else { Some(item) };
        for row in first..=last {
            for &side in sides {
                let kind = if is_node { VertexKind::Node(item) } else { VertexKind::BorderDummy(side) };
                let vertex = self.add_vertex(kind, row, parent, self.tour[item][side])?;
                if row > first {
                    self.add_segment([vertex - sides.len(), vertex], None);
                }
            }
        }
        Ok(())
    }

    fn add_edge(&mut self, number: usize, passage: GroupPassage) -> Result<(), Failure> {
        let edge = &self.graph.edges[number];
        let course = EdgeCourse::of(self.graph, &self.proper.layering, edge);
        let ends = course.path_ends(edge);
        let vertices = self.add_path_vertices(&course, ends, passage)?;
        let path = EdgePath {
            segments: vertices.array_windows().map(|&pair| self.add_segment(pair, Some(number))).collect(),
            ends,
            is_reversed: ends[0].item != edge.source,
            stub: course.stub(&vertices),
            label_dummy: edge.label.and_then(|_| self.middle_dummy(&vertices)),
            vertices,
        };
        self.proper.paths.push(path);
        Ok(())
    }

    fn add_path_vertices(
        &mut self,
        course: &EdgeCourse,
        [from, to]: [ItemSide; 2],
        passage: GroupPassage,
    ) -> Result<Vec<usize>, Failure> {
        let [from_row, to_row] = [from, to].map(|end| port_row(self.graph, &self.proper.layering, end.item, end.side));
        let mut path = Vec::new();
        match course {
            EdgeCourse::Loop => {}
            EdgeCourse::Down { .. } => {
                path.push(self.end_vertex(from.item, from_row)?);
                let ends = [from.item, to.item];
                let around_both = self.graph.nesting.around_both(from.item, to.item);
                let stays_out = passage == GroupPassage::Outside && !self.graph.has_lanes();
                for row in from_row + 1..to_row {
                    let parent = if stays_out { around_both } else { self.dummy_parent(row, ends) };
                    path.push(self.add_dummy_to(parent, VertexKind::EdgeDummy, row, ends)?);
                }
                path.push(self.end_vertex(to.item, to_row)?);
            }
            EdgeCourse::Flat => {
                let apex_row = from_row.max(to_row) + 1;
                path.push(self.end_vertex(from.item, from_row)?);
                self.add_edge_dummies(&mut path, from_row + 1..apex_row, [from.item; 2])?;
                path.push(self.add_dummy(VertexKind::Apex, apex_row, [from.item, to.item])?);
                self.add_edge_dummies(&mut path, (to_row + 1..apex_row).rev(), [to.item; 2])?;
                path.push(self.end_vertex(to.item, to_row)?);
            }
            EdgeCourse::ToMember => {
                self.add_edge_dummies(&mut path, from_row..to_row, [to.item; 2])?;
                path.push(self.end_vertex(to.item, to_row)?);
            }
            EdgeCourse::FromMember => {
                path.push(self.end_vertex(from.item, from_row)?);
                self.add_edge_dummies(&mut path, from_row + 1..=to_row, [from.item; 2])?;
            }
        }
        Ok(path)
    }

    fn middle_dummy(&self, path: &[usize]) -> Option<usize> {
        let mut dummies = path.iter().copied().filter(|&vertex| self.proper.kind(vertex) == VertexKind::EdgeDummy);
        let count = dummies.clone().count();
        dummies.nth(count.saturating_sub(1) / 2)
    }

    /// A node's own vertex, or a new port on a group.
    fn end_vertex(&mut self, item: Item, row: usize) -> Result<usize, Failure> {
        if self.graph.is_node(item) {
            return Ok(self.proper.bounds(item, row)[LEFT]);
        }
        self.add_vertex(VertexKind::GroupPort, row, Some(item), self.tour[item][LEFT] + 1)
    }

    fn add_edge_dummies(
        &mut self,
        path: &mut Vec<usize>,
        rows: impl Iterator<Item = usize>,
        ends: [Item; 2],
    ) -> Result<(), Failure> {
        for row in rows {
            path.push(self.add_dummy(VertexKind::EdgeDummy, row, ends)?);
        }
        Ok(())
    }

    fn add_dummy(&mut self, kind: VertexKind, row: usize, ends: [Item; 2]) -> Result<usize, Failure> {
        self.add_dummy_to(self.dummy_parent(row, ends), kind, row, ends)
    }

    /// The first of the ends' groups that has the row.
    fn dummy_parent(&self, row: usize, [from, to]: [Item; 2]) -> Option<Item> {
        let nesting = &self.graph.nesting;
        let outwards = |item: Item| [item].into_iter().chain(nesting.ancestors(item).iter().copied());
        let around_from_only = outwards(from).take_while(|&item| item != to && !nesting.holds(item, to));
        let has_row = |&item: &Item| !self.graph.is_node(item) && self.proper.layering.reserves(item, row);
        around_from_only.chain(outwards(to)).find(has_row)
    }

    /// It lies beside whatever in `parent` leads to an end.
    fn add_dummy_to(
        &mut self,
        parent: Option<Item>,
        kind: VertexKind,
        row: usize,
        [from, to]: [Item; 2],
    ) -> Result<usize, Failure> {
        let nesting = &self.graph.nesting;
        let sibling = nesting.child_towards(parent, to).or(nesting.child_towards(parent, from));
        let follows = sibling.map(|item| self.tour[item][RIGHT]).or(parent.map(|group| self.tour[group][LEFT]));
        self.add_vertex(kind, row, parent, follows.unwrap_or(0) + 1)
    }

    fn add_vertex(
        &mut self,
        kind: VertexKind,
        row: usize,
        parent: Option<Item>,
        step: usize,
    ) -> Result<usize, Failure> {
        let number = self.proper.vertices.len();
        if number >= MOST_VERTICES {
            return Err(Failure::TooLarge(TOO_MANY_VERTICES));
        }
        self.proper.vertices.push(Vertex { kind, row, parent, segments: Default::default() });
        self.tour_steps.push(step);
        Ok(number)
    }

    fn add_segment(&mut self, mut ends: [usize; 2], edge: Option<usize>) -> usize {
        let ProperGraph { vertices, segments, .. } = &mut self.proper;
        let number = segments.len();
        ends.sort_by_key(|&end| vertices[end].row);
        vertices[ends[UPPER]].segments[LOWER].push(number);
        vertices[ends[LOWER]].segments[UPPER].push(number);
        segments.push(Segment { ends, edge });
        number
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::layered::ranks::{self, LayerConstraints};
    use crate::engine::place::layered::samples::{ample_budget, grouped_graph};

    #[test]
    fn segments_join_neighbouring_rows_and_vertices_start_between_their_groups_borders() {
        for seed in 0..50 {
            let graph = grouped_graph(seed);
            let passage = [GroupPassage::Inside, GroupPassage::Outside, GroupPassage::Stacked][seed as usize % 3];
            let passages = vec![passage; graph.edges.len()];
            let layering =
                ranks::interleaved(&graph, &LayerConstraints::default(), &passages, &ample_budget()).unwrap();
            let proper = build(&graph, layering, &passages).unwrap();
            for segment in &proper.segments {
                let [upper, lower] = segment.ends.map(|end| proper.vertices[end].row);
                assert_eq!(upper + 1, lower, "seed {seed}");
            }
            for row in &proper.initial_rows {
                let mut open_groups = Vec::new();
                for vertex in row.iter().map(|&vertex| &proper.vertices[vertex]) {
                    match vertex.kind {
                        VertexKind::BorderDummy(LEFT) => open_groups.extend(vertex.parent),
                        VertexKind::BorderDummy(RIGHT) => assert_eq!(open_groups.pop(), vertex.parent, "seed {seed}"),
                        _ => assert_eq!(open_groups.last().copied(), vertex.parent, "seed {seed}"),
                    }
                }
            }
        }
    }
}
