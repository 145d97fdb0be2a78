//! What a placer decides. It is cheap to make, and can be kept, compared, and routed more than once.

use std::sync::Arc;

use super::order::Order;
use super::proper_graph::{ProperGraph, UPPER, VertexKind};
use crate::graph::Item;
use crate::graph::geometry::{Area, Cells, End, oriented};
use crate::graph::layout::Solve;
use crate::graph::options::Flow;

pub enum Placed {
    Cells(PlacedCells),
    Layers(PlacedLayers),
    Boxes(PlacedBoxes),
}

/// On a grid. The router sizes its columns and rows.
pub struct PlacedCells {
    /// For each item. None lies before the origin.
    pub cells: Vec<Cells>,
    /// For each node, before any rotation.
    pub spans: Vec<[i32; 2]>,
    /// The wanted columns ÷ rows.
    pub aspect: f64,
    /// For each edge, whether it is excused from the flow.
    pub backward: Vec<bool>,
}

/// In the rows of a proper graph. The router gives them coordinates.
pub struct PlacedLayers {
    pub proper: Arc<ProperGraph>,
    pub order: Order,
    /// For each edge, whether it is left out of the planar subgraph. Empty if that is not asked for.
    pub non_planar: Vec<bool>,
}

/// In pixels. The router moves nothing.
pub struct PlacedBoxes {
    /// For each item.
    pub boxes: Vec<Area>,
    /// For each edge, whether it runs against the flow. Empty if the placer minds none.
    pub backward: Vec<bool>,
    /// The boxes are in the caller's coordinates, and stay there.
    pub keeps_origin: bool,
    pub stress: Option<StressScores>,
}

/// The measures of a stress layout that only its placer can take.
pub struct StressScores {
    pub p_stress: f64,
    /// For each node, how far its centre is from the nearest grid point.
    pub off_grid: Vec<f64>,
}

/// A placement with its cost and its bound.
pub struct Candidate {
    pub placed: Placed,
    pub solve: Solve,
}

impl Placed {
    pub fn is_backward(&self, edge: usize) -> bool {
        match self {
            Self::Cells(placed) => placed.backward[edge],
            Self::Layers(placed) => {
                placed.proper.paths[edge].is_reversed && !placed.proper.graph.edges[edge].ignores_flow
            }
            Self::Boxes(placed) => placed.backward.get(edge) == Some(&true),
        }
    }

    pub fn is_non_planar(&self, edge: usize) -> bool {
        matches!(self, Self::Layers(placed) if placed.non_planar.get(edge) == Some(&true))
    }
}

impl PlacedCells {
    /// Columns and rows.
    pub fn size(&self) -> [i32; 2] {
        Cells::around(self.cells.iter().copied()).unwrap_or_default().hi
    }
}

impl PlacedLayers {
    /// For each node, its layer and its place in that layer, as a cell that lies as the node does in the picture.
    pub fn cells(&self, flow: Flow) -> Vec<Cells> {
        let proper = &*self.proper;
        let drawn_in = |row: usize, vertex: usize| match proper.kind(vertex) {
            VertexKind::Node(node) if proper.layering.drawn[node][UPPER] == row => Some(node),
            _ => None,
        };
        let nodes_of = |(row, vertices): (usize, &Vec<usize>)| {
            vertices.iter().filter_map(|&vertex| drawn_in(row, vertex)).collect()
        };
        let mut layers: Vec<Vec<Item>> = self.order.rows.iter().enumerate().map(nodes_of).collect();
        layers.retain(|nodes| !nodes.is_empty());
        let direction = flow.layer_direction();
        if direction.end() == End::Lo {
            layers.reverse();
        }
        let mut cells = vec![Cells::default(); proper.graph.nodes.len()];
        for (layer, nodes) in (0..).zip(layers) {
            for (place, node) in (0..).zip(nodes) {
                cells[node] = Cells::at(oriented(direction.axis(), layer, place), [1, 1]);
            }
        }
        cells
    }
}

impl PlacedBoxes {
    /// In the caller's coordinates, with no regard for a flow.
    pub fn in_place(boxes: Vec<Area>) -> Self {
        Self { boxes, backward: Vec::new(), keeps_origin: true, stress: None }
    }
}
