//! A Fenwick tree: counts that change, and their sums up to any index, each in time `log n`.

pub struct Fenwick {
    /// Entry `i` sums the counts below index `i`, as many as its lowest set bit says.
    sums: Vec<i64>,
}

impl Fenwick {
    pub fn new(len: usize) -> Self {
        Self { sums: vec![0; len + 1] }
    }

    /// All counts become 0.
    pub fn reset(&mut self, len: usize) {
        self.sums.clear();
        self.sums.resize(len + 1, 0);
    }

    #[inline]
    pub fn add(&mut self, index: usize, amount: i64) {
        let mut entry = index + 1;
        while entry < self.sums.len() {
            self.sums[entry] += amount;
            entry += entry & entry.wrapping_neg();
        }
    }

    #[inline]
    pub fn sum_before(&self, index: usize) -> i64 {
        let mut sum = 0;
        let mut entry = index;
        while entry > 0 {
            sum += self.sums[entry];
            entry &= entry - 1;
        }
        sum
    }
}
