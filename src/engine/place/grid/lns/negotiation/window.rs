//! The energy of a block at four by four places around its own, each row in one vector.

use std::sync::LazyLock;

use wide::f32x4;

use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::engine::place::grid::lns::tables::IncidentLink;
use crate::graph::geometry::{AXES, Axis, Cells, X, Y};

pub const WINDOW_SIDE: usize = 4;
const PLACES: usize = WINDOW_SIDE * WINDOW_SIDE;
const STEPS: f32x4 = f32x4::from_array([0.0, 1.0, 2.0, 3.0]);
const NOISE_OFFSETS: usize = 2048;

/// Logarithms of exponential samples. With one of them, in temperatures, added to each energy, the least sum falls to each
/// place as often as the Boltzmann distribution says.
static GUMBEL_NOISE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let count = NOISE_OFFSETS + PLACES;
    let mut noise: Vec<f32> =
        (0..count).map(|rank| libm::logf(-libm::logf((rank as f32 + 0.5) / count as f32))).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut noise);
    noise
});

pub struct EnergyWindow {
    /// The move to the top-left place.
    pub first_move: [i32; 2],
    pub rows: [f32x4; WINDOW_SIDE],
}

pub struct SampledPlace {
    pub by: [i32; 2],
    pub energy: f32,
    pub with_noise: f32,
}

pub fn noise(temperature: f32, random: &mut RandomNumbers) -> f32 {
    temperature * GUMBEL_NOISE[random.below(NOISE_OFFSETS)]
}

impl EnergyWindow {
    /// On each axis it reaches two cells one way and one the other.
    #[inline(always)]
    pub fn random(random: &mut RandomNumbers) -> Self {
        Self { first_move: [random.between(-2, -1), random.between(-2, -1)], rows: [f32x4::ZERO; WINDOW_SIDE] }
    }

    #[inline(always)]
    fn moves(&self, axis: Axis) -> f32x4 {
        STEPS + self.first_move[axis] as f32
    }

    /// Ends that overlap count as side by side, so that overlap has no price but that of its cells.
    #[inline(always)]
    pub fn add_link(&mut self, own: Cells, other: Cells, link: IncidentLink) {
        let gaps = |axis: Axis| {
            let beyond = self.moves(axis) + (own.lo[axis] - other.hi[axis] + 1) as f32;
            let before = (other.lo[axis] - own.hi[axis] + 1) as f32 - self.moves(axis);
            beyond.fast_max(before).fast_max(f32x4::ZERO)
        };
        let across = gaps(X);
        let down = gaps(Y).to_array();
        for (row, down) in self.rows.iter_mut().zip(down) {
            *row += ((across + down).fast_max(f32x4::ONE) - link.distance).abs() * link.weight;
        }
    }

    /// Like a cell, a rule costs its price from where it has nothing to spare, and a penalty too from where it breaks.
    #[inline(always)]
    pub fn add_rule(&mut self, axis: Axis, excess: i32, slope: f32, price: f32, penalty: f32) {
        let excesses = self.moves(axis) * slope + excess as f32;
        let costs = (excesses + 1.0).fast_max(f32x4::ZERO) * price + excesses.fast_max(f32x4::ZERO) * penalty;
        for (row, cost) in self.rows.iter_mut().zip(costs.to_array()) {
            *row += if axis == X { costs } else { f32x4::splat(cost) };
        }
    }

    /// Takes off the penalty for the cells that the block would share with itself, where it is counted at `covered`.
    #[inline(always)]
    pub fn refund_own_cells(&mut self, block: Cells, covered: Cells, penalty: f32) {
        let shared = |axis: Axis| {
            let end = (self.moves(axis) + block.hi[axis] as f32).fast_min(f32x4::splat(covered.hi[axis] as f32));
            let start = (self.moves(axis) + block.lo[axis] as f32).fast_max(f32x4::splat(covered.lo[axis] as f32));
            (end - start).fast_max(f32x4::ZERO)
        };
        let refunds = shared(X) * penalty;
        let shared_rows = shared(Y).to_array();
        for (row, shared_rows) in self.rows.iter_mut().zip(shared_rows) {
            *row -= refunds * shared_rows;
        }
    }

    /// One step of the heat bath.
    #[inline(always)]
    pub fn sample(&self, temperature: f32, random: &mut RandomNumbers) -> SampledPlace {
        let (noise, _) = GUMBEL_NOISE[random.below(NOISE_OFFSETS)..][..PLACES].as_chunks::<WINDOW_SIDE>();
        let noisy = |row: usize| self.rows[row] + f32x4::from_array(noise[row]) * temperature;
        let noisy = [noisy(0), noisy(1), noisy(2), noisy(3)];
        let columns = noisy[0].fast_min(noisy[1]).fast_min(noisy[2].fast_min(noisy[3])).to_array();
        let with_noise =
            columns.into_iter().fold(f32::INFINITY, |least, energy| if energy < least { energy } else { least });
        let is_least = |row: usize| noisy[row].simd_eq(f32x4::splat(with_noise)).to_bitmask() << (row * WINDOW_SIDE);
        let place = (is_least(0) | is_least(1) | is_least(2) | is_least(3)).trailing_zeros() as usize % PLACES;
        let steps = [place % WINDOW_SIDE, place / WINDOW_SIDE];
        SampledPlace {
            by: AXES.map(|axis| self.first_move[axis] + steps[axis] as i32),
            energy: self.rows[steps[Y]].as_array()[steps[X]],
            with_noise,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn energy_of(window: &EnergyWindow, by: [i32; 2]) -> f32 {
        let [x, y] = AXES.map(|axis| (by[axis] - window.first_move[axis]) as usize);
        window.rows[y].as_array()[x]
    }

    #[test]
    fn each_place_has_the_energy_that_its_own_cells_give() {
        let mut source = fastrand::Rng::with_seed(1);
        let mut random = RandomNumbers::new(1);
        for _ in 0..200 {
            let mut rectangle =
                || Cells::at([source.i32(0..6), source.i32(0..6)], [source.i32(1..4), source.i32(1..4)]);
            let [own, other, covered] = [(); 3].map(|()| rectangle());
            let link = IncidentLink { other: 0, weight: 3.0, distance: f32::from(source.u8(..8)) / 2.0 };
            let axis = AXES[source.usize(..2)];
            let excess = source.i32(-3..3);
            random.refill();
            let mut window = EnergyWindow::random(&mut random);
            window.add_link(own, other, link);
            window.add_rule(axis, excess, -1.0, 5.0, 7.0);
            window.refund_own_cells(own, covered, 11.0);
            for by in Cells::at(window.first_move, [4, 4]).cells() {
                let stress = 3.0 * (own.moved(by).distance(&other).max(1) as f32 - link.distance).abs();
                let rule = 5 * (excess - by[axis] + 1).max(0) + 7 * (excess - by[axis]).max(0);
                let refund = 11 * own.moved(by).shared_area(&covered);
                assert_eq!(energy_of(&window, by), stress + (rule - refund) as f32);
            }
        }
    }

    #[test]
    fn places_are_drawn_as_the_boltzmann_distribution_says() {
        let mut energies = [[f32::INFINITY; WINDOW_SIDE]; WINDOW_SIDE];
        energies[0][3] = 0.0;
        energies[2][1] = 2.0 * libm::logf(3.0);
        let window = EnergyWindow { first_move: [-1, -2], rows: energies.map(f32x4::from_array) };
        let mut random = RandomNumbers::new(1);
        let mut cheaper = 0;
        for _ in 0..4_000 {
            random.refill();
            let place = window.sample(2.0, &mut random);
            assert!([[2, -2], [0, 0]].contains(&place.by) && place.energy == energy_of(&window, place.by));
            cheaper += usize::from(place.by == [2, -2]);
        }
        assert!((2_850..3_150).contains(&cheaper), "{cheaper} of 4,000, and not three in four");
    }
}
