//! Chooses the next kind of move, each by what it has lately gained for its work.

use super::board::Tables;
use super::dice::Dice;
use super::moves::Move;

const CARDS: usize = 256;
const KINDS: usize = Move::ALL.len();
/// How much of its record a kind keeps at each shuffle.
const MEMORY: f64 = 0.9;
/// The part of the deck that is dealt by gain. More is worse: moves that rarely gain may be the only way out.
const EARNED: f64 = 0.25;

pub struct Deck {
    cards: [Move; CARDS],
    gains: [f64; KINDS],
    work: [f64; KINDS],
    fixed_shares: [f64; KINDS],
}

impl Deck {
    pub fn new(tables: &Tables) -> Self {
        let (model, has_groups) = (tables.model, !tables.model.graph.groups.is_empty());
        // A chain only looks at the stress, so it is blind to whatever else a move may mend.
        let is_plain = tables.all_units
            && !has_groups
            && model.arcs.is_empty()
            && model.rules.is_empty()
            && model.homes.is_empty();
        let fixed_shares = Move::ALL.map(|kind| match kind {
            Move::Jump => 8.0,
            Move::Insert | Move::Pull => 4.0,
            Move::Step => 3.0,
            Move::Window if is_plain => 4.0,
            Move::Window => 1.0,
            Move::Block if has_groups => 6.0,
            Move::Shove if has_groups => 3.0,
            Move::Shove if is_plain => 4.0,
            Move::Shove => 0.5,
            Move::Chain if is_plain => 240.0,
            Move::Block | Move::Chain => 0.0,
        });
        let mut deck = Self { cards: [Move::Jump; CARDS], gains: [1.0; KINDS], work: [1.0; KINDS], fixed_shares };
        deck.shuffle();
        deck
    }

    #[inline]
    pub fn draw(&self, dice: &mut Dice) -> Move {
        self.cards[dice.below(CARDS)]
    }

    #[inline]
    pub fn record(&mut self, kind: Move, gain: f64, work: u64) {
        self.gains[kind as usize] += gain;
        self.work[kind as usize] += work as f64;
    }

    pub fn shuffle(&mut self) {
        let yields: [f64; KINDS] = std::array::from_fn(|kind| (self.gains[kind] + 1e-9) / (self.work[kind] + 1.0));
        let earned: [f64; KINDS] = std::array::from_fn(|kind| yields[kind] * self.fixed_shares[kind]);
        let [fixed_total, earned_total] = [self.fixed_shares, earned].map(|shares| shares.iter().sum::<f64>());
        let mut dealt = 0.0f64;
        for (kind, earned) in earned.into_iter().enumerate() {
            let first = (dealt * CARDS as f64).round() as usize;
            self.cards[first.min(CARDS)..].fill(Move::ALL[kind]);
            dealt += (1.0 - EARNED) * self.fixed_shares[kind] / fixed_total + EARNED * earned / earned_total;
            self.gains[kind] *= MEMORY;
            self.work[kind] *= MEMORY;
        }
    }
}
