//! The canonical form: one order of items and edges, whatever the order of the request's lists.

use super::constraint::Constraint;
use super::fault::Refusal;
use super::places::{Places, id_of};
use super::request::RequestGraph;
use super::validate::{Resolved, ResolvedItem};
use super::{Graph, Group, Item, Node, inverse, refinement};

pub fn canonical(resolved: Resolved, request: &RequestGraph) -> Result<(Graph, Places), Refusal> {
    let edge_kinds: Vec<u64> =
        resolved.edges.iter().map(|edge| mixed([edge.weight.to_bits(), edge.distance.to_bits()])).collect();
    let item_places = item_order(&resolved, &edge_kinds, request);
    let item_at = inverse(&item_places);

    let (mut nodes, mut groups) = (Vec::with_capacity(request.nodes.len()), Vec::new());
    for &place in &item_places {
        match &resolved.items[place] {
            ResolvedItem::Node(node) => nodes.push(node.clone()),
            ResolvedItem::Group(group) => {
                let mut members: Vec<Item> = group.members.iter().map(|&member| item_at[member]).collect();
                members.sort_unstable();
                groups.push(Group { members, ..group.clone() });
            }
        }
    }

    let mut by_ends: Vec<([Item; 2], usize)> =
        resolved.edges.iter().map(|edge| edge.ends().map(|end| item_at[end])).zip(0..).collect();
    by_ends.sort_unstable_by_key(|&([source, target], place)| {
        (source as u64) << 42 | (target as u64) << 21 | place as u64
    });
    for parallel in by_ends.chunk_by_mut(|a, b| a.0 == b.0) {
        parallel.sort_by_key(|&(_, place)| {
            let sent = &request.edges[place];
            let labels = [&sent.label, &sent.source_label, &sent.target_label];
            (edge_kinds[place], resolved.edges[place].ports, labels, &sent.id, &sent.kind)
        });
    }
    let edge_places: Vec<usize> = by_ends.into_iter().map(|(_, place)| place).collect();
    // In place, since touching new memory takes longer than all the rest.
    let (mut edges, mut goals) = (resolved.edges, inverse(&edge_places));
    for at in 0..edges.len() {
        while goals[at] != at {
            let goal = goals[at];
            edges.swap(at, goal);
            goals.swap(at, goal);
        }
        [edges[at].source, edges[at].target] = edges[at].ends().map(|end| item_at[end]);
    }

    let mut layer_mates: Vec<[Item; 2]> =
        resolved.layer_mates.iter().map(|mates| mates.map(|place| item_at[place])).collect();
    layer_mates.sort_unstable();
    let renumbered = |constraint: &Constraint| Constraint {
        items: constraint.items.iter().map(|&place| item_at[place]).collect(),
        ..*constraint
    };
    let mut constraints: Vec<(Constraint, usize)> = resolved.constraints.iter().map(renumbered).zip(0..).collect();
    constraints.sort_by(|(a, _), (b, _)| (a.demand, &a.items).cmp(&(b.demand, &b.items)));
    let (constraints, constraint_places) = constraints.into_iter().unzip();
    let graph = Graph { layer_mates, constraints, ..Graph::new(resolved.directed, nodes, groups, edges)? };
    Ok((
        graph,
        Places { items: item_places, edges: edge_places, constraints: constraint_places, ports: resolved.port_places },
    ))
}

/// Sorting by level first puts nodes before groups, and each group after its members. Sizes and labels play no
/// part, so that an edit to them leaves every item its number.
fn item_order(resolved: &Resolved, edge_kinds: &[u64], request: &RequestGraph) -> Vec<usize> {
    let colours: Vec<(usize, u64)> = (resolved.items.iter().zip(&resolved.levels))
        .map(|(item, &level)| match item {
            ResolvedItem::Node(Node { span, pin, layer, rotatable, .. }) => {
                let cells = [span, pin].into_iter().flat_map(|pair| pair.unwrap_or([-1; 2]));
                (
                    level,
                    mixed(
                        cells.map(|cell| cell as u64).chain([layer.map_or(u64::MAX, u64::from), u64::from(*rotatable)]),
                    ),
                )
            }
            ResolvedItem::Group(_) => (level, 0),
        })
        .collect();

    let mut arcs = vec![Vec::new(); colours.len()];
    let mut connect = |from: usize, to: usize, kind: u64| {
        arcs[from].push((to, kind));
        arcs[to].push((from, kind.rotate_left(17)));
    };
    resolved.edges.iter().zip(edge_kinds).for_each(|(edge, &kind)| connect(edge.source, edge.target, kind));
    let [membership, layer] = [1, 2].map(|kind| mixed([kind]));
    resolved.layer_mates.iter().for_each(|&[a, b]| connect(a, b, layer));
    for (place, item) in resolved.items.iter().enumerate() {
        item.members().iter().for_each(|&member| connect(place, member, membership));
    }

    let mut by_id: Vec<usize> = (0..colours.len()).collect();
    by_id.sort_unstable_by_key(|&place| id_of(request, place));
    refinement::order(&colours, &arcs, &inverse(&by_id))
}

/// A collision could only cost a cache hit: the graph hash covers the values themselves.
fn mixed(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0x9E37_79B9_7F4A_7C15, |mixed, word| {
        let product = u128::from(mixed ^ word) * 0xD6E8_FEB8_6659_FD93;
        (product >> 64) as u64 ^ product as u64
    })
}
