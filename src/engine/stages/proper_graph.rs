//! The proper layered graph: rows of vertices, and segments between neighbouring rows only.
//!
//! ```text
//! row 0    [   a   ]    b       [ ]  border dummies, on either side of a group in each of its rows
//!          ‖   │   ‖    │        ‖   rigid segments, which tie a border or a tall node from row to row
//! row 1    [   c p ]    o        o   an edge dummy, in each row that a long edge passes
//!                │      │        p   a group port, where an edge ends on the group itself
//! row 2          d      e
//! ```

use std::sync::Arc;

use super::layered_ports::{BorderPort, LayeredPorts};
use crate::graph::geometry::End;
use crate::graph::port::PortId;
use crate::graph::{Graph, Item};

/// Along the flow: the sides of a row, and the ends of a segment.
pub const UPPER: End = End::Lo;
pub const LOWER: End = End::Hi;
/// Across the flow: the sides of a vertex, and the borders of a group.
pub const LEFT: End = End::Lo;
pub const RIGHT: End = End::Hi;

/// The uppermost and the lowermost layer, both included.
pub type LayerRange = [usize; 2];

#[derive(Clone)]
pub struct Layering {
    /// For each item, where it is drawn.
    pub drawn: Vec<LayerRange>,
    /// For each item, where nothing else passes. A node that reserves several layers is a tall node.
    pub reserved: Vec<LayerRange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VertexKind {
    Node(Item),
    /// The left or the right border of its parent.
    BorderDummy(End),
    EdgeDummy,
    /// Where an edge meets the upper or the lower border of its parent. It takes no room in its row.
    GroupPort,
    /// The same in a row of its own, where it takes room and may serve a port. The number is its place in `on_borders`.
    BorderPort(u32),
    /// Where a path turns back: below its two legs, as a flat edge does, or above them.
    Apex,
}

pub struct Vertex {
    pub kind: VertexKind,
    pub row: usize,
    pub parent: Option<Item>,
    /// Those on its upper and on its lower side.
    pub segments: [Vec<usize>; 2],
}

pub struct Segment {
    /// Its upper and its lower vertex.
    pub ends: [usize; 2],
    /// `None` if it is rigid. Of the edges of a port that share it, the first.
    pub edge: Option<usize>,
}

/// An edge's way through the proper graph.
pub struct EdgePath {
    /// Empty for a loop.
    pub vertices: Vec<usize>,
    pub segments: Vec<usize>,
    /// Where it starts and where it ends.
    pub ends: [ItemSide; 2],
    /// It starts at the edge's target.
    pub is_reversed: bool,
    /// The target lies before the source, against the flow.
    pub is_backward: bool,
    /// Of an edge between a group and its member: from where it runs on to the group's border.
    pub stub: Option<VertexSide>,
    /// The edge dummy that its label stands beside.
    pub label_dummy: Option<usize>,
    /// The same for the labels at the source and at the target.
    pub end_label_dummies: [Option<usize>; 2],
}

/// An end of a path.
#[derive(Clone, Copy)]
pub struct ItemSide {
    pub item: Item,
    /// The way that the path goes from there.
    pub side: End,
    pub port: Option<usize>,
    /// The path runs inside the item, from the border opposite to `side`.
    pub is_inner: bool,
}

/// The upper or the lower side of a vertex.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct VertexSide {
    pub vertex: usize,
    pub side: End,
}

pub struct ProperGraph {
    pub graph: Arc<Graph>,
    /// In rows, of which there may be more than layers: labels need some of their own.
    pub layering: Layering,
    pub vertices: Vec<Vertex>,
    pub segments: Vec<Segment>,
    /// For each edge.
    pub paths: Vec<EdgePath>,
    /// For each item, its first vertex. The others follow row by row, border dummies in pairs.
    pub first_vertices: Vec<usize>,
    /// An order in which no borders cross, and with a stacked layering no edge crosses a group.
    pub initial_rows: Vec<Vec<usize>>,
    /// Two vertices of one row, of which the first must stand left of the second. They all do in the initial order.
    pub firm_pairs: Vec<[usize; 2]>,
    pub ports: LayeredPorts,
}

impl ItemSide {
    pub fn outer(item: Item, side: End) -> Self {
        Self { item, side, port: None, is_inner: false }
    }

    pub fn port_id(self) -> Option<PortId> {
        self.port.map(|number| PortId { item: self.item, number })
    }

    /// The upper or the lower one of the item.
    pub fn border(self) -> End {
        if self.is_inner { self.side.opposite() } else { self.side }
    }
}

impl EdgePath {
    /// Whether it runs down all the way, from one row to another.
    pub fn is_monotone(&self) -> bool {
        self.ends.map(|end| end.side) == [LOWER, UPPER]
    }
}

impl Layering {
    pub fn reserves(&self, item: Item, row: usize) -> bool {
        let [first, last] = self.reserved[item];
        (first..=last).contains(&row)
    }
}

impl VertexKind {
    #[inline]
    pub fn is_node(self) -> bool {
        matches!(self, Self::Node(_))
    }

    #[inline]
    pub fn is_border(self) -> bool {
        matches!(self, Self::BorderDummy(_))
    }

    /// Whether an edge runs through it, and can do so in a straight line.
    #[inline]
    pub fn is_inner(self) -> bool {
        matches!(self, Self::EdgeDummy | Self::GroupPort | Self::BorderPort(_))
    }
}

impl Segment {
    #[inline]
    pub fn is_rigid(&self) -> bool {
        self.edge.is_none()
    }
}

impl ProperGraph {
    #[inline]
    pub fn kind(&self, vertex: usize) -> VertexKind {
        self.vertices[vertex].kind
    }

    #[inline]
    pub fn border_port(&self, vertex: usize) -> Option<BorderPort> {
        let VertexKind::BorderPort(number) = self.kind(vertex) else { return None };
        Some(self.ports.on_borders[number as usize])
    }

    /// Whether every order costs as much as its mirror image, and leaves of one vertex can change places for free.
    pub fn is_symmetric(&self) -> bool {
        self.firm_pairs.is_empty() && self.ports.pins.is_empty()
    }

    /// If one end of the segment is an apex: that end, and both legs.
    pub fn turn(&self, segment: usize) -> Option<(End, [usize; 2])> {
        let ends = self.segments[segment].ends;
        let end = [UPPER, LOWER].into_iter().find(|&end| self.kind(ends[end]) == VertexKind::Apex)?;
        Some((end, *self.vertices[ends[end]].segments[end.opposite()].first_chunk()?))
    }

    /// A group's left and right border dummy, or a node's vertex twice.
    pub fn bounds(&self, item: Item, row: usize) -> [usize; 2] {
        let rows_above = row - self.layering.reserved[item][UPPER];
        if self.graph.is_node(item) {
            return [self.first_vertices[item] + rows_above; 2];
        }
        let left = self.first_vertices[item] + 2 * rows_above;
        [left, left + 1]
    }

    pub fn is_inside(&self, vertex: usize, group: Item) -> bool {
        self.vertices[vertex].parent.is_some_and(|parent| parent == group || self.graph.nesting.holds(group, parent))
    }

    /// The swimlane that a border dummy belongs to.
    pub fn lane_of_border(&self, vertex: usize) -> Option<Item> {
        let Vertex { kind, parent, .. } = self.vertices[vertex];
        parent.filter(|&group| kind.is_border() && self.graph.is_lane(group))
    }

    /// Whether it is a piece of a tall node or of a border, which edges must keep out of. They may cross a swimlane's.
    #[inline]
    pub fn is_barrier(&self, segment: &Segment) -> bool {
        segment.is_rigid() && self.lane_of_border(segment.ends[UPPER]).is_none()
    }

    /// The segments on one side of a vertex that belong to edges.
    pub fn edge_segments(&self, vertex: usize, side: End) -> impl Iterator<Item = usize> {
        self.vertices[vertex].segments[side].iter().copied().filter(|&segment| !self.segments[segment].is_rigid())
    }
}

#[cfg(test)]
impl ProperGraph {
    /// Rows of `width` nodes in a random order, with random edges from each row to the next.
    pub fn random(row_count: usize, width: usize, random: &mut fastrand::Rng) -> Self {
        use crate::graph::{Edge, Node};

        let count = row_count * width;
        let vertex = |node| Vertex {
            kind: VertexKind::Node(node),
            row: node / width,
            parent: None,
            segments: Default::default(),
        };
        let mut vertices: Vec<Vertex> = (0..count).map(vertex).collect();
        let mut segments = Vec::new();
        let mut paths = Vec::new();
        let mut edges = Vec::new();
        for edge in 0..count {
            let source = random.usize(..count - width);
            let target = (source / width + 1) * width + random.usize(..width);
            vertices[source].segments[LOWER].push(edge);
            vertices[target].segments[UPPER].push(edge);
            segments.push(Segment { ends: [source, target], edge: Some(edge) });
            edges.push(Edge { source, target, weight: 1.0, ..Edge::default() });
            paths.push(EdgePath {
                vertices: vec![source, target],
                segments: vec![edge],
                ends: [ItemSide::outer(source, LOWER), ItemSide::outer(target, UPPER)],
                is_backward: false,
                end_label_dummies: [None; 2],
                is_reversed: false,
                stub: None,
                label_dummy: None,
            });
        }
        let mut initial_rows: Vec<Vec<usize>> =
            (0..row_count).map(|row| (row * width..(row + 1) * width).collect()).collect();
        for row in &mut initial_rows {
            random.shuffle(row);
        }
        let nodes = (0..count).map(|_| Node { size: [random.u8(80..160).into(), 60.0], ..Node::default() }).collect();
        let graph = Arc::new(Graph::new(true, nodes, Vec::new(), edges).unwrap());
        let drawn: Vec<LayerRange> = vertices.iter().map(|vertex| [vertex.row; 2]).collect();
        let layering = Layering { reserved: drawn.clone(), drawn };
        let first_vertices = (0..count).collect();
        Self {
            graph,
            layering,
            vertices,
            segments,
            paths,
            first_vertices,
            initial_rows,
            firm_pairs: Vec::new(),
            ports: LayeredPorts::default(),
        }
    }
}
