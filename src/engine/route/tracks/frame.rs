//! What every step from an order to pixels reads. These steps draw downwards, with `X` along the rows; the
//! drawing is turned into the flow at the end.

use crate::engine::stages::Routed;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{
    EdgePath, LEFT, LOWER, ProperGraph, RIGHT, UPPER, Vertex, VertexKind, VertexSide,
};
use crate::graph::geometry::{Area, Axis, End, Point, Side, Size, X, Y};
use crate::graph::options::{Flow, Routing};
use crate::graph::spacing::TrackSpacing;
use crate::graph::{Graph, Item};

pub struct DownwardFrame<'a> {
    pub proper: &'a ProperGraph,
    pub graph: &'a Graph,
    pub order: &'a Order,
    pub spacing: &'a TrackSpacing,
    pub is_orthogonal: bool,
    pub is_curved: bool,
    flow: Flow,
    /// For each item, its loops. They lie on its right side.
    pub loops: Vec<Vec<usize>>,
    /// For each edge, whether it is flat and runs straight from the side of a node to its neighbour's.
    pub is_level: Vec<bool>,
    /// For each vertex, the room that it takes to the left and the right of its coordinate.
    pub extents: Vec<[f64; 2]>,
}

impl<'a> DownwardFrame<'a> {
    pub fn new(proper: &'a ProperGraph, order: &'a Order, flow: Flow, routing: Routing) -> Self {
        let graph = &*proper.graph;
        let mut frame = Self {
            proper,
            graph,
            order,
            spacing: &graph.spacing.tracks,
            is_orthogonal: routing == Routing::Orthogonal,
            is_curved: routing == Routing::Curved,
            flow,
            loops: loops_by_item(graph),
            is_level: vec![false; graph.edges.len()],
            extents: Vec::new(),
        };
        frame.extents = frame.item_extents();
        frame.make_room_for_labels();
        frame.choose_level_edges();
        frame
    }

    fn item_extents(&self) -> Vec<[f64; 2]> {
        let with_label = |&edge: &usize| self.spacing.loop_width + self.label_extent(edge);
        let for_loops: Vec<f64> =
            self.loops.iter().map(|loops| loops.iter().map(with_label).fold(0.0, f64::max)).collect();
        let extents = |vertex: &Vertex| match (vertex.kind, vertex.parent) {
            (VertexKind::Node(node), _) => [0.0, for_loops[node]].map(|more| self.node_size(node)[X] / 2.0 + more),
            (VertexKind::BorderDummy(LEFT), Some(group)) if self.is_sideways() => [0.0, self.title_size(group)[X]],
            (VertexKind::BorderDummy(RIGHT), Some(group)) => [0.0, for_loops[group]],
            _ => [0.0; 2],
        };
        self.proper.vertices.iter().map(extents).collect()
    }

    fn make_room_for_labels(&mut self) {
        for (edge, path) in self.proper.paths.iter().enumerate() {
            if let Some(dummy) = path.label_dummy {
                let side = self.label_side(dummy);
                self.extents[dummy][side] = self.label_extent(edge);
            }
        }
    }

    /// The right, unless that would part the edge from a sibling and the left would not.
    pub fn label_side(&self, dummy: usize) -> End {
        let row = &self.order.rows[self.proper.vertices[dummy].row];
        let position = self.order.positions[dummy];
        let is_sibling = |position: usize| row.get(position).is_some_and(|&other| self.share_a_neighbour(dummy, other));
        End::hi_if(!is_sibling(position + 1) || is_sibling(position.wrapping_sub(1)))
    }

    /// Whether both are edge dummies, and their edges meet in the row above or below.
    fn share_a_neighbour(&self, a: usize, b: usize) -> bool {
        let proper = self.proper;
        let next = |dummy: usize, side: End| {
            proper.edge_segments(dummy, side).next().map(|own| proper.segments[own].ends[side])
        };
        [a, b].iter().all(|&vertex| proper.kind(vertex) == VertexKind::EdgeDummy)
            && [UPPER, LOWER].into_iter().any(|side| next(a, side).is_some() && next(a, side) == next(b, side))
    }

    /// The right side of a node has room for one level edge, or for loops.
    fn choose_level_edges(&mut self) {
        let mut is_taken: Vec<bool> = self.loops.iter().map(|loops| !loops.is_empty()).collect();
        for (edge, path) in self.proper.paths.iter().enumerate() {
            if let Some(left) = self.left_of_flat_neighbours(path)
                && let VertexKind::Node(node) = self.proper.kind(left)
                && !is_taken[node]
            {
                is_taken[node] = true;
                self.is_level[edge] = true;
                let needed = self.label_size(edge)[X] + self.spacing.arrow_room;
                self.extents[left][RIGHT] += (needed - self.node_gap_inside(self.graph.nesting.parent(node))).max(0.0);
            }
        }
    }

    /// If the path joins two nodes that stand next to each other, the vertex of the left one.
    fn left_of_flat_neighbours(&self, path: &EdgePath) -> Option<usize> {
        let &[first, middle, last] = &path.vertices[..] else { return None };
        let positions = &self.order.positions;
        let joins_neighbours = self.proper.kind(middle) == VertexKind::Apex
            && positions[first].abs_diff(positions[last]) == 1
            && path.ends.iter().all(|end| self.graph.is_node(end.item));
        joins_neighbours.then_some(if positions[first] < positions[last] { first } else { last })
    }

    /// Whether it runs from one layer to another.
    pub fn joins_layers(&self, edge: usize) -> bool {
        let [from, to] = self.proper.paths[edge].ends;
        from.side != to.side
    }

    pub fn is_backward(&self, edge: usize) -> bool {
        self.graph.directed && self.proper.paths[edge].is_reversed
    }

    pub fn is_forward(&self, edge: usize) -> bool {
        self.joins_layers(edge) && !self.is_backward(edge)
    }

    pub fn is_diamond(&self, item: Item) -> bool {
        self.graph.is_node(item) && self.graph.nodes[item].is_diamond
    }

    /// The segments of edges at one side of a vertex, in the order of their far ends. A level edge has none.
    pub fn segments_at(&self, VertexSide { vertex, side }: VertexSide, found: &mut Vec<usize>) {
        let segments = &self.proper.segments;
        let is_drawn = |&segment: &usize| segments[segment].edge.is_some_and(|edge| !self.is_level[edge]);
        found.clear();
        found.extend(self.proper.vertices[vertex].segments[side].iter().copied().filter(is_drawn));
        found.sort_by_key(|&segment| self.order.positions[segments[segment].ends[side]]);
    }

    /// In whole pixels.
    pub fn node_gap_inside(&self, group: Option<Item>) -> f64 {
        self.graph.node_gap_inside(group).ceil()
    }

    /// Between what a group holds and its left or right border, on `X`, or its upper or lower one.
    pub fn padding(&self, group: Item, axis: Axis, end: End) -> f64 {
        let direction = self.flow.layer_direction();
        let side = match (axis, end) {
            (X, _) => Side::new(direction.axis().other(), end),
            (Y, End::Lo) => direction.opposite(),
            (Y, End::Hi) => direction,
        };
        self.graph.padding(group, side).unwrap_or(self.spacing.group_padding)
    }

    /// If the node stands for a group's content, how far from its middle the edge's true end lies.
    pub fn aim(&self, edge: usize, node: Item) -> Option<f64> {
        let edge = &self.graph.edges[edge];
        edge.aims[usize::from(edge.source != node)]
    }

    /// Orthogonal routes and curves take side corners, and are kept upright where they can be.
    pub fn may_bend(&self) -> bool {
        self.is_orthogonal || self.is_curved
    }

    pub fn is_sideways(&self) -> bool {
        matches!(self.flow, Flow::Left | Flow::Right)
    }

    pub fn node_size(&self, node: Item) -> Size {
        self.transposed_if_sideways(self.graph.nodes[node].size)
    }

    /// Zero, without a title.
    pub fn title_size(&self, group: Item) -> Size {
        self.transposed_if_sideways(self.graph.groups[group - self.graph.nodes.len()].title.unwrap_or_default())
    }

    /// Zero, without a label.
    pub fn label_size(&self, edge: usize) -> Size {
        self.transposed_if_sideways(self.graph.edges[edge].label.unwrap_or_default())
    }

    fn label_extent(&self, edge: usize) -> f64 {
        self.graph.edges[edge].label.map_or(0.0, |_| self.graph.spacing.labels.to_edge + self.label_size(edge)[X])
    }

    /// On one side of a point on the edge.
    pub fn label_slot(&self, edge: usize, [x, y]: Point, side: End) -> Area {
        let size = self.label_size(edge);
        self.graph.spacing.labels.beside(Y, y - size[Y] / 2.0, x, side, size)
    }

    /// Before and after a title's text, together.
    pub fn title_insets(&self) -> f64 {
        2.0 * self.graph.spacing.labels.title_inset[X]
    }

    /// The side of a group that will be at the top. `None` if that is its left border.
    pub fn title_side(&self) -> Option<End> {
        (!self.is_sideways()).then_some(if self.flow == Flow::Up { LOWER } else { UPPER })
    }

    pub fn turn_into_flow(&self, mut routed: Routed) -> Routed {
        let is_mirrored = matches!(self.flow, Flow::Up | Flow::Left);
        let turned = |[x, y]: Point| self.transposed_if_sideways([x, if is_mirrored { -y } else { y }]);
        for area in routed.boxes.iter_mut().chain(routed.label_slots.iter_mut().flatten()) {
            *area = Area::between(turned(area.lo), turned(area.hi));
        }
        for point in routed.routes.iter_mut().flatten() {
            *point = turned(*point);
        }
        routed
    }

    pub fn transposed_if_sideways(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        if self.is_sideways() { [y, x] } else { [x, y] }
    }
}

fn loops_by_item(graph: &Graph) -> Vec<Vec<usize>> {
    let mut loops = vec![Vec::new(); graph.item_count()];
    for (number, edge) in graph.edges.iter().enumerate().filter(|(_, edge)| edge.source == edge.target) {
        loops[edge.source].push(number);
    }
    loops
}
