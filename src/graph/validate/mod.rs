//! Checks a request once, and turns its ids into indices and its text into sizes.

mod branches;
mod checker;
mod ports;
mod resolved;
pub mod styles;
mod tables;
mod wishes;

use foldhash::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::fault::{Faults, Refusal, quoted};
use super::geometry::{Area, X, Y};
use super::limits::Limits;
use super::options::{Algorithm, Options};
use super::places::{id_of, pointer_to};
use super::request::{ConstraintKind, RequestConstraint, RequestGraph};
use super::spacing::Spacing;
use super::{Edge, Node, limits};
use checker::Checker;
pub use resolved::{Resolved, ResolvedItem};

/// Adds the ports that only fields name to the request.
pub fn resolve(
    graph: &mut RequestGraph,
    options: &Options,
    limits: &Limits,
    faults: &mut Faults,
) -> Result<Resolved, Refusal> {
    check_counts(graph, limits)?;
    tables::check_and_list_ports(graph, faults)?;
    let graph = &*graph;
    check_port_counts(graph)?;
    let port_places = vec![Vec::new(); graph.nodes.len() + graph.groups.len()];
    let mut checker =
        Checker { places: HashMap::default(), port_numbers: HashMap::default(), port_places, options, faults };
    checker.index_ids(graph);
    let mut items = Vec::new();
    items.extend(graph.nodes.iter().enumerate().map(|(index, node)| ResolvedItem::Node(checker.node(index, node))));
    items.extend(graph.groups.iter().enumerate().map(|(index, group)| checker.group(index, graph.nodes.len(), group)));
    let constraints = checker.constraints(graph);
    place_empty_groups(&mut items, graph.nodes.len(), options);
    let mut edges: Vec<Edge> = graph.edges.iter().enumerate().map(|(index, edge)| checker.edge(index, edge)).collect();
    if options.written_order {
        branches::keep_sides(&graph.edges, &mut edges);
    }
    let layer_mates = checker.layer_mates(graph);
    checker.check_edge_ids(&graph.edges);
    let port_places = checker.port_places;
    let levels = levels(graph, &items, faults);
    faults.settle()?;

    let deepest = levels.iter().copied().max().unwrap_or(0);
    Refusal::unless_within(limits.max_depth, deepest, "levels of groups", "/graph/groups")
        .map_err(|refusal| refusal.by("--max-depth"))?;
    let spanned = items.iter().map(|item| match item {
        ResolvedItem::Node(Node { span: Some([cols, rows]), .. }) => (cols * rows) as usize,
        _ => 0,
    });
    Refusal::unless_within(limits::SPANNED_CELLS, spanned.sum(), "cells in all spans", "/graph/nodes")?;
    Ok(Resolved {
        directed: graph.directed.unwrap_or(true),
        items,
        levels,
        edges,
        layer_mates,
        constraints,
        port_places,
    })
}

/// A group without members has no position of its own. Where all need one, these stand in a column beside the nodes.
fn place_empty_groups(items: &mut [ResolvedItem], node_count: usize, options: &Options) {
    let corners = items.iter().filter_map(|item| match item {
        ResolvedItem::Node(node) => node.position.map(|corner| Area::at(corner, node.size)),
        ResolvedItem::Group(_) => None,
    });
    let nodes = Area::around(corners).unwrap_or_default();
    let spacing = Spacing::new(options);
    let gap = spacing.nodes.max(spacing.free.least_empty_group_gap);
    let mut next = [nodes.hi[X] + spacing.free.gaps_before_empty_groups * gap, nodes.lo[Y]];
    for item in
        items[node_count..].iter_mut().filter(|_| matches!(options.algorithm, Algorithm::Adjust | Algorithm::Route))
    {
        if let ResolvedItem::Node(node) = item {
            (node.position, next[Y]) = (Some(next), next[Y] + node.size[Y] + gap);
        }
    }
}

fn check_counts(graph: &RequestGraph, limits: &Limits) -> Result<(), Refusal> {
    Refusal::unless_within(limits.max_nodes, graph.nodes.len(), "nodes", "/graph/nodes")
        .map_err(|refusal| refusal.by("--max-nodes"))?;
    Refusal::unless_within(limits.max_edges, graph.edges.len(), "edges", "/graph/edges")
        .map_err(|refusal| refusal.by("--max-edges"))?;
    Refusal::unless_within(limits::GROUPS, graph.groups.len(), "groups", "/graph/groups")?;
    let items = |counts: fn(&&RequestConstraint) -> bool| {
        graph.constraints.iter().filter(counts).map(|constraint| constraint.items.len().max(1)).sum()
    };
    Refusal::unless_within(limits::CONSTRAINED_ITEMS, items(|_| true), "items of constraints", "/graph/constraints")?;
    let on_boundaries = items(|constraint| matches!(constraint.kind, ConstraintKind::Boundary));
    Refusal::unless_within(limits::BOUNDARY_ITEMS, on_boundaries, "items of boundaries", "/graph/constraints")?;
    let memberships = graph.groups.iter().map(|group| group.members.len()).sum();
    Refusal::unless_within(limits::MEMBERSHIPS, memberships, "members of groups", "/graph/groups")
}

fn check_port_counts(graph: &RequestGraph) -> Result<(), Refusal> {
    for (place, ports) in graph.port_lists().enumerate().filter(|(_, ports)| ports.len() > limits::PORTS_OF_AN_ITEM) {
        let pointer = pointer_to(graph, place) + "/ports";
        Refusal::unless_within(limits::PORTS_OF_AN_ITEM, ports.len(), "ports on one item", &pointer)?;
    }
    Refusal::unless_within(limits::PORTS, graph.port_lists().map(<[_]>::len).sum(), "ports", "/graph")
}

/// Also finds the groups that lie inside themselves.
fn levels(graph: &RequestGraph, items: &[ResolvedItem], faults: &mut Faults) -> Vec<usize> {
    let mut holds = DiGraph::<(), ()>::new();
    let vertices: Vec<NodeIndex> = items.iter().map(|_| holds.add_node(())).collect();
    for (place, item) in items.iter().enumerate() {
        holds.extend_with_edges(item.members().iter().map(|&member| (vertices[place], vertices[member])));
    }
    let mut levels = vec![0; items.len()];
    // Components come members first.
    for component in kosaraju_scc(&holds) {
        for place in component.iter().map(|vertex| vertex.index()) {
            let members = items[place].members();
            if component.len() > 1 || members.contains(&place) {
                let id = quoted(id_of(graph, place));
                faults.add(pointer_to(graph, place) + "/members", format_args!("group {id} lies inside itself"));
            }
            levels[place] = members.iter().map(|&member| levels[member] + 1).max().unwrap_or(0);
        }
    }
    levels
}
