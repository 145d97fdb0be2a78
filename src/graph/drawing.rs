//! What the engine makes of a canonical graph, and what the cache keeps. It holds no user's text.

use serde::{Deserialize, Serialize};

use super::Item;
use super::attachment::Attachment;
use super::geometry::{Area, Cells, Point, Side, Size};
use super::layout::{Aesthetics, Compression, Grid, Metrics, Solve};
use super::options::Algorithm;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Drawing {
    pub size: Size,
    #[serde(default)]
    pub origin: Point,
    /// What drew it, if the engine had the choice.
    #[serde(default)]
    pub chosen: Option<Algorithm>,
    pub grid: Option<Grid>,
    /// For each node, on a grid.
    pub cells: Vec<Cells>,
    /// For each node, to the last bit: a difference of coordinates could round what the caller sent.
    pub sizes: Vec<Size>,
    /// For each item.
    pub boxes: Vec<Area>,
    /// For each group.
    pub titles: Vec<Option<Area>>,
    /// For each item and each of its ports.
    #[serde(default)]
    pub ports: Vec<Vec<(Side, Point)>>,
    /// Sorted.
    #[serde(default)]
    pub attached_labels: Vec<(Attachment, Area)>,
    /// For each edge.
    pub routes: Vec<Route>,
    pub solve: Solve,
    pub metrics: Metrics,
    pub aesthetics: Option<Aesthetics>,
    pub warnings: Vec<String>,
    /// With compression, the groups and edges above are these and not the graph's.
    pub compressed: Option<Compressed>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Compressed {
    pub groups: Vec<DrawnGroup>,
    pub edges: Vec<DrawnEdge>,
    pub report: Compression,
    /// Whether more time might compress the graph better.
    pub may_improve: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DrawnGroup {
    /// The graph's own group, unless it is generated.
    pub origin: Option<Item>,
    pub members: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct DrawnEdge {
    pub ends: [Item; 2],
    /// The graph's own edges.
    pub represents: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Route {
    pub points: Vec<Point>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<Point>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub junctions: Vec<Point>,
    pub label: Option<Area>,
    pub backward: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub non_planar: bool,
}
