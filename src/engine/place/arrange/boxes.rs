//! Boxes at free positions: those of nodes and groups, and which are close.

use std::collections::BTreeMap;

use crate::engine::math::buckets::bucketed;
use crate::graph::geometry::{AXES, Area, Point, X, Y};
use crate::graph::spacing::TITLE_INSET;
use crate::graph::{Graph, Group, Item, Node};

const PADDING: f64 = 14.0;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

pub fn node_boxes(graph: &Graph, centres: &[Point]) -> Vec<Area> {
    let area =
        |(node, centre): (&Node, &Point)| Area::at(AXES.map(|axis| centre[axis] - node.size[axis] / 2.0), node.size);
    graph.nodes.iter().zip(centres).map(area).collect()
}

/// `boxes` start with those of the nodes.
pub fn node_centres(graph: &Graph, boxes: &[Area]) -> Vec<Point> {
    boxes[..graph.nodes.len()].iter().map(Area::middle).collect()
}

/// For each axis, before and after the members.
pub fn padding(group: &Group) -> [[f64; 2]; 2] {
    [[PADDING; 2], [group.title.map_or(PADDING, |title| title[Y] + 2.0 * TITLE_INSET[Y] + 2.0), PADDING]]
}

pub fn hull(group: &Group, boxes: &[Area]) -> Area {
    let (members, padding) =
        (Area::around(group.members.iter().map(|&member| boxes[member])).unwrap_or_default(), padding(group));
    let for_title =
        group.title.map_or(0.0, |title| (title[X] + 2.0 * TITLE_INSET[X] - members.len(X)) / 2.0).max(PADDING);
    Area {
        lo: [members.lo[X] - for_title, members.lo[Y] - padding[Y][0]],
        hi: [members.hi[X] + for_title, members.hi[Y] + padding[Y][1]],
    }
}

/// The boxes of every item, from those of the nodes.
pub fn with_groups(graph: &Graph, mut boxes: Vec<Area>) -> Vec<Area> {
    graph.groups.iter().for_each(|group| boxes.push(hull(group, &boxes)));
    boxes
}

/// Whether the two must be kept apart, and keeping a group of one from the other does not do it.
pub fn are_rivals(graph: &Graph, a: Item, b: Item) -> bool {
    let is_shielded =
        |own: Item, other: Item| graph.nesting.parents(own).iter().any(|&parent| graph.nesting.apart(parent, other));
    graph.groups.is_empty() || (graph.nesting.apart(a, b) && !is_shielded(a, b) && !is_shielded(b, a))
}

/// Pairs that are less than `margin` apart, the lower number first, and at most `most` for each.
pub fn close_pairs(boxes: &[Area], margin: f64, most: usize, counts: impl Fn(usize, usize) -> bool) -> Vec<[usize; 2]> {
    let (buckets, mut pairs) = (bucketed(boxes), Vec::new());
    for (own, area) in boxes.iter().map(|area| area.grown(margin)).enumerate() {
        let close = buckets
            .near(area)
            .filter(|&(other_area, other)| other < own && other_area.overlaps(&area) && counts(other, own));
        pairs.extend(close.take(most).map(|(_, other)| [other, own]));
    }
    pairs
}

/// Nodes with one centre are set around it in a spiral, since nothing else says which way each should go.
pub fn unstacked(graph: &Graph, centres: &[Point]) -> Vec<Point> {
    let mut piles: BTreeMap<[i64; 2], f64> = BTreeMap::new();
    let place = |(node, centre): (&Node, &Point)| {
        let below = *piles.entry(centre.map(|at| at as i64)).and_modify(|count| *count += 1.0).or_insert(0.0);
        let way = [libm::cos(below * GOLDEN_ANGLE), libm::sin(below * GOLDEN_ANGLE)];
        if node.is_fixed {
            *centre
        } else {
            AXES.map(|axis| centre[axis] + 0.4 * below.sqrt() * way[axis] * (node.size[axis] + 1.0))
        }
    };
    graph.nodes.iter().zip(centres).map(place).collect()
}
