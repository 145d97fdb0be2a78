//! Small random numbers for the inner loop, cut several at a time from each 64-bit draw.

pub struct RandomNumbers {
    source: fastrand::Rng,
    /// A fraction of 2⁶⁴; each number takes its leading digits.
    fraction: u64,
}

impl RandomNumbers {
    pub fn new(seed: u64) -> Self {
        Self { source: fastrand::Rng::with_seed(seed), fraction: 0 }
    }

    /// Makes 64 fresh bits ready, which is enough for one move.
    #[inline]
    pub fn refill(&mut self) {
        self.fraction = self.source.u64(..) | 1;
    }

    /// 0 if `count` is.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        let product = u128::from(self.fraction) * count.max(1) as u128;
        self.fraction = product as u64;
        (product >> 64) as usize
    }

    #[inline]
    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_from_one_draw_are_uniform_and_independent() {
        let mut random = RandomNumbers::new(1);
        let mut counts = [[0; 5]; 3];
        for _ in 0..15_000 {
            random.refill();
            counts[random.below(3)][(random.between(-2, 2) + 2) as usize] += 1;
        }
        assert!(counts.as_flattened().iter().all(|count| (880..1120).contains(count)), "{counts:?}");
    }
}
