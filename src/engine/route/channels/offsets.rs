//! Spreads the lanes that run through a column or a row around its middle, as widely as the nodes
//! that they end on allow.

use std::ops::Range;

use super::lanes::{Lanes, PieceEnd};
use super::lattice::RankedPosition;
use super::path::PATH_ENDS;
use super::sized_grid::SizedGrid;
use crate::engine::math::separation::Separation;
use crate::graph::geometry::End;

/// Each lane of the bundle with its distance from the middle of its cell. `label_room` is what a
/// lane's labels need on both its sides.
pub fn spread(
    grid: &SizedGrid,
    lanes: &Lanes,
    bundle: Range<usize>,
    label_room: impl Fn(usize) -> [f64; 2],
) -> Vec<(usize, f64)> {
    if bundle.len() == 1 {
        return vec![(bundle.start, 0.0)];
    }
    let spacing = &grid.graph.spacing.channels;
    let (order, neighbours) = side_by_side(grid, lanes, bundle);
    let node_widths: Vec<f64> = order.iter().map(|&lane| narrowest_node(grid, lanes, lane)).collect();

    let separation = |pitch: f64| {
        let mut separation = Separation::new(order.len());
        for &[before, after] in &neighbours {
            let gap = pitch + label_room(order[before])[End::Hi] + label_room(order[after])[End::Lo];
            separation.require(before, after, gap);
        }
        separation
    };
    let on_nodes = |pitch: f64| {
        let limit = |width: &f64| (width / 2.0 - pitch / 2.0 - spacing.ports.least_to_corner).max(0.0).floor();
        centred(&separation(pitch), node_widths.iter().map(limit).collect())
    };
    let anywhere = || centred(&separation(spacing.cells.lane_pitch), vec![f64::INFINITY; order.len()]);

    let has_ports = node_widths.iter().any(|width| width.is_finite());
    let fitting = if has_ports { spacing.cells.pitches_at_nodes.into_iter().find_map(on_nodes) } else { None };
    let offsets = fitting.or_else(anywhere).expect("lanes without limits always fit");
    order.into_iter().zip(offsets).collect()
}

/// The lanes of a bundle by their ranks, and the pairs of places in that list whose lanes run next to each other.
pub fn side_by_side(grid: &SizedGrid, lanes: &Lanes, bundle: Range<usize>) -> (Vec<usize>, Vec<[usize; 2]>) {
    let mut order: Vec<usize> = bundle.collect();
    order.sort_by_key(|&lane| lanes.all[lane].rank);
    let neighbours = neighbours(&order.iter().map(|&lane| ends(grid, lanes, lane)).collect::<Vec<_>>());
    (order, neighbours)
}

/// Offsets around 0, each at most its limit away. `None` if there are none.
fn centred(separation: &Separation, limits: Vec<f64>) -> Option<Vec<f64>> {
    let count = limits.len();
    let least = separation.earliest(limits.iter().map(|limit| -limit).collect());
    let most = separation.latest(limits);
    if least.iter().zip(&most).any(|(least, most)| least > most) {
        return None;
    }
    let from_first = separation.earliest(vec![0.0; count]);
    let from_last = separation.latest(vec![0.0; count]);
    let offset = |lane: usize| ((from_first[lane] + from_last[lane]) / 2.0).floor().min(most[lane]).max(least[lane]);
    Some((0..count).map(offset).collect())
}

/// Where a lane starts and ends. Two lanes that turn into one track can share an offset if they turn before they meet,
/// and so can the two on either side of a dogleg.
fn ends(grid: &SizedGrid, lanes: &Lanes, lane: usize) -> [RankedPosition; 2] {
    let lane = &lanes.all[lane];
    let ranked = |end: PieceEnd| {
        let rank = match end {
            PieceEnd::Turn { into_lane } if grid.lattice.is_track(lane.axis, lanes.all[into_lane].line) => {
                lanes.all[into_lane].rank
            }
            _ => 0,
        };
        RankedPosition { position: lanes.position(end), rank }
    };
    let all = lane.pieces.iter().flat_map(|&piece| PATH_ENDS.map(|end| ranked(lanes.end_of(piece, end))));
    let [start, end] =
        all.map(|at| [at, at]).reduce(|[lo, hi], [at, _]| [lo.min(at), hi.max(at)]).expect("a lane has pieces");
    let meets_a_port = lane.pieces.iter().any(|piece| grid.graph.edges[piece.edge].has_a_port());
    let is_on_a_track = start.position.line().is_some_and(|line| grid.lattice.is_track(lane.axis, line));
    let starts_at_a_turn = meets_a_port && start < end && is_on_a_track;
    [
        RankedPosition { rank: 2 * start.rank + usize::from(starts_at_a_turn), ..start },
        RankedPosition { rank: 2 * end.rank, ..end },
    ]
}

/// The pairs of these intervals that overlap somewhere with none of those listed between them.
fn neighbours(intervals: &[[RankedPosition; 2]]) -> Vec<[usize; 2]> {
    // Two intervals overlap exactly when one holds the other's start.
    let mut starts: Vec<RankedPosition> = intervals.iter().map(|interval| interval[End::Lo]).collect();
    starts.sort_unstable();
    starts.dedup();
    let mut last_at_start = vec![None; starts.len()];
    let mut pairs = Vec::new();
    for (index, [from, to]) in intervals.iter().enumerate() {
        let held = starts.partition_point(|start| start < from)..starts.partition_point(|start| start <= to);
        for last in &mut last_at_start[held] {
            if let Some(before) = last.replace(index)
                && pairs.last() != Some(&[before, index])
            {
                pairs.push([before, index]);
            }
        }
    }
    pairs
}

/// The least width of the nodes that the lane ends on and that are centred on its line.
fn narrowest_node(grid: &SizedGrid, lanes: &Lanes, lane: usize) -> f64 {
    let across = lanes.all[lane].axis.other();
    let mut narrowest = f64::INFINITY;
    for &piece in &lanes.all[lane].pieces {
        for end in PATH_ENDS.into_iter().filter(|&end| piece == lanes.piece_at(piece.edge, end)) {
            let item = grid.graph.edges[piece.edge].ends()[end];
            if grid.graph.is_node(item) && grid.cells[item].len(across) == 1 {
                narrowest = narrowest.min(grid.nodes[item].size[across]);
            }
        }
    }
    narrowest
}
