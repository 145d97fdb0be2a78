//! Spreads blocks over a rectangle by recursive bisection, so that they lie like their points but evenly dense.
//!
//! ```text
//!   a b                ┌───┬───┐
//!   c           →      │ a │ b │
//!            d         ├───┼───┤
//!                      │ c │ d │
//!                      └───┴───┘
//! ```

use crate::graph::geometry::{AXES, Axis, Cells, Point, X, Y};

/// Where a child of a block would like to lie. It may overlap others.
#[derive(Clone, Copy)]
pub struct WantedCells {
    pub child: usize,
    pub cells: Cells,
}

/// Moves each of `wanted` into `region`, and reorders them.
pub fn spread(wanted: &mut [WantedCells], points: &[Point], region: Cells) {
    if wanted.len() <= 1 || region.area() <= 1 {
        for own in wanted {
            own.cells = centred(own.cells.size(), region);
        }
        return;
    }
    let axis = Axis::y_if(region.len(Y) > region.len(X));
    wanted.sort_by(|a, b| points[a.child][axis].total_cmp(&points[b.child][axis]));
    let cut = Bisection::by_area(wanted, region.len(axis));
    let mut before = region;
    let mut after = region;
    before.hi[axis] = region.lo[axis] + cut.lines_before;
    after.lo[axis] = before.hi[axis];
    let (first, second) = wanted.split_at_mut(cut.blocks_before);
    spread(first, points, before);
    spread(second, points, after);
}

fn centred(size: [i32; 2], region: Cells) -> Cells {
    Cells::at(AXES.map(|axis| (region.lo[axis] + (region.len(axis) - size[axis]) / 2).max(0)), size)
}

struct Bisection {
    blocks_before: usize,
    lines_before: i32,
}

impl Bisection {
    /// Near the middle of `lines`, with the blocks' area shared out like the lines. Neither half is empty.
    fn by_area(wanted: &[WantedCells], lines: i32) -> Self {
        let area_of = |index: usize| f64::from(wanted[index].cells.area());
        let total = f64::from(wanted.iter().map(|own| own.cells.area()).sum::<i32>().max(1));
        let half = f64::from(lines / 2) / f64::from(lines) * total;
        let mut blocks_before = 1;
        let mut area = area_of(0);
        while blocks_before + 1 < wanted.len() && area + area_of(blocks_before) / 2.0 < half {
            area += area_of(blocks_before);
            blocks_before += 1;
        }
        Self { blocks_before, lines_before: ((area / total * f64::from(lines)).round() as i32).clamp(1, lines - 1) }
    }
}
