//! Builds the subgraphs of the parts, and the outer graph in which each group's content is one node.

use std::sync::Arc;

use crate::engine::stages::{DrawnContent, Subgraph};
use crate::graph::constraint::Constraint;
use crate::graph::geometry::{Axis, SIDES};
use crate::graph::spacing::Spacing;
use crate::graph::{Edge, Graph, Group, Item, Node};

/// With room between the nodes for the edges that come from outside.
pub fn spacing_inside(graph: &Graph, group: Item, crossing_edges: usize) -> Spacing {
    let mut spacing = graph.spacing;
    let room = spacing.within_content.for_edges(crossing_edges.saturating_sub(2));
    spacing.nodes = graph.node_gap_inside(Some(group)) + room;
    spacing.layers = graph.layer_gap_inside(Some(group));
    spacing
}

/// `part_of` is for each item. The members of a group that lies in a part lie in it too.
pub fn induced(
    whole: &Graph,
    part_of: &[Option<usize>],
    count: usize,
    spacing_of: impl Fn(usize) -> Spacing,
) -> Vec<Subgraph> {
    let mut items = vec![Vec::new(); count];
    let mut numbers = vec![0; part_of.len()];
    for (item, part) in part_of.iter().enumerate().filter_map(|(item, &part)| Some((item, part?))) {
        numbers[item] = items[part].len();
        items[part].push(item);
    }
    let mut edges = vec![Vec::new(); count];
    for (number, edge) in whole.edges.iter().enumerate() {
        if let Some(part) = part_of[edge.source].filter(|&part| part_of[edge.target] == Some(part)) {
            edges[part].push(number);
        }
    }
    let subgraph = |(part, (items, edges)): (usize, (Vec<Item>, Vec<usize>))| {
        let number = |item: Item| (part_of[item] == Some(part)).then_some(numbers[item]);
        let graph = Graph { spacing: spacing_of(part), ..renumbered(whole, Vec::new(), &items, &edges, number) };
        Subgraph { graph: Arc::new(graph), items: items.into_iter().map(Some).collect(), edges }
    };
    items.into_iter().zip(edges).enumerate().map(subgraph).collect()
}

/// Each of `groups` holds one node in the place of its content. An edge into that aims at its true end, on the axis
/// `across`.
pub fn outer_graph(whole: &Graph, groups: &[Item], contents: &[DrawnContent], across: Axis) -> Subgraph {
    let mut numbers = vec![None; whole.item_count()];
    let mut homes = vec![None; whole.item_count()];
    for (node, content) in contents.iter().enumerate() {
        for (own, &item) in content.part.subgraph.items.iter().flatten().enumerate() {
            numbers[item] = Some(node);
            homes[item] = Some((content, own));
        }
    }
    let is_outer = |edge: &Edge| numbers[edge.source].is_none() || numbers[edge.source] != numbers[edge.target];
    let edges: Vec<usize> = (0..whole.edges.len()).filter(|&edge| is_outer(&whole.edges[edge])).collect();
    let kept: Vec<Item> = (0..whole.item_count()).filter(|&item| numbers[item].is_none()).collect();
    for (index, &item) in kept.iter().enumerate() {
        numbers[item] = Some(contents.len() + index);
    }

    let ranks = whole.written_ranks();
    let node = |(&group, content): (&Item, &DrawnContent)| Node {
        size: content.size,
        written_rank: ranks[group],
        ..Node::default()
    };
    let mut graph =
        renumbered(whole, groups.iter().zip(contents).map(node).collect(), &kept, &edges, |item| numbers[item]);
    // No order of the outer graph can meet a constraint on what lies in a content.
    graph.constraints.retain(|constraint| constraint.items.iter().all(|&item| item >= contents.len()));
    for (edge, &number) in graph.edges.iter_mut().zip(&edges) {
        for (end, item) in whole.edges[number].ends().into_iter().enumerate() {
            let Some((content, own)) = homes[item] else { continue };
            let area = content.routed.boxes[own];
            let goal =
                edge.ports[end].take().map_or(area.middle(), |port| content.routed.ports[own][port].point(area, 0.0));
            edge.aims[end] = Some(goal[across] - content.size[across] / 2.0);
            edge.trunk_kinds[end] = None;
        }
    }
    for (node, content) in contents.iter().enumerate() {
        let group = graph.nesting.parent(node).expect("a content lies in its group");
        close_around(&mut graph, group, content.margin);
    }
    let items = contents.iter().map(|_| None).chain(kept.into_iter().map(Some)).collect();
    Subgraph { graph: Arc::new(graph), items, edges }
}

/// The group's flow is spent, and the margin of its content counts as padding.
fn close_around(graph: &mut Graph, group: Item, margin: f64) {
    let usual = graph.spacing.tracks.group_padding;
    let settings = &mut graph.groups[group - graph.nodes.len()].settings;
    settings.flow = None;
    settings.padding = SIDES.map(|side| Some(settings.padding[side].unwrap_or(usual) - margin));
}

/// The graph of `first_nodes`, `items` and `edges`, with the wishes that name only what `number` knows.
fn renumbered(
    whole: &Graph,
    first_nodes: Vec<Node>,
    items: &[Item],
    edges: &[usize],
    number: impl Fn(Item) -> Option<Item>,
) -> Graph {
    let all_numbers = |items: &[Item]| items.iter().map(|&item| number(item)).collect::<Option<Vec<Item>>>();
    let mut nodes = first_nodes;
    let mut groups = Vec::new();
    for &item in items {
        if whole.is_node(item) {
            nodes.push(whole.nodes[item].clone());
            continue;
        }
        let mut members: Vec<Item> = whole.members(item).iter().filter_map(|&member| number(member)).collect();
        members.sort_unstable();
        members.dedup();
        groups.push(Group { members, ..whole.groups[item - whole.nodes.len()].clone() });
    }
    let edge = |&edge: &usize| {
        let [source, target] = whole.edges[edge].ends().map(|end| number(end).expect("its ends are among the items"));
        Edge { source, target, ..whole.edges[edge].clone() }
    };
    let constraint = |own: &Constraint| Some(Constraint { items: all_numbers(&own.items)?, ..*own });
    let graph = Graph::new(whole.directed, nodes, groups, edges.iter().map(edge).collect());
    Graph {
        layer_mates: whole.layer_mates.iter().filter_map(|&[a, b]| Some([number(a)?, number(b)?])).collect(),
        constraints: whole.constraints.iter().filter_map(constraint).collect(),
        spacing: whole.spacing,
        ..graph.expect("a part is within the limits that the whole was")
    }
}
