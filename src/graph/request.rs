//! The request as callers write it. Nothing here has been checked beyond its JSON type.

use serde::Deserialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::options::RequestOptions;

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
    #[serde(default, deserialize_with = "list")]
    #[schema(max_items = 5000)]
    pub nodes: Vec<RequestNode>,
    #[serde(default, deserialize_with = "list")]
    #[schema(max_items = 5000)]
    pub groups: Vec<RequestGroup>,
    #[serde(default, deserialize_with = "list")]
    #[schema(max_items = 20000)]
    pub edges: Vec<RequestEdge>,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(expecting = "a node: an object with an `id`")]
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
    pub span: Option<Span>,
    /// Lets the node be turned by a quarter, with its span and its size.
    pub rotatable: Option<bool>,
    pub pin: Option<Pin>,
    /// Comes back untouched.
    #[serde(default, deserialize_with = "data")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

/// The cells that a node fills. Without it a node takes one, or more if it is far larger than the others.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(expecting = "an object with `cols` and `rows`")]
pub struct Span {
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

#[derive(Debug, Deserialize, ToSchema)]
#[serde(expecting = "a group: an object with an `id` and `members`")]
pub struct RequestGroup {
    /// Unique among nodes and groups.
    pub id: String,
    pub label: Option<String>,
    /// Ids of nodes and groups. An item may be a member of several groups.
    pub members: Vec<String>,
    /// Comes back untouched.
    #[serde(default, deserialize_with = "data")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "an edge: an object with a `source` and a `target`")]
pub struct RequestEdge {
    /// Unique among edges. Without it the edge is named `e<its index>`, unless that is taken.
    pub id: Option<String>,
    /// The id of a node or a group.
    pub source: String,
    /// The id of a node or a group.
    pub target: String,
    /// Comes back untouched.
    pub source_port: Option<String>,
    /// Comes back untouched.
    pub target_port: Option<String>,
    pub label: Option<String>,
    /// Comes back untouched.
    #[serde(rename = "type")]
    pub kind: Option<String>,
    /// How much it matters that the ends are at `distance`.
    #[schema(default = 1, minimum = 0, maximum = 10_000)]
    pub weight: Option<f64>,
    /// The wanted distance between the ends, in cells. Side by side is 1.
    #[schema(default = 1, minimum = 0, maximum = 100)]
    pub distance: Option<f64>,
    /// Comes back untouched.
    #[serde(default, deserialize_with = "data")]
    #[schema(value_type = Option<Value>)]
    pub data: Option<Data>,
}

/// Keeps `"data": null` apart from no `data`.
pub(super) fn data<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<Data>, D::Error> {
    Data::deserialize(input).map(Some)
}

/// Many serialisers write an empty list as `null`.
fn list<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    Option::deserialize(input).map(Option::unwrap_or_default)
}

impl RequestNode {
    /// What is written in the node.
    pub fn text(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.id)
    }
}
