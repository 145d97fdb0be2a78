//! Finds free cells for a block, on a grid that starts at the origin and has no end.

use crate::graph::geometry::{Cells, X, Y, oriented};

#[derive(Default)]
pub struct Shelf {
    rows: Vec<Vec<bool>>,
}

impl Shelf {
    pub fn fill(&mut self, block: Cells, taken: bool) {
        let [left, top, right, bottom] = [block.lo[X], block.lo[Y], block.hi[X], block.hi[Y]].map(|at| at as usize);
        self.rows.resize(self.rows.len().max(bottom), Vec::new());
        for row in &mut self.rows[top..bottom] {
            row.resize(row.len().max(right), false);
            row[left..right].fill(taken);
        }
    }

    fn is_free(&self, block: Cells) -> bool {
        let (Ok(left), Ok(top)) = (usize::try_from(block.lo[X]), usize::try_from(block.lo[Y])) else { return false };
        let mut rows = self.rows.iter().skip(top).take(block.len(Y) as usize);
        rows.all(|row| !row[left.min(row.len())..(block.hi[X] as usize).min(row.len())].contains(&true))
    }

    /// The free place nearest to `wanted`; inside `room` if there is one there.
    pub fn nearest(&self, wanted: Cells, room: Option<Cells>) -> Cells {
        let ring = |radius: i32| {
            let offsets = (-radius..=radius).flat_map(move |x| [[x, radius - x.abs()], [x, x.abs() - radius]]);
            offsets.map(move |offset| wanted.moved(offset))
        };
        let inside = room.and_then(|room| {
            (0..=room.len(X) + room.len(Y)).flat_map(ring).find(|place| room.contains(place) && self.is_free(*place))
        });
        inside.or_else(|| (0..).flat_map(ring).find(|&place| self.is_free(place))).expect("the grid has no end")
    }

    /// The free place nearest to `wanted` that differs only on `axis`, and starts at `least` or later.
    pub fn nearest_along(&self, axis: usize, wanted: Cells, least: i32) -> Cells {
        let wanted = wanted.moved(oriented(axis, (least - wanted.lo[axis]).max(0), 0));
        let mut places = (0..).flat_map(|step| [step, -step]).map(|step| wanted.moved(oriented(axis, step, 0)));
        places.find(|&place| place.lo[axis] >= least && self.is_free(place)).expect("the grid has no end")
    }
}
