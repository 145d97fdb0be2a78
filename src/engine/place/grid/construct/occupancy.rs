//! Finds free cells for a block, on a grid that starts at the origin and has no end.

use crate::graph::geometry::{AXES, Cells, X, Y};

const WORD_BITS: usize = u64::BITS as usize;

/// One bit for each cell, set if it is taken.
#[derive(Default)]
pub struct OccupancyBitmap {
    rows: Vec<BitRow>,
}

impl OccupancyBitmap {
    pub fn take(&mut self, block: Cells) {
        self.update(block, |word, bit| word | bit);
    }

    pub fn release(&mut self, block: Cells) {
        self.update(block, |word, bit| word & !bit);
    }

    fn update(&mut self, block: Cells, combine: impl Fn(u64, u64) -> u64) {
        let [left, top] = block.lo.map(|at| at as usize);
        let [right, bottom] = block.hi.map(|at| at as usize);
        self.rows.resize(self.rows.len().max(bottom), BitRow::default());
        for row in &mut self.rows[top..bottom] {
            row.grow_to(right.div_ceil(WORD_BITS));
            for column in left..right {
                let word = &mut row.words[column / WORD_BITS];
                *word = combine(*word, 1 << (column % WORD_BITS));
            }
        }
    }

    /// The free place nearest to `wanted` that lies wholly in `region`.
    pub fn nearest_inside(&self, wanted: Cells, region: Cells) -> Option<Cells> {
        self.nearest(wanted, Cells { lo: region.lo, hi: AXES.map(|axis| region.hi[axis] - wanted.len(axis) + 1) })
    }

    /// The free place nearest to `wanted` whose top-left cell is one of `corners`. Rows are tried outwards.
    pub fn nearest(&self, wanted: Cells, corners: Cells) -> Option<Cells> {
        let start = AXES.map(|axis| wanted.lo[axis].min(corners.hi[axis] - 1).max(corners.lo[axis]));
        let is_allowed = |top: &i32| (corners.lo[Y]..corners.hi[Y]).contains(top);
        let mut best: Option<(i32, [i32; 2])> = None;
        for rows_away in 0.. {
            let tops = [start[Y] + rows_away, start[Y] - rows_away];
            if !tops.iter().any(is_allowed) || best.is_some_and(|(distance, _)| distance <= rows_away) {
                break;
            }
            for top in tops.into_iter().filter(is_allowed) {
                let Some(left) = self.nearest_column(Cells::at([start[X], top], wanted.size()), corners) else {
                    continue;
                };
                let found = (rows_away + (left - start[X]).abs(), [left, top]);
                best = Some(best.map_or(found, |best| best.min(found)));
            }
        }
        best.map(|(_, corner)| Cells::at(corner, wanted.size()))
    }

    /// The nearest column at which `wanted` is free, if it keeps its rows. Free runs are tried from the left.
    fn nearest_column(&self, wanted: Cells, corners: Cells) -> Option<i32> {
        let taken = self.union_of_rows(wanted);
        let distance = |left: i32| (left - wanted.lo[X]).abs();
        let mut best = None;
        let mut run_end = corners.lo[X];
        while run_end < corners.hi[X] {
            let run_start = taken.next_free(run_end);
            run_end = taken.next_taken(run_start);
            let last_start = (run_end - wanted.len(X)).min(corners.hi[X] - 1);
            if run_start > last_start {
                continue;
            }
            let left = wanted.lo[X].clamp(run_start, last_start);
            if best.is_none_or(|best| distance(left) < distance(best)) {
                best = Some(left);
            }
            if left >= wanted.lo[X] {
                break;
            }
        }
        best
    }

    fn union_of_rows(&self, block: Cells) -> BitRow {
        let mut union = BitRow::default();
        for row in self.rows.iter().skip(block.lo[Y] as usize).take(block.len(Y) as usize) {
            union.grow_to(row.words.len());
            for (all, word) in union.words.iter_mut().zip(&row.words) {
                *all |= word;
            }
        }
        union
    }
}

/// Free past its last word.
#[derive(Clone, Default)]
struct BitRow {
    words: Vec<u64>,
}

impl BitRow {
    fn grow_to(&mut self, word_count: usize) {
        self.words.resize(self.words.len().max(word_count), 0);
    }

    fn next_free(&self, from: i32) -> i32 {
        self.next_set_bit(from, |word| !word).unwrap_or(from.max((WORD_BITS * self.words.len()) as i32))
    }

    fn next_taken(&self, from: i32) -> i32 {
        self.next_set_bit(from, |word| word).unwrap_or(i32::MAX)
    }

    /// The first column from `from` on whose bit is set in `view` of its word.
    fn next_set_bit(&self, from: i32, view: impl Fn(u64) -> u64) -> Option<i32> {
        let first_word = from as usize / WORD_BITS;
        self.words.iter().enumerate().skip(first_word).find_map(|(index, &word)| {
            let mask = if index == first_word { u64::MAX << (from as usize % WORD_BITS) } else { u64::MAX };
            let bits = view(word) & mask;
            (bits != 0).then(|| (WORD_BITS * index) as i32 + bits.trailing_zeros() as i32)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_free_place_is_nearer_than_the_one_found() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut grid = OccupancyBitmap::default();
        let mut blocks: Vec<Cells> = Vec::new();
        let corners = Cells { lo: [3, 0], hi: [140, 6] };
        for _ in 0..400 {
            let wanted = Cells::at([random.i32(3..140), random.i32(0..6)], [random.i32(1..5), random.i32(1..3)]);
            let is_free = |place: &Cells| blocks.iter().all(|block| !block.overlaps(place));
            let distance = |place: Cells| (place.lo[X] - wanted.lo[X]).abs() + (place.lo[Y] - wanted.lo[Y]).abs();
            let least =
                corners.cells().map(|corner| Cells::at(corner, wanted.size())).filter(is_free).map(distance).min();
            let found = grid.nearest(wanted, corners);
            assert_eq!(found.filter(is_free).map(distance), least);
            if let Some(place) = found {
                grid.take(place);
                blocks.push(place);
            }
        }
    }
}
