//! Ties that make groups look tidy: swimlanes lie close, an edge on a group meets its middle, and borders that nearly
//! line up do.

use std::collections::BTreeMap;

use super::blocks::AlignedBlocks;
use crate::engine::math::simplex::Gap;
use crate::engine::math::ties::BlockTies;
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER, VertexKind};
use crate::graph::Item;

/// Each swimlane keeps just its least gap to the next.
pub fn join_lanes(frame: &DownwardFrame, blocks: &AlignedBlocks, ties: &mut BlockTies) {
    for &[left, right] in frame.graph.pools().values().flat_map(|lanes| lanes.array_windows()) {
        let ends = (borders(frame, blocks, left)[RIGHT], borders(frame, blocks, right)[LEFT]);
        if let Some(&gap) = blocks.gaps.iter().find(|gap| (gap.from, gap.to) == ends) {
            ties.try_tie(&[gap]);
        }
    }
}

/// For a port that has its side to itself, on a group whose members' edges all stay inside: those would have to bend.
pub fn centre_ports(frame: &DownwardFrame, blocks: &AlignedBlocks, ties: &mut BlockTies) {
    let is_crossed = crossed_groups(frame);
    let mut ports: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (number, vertex) in
        frame.proper.vertices.iter().enumerate().filter(|(_, own)| own.kind == VertexKind::GroupPort)
    {
        if let Some(group) = vertex.parent.filter(|&group| !is_crossed[group] && !frame.graph.is_lane(group)) {
            ports.entry((group, vertex.segments[UPPER].is_empty())).or_default().push(number);
        }
    }
    for ((group, _), ports) in ports {
        let [port] = ports[..] else { continue };
        let [left, right] = borders(frame, blocks, group);
        let middle = blocks.of_vertex[port];
        let gap = ((ties.xs[right] - ties.xs[left]) / 2.0).ceil();
        ties.try_tie(&[Gap { from: left, to: middle, gap }, Gap { from: middle, to: right, gap }]);
    }
}

/// Of each group with those of the nearest siblings above it.
pub fn align_borders(frame: &DownwardFrame, blocks: &AlignedBlocks, ties: &mut BlockTies) {
    const MOST_SIBLINGS_TRIED: usize = 8;
    let drawn = &frame.proper.layering.drawn;
    let mut groups: Vec<Item> = frame.graph.numbered_groups().map(|(group, _)| group).collect();
    groups.sort_by_key(|&group| (frame.graph.nesting.parent(group), drawn[group]));
    for siblings in groups.chunk_by(|&a, &b| frame.graph.nesting.parent(a) == frame.graph.nesting.parent(b)) {
        for (index, &lower) in siblings.iter().enumerate() {
            let earlier = siblings[..index].iter().rev().take(MOST_SIBLINGS_TRIED);
            for &upper in earlier.filter(|&&upper| drawn[upper][LOWER] < drawn[lower][UPPER]) {
                for side in [LEFT, RIGHT] {
                    let [from, to] = [upper, lower].map(|group| borders(frame, blocks, group)[side]);
                    if (ties.xs[from] - ties.xs[to]).abs() <= frame.spacing.most_aligning_growth {
                        ties.try_tie(&[Gap { from, to, gap: 0.0 }]);
                    }
                }
            }
        }
    }
}

fn borders(frame: &DownwardFrame, blocks: &AlignedBlocks, group: Item) -> [usize; 2] {
    frame.proper.bounds(group, frame.proper.layering.drawn[group][UPPER]).map(|vertex| blocks.of_vertex[vertex])
}

/// For each item, whether an edge leads from inside it to anything else.
fn crossed_groups(frame: &DownwardFrame) -> Vec<bool> {
    let nesting = &frame.graph.nesting;
    let mut is_crossed = vec![false; frame.graph.item_count()];
    for [own, other] in
        frame.graph.edges.iter().flat_map(|edge| [[edge.source, edge.target], [edge.target, edge.source]])
    {
        for &group in nesting.ancestors(own).iter().take_while(|&&group| !nesting.holds(group, other)) {
            is_crossed[group] = true;
        }
    }
    is_crossed
}
