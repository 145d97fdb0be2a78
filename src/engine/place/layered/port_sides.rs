//! Gives each port its side and its offset in the drawing that runs down, once the layers are known.
//!
//! A port that may take several sides takes the one that most of its edges head for. Failing that it takes the left or
//! the right, which a first order of the rows decides.

use std::collections::BTreeMap;

use crate::engine::stages::layered_ports::LayeredPort;
use crate::engine::stages::proper_graph::{LOWER, Layering, UPPER};
use crate::graph::geometry::{End, Side, X, Y};
use crate::graph::options::Flow;
use crate::graph::port::{self, Place, Port, PortId};
use crate::graph::{Graph, Item};

/// For the ports that lie at the left or the right, whichever suits. Before the first order there are none.
pub type FlankChoices = BTreeMap<PortId, End>;

/// Offsets are multiples of this part of a pixel, so that their sums are exact.
const STEPS_PER_PIXEL: f64 = 256.0;

/// How many of a port's edges head up, and how many down.
type Headings = [usize; 2];

/// For each item and each of its ports. Empty if there are none. Without `flanks`, a port that waits for that choice
/// lies at the top or the bottom for now.
pub fn assign(
    graph: &Graph,
    layering: &Layering,
    flow: Flow,
    flanks: Option<&FlankChoices>,
) -> Vec<Vec<Option<LayeredPort>>> {
    if (0..graph.item_count()).all(|item| graph.ports(item).is_empty()) {
        return Vec::new();
    }
    let assigner = SideAssigner { graph, flow, flanks };
    let headings = headings(graph, layering);
    headings.iter().enumerate().map(|(item, headings)| assigner.of_item(item, headings)).collect()
}

/// The ports with edges that may take the left and the right, but not both the top and the bottom.
pub fn with_a_choice_of_flanks(graph: &Graph, flow: Flow) -> impl Iterator<Item = PortId> {
    let connected = graph.edges.iter().flat_map(|edge| [0, 1].map(|end| edge.port_id(end))).flatten();
    connected.filter(move |&port| {
        let may_take = |side: Side| graph.port(port).choice(flow.side_in_picture(side)).is_some();
        may_take(Side::Left) && may_take(Side::Right) && !(may_take(Side::Top) && may_take(Side::Bottom))
    })
}

/// For each item and port. An edge inside a group counts as going on outside it.
fn headings(graph: &Graph, layering: &Layering) -> Vec<Vec<Headings>> {
    let mut headings: Vec<_> = (0..graph.item_count()).map(|item| vec![[0; 2]; graph.ports(item).len()]).collect();
    for (edge, end) in graph.edges.iter().flat_map(|edge| [(edge, 0), (edge, 1)]) {
        let Some(PortId { item, number }) = edge.port_id(end) else { continue };
        let other = edge.ends()[1 - end];
        let is_source = end == 0;
        let heading = if graph.nesting.holds(item, other) {
            End::hi_if(!is_source)
        } else if layering.drawn[item][LOWER] < layering.drawn[other][UPPER] {
            LOWER
        } else if layering.drawn[other][LOWER] < layering.drawn[item][UPPER] {
            UPPER
        } else {
            End::hi_if(is_source)
        };
        headings[item][number][heading] += 1;
    }
    headings
}

struct SideAssigner<'a> {
    graph: &'a Graph,
    flow: Flow,
    flanks: Option<&'a FlankChoices>,
}

/// A port with its side, before it has an offset.
struct SidedPort {
    number: usize,
    side: Side,
    place: Option<Place>,
    headings: Headings,
}

impl SideAssigner<'_> {
    fn of_item(&self, item: Item, headings: &[Headings]) -> Vec<Option<LayeredPort>> {
        let sided = |(number, (port, &headings)): (usize, (&Port, &Headings))| {
            let side = self.side(PortId { item, number }, headings)?;
            let place = port.choice(self.flow.side_in_picture(side)).and_then(|choice| choice.place);
            Some(SidedPort { number, side, place, headings })
        };
        let mut sided: Vec<SidedPort> =
            self.graph.ports(item).iter().zip(headings).enumerate().filter_map(sided).collect();
        sided.sort_by_key(|port| port.side);
        let mut ports = vec![None; headings.len()];
        for on_side in sided.chunk_by(|a, b| a.side == b.side) {
            let side = on_side[0].side;
            let (border, offsets) = match self.graph.is_node(item) {
                true => (side.end(), self.offsets_on_node(item, on_side)),
                false if side.axis() == Y => (side.end(), on_side.iter().map(|port| pixels(port.place)).collect()),
                false => self.offsets_on_flank(item, on_side),
            };
            for (port, offset) in on_side.iter().zip(offsets) {
                let offset = offset.map(|offset: f64| (offset * STEPS_PER_PIXEL).round() / STEPS_PER_PIXEL);
                ports[port.number] = Some(LayeredPort { side, offset, border });
            }
        }
        ports
    }

    fn side(&self, id: PortId, headings: Headings) -> Option<Side> {
        let port = self.graph.port(id);
        if let Some(only) = port.side() {
            return Some(self.flow.downward(only));
        }
        let ahead = Side::new(Y, End::hi_if(headings[LOWER] >= headings[UPPER]));
        let may_take = |side: &Side| port.choice(self.flow.side_in_picture(*side)).is_some();
        if self.flanks.is_none() && may_take(&Side::Left) && may_take(&Side::Right) && headings != [0; 2] {
            return Some(ahead);
        }
        let flank = Side::new(X, self.flanks.and_then(|flanks| flanks.get(&id).copied()).unwrap_or(End::Hi));
        [ahead, flank, flank.opposite(), ahead.opposite()].into_iter().find(may_take).filter(|_| headings != [0; 2])
    }

    /// Whether the top or the left of a flank in the picture is its lower end here.
    fn is_mirrored(&self) -> bool {
        self.flow.layer_direction().end() == End::Lo
    }

    /// On a flank, the ports without a place share the widest gap, and those whose edges go up come first.
    fn offsets_on_node(&self, node: Item, ports: &[SidedPort]) -> Vec<Option<f64>> {
        let side = ports[0].side;
        let length = self.graph.nodes[node].size[self.flow.side_in_picture(side).axis().other()];
        let turned = |offset: f64| if side.axis() == X && self.is_mirrored() { length - offset } else { offset };
        let mut offsets: Vec<_> =
            ports.iter().map(|port| port.place.map(|place| turned(place.offset(length)))).collect();
        if side.axis() == X {
            let mut free: Vec<usize> = (0..ports.len()).filter(|&index| offsets[index].is_none()).collect();
            free.sort_by_key(|&index| (ports[index].headings[UPPER] == 0, ports[index].headings[LOWER] > 0));
            let places = port::spread(port::widest_gap(offsets.iter().flatten().copied(), length), free.len());
            free.iter().zip(places).for_each(|(&index, offset)| offsets[index] = Some(offset));
        }
        offsets
    }

    /// All ports on one flank of a group lie in the row at one of its ends: where offsets count from, or else where most
    /// of their edges head. Those without an offset follow the others, in their order.
    fn offsets_on_flank(&self, group: Item, ports: &[SidedPort]) -> (End, Vec<Option<f64>>) {
        let spacing = &self.graph.spacing;
        let origin = End::hi_if(self.is_mirrored());
        let heading = |end: End| ports.iter().map(|port| port.headings[end]).sum::<usize>();
        let mut offsets: Vec<Option<f64>> = ports.iter().map(|port| pixels(port.place)).collect();
        let furthest = offsets.iter().flatten().copied().reduce(f64::max);
        let border = if furthest.is_some() { origin } else { End::hi_if(heading(LOWER) >= heading(UPPER)) };
        let along = self.flow.layer_direction().axis();
        let title = self.graph.groups[group - self.graph.nodes.len()].title;
        let below_title = title.filter(|_| along == Y && border == origin).map_or(0.0, |title| title[Y]);
        let mut offset = furthest.unwrap_or(0.0).max(below_title);
        let mut sliding: Vec<usize> = (0..ports.len()).filter(|&index| offsets[index].is_none()).collect();
        if border != origin {
            sliding.reverse();
        }
        for index in sliding {
            let label = self.graph.ports(group)[ports[index].number].label;
            offset += spacing.tracks.flank_port_pitch + label.map_or(0.0, |size| size[along].ceil());
            offsets[index] = Some(offset);
        }
        (border, offsets)
    }
}

fn pixels(place: Option<Place>) -> Option<f64> {
    if let Some(Place::Pixels(pixels)) = place { Some(pixels) } else { None }
}
