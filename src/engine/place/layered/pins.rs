//! Numbers the slots in which segments meet the nodes that have ports, and counts the crossings beside those nodes.

use std::collections::BTreeMap;

use crate::engine::stages::layered_ports::{LayeredPort, MovablePins};
use crate::engine::stages::proper_graph::{LEFT, LOWER, ProperGraph, UPPER, VertexSide};
use crate::graph::Item;
use crate::graph::geometry::{ENDS, End, Side, Y};
use crate::graph::options::Flow;
use crate::graph::port::{self, PortId};

/// Offsets are compared in such parts of a pixel.
const STEPS_PER_PIXEL: f64 = 1024.0;

/// Slots come in this order from left to right.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SlotKey {
    /// -1 for the lane of a port on the left, 1 on the right, and 0 for the side itself.
    flank: i8,
    steps: i64,
    /// `None` for the ends without a fixed place.
    port: Option<u32>,
}

/// The pins must have their ports.
pub fn number_slots(proper: &mut ProperGraph, flow: Flow) {
    if proper.ports.pins.is_empty() {
        return;
    }
    proper.ports.slot_counts = vec![[1; 2]; proper.vertices.len()];
    let graph = proper.graph.clone();
    for (node, own) in graph.nodes.iter().enumerate().filter(|(_, own)| !own.ports.is_empty()) {
        let width = own.size[flow.layer_direction().axis().other()];
        for side in ENDS {
            let at = outermost_side(proper, node, side);
            let slots = slots_at(proper, node, at, width);
            number_side(proper, at, slots);
        }
        proper.ports.lane_crossings +=
            [Side::Left, Side::Right].map(|flank| lane_crossings(proper, node, flank)).iter().sum::<i64>();
    }
}

fn outermost_side(proper: &ProperGraph, node: Item, side: End) -> VertexSide {
    VertexSide { vertex: proper.bounds(node, proper.layering.reserved[node][side])[LEFT], side }
}

/// The segments at one side of a node, each with the port that it ends at.
fn ported_segments(
    proper: &ProperGraph,
    node: Item,
    at: VertexSide,
) -> impl Iterator<Item = (usize, Option<(u32, LayeredPort)>)> {
    proper.edge_segments(at.vertex, at.side).map(move |segment| {
        let number = proper.ports.pin(segment, at.side.opposite()).port;
        (
            segment,
            number.and_then(|number| Some((number, proper.ports.get(PortId { item: node, number: number as usize })?))),
        )
    })
}

/// Of the lanes on one flank, the outermost comes from the port that is furthest from where they go.
fn slots_at(proper: &ProperGraph, node: Item, at: VertexSide, width: f64) -> BTreeMap<SlotKey, Vec<usize>> {
    let steps = |pixels: f64| (pixels * STEPS_PER_PIXEL) as i64;
    let on_side = proper.ports.of_item(node).filter(|(_, port)| port.side == Side::new(Y, at.side));
    let [from, to] = port::widest_gap(on_side.filter_map(|(_, port)| port.offset), width);
    let mut slots: BTreeMap<SlotKey, Vec<usize>> = BTreeMap::new();
    for (segment, port) in ported_segments(proper, node, at) {
        let key = match port {
            Some((number, LayeredPort { side, offset: Some(offset), .. })) => {
                let flank = if side.axis() == Y { 0.0 } else { side.end().sign() };
                let rightwards = if flank == 0.0 { offset } else { -flank * at.side.sign() * offset };
                SlotKey { flank: flank as i8, steps: steps(rightwards), port: Some(number) }
            }
            _ => SlotKey { flank: 0, steps: steps((from + to) / 2.0), port: None },
        };
        slots.entry(key).or_default().push(segment);
    }
    slots
}

fn number_side(proper: &mut ProperGraph, at: VertexSide, slots: BTreeMap<SlotKey, Vec<usize>>) {
    let mut slot = 0;
    for (key, segments) in slots {
        for &segment in &segments {
            proper.ports.pins[segment][at.side.opposite()].slot = slot;
        }
        slot += if key.port.is_none() { add_movable_pins(proper, at, &segments) } else { 1 };
    }
    proper.ports.slot_counts[at.vertex][at.side] = slot.max(1);
}

/// One for each port and each end without one, if any port has several of these segments. Returns the slots they take.
fn add_movable_pins(proper: &mut ProperGraph, VertexSide { vertex, side }: VertexSide, segments: &[usize]) -> u32 {
    let ports = &mut proper.ports;
    let mut by_pin: BTreeMap<Result<u32, usize>, Vec<usize>> = BTreeMap::new();
    for &segment in segments {
        by_pin.entry(ports.pin(segment, side.opposite()).port.ok_or(segment)).or_default().push(segment);
    }
    if by_pin.len() == segments.len() || by_pin.len() == 1 {
        return 1;
    }
    let first = ports.movable_sets.last().map_or(0, |set| set.pins.end);
    for (pin, own) in (first as u32..).zip(by_pin.values()) {
        own.iter().for_each(|&segment| ports.pins[segment][side.opposite()].movable = Some(pin));
    }
    ports.movable_sets.push(MovablePins { vertex, side, pins: first..first + by_pin.len() });
    by_pin.len() as u32
}

fn lane_crossings(proper: &ProperGraph, node: Item, flank: Side) -> i64 {
    let [going_up, going_down] = [UPPER, LOWER].map(|side| {
        let ports = ported_segments(proper, node, outermost_side(proper, node, side)).filter_map(|(_, port)| port);
        let mut offsets: Vec<f64> =
            ports.filter(|(_, port)| port.side == flank).filter_map(|(_, port)| port.offset).collect();
        offsets.sort_by(f64::total_cmp);
        offsets
    });
    going_up.iter().map(|&up| going_down.partition_point(|&down| down < up) as i64).sum()
}
