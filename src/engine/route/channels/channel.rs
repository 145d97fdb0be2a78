//! Nudging within one channel: its group borders, lanes and labels are stacked in their order, each
//! only against those that it runs beside. The channel is as wide as its thickest stack.

use std::ops::RangeInclusive;

use super::lattice::Station;
use crate::engine::math::separation::Separation;
use crate::graph::Item;

/// Between a border and anything else, and between a lane and the cells.
pub const GAP: f64 = 10.0;
const LANE_PITCH: f64 = 8.0;
const AROUND_LABEL: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// The cells before (0) or after (1) the channel.
    Wall(usize),
    /// A group's start (0) or end (1).
    Border(Item, usize),
    Lane(usize),
    /// An edge's label, with its start at the position.
    Label(usize),
}

pub struct Tenant {
    pub kind: Kind,
    /// Tenants with equal places stand side by side.
    pub place: (Station, usize),
    /// The slots of the other axis that it runs along.
    pub beside: RangeInclusive<usize>,
}

pub struct Channel {
    pub tenants: Vec<Tenant>,
    /// Least distances between two tenants or walls, in either order.
    pub stretches: Vec<([Kind; 2], f64)>,
}

impl Channel {
    /// Each tenant's distance from the channel's start, and last the channel's width.
    /// `clearance` is what a tenant or wall needs before and after itself at a slot.
    pub fn stack(&mut self, least_width: f64, slots: usize, clearance: impl Fn(Kind, usize) -> [f64; 2]) -> Vec<f64> {
        self.tenants.sort_by_key(|tenant| (tenant.place, tenant.kind));
        let kinds: Vec<Kind> =
            [Kind::Wall(0)].into_iter().chain(self.tenants.iter().map(|t| t.kind)).chain([Kind::Wall(1)]).collect();
        let end = kinds.len() - 1;
        let mut separation = Separation::new(kinds.len());
        let mut require = |from: usize, to: usize, slot: usize| {
            let claimed = clearance(kinds[from], slot)[1] + clearance(kinds[to], slot)[0];
            let is_bare = (from, to) == (0, end) && claimed == 0.0;
            separation.require(from, to, if is_bare { 0.0 } else { claimed + gap(kinds[from], kinds[to]) });
        };
        let mut outermost: Vec<Vec<usize>> = vec![vec![0]; slots];
        let mut next = 1;
        for row in self.tenants.chunk_by(|a, b| a.place == b.place) {
            let numbered =
                || (next..).zip(row).flat_map(|(number, tenant)| tenant.beside.clone().map(move |slot| (number, slot)));
            numbered()
                .for_each(|(number, slot)| outermost[slot].iter().for_each(|&before| require(before, number, slot)));
            numbered().for_each(|(_, slot)| outermost[slot].clear());
            numbered().for_each(|(number, slot)| outermost[slot].push(number));
            next += row.len();
        }
        for (slot, last) in outermost.iter().enumerate() {
            last.iter().for_each(|&before| require(before, end, slot));
        }
        separation.require(0, end, least_width);
        let numbers: std::collections::HashMap<Kind, usize> = kinds.iter().copied().zip(0..).collect();
        for (pair, length) in &self.stretches {
            if let [Some(&a), Some(&b)] = pair.map(|kind| numbers.get(&kind)) {
                separation.require(a.min(b), a.max(b), *length);
            }
        }

        // Borders hug their groups, and the rest is centred in what they leave.
        let earliest = separation.earliest(vec![0.0; kinds.len()]);
        let width = earliest[end];
        let closes = |number: usize| matches!(kinds[number], Kind::Border(_, 1) | Kind::Wall(0));
        let latest = separation.latest((0..=end).map(|n| if closes(n) { earliest[n] } else { width }).collect());
        let opens = |number: usize| matches!(kinds[number], Kind::Border(_, 0) | Kind::Wall(1));
        let earliest = separation.earliest((0..=end).map(|n| if opens(n) { latest[n] } else { 0.0 }).collect());
        (1..=end).map(|number| ((earliest[number] + latest[number]) / 2.0).floor()).collect()
    }
}

fn gap(before: Kind, after: Kind) -> f64 {
    match (before, after) {
        (Kind::Lane(_), Kind::Lane(_)) => LANE_PITCH,
        (Kind::Label(_), _) | (_, Kind::Label(_)) => AROUND_LABEL,
        _ => GAP,
    }
}
