//! The barycentre heuristic of Sugiyama, Tagawa and Toda (1981), applied within each group.
//!
//! After each of these functions, no borders cross, swimlanes stand in their order before their siblings, and
//! the ports of a group in their zones and ranks.

use std::ops::Range;

use fastrand::Rng;

use super::barycentre::Barycentre;
use crate::engine::stages::layered_ports::{BorderPort, BorderZone};
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LEFT, LOWER, ProperGraph, UPPER, Vertex};
use crate::graph::geometry::End;

/// Sorts each row by its neighbours on `side`, starting from that side.
pub fn sweep(proper: &ProperGraph, order: &mut Order, side: End) {
    sort_rows(proper, order, side, |order, vertex| of_neighbours(proper, order, vertex, side));
}

/// Like [`sweep`], but all that no rigid segment holds goes to a random place.
pub fn shuffle(proper: &ProperGraph, order: &mut Order, side: End, random: &mut Rng) {
    sort_rows(proper, order, side, |order, vertex| {
        let own = &proper.vertices[vertex];
        if own.kind.is_border() || own.segments[side].iter().any(|&segment| proper.segments[segment].is_rigid()) {
            of_neighbours(proper, order, vertex, side)
        } else {
            Barycentre::at(random.f64() * order.rows[own.row].len() as f64)
        }
    });
}

/// A group's border dummies must have the same coordinate in all rows.
pub fn sort_by_coordinates(proper: &ProperGraph, order: &mut Order, coordinates: &[f64]) {
    sort_rows(proper, order, UPPER, |_, vertex| Barycentre::at(coordinates[vertex]));
}

/// Makes two vertices of a row change places, or else the siblings that hold them. The other rows follow by their
/// barycentres, going away from that row.
pub fn exchange(proper: &ProperGraph, order: &mut Order, [first, second]: [usize; 2]) {
    let row = proper.vertices[first].row;
    let siblings = [[first, second], [second, first]].map(|[own, other]| outermost_without(proper, own, other));
    let exchanged = |order: &Order, vertex: usize| {
        let other = siblings.iter().position(|&own| own == vertex).map_or(vertex, |own| siblings[1 - own]);
        Barycentre::at(order.positions[other] as f64)
    };
    sort_row(proper, order, row, &mut { exchanged });
    for below in row + 1..order.rows.len() {
        sort_row(proper, order, below, &mut |order, vertex| of_neighbours(proper, order, vertex, UPPER));
    }
    for above in (0..row).rev() {
        sort_row(proper, order, above, &mut |order, vertex| of_neighbours(proper, order, vertex, LOWER));
    }
}

/// The left border dummy of the outermost group that holds `vertex` but not `other`, or else `vertex` itself.
pub fn outermost_without(proper: &ProperGraph, vertex: usize, other: usize) -> usize {
    let Vertex { row, parent, .. } = proper.vertices[vertex];
    let groups = std::iter::successors(parent, |&group| proper.graph.nesting.parent(group));
    groups
        .take_while(|&group| !proper.is_inside(other, group))
        .last()
        .map_or(vertex, |group| proper.bounds(group, row)[LEFT])
}

fn of_neighbours(proper: &ProperGraph, order: &Order, vertex: usize, side: End) -> Barycentre {
    let segments = proper.vertices[vertex].segments[side].iter();
    let positions = segments.map(|&segment| Barycentre::at(order.exact_position(proper, segment, side)));
    positions.fold(Barycentre::default(), Barycentre::merged)
}

fn sort_rows(proper: &ProperGraph, order: &mut Order, from: End, mut key: impl FnMut(&Order, usize) -> Barycentre) {
    let count = order.rows.len();
    for step in 0..count {
        let row = if from == UPPER { step } else { count - 1 - step };
        sort_row(proper, order, row, &mut key);
    }
}

fn sort_row(proper: &ProperGraph, order: &mut Order, row: usize, key: &mut impl FnMut(&Order, usize) -> Barycentre) {
    let mut sorted = Vec::with_capacity(order.rows[row].len());
    sort_siblings(proper, order, &order.rows[row], key, &mut sorted);
    order.rows[row] = sorted;
    order.renumber(row, 0..order.rows[row].len());
}

/// A vertex, or a group with all that it holds in one row.
struct SweptSibling {
    barycentre: Barycentre,
    vertices: Range<usize>,
}

/// Appends `vertices` to `sorted` in their new order, and returns their barycentre. A group goes by its left border
/// dummy or, in its first row, by its members. A sibling without a barycentre keeps its place.
fn sort_siblings(
    proper: &ProperGraph,
    order: &Order,
    mut vertices: &[usize],
    key: &mut impl FnMut(&Order, usize) -> Barycentre,
    sorted: &mut Vec<usize>,
) -> Barycentre {
    let mut sorted_within = Vec::new();
    let mut siblings = Vec::new();
    while let Some(&first) = vertices.first() {
        let (own, rest) = vertices.split_at(order.far_end(proper, first) - order.positions[first] + 1);
        let start = sorted_within.len();
        let mut barycentre = key(order, first);
        sorted_within.push(first);
        if let [_, members @ .., last] = own {
            let of_members = sort_siblings(proper, order, members, key, &mut sorted_within);
            if barycentre.is_empty() {
                barycentre = of_members;
            }
            sorted_within.push(*last);
        }
        siblings.push(SweptSibling { barycentre, vertices: start..sorted_within.len() });
        vertices = rest;
    }

    let mut movable: Vec<&SweptSibling> = siblings.iter().filter(|sibling| !sibling.barycentre.is_empty()).collect();
    movable.sort_by(|a, b| a.barycentre.mean().total_cmp(&b.barycentre.mean()));
    let mut movable = movable.into_iter();
    let lane = |sibling: &SweptSibling| proper.lane_of_border(sorted_within[sibling.vertices.start]);
    let mut lanes: Vec<&SweptSibling> = siblings.iter().filter(|sibling| lane(sibling).is_some()).collect();
    lanes.sort_by_key(|sibling| lane(sibling).and_then(|lane| proper.graph.settings(lane).lane_rank));
    let in_turn =
        siblings.iter().map(|own| if own.barycentre.is_empty() { own } else { movable.next().unwrap_or(own) });
    let mut in_turn: Vec<&SweptSibling> =
        lanes.into_iter().chain(in_turn.filter(|sibling| lane(sibling).is_none())).collect();
    if !proper.ports.on_borders.is_empty() {
        keep_port_order(&mut in_turn, |sibling| proper.border_port(sorted_within[sibling.vertices.start]));
    }
    for sibling in in_turn {
        sorted.extend(&sorted_within[sibling.vertices.clone()]);
    }
    siblings.iter().map(|sibling| sibling.barycentre).fold(Barycentre::default(), Barycentre::merged)
}

fn keep_port_order<T: Copy>(siblings: &mut [T], port: impl Fn(T) -> Option<BorderPort>) {
    siblings.sort_by_key(|&sibling| port(sibling).map_or(BorderZone::Middle, |port| port.zone));
    let rank = |sibling: T| port(sibling).and_then(|port| Some((port.zone, port.rank?)));
    let mut ranked: Vec<T> = siblings.iter().copied().filter(|&sibling| rank(sibling).is_some()).collect();
    ranked.sort_by_key(|&sibling| rank(sibling));
    for (place, sibling) in siblings.iter_mut().filter(|sibling| rank(**sibling).is_some()).zip(ranked) {
        *place = sibling;
    }
}
