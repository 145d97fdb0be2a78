//! Small random numbers for the inner loop, cut several at a time from each 64-bit draw.

pub struct Dice {
    source: fastrand::Rng,
    /// A fraction; each roll takes its leading digits.
    fraction: u64,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { source: fastrand::Rng::with_seed(seed), fraction: 0 }
    }

    /// Makes 64 fresh bits ready, which is enough for one move.
    #[inline]
    pub fn shake(&mut self) {
        self.fraction = self.source.u64(..) | 1;
    }

    /// 0 if `count` is.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        let product = u128::from(self.fraction) * count.max(1) as u128;
        self.fraction = product as u64;
        (product >> 64) as usize
    }

    /// Both ends included.
    #[inline]
    pub fn between(&mut self, least: i32, most: i32) -> i32 {
        least + self.below((most - least + 1) as usize) as i32
    }

    #[inline]
    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> Option<&'a T> {
        choices.get(self.below(choices.len()))
    }
}
