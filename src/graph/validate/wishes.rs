//! Checks what a request asks of the drawing: constraints, shared layers and the settings of groups.

use super::checker::Checker;
use crate::graph::constraint::{Constraint, Demand};
use crate::graph::fault::quoted;

use crate::graph::options::{Algorithm, Flow};

use crate::graph::request::{ConstraintKind, Padding, RequestGraph, RequestGroup};
use crate::graph::{GroupSettings, limits};

impl Checker<'_> {
    /// One for each of the request's, unless there is a fault or nothing may move.
    pub(super) fn constraints(&mut self, graph: &RequestGraph) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        for (index, sent) in graph.constraints.iter().enumerate() {
            let at = format_args!("/graph/constraints/{index}");
            let items = sent
                .items
                .iter()
                .enumerate()
                .filter_map(|(entry, id)| self.item(format_args!("{at}/items/{entry}"), id))
                .collect();
            let (demand, key) = match sent.kind {
                ConstraintKind::Align => (sent.axis.map(Demand::Align), "an `axis`"),
                ConstraintKind::Order => (sent.axis.map(Demand::Order), "an `axis`"),
                ConstraintKind::Boundary => (sent.side.map(Demand::Boundary), "a `side`"),
            };
            match demand {
                Some(demand) => constraints
                    .extend((self.options.algorithm != Algorithm::Route).then_some(Constraint { demand, items })),
                None => self.faults.add(at, format_args!("a constraint of this type needs {key}")),
            }
        }
        constraints
    }

    /// What the algorithm does not read stays out of them.
    pub(super) fn group_settings(&mut self, index: usize, group: &RequestGroup) -> GroupSettings {
        let at = format_args!("/graph/groups/{index}");
        if matches!(group.flow, Some(Flow::None | Flow::DownRight)) {
            self.faults.add(format_args!("{at}/flow"), "must be `down`, `right`, `up` or `left`");
        }
        let mut gap = |key: &str, pixels: Option<f64>| {
            pixels.map(|pixels| self.faults.number(format_args!("{at}/{key}"), pixels, 0.0..=limits::SPACING))
        };
        let padding = match group.padding {
            None => [None; 4],
            Some(Padding::Even(pixels)) => [gap("padding", Some(pixels)); 4],
            Some(Padding::BySide(sides)) => [
                gap("padding/top", sides.top),
                gap("padding/right", sides.right),
                gap("padding/bottom", sides.bottom),
                gap("padding/left", sides.left),
            ],
        };
        let all = GroupSettings {
            flow: group.flow,
            spacing: gap("spacing", group.spacing),
            layer_spacing: gap("layerSpacing", group.layer_spacing),
            padding,
            lane_rank: (group.lane == Some(true)).then_some(index as u32),
            partition: group.partition,
            least_size: group.least_size,
        };
        if self.options.algorithm.reads("layerSpacing") { all } else { GroupSettings { padding, ..Default::default() } }
    }

    pub(super) fn layer_mates(&mut self, graph: &RequestGraph) -> Vec<[usize; 2]> {
        let mut mates = Vec::new();
        for (index, id) in
            graph.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.same_layer_as.as_ref()?)))
        {
            match self.places.get(id.as_str()).filter(|&&place| place < graph.nodes.len()) {
                Some(&mate) => mates.extend(self.options.algorithm.may_be_layered().then_some([index, mate])),
                None => self.faults.add(
                    format_args!("/graph/nodes/{index}/sameLayerAs"),
                    format_args!("no node has the id {}", quoted(id)),
                ),
            }
        }
        mates
    }
}
