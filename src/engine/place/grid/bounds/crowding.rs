//! A node has only so many cells at each distance, so one with many neighbours must stretch some links.
//!
//! ```text
//!       2
//!     2 1 2
//!   2 1 ■ 1 2      4 cells at distance 1, 8 at distance 2, …
//!     2 1 2
//!       2
//! ```

use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::{X, Y};

/// What crowded nodes must add to the stress. Charges the links that it counts.
pub(super) fn extra_stress(model: &GridModel, is_uncharged: &mut [bool]) -> f64 {
    let mut nodes: Vec<Item> = (0..model.node_count()).collect();
    nodes.sort_by_key(|&node| std::cmp::Reverse(model.degree(node)));
    let mut stress = 0.0;
    for node in nodes {
        let mut links = competing_links(model, node, |link| is_uncharged[link]);
        if links.len() <= cells_at_distance(model, node, 1) {
            continue;
        }
        // At best, the heaviest links get the nearest cells.
        links.sort_by(|&a, &b| model.links[b].weight.total_cmp(&model.links[a].weight));
        let cells = |distance: i32| std::iter::repeat_n(distance, cells_at_distance(model, node, distance));
        for (link, distance) in links.into_iter().zip((1..).flat_map(cells)) {
            stress += model.links[link].weight * f64::from(distance - 1);
            is_uncharged[link] = false;
        }
    }
    stress
}

/// The links of `node` that pass `keep` and lead to items which all share no node, and so no cell, with each other.
pub fn competing_links(model: &GridModel, node: Item, keep: impl Fn(usize) -> bool) -> Vec<usize> {
    let other_end = |link: usize| model.links[link].other(node);
    let mut links: Vec<usize> = model.links_at[node].iter().copied().filter(|&link| keep(link)).collect();
    links.sort_by_key(|&link| other_end(link));
    let mut competing: Vec<usize> = Vec::new();
    for link in links {
        let is_apart = |&earlier: &usize| model.graph.nesting.apart(other_end(earlier), other_end(link));
        if model.graph.is_node(other_end(link)) || competing.iter().all(is_apart) {
            competing.push(link);
        }
    }
    competing
}

pub fn cells_at_distance(model: &GridModel, node: Item, distance: i32) -> usize {
    (2 * (model.spans[node][X] + model.spans[node][Y]) + 4 * (distance - 1)) as usize
}
