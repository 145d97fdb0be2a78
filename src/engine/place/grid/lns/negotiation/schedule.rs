//! How the terms of a negotiation harden. Each goes geometrically from its first value to its last, in coarse steps.

use crate::engine::place::grid::lns::schedule::{coarse_step, mean_stretch};
use crate::engine::place::grid::model::GridModel;
use crate::graph::geometry::Cells;

/// Far below the annealer's, since the prices keep the blocks moving. The first is multiplied by the mean stretch.
const TEMPERATURES: [f64; 2] = [0.3, 0.16];
const PENALTIES: [f64; 2] = [0.38, 1.4];
const PRICE_STEPS: [f64; 2] = [0.13, 0.24];
/// The last part of a round has a higher penalty, so that even a large placement is valid everywhere at once.
const CLOSING_SHARE: f64 = 0.04;
const CLOSING_PENALTY_FACTOR: f32 = 3.0;

#[derive(Clone, Copy)]
pub struct NegotiationTerms {
    pub temperature: f32,
    /// For each other block on a cell, and each cell by which a rule is broken.
    pub penalty: f32,
    /// What one adjustment adds to a price, for each block too many.
    pub price_step: f32,
}

pub struct NegotiationSchedule {
    coarse_step: f64,
    mean_stretch: f64,
}

impl NegotiationSchedule {
    /// `start` has the cells of every item.
    pub fn new(model: &GridModel, start: &[Cells]) -> Self {
        Self { coarse_step: coarse_step(model), mean_stretch: mean_stretch(model, start) }
    }

    /// `progress` goes from 0 to 1.
    pub fn terms_at(&self, progress: f64) -> NegotiationTerms {
        let value = |[first, last]: [f64; 2]| (self.coarse_step * first * libm::pow(last / first, progress)) as f32;
        let closing = if progress > 1.0 - CLOSING_SHARE { CLOSING_PENALTY_FACTOR } else { 1.0 };
        NegotiationTerms {
            temperature: value([TEMPERATURES[0] * self.mean_stretch, TEMPERATURES[1]]),
            penalty: value(PENALTIES) * closing,
            price_step: value(PRICE_STEPS),
        }
    }
}
