//! Finds free places for labels in a finished drawing: edge labels beside their routes, and titles
//! along their groups' borders.

use crate::graph::geometry::{AXES, Area, Point, Size, X, Y, oriented};

/// Between a label and its edge.
pub const LABEL_GAP: f64 = 3.0;
/// Between a title and its group's border.
pub const TITLE_INSET: Size = [10.0, 5.0];
/// Between a label and anything else. More than `LABEL_GAP`, so a label is nearest to its own edge.
const CLEARANCE: f64 = 5.0;
const SLIDE: f64 = 6.0;
const MOST_SLIDES: f64 = 24.0;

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
    pub fn new(lines: impl Iterator<Item = Area>) -> Self {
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
