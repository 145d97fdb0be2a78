//! Chooses the next kind of move, partly by fixed weights and partly by what each has lately gained for its work.

use super::moves::MoveKind;
use super::random::RandomNumbers;
use super::tables::ModelTables;

const SLOTS: usize = 256;
const KINDS: usize = MoveKind::ALL.len();
/// How much of its record a kind keeps at each adaptation.
const RECORD_DECAY: f64 = 0.9;
/// The share of the slots that goes by gain. More is worse: moves that rarely gain may be the only way out.
const ADAPTIVE_SHARE: f64 = 0.25;
/// Keeps the shares defined when nothing has gained.
const GAIN_BIAS: f64 = 1e-9;

pub struct MoveSelector {
    /// Each kind fills as many as its probability asks for.
    slots: [MoveKind; SLOTS],
    gains: [f64; KINDS],
    work: [f64; KINDS],
    fixed_weights: [f64; KINDS],
}

impl MoveSelector {
    pub fn new(tables: &ModelTables) -> Self {
        let mut selector = Self {
            slots: [MoveKind::Jump; SLOTS],
            gains: [1.0; KINDS],
            work: [1.0; KINDS],
            fixed_weights: fixed_weights(tables),
        };
        selector.adapt();
        selector
    }

    #[inline]
    pub fn choose(&self, random: &mut RandomNumbers) -> MoveKind {
        self.slots[random.below(SLOTS)]
    }

    #[inline]
    pub fn record(&mut self, kind: MoveKind, gain: f64, work: u64) {
        self.gains[kind as usize] += gain;
        self.work[kind as usize] += work as f64;
    }

    /// Shares the slots out anew, by what has been recorded.
    pub fn adapt(&mut self) {
        let gain_per_work = |kind: usize| (self.gains[kind] + GAIN_BIAS) / (self.work[kind] + 1.0);
        let earned: [f64; KINDS] = std::array::from_fn(|kind| gain_per_work(kind) * self.fixed_weights[kind]);
        let fixed_total: f64 = self.fixed_weights.iter().sum();
        let earned_total: f64 = earned.iter().sum();
        let mut share_given = 0.0;
        for (kind, earned) in earned.into_iter().enumerate() {
            let first_slot = f64::round(share_given * SLOTS as f64) as usize;
            self.slots[first_slot.min(SLOTS)..].fill(MoveKind::ALL[kind]);
            share_given += (1.0 - ADAPTIVE_SHARE) * self.fixed_weights[kind] / fixed_total
                + ADAPTIVE_SHARE * earned / earned_total;
            self.gains[kind] *= RECORD_DECAY;
            self.work[kind] *= RECORD_DECAY;
        }
    }
}

fn fixed_weights(tables: &ModelTables) -> [f64; KINDS] {
    let model = tables.model;
    let has_groups = !model.graph.groups.is_empty();
    // An ejection chain only looks at the stress, so it is blind to whatever else a move may improve.
    let is_stress_only = tables.all_units
        && !has_groups
        && model.arcs.is_empty()
        && model.rules.is_empty()
        && model.soft_pins.is_empty();
    MoveKind::ALL.map(|kind| match kind {
        MoveKind::Jump => 8.0,
        MoveKind::Insert | MoveKind::Pull => 4.0,
        MoveKind::Step => 3.0,
        MoveKind::Window if is_stress_only => 4.0,
        MoveKind::Window => 1.0,
        MoveKind::Block if has_groups => 6.0,
        MoveKind::Push if has_groups => 3.0,
        MoveKind::Push if is_stress_only => 4.0,
        MoveKind::Push => 0.5,
        MoveKind::EjectionChain if is_stress_only => 240.0,
        MoveKind::Block | MoveKind::EjectionChain => 0.0,
    })
}
