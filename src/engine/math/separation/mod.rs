//! Separation constraints `position[from] + gap ≤ position[to]`, where `from` is numbered before `to`.
//!
//! The average, the least and the greatest of two solutions are solutions too, which is how callers
//! centre things between [`Separation::earliest`] and [`Separation::latest`]. A [`Projection`] takes
//! constraints in any order, and finds the solution nearest to given positions.

mod projection;

pub use projection::Projection;

#[derive(Default)]
pub struct Separation {
    /// For each variable, its predecessors with their gaps.
    before: Vec<Vec<(usize, f64)>>,
}

impl Separation {
    pub fn new(variables: usize) -> Self {
        Self { before: vec![Vec::new(); variables] }
    }

    pub fn require(&mut self, from: usize, to: usize, gap: f64) {
        debug_assert!(from < to);
        match self.before[to].last_mut() {
            Some((last, widest)) if *last == from => *widest = widest.max(gap),
            _ => self.before[to].push((from, gap)),
        }
    }

    /// The least solution that is nowhere below `positions`.
    pub fn earliest(&self, mut positions: Vec<f64>) -> Vec<f64> {
        for (to, before) in self.before.iter().enumerate() {
            positions[to] = before.iter().map(|&(from, gap)| positions[from] + gap).fold(positions[to], f64::max);
        }
        positions
    }

    /// The greatest solution that is nowhere above `positions`.
    pub fn latest(&self, mut positions: Vec<f64>) -> Vec<f64> {
        for (to, before) in self.before.iter().enumerate().rev() {
            for &(from, gap) in before {
                positions[from] = positions[from].min(positions[to] - gap);
            }
        }
        positions
    }
}
