//! The request as callers write it. Nothing here has been checked beyond its JSON type.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::appearance::{Arrows, Line, Marker, Shape};
use super::geometry::{Axis, SIDES, Side};
use super::item::OutermostLayer;
use super::options::{Flow, RequestOptions};
use super::style::{ItemStyle, OptionalStyle, TextAlign};
use super::text;

/// Any JSON, kept to the byte.
pub type Data = Box<RawValue>;

/// A graph, and how to lay it out.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(expecting = "an object with a `graph`")]
#[schema(examples(json!({
    "graph": {"nodes": [{"id": "web"}, {"id": "api"}], "edges": [{"source": "web", "target": "api"}]},
    "options": {"flow": "right"}
})))]
pub struct Request {
    pub graph: RequestGraph,
    pub options: Option<RequestOptions>,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(expecting = "an object with `nodes`")]
pub struct RequestGraph {
    /// Whether edges have arrowheads.
    #[schema(default = true)]
    pub directed: Option<bool>,
    /// Drawn above the picture.
    pub title: Option<String>,
    #[serde(default, deserialize_with = "list")]
    pub nodes: Vec<RequestNode>,
    #[serde(default, deserialize_with = "list")]
    #[schema(max_items = 5000)]
    pub groups: Vec<RequestGroup>,
    #[serde(default, deserialize_with = "list")]
    pub edges: Vec<RequestEdge>,
    #[serde(default, deserialize_with = "list")]
    pub constraints: Vec<RequestConstraint>,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(expecting = "a constraint: an object with a `type` and `items`")]
pub struct RequestConstraint {
    #[serde(rename = "type")]
    pub kind: ConstraintKind,
    /// Ids of nodes and groups.
    pub items: Vec<String>,
    /// For `align` and `order`.
    pub axis: Option<Axis>,
    /// For `boundary`.
    pub side: Option<Side>,
}

/// `align`: the items' centres are equal on the axis. `order`: they come one after another along it.
/// `boundary`: no node lies beyond them on the side.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ConstraintKind {
    Align,
    Order,
    Boundary,
}

#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "a node: an object with an `id`")]
pub struct RequestNode {
    /// Unique among nodes and groups.
    pub id: String,
    /// May have several lines.
    pub label: Option<String>,
    /// In pixels. Without it the node is sized to its label, or else its id.
    #[schema(minimum = 0, maximum = 100_000)]
    pub width: Option<f64>,
    #[schema(minimum = 0, maximum = 100_000)]
    pub height: Option<f64>,
    pub span: Option<RequestSpan>,
    /// Lets the node be turned by a quarter, with its span and its size.
    pub rotatable: Option<bool>,
    pub pin: Option<Pin>,
    /// In a layered layout, its layer from 0.
    #[schema(value_type = Option<u32>, maximum = 100_000)]
    pub layer: Option<f64>,
    /// In a layered layout, the id of a node whose layer it shares.
    pub same_layer_as: Option<String>,
    /// Only a file can ask for it.
    #[serde(skip)]
    pub partition: Option<i32>,
    /// Likewise.
    #[serde(skip)]
    pub outermost: Option<OutermostLayer>,
    /// Likewise: whether the edges into it, and those out of it, must stand as they were written.
    #[serde(skip)]
    pub keeps_edge_order: [bool; 2],
    /// Likewise: the file lists it inside its group, wherever it comes in the story.
    #[serde(skip)]
    pub is_listed_in_group: bool,
    pub shape: Option<Shape>,
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
    /// The room for its label, as the caller has measured it.
    pub label_size: Option<LabelSize>,
    /// The side on which its label stands outside it.
    pub label_side: Option<Side>,
    /// Only a file can ask for it: the side that the label outside is in line with.
    #[serde(skip)]
    pub label_flush: Option<Side>,
    /// A second text, which stands outside instead, and leaves `label` inside: on `labelSide`, or else at the top.
    /// `labelSize` is then its size.
    pub outside_label: Option<String>,
    /// Rows of fields, which are drawn instead of a label inside it. Without a size, the node is sized to them.
    #[schema(value_type = Option<Vec<Vec<RequestField>>>)]
    pub table: Option<Rows>,
    pub port_order: Option<PortOrder>,
    /// The left of where the node is now. `grid` and `layered` read it only with `stability`.
    pub x: Option<f64>,
    /// Its top.
    pub y: Option<f64>,
    /// Holds the node at `x`, `y` in `stress` and `adjust`. On the grid, use `pin`.
    pub fixed: Option<bool>,
    #[serde(default, deserialize_with = "list")]
    pub ports: Vec<RequestPort>,
    /// Comes back untouched.
    #[serde(default, deserialize_with = "data")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

/// One point on the border of a node or a group, at which all edges that name it end.
#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "a port: an object with an `id`")]
#[schema(as = Port)]
pub struct RequestPort {
    pub id: String,
    /// Without one, `any`.
    pub side: Option<PortSide>,
    /// The ports of a side are spread evenly in this order, from the top or the left; without it, as they are listed.
    pub order: Option<f64>,
    /// Its exact place instead, in pixels from the top or the left of the side.
    #[schema(minimum = 0, maximum = 100_000)]
    pub offset: Option<f64>,
    /// The `port` of the field that it lies in line with. Without it, that of its own id, if there is one.
    pub field: Option<String>,
    /// It stands outside the item, beside the port's wire.
    pub label: Option<String>,
    pub label_size: Option<LabelSize>,
    /// The side of the wire that the label should stand on.
    pub label_side: Option<Side>,
    /// Only a file can ask for it: the label stands inside the item.
    #[serde(skip)]
    pub has_label_inside: bool,
    /// Likewise: how far the port stands out, in pixels.
    #[serde(skip)]
    pub reach: f64,
}

/// With `any`, the layout takes the side that suits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PortSide {
    Top,
    Right,
    Bottom,
    Left,
    Any,
}

/// With `free`, the layout orders and places the ports on each side, but for those with an `offset` or a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PortOrder {
    Fixed,
    Free,
}

/// In pixels. Exactly this room is kept.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(expecting = "an object with `width` and `height`")]
pub struct LabelSize {
    #[schema(minimum = 0, maximum = 100_000)]
    pub width: f64,
    #[schema(minimum = 0, maximum = 100_000)]
    pub height: f64,
}

pub type Rows = Vec<Vec<RequestField>>;

/// A cell of a table. It takes the first free columns of its row, and the last of a row also those after it.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "a field: an object with a `text`")]
#[schema(as = Field)]
pub struct RequestField {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The id of a port in line with it. That lies on the side that suits, unless the node's `ports` name one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port: Option<String>,
    #[serde(default, deserialize_with = "span", skip_serializing_if = "Option::is_none")]
    #[schema(default = 1, minimum = 1, maximum = 256)]
    pub col_span: Option<u32>,
    #[serde(default, deserialize_with = "span", skip_serializing_if = "Option::is_none")]
    #[schema(default = 1, minimum = 1, maximum = 256)]
    pub row_span: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub align: Option<TextAlign>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bold: Option<bool>,
    /// No line parts it from the field on its left.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joined: Option<bool>,
    /// Its `fill` and its `color` count.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
    /// Rows of fields that fill it, instead of a text.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Vec<RequestField>>>, no_recursion)]
    pub table: Option<Rows>,
}

/// The cells that a node fills. Without it a node takes one, or more if it is far larger than the others.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(expecting = "an object with `cols` and `rows`")]
#[schema(as = Span)]
pub struct RequestSpan {
    #[schema(value_type = Option<u32>, default = 1, minimum = 1, maximum = 64)]
    pub cols: Option<f64>,
    #[schema(value_type = Option<u32>, default = 1, minimum = 1, maximum = 64)]
    pub rows: Option<f64>,
}

/// Holds a node's top-left cell.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(expecting = "an object with `col` and `row`")]
pub struct Pin {
    #[schema(value_type = u32, maximum = 500)]
    pub col: f64,
    #[schema(value_type = u32, maximum = 500)]
    pub row: f64,
}

#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "a group: an object with an `id` and `members`")]
pub struct RequestGroup {
    /// Unique among nodes and groups.
    pub id: String,
    pub label: Option<String>,
    /// The room for its title, as the caller has measured it.
    pub label_size: Option<LabelSize>,
    /// Ids of nodes and groups. An item may be a member of several groups.
    pub members: Vec<String>,
    /// For the edges inside it: `down`, `right`, `up` or `left`. Groups inside it inherit it, and the two gaps.
    pub flow: Option<Flow>,
    /// The least gap between the nodes inside it, in pixels.
    #[schema(minimum = 0, maximum = 1000)]
    pub spacing: Option<f64>,
    /// The least gap between the layers inside it, in pixels.
    #[schema(minimum = 0, maximum = 1000)]
    pub layer_spacing: Option<f64>,
    pub padding: Option<Padding>,
    /// A swimlane. Lanes with one parent lie side by side as they were written, all of one length along the flow.
    /// Any edge may cross them.
    #[schema(default = false)]
    pub lane: Option<bool>,
    /// Only a file can ask for it.
    #[serde(skip)]
    pub partition: Option<i32>,
    /// Likewise.
    #[serde(skip)]
    pub least_size: [f64; 2],
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
    pub port_order: Option<PortOrder>,
    #[serde(default, deserialize_with = "list")]
    pub ports: Vec<RequestPort>,
    /// Comes back untouched.
    #[serde(default, deserialize_with = "data")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

/// The least room between a group's border and its members, in pixels up to 1,000. The title lies within it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "a padding must be a number, or an object of `top`, `right`, `bottom` and `left`")]
pub enum Padding {
    Even(f64),
    BySide(SidePadding),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SidePadding {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub right: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bottom: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left: Option<f64>,
}

#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "an edge: an object with a `source` and a `target`")]
pub struct RequestEdge {
    /// Unique among edges. Without it the edge is named `e<its index>`, unless that is taken.
    pub id: Option<String>,
    /// The id of a node or a group.
    pub source: String,
    /// The id of a node or a group.
    pub target: String,
    /// The id of one of the source's ports. In layers, neighbouring edges that give any other name share an end.
    pub source_port: Option<String>,
    pub target_port: Option<String>,
    pub label: Option<String>,
    /// The room for its label, as the caller has measured it.
    pub label_size: Option<LabelSize>,
    /// A label beside its start.
    pub source_label: Option<String>,
    pub source_label_size: Option<LabelSize>,
    /// A label beside its end.
    pub target_label: Option<String>,
    pub target_label_size: Option<LabelSize>,
    /// Gives the edge a colour in pictures.
    #[serde(rename = "type")]
    pub kind: Option<String>,
    /// Without it, there is one at the target if the graph is directed.
    pub arrows: Option<Arrows>,
    pub line: Option<Line>,
    /// Takes the place of an arrowhead at that end.
    pub source_marker: Option<Marker>,
    pub target_marker: Option<Marker>,
    #[schema(value_type = Option<ItemStyle>)]
    pub style: OptionalStyle,
    /// How much it matters that the ends are at `distance`.
    #[schema(default = 1, minimum = 0, maximum = 10_000)]
    pub weight: Option<f64>,
    /// The wanted distance between the ends, in cells. Side by side is 1.
    #[schema(default = 1, minimum = 0, maximum = 100)]
    pub distance: Option<f64>,
    /// With `false`, the edge has no say in which of its ends comes first along the flow.
    #[schema(default = true)]
    pub follows_flow: Option<bool>,
    /// Only DOT can ask for it: its ends may share a layer.
    #[serde(skip)]
    pub may_be_flat: bool,
    /// Only ELK can: whether it may share a trunk, whatever `mergeEdges` says.
    #[serde(skip)]
    pub merges: Option<bool>,
    /// Likewise.
    #[serde(skip)]
    pub has_inline_label: bool,
    /// Likewise.
    #[serde(skip)]
    pub flow_priority: u8,
    /// Comes back untouched.
    #[serde(default, deserialize_with = "data")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

/// Keeps `"data": null` apart from no `data`.
pub(super) fn data<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<Data>, D::Error> {
    Data::deserialize(input).map(Some)
}

/// Some serialisers write 2 as `2.0`. Its range is checked later.
fn span<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<u32>, D::Error> {
    match Option::<f64>::deserialize(input)? {
        Some(count) if count.fract() != 0.0 => Err(serde::de::Error::custom("expected a whole number")),
        count => Ok(count.map(|count| count as u32)),
    }
}

/// Many serialisers write an empty list as `null`.
fn list<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    Option::deserialize(input).map(Option::unwrap_or_default)
}

impl RequestEdge {
    pub fn between(source: String, target: String) -> Self {
        Self { source, target, ..Self::default() }
    }

    pub fn markers(&self) -> [Option<Marker>; 2] {
        [self.source_marker, self.target_marker]
    }
}

impl RequestNode {
    pub fn asks_for_a_layer(&self) -> bool {
        self.layer.is_some() || self.same_layer_as.is_some() || self.outermost.is_some() || self.partition.is_some()
    }

    /// Its label, or else its id.
    pub fn text(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.id)
    }

    pub fn font(&self) -> text::Style {
        ItemStyle::of(&self.style).font(text::NODE)
    }

    /// Whether `text` stands outside it.
    pub fn has_text_outside(&self) -> bool {
        self.label_side.is_some() && self.outside_label.is_none()
    }
}

impl RequestGraph {
    pub fn has_long_markers(&self) -> bool {
        self.edges.iter().flat_map(RequestEdge::markers).flatten().any(Marker::is_long)
    }

    /// For each node and then each group.
    pub fn port_lists(&self) -> impl Iterator<Item = &[RequestPort]> {
        self.nodes.iter().map(|node| &node.ports[..]).chain(self.groups.iter().map(|group| &group.ports[..]))
    }
}

impl RequestPort {
    pub fn on(id: String, side: Option<Side>) -> Self {
        let side = side.map(|side| [PortSide::Top, PortSide::Right, PortSide::Bottom, PortSide::Left][side]);
        Self { id, side, ..Self::default() }
    }

    /// `None` if the layout chooses.
    pub fn named_side(&self) -> Option<Side> {
        SIDES.get(self.side? as usize).copied()
    }
}

impl RequestField {
    /// Columns and rows.
    pub fn spans(&self) -> [usize; 2] {
        [self.col_span, self.row_span].map(|span| span.unwrap_or(1) as usize)
    }
}
