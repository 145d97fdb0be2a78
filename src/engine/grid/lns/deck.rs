//! Chooses the next kind of move, each by what it has lately gained for its work.

use super::dice::Dice;
use super::moves::Move;

const CARDS: usize = 64;
const KINDS: usize = Move::ALL.len();
/// How much of its record a kind keeps at each shuffle.
const MEMORY: f64 = 0.9;

pub struct Deck {
    cards: [Move; CARDS],
    gains: [f64; KINDS],
    work: [f64; KINDS],
    /// Moves that rarely gain may still be the only way out, so part of the deck is fixed.
    fixed_shares: [f64; KINDS],
    adapt: f64,
}

impl Deck {
    pub fn new(has_groups: bool) -> Self {
        use crate::knob;
        let fixed_shares = Move::ALL.map(|kind| match kind {
            Move::Jump => knob("JUMP", 8.0),
            Move::Step => knob("STEP", 3.0),
            Move::Insert => knob("INS", 4.0),
            Move::Pull => knob("PULL", 4.0),
            Move::Block if has_groups => knob("BLOCK", 5.0),
            Move::Block => 0.0,
            Move::Shove if has_groups => knob("SHOVE", 3.0),
            Move::Window => knob("WIN", 1.0),
            Move::Shove => 0.5,
        });
        let mut deck = Self {
            cards: [Move::Jump; CARDS],
            gains: [1.0; KINDS],
            work: [1.0; KINDS],
            fixed_shares,
            adapt: knob("ADAPT", 0.5),
        };
        deck.shuffle();
        deck
    }

    #[inline]
    pub fn draw(&self, dice: &mut Dice) -> Move {
        self.cards[dice.below(CARDS)]
    }

    #[inline]
    pub fn record(&mut self, kind: Move, gain: f64, work: u64) {
        self.gains[kind as usize] += gain.max(0.0);
        self.work[kind as usize] += work as f64;
    }

    pub fn shuffle(&mut self) {
        let yields: [f64; KINDS] = std::array::from_fn(|kind| (self.gains[kind] + 1e-9) / (self.work[kind] + 1.0));
        let earned: [f64; KINDS] = std::array::from_fn(|kind| yields[kind] * self.fixed_shares[kind]);
        let [fixed_total, earned_total] = [self.fixed_shares, earned].map(|shares| shares.iter().sum::<f64>());
        let mut dealt = 0.0f64;
        for kind in 0..KINDS {
            let first = (dealt * CARDS as f64).round() as usize;
            self.cards[first.min(CARDS)..].fill(Move::ALL[kind]);
            dealt +=
                (1.0 - self.adapt) * self.fixed_shares[kind] / fixed_total + self.adapt * earned[kind] / earned_total;
            self.gains[kind] *= MEMORY;
            self.work[kind] *= MEMORY;
        }
    }
}
