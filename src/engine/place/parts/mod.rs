//! Which parts of a graph `layered` lays out by themselves: the content of a group that has a flow of its own, and
//! components, which are packed.
//!
//! Needs groups that do not overlap. Every item and every edge lies in just one of the subgraphs.

mod connectivity;
mod subgraphs;

use crate::engine::stages::Subgraph;
use crate::graph::options::Options;
use crate::graph::spacing::MOST_IN_ONE_ROW;
use crate::graph::{Graph, Item};
use connectivity::Connectivity;
pub use subgraphs::outer_graph;

/// In a larger graph, components stand side by side in common layers.
const MOST_ITEMS_TO_PACK: usize = 600;

/// What a group holds, with the options for it.
pub struct GroupContent {
    pub group: Item,
    pub subgraph: Subgraph,
    pub options: Options,
    /// The edges with just one end in it.
    pub crossing_edges: usize,
}

/// Those of the outermost groups that have another flow, or many components and no edge across their border.
pub fn contents(graph: &Graph, options: &Options) -> Vec<GroupContent> {
    let packs = may_pack(graph, options);
    if !packs && !graph.has_group_flows() {
        return Vec::new();
    }
    let connectivity = Connectivity::new(graph);
    let stands_alone = |group: Item| {
        let has_edges = connectivity.inner_edges[group] > 0;
        let is_closed = connectivity.crossing_edges[group] == 0;
        let turns =
            graph.settings(group).flow.is_some_and(|own| own.layer_direction() != options.flow.layer_direction());
        let has_many_components = || connectivity.components(graph, Some(group)).len() > MOST_IN_ONE_ROW;
        (turns && (has_edges || is_closed)) || (packs && has_edges && is_closed && has_many_components())
    };

    let mut groups = Vec::new();
    let mut part_of = vec![None; graph.item_count()];
    for (group, own) in graph.numbered_groups().rev() {
        let part = part_of[group].or_else(|| stands_alone(group).then_some(groups.len()));
        if part == Some(groups.len()) {
            groups.push(group);
        }
        for &member in &own.members {
            part_of[member] = part_of[member].or(part);
        }
    }
    let spacing_of =
        |part: usize| subgraphs::spacing_inside(graph, groups[part], connectivity.crossing_edges[groups[part]]);
    let subgraphs = subgraphs::induced(graph, &part_of, groups.len(), spacing_of);
    let content = |(&group, subgraph): (&Item, Subgraph)| GroupContent {
        group,
        subgraph,
        options: Options { flow: graph.flow_inside(Some(group), options.flow), aspect_ratio: None, ..*options },
        crossing_edges: connectivity.crossing_edges[group],
    };
    groups.iter().zip(subgraphs).map(content).collect()
}

/// As they were written, but loose nodes last: many of those stay together, and get a block of their own. Empty if the graph is better laid out as one.
pub fn components(graph: &Graph, options: &Options) -> Vec<Subgraph> {
    let is_all_loose = graph.edges.is_empty() && graph.groups.is_empty();
    if !may_pack(graph, options) || (is_all_loose && options.aspect_ratio.is_none()) {
        return Vec::new();
    }
    let mut components = Connectivity::new(graph).components(graph, None);
    let ranks = graph.written_ranks();
    let degrees = graph.degrees();
    let is_loose = |items: &[Item]| matches!(*items, [only] if graph.is_node(only) && degrees[only] == 0);
    components.sort_by_key(|items| (is_loose(items), items.iter().map(|&item| ranks[item]).min()));
    let first_loose = components.partition_point(|items| !is_loose(items));
    if graph.has_written_order() && !is_all_loose && components.len() - first_loose > MOST_IN_ONE_ROW {
        let block = components.split_off(first_loose).concat();
        components.push(block);
    }
    if components.len() < 2 {
        return Vec::new();
    }
    let mut part_of = vec![None; graph.item_count()];
    for (part, items) in components.iter().enumerate() {
        items.iter().for_each(|&item| part_of[item] = Some(part));
    }
    for (group, own) in graph.numbered_groups().rev() {
        own.members.iter().for_each(|&member| part_of[member] = part_of[group]);
    }
    subgraphs::induced(graph, &part_of, components.len(), |_| graph.spacing)
}

/// Positions, constraints and numbered layers tie components to each other.
fn may_pack(graph: &Graph, options: &Options) -> bool {
    (graph.has_written_order() || options.aspect_ratio.is_some())
        && graph.item_count() <= MOST_ITEMS_TO_PACK
        && options.stability == 0.0
        && graph.constraints.is_empty()
        && !graph.has_layer_wishes()
        && !options.of_file.keeps_components_together
}
