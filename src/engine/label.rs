//! Finds free places for labels in a finished drawing: edge labels beside their routes, and titles
//! along their groups' borders.

use super::buckets::Buckets;
use super::picture::Picture;
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, Point, Size, X, Y, oriented};

/// Between a label and its edge.
pub const LABEL_GAP: f64 = 3.0;
/// Between a title and its group's border.
pub const TITLE_INSET: Size = [10.0, 5.0];
/// Between a label and anything else. More than `LABEL_GAP`, so a label is nearest to its own edge.
const CLEARANCE: f64 = 5.0;
const SLIDE: f64 = 6.0;
const MOST_SLIDES: f64 = 24.0;
/// Where along its route a label is tried, and then how far from it, in its own heights.
const SHARES: [f64; 11] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9];
const DISTANCES: [f64; 8] = [0.0, 0.5, 1.0, 2.0, 3.0, 4.5, 6.0, 9.0];
/// With more labels times pieces, labels no longer look out for lines.
const MOST_LINE_WORK: usize = 3_000_000;

pub fn pieces(route: &[Point]) -> impl Iterator<Item = Area> {
    route.windows(2).map(|pair| Area::between(pair[0], pair[1]))
}

pub fn sides(area: Area) -> [Area; 4] {
    let Area { lo, hi } = area;
    [(lo, [hi[X], lo[Y]]), (lo, [lo[X], hi[Y]]), ([lo[X], hi[Y]], hi), ([hi[X], lo[Y]], hi)]
        .map(|(lo, hi)| Area { lo, hi })
}

/// A box of `size` that starts at `along` on `axis`, before (0) or after (1) the line at `across`.
pub fn beside(axis: usize, along: f64, across: f64, side: usize, size: Size) -> Area {
    let start = if side == 0 { across - LABEL_GAP - size[1 - axis] } else { across + LABEL_GAP };
    Area::at(oriented(axis, along, start), size)
}

/// What labels must keep clear of.
pub struct Obstacles {
    /// Each with the edge that it is a piece of.
    areas: Vec<(Area, Option<usize>)>,
}

impl Obstacles {
    pub fn new(solid: impl Iterator<Item = Area>, routes: &[Vec<Point>]) -> Self {
        let lines =
            routes.iter().enumerate().flat_map(|(edge, route)| pieces(route).map(move |piece| (piece, Some(edge))));
        Self { areas: solid.map(|area| (area, None)).chain(lines).collect() }
    }

    /// Takes the free place beside `route` that is nearest its middle, if there is one.
    pub fn take_place(&mut self, edge: usize, route: &[Point], size: Size) -> Option<Area> {
        let reach = Area::around(pieces(route))?.grown(size[X].max(size[Y]) + LABEL_GAP + CLEARANCE);
        let near: Vec<Area> = (self.areas.iter().filter(|(area, _)| area.overlaps(&reach)))
            .map(|&(area, owner)| area.grown(if owner == Some(edge) { LABEL_GAP - 0.5 } else { CLEARANCE }))
            .collect();
        let middle = pieces(route).map(|piece| piece.len(X) + piece.len(Y)).sum::<f64>() / 2.0;
        let (mut candidates, mut travelled) = (Vec::new(), 0.0);
        for (pair, piece) in route.windows(2).zip(pieces(route)) {
            let axis = usize::from(piece.len(Y) > piece.len(X));
            // A label may be longer than its piece by half, if there is room.
            let play = (piece.len(axis) - size[axis] / 1.5) / 2.0;
            let step = SLIDE.max(play / MOST_SLIDES).ceil();
            let slides = (play / step).floor() as i32;
            for centre in
                (-slides..=slides).filter(|_| play >= 0.0).map(|slide| piece.centre(axis) + f64::from(slide) * step)
            {
                let off_middle = (travelled + (centre - pair[0][axis]).abs() - middle).abs();
                let overhang = ((centre - piece.centre(axis)).abs() + (size[axis] - piece.len(axis)) / 2.0).max(0.0);
                for side in 0..2 {
                    let area = beside(axis, (centre - size[axis] / 2.0).round(), piece.lo[1 - axis], side, size);
                    let awkwardness =
                        off_middle + (centre - piece.centre(axis)).abs() + 4.0 * overhang + f64::from(side != axis);
                    candidates.push((awkwardness, area));
                }
            }
            travelled += piece.len(axis);
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (_, area) = candidates.into_iter().find(|(_, area)| !near.iter().any(|other| other.overlaps(area)))?;
        self.areas.push((area, None));
        Some(area)
    }
}

/// The upright lines of a drawing, which can cut through titles.
pub struct Uprights(Vec<Area>);

impl Uprights {
    pub fn new(picture: &Picture) -> Self {
        let lines = picture.routes.iter().flat_map(|route| pieces(route)).chain(picture.borders());
        let mut uprights: Vec<Area> = lines.filter(|line| line.len(X) == 0.0).collect();
        uprights.sort_by(|a, b| a.lo[X].total_cmp(&b.lo[X]));
        Self(uprights)
    }

    /// The leftmost place for a title at the top (0) or bottom (1) of `group` that no line cuts; or else
    /// as the error, the corner.
    pub fn title_place(&self, group: Area, end: usize, size: Size) -> Result<Area, Area> {
        let inner =
            Area { lo: AXES.map(|a| group.lo[a] + TITLE_INSET[a]), hi: AXES.map(|a| group.hi[a] - TITLE_INSET[a]) };
        let corner = Area::at([inner.lo[X], if end == 0 { inner.lo[Y] } else { inner.hi[Y] - size[Y] }], size);
        let first = self.0.partition_point(|line| line.lo[X] <= group.lo[X]);
        let mut title = corner;
        for line in self.0[first..].iter().filter(|line| line.overlaps_on(Y, &corner)).map(|line| line.lo[X]) {
            if line >= title.hi[X] + LABEL_GAP || line >= group.hi[X] {
                break;
            }
            title = Area::at([title.lo[X].max(line + CLEARANCE), title.lo[Y]], size);
        }
        if title == corner || title.hi[X] <= group.hi[X] - CLEARANCE { Ok(title) } else { Err(corner) }
    }
}

/// Places the titles unless they have been, and gives every label that has no place yet one that covers no node and no other
/// label, without making room. One that finds none near its route goes beside the drawing.
pub fn place_the_rest(graph: &Graph, picture: &mut Picture) {
    let (nodes, mut shelf) =
        (&picture.boxes[..graph.nodes.len()], [picture.extent().hi[X] + CLEARANCE, picture.extent().lo[Y]]);
    let titles = if picture.titles.is_empty() { titles(graph, picture) } else { picture.titles.clone() };
    let waiting = graph.edges.iter().enumerate().filter(|&(edge, _)| picture.labels[edge].is_none());
    let waiting: Vec<(usize, Size)> = waiting.filter_map(|(number, edge)| Some((number, edge.label?))).collect();
    if !waiting.is_empty() {
        let solid = nodes.iter().chain(titles.iter().chain(&picture.labels).flatten());
        let mut solid = Buckets::new(100.0, solid.map(|&area| (area, ())));
        let lines = picture
            .routes
            .iter()
            .flat_map(|route| route.array_windows().copied())
            .chain(picture.borders().map(|side| [side.lo, side.hi]));
        let lines: Vec<[Point; 2]> = lines.collect();
        let is_affordable = waiting.len() * lines.len() <= MOST_LINE_WORK;
        let lines = Buckets::new(
            100.0,
            lines.into_iter().filter(|_| is_affordable).map(|line| (Area::between(line[0], line[1]), line)),
        );
        let mut homeless = Vec::new();
        for (edge, size) in waiting {
            let place = DISTANCES.into_iter().find_map(|distance| {
                let candidates = SHARES
                    .into_iter()
                    .flat_map(|share| both_sides(&picture.routes[edge], share, distance * size[Y], size));
                let free =
                    candidates.filter(|area| !solid.near(*area).any(|(other, ())| other.overlaps(&area.grown(1.0))));
                free.min_by_key(|area| lines.near(*area).filter(|(_, line)| area.is_cut_by(*line)).count())
            });
            place.into_iter().for_each(|place| solid.insert(place, ()));
            shelf[X] = place.map_or(shelf[X], |place| shelf[X].max(place.hi[X] + CLEARANCE));
            homeless.extend(place.is_none().then_some((edge, size)));
            picture.labels[edge] = place;
        }
        for (edge, size) in homeless {
            picture.labels[edge] = Some(Area::at(shelf, size));
            shelf[Y] += size[Y];
        }
    }
    picture.titles = titles;
}

/// Where groups overlap, a title whose place is taken slides along, or else goes above its group.
pub fn titles(graph: &Graph, picture: &Picture) -> Vec<Option<Area>> {
    if graph.groups.iter().all(|group| group.title.is_none()) {
        return vec![None; graph.groups.len()];
    }
    let (uprights, mut solid) = (
        Uprights::new(picture),
        Buckets::new(100.0, picture.boxes[..graph.nodes.len()].iter().map(|&area| (area, ()))),
    );
    let mut place = |area: Area, size: Size| {
        let first = uprights.title_place(area, 0, size).unwrap_or_else(|corner| corner);
        let along = (0..MOST_SLIDES as u32)
            .map(|step| first.moved([f64::from(step) * 3.0 * SLIDE, 0.0]))
            .filter(|title| area.contains(title));
        let above = (1..100).map(|step| first.moved([0.0, -TITLE_INSET[Y] - f64::from(step) * size[Y]]));
        let title = along
            .chain(above)
            .find(|title| !solid.near(*title).any(|(other, ())| other.overlaps(title)))
            .unwrap_or(first);
        solid.insert(title, ());
        title
    };
    graph.numbered_groups().map(|(item, group)| Some(place(picture.boxes[item], group.title?))).collect()
}

/// The boxes of `size` that stand `distance` off the point at `share` of a route's length.
fn both_sides(route: &[Point], share: f64, distance: f64, size: Size) -> impl Iterator<Item = Area> {
    let length = |[from, to]: &[Point; 2]| libm::hypot(to[X] - from[X], to[Y] - from[Y]);
    let mut left = share * route.array_windows().map(length).sum::<f64>();
    let piece = route.array_windows().find(|piece| {
        left -= length(piece);
        left < 0.0
    });
    let (from, to) = piece.map_or((route[0], [route[0][X] + 1.0, route[0][Y]]), |&[from, to]| (from, to));
    let way = AXES.map(|axis| (to[axis] - from[axis]) / length(&[from, to]));
    let reach = (way[Y].abs() * size[X] + way[X].abs() * size[Y]) / 2.0 + LABEL_GAP + distance;
    [1.0, -1.0].into_iter().map(move |sign| {
        let aside = [sign * way[Y], -sign * way[X]];
        Area::at(AXES.map(|axis| (to[axis] + left * way[axis] + reach * aside[axis] - size[axis] / 2.0).round()), size)
    })
}
