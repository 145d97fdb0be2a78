//! What every algorithm draws: boxes, routes and labels in pixels.

use super::label::{pieces, sides};
use super::measure::measure;
use crate::graph::drawing::{Compressed, Drawing, Route};
use crate::graph::geometry::{AXES, Area, Cells, Point, Size, X, Y};
use crate::graph::layout::{Aesthetics, Grid, Solve};

const MARGIN: f64 = 20.0;

#[derive(Default)]
pub struct Picture {
    pub size: Size,
    pub origin: Point,
    pub grid: Option<Grid>,
    /// For each node, on a grid.
    pub cells: Vec<Cells>,
    /// For each node.
    pub sizes: Vec<Size>,
    /// For each item.
    pub boxes: Vec<Area>,
    /// For each group.
    pub titles: Vec<Option<Area>>,
    /// For each edge.
    pub routes: Vec<Vec<Point>>,
    pub labels: Vec<Option<Area>>,
    /// For each edge, or empty if it holds for none.
    pub backward: Vec<bool>,
    pub non_planar: Vec<bool>,
    /// A node is too small to keep its edges apart.
    pub overcrowded: bool,
    /// Some edges found no lane of their own, or no way around the boxes.
    pub is_obstructed: bool,
    /// Items of several cells are aligned only to the nearest cell.
    pub misses_alignment: bool,
    /// Routes were made again for ports or constraints.
    pub is_retouched: bool,
    pub aesthetics: Option<Aesthetics>,
    /// Titles that a line had to pass under.
    pub cut_titles: usize,
}

impl Picture {
    pub fn borders(&self) -> impl Iterator<Item = Area> {
        self.boxes[self.sizes.len()..].iter().flat_map(|&group| sides(group))
    }

    pub fn extent(&self) -> Area {
        let boxes = self.boxes.iter().chain(self.labels.iter().chain(&self.titles).flatten()).copied();
        Area::around(boxes.chain(self.routes.iter().flat_map(|route| pieces(route)))).unwrap_or_default()
    }

    /// Moves everything to within a margin of the origin.
    pub fn framed(mut self) -> Self {
        let all = self.extent();
        let shift = all.lo.map(|at| MARGIN - at.floor());
        let labels = self.titles.iter_mut().chain(&mut self.labels).flatten();
        self.boxes.iter_mut().chain(labels).for_each(|area| *area = area.moved(shift));
        self.routes.iter_mut().flatten().for_each(|point| *point = AXES.map(|axis| point[axis] + shift[axis]));
        self.size = all.moved(shift).hi.map(|at| at.ceil() + MARGIN);
        self
    }

    /// Moves nothing. The picture starts at the origin, unless it reaches further.
    pub fn in_place(self) -> Self {
        let all = self.extent();
        let origin = all.lo.map(|at| (at.floor() - MARGIN).min(0.0));
        Self { origin, size: AXES.map(|axis| all.hi[axis].ceil() + MARGIN - origin[axis]), ..self }
    }

    pub fn into_drawing(self, solve: Solve, compressed: Option<Compressed>) -> Drawing {
        let Self {
            size,
            grid,
            cells,
            sizes,
            boxes,
            titles,
            routes,
            labels,
            backward,
            non_planar,
            origin,
            aesthetics,
            ..
        } = self;
        let (metrics, is_estimate) = measure(&routes);
        let route = |(edge, (points, label))| {
            let [backward, non_planar] = [&backward, &non_planar].map(|marks| marks.get(edge) == Some(&true));
            Route { points, label, backward, non_planar }
        };
        let routes = routes.into_iter().zip(labels).enumerate().map(route).collect();
        let troubles = [
            (is_estimate, "there are too many crossings to count, so their number is an estimate"),
            (self.overcrowded, "some edges run on top of each other at a node that is too small for them all"),
            (
                self.is_obstructed,
                "some edges run through boxes or on top of each other, for lack of room or time to go round",
            ),
            (
                self.misses_alignment,
                "on the grid, groups and nodes of several cells are aligned only to the nearest cell",
            ),
        ];
        let warnings =
            troubles.into_iter().filter(|&(applies, _)| applies).map(|(_, warning)| warning.to_owned()).collect();
        Drawing {
            size,
            origin,
            aesthetics,
            grid,
            cells,
            sizes,
            boxes,
            titles,
            routes,
            solve,
            metrics,
            warnings,
            compressed,
        }
    }
}

/// Without the points at which a route goes straight on, upright or level.
pub fn simplified(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        if let [.., before, last] = kept[..]
            && [X, Y].iter().any(|&axis| before[axis] == last[axis] && last[axis] == point[axis])
        {
            kept.pop();
        }
        if kept.last() != Some(&point) {
            kept.push(point);
        }
    }
    kept
}
