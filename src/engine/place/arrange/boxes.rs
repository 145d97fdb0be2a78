//! Boxes at free positions: those of nodes and groups, and which are close.

use std::collections::BTreeMap;

use crate::engine::math::buckets::bucketed;
use crate::graph::geometry::{AXES, Area, ENDS, End, Point, Side, Size, X, Y};
use crate::graph::{Graph, Group, Item, Node};

/// In radians.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// The radius of a spiral's first turn, as a share of a node's size.
const SPIRAL_SHARE: f64 = 0.4;

pub fn node_boxes(graph: &Graph, centres: &[Point]) -> Vec<Area> {
    let area =
        |(node, centre): (&Node, &Point)| Area::at(AXES.map(|axis| centre[axis] - node.size[axis] / 2.0), node.size);
    graph.nodes.iter().zip(centres).map(area).collect()
}

/// `boxes` start with those of the nodes.
pub fn node_centres(graph: &Graph, boxes: &[Area]) -> Vec<Point> {
    boxes[..graph.nodes.len()].iter().map(Area::middle).collect()
}

/// Between one side of a group and its members. The title is at the top.
pub fn padding(graph: &Graph, group: &Group, side: Side) -> f64 {
    let spacing = &graph.spacing;
    let asked = spacing.padding_of(group.settings, side);
    let for_title = |title: Size| title[Y] + 2.0 * spacing.labels.title_inset[Y];
    match group.title {
        Some(title) if side == Side::Top => {
            asked.map_or(for_title(title) + spacing.free.below_title, |asked| asked.max(for_title(title)))
        }
        _ => asked.unwrap_or(spacing.free.group_padding),
    }
}

/// The least width of a group that has a title.
pub fn width_for_title(graph: &Graph, group: &Group) -> Option<f64> {
    group.title.map(|title| title[X] + 2.0 * graph.spacing.labels.title_inset[X])
}

/// The smallest box for a group, with its members in the middle if its title is wider than they are.
pub fn group_box(graph: &Graph, group: &Group, boxes: &[Area]) -> Area {
    let members = Area::around(group.members.iter().map(|&member| boxes[member])).unwrap_or_default();
    let paddings = ENDS.map(|end| AXES.map(|axis| padding(graph, group, Side::new(axis, end))));
    let width = paddings[End::Lo][X] + members.len(X) + paddings[End::Hi][X];
    let for_title = width_for_title(graph, group).map_or(0.0, |least| (least - width).max(0.0) / 2.0);
    let margins = |end: End| [paddings[end][X] + for_title, paddings[end][Y]];
    Area { lo: members.moved(margins(End::Lo).map(|by| -by)).lo, hi: members.moved(margins(End::Hi)).hi }
}

/// The boxes of every item, from those of the nodes.
pub fn with_groups(graph: &Graph, mut boxes: Vec<Area>) -> Vec<Area> {
    for group in &graph.groups {
        boxes.push(group_box(graph, group, &boxes));
    }
    boxes
}

/// The pairs that are less than `margin` apart and that `counts` accepts, the lower number first. Each box is the
/// higher one of at most `most_per_box`.
pub fn close_pairs(
    boxes: &[Area],
    margin: f64,
    most_per_box: usize,
    counts: impl Fn([usize; 2]) -> bool,
) -> Vec<[usize; 2]> {
    let buckets = bucketed(boxes);
    let mut pairs = Vec::new();
    for (higher, around) in boxes.iter().map(|area| area.grown(margin)).enumerate() {
        let is_close =
            |&(area, lower): &(Area, usize)| lower < higher && area.overlaps(&around) && counts([lower, higher]);
        pairs.extend(buckets.near(around).filter(is_close).take(most_per_box).map(|(_, lower)| [lower, higher]));
    }
    pairs
}

/// The same, for items that have one parent or none. It never compares a large group with what lies in the others.
pub fn close_siblings(
    graph: &Graph,
    boxes: &[Area],
    margin: f64,
    most_per_box: usize,
    counts: impl Fn([Item; 2]) -> bool,
) -> Vec<[Item; 2]> {
    let mut families = vec![Vec::new(); graph.groups.len() + 1];
    for item in 0..graph.item_count() {
        families[graph.nesting.parent(item).map_or(0, |parent| 1 + parent - graph.nodes.len())].push(item);
    }
    let mut pairs = Vec::new();
    for family in families {
        let family_boxes: Vec<Area> = family.iter().map(|&item| boxes[item]).collect();
        let items = |pair: [usize; 2]| pair.map(|index| family[index]);
        pairs.extend(
            close_pairs(&family_boxes, margin, most_per_box, |pair| counts(items(pair))).into_iter().map(items),
        );
    }
    pairs
}

/// Nodes whose centres share a pixel are set around it in a spiral, since nothing else says which way each should go.
pub fn spread_coincident(graph: &Graph, centres: &[Point]) -> Vec<Point> {
    let mut counts: BTreeMap<[i64; 2], f64> = BTreeMap::new();
    let mut spread = Vec::with_capacity(graph.nodes.len());
    for (node, &centre) in graph.nodes.iter().zip(centres) {
        let count = counts.entry(centre.map(|at| at as i64)).or_default();
        spread.push(if node.is_fixed { centre } else { on_spiral(node, centre, *count) });
        *count += 1.0;
    }
    spread
}

fn on_spiral(node: &Node, centre: Point, index: f64) -> Point {
    let direction = [libm::cos(index * GOLDEN_ANGLE), libm::sin(index * GOLDEN_ANGLE)];
    // A node without size moves too.
    AXES.map(|axis| centre[axis] + SPIRAL_SHARE * index.sqrt() * direction[axis] * (node.size[axis] + 1.0))
}
