//! The mean of some positions.

#[derive(Clone, Copy, Default)]
pub struct Barycentre {
    sum: f64,
    count: f64,
}

impl Barycentre {
    #[inline]
    pub fn at(position: f64) -> Self {
        Self { sum: position, count: 1.0 }
    }

    #[inline]
    pub fn merged(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, count: self.count + other.count }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.count == 0.0
    }

    /// It must not be empty.
    #[inline]
    pub fn mean(self) -> f64 {
        self.sum / self.count
    }
}
