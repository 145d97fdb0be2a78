//! Spreads the lanes that run through a column or a row around its middle, as widely as the nodes
//! that they end on allow.

use std::ops::Range;

use super::Scene;
use super::lanes::{Lanes, Tip};
use super::lattice::Station;
use crate::engine::math::separation::Separation;

/// The first that lets every port lie on its node is taken.
const PITCHES: [f64; 7] = [14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 3.0];
const FREE_PITCH: f64 = 8.0;

/// For each lane of the bundle, its distance from the middle of its cell. `clearance` is what a
/// lane's labels need on both its sides.
pub fn spread(
    scene: &Scene,
    lanes: &Lanes,
    bundle: Range<usize>,
    clearance: impl Fn(usize) -> [f64; 2],
) -> Vec<(usize, f64)> {
    if bundle.len() == 1 {
        return vec![(bundle.start, 0.0)];
    }
    let mut order: Vec<usize> = bundle.collect();
    order.sort_by_key(|&lane| lanes.all[lane].rank);
    let neighbours = neighbours(scene, lanes, &order);
    let half_widths: Vec<f64> = order.iter().map(|&lane| narrowest_end(scene, lanes, lane) / 2.0).collect();

    let solve = |pitch: f64, half_widths: &[f64]| {
        let mut separation = Separation::new(order.len());
        for &(before, after) in &neighbours {
            separation.require(before, after, pitch + clearance(order[before])[1] + clearance(order[after])[0]);
        }
        let most: Vec<f64> = half_widths.iter().map(|half| (half - pitch / 2.0 - 1.0).max(0.0).floor()).collect();
        let least = separation.earliest(most.iter().map(|most| -most).collect());
        let most = separation.latest(most);
        let [from_first, from_last] =
            [Separation::earliest, Separation::latest].map(|end| end(&separation, vec![0.0; order.len()]));
        let centred =
            |index: usize| ((from_first[index] + from_last[index]) / 2.0).floor().min(most[index]).max(least[index]);
        least
            .iter()
            .zip(&most)
            .all(|(least, most)| least <= most)
            .then(|| (0..order.len()).map(centred).collect::<Vec<_>>())
    };
    let has_ports = half_widths.iter().any(|half| half.is_finite());
    let fitting = PITCHES.iter().filter(|_| has_ports).find_map(|&pitch| solve(pitch, &half_widths));
    let offsets = fitting.or_else(|| solve(FREE_PITCH, &vec![f64::INFINITY; order.len()]));
    order.iter().copied().zip(offsets.expect("lanes without bounds always fit")).collect()
}

/// The pairs of places in `order` whose lanes run next to each other somewhere.
fn neighbours(scene: &Scene, lanes: &Lanes, order: &[usize]) -> Vec<(usize, usize)> {
    // Two lanes that turn into one track can share an offset if they turn before they meet.
    let ends = |lane: usize| {
        let tips = lanes.all[lane].pieces.iter().flat_map(|&piece| [0, 1].map(|end| lanes.tip(piece, end)));
        let places = tips.map(|tip| match tip {
            Tip::Turn(next) if scene.lattice.is_track(lanes.all[lane].axis, lanes.all[next].line) => {
                (lanes.station(tip), lanes.all[next].rank)
            }
            _ => (lanes.station(tip), 0),
        });
        let places: Vec<(Station, usize)> = places.collect();
        [places.iter().min(), places.iter().max()].map(|place| *place.expect("a lane has pieces"))
    };
    let ends: Vec<[(Station, usize); 2]> = order.iter().map(|&lane| ends(lane)).collect();
    // Two intervals overlap exactly when one holds the other's start.
    let mut starts: Vec<(Station, usize)> = ends.iter().map(|[start, _]| *start).collect();
    starts.sort_unstable();
    starts.dedup();
    let (mut last, mut pairs) = (vec![None; starts.len()], Vec::new());
    for (place, [from, to]) in ends.iter().enumerate() {
        for seen in &mut last[starts.partition_point(|start| start < from)..starts.partition_point(|start| start <= to)]
        {
            if let Some(before) = seen.replace(place).filter(|&before| pairs.last() != Some(&(before, place))) {
                pairs.push((before, place));
            }
        }
    }
    pairs
}

/// The least width of the nodes that the lane ends on and that are centred on its line.
fn narrowest_end(scene: &Scene, lanes: &Lanes, lane: usize) -> f64 {
    let across = lanes.all[lane].axis.other();
    let mut narrowest = f64::INFINITY;
    for &piece in &lanes.all[lane].pieces {
        for (end, item) in scene.graph.edges[piece.edge].ends().into_iter().enumerate() {
            let is_centred = scene.graph.is_node(item) && scene.cells[item].len(across) == 1;
            if is_centred && matches!(lanes.tip(piece, end), Tip::Border(_)) {
                narrowest = narrowest.min(scene.sizes[item][across]);
            }
        }
    }
    narrowest
}
