//! What every step from an order to pixels reads. These steps draw downwards, with `X` along the rows; the
//! drawing is turned into the flow at the end.

use super::port_lanes::PortLanes;
use crate::engine::stages::Routed;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{
    EdgePath, ItemSide, LEFT, LOWER, ProperGraph, RIGHT, UPPER, VertexKind, VertexSide,
};
use crate::graph::constraint::Constraint;
use crate::graph::geometry::{Area, Axis, End, Point, Side, Size, X, Y};
use crate::graph::options::{Flow, Routing};
use crate::graph::port::PortId;
use crate::graph::spacing::TrackSpacing;
use crate::graph::{Graph, Item};

pub struct DownwardFrame<'a> {
    pub proper: &'a ProperGraph,
    pub graph: &'a Graph,
    pub order: &'a Order,
    pub spacing: &'a TrackSpacing,
    pub is_orthogonal: bool,
    pub is_curved: bool,
    pub flow: Flow,
    /// For each item, its loops that pass no row. They lie on its right side.
    pub loops: Vec<Vec<usize>>,
    /// For each edge, whether it is flat and runs straight from the side of a node to its neighbour's.
    pub is_level: Vec<bool>,
    /// For each vertex, the room that it takes to the left and the right of its coordinate.
    pub extents: Vec<[f64; 2]>,
    pub lanes: PortLanes,
    /// For each node, how far its middle lies below that of its row.
    pub drops: Vec<f64>,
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
            loops: loops_by_item(proper),
            is_level: vec![false; graph.edges.len()],
            extents: Vec::new(),
            lanes: PortLanes::default(),
            drops: vec![0.0; graph.nodes.len()],
        };
        frame.choose_level_edges();
        frame.line_up_level_ports();
        frame.lanes = PortLanes::new(proper, &frame.is_level);
        frame
    }

    /// Given the extents of the vertices themselves.
    pub fn with_extents(mut self, mut extents: Vec<[f64; 2]>) -> Self {
        for (dummy, size) in self.labelled_dummies() {
            extents[dummy][self.label_side(dummy)] = self.label_extent(Some(size));
        }
        for (edge, dummy) in (0..self.graph.edges.len()).filter_map(|edge| Some((edge, self.inline_label_dummy(edge)?)))
        {
            extents[dummy] = [self.label_size(edge)[X] / 2.0; 2];
        }
        for (edge, path) in self.proper.paths.iter().enumerate().filter(|&(edge, _)| self.is_level[edge]) {
            let Some(left) = self.left_of_flat_neighbours(path) else { continue };
            let needed = self.label_size(edge)[X] + self.spacing.arrow_room;
            extents[left][RIGHT] += (needed - self.node_gap_inside(self.proper.vertices[left].parent)).max(0.0);
        }
        self.extents = extents;
        self
    }

    /// Each with the size of its label in the picture.
    pub fn labelled_dummies(&self) -> impl Iterator<Item = (usize, Size)> {
        self.proper.paths.iter().zip(&self.graph.edges).flat_map(|(path, edge)| {
            let at_ends = path.end_label_dummies.into_iter().zip(edge.end_labels);
            at_ends.chain([(path.label_dummy, edge.label)]).filter_map(|(dummy, size)| dummy.zip(size))
        })
    }

    /// The dummy that the edge's label is centred on, if it asks for that and passes a row.
    pub fn inline_label_dummy(&self, edge: usize) -> Option<usize> {
        let dummy = self.proper.paths[edge].label_dummy.filter(|_| self.graph.edges[edge].has_inline_label)?;
        (self.proper.kind(dummy) == VertexKind::EdgeDummy).then_some(dummy)
    }

    /// In the picture. One without an edge takes the first that it may.
    pub fn side_of_port(&self, item: Item, number: usize) -> Side {
        let port = PortId { item, number };
        self.proper
            .ports
            .get(port)
            .map_or(self.graph.port(port).choices[0].side, |own| self.flow.side_in_picture(own.side))
    }

    pub fn constraints_across(&self) -> impl Iterator<Item = &Constraint> {
        self.graph.constraints.iter().filter(|own| own.demand.axis() != self.flow.layer_direction().axis())
    }

    /// Whether edges may meet its left and its right anywhere.
    pub fn has_free_flanks(&self, node: Item) -> bool {
        self.graph.ports(node).is_empty() && self.graph.outside_label(node).is_none()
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
                && self.flanks_suit(path, node)
            {
                is_taken[node] = true;
                self.is_level[edge] = true;
            }
        }
    }

    /// From left to right. Constraints along the flow need every node on the middle of its row.
    fn line_up_level_ports(&mut self) {
        let proper = self.proper;
        let level = proper
            .paths
            .iter()
            .zip(&self.is_level)
            .filter(|&(_, &is_level)| is_level && self.graph.constraints.is_empty());
        let mut pairs: Vec<[ItemSide; 2]> = level.map(|(path, _)| path.ends).collect();
        let position = |end: &ItemSide| {
            self.order.positions[proper.bounds(end.item, proper.layering.drawn[end.item][UPPER])[LEFT]]
        };
        pairs.iter_mut().for_each(|ends| ends.sort_by_key(position));
        pairs.sort_by_key(|[left, _]| position(left));
        for ends in pairs {
            let below_middle =
                |end: ItemSide| Some(proper.ports.get(end.port_id()?)?.offset? - self.node_size(end.item)[Y] / 2.0);
            let [Some(left), Some(right)] = ends.map(below_middle) else { continue };
            let drop = self.drops[ends[LEFT].item] + left - right;
            if drop.abs() <= self.spacing.most_level_shift {
                self.drops[ends[RIGHT].item] = drop;
            }
        }
    }

    /// Whether the path's ports face each other, or it has none and nothing else is in its way.
    fn flanks_suit(&self, path: &EdgePath, left: Item) -> bool {
        let faces_other = |end: &ItemSide| {
            let port = end.port_id().and_then(|port| self.proper.ports.get(port));
            port.is_some_and(|port| port.side == Side::new(X, End::hi_if(end.item == left)))
        };
        path.ends.iter().all(faces_other) || path.ends.iter().all(|end| self.has_free_flanks(end.item))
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

    /// Whether it has a port on the left or the right of its item, and so bends in any case.
    pub fn ends_on_a_flank(&self, edge: usize) -> bool {
        let mut ports =
            self.proper.paths[edge].ends.into_iter().filter_map(|end| self.proper.ports.get(end.port_id()?));
        ports.any(|port| port.side.axis() == X)
    }

    /// Whether it runs from one layer to another.
    pub fn joins_layers(&self, edge: usize) -> bool {
        self.proper.paths[edge].is_monotone()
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

    /// The segments of edges at one side of a vertex, in the order of their slots and then of their far ends.
    /// A level edge has none.
    pub fn segments_at(&self, VertexSide { vertex, side }: VertexSide, found: &mut Vec<usize>) {
        let segments = &self.proper.segments;
        let is_drawn = |&segment: &usize| segments[segment].edge.is_some_and(|edge| !self.is_level[edge]);
        found.clear();
        found.extend(self.proper.vertices[vertex].segments[side].iter().copied().filter(is_drawn));
        found.sort_by_key(|&segment| {
            [side.opposite(), side].map(|end| self.order.segment_end(self.proper, segment, end))
        });
    }

    /// In whole pixels.
    pub fn node_gap_inside(&self, group: Option<Item>) -> f64 {
        self.graph.node_gap_inside(group).ceil()
    }

    /// Between what a group holds and its left or right border, on `X`, or its upper or lower one.
    pub fn padding(&self, group: Item, axis: Axis, end: End) -> f64 {
        self.graph.padding(group, self.flow.side_in_picture(Side::new(axis, end))).unwrap_or(self.spacing.group_padding)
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

    /// Of a group, in whole pixels.
    pub fn least_size(&self, group: Item) -> Size {
        self.transposed_if_sideways(self.graph.settings(group).least_size.map(f64::ceil))
    }

    /// Zero, without a title.
    pub fn title_size(&self, group: Item) -> Size {
        self.transposed_if_sideways(self.graph.groups[group - self.graph.nodes.len()].title.unwrap_or_default())
    }

    /// Zero, without a label.
    pub fn label_size(&self, edge: usize) -> Size {
        self.transposed_if_sideways(self.graph.edges[edge].label.unwrap_or_default())
    }

    /// Beside an edge, for a label of this size in the picture.
    pub fn label_extent(&self, label: Option<Size>) -> f64 {
        label.map_or(0.0, |size| self.graph.spacing.labels.to_edge + self.transposed_if_sideways(size)[X])
    }

    /// On one side of a point on an edge, for a label of this size in the picture.
    pub fn label_slot(&self, label: Size, [x, y]: Point, side: End) -> Area {
        let size = self.transposed_if_sideways(label);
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
        for area in routed.areas_mut() {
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

fn loops_by_item(proper: &ProperGraph) -> Vec<Vec<usize>> {
    let mut loops = vec![Vec::new(); proper.graph.item_count()];
    for (number, path) in proper.paths.iter().enumerate().filter(|(_, path)| path.vertices.is_empty()) {
        loops[path.ends[0].item].push(number);
    }
    loops
}
