//! Checks the ports of a node or a group, and finds the places that each may take.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::graph::geometry::{Area, SIDES, Side, Size, X};
use crate::graph::port::{self, Place, Port, PortChoice};
use crate::graph::request::{PortOrder, RequestPort};
use crate::graph::table::ArrangedField;
use crate::graph::{inverse, limits};

/// The sides for a port that names none, the best first.
const ANY_SIDE: [Side; 4] = [Side::Right, Side::Left, Side::Bottom, Side::Top];
/// A node that is sized to its text leaves this between its ports, and this beside the label of one. In pixels.
const LEAST_PITCH: f64 = 12.0;
const BESIDE_LABEL: f64 = 6.0;
/// Wires that are closer look like one.
const TIGHTEST_PITCH: f64 = 2.0;
/// A port lies so far off the middle of its field, for each field with a port between it and its side.
const STEP_PAST_A_FIELD: f64 = 5.0;
/// Where another port is in that place, it tries so many such steps.
const STEPS_ASIDE: [f64; 5] = [0.0, 1.0, -1.0, 2.0, -2.0];

/// On one side. Numbers that are not negative are in the order of their bits.
#[derive(Default)]
struct TakenOffsets(BTreeSet<u64>);

impl TakenOffsets {
    fn insert(&mut self, offset: f64) {
        self.0.insert(offset.to_bits());
    }

    fn is_clear(&self, offset: f64) -> bool {
        let [from, to] = [(offset - TIGHTEST_PITCH).max(0.0), offset + TIGHTEST_PITCH].map(f64::to_bits);
        self.0.range(from..=to).next().is_none()
    }
}

pub struct PortedNode<'t> {
    /// The fields of its table that have a port, by that port's id.
    areas: HashMap<&'t str, Area>,
    size: Size,
}

/// Gives the ports their places, and an order that does not depend on that of the list. Also returns the number of each.
pub fn placed(
    sent: &[RequestPort],
    mut ports: Vec<Port>,
    order: Option<PortOrder>,
    node: Option<&PortedNode>,
) -> (Vec<Port>, Vec<usize>) {
    let shares = if order == Some(PortOrder::Free) {
        vec![None; sent.len()]
    } else {
        spread_places(sent, node.map(|node| node.size))
    };
    for ((port, sent), share) in ports.iter_mut().zip(sent).zip(shares) {
        port.choices = choices(sent, share, node);
    }
    if let Some(node) = node {
        SIDES.into_iter().for_each(|side| node.keep_apart(sent, &mut ports, side));
    }
    let mut sorted: Vec<(usize, Port)> = ports.into_iter().enumerate().collect();
    sorted.sort_by_cached_key(|(index, port)| (sorting_key(port.choices[0]), &sent[*index].id));
    let (indices, ports): (Vec<usize>, Vec<Port>) = sorted.into_iter().unzip();
    (ports, inverse(&indices))
}

/// Of a node that has room for its ports and their labels.
pub fn least_size(sent: &[RequestPort], ports: &[Port]) -> Size {
    let mut size = [0.0f64; 2];
    for side in SIDES {
        let along = side.axis().other();
        let on_side = || sent.iter().zip(ports).filter(|(sent, _)| sent.named_side() == Some(side));
        let labels = on_side().filter_map(|(_, port)| port.label);
        let pitch = labels.map(|label| label[along] + BESIDE_LABEL).fold(LEAST_PITCH, f64::max);
        let furthest = on_side().filter_map(|(sent, _)| sent.offset).fold(0.0, f64::max);
        let spread = if on_side().count() > 1 { pitch * (on_side().count() + 1) as f64 } else { 0.0 };
        size[along] = size[along].max(spread).max(furthest);
    }
    size.map(|length| (length.min(limits::PIXELS) / 2.0).ceil() * 2.0)
}

/// For each port that is not at a field. On a node of this `size`, they keep less far from the corners if they must.
fn spread_places(sent: &[RequestPort], size: Option<Size>) -> Vec<Option<Place>> {
    let mut places = vec![None; sent.len()];
    for side in SIDES {
        let is_spread = |&index: &usize| sent[index].named_side() == Some(side) && sent[index].field.is_none();
        let mut on_side: Vec<usize> = (0..sent.len()).filter(is_spread).collect();
        on_side.sort_by(|&a, &b| sent[a].order.unwrap_or(f64::MAX).total_cmp(&sent[b].order.unwrap_or(f64::MAX)));
        let count = on_side.len() as f64;
        let spare = size.map(|size| size[side.axis().other()] - TIGHTEST_PITCH * (count - 1.0));
        let tight_start = spare.filter(|spare| (0.0..2.0 * TIGHTEST_PITCH).contains(spare)).map(|spare| spare / 2.0);
        for (rank, index) in (0..).map(f64::from).zip(on_side) {
            let tight = tight_start.map(|start| Place::Pixels(start + TIGHTEST_PITCH * rank));
            places[index] = tight.or(Some(Place::Share((rank + 1.0) / (count + 1.0))));
        }
    }
    places
}

fn choices(sent: &RequestPort, spread: Option<Place>, fields: Option<&PortedNode>) -> Vec<PortChoice> {
    let field = fields.zip(sent.field.as_deref()).and_then(|(fields, id)| Some((fields, *fields.areas.get(id)?)));
    match (sent.named_side(), sent.offset, field) {
        (Some(side), Some(offset), _) => vec![PortChoice { side, place: Some(Place::Pixels(offset.max(0.0) + 0.0)) }],
        (Some(side), None, Some((fields, area))) => vec![fields.choice(area, side)],
        (Some(side), None, None) => vec![PortChoice { side, place: spread }],
        (None, _, Some((fields, area))) => fields.choices(area),
        (None, _, None) => ANY_SIDE.map(|side| PortChoice { side, place: None }).into(),
    }
}

/// Numbers that are not negative are in the order of their bits.
fn sorting_key(PortChoice { side, place }: PortChoice) -> (Side, u8, u64) {
    match place {
        Some(Place::Pixels(pixels)) => (side, 0, pixels.to_bits()),
        Some(Place::Share(share)) => (side, 1, share.to_bits()),
        None => (side, 2, 0),
    }
}

impl<'t> PortedNode<'t> {
    /// The table lies at the origin.
    pub fn new(fields: &[ArrangedField<'t>], size: Size) -> Self {
        let areas = fields.iter().filter_map(|own| Some((own.field.port.as_deref()?, own.area))).collect();
        Self { areas, size }
    }

    /// Ports at offsets keep their places. One at a field steps aside within it, and the rest go into the widest gap.
    fn keep_apart(&self, sent: &[RequestPort], ports: &mut [Port], side: Side) {
        let along = side.axis().other();
        let length = self.size[along];
        let mut taken = TakenOffsets::default();
        let (mut at_fields, mut spread) = (Vec::new(), Vec::new());
        for (sent, port) in sent.iter().zip(ports) {
            let Some(place) = port.choices.iter_mut().find(|own| own.side == side).and_then(|own| own.place.as_mut())
            else {
                continue;
            };
            match sent.field.as_deref().and_then(|id| self.areas.get(id)) {
                _ if sent.offset.is_some() && sent.named_side().is_some() => taken.insert(place.offset(length)),
                Some(field) => at_fields.push((place, [field.lo[along], field.hi[along]], &sent.id)),
                None => spread.push(place),
            }
        }
        at_fields.sort_by_key(|&(_, _, id)| id);
        for (place, [from, to], _) in at_fields {
            let wanted = place.offset(length);
            let mut nearby = STEPS_ASIDE.into_iter().map(|steps| wanted + steps * STEP_PAST_A_FIELD);
            let free = nearby.find(|&at| from < at && at < to && taken.is_clear(at)).unwrap_or(wanted);
            *place = Place::Pixels(free);
            taken.insert(free);
        }
        if !spread.iter().all(|place| taken.is_clear(place.offset(length))) {
            spread.sort_by(|a, b| a.offset(length).total_cmp(&b.offset(length)));
            let gap = port::widest_gap(taken.0.iter().map(|&bits| f64::from_bits(bits)), length);
            for (offset, place) in port::spread(gap, spread.len()).zip(spread) {
                *place = Place::Pixels(offset);
            }
        }
    }

    /// The sides that the field touches, and the left and the right unless another port is in the way. A wire that
    /// ends above or below other fields would seem to be theirs.
    fn choices(&self, field: Area) -> Vec<PortChoice> {
        let suits = |&side: &Side| {
            self.distance(field, side) == 0.0 || (side.axis() == X && self.fields_before(field, side) == 0)
        };
        let mut sides: Vec<Side> = ANY_SIDE.into_iter().filter(suits).collect();
        if sides.is_empty() {
            sides.extend(ANY_SIDE.into_iter().min_by_key(|&side| self.fields_before(field, side)));
        }
        sides.into_iter().map(|side| self.choice(field, side)).collect()
    }

    fn choice(&self, field: Area, side: Side) -> PortChoice {
        let along = side.axis().other();
        let in_the_way = self.fields_before(field, side) as f64;
        let off_middle = (in_the_way * STEP_PAST_A_FIELD).min(field.len(along) / 2.0 * in_the_way / (in_the_way + 1.0));
        PortChoice { side, place: Some(Place::Pixels(field.centre(along) + off_middle)) }
    }

    fn distance(&self, field: Area, side: Side) -> f64 {
        let axis = side.axis();
        (Area::at([0.0; 2], self.size).side(axis, side.end()) - field.side(axis, side.end())).abs()
    }

    /// Those with a port that lie between its middle and a side.
    fn fields_before(&self, field: Area, side: Side) -> usize {
        let along = side.axis().other();
        let is_in_line = |other: &Area| (other.lo[along]..other.hi[along]).contains(&field.centre(along));
        self.areas.values().filter(|other| is_in_line(other) && field.gap_to(other, side) >= 0.0).count()
    }
}
