//! The proper layered graph: rows of vertices, and segments between neighbouring rows.
//!
//! A long edge bends once in each row that it passes. A group has a wall on either side, and a node that
//! reserves several rows is a pillar; both are tied from row to row by rigid segments.

use std::sync::Arc;

use crate::graph::{Graph, Item};

/// A first and a last layer.
pub type Span = [usize; 2];

#[derive(Clone)]
pub struct Layering {
    /// For each item, where it is drawn.
    pub drawn: Vec<Span>,
    /// For each item, where nothing else passes.
    pub reserved: Vec<Span>,
}

/// The sides of a row, and the ends of a segment.
pub const UPPER: usize = 0;
pub const LOWER: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Node(Item),
    /// The start (0) or the end (1) of its parent.
    Wall(usize),
    Bend,
    /// Where an edge meets the border of its parent. It takes no room in its row.
    Anchor,
    /// Where the two legs meet of an edge whose ends lie side by side.
    Apex,
}

pub struct Vertex {
    pub kind: Kind,
    pub row: usize,
    pub parent: Option<Item>,
    /// Those on each side.
    pub segments: [Vec<usize>; 2],
}

pub struct Segment {
    pub ends: [usize; 2],
    /// `None` if it is rigid.
    pub edge: Option<usize>,
}

/// An edge's way through the proper. A loop has none.
#[derive(Default)]
pub struct Path {
    pub vertices: Vec<usize>,
    pub segments: Vec<usize>,
    /// The items at its start and its end, each with the side on which it is met.
    pub tips: [(Item, usize); 2],
    /// It starts at the edge's target.
    pub is_reversed: bool,
    /// Between a group and its member: the vertex and side from which it runs on to the group's border.
    pub stub: Option<(usize, usize)>,
    /// The bend that its label stands beside.
    pub label_at: Option<usize>,
}

pub struct ProperGraph {
    pub graph: Arc<Graph>,
    /// In rows, of which there may be more than layers: labels need some of their own.
    pub layering: Layering,
    pub vertices: Vec<Vertex>,
    pub segments: Vec<Segment>,
    /// For each edge.
    pub paths: Vec<Path>,
    /// For each item, its vertex or its starting wall in its first row. The others follow, walls in pairs.
    pub firsts: Vec<usize>,
    /// An order in which no walls cross, and with a stacked layering no edge crosses a wall.
    pub tidy_rows: Vec<Vec<usize>>,
}

impl ProperGraph {
    /// A node's vertex twice, or a group's walls.
    pub fn bounds(&self, item: Item, row: usize) -> [usize; 2] {
        let step = row - self.layering.reserved[item][0];
        if self.graph.is_node(item) {
            [self.firsts[item] + step; 2]
        } else {
            [0, 1].map(|end| self.firsts[item] + 2 * step + end)
        }
    }

    pub fn is_inside(&self, vertex: usize, group: Item) -> bool {
        self.vertices[vertex].parent.is_some_and(|parent| parent == group || self.graph.nesting.holds(group, parent))
    }

    /// The segments on one side of a vertex that belong to edges.
    pub fn threads(&self, vertex: usize, side: usize) -> impl Iterator<Item = usize> {
        self.vertices[vertex].segments[side].iter().copied().filter(|&segment| self.segments[segment].edge.is_some())
    }
}
