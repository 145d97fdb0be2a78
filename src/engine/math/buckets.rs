//! Finds what lies near a rectangle, among rectangles of about one size.

use foldhash::HashMap;

use crate::graph::geometry::{Area, Cells, Point, X, Y, distance, interpolated};

/// A rectangle over more buckets is looked at every time instead.
const MOST_BUCKETS: i64 = 200;
/// A line is looked up in stretches of this length, each of which touches about so many buckets.
const STRETCH_IN_BUCKETS: f64 = 2.0;
const BUCKETS_PER_STRETCH: usize = 6;

pub struct Buckets<T> {
    per_pixel: f64,
    entries: Vec<(Area, T)>,
    buckets: HashMap<[i32; 2], Vec<usize>>,
    large: Vec<usize>,
}

impl<T: Copy> Buckets<T> {
    pub fn new(side: f64, entries: impl IntoIterator<Item = (Area, T)>) -> Self {
        let mut buckets = Self {
            per_pixel: 1.0 / side.max(1.0),
            entries: Vec::new(),
            buckets: HashMap::default(),
            large: Vec::new(),
        };
        for (area, value) in entries {
            buckets.insert(area, value);
        }
        buckets
    }

    fn bucket(&self, point: [f64; 2]) -> [i32; 2] {
        // A cast is quicker than `floor`, and does the same to a number that is not negative.
        point.map(|at| (at * self.per_pixel + 1e9).clamp(0.0, 2e9) as i32)
    }

    /// `None` if they are too many.
    fn cells(&self, area: Area) -> Option<Cells> {
        let cells = Cells { lo: self.bucket(area.lo), hi: self.bucket(area.hi).map(|last| last + 1) };
        (i64::from(cells.len(X)) * i64::from(cells.len(Y)) <= MOST_BUCKETS).then_some(cells)
    }

    pub fn insert(&mut self, area: Area, value: T) {
        match self.cells(area) {
            Some(cells) => {
                for cell in cells.cells() {
                    self.buckets.entry(cell).or_default().push(self.entries.len());
                }
            }
            None => self.large.push(self.entries.len()),
        }
        self.entries.push((area, value));
    }

    /// Each entry that the line may touch, from its start on. Some come more than once.
    pub fn along(&self, [from, to]: [Point; 2]) -> impl Iterator<Item = (Area, T)> {
        let stretches = (distance(from, to) * self.per_pixel / STRETCH_IN_BUCKETS) as usize + 1;
        let is_quicker = stretches.saturating_mul(BUCKETS_PER_STRETCH + self.large.len()) < self.entries.len();
        let stretches = if is_quicker { stretches } else { 1 };
        let point = move |stretch: usize| interpolated(from, to, stretch as f64 / stretches as f64);
        (0..stretches).flat_map(move |stretch| self.near(Area::between(point(stretch), point(stretch + 1))))
    }

    /// Each entry that overlaps or touches `area`, once.
    pub fn near(&self, area: Area) -> impl Iterator<Item = (Area, T)> {
        let cells = self.cells(area);
        let in_cell = move |cell: [i32; 2]| {
            // Of the buckets that both lie in, the first one answers.
            let is_first = move |&&entry: &&usize| {
                self.bucket([X, Y].map(|axis| self.entries[entry].0.lo[axis].max(area.lo[axis]))) == cell
            };
            self.buckets.get(&cell).into_iter().flatten().filter(is_first)
        };
        let bucketed =
            cells.into_iter().flat_map(move |cells| cells.cells().flat_map(in_cell).chain(&self.large)).copied();
        let all =
            bucketed.chain(0..if cells.is_some() { 0 } else { self.entries.len() }).map(|entry| self.entries[entry]);
        all.filter(move |(other, _)| {
            [X, Y].iter().all(|&axis| other.lo[axis] <= area.hi[axis] && area.lo[axis] <= other.hi[axis])
        })
    }
}

/// The boxes with their numbers, in buckets that suit their size.
pub fn bucketed(boxes: &[Area]) -> Buckets<usize> {
    let mut sides: Vec<f64> = boxes.iter().map(|area| area.len(X).max(area.len(Y))).collect();
    let typical = if sides.is_empty() { 0.0 } else { *sides.select_nth_unstable_by(boxes.len() / 2, f64::total_cmp).1 };
    Buckets::new(1.5 * typical + 40.0, boxes.iter().copied().zip(0..))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_each_rectangle_that_touches_once_whatever_its_size() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut area = || {
            let most = if random.u8(..8) == 0 { 3_000 } else { 60 };
            let corner = [(); 2].map(|()| f64::from(random.i32(-200..200)));
            Area::at(corner, [(); 2].map(|()| f64::from(random.i32(0..most))))
        };
        let areas: Vec<Area> = (0..200).map(|_| area()).collect();
        let buckets = bucketed(&areas);
        for query in (0..200).map(|_| area()) {
            let mut found: Vec<usize> = buckets.near(query).map(|(_, number)| number).collect();
            found.sort_unstable();
            let expected: Vec<usize> = (0..areas.len()).filter(|&at| areas[at].grown(0.5).overlaps(&query)).collect();
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn along_a_line_it_finds_each_rectangle_that_is_cut_and_few_others() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || [(); 2].map(|()| 5_000.0 * random.f64());
        let areas: Vec<Area> = (0..2_000).map(|_| Area::at(point(), [50.0, 30.0])).collect();
        let buckets = bucketed(&areas);
        for line in (0..50).map(|_| [point(), point()]) {
            let found: Vec<usize> = buckets.along(line).map(|(_, number)| number).collect();
            assert!((0..areas.len()).all(|at| !areas[at].is_cut_by(line) || found.contains(&at)));
            assert!(found.len() < areas.len() / 10);
        }
    }
}
