//! A value for each place along a channel: what lies lowest there so far.

use std::collections::BTreeMap;

const STEPS_PER_PIXEL: f64 = 4.0;

pub struct Skyline<T> {
    /// Each value holds from its step to the next.
    values: BTreeMap<i64, T>,
    /// What each span takes beyond either end.
    margin: f64,
}

impl<T: Copy + Default> Skyline<T> {
    pub fn new(margin: f64) -> Self {
        Self { values: BTreeMap::from([(i64::MIN, T::default())]), margin }
    }

    /// Gives the span the value that `combine` makes of those that it had.
    pub fn cover(&mut self, [from, to]: [f64; 2], combine: impl FnOnce(&[T]) -> T) -> T {
        let [from, to] = [from - self.margin, to + self.margin].map(|x| (STEPS_PER_PIXEL * x) as i64);
        let after = self.value_at(to);
        let mut covered = vec![self.value_at(from)];
        covered.extend(self.values.extract_if(from..to, |_, _| true).map(|(_, value)| value));
        let value = combine(&covered);
        self.values.extend([(from, value), (to, after)]);
        value
    }

    fn value_at(&self, step: i64) -> T {
        self.values.range(..=step).next_back().map(|(_, &value)| value).unwrap_or_default()
    }
}

impl Skyline<usize> {
    /// Takes the `count` highest tracks that lie below all that are taken along the span, and returns the first.
    pub fn take_tracks(&mut self, span: [f64; 2], count: usize) -> usize {
        self.cover(span, |taken| taken.iter().copied().max().unwrap_or(0) + count) - count
    }
}
