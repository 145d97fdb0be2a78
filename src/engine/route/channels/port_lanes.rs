//! The lanes of ports. A port of a group lies wherever its lane does, so the lanes of those on one line must come in
//! their order. A straight edge between two ports needs no dogleg, unless that order or another edge does.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use petgraph::unionfind::UnionFind;

use super::lanes::{Lanes, PathPiece};
use super::path::{PATH_ENDS, PathEnd};
use super::sized_grid::SizedGrid;
use crate::graph::geometry::End;

/// For each lane, the one that it becomes part of.
pub fn straightened(grid: &SizedGrid, lanes: &Lanes) -> Vec<usize> {
    let mut joined = UnionFind::new(lanes.all.len());
    let mut order = precedences(grid, lanes);
    let mut used_joints = BTreeSet::new();
    for edge in (0..lanes.paths.len()).filter(|&edge| lanes.paths[edge].dogleg.is_some()) {
        let pieces = PATH_ENDS.map(|end| lanes.piece_at(edge, end));
        let [a, b] = pieces.map(|piece| lanes.number(piece));

        let precedes = |from, to| order.contains_node(from) && has_path_connecting(&order, from, to, None);
        let heading = lanes.paths[edge].direction(0).end();
        let joints = [(a, heading), (b, heading.opposite())];
        let is_open = !joints.iter().any(|joint| used_joints.contains(joint));
        if is_open && may_be_one_lane(lanes, pieces) && !precedes(a, b) && !precedes(b, a) {
            used_joints.extend(joints);
            joined.union(a, b);
            order.extend([(a, b), (b, a)]);
        }
    }
    joined.into_labeling()
}

/// Changes the ranks of the lanes as little as it can.
pub fn keep_order(grid: &SizedGrid, lanes: &mut Lanes) {
    let order = precedences(grid, lanes);
    let mut bundles: Vec<_> = order.nodes().map(|lane| lanes.bundle_of(lane).clone()).collect();
    bundles.sort_by_key(|bundle| bundle.start);
    bundles.dedup();
    for bundle in bundles {
        let earlier = |lane: usize| order.neighbors_directed(lane, petgraph::Incoming).count();
        let mut waiting: BTreeMap<usize, usize> = bundle.map(|lane| (lane, earlier(lane))).collect();
        let free = waiting.iter().filter(|&(_, &count)| count == 0);
        let mut ready: BinaryHeap<_> = free.map(|(&lane, _)| Reverse((lanes.all[lane].rank, lane))).collect();
        for rank in 0.. {
            let Some(Reverse((_, lane))) = ready.pop() else { break };
            lanes.all[lane].rank = rank;
            for later in order.neighbors(lane) {
                let count = waiting.get_mut(&later).expect("lanes that meet at a border are in one bundle");
                *count -= 1;
                ready.extend((*count == 0).then_some(Reverse((lanes.all[later].rank, later))));
            }
        }
    }
}

/// From the lane of each port of a group to that of the next on its line.
fn precedences(grid: &SizedGrid, lanes: &Lanes) -> DiGraphMap<usize, ()> {
    let mut by_line: BTreeMap<_, BTreeMap<_, usize>> = BTreeMap::new();
    for (edge, end) in (0..lanes.paths.len()).flat_map(|edge| PATH_ENDS.map(|end| (edge, end))) {
        let port = grid.graph.edges[edge].port_id(end as usize).filter(|port| !grid.graph.is_node(port.item));
        if let Some(port) = port {
            let lane = lanes.number(lanes.piece_at(edge, end));
            let on_line = by_line.entry((port.item, grid.ports.get(port).site.side, lanes.all[lane].line)).or_default();
            on_line.entry((lanes.end_offsets[edge][end], port.number)).or_insert(lane);
        }
    }
    by_line.values().flat_map(|on_line| on_line.values().copied().zip(on_line.values().copied().skip(1))).collect()
}

/// Whether the dogleg leads on, and other edges run beside it in one of its lanes at most. They have a port in common with it.
fn may_be_one_lane(lanes: &Lanes, pieces: [PathPiece; 2]) -> bool {
    let edge = pieces[PathEnd::Source].edge;
    let [first, last] = pieces.map(|piece| lanes.paths[edge].direction(piece.index));
    let is_beside = |other: &PathPiece| {
        let [from, to] = lanes.extent(*other);
        let meets = |own: [i32; 2]| from <= own[End::Hi] && own[End::Lo] <= to;
        other.edge != edge && pieces.iter().any(|&own| meets(lanes.extent(own)))
    };
    first == last && pieces.iter().filter(|&&piece| lanes.of(piece).pieces.iter().any(is_beside)).count() < 2
}
