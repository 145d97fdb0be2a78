//! The layout as callers receive it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::appearance::{Arrows, Line, Marker, Shape};
use super::geometry::{Area, Cells, Side, X, Y};
use super::options::{Compress, Flow, Options, RequestOptions, Solver};
use super::request::{Data, LabelSize, Padding, PortOrder, RequestField, Rows, data};
use super::style::{ItemStyle, OptionalStyle, TextAlign};

/// A drawing in absolute pixels, with the origin at the top left. Lists are in the request's order.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Layout {
    pub width: f64,
    pub height: f64,
    /// Where the picture starts, if the caller's own coordinates reach below 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<LayoutPoint>,
    pub directed: bool,
    /// Pictures draw it above these coordinates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// On the grid, and under `auto`. For a layered drawing it and the cells count layers and places in a layer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<Grid>,
    pub nodes: Vec<LayoutNode>,
    pub groups: Vec<LayoutGroup>,
    pub edges: Vec<LayoutEdge>,
    /// All that were in effect but `timeLimitMs`, with the algorithm that drew it. Layouts stored by version 0.1.0
    /// have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<RequestOptions>)]
    pub options: Option<serde_json::Value>,
    pub solve: Solve,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compression: Option<Compression>,
    pub metrics: Metrics,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aesthetics: Option<Aesthetics>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
pub struct Grid {
    pub cols: i32,
    pub rows: i32,
    /// The wanted columns ÷ rows: `aspectRatio` allowing for the shape of a cell.
    pub aspect: f64,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct LayoutNode {
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<Shape>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_size: Option<LabelSize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_side: Option<Side>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_label: Option<String>,
    /// Of the text that stands outside it, or else of its `labelSize`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_box: Option<LabelBox>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Vec<RequestField>>>)]
    pub table: Option<Rows>,
    /// Those of its table that hold no other, row by row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<LayoutField>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port_order: Option<PortOrder>,
    /// In the request's order, connected or not. Those that only a field names come last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ports: Vec<LayoutPort>,

    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<Cell>,
    #[serde(default, deserialize_with = "data", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct LayoutGroup {
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    /// A generated group takes the place of the members that it holds.
    pub members: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow: Option<Flow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spacing: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer_spacing: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub padding: Option<Padding>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_size: Option<LabelSize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port_order: Option<PortOrder>,
    /// In the request's order, connected or not. Those that only a field names come last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ports: Vec<LayoutPort>,

    /// Made by compression. An edge on it stands for one on each of its members, and a loop for a clique.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub generated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_box: Option<LabelBox>,
    /// Only for a group without members, which is placed like a node.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<Cell>,
    #[serde(default, deserialize_with = "data", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct LayoutEdge {
    pub id: String,
    pub source: String,
    pub target: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_port: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_port: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_size: Option<LabelSize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_label_size: Option<LabelSize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_label_size: Option<LabelSize>,

    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follows_flow: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrows: Option<Arrows>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<Line>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source_marker: Option<Marker>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_marker: Option<Marker>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
    /// The ids of the request's edges that compression has merged into this one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub represents: Vec<String>,
    /// The edge runs against the flow, because it closes a cycle.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub backward: bool,
    /// It is left out of the planar subgraph, when `minimize` asks for one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub non_planar: bool,
    /// From the source's border to the target's.
    pub points: Vec<LayoutPoint>,
    /// With `routing: curved`: the 3n + 1 points of n cubic Bézier curves, which `points` follows within half a pixel.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<LayoutPoint>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_box: Option<LabelBox>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_label_box: Option<LabelBox>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_label_box: Option<LabelBox>,
    /// The bends of an orthogonal route at which it leaves or joins a trunk that it shares with other edges.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub junctions: Vec<LayoutPoint>,
    #[serde(default, deserialize_with = "data", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct LayoutPort {
    pub id: String,
    pub side: Side,
    pub x: f64,
    pub y: f64,
    /// The `port` of the field that it lies in line with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_size: Option<LabelSize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_side: Option<Side>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_box: Option<LabelBox>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct LayoutField {
    pub text: String,
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub align: Option<TextAlign>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bold: bool,
    /// No line parts it from the field on its left.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub joined: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
pub struct Cell {
    pub col: i32,
    pub row: i32,
    pub cols: i32,
    pub rows: i32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
pub struct LayoutPoint {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
pub struct LabelBox {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

/// How good the placement is, and how that is known.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Solve {
    pub status: SolveStatus,
    /// The one that was asked for; under `auto`, the one that settled the result.
    pub solver: Solver,
    pub objective: f64,
    /// No placement costs less. It equals `objective` exactly when the status is `optimal`.
    pub lower_bound: f64,
    pub stopped_by: StoppedBy,
    pub elapsed_ms: u64,
}

/// What compression achieved.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Compression {
    pub method: Compress,
    /// Only the method `optimal` proves anything.
    pub status: SolveStatus,
    pub edges_before: usize,
    pub edges_after: usize,
    /// The generated groups.
    pub modules: usize,
    /// How often an edge has to cross the border of a generated group.
    pub border_crossings: usize,
    /// Modules, edges and border crossings, weighed by `compressWeights`.
    pub objective: f64,
}

/// `optimal` is proven: no placement on a grid of any size, no order of the layers, or no compression costs less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SolveStatus {
    Optimal,
    Feasible,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum StoppedBy {
    Proof,
    Effort,
    Time,
    Client,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Metrics {
    pub crossings: u64,
    /// Curves have none.
    pub bends: u64,
    /// Of all routes, in pixels.
    pub edge_length: f64,
}

/// How grid-like a `stress` layout is. Less is better, except of aligned edges.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Aesthetics {
    /// With the length of an edge as 1. It is the objective.
    pub p_stress: f64,
    pub edges_through_nodes: usize,
    /// Those that are one level or upright piece.
    pub aligned_edges: usize,
    /// By how many radians the angles between a node's edges miss being equal, on average over the nodes.
    pub angular_resolution: f64,
    /// The mean over the edges: 0 on an axis, 1 at 5° from one, and 0.2 on a diagonal.
    pub obliqueness: f64,
    /// The mean distance of a node's centre from its nearest grid point, in pixels.
    pub grid_placement: f64,
}

impl LayoutEdge {
    pub fn is_hidden(&self) -> bool {
        self.line == Some(Line::Invisible) || ItemStyle::of(&self.style).is_hidden()
    }
}

impl Layout {
    pub fn wrap_width(&self) -> Option<f64> {
        self.options.as_ref()?.get("wrapWidth")?.as_f64()
    }

    /// Of each node and then each group, with its id.
    pub fn port_lists(&self) -> impl Iterator<Item = (&String, &[LayoutPort])> {
        let of_nodes = self.nodes.iter().map(|node| (&node.id, &node.ports[..]));
        of_nodes.chain(self.groups.iter().map(|group| (&group.id, &group.ports[..])))
    }
}

impl Solve {
    /// `finder` settled the result. The pipeline fills in how and when it stopped.
    pub fn new(options: &Options, finder: Solver, objective: f64, lower_bound: f64) -> Self {
        Self {
            status: if lower_bound >= objective { SolveStatus::Optimal } else { SolveStatus::Feasible },
            solver: if options.solver == Solver::Auto { finder } else { options.solver },
            objective,
            lower_bound: lower_bound.min(objective),
            stopped_by: StoppedBy::Proof,
            elapsed_ms: 0,
        }
    }

    /// Of two parts that are solved independently.
    pub fn plus(self, other: Self) -> Self {
        Self {
            status: if other.status == SolveStatus::Optimal { self.status } else { other.status },
            objective: self.objective + other.objective,
            lower_bound: self.lower_bound + other.lower_bound,
            ..self
        }
    }

    /// For a drawing that the proof does not cover.
    pub fn unproven(self) -> Self {
        Self { status: SolveStatus::Feasible, lower_bound: 0.0, ..self }
    }
}

impl From<Cells> for Cell {
    fn from(cells: Cells) -> Self {
        Self { col: cells.lo[X], row: cells.lo[Y], cols: cells.len(X), rows: cells.len(Y) }
    }
}

impl From<[f64; 2]> for LayoutPoint {
    fn from([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }
}

impl From<Area> for LabelBox {
    fn from(area: Area) -> Self {
        Self { x: area.lo[X], y: area.lo[Y], width: area.len(X), height: area.len(Y) }
    }
}

impl From<LabelBox> for Area {
    fn from(label: LabelBox) -> Self {
        Self::at([label.x, label.y], [label.width, label.height])
    }
}
