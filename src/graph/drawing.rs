//! What the engine makes of a canonical graph, and what the cache keeps. It holds no user's text.

use serde::{Deserialize, Serialize};

use super::geometry::{Area, Cells, Point, Size};
use super::layout::{Grid, Metrics, Solve};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Drawing {
    pub size: Size,
    pub grid: Grid,
    /// For each node.
    pub cells: Vec<Cells>,
    /// For each node, to the last bit: a difference of coordinates could round what the caller sent.
    pub sizes: Vec<Size>,
    /// For each item.
    pub boxes: Vec<Area>,
    /// For each group.
    pub titles: Vec<Option<Area>>,
    /// For each edge.
    pub routes: Vec<Route>,
    pub solve: Solve,
    pub metrics: Metrics,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Route {
    pub points: Vec<Point>,
    pub label: Option<Area>,
    pub backward: bool,
}
