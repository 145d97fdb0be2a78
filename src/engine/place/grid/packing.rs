//! Finds free cells for a block, on a grid that starts at the origin and has no end.

use crate::graph::geometry::{Cells, X, Y};

/// One bit for each cell.
#[derive(Default)]
pub struct Shelf {
    rows: Vec<Vec<u64>>,
}

impl Shelf {
    pub fn fill(&mut self, block: Cells, taken: bool) {
        let [left, top, right, bottom] = [block.lo[X], block.lo[Y], block.hi[X], block.hi[Y]].map(|at| at as usize);
        self.rows.resize(self.rows.len().max(bottom), Vec::new());
        for row in &mut self.rows[top..bottom] {
            row.resize(row.len().max(right.div_ceil(64)), 0);
            for column in left..right {
                row[column / 64] = row[column / 64] & !(1 << (column % 64)) | u64::from(taken) << (column % 64);
            }
        }
    }

    /// The free place nearest to `wanted` whose top-left cell is one of `corners`.
    pub fn nearest(&self, wanted: Cells, corners: Cells) -> Option<Cells> {
        let wanted = Cells::at(
            [X, Y].map(|axis| wanted.lo[axis].min(corners.hi[axis] - 1).max(corners.lo[axis])),
            wanted.size(),
        );
        let mut best: Option<(i32, [i32; 2])> = None;
        for rise in 0.. {
            let tops = [wanted.lo[Y] + rise, wanted.lo[Y] - rise]
                .map(|top| (corners.lo[Y]..corners.hi[Y]).contains(&top).then_some(top));
            if tops == [None; 2] || best.is_some_and(|(distance, _)| distance <= rise) {
                break;
            }
            for top in tops.into_iter().flatten() {
                let found = self.nearest_in_row(Cells::at([wanted.lo[X], top], wanted.size()), corners);
                best =
                    best.into_iter().chain(found.map(|left| (rise + (left - wanted.lo[X]).abs(), [left, top]))).min();
            }
        }
        best.map(|(_, corner)| Cells::at(corner, wanted.size()))
    }

    /// The nearest column at which `wanted` is free, if it keeps its rows.
    fn nearest_in_row(&self, wanted: Cells, corners: Cells) -> Option<i32> {
        let mut taken: Vec<u64> = Vec::new();
        for row in self.rows.iter().skip(wanted.lo[Y] as usize).take(wanted.len(Y) as usize) {
            taken.resize(taken.len().max(row.len()), 0);
            taken.iter_mut().zip(row).for_each(|(all, word)| *all |= word);
        }
        // The first column from `from` on that is taken, or free.
        let next = |from: i32, is_taken: bool| {
            let words = taken.iter().enumerate().skip(from as usize / 64);
            let mut words = words.map(|(index, &word)| {
                let before = if index == from as usize / 64 { (1 << (from % 64)) - 1 } else { 0 };
                (index, if is_taken { word } else { !word } & !before)
            });
            let end = if is_taken { i32::MAX } else { from.max(64 * taken.len() as i32) };
            words
                .find(|&(_, word)| word != 0)
                .map_or(end, |(index, word)| 64 * index as i32 + word.trailing_zeros() as i32)
        };
        let (mut from, mut best) = (corners.lo[X], None);
        while best.is_none_or(|left| left < wanted.lo[X]) && from < corners.hi[X] {
            let start = next(from, false);
            from = next(start, true);
            let last = (from - wanted.len(X)).min(corners.hi[X] - 1);
            let fitting = (start <= last).then(|| wanted.lo[X].clamp(start, last));
            if fitting.is_some_and(|left| left >= wanted.lo[X]) {
                from = i32::MAX;
            }
            best = best.into_iter().chain(fitting).min_by_key(|left: &i32| (left - wanted.lo[X]).abs());
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_free_place_is_nearer_than_the_one_found() {
        let (mut random, mut shelf, mut blocks) = (fastrand::Rng::with_seed(1), Shelf::default(), Vec::<Cells>::new());
        let corners = Cells { lo: [3, 0], hi: [140, 6] };
        for _ in 0..400 {
            let wanted = Cells::at([random.i32(3..140), random.i32(0..6)], [random.i32(1..5), random.i32(1..3)]);
            let is_free = |place: &Cells| blocks.iter().all(|block| !block.overlaps(place));
            let distance = |place: Cells| (place.lo[X] - wanted.lo[X]).abs() + (place.lo[Y] - wanted.lo[Y]).abs();
            let least =
                corners.cells().map(|corner| Cells::at(corner, wanted.size())).filter(is_free).map(distance).min();
            let found = shelf.nearest(wanted, corners);
            assert_eq!(found.filter(is_free).map(distance), least);
            found.inspect(|&place| shelf.fill(place, true)).inspect(|&place| blocks.push(place));
        }
    }
}
