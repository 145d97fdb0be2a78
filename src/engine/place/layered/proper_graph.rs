//! Makes the proper graph of a layering.
//!
//! Needs groups whose layers hold those of their members. Every segment then joins neighbouring rows, every dummy lies
//! in a group that has its row, and in the initial order no borders cross.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::course::{self, CourseShape, EdgeCourse};
use super::passage::GroupPassage;
use super::port_sides::{self, FlankChoices};
use super::waypoints::{GuidedWaypoint, Waypoint, WaypointFinder};
use super::{border_ports, pins, rows};
use crate::engine::stages::Failure;
use crate::engine::stages::layered_ports::{BorderZone, LayeredPorts, SegmentPin};
use crate::engine::stages::proper_graph::{
    EdgePath, ItemSide, LEFT, LOWER, LayerRange, Layering, ProperGraph, RIGHT, Segment, UPPER, Vertex, VertexKind,
    VertexSide,
};
use crate::graph::geometry::End;
use crate::graph::options::Flow;
use crate::graph::port::PortId;
use crate::graph::{Edge, Graph, Item};

const MOST_VERTICES: usize = 500_000;
const TOO_MANY_VERTICES: &str =
    "edges and groups pass layers more than the limit of 500,000 times; try \"algorithm\": \"grid\"";

/// What the paths depend on, besides the layers.
#[derive(Clone, Copy)]
pub struct PathSettings<'a> {
    pub flow: Flow,
    /// The edges at a port take the same dummies for as long as they go the same way, and so form a tree.
    pub shares_trunks: bool,
    pub flanks: Option<&'a FlankChoices>,
}

/// `passages` are for each edge.
pub fn build(
    graph: &Arc<Graph>,
    layering: Layering,
    passages: &[GroupPassage],
    settings: PathSettings,
) -> Result<ProperGraph, Failure> {
    let flow = settings.flow;
    let ports =
        LayeredPorts { of_items: port_sides::assign(graph, &layering, flow, settings.flanks), ..Default::default() };
    let courses: Vec<EdgeCourse> =
        graph.edges.iter().map(|edge| EdgeCourse::of(graph, &layering, &ports, edge, flow)).collect();
    let mut builder = ProperGraphBuilder::new(graph, rows::added(graph, layering, &courses, flow), ports, settings);
    for item in 0..graph.item_count() {
        builder.add_item(item)?;
    }
    for (edge, (course, &passage)) in courses.iter().zip(passages).enumerate() {
        builder.add_edge(edge, course, passage)?;
    }
    Ok(builder.finish())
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

/// For each item, the rows that its nodes reserve.
fn node_rows(graph: &Graph, layering: &Layering) -> Vec<LayerRange> {
    let mut rows = layering.reserved[..graph.nodes.len()].to_vec();
    for group in &graph.groups {
        let hull = |a: LayerRange, b: LayerRange| [a[UPPER].min(b[UPPER]), a[LOWER].max(b[LOWER])];
        rows.push(group.members.iter().map(|&member| rows[member]).fold([usize::MAX, 0], hull));
    }
    rows
}

/// A vertex of a path, with the number of the port if it is a node's.
type PathStop = (usize, Option<usize>);

/// What the edges of a trunk have in common so far: its port, and the last vertex that they share.
type TrunkStop = (PortId, usize);

struct ProperGraphBuilder<'g> {
    proper: ProperGraph,
    graph: &'g Graph,
    settings: PathSettings<'g>,
    tour: Vec<[usize; 2]>,
    /// For each vertex, its step of the tour. The initial order follows them.
    tour_steps: Vec<usize>,
    /// For each item. Empty if no edge has a port.
    node_rows: Vec<LayerRange>,
    /// For each port that has edges, how many.
    port_degrees: BTreeMap<PortId, usize>,
    border_vertices: BTreeMap<PortId, usize>,
    /// By the next waypoint, and for an apex the one after it too, since an apex has just two legs. Each is a vertex and
    /// the segment that leads to it.
    trunks: BTreeMap<(TrunkStop, Waypoint, Option<Waypoint>), [usize; 2]>,
}

impl<'g> ProperGraphBuilder<'g> {
    fn new(graph: &'g Arc<Graph>, layering: Layering, ports: LayeredPorts, settings: PathSettings<'g>) -> Self {
        let mut port_degrees = BTreeMap::new();
        for port in graph.edges.iter().flat_map(|edge| [0, 1].map(|end| edge.port_id(end))).flatten() {
            *port_degrees.entry(port).or_default() += 1;
        }
        let has_bound_edges = graph.edges.iter().any(|edge| course::is_bound(graph, edge));
        let node_rows = if has_bound_edges { node_rows(graph, &layering) } else { Vec::new() };
        let proper = ProperGraph {
            graph: graph.clone(),
            layering,
            vertices: Vec::new(),
            segments: Vec::new(),
            paths: Vec::new(),
            first_vertices: Vec::new(),
            initial_rows: Vec::new(),
            firm_pairs: Vec::new(),
            ports,
        };
        Self {
            proper,
            graph,
            settings,
            tour: euler_tour(graph),
            tour_steps: Vec::new(),
            node_rows,
            port_degrees,
            border_vertices: BTreeMap::new(),
            trunks: BTreeMap::new(),
        }
    }

    fn finish(self) -> ProperGraph {
        let mut proper = self.proper;
        border_ports::rank(self.graph, &mut proper.ports, self.settings.flow);
        let mut initial_rows = vec![Vec::new(); proper.vertices.iter().map(|vertex| vertex.row + 1).max().unwrap_or(0)];
        for (number, vertex) in proper.vertices.iter().enumerate() {
            initial_rows[vertex.row].push(number);
        }
        for row in &mut initial_rows {
            row.sort_by_key(|&vertex| {
                let port = proper.border_port(vertex).map(|port| (port.zone, port.rank));
                (self.tour_steps[vertex], port.is_none(), port)
            });
        }
        proper.initial_rows = initial_rows;
        proper.firm_pairs = border_ports::firm_pairs(&proper);
        pins::number_slots(&mut proper, self.settings.flow);
        proper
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
                    self.add_segment([(vertex - sides.len(), None), (vertex, None)], None);
                }
            }
        }
        Ok(())
    }

    fn add_edge(&mut self, number: usize, course: &EdgeCourse, passage: GroupPassage) -> Result<(), Failure> {
        let edge = &self.graph.edges[number];
        let finder = WaypointFinder { graph: self.graph, layering: &self.proper.layering, edge: number, course };
        let mut waypoints = finder.find(passage);
        let has_vertex = [CourseShape::ToMember, CourseShape::FromMember]
            .map(|open| ![open, CourseShape::Loop].contains(&course.shape));
        let mut ends = [0, 1].map(|index| has_vertex[index].then_some(course.ends[index]));
        let trunk_end = self.trunk_end(edge, course);
        let runs_back = trunk_end == Some(1);
        if runs_back {
            waypoints.reverse();
            ends.reverse();
        }
        let trunk = trunk_end.and_then(|index| course.ends[index].port_id());
        let [mut vertices, mut segments] = self.add_path(number, ends, &waypoints, trunk)?;
        if runs_back {
            vertices.reverse();
            segments.reverse();
        }
        let path = self.edge_path(edge, course, vertices, segments);
        self.proper.paths.push(path);
        Ok(())
    }

    /// The end of the path at whose port it shares a trunk: the source's if it can. A label needs a dummy of its own.
    fn trunk_end(&self, edge: &Edge, course: &EdgeCourse) -> Option<usize> {
        let has_label = edge.label.is_some() || edge.end_labels != [None; 2];
        let is_shared = |&end: &usize| edge.port_id(end).is_some_and(|port| self.port_degrees[&port] > 1);
        (0..2).find(is_shared).filter(|_| self.settings.shares_trunks && !has_label).map(|end| course.edge_end(end))
    }

    /// Returns its vertices and its segments. `trunk` is the port at its start, if it may share them.
    fn add_path(
        &mut self,
        edge: usize,
        [start, end]: [Option<ItemSide>; 2],
        waypoints: &[GuidedWaypoint],
        trunk: Option<PortId>,
    ) -> Result<[Vec<usize>; 2], Failure> {
        let mut last = start.map(|start| self.end_stop(start)).transpose()?;
        let mut vertices = Vec::from_iter(last.map(|(vertex, _)| vertex));
        let mut segments = Vec::new();

        for (index, &(waypoint, beside)) in waypoints.iter().enumerate() {
            let after_apex = waypoints.get(index + 1).map(|&(next, _)| next).filter(|_| waypoint.is_apex);
            let may_share = !waypoint.is_apex || after_apex.is_some();
            let key =
                trunk.zip(last).filter(|_| may_share).map(|(port, (vertex, _))| ((port, vertex), waypoint, after_apex));
            let known = key.and_then(|key| self.trunks.get(&key).copied());
            let vertex = match known {
                Some([vertex, _]) => vertex,
                None => self.add_dummy(waypoint, beside)?,
            };
            if let Some(last) = last {
                let segment =
                    known.map_or_else(|| self.add_segment([last, (vertex, None)], Some(edge)), |[_, segment]| segment);
                self.trunks.extend(key.map(|key| (key, [vertex, segment])));
                segments.push(segment);
            }
            vertices.push(vertex);
            last = Some((vertex, None));
        }
        if let Some(end) = end {
            let stop = self.end_stop(end)?;
            segments.extend(last.map(|last| self.add_segment([last, stop], Some(edge))));
            vertices.push(stop.0);
        }
        Ok([vertices, segments])
    }

    fn edge_path(&self, edge: &Edge, course: &EdgeCourse, vertices: Vec<usize>, segments: Vec<usize>) -> EdgePath {
        let is_dummy = |&vertex: &usize| self.proper.kind(vertex) == VertexKind::EdgeDummy;
        let mut dummies: Vec<usize> = vertices.iter().copied().filter(is_dummy).collect();
        let mut end_label_dummies = [None; 2];
        for index in (0..2).filter(|&index| edge.end_labels[course.edge_end(index)].is_some()) {
            let next_to_end = if index == 0 { 0 } else { dummies.len() - 1 };
            end_label_dummies[course.edge_end(index)] = Some(dummies.remove(next_to_end));
        }
        let stub = match course.shape {
            CourseShape::ToMember => vertices.first().map(|&vertex| VertexSide { vertex, side: UPPER }),
            CourseShape::FromMember => vertices.last().map(|&vertex| VertexSide { vertex, side: LOWER }),
            _ => None,
        };
        let flow = self.settings.flow;
        let follows_ports = course::lateral_side(self.graph, edge, flow).is_some()
            || course::faces_against_flow(self.graph, edge, flow);
        let follows_flow = !edge.ignores_flow && !follows_ports;
        EdgePath {
            ends: course.ends,
            is_reversed: course.is_reversed,
            is_backward: follows_flow && self.proper.layering.is_above(self.graph, edge.target, edge.source),
            stub,
            label_dummy: edge.label.and_then(|_| dummies.get(dummies.len().saturating_sub(1) / 2).copied()),
            end_label_dummies,
            vertices,
            segments,
        }
    }

    /// A node's own vertex, or one on the border of a group. The edges at a port of a group share theirs.
    fn end_stop(&mut self, end: ItemSide) -> Result<PathStop, Failure> {
        let row = self.proper.layering.end_row(self.graph, end);
        let [first_step, last_step] = self.tour[end.item];
        if self.graph.is_node(end.item) {
            return Ok((self.proper.bounds(end.item, row)[LEFT], end.port));
        }
        if self.node_rows.get(end.item).is_none_or(|rows| rows[end.border()] == row) {
            return Ok((self.add_vertex(VertexKind::GroupPort, row, Some(end.item), first_step + 1)?, None));
        }
        if let Some(&known) = end.port_id().and_then(|port| self.border_vertices.get(&port)) {
            return Ok((known, None));
        }
        let port = border_ports::at(&self.proper.ports, end);
        let kind = VertexKind::BorderPort(self.proper.ports.on_borders.len() as u32);
        let step = if port.zone == BorderZone::RightFlank { last_step } else { first_step + 1 };
        let vertex = self.add_vertex(kind, row, Some(end.item), step)?;
        self.proper.ports.on_borders.push(port);
        self.border_vertices.extend(end.port_id().map(|port| (port, vertex)));
        Ok((vertex, None))
    }

    /// It lies beside whatever in its parent leads to one of the two items.
    fn add_dummy(&mut self, waypoint: Waypoint, [from, to]: [Item; 2]) -> Result<usize, Failure> {
        let Waypoint { row, parent, .. } = waypoint;
        let nesting = &self.graph.nesting;
        let sibling = nesting.child_towards(parent, to).or(nesting.child_towards(parent, from));
        let follows = sibling.map(|item| self.tour[item][RIGHT]).or(parent.map(|group| self.tour[group][LEFT]));
        self.add_vertex(waypoint.kind(), row, parent, follows.unwrap_or(0) + 1)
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

    fn add_segment(&mut self, mut stops: [PathStop; 2], edge: Option<usize>) -> usize {
        let ProperGraph { vertices, segments, ports, .. } = &mut self.proper;
        let number = segments.len();
        stops.sort_by_key(|&(vertex, _)| vertices[vertex].row);
        let ends = stops.map(|(vertex, _)| vertex);
        vertices[ends[UPPER]].segments[LOWER].push(number);
        vertices[ends[LOWER]].segments[UPPER].push(number);
        segments.push(Segment { ends, edge });
        if !self.port_degrees.is_empty() {
            ports.pins.push(
                stops.map(|(_, port)| SegmentPin { port: port.map(|port| port as u32), ..SegmentPin::default() }),
            );
        }
        number
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::layered::ranks::{self, LayerConstraints};
    use crate::engine::place::layered::samples::{self, ample_budget, grouped_graph};

    #[test]
    fn segments_join_neighbouring_rows_and_vertices_start_between_their_groups_borders() {
        for seed in 0..50 {
            let graph = grouped_graph(seed);
            let passage = [GroupPassage::Inside, GroupPassage::Outside, GroupPassage::Stacked][seed as usize % 3];
            let passages = vec![passage; graph.edges.len()];
            let layering =
                ranks::interleaved(&graph, &LayerConstraints::default(), &passages, &ample_budget()).unwrap();
            let proper = build(&graph, layering, &passages, samples::PATH_SETTINGS).unwrap();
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
