//! Nudging within one channel: its group borders, lanes and labels are stacked in their order, each
//! only against those that it runs beside. The channel is as wide as its thickest stack.
//!
//! ```text
//!  cells ║ border  a  b       ║ cells
//!        ║   │     │  │       ║
//!        ║   │     │          ║          b and c share their room,
//!        ║   │     │  c       ║          since no band has both
//!        ║   │     │  │       ║
//! ```

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use super::band::Band;
use super::lattice::RankedPosition;
use crate::engine::math::separation::Separation;
use crate::graph::Item;
use crate::graph::geometry::End;
use crate::graph::spacing::ChannelSpacing;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ChannelItemId {
    /// The cells before or after the channel.
    Cells(End),
    /// A group's start or end.
    Border(Item, End),
    Lane(usize),
    /// Where an edge's label starts.
    Label(EdgeLabel),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeLabel {
    pub edge: usize,
    /// 0 at the source and 1 at the target. `None` in the middle.
    pub end: Option<usize>,
}

/// The room that a channel item needs before and after itself.
#[derive(Clone, Default)]
pub struct ItemMargins {
    pub usual: [f64; 2],
    /// Instead of that, at these bands of the other axis.
    pub at_bands: BTreeMap<Band, [f64; 2]>,
}

impl ItemMargins {
    pub fn on_one_side(side: End, room: f64) -> Self {
        let mut margins = Self::default();
        margins.usual[side] = room;
        margins
    }

    pub fn widen_at(&mut self, band: Band, side: End, room: f64) {
        let margin = &mut self.at_bands.entry(band).or_insert(self.usual)[side];
        *margin = margin.max(room);
    }

    pub fn widest(&self) -> [f64; 2] {
        self.at_bands.values().fold(self.usual, |[before, after], at| [before.max(at[End::Lo]), after.max(at[End::Hi])])
    }

    fn at(&self, band: Band) -> [f64; 2] {
        self.at_bands.get(&band).copied().unwrap_or(self.usual)
    }
}

pub struct ChannelItem {
    pub id: ChannelItemId,
    /// Items that are equal in this are not stacked against each other.
    pub order: RankedPosition,
    /// The bands of the other axis that it runs along.
    pub bands: RangeInclusive<Band>,
    pub margins: ItemMargins,
}

/// Between two items of one channel, whichever comes first.
pub struct LeastDistance {
    pub between: [ChannelItemId; 2],
    pub length: f64,
}

#[derive(Default)]
pub struct Channel {
    pub items: Vec<ChannelItem>,
    /// Of the cells before and after it.
    pub cell_margins: [ItemMargins; 2],
    pub least_distances: Vec<LeastDistance>,
}

pub struct StackedChannel {
    pub width: f64,
    /// Each item with its distance from the channel's start.
    pub offsets: Vec<(ChannelItemId, f64)>,
}

/// The variable of the cells before the channel. The items follow in their order, and last the cells after it.
const START: usize = 0;

impl Channel {
    /// `band_count` is that of the other axis.
    pub fn stack(mut self, least_width: f64, band_count: usize, spacing: &ChannelSpacing) -> StackedChannel {
        self.items.sort_by_key(|item| (item.order, item.id));
        let mut separation = Separation::new(self.end() + 1);
        self.separate_neighbours(&mut separation, band_count, spacing);
        separation.require(START, self.end(), least_width);
        self.keep_least_distances(&mut separation);
        let positions = self.positions(&separation);
        let offsets = (START + 1..self.end()).map(|variable| (self.id(variable), positions[variable])).collect();
        StackedChannel { width: positions[self.end()], offsets }
    }

    pub fn margins_mut(&mut self, id: ChannelItemId) -> &mut ItemMargins {
        match id {
            ChannelItemId::Cells(end) => &mut self.cell_margins[end],
            _ => &mut self.items.iter_mut().find(|item| item.id == id).expect("it is in this channel").margins,
        }
    }

    fn end(&self) -> usize {
        self.items.len() + 1
    }

    fn variable(&self, variable: usize) -> (ChannelItemId, &ItemMargins) {
        if variable == START || variable == self.end() {
            let end = End::hi_if(variable != START);
            return (ChannelItemId::Cells(end), &self.cell_margins[end]);
        }
        let item = &self.items[variable - 1];
        (item.id, &item.margins)
    }

    fn id(&self, variable: usize) -> ChannelItemId {
        self.variable(variable).0
    }

    /// Sweeps across the channel, and knows for each band the items that were stacked last.
    fn separate_neighbours(&self, separation: &mut Separation, band_count: usize, spacing: &ChannelSpacing) {
        let mut outermost: Vec<Vec<usize>> = vec![vec![START]; band_count];
        let mut separate = |outermost: &[usize], variable: usize, band: Band| {
            for &before in outermost {
                separation.require(before, variable, self.distance(before, variable, band, spacing));
            }
        };
        let mut first = START + 1;
        for level in self.items.chunk_by(|a, b| a.order == b.order) {
            let with_bands = |(variable, item): (usize, &ChannelItem)| item.bands.clone().map(move |at| (variable, at));
            let covered = (first..).zip(level).flat_map(with_bands);
            for (variable, band) in covered.clone() {
                separate(&outermost[band], variable, band);
            }
            for (_, band) in covered.clone() {
                outermost[band].clear();
            }
            for (variable, band) in covered {
                outermost[band].push(variable);
            }
            first += level.len();
        }
        for (band, last) in outermost.iter().enumerate() {
            separate(last, self.end(), band);
        }
    }

    /// The least, between two variables that are neighbours at `band`.
    fn distance(&self, before: usize, after: usize, band: Band, spacing: &ChannelSpacing) -> f64 {
        use ChannelItemId::{Border, Cells, Label, Lane};
        let (before, its_margins) = self.variable(before);
        let (after, next_margins) = self.variable(after);
        let margins = its_margins.at(band)[End::Hi] + next_margins.at(band)[End::Lo];
        let gap = match (before, after) {
            (Cells(_), Cells(_)) if margins == 0.0 => 0.0,
            (Lane(_), Lane(_)) => spacing.lane_pitch,
            (Border(_, End::Hi), Border(_, End::Lo)) => spacing.between_groups,
            (Label(_), _) | (_, Label(_)) => spacing.around_label,
            _ => spacing.padding,
        };
        margins + gap
    }

    fn keep_least_distances(&self, separation: &mut Separation) {
        let variables: HashMap<ChannelItemId, usize> =
            (START..=self.end()).map(|variable| (self.id(variable), variable)).collect();
        for LeastDistance { between, length } in &self.least_distances {
            if let [Some(&a), Some(&b)] = between.map(|id| variables.get(&id)) {
                separation.require(a.min(b), a.max(b), *length);
            }
        }
    }

    /// Borders hug their groups, and the rest is centred in what they leave.
    fn positions(&self, separation: &Separation) -> Vec<f64> {
        let variables = START..=self.end();
        let keeps_to = |variable: usize, side: End| match self.id(variable) {
            ChannelItemId::Cells(end) => end == side,
            ChannelItemId::Border(_, end) => end != side,
            ChannelItemId::Lane(_) | ChannelItemId::Label(_) => false,
        };
        let packed = separation.earliest(vec![0.0; self.end() + 1]);
        let width = packed[self.end()];
        let most = variables.clone().map(|variable| if keeps_to(variable, End::Lo) { packed[variable] } else { width });
        let latest = separation.latest(most.collect());
        let least = variables.map(|variable| if keeps_to(variable, End::Hi) { latest[variable] } else { 0.0 });
        let earliest = separation.earliest(least.collect());
        earliest.iter().zip(latest).map(|(earliest, latest)| ((earliest + latest) / 2.0).floor()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::lattice::LinePosition;
    use super::*;

    #[test]
    fn lanes_that_share_a_band_keep_their_order_and_pitch_in_the_narrowest_channel() {
        const LANES: usize = 8;
        let spacing = ChannelSpacing::default();
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let bands = [(); LANES].map(|()| random.usize(0..9)).map(|from| from..=from + random.usize(0..4));
            let lane = |rank: usize| ChannelItem {
                id: ChannelItemId::Lane(rank),
                order: RankedPosition { position: LinePosition::on(0), rank },
                bands: bands[rank].clone(),
                margins: ItemMargins::default(),
            };
            let channel = Channel { items: (0..LANES).map(lane).collect(), ..Channel::default() };
            let StackedChannel { width, offsets } = channel.stack(0.0, 12, &spacing);

            let mut longest_chain = [0; LANES];
            for after in 0..LANES {
                for before in (0..after).filter(|&lane| bands[lane].clone().any(|at| bands[after].contains(&at))) {
                    assert!(offsets[after].1 - offsets[before].1 >= spacing.lane_pitch, "seed {seed}");
                    longest_chain[after] = longest_chain[after].max(longest_chain[before] + 1);
                }
            }
            let pitches = f64::from(longest_chain.into_iter().max().unwrap());
            assert_eq!(width, 2.0 * spacing.padding + pitches * spacing.lane_pitch, "seed {seed}");
        }
    }
}
