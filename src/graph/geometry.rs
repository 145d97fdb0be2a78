//! Points and rectangles as arrays over the two axes, so that one piece of code serves both.

use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

pub use super::axis::Axis::{X, Y};
pub use super::axis::{AXES, Axis, ENDS, End, SIDES, Side};

pub type Point = [f64; 2];
pub type Size = [f64; 2];
/// A rectangle of grid cells, with `hi` excluded.
pub type Cells = Rect<i32>;
/// A rectangle in pixels.
pub type Area = Rect<f64>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rect<T> {
    pub lo: [T; 2],
    pub hi: [T; 2],
}

/// The pair that has `along` on `axis` and `across` on the other one.
pub fn oriented<T>(axis: Axis, along: T, across: T) -> [T; 2] {
    if axis == X { [along, across] } else { [across, along] }
}

impl<T: Copy + PartialOrd + Add<Output = T> + Sub<Output = T>> Rect<T> {
    pub fn at(lo: [T; 2], size: [T; 2]) -> Self {
        Self { lo, hi: [lo[X] + size[X], lo[Y] + size[Y]] }
    }

    pub fn between(a: [T; 2], b: [T; 2]) -> Self {
        Self { lo: a, hi: a }.hull(Self { lo: b, hi: b })
    }

    pub fn around(rects: impl IntoIterator<Item = Self>) -> Option<Self> {
        rects.into_iter().reduce(Self::hull)
    }

    pub fn len(&self, axis: Axis) -> T {
        self.hi[axis] - self.lo[axis]
    }

    pub fn size(&self) -> [T; 2] {
        [self.len(X), self.len(Y)]
    }

    pub fn side(&self, axis: Axis, end: End) -> T {
        match end {
            End::Lo => self.lo[axis],
            End::Hi => self.hi[axis],
        }
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        let min = |a, b| if b < a { b } else { a };
        let max = |a, b| if b > a { b } else { a };
        Self {
            lo: [min(self.lo[X], other.lo[X]), min(self.lo[Y], other.lo[Y])],
            hi: [max(self.hi[X], other.hi[X]), max(self.hi[Y], other.hi[Y])],
        }
    }

    /// Rectangles that only touch do not overlap.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        self.overlaps_on(X, other) && self.overlaps_on(Y, other)
    }

    #[inline]
    pub fn overlaps_on(&self, axis: Axis, other: &Self) -> bool {
        self.lo[axis] < other.hi[axis] && other.lo[axis] < self.hi[axis]
    }

    #[inline]
    pub fn contains(&self, other: &Self) -> bool {
        AXES.iter().all(|&axis| self.lo[axis] <= other.lo[axis] && other.hi[axis] <= self.hi[axis])
    }

    #[inline]
    pub fn moved(self, by: [T; 2]) -> Self {
        Self { lo: [self.lo[X] + by[X], self.lo[Y] + by[Y]], hi: [self.hi[X] + by[X], self.hi[Y] + by[Y]] }
    }

    pub fn grown(self, by: T) -> Self {
        Self { lo: self.lo.map(|at| at - by), hi: self.hi.map(|at| at + by) }
    }
}

impl Cells {
    #[inline]
    pub fn area(&self) -> i32 {
        self.len(X) * self.len(Y)
    }

    /// The number of cells in both.
    pub fn shared_area(&self, other: &Self) -> i32 {
        let shared = |axis: Axis| (self.hi[axis].min(other.hi[axis]) - self.lo[axis].max(other.lo[axis])).max(0);
        shared(X) * shared(Y)
    }

    /// Side by side is 1, corner to corner is 2.
    #[inline]
    pub fn distance(&self, other: &Self) -> i32 {
        let gap = |axis: Axis| ((other.lo[axis] - self.hi[axis]).max(self.lo[axis] - other.hi[axis]) + 1).max(0);
        gap(X) + gap(Y)
    }

    #[inline]
    pub fn holds(&self, cell: [i32; 2]) -> bool {
        AXES.iter().all(|&axis| self.lo[axis] <= cell[axis] && cell[axis] < self.hi[axis])
    }

    pub fn cells(self) -> impl Iterator<Item = [i32; 2]> {
        (self.lo[Y]..self.hi[Y]).flat_map(move |y| (self.lo[X]..self.hi[X]).map(move |x| [x, y]))
    }
}

impl Area {
    pub fn centre(&self, axis: Axis) -> f64 {
        (self.lo[axis] + self.hi[axis]) / 2.0
    }

    /// How far `other` starts beyond this side. It is negative unless all of `other` lies beyond it.
    pub fn gap_to(&self, other: &Self, side: Side) -> f64 {
        let (axis, end) = (side.axis(), side.end());
        (other.side(axis, end.opposite()) - self.side(axis, end)) * end.sign()
    }

    /// Where the line from a point inside it to another leaves it. `None` unless that one lies outside.
    pub fn exit_point(&self, from: Point, to: Point) -> Option<Point> {
        let share =
            |axis: Axis| (self.side(axis, End::hi_if(to[axis] > from[axis])) - from[axis]) / (to[axis] - from[axis]);
        let shares = AXES.into_iter().filter(|&axis| to[axis] != from[axis]).map(share);
        shares.reduce(f64::min).filter(|&share| share < 1.0 - 1e-6).map(|share| interpolated(from, to, share))
    }

    /// The side whose line is nearest to the point.
    pub fn nearest_side(&self, point: Point) -> Side {
        let distance = |side: &Side| (self.side(side.axis(), side.end()) - point[side.axis()]).abs();
        SIDES.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("there are four")
    }

    pub fn middle(&self) -> Point {
        AXES.map(|axis| self.centre(axis))
    }

    /// Its four sides, each as a rectangle without thickness.
    pub fn outline(self) -> [Self; 4] {
        let Self { lo, hi } = self;
        let top_right = [hi[X], lo[Y]];
        let bottom_left = [lo[X], hi[Y]];
        [(lo, top_right), (lo, bottom_left), (bottom_left, hi), (top_right, hi)].map(|(lo, hi)| Self { lo, hi })
    }

    /// Whether the line between two points passes through the inside.
    pub fn is_cut_by(&self, [from, to]: [Point; 2]) -> bool {
        let sides =
            [self.lo, self.hi, [self.lo[X], self.hi[Y]], [self.hi[X], self.lo[Y]]].map(|corner| turn(from, to, corner));
        self.overlaps(&Self::between(from, to))
            && sides.iter().any(|&side| side > 0.0)
            && sides.iter().any(|&side| side < 0.0)
    }
}

/// The rectangle around each straight piece of a route.
pub fn pieces(route: &[Point]) -> impl Iterator<Item = Area> {
    route.array_windows().map(|&[from, to]| Area::between(from, to))
}

pub fn distance(from: Point, to: Point) -> f64 {
    libm::hypot(to[X] - from[X], to[Y] - from[Y])
}

/// Without the points at which a route goes straight on, upright or level.
pub fn simplified(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        if let [.., before, last] = kept[..]
            && AXES.iter().any(|&axis| before[axis] == last[axis] && last[axis] == point[axis])
        {
            kept.pop();
        }
        if kept.last() != Some(&point) {
            kept.push(point);
        }
    }
    kept
}

pub fn mean(points: &[Point]) -> Point {
    AXES.map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64)
}

/// A little above the median, since a row of things is as high as its highest. 0 if there are none.
pub fn typical(lengths: impl Iterator<Item = f64>) -> f64 {
    let mut lengths: Vec<f64> = lengths.collect();
    lengths.sort_by(f64::total_cmp);
    lengths.get(lengths.len() * 3 / 5).copied().unwrap_or(0.0)
}

/// So far on the way from one point to another, as a share of it.
pub fn interpolated(from: Point, to: Point, share: f64) -> Point {
    AXES.map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// Positive if `point` lies on one side of the line, negative on the other.
pub fn turn(from: Point, to: Point, point: Point) -> f64 {
    (to[X] - from[X]) * (point[Y] - from[Y]) - (to[Y] - from[Y]) * (point[X] - from[X])
}
