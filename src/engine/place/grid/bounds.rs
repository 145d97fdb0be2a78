//! Lower bounds that follow from counting alone, so that even the largest graph has a true one.

use std::collections::VecDeque;

use super::model::{Link, Model};
use crate::engine::place::flow::Precedence;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Cells, X, Y};

/// Steps of breadth-first search to spend on odd cycles.
const CYCLE_WORK: usize = 2_000_000;

#[derive(Clone, Debug)]
pub struct Bounds {
    /// For each item, the least columns and rows that it takes.
    pub least_size: Vec<[i32; 2]>,
    /// For each item, the cells that its nodes fill.
    pub areas: Vec<i32>,
    pub least_extent: i32,
    /// Some optimal placement has no more columns and no more rows, if there is a placement at all.
    pub most_lines: i32,
    /// The stress and the groups' cost, with each term at its own least.
    pub floor: f64,
    /// The same, with what crowded nodes and odd cycles must add.
    pub least_rest: f64,
}

impl Bounds {
    pub fn new(model: &Model) -> Self {
        let graph = &model.graph;
        let mut areas = vec![0; graph.item_count()];
        let mut least_size = vec![[1, 1]; graph.item_count()];
        for (node, &[cols, rows]) in model.spans.iter().enumerate() {
            let size = if model.can_turn(node) { [cols.min(rows); 2] } else { [cols, rows] };
            for &item in graph.nesting.ancestors(node).iter().chain([&node]) {
                areas[item] += cols * rows;
                least_size[item] = AXES.map(|axis| least_size[item][axis].max(size[axis]));
            }
        }
        let mut bounds =
            Self { least_size, areas, least_extent: 0, most_lines: most_lines(model), floor: 0.0, least_rest: 0.0 };
        let groups: i32 = graph.numbered_groups().map(|(item, _)| bounds.least_half_perimeter(item)).sum();
        let stress: f64 = model.links.iter().map(|link| link.cost(best_distance(model, link))).sum();
        bounds.floor = model.weights.groups * f64::from(groups) + stress;
        let mut free: Vec<bool> = model.links.iter().map(|link| wants_contact(model, link)).collect();
        bounds.least_rest = bounds.floor + crowding(model, &mut free) + odd_cycles(model, &mut free);
        bounds.least_extent = bounds.find_least_extent(model);
        bounds
    }

    pub fn lower_bound(&self, model: &Model) -> f64 {
        self.least_rest + model.weights.extent * f64::from(self.least_extent)
    }

    pub fn least_half_perimeter(&self, item: Item) -> i32 {
        let ([least_cols, least_rows], area) = (self.least_size[item], self.areas[item]);
        let widths = least_cols..=least_cols.max(area.isqrt() + 1);
        widths.map(|cols| cols + least_rows.max((area + cols - 1) / cols)).min().unwrap_or(0)
    }

    fn find_least_extent(&self, model: &Model) -> i32 {
        let sizes = &self.least_size[..model.node_count()];
        let pins = Cells::around(model.graph.pinned_cells().into_iter().flatten()).unwrap_or_default();
        let mut size = AXES.map(|axis| sizes.iter().map(|size| size[axis]).fold(pins.hi[axis], i32::max));
        if let [axis] = *model.flow_axes {
            let lengths: Vec<i32> = sizes.iter().map(|size| size[axis]).collect();
            let starts = Precedence::new(&model.graph, &model.arcs).starts(axis, &lengths, &vec![0; sizes.len()]);
            size[axis] =
                starts.iter().flatten().zip(lengths).map(|(at, length)| at + length).fold(size[axis], i32::max);
        }
        let area = i64::from(model.area());
        let has_room = |&extent: &i32| model.frame(extent).iter().map(|&side| i64::from(side)).product::<i64>() >= area;
        (model.extent(size)..).find(has_room).unwrap_or(0)
    }
}

/// The least distance that the link's ends can have.
pub fn least_distance(model: &Model, link: &Link) -> i32 {
    i32::from(model.graph.nesting.apart(link.ends[0], link.ends[1]))
}

pub fn best_distance(model: &Model, link: &Link) -> i32 {
    (link.distance.round() as i32).max(least_distance(model, link))
}

/// Whether the link is cheapest side by side, and costs its whole weight for each further cell.
fn wants_contact(model: &Model, link: &Link) -> bool {
    link.distance <= 1.0 && least_distance(model, link) == 1
}

/// The links of `node` that pass `keep` and lead to items which all share no node with each other.
pub fn rivals(model: &Model, node: Item, keep: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut links: Vec<usize> = model.links_at[node].iter().copied().filter(|&link| keep(link)).collect();
    links.sort_by_key(|&link| model.links[link].other(node));
    let mut rivals: Vec<usize> = Vec::new();
    for link in links {
        let other = model.links[link].other(node);
        let apart = |&earlier: &usize| model.graph.nesting.apart(model.links[earlier].other(node), other);
        if model.graph.is_node(other) || rivals.iter().all(apart) {
            rivals.push(link);
        }
    }
    rivals
}

/// The cells at exactly `distance` from a node.
pub fn ring(model: &Model, node: Item, distance: i32) -> usize {
    (2 * (model.spans[node][X] + model.spans[node][Y]) + 4 * (distance - 1)) as usize
}

/// A node has only so many cells at each distance. Uses up the links that it counts.
fn crowding(model: &Model, free: &mut [bool]) -> f64 {
    let mut nodes: Vec<Item> = (0..model.node_count()).collect();
    nodes.sort_by_key(|&node| std::cmp::Reverse(model.links_at[node].len()));
    let mut cost = 0.0;
    for node in nodes {
        let mut links = rivals(model, node, |link| free[link]);
        if links.len() > ring(model, node, 1) {
            links.sort_by(|&a, &b| model.links[b].weight.total_cmp(&model.links[a].weight));
            let distances = (1..).flat_map(|distance| std::iter::repeat_n(distance, ring(model, node, distance)));
            for (link, distance) in links.into_iter().zip(distances) {
                cost += model.links[link].weight * f64::from(distance - 1);
                free[link] = false;
            }
        }
    }
    cost
}

/// Side by side, one-cell nodes differ in colour on a chessboard, so no odd cycle has all links at 1.
fn odd_cycles(model: &Model, free: &mut [bool]) -> f64 {
    let (mut cost, mut work) = (0.0, 0);
    let mut reached = vec![(usize::MAX, 0, 0); model.node_count()];
    let mut searches = 0..;
    // Short cycles first: they leave the most links for others.
    for depth in [1, 2, 3, 5, 10] {
        for root in (0..model.node_count()).filter(|&node| model.is_unit(node)) {
            while work < CYCLE_WORK {
                let search = searches.next().unwrap_or(0);
                let Some(cycle) = odd_cycle(model, free, root, depth, (search, &mut reached), &mut work) else { break };
                cost += cycle.iter().map(|&link| model.links[link].weight).fold(f64::INFINITY, f64::min);
                cycle.into_iter().for_each(|link| free[link] = false);
            }
        }
    }
    cost
}

/// `reached` holds for each node the last search that met it, its depth, and the link that led there.
fn odd_cycle(
    model: &Model,
    free: &[bool],
    root: Item,
    most_depth: usize,
    (search, reached): (usize, &mut [(usize, usize, usize)]),
    work: &mut usize,
) -> Option<Vec<usize>> {
    reached[root] = (search, 0, 0);
    let mut queue = VecDeque::from([root]);
    while let Some(node) = queue.pop_front() {
        let depth = reached[node].1;
        *work += model.links_at[node].len() + 1;
        for &link in model.links_at[node].iter().filter(|&&link| free[link]) {
            let other = model.links[link].other(node);
            if !model.is_unit(other) {
                continue;
            }
            if reached[other].0 != search && depth < most_depth {
                reached[other] = (search, depth + 1, link);
                queue.push_back(other);
            } else if reached[other].0 == search && reached[other].1 == depth {
                let (mut cycle, mut ends) = (vec![link], [node, other]);
                while ends[0] != ends[1] {
                    cycle.extend(ends.map(|end| reached[end].2));
                    ends = ends.map(|end| model.links[reached[end].2].other(end));
                }
                return Some(cycle);
            }
        }
    }
    None
}

/// Past the pins, a run of empty lines that is longer than every wanted distance can be shortened at no cost.
fn most_lines(model: &Model) -> i32 {
    let longest_gap = model.links.iter().map(|link| link.distance.ceil() as i32 - 1).fold(0, i32::max);
    let lines: i32 = model.spans.iter().map(|span| span[X].max(span[Y]) + longest_gap).sum();
    let pins = model.graph.nodes.iter().filter_map(|node| node.pin).flatten().max().unwrap_or(0);
    pins + lines
}
