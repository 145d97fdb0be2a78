//! The search for a free place: what is taken, and the best candidate that keeps clear of it.

use crate::engine::math::buckets::Buckets;
use crate::graph::geometry::Area;

/// About a label's width, in pixels.
pub const BUCKET_SIDE: f64 = 100.0;

/// How far a candidate must stay from what is taken.
#[derive(Clone, Copy)]
pub enum Clearance {
    MayTouch,
    MayNotTouch,
    /// By `own` pixels from the route of `edge`, and by `others`, which is more, from all else.
    Pixels {
        edge: usize,
        own: f64,
        others: f64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occupant {
    Solid,
    /// A piece of this edge's route.
    Route(usize),
    Gone,
}

/// Frees an area again.
pub struct Claim(usize);

pub struct FreeSpace {
    /// Each with its index in `occupants`.
    taken: Buckets<usize>,
    occupants: Vec<Occupant>,
}

impl FreeSpace {
    pub fn around(solids: impl IntoIterator<Item = Area>) -> Self {
        let mut space = Self { taken: Buckets::new(BUCKET_SIDE, []), occupants: Vec::new() };
        for area in solids {
            space.occupy(area);
        }
        space
    }

    pub fn occupy(&mut self, area: Area) -> Claim {
        self.insert(area, Occupant::Solid)
    }

    pub fn occupy_with_route(&mut self, piece: Area, edge: usize) {
        self.insert(piece, Occupant::Route(edge));
    }

    pub fn release(&mut self, claim: Claim) {
        self.occupants[claim.0] = Occupant::Gone;
    }

    /// Takes the cheapest free candidate of the first tier that has one; of equally cheap ones, the first.
    pub fn take_best<Tier: IntoIterator<Item = Area>>(
        &mut self,
        tiers: impl IntoIterator<Item = Tier>,
        clearance: Clearance,
        cost: impl Fn(&Area) -> usize,
    ) -> Option<Area> {
        let best_of = |tier: Tier| cheapest(tier.into_iter().filter(|&area| self.is_free(area, clearance)), &cost);
        let best = tiers.into_iter().find_map(best_of)?;
        self.occupy(best);
        Some(best)
    }

    pub fn take_first(&mut self, candidates: impl IntoIterator<Item = Area>, clearance: Clearance) -> Option<Area> {
        self.take_best(candidates.into_iter().map(|area| [area]), clearance, |_| 0)
    }

    fn insert(&mut self, area: Area, occupant: Occupant) -> Claim {
        let index = self.occupants.len();
        self.taken.insert(area, index);
        self.occupants.push(occupant);
        Claim(index)
    }

    pub fn is_free(&self, candidate: Area, clearance: Clearance) -> bool {
        let reach = match clearance {
            Clearance::MayTouch | Clearance::MayNotTouch => candidate,
            // A pixel more, so that rounding hides nothing.
            Clearance::Pixels { others, .. } => candidate.grown(others + 1.0),
        };
        let is_in_the_way = |(area, index): (Area, usize)| match (self.occupants[index], clearance) {
            (Occupant::Gone, _) => false,
            (_, Clearance::MayTouch) => area.overlaps(&candidate),
            (_, Clearance::MayNotTouch) => true,
            (occupant, Clearance::Pixels { edge, own, others }) => {
                area.grown(if occupant == Occupant::Route(edge) { own } else { others }).overlaps(&candidate)
            }
        };
        !self.taken.near(reach).any(is_in_the_way)
    }
}

/// It looks no further than the first that costs nothing.
fn cheapest(candidates: impl Iterator<Item = Area>, cost: impl Fn(&Area) -> usize) -> Option<Area> {
    let mut best = None;
    let mut least = usize::MAX;
    for candidate in candidates {
        let cost = cost(&candidate);
        if cost == 0 {
            return Some(candidate);
        }
        if cost < least {
            best = Some(candidate);
            least = cost;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(x: f64) -> Area {
        Area::at([x, 0.0], [10.0; 2])
    }

    #[test]
    fn each_clearance_keeps_its_own_distance() {
        let first_free = |clearance| {
            let mut space = FreeSpace::around([]);
            space.occupy_with_route(square(0.0), 7);
            space.take_first((0..20).map(|x| square(f64::from(x))), clearance)
        };
        assert_eq!(first_free(Clearance::MayTouch), Some(square(10.0)));
        assert_eq!(first_free(Clearance::MayNotTouch), Some(square(11.0)));
        assert_eq!(first_free(Clearance::Pixels { edge: 7, own: 2.0, others: 5.0 }), Some(square(12.0)));
        assert_eq!(first_free(Clearance::Pixels { edge: 8, own: 2.0, others: 5.0 }), Some(square(15.0)));
    }

    #[test]
    fn a_cheaper_place_in_a_later_tier_waits_until_the_first_tier_is_full() {
        let mut space = FreeSpace::around([square(20.0)]);
        let tiers = [[60.0, 20.0, 40.0], [0.0, 0.0, 0.0]].map(|tier| tier.map(square));
        let taken = [(); 4].map(|()| space.take_best(tiers, Clearance::MayTouch, |area| area.lo[0] as usize));
        assert_eq!(taken, [Some(square(40.0)), Some(square(60.0)), Some(square(0.0)), None]);
    }

    #[test]
    fn a_released_area_is_free_again() {
        let mut space = FreeSpace::around([]);
        let claim = space.occupy(square(0.0));
        assert_eq!(space.take_first([square(0.0)], Clearance::MayTouch), None);
        space.release(claim);
        assert_eq!(space.take_first([square(0.0)], Clearance::MayTouch), Some(square(0.0)));
    }
}
