//! The temperatures and penalties of annealing, measured in the steps that the model's cost takes.

use crate::engine::place::grid::model::{GridModel, GridPlacement};
use crate::graph::geometry::Cells;

/// The first temperature of a round, in coarse steps: enough to melt the details.
pub const START_TEMPERATURE: f64 = 0.65;
/// Stress per weight, beyond which a round starts no hotter.
const MOST_MEAN_STRETCH: f64 = 4.0;
/// The temperature at which hardly anything moves any more, in fine steps.
const END_TEMPERATURE: f64 = 0.22;
const PATCH_END_TEMPERATURE: f64 = 0.15;
/// The last part of a round, in which the temperature loses a further share.
const QUENCH_SHARE: f64 = 0.06;
const QUENCH_DROP: f64 = 0.8;
/// The first temperature at which whole patches are kept although they are worse, in fine steps.
const PATCH_ACCEPTANCE_TEMPERATURE: f64 = 0.5;
/// For a cell of violation, in coarse steps. It doubles during a round.
const START_PENALTY: f64 = 2.0;
/// Above this mean degree, a move changes more links and the coarse step grows.
const USUAL_DEGREE: f64 = 3.0;
const MOST_FINE_STEPS_PER_COARSE: f64 = 50.0;
/// Keeps a model without links from dividing by 0.
const LEAST_TOTAL_WEIGHT: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct AnnealingRound {
    /// In coarse steps.
    pub start_temperature: f64,
    /// The round cools faster if the budget ends first.
    pub work: f64,
}

/// The more a placement's links are stretched, the more heat it takes to melt.
pub fn start_temperature(model: &GridModel, placement: Option<&GridPlacement>) -> f64 {
    START_TEMPERATURE * placement.map_or(1.0, |placement| mean_stretch(model, placement.cells())).sqrt()
}

/// Stress per weight, from 1 on. `cells` are those of every item.
pub fn mean_stretch(model: &GridModel, cells: &[Cells]) -> f64 {
    let stress: f64 = model.links.iter().map(|link| link.cost_in(cells)).sum();
    (stress / total_weight(model).max(LEAST_TOTAL_WEIGHT)).clamp(1.0, MOST_MEAN_STRETCH)
}

/// What a typical move changes the cost by.
pub fn coarse_step(model: &GridModel) -> f64 {
    let mean_weight = total_weight(model) / model.links.len().max(1) as f64;
    let link_step = mean_weight * (model.mean_degree() / USUAL_DEGREE).max(1.0).sqrt();
    let larger_step = link_step.max(group_step(model).unwrap_or(0.0));
    if larger_step > 0.0 { larger_step } else { model.weights.extent.max(1.0) }
}

/// What the slightest move does.
pub fn fine_step(model: &GridModel) -> f64 {
    let coarse_step = coarse_step(model);
    let least_step = model.links.iter().map(|link| link.weight).chain(group_step(model)).fold(coarse_step, f64::min);
    least_step.max(coarse_step / MOST_FINE_STEPS_PER_COARSE)
}

fn group_step(model: &GridModel) -> Option<f64> {
    Some(2.0 * model.weights.groups).filter(|&step| step > 0.0 && !model.graph.groups.is_empty())
}

fn total_weight(model: &GridModel) -> f64 {
    model.links.iter().map(|link| link.weight).sum()
}

/// What decides whether a move is accepted.
#[derive(Clone, Copy)]
pub struct MoveAcceptance {
    pub temperature: f32,
    /// For each cell of violation.
    pub penalty: f32,
}

/// In each of its functions, `progress` goes from 0 to 1.
pub struct CoolingSchedule {
    coarse_step: f64,
    fine_step: f64,
    start_temperature: f64,
}

impl CoolingSchedule {
    pub fn new(model: &GridModel, round: AnnealingRound) -> Self {
        let coarse_step = coarse_step(model);

        Self { coarse_step, fine_step: fine_step(model), start_temperature: round.start_temperature * coarse_step }
    }

    /// Geometric cooling, and then a quench.
    pub fn for_whole(&self, progress: f64, penalty_factor: f64) -> MoveAcceptance {
        let cooling = (progress / (1.0 - QUENCH_SHARE)).min(1.0);
        let quench = 1.0 - QUENCH_DROP * (progress - (1.0 - QUENCH_SHARE)).max(0.0) / QUENCH_SHARE;
        MoveAcceptance {
            temperature: (self.cooled_towards(END_TEMPERATURE, cooling) * quench) as f32,
            penalty: (self.coarse_step * START_PENALTY * (1.0 + progress) * penalty_factor) as f32,
        }
    }

    /// A patch has the penalty that a round ends with.
    pub fn for_patch(&self, progress: f64) -> MoveAcceptance {
        MoveAcceptance {
            temperature: self.cooled_towards(PATCH_END_TEMPERATURE, progress) as f32,
            penalty: (2.0 * START_PENALTY * self.coarse_step) as f32,
        }
    }

    /// The temperature at which the result of a whole patch is accepted.
    pub fn between_patches(&self, progress: f64) -> f64 {
        PATCH_ACCEPTANCE_TEMPERATURE * self.fine_step * (1.0 - progress)
    }

    fn cooled_towards(&self, end_in_fine_steps: f64, progress: f64) -> f64 {
        self.start_temperature * libm::pow(end_in_fine_steps * self.fine_step / self.start_temperature, progress)
    }
}

/// Scales the penalty: it rises for as long as the placement stays invalid, and falls while it is valid.
pub struct PenaltyFactor {
    pub value: f64,
    least: f64,
}

impl PenaltyFactor {
    /// A placement that starts invalid must be free to come apart.
    const LEAST_FOR_REPAIR: f64 = 0.1;
    /// A larger placement would hardly ever be valid everywhere at once, so it starts higher.
    const MOST_ITEMS_AT_ONE: f64 = 150.0;
    const MOST: f64 = 1e3;
    /// Relative rates of change, for a whole round.
    const RATE_WHILE_VALID: f64 = -5.0;
    const RATE_WHILE_INVALID: f64 = 8.0;

    pub fn new(item_count: usize, is_valid: bool) -> Self {
        let least =
            if is_valid { (item_count as f64 / Self::MOST_ITEMS_AT_ONE).max(1.0) } else { Self::LEAST_FOR_REPAIR };
        Self { value: least, least }
    }

    /// After a share of the round, in which the placement was valid at some time or never.
    pub fn adapt(&mut self, share: f64, was_valid: bool) {
        let rate = if was_valid { Self::RATE_WHILE_VALID } else { Self::RATE_WHILE_INVALID };
        self.value = (self.value * (1.0 + share * rate)).clamp(self.least, Self::MOST);
    }
}
