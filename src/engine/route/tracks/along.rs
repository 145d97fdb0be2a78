//! Where rows, the borders of groups and the channels between rows lie, from the top down.

use super::scene::{ARROW_ROOM, PADDING, Scene};
use crate::engine::stages::proper_graph::{LOWER, UPPER};
use crate::graph::Item;
use crate::graph::geometry::{X, Y};
use crate::graph::spacing::TITLE_INSET;

pub const TRACK_PITCH: f64 = 8.0;
const LOOP_HEIGHT: f64 = 16.0;

pub struct Rows {
    /// For each row, the line that its nodes and labels are centred on.
    pub middles: Vec<f64>,
    pub heights: Vec<f64>,
    /// For each item, its upper and lower border.
    pub borders: Vec<[f64; 2]>,
    /// Below each row, the stretch in which edges go sideways.
    pub channels: Vec<[f64; 2]>,
}

impl Rows {
    /// `channel_heights` are for each row.
    pub fn new(scene: &Scene, channel_heights: &[f64]) -> Self {
        let (graph, drawn) = (scene.graph, &scene.proper.layering.drawn);
        let (heights, paddings) = (heights(scene), paddings(scene));
        let mut rows =
            Self { middles: Vec::new(), heights, borders: vec![[0.0; 2]; graph.item_count()], channels: Vec::new() };
        let mut groups_at = vec![[Vec::new(), Vec::new()]; rows.heights.len()];
        graph.numbered_groups().for_each(|(group, _)| {
            [UPPER, LOWER].into_iter().for_each(|side| groups_at[drawn[group][side]][side].push(group))
        });

        let (mut at, mut depths) = (0.0, vec![[0.0f64; 2]; graph.item_count()]);
        for (row, groups) in groups_at.iter().enumerate() {
            // Inner groups come first, and each tells its parent how far it stands out from the row.
            let mut stack = |side: usize, least: &dyn Fn(Item) -> f64| {
                let mut deepest = 0.0f64;
                for &group in &groups[side] {
                    depths[group][side] = (depths[group][side] + paddings[group][side]).max(least(group));
                    deepest = deepest.max(depths[group][side]);
                    if let Some(parent) = graph.nesting.parent(group).filter(|&parent| drawn[parent][side] == row) {
                        depths[parent][side] = depths[parent][side].max(depths[group][side]);
                    }
                }
                (deepest, groups[side].iter().map(|&group| depths[group][side]).collect::<Vec<f64>>())
            };
            let (deepest, above) = stack(UPPER, &|_| 0.0);
            let (top, bottom) = (at + deepest, at + deepest + rows.heights[row]);
            groups[UPPER].iter().zip(above).for_each(|(&group, depth)| rows.borders[group][UPPER] = top - depth);
            let for_title = |group: Item| match scene.is_sideways() {
                true => rows.borders[group][UPPER] + scene.title(group)[Y] + 2.0 * TITLE_INSET[X] - bottom,
                false => 0.0,
            };
            let (deepest, below) = stack(LOWER, &for_title);
            groups[LOWER].iter().zip(below).for_each(|(&group, depth)| rows.borders[group][LOWER] = bottom + depth);
            at = bottom + deepest + channel_heights[row];
            rows.middles.push((top + bottom) / 2.0);
            rows.channels.push([bottom + deepest, at]);
        }
        for (node, borders) in rows.borders.iter_mut().enumerate().take(graph.nodes.len()) {
            *borders = [-0.5, 0.5].map(|half| rows.middles[drawn[node][0]] + half * scene.size(node)[Y]);
        }
        rows
    }
}

/// In even pixels.
fn heights(scene: &Scene) -> Vec<f64> {
    let (proper, mut heights) = (scene.proper, vec![0.0f64; scene.order.rows.len()]);
    let mut hold = |row: usize, height: f64| heights[row] = heights[row].max((height / 2.0).ceil() * 2.0);
    for (item, (loops, span)) in scene.loops.iter().zip(&proper.layering.drawn).enumerate() {
        let own = if scene.graph.is_node(item) { scene.size(item)[Y] } else { LOOP_HEIGHT * loops.len() as f64 };
        hold(span[0], own.max(loops.iter().map(|&edge| scene.label(edge)[Y]).fold(0.0, f64::max) * loops.len() as f64));
    }
    for (edge, bend) in proper.paths.iter().enumerate().filter_map(|(edge, path)| Some((edge, path.label_at?))) {
        hold(proper.vertices[bend].row, scene.label(edge)[Y]);
    }
    heights
}

/// For each group and side, from its border to what it holds.
fn paddings(scene: &Scene) -> Vec<[f64; 2]> {
    let mut paddings = vec![[PADDING; 2]; scene.graph.item_count()];
    for (edge, path) in scene.proper.paths.iter().enumerate() {
        if let Some((_, side)) = path.stub {
            let label = if path.label_at.is_none() { scene.label(edge)[Y] } else { 0.0 };
            let padding = &mut paddings[path.tips[side].0][side];
            *padding = padding.max(ARROW_ROOM.max(label + PADDING));
        }
    }
    for (side, (group, _)) in
        scene.title_side().into_iter().flat_map(|side| scene.graph.numbered_groups().map(move |group| (side, group)))
    {
        paddings[group][side] = paddings[group][side].max(scene.title(group)[Y] + PADDING);
    }
    paddings
}
