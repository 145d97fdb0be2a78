//! What a placer decides. It is cheap to make, and can be kept, compared, and routed more than once.

use std::sync::Arc;

use super::order::Order;
use super::proper_graph::ProperGraph;
use super::routed::Routed;
use super::subgraph::Subgraph;
use crate::graph::Graph;
use crate::graph::geometry::{Area, Cells, Size};
use crate::graph::layout::Solve;
use crate::graph::options::{Flow, Options};

pub enum Placed {
    Cells(PlacedCells),
    Layers(PlacedLayers),
    Boxes(PlacedBoxes),
    /// In layers, each by itself. The router packs them in this order.
    Components(Vec<PlacedPart>),
    Nested(Box<PlacedNested>),
}

/// On a grid. The router sizes its columns and rows.
pub struct PlacedCells {
    /// For each item. None lies before the origin.
    pub cells: Vec<Cells>,
    pub flow: Flow,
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

/// A subgraph that is laid out by itself, in layers.
#[derive(Clone)]
pub struct PlacedPart {
    pub subgraph: Arc<Subgraph>,
    pub options: Options,
    pub placed: Arc<Placed>,
}

/// Some groups' contents are drawn already, and each is one node of the outer graph.
pub struct PlacedNested {
    pub contents: Arc<[DrawnContent]>,
    pub outer: PlacedPart,
}

pub struct DrawnContent {
    pub part: PlacedPart,
    /// Within a box of `size` at the origin.
    pub routed: Routed,
    pub size: Size,
    /// The room between it and that box.
    pub margin: f64,
}

#[derive(Clone, Copy, Default)]
pub struct EdgeMarks {
    pub is_backward: bool,
    pub is_non_planar: bool,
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
    /// For each edge of the graph that was placed.
    pub fn marks(&self, graph: &Graph) -> Vec<EdgeMarks> {
        let mut marks = vec![EdgeMarks::default(); graph.edges.len()];
        match self {
            Self::Cells(PlacedCells { backward, .. }) | Self::Boxes(PlacedBoxes { backward, .. }) => {
                marks.iter_mut().zip(backward).for_each(|(own, &is_backward)| own.is_backward = is_backward);
            }
            Self::Layers(placed) => {
                for (edge, own) in marks.iter_mut().enumerate() {
                    own.is_backward = placed.proper.paths[edge].is_backward;
                    own.is_non_planar = placed.non_planar.get(edge) == Some(&true);
                }
            }
            Self::Components(parts) => parts.iter().for_each(|part| part.copy_marks(&mut marks)),
            Self::Nested(nested) => {
                let PlacedNested { contents, outer } = &**nested;
                outer.copy_marks(&mut marks);
                contents.iter().for_each(|content| content.part.copy_marks(&mut marks));
            }
        }
        marks
    }
}

impl PlacedPart {
    fn copy_marks(&self, of_whole: &mut [EdgeMarks]) {
        for (&edge, own) in self.subgraph.edges.iter().zip(self.placed.marks(&self.subgraph.graph)) {
            of_whole[edge] = own;
        }
    }
}

impl PlacedCells {
    /// Columns and rows.
    pub fn size(&self) -> [i32; 2] {
        Cells::around(self.cells.iter().copied()).unwrap_or_default().hi
    }
}

impl PlacedBoxes {
    /// In the caller's coordinates, with no regard for a flow.
    pub fn in_place(boxes: Vec<Area>) -> Self {
        Self { boxes, backward: Vec::new(), keeps_origin: true, stress: None }
    }
}
