//! The request, its validation into a strict graph, the canonical form, and the layout.
//!
//! Past this room there are only indices into a valid [`Graph`], never strings to look up.

pub mod appearance;
pub mod attachment;
pub mod auto;
mod axis;
mod canonical;
pub mod colour;
pub mod constraint;
pub mod drawing;
mod export;
pub mod fault;
pub mod file_options;
pub mod geometry;
mod group_settings;
mod hash;
mod item;
pub mod layout;
pub mod limits;
mod nesting;
mod numbering;
pub mod options;
mod pins;
mod places;
pub mod port;
mod refinement;
pub mod request;
pub mod spacing;
pub mod style;
pub mod table;
mod task;
pub mod text;
pub mod unmet;
mod validate;
mod wiring;

use serde::Serialize;

use constraint::Constraint;
use geometry::{Area, Size};
pub use hash::digest;
use item::is_default;
pub use item::{Group, GroupSettings, Node, OutermostLayer, OutsideLabel};
pub use nesting::Nesting;
pub use numbering::Item;
use spacing::Spacing;
pub use task::Task;

/// A valid graph in canonical order. It holds sizes and no text, so equal drawings have equal graphs.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Graph {
    pub directed: bool,
    /// A group without members counts as a node.
    pub nodes: Vec<Node>,
    pub groups: Vec<Group>,
    pub edges: Vec<Edge>,
    /// Nodes that share a layer.
    pub layer_mates: Vec<[Item; 2]>,
    pub constraints: Vec<Constraint>,
    /// It follows from the options, which are hashed themselves.
    #[serde(skip)]
    pub spacing: Spacing,
    #[serde(skip)]
    pub nesting: Nesting,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Edge {
    pub source: Item,
    pub target: Item,
    pub weight: f64,
    pub distance: f64,
    pub label: Option<Size>,
    /// In layers, the label lies on the edge and not beside it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_inline_label: bool,
    /// At the source and at the target.
    #[serde(skip_serializing_if = "is_default")]
    pub end_labels: [Option<Size>; 2],
    /// At the source and at the target, the number of a port of that item.
    pub ports: [Option<usize>; 2],
    /// Compression may merge edges in which this is equal. `None` without compression, and on a port.
    pub merges_with: Option<u128>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub ignores_flow: bool,
    /// Where a cycle must be broken, one with a higher priority keeps its direction.
    #[serde(skip_serializing_if = "is_default")]
    pub flow_priority: u8,
    /// In layers, its ends may share one.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub may_be_flat: bool,
    /// At the source and at the target. In layers, edges in which this is equal may share a trunk there.
    #[serde(skip_serializing_if = "is_default")]
    pub trunk_kinds: [Option<u64>; 2],
    /// At an end on a node that stands for a part of the graph: how far from its middle the true end lies, across the flow.
    #[serde(skip)]
    pub aims: [Option<f64>; 2],
    /// Under `writtenOrder`, its place among the edges as they were written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub written_rank: Option<u32>,
}

impl Graph {
    /// Each group must come after all of its members.
    pub fn new(directed: bool, nodes: Vec<Node>, groups: Vec<Group>, edges: Vec<Edge>) -> Result<Self, fault::Refusal> {
        Ok(Self {
            nesting: Nesting::new(nodes.len(), &groups)?,
            directed,
            nodes,
            groups,
            edges,
            layer_mates: Vec::new(),
            constraints: Vec::new(),
            spacing: Spacing::default(),
        })
    }

    pub fn item_count(&self) -> usize {
        self.nodes.len() + self.groups.len()
    }

    pub fn is_node(&self, item: Item) -> bool {
        item < self.nodes.len()
    }

    /// The groups with their item numbers, each after all of its members.
    pub fn numbered_groups(&self) -> impl DoubleEndedIterator<Item = (Item, &Group)> {
        (self.nodes.len()..self.item_count()).zip(&self.groups)
    }

    /// For each item, the edge ends on it. A loop has two.
    pub fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.item_count()];
        for end in self.edges.iter().flat_map(Edge::ends) {
            degrees[end] += 1;
        }
        degrees
    }

    /// Whether a flow puts the edge's source before its target. It cannot if they share a node, or if one is a
    /// swimlane that runs beside the other.
    pub fn orders_its_ends(&self, edge: &Edge) -> bool {
        let runs_beside = |lane: Item, other: Item| {
            let sibling = || self.nesting.child_towards(self.nesting.parent(lane), other);
            self.is_lane(lane) && sibling().is_some_and(|sibling| self.is_lane(sibling))
        };
        let Edge { source, target, ignores_flow, .. } = *edge;
        !ignores_flow
            && self.nesting.apart(source, target)
            && !runs_beside(source, target)
            && !runs_beside(target, source)
    }

    pub fn has_written_order(&self) -> bool {
        self.nodes.first().is_some_and(|node| node.written_rank.is_some())
    }

    /// For each item. A group counts as written where its first node is.
    pub fn written_ranks(&self) -> Vec<Option<u32>> {
        let mut ranks: Vec<Option<u32>> = self.nodes.iter().map(|node| node.written_rank).collect();
        for group in &self.groups {
            ranks.push(group.members.iter().filter_map(|&member| ranks[member]).min());
        }
        ranks
    }

    /// Empty for a node.
    pub fn members(&self, item: Item) -> &[Item] {
        item.checked_sub(self.nodes.len()).map_or(&[], |group| &self.groups[group].members)
    }

    /// `boxes` are those of every item.
    pub fn meets_constraints(&self, boxes: &[Area]) -> bool {
        self.constraints.iter().all(|constraint| constraint.holds(self.nodes.len(), boxes))
    }
}

impl Edge {
    pub fn ends(&self) -> [Item; 2] {
        [self.source, self.target]
    }
}

/// For each value of a permutation, where it stands.
pub fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut inverse = vec![0; permutation.len()];
    permutation.iter().enumerate().for_each(|(index, &image)| inverse[image] = index);
    inverse
}
