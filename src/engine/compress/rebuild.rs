//! Between a hierarchy of modules and the graph in which they are groups.

use super::cover::EdgeCover;
use super::hierarchy::Hierarchy;
use super::problem::CompressionProblem;
use crate::engine::stages::Failure;
use crate::graph::constraint::Constraint;
use crate::graph::drawing::{Compressed, DrawnEdge, DrawnGroup};
use crate::graph::layout::Compression;
use crate::graph::{Edge, Graph, Group, Item};

pub fn rebuild(
    graph: &Graph,
    problem: &CompressionProblem,
    cover: &EdgeCover,
    report: Compression,
    may_improve: bool,
) -> Result<(Graph, Compressed), Failure> {
    let hierarchy = &cover.hierarchy;
    let members = members(graph, hierarchy);
    let mut numbering = Numbering { graph, members: &members, numbers: vec![None; members.len()], groups: Vec::new() };
    // Going by the items makes the result independent of how the modules were numbered.
    for part in (0..graph.item_count()).flat_map(|item| hierarchy.lineage(item)) {
        numbering.number(part);
    }
    let mut edges: Vec<DrawnEdge> = (cover.bundles.iter().map(|bundle| (bundle.ends, bundle.edges.clone())))
        .chain(problem.kept.iter().map(|&edge| (graph.edges[edge].ends(), vec![edge])))
        .map(|(ends, represents)| {
            // An edge that stands for itself alone keeps its direction, even in an undirected graph.
            let ends = if let [only] = represents[..] { graph.edges[only].ends() } else { ends };
            DrawnEdge { ends: ends.map(|end| numbering.number(end)), represents }
        })
        .collect();
    edges.sort();

    let compressed = Compressed { groups: numbering.groups, edges, report, may_improve };
    Ok((apply(graph, &compressed)?, compressed))
}

/// For each item and module. A group holds the outermost modules around its members.
fn members(graph: &Graph, hierarchy: &Hierarchy) -> Vec<Vec<usize>> {
    let outermost = |&item: &Item| hierarchy.lineage(item).last().unwrap_or(item);
    let mut members: Vec<Vec<usize>> =
        (0..graph.item_count()).map(|item| graph.members(item).iter().map(outermost).collect()).collect();
    members.resize(hierarchy.parents.len(), Vec::new());
    for (part, parent) in hierarchy.parents.iter().enumerate() {
        if let Some(parent) = *parent {
            members[parent].push(part);
        }
    }
    members
}

/// The graph to place.
pub fn apply(graph: &Graph, Compressed { groups, edges, .. }: &Compressed) -> Result<Graph, Failure> {
    let generated = Group::default();
    let group = |group: &DrawnGroup| {
        let origin = group.origin.map_or(&generated, |origin| &graph.groups[origin - graph.nodes.len()]);
        Group { members: group.members.clone(), ..origin.clone() }
    };
    let placed_groups = groups.iter().map(group).collect();
    let edge = |edge: &DrawnEdge| Edge {
        source: edge.ends[0],
        target: edge.ends[1],
        ..graph.edges[edge.represents[0]].clone()
    };
    let placed = Graph::new(graph.directed, graph.nodes.clone(), placed_groups, edges.iter().map(edge).collect());
    let placed = placed.map_err(|_| {
        Failure::TooLarge("with the generated groups, the graph is over the limits on overlapping groups")
    })?;
    let constraints = renumbered_constraints(graph, groups);
    Ok(Graph { layer_mates: graph.layer_mates.clone(), constraints, spacing: graph.spacing, ..placed })
}

fn renumbered_constraints(graph: &Graph, groups: &[DrawnGroup]) -> Vec<Constraint> {
    let mut numbers: Vec<Item> = (0..graph.item_count()).collect();
    for (number, group) in (graph.nodes.len()..).zip(groups) {
        if let Some(origin) = group.origin {
            numbers[origin] = number;
        }
    }
    let mut constraints = graph.constraints.clone();
    for item in constraints.iter_mut().flat_map(|constraint| &mut constraint.items) {
        *item = numbers[*item];
    }
    constraints
}

/// Numbers groups and modules so that each comes after its members.
struct Numbering<'a> {
    graph: &'a Graph,
    members: &'a [Vec<usize>],
    numbers: Vec<Option<Item>>,
    groups: Vec<DrawnGroup>,
}

impl Numbering<'_> {
    fn number(&mut self, part: usize) -> Item {
        if let Some(number) = self.numbers[part].or(self.graph.is_node(part).then_some(part)) {
            return number;
        }
        let mut members: Vec<Item> = self.members[part].iter().map(|&member| self.number(member)).collect();
        members.sort_unstable();
        members.dedup();
        self.groups.push(DrawnGroup { origin: (part < self.graph.item_count()).then_some(part), members });
        *self.numbers[part].insert(self.graph.nodes.len() + self.groups.len() - 1)
    }
}

pub fn hierarchy_of(graph: &Graph, compressed: &Compressed) -> Hierarchy {
    let mut hierarchy = Hierarchy::flat(graph.item_count());
    let mut parts: Vec<usize> = (0..graph.nodes.len()).collect();
    for group in &compressed.groups {
        let children: Vec<usize> = group.members.iter().map(|&member| parts[member]).collect();
        parts.push(group.origin.unwrap_or_else(|| hierarchy.join(&children)));
    }
    hierarchy
}
