//! The nodes and groups of a valid graph.

use serde::Serialize;

use super::geometry::{AXES, End, Point, Side, Size};
use super::numbering::Item;
use super::options::Flow;
use super::port::Port;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct OutsideLabel {
    pub side: Side,
    pub size: Size,
    /// The side of the node that it is in line with. Without one it is centred.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flush: Option<Side>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Node {
    pub size: Size,
    /// Whether the caller gave the width and the height, which then must be kept.
    pub size_given: [bool; 2],
    pub span: Option<[i32; 2]>,
    pub rotatable: bool,
    pub pin: Option<[i32; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<u32>,
    /// It asks for the first or the last layer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outermost: Option<OutermostLayer>,
    /// In layers, it comes after the siblings of a lower partition.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partition: Option<i32>,
    /// Its shape touches its box only in the middle of a side. The grid does not mind.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_pointed: bool,
    /// Under a flow, its branches leave at its corners.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_diamond: bool,
    /// Of its top-left corner now, if the algorithm reads it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Point>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_fixed: bool,
    /// Under `writtenOrder`, its place among the nodes as they were written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub written_rank: Option<u32>,
    /// That place is only where its group is listed, so a cycle rather opens at another node.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_listed_in_group: bool,
    /// In layers, whether the edges into it, and those out of it, must stand as they were written.
    #[serde(skip_serializing_if = "is_default")]
    pub keeps_edge_order: [bool; 2],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ports: Vec<Port>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_label: Option<OutsideLabel>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct OutermostLayer {
    /// Along the flow.
    pub end: End,
    /// No node that does not ask for this layer may lie in it.
    pub is_alone: bool,
    /// The layer is the outermost of the node's group, not of the graph.
    pub is_local: bool,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Group {
    pub members: Vec<Item>,
    pub title: Option<Size>,
    #[serde(skip_serializing_if = "is_default")]
    pub settings: GroupSettings,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ports: Vec<Port>,
}

/// What a group asks for itself. Groups inside it inherit its flow and its gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct GroupSettings {
    pub flow: Option<Flow>,
    pub spacing: Option<f64>,
    pub layer_spacing: Option<f64>,
    /// For each side.
    pub padding: [Option<f64>; 4],
    /// Of a swimlane, its place among the groups as they were written.
    pub lane_rank: Option<u32>,
    /// As that of a node.
    pub partition: Option<i32>,
    /// In layers.
    pub least_size: Size,
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl OutsideLabel {
    /// By how much it reaches past one end of the side of a node, if that has this length.
    pub fn overhang(&self, length: f64, past: Side) -> f64 {
        let excess = self.size[past.axis()] - length;
        match self.flush.filter(|flush| flush.axis() == past.axis()) {
            None => excess / 2.0,
            Some(flush) if flush == past => 0.0,
            Some(_) => excess,
        }
    }
}

impl Node {
    pub fn asks_for_a_layer(&self) -> bool {
        self.layer.is_some() || self.outermost.is_some() || self.partition.is_some()
    }

    pub fn centre(&self) -> Option<Point> {
        self.position.map(|corner| AXES.map(|axis| corner[axis] + self.size[axis] / 2.0))
    }
}
