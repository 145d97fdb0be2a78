//! What holds inside a group: its own settings, or else those of the nearest group around it, or else the options.

use std::collections::BTreeMap;

use super::geometry::{Axis, Side};
use super::options::Flow;
use super::{Edge, Graph, GroupSettings, Item, Node};

impl Graph {
    /// A node has none.
    pub fn settings(&self, item: Item) -> GroupSettings {
        item.checked_sub(self.nodes.len()).map(|group| self.groups[group].settings).unwrap_or_default()
    }

    /// `None` stands for the graph itself, here and below.
    pub fn node_gap_inside(&self, group: Option<Item>) -> f64 {
        self.inherited(group, |settings| settings.spacing).unwrap_or(self.spacing.nodes)
    }

    pub fn layer_gap_inside(&self, group: Option<Item>) -> f64 {
        self.inherited(group, |settings| settings.layer_spacing).unwrap_or(self.spacing.layers)
    }

    /// `outermost` is the flow of the graph.
    pub fn flow_inside(&self, group: Option<Item>, outermost: Flow) -> Flow {
        self.inherited(group, |settings| settings.flow).unwrap_or(outermost)
    }

    /// That of the innermost group around both its ends.
    pub fn flow_of(&self, edge: &Edge, outermost: Flow) -> Flow {
        self.flow_inside(self.nesting.around_both(edge.source, edge.target), outermost)
    }

    /// Only what the group asks for. Each router has a default of its own.
    pub fn padding(&self, group: Item, side: Side) -> Option<f64> {
        self.spacing.padding_of(self.settings(group), side)
    }

    pub fn partition(&self, item: Item) -> Option<i32> {
        self.nodes.get(item).map_or(self.settings(item).partition, |node| node.partition)
    }

    /// Whether any item asks for a numbered or an outermost layer, or has a partition.
    pub fn has_layer_wishes(&self) -> bool {
        self.nodes.iter().any(Node::asks_for_a_layer)
            || self.groups.iter().any(|group| group.settings.partition.is_some())
    }

    pub fn is_lane(&self, item: Item) -> bool {
        self.settings(item).lane_rank.is_some()
    }

    pub fn has_lanes(&self) -> bool {
        self.groups.iter().any(|group| group.settings.lane_rank.is_some())
    }

    pub fn has_group_flows(&self) -> bool {
        self.groups.iter().any(|group| group.settings.flow.is_some())
    }

    /// By their parent, the swimlanes as they were written. Together they are a pool.
    pub fn pools(&self) -> BTreeMap<Option<Item>, Vec<Item>> {
        let mut pools: BTreeMap<_, Vec<Item>> = BTreeMap::new();
        for (lane, _) in self.numbered_groups().filter(|&(group, _)| self.is_lane(group)) {
            pools.entry(self.nesting.parent(lane)).or_default().push(lane);
        }
        for lanes in pools.values_mut() {
            lanes.sort_by_key(|&lane| self.settings(lane).lane_rank);
        }
        pools
    }

    /// The axis along which the lanes with this parent run.
    pub fn lane_axis(&self, parent: Option<Item>, outermost: Flow) -> Axis {
        self.flow_inside(parent, outermost).layer_direction().axis()
    }

    fn inherited<T>(&self, group: Option<Item>, setting: impl Fn(GroupSettings) -> Option<T>) -> Option<T> {
        let group = group?;
        [group].iter().chain(self.nesting.ancestors(group)).find_map(|&around| setting(self.settings(around)))
    }
}
