//! Packs the drawings of components into a block, by the skyline method of strip packing.
//!
//! They stand side by side across the flow, in their order, unless a block is clearly smaller, or suits a page or
//! `aspectRatio` clearly better. In a block each goes as early along the flow as there is room.

use crate::engine::stages::Routed;
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, End, Point, Size, X, Y, oriented};
use crate::graph::options::Options;
use crate::graph::spacing::{PAGE, Spacing};

const MOST_WIDTHS_TRIED: usize = 32;
/// Costs are logarithms, of the shape's misfit and, with this weight, of the area.
const AREA_WEIGHT: f64 = 0.6;
/// What a block must gain on one row.
const LEAST_GAIN_FOR_A_BLOCK: f64 = 0.15;
/// A component keeps to its order unless a later place is earlier along the flow by this share of its length.
const SHARE_WORTH_OVERTAKING: f64 = 0.5;

/// From `start` across the flow to the next step, everything before `level` is taken.
#[derive(Clone, Copy)]
struct SkylineStep {
    start: f64,
    level: f64,
}

/// Moves each component to its place. `graphs` are what they are drawings of.
pub fn pack(components: &mut [Routed], graphs: &[&Graph], spacing: &Spacing, options: &Options) {
    let direction = options.flow.layer_direction();
    let along = direction.axis();
    let gap = (spacing.nodes + spacing.between_components).ceil();
    let whole_pixels = |area: Area| Area { lo: area.lo.map(f64::floor), hi: area.hi.map(f64::ceil) };
    let extents: Vec<Area> =
        components.iter().zip(graphs).map(|(routed, graph)| whole_pixels(routed.extent(graph))).collect();
    // From here on, `X` is across the flow and `Y` along it.
    let sizes: Vec<Size> = extents.iter().map(|area| [area.len(along.other()) + gap, area.len(along) + gap]).collect();
    let cost = |block: Size| shape_cost(oriented(along, block[Y], block[X]), options.aspect_ratio);

    for ((routed, extent), corner) in components.iter_mut().zip(extents).zip(best_corners(&sizes, cost)) {
        let start = direction.end().opposite();
        let level = if start == End::Lo { corner[Y] } else { -corner[Y] };
        routed.move_by(oriented(along, level - extent.side(along, start), corner[X] - extent.lo[along.other()]));
    }
}

fn shape_cost(size: Size, aspect_ratio: Option<f64>) -> f64 {
    let misfit = match aspect_ratio {
        Some(ratio) => libm::log(size[X] / size[Y] / ratio).abs(),
        None => libm::log((size[X] / PAGE[X]).max(size[Y] / PAGE[Y])).max(0.0),
    };
    misfit + AREA_WEIGHT * libm::log(size[X] * size[Y])
}

fn best_corners(sizes: &[Size], cost: impl Fn(Size) -> f64) -> Vec<Point> {
    let with_cost = |width: f64| {
        let corners = corners_in_strip(sizes, width);
        let areas = corners.iter().zip(sizes).map(|(&corner, &size)| Area::at(corner, size));
        (cost(Area::around(areas).unwrap_or_default().size()), corners)
    };
    let widest = sizes.iter().map(|size| size[X]).fold(0.0, f64::max);
    let total: f64 = sizes.iter().map(|size| size[X]).sum();
    let widths =
        (0..MOST_WIDTHS_TRIED).map(|step| widest * libm::pow(total / widest, step as f64 / MOST_WIDTHS_TRIED as f64));
    let (row_cost, row) = with_cost(f64::INFINITY);
    // Of equally good blocks, the widest keeps the order best.
    let best_block = widths.rev().map(with_cost).min_by(|a, b| a.0.total_cmp(&b.0));
    best_block.filter(|&(cost, _)| cost < row_cost - LEAST_GAIN_FOR_A_BLOCK).map_or(row, |(_, block)| block)
}

fn corners_in_strip(sizes: &[Size], width: f64) -> Vec<Point> {
    let mut skyline = vec![SkylineStep { start: 0.0, level: 0.0 }];
    let mut corners = Vec::new();
    for &size in sizes {
        let corner = earliest_corner(&skyline, size, width);
        let [end, level] = AXES.map(|axis| corner[axis] + size[axis]);
        let covered =
            skyline.partition_point(|step| step.start < corner[X])..skyline.partition_point(|step| step.start <= end);
        let beyond = SkylineStep { start: end, ..skyline[covered.end - 1] };
        skyline.splice(covered, [SkylineStep { start: corner[X], level }, beyond]);
        corners.push(corner);
    }
    corners
}

fn earliest_corner(skyline: &[SkylineStep], size: Size, width: f64) -> Point {
    let corner_at = |first: usize| {
        let start = skyline[first].start;
        let covered = skyline[first..].iter().take_while(|step| step.start < start + size[X]);
        [start, covered.map(|step| step.level).fold(0.0, f64::max)]
    };
    let fitting = (0..skyline.len()).filter(|&first| first == 0 || skyline[first].start + size[X] <= width);
    let corners: Vec<Point> = fitting.map(corner_at).collect();
    let earliest = corners.iter().map(|corner| corner[Y]).fold(f64::INFINITY, f64::min);
    let tolerance = if earliest == 0.0 { 0.0 } else { SHARE_WORTH_OVERTAKING * size[Y] };
    corners.into_iter().find(|corner| corner[Y] <= earliest + tolerance).expect("the earliest is among them")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_components_overlap_and_none_leaves_the_strip() {
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let sizes: Vec<Size> = (0..30).map(|_| [(); 2].map(|()| f64::from(10 * random.u8(1..12)))).collect();
            let corners = corners_in_strip(&sizes, 300.0);
            let areas: Vec<Area> =
                corners.into_iter().zip(sizes).map(|(corner, size)| Area::at(corner, size)).collect();
            for (index, area) in areas.iter().enumerate() {
                assert!(area.lo[X] >= 0.0 && area.hi[X] <= 300.0, "seed {seed}");
                assert!(!areas[..index].iter().any(|other| other.overlaps(area)), "seed {seed}");
            }
        }
    }
}
