//! Ports, once they are checked.

use serde::Serialize;

use super::geometry::{Area, Point, Side, Size, oriented};
use super::numbering::Item;

/// One point on the border of an item, at which all edges that name it end.
#[derive(Clone, Debug, Serialize)]
pub struct Port {
    /// The sides that it may take, the best first. There is at least one.
    pub choices: Vec<PortChoice>,
    pub label: Option<Size>,
    /// The side of its wire that its label should stand on.
    pub label_side: Option<Side>,
    /// How far it stands out from its item, in pixels.
    pub reach: f64,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct PortChoice {
    pub side: Side,
    /// `None` if the layout chooses.
    pub place: Option<Place>,
}

/// Along a side, from its top or left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Place {
    /// On a group it only gives the order, wherever the router sizes the group.
    Share(f64),
    Pixels(f64),
}

/// Where a port has come to lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PortSite {
    pub side: Side,
    pub place: Place,
}

/// A port by its item and its number there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PortId {
    pub item: Item,
    pub number: usize,
}

impl Port {
    pub fn at(PortSite { side, place }: PortSite) -> Self {
        Self { choices: vec![PortChoice { side, place: Some(place) }], label: None, label_side: None, reach: 0.0 }
    }

    /// `None` if it may take several.
    pub fn side(&self) -> Option<Side> {
        if let [only] = self.choices[..] { Some(only.side) } else { None }
    }

    pub fn choice(&self, side: Side) -> Option<PortChoice> {
        self.choices.iter().copied().find(|choice| choice.side == side)
    }
}

impl Place {
    /// In pixels, on a side of this length.
    pub fn offset(self, length: f64) -> f64 {
        match self {
            Self::Share(share) => share * length,
            Self::Pixels(pixels) => pixels.min(length),
        }
    }
}

impl PortSite {
    /// The point that lies `distance` in front of it.
    pub fn point(self, area: Area, distance: f64) -> Point {
        let (axis, end) = (self.side.axis(), self.side.end());
        let along = area.lo[axis.other()] + self.place.offset(area.len(axis.other()));
        oriented(axis, area.side(axis, end) + end.sign() * distance, along)
    }
}

/// The longest stretch of a side of this length that holds none of the ports at these offsets. Of equal ones, that
/// nearest to the middle. Ports and edge ends without a place of their own go there.
pub fn widest_gap(offsets: impl IntoIterator<Item = f64>, length: f64) -> [f64; 2] {
    const STEPS_PER_PIXEL: f64 = 16.0;
    let mut stops: Vec<f64> = offsets.into_iter().chain([0.0, length]).collect();
    stops.sort_by(f64::total_cmp);
    let steps = |pixels: f64| (pixels * STEPS_PER_PIXEL).round() as i64;
    let merit = |&[from, to]: &[f64; 2]| (steps(to - from), -steps((from + to - length).abs()));
    stops.array_windows().copied().max_by_key(merit).expect("a side has two ends")
}

/// `count` offsets that divide a stretch evenly.
pub fn spread([from, to]: [f64; 2], count: usize) -> impl Iterator<Item = f64> {
    (1..=count).map(move |nth| from + (to - from) * nth as f64 / (count + 1) as f64)
}
