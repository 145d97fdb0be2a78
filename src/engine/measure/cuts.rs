//! Counts where routes pass through nodes or titles.

use crate::engine::math::buckets::bucketed;
use crate::graph::geometry::{Area, Point};

/// A route that enters an area by less, in pixels, only touches it.
const GRAZING_DEPTH: f64 = 0.01;

/// For each route, how often one of its pieces passes through one of the areas.
pub fn cuts(routes: &[impl AsRef<[Point]>], areas: &[Area]) -> impl Iterator<Item = usize> {
    let areas = bucketed(areas);
    routes.iter().map(move |route| {
        let cut_by = |&piece @ [from, to]: &[Point; 2]| {
            areas.near(Area::between(from, to)).filter(|&(area, _)| is_cut(area, piece)).count()
        };
        route.as_ref().array_windows().map(cut_by).sum()
    })
}

/// The routes that pass through any of the areas.
pub fn cutting_route_count(routes: &[impl AsRef<[Point]>], areas: &[Area]) -> usize {
    let areas = bucketed(areas);
    let cuts_any = |&piece: &[Point; 2]| areas.along(piece).any(|(area, _)| is_cut(area, piece));
    routes.iter().filter(|route| route.as_ref().array_windows().any(cuts_any)).count()
}

fn is_cut(area: Area, piece: [Point; 2]) -> bool {
    area.grown(-GRAZING_DEPTH).is_cut_by(piece)
}
