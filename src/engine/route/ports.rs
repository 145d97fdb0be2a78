//! Places the ports that no router has: each on the side, and in the order, that the other ends of its edges lie in.

use crate::graph::geometry::{Area, Point, SIDES, Side, mean};
use crate::graph::port::{self, Place, Port, PortChoice, PortId, PortSite};
use crate::graph::{Graph, Item};

/// For each item and each of its ports. `boxes` are those of every item.
pub fn settle(graph: &Graph, boxes: &[Area], known: impl Fn(PortId) -> Option<PortSite>) -> Vec<Vec<PortSite>> {
    let of_item = |(item, far_ends): (Item, Vec<Vec<FarEnd>>)| {
        let ports = graph.ports(item).iter().zip(far_ends).enumerate();
        let open =
            ports.map(|(number, (port, ends))| OpenPort::new(port, known(PortId { item, number }), boxes[item], &ends));
        settle_item(open.collect(), boxes[item])
    };
    far_ends(graph, boxes).into_iter().enumerate().map(of_item).collect()
}

/// For each item and each of its ports, where its edges lead: to a port that has its place, or else to the middle of an item.
fn far_ends(graph: &Graph, boxes: &[Area]) -> Vec<Vec<Vec<FarEnd>>> {
    let mut far_ends: Vec<_> = (0..graph.item_count()).map(|item| vec![Vec::new(); graph.ports(item).len()]).collect();
    for (index, end) in (0..graph.edges.len()).flat_map(|edge| [(edge, 0), (edge, 1)]) {
        let edge = &graph.edges[index];
        if let Some(PortId { item, number }) = edge.port_id(end) {
            let area = boxes[edge.ends()[1 - end]];
            let site = edge.port_id(1 - end).and_then(|port| match graph.port(port).choices[..] {
                [PortChoice { side, place }] => Some(PortSite { side, place: place? }),
                _ => None,
            });
            far_ends[item][number]
                .push(FarEnd { point: site.map_or(area.middle(), |site| site.point(area, 0.0)), edge: index });
        }
    }
    far_ends
}

#[derive(Clone)]
struct FarEnd {
    point: Point,
    edge: usize,
}

struct OpenPort {
    side: Side,
    /// What the request asks for.
    wanted: Option<Place>,
    settled: Option<Place>,
    /// Along its side, where its edges lead.
    pull: f64,
    /// Orders those with equal pulls alike at both ends of their edges.
    first_edge: Option<usize>,
}

impl OpenPort {
    fn new(port: &Port, known: Option<PortSite>, area: Area, far_ends: &[FarEnd]) -> Self {
        let points: Vec<Point> = far_ends.iter().map(|end| end.point).collect();
        let goal = (!points.is_empty()).then(|| Area::at(mean(&points), [0.0; 2]));
        let lead = |choice: &&PortChoice| goal.map_or(0.0, |goal| area.gap_to(&goal, choice.side));
        // Of equally good ones, the first.
        let best = port.choices.iter().rev().max_by(|a, b| lead(a).total_cmp(&lead(b))).expect("a port has a choice");
        let side = known.map_or(best.side, |site| site.side);
        Self {
            side,
            wanted: port.choice(side).and_then(|choice| choice.place),
            settled: known.map(|site| site.place),
            pull: goal.unwrap_or(area).centre(side.axis().other()),
            first_edge: far_ends.first().map(|end| end.edge),
        }
    }
}

fn settle_item(mut ports: Vec<OpenPort>, area: Area) -> Vec<PortSite> {
    for side in SIDES {
        let length = area.len(side.axis().other());
        let mut on_side: Vec<&mut OpenPort> = ports.iter_mut().filter(|port| port.side == side).collect();
        place_between_settled_ones(&mut on_side, length);
        for port in &mut on_side {
            port.settled = port.settled.or(port.wanted);
        }
        let gap = port::widest_gap(on_side.iter().filter_map(|port| Some(port.settled?.offset(length))), length);
        on_side.retain(|port| port.settled.is_none());
        on_side.sort_by(|a, b| a.pull.total_cmp(&b.pull).then(a.first_edge.cmp(&b.first_edge)));
        for (offset, port) in port::spread(gap, on_side.len()).zip(on_side) {
            port.settled = Some(Place::Share(if length > 0.0 { offset / length } else { 0.5 }));
        }
    }
    ports.iter().filter_map(|port| Some(PortSite { side: port.side, place: port.settled? })).collect()
}

/// Where a router has slid some of the ports that have an order, the others keep to that order. They come in it.
fn place_between_settled_ones(ports: &mut [&mut OpenPort], length: f64) {
    let mut ordered: Vec<_> = ports.iter_mut().filter(|port| matches!(port.wanted, Some(Place::Share(_)))).collect();
    if ordered.iter().all(|port| port.settled.is_none()) {
        return;
    }
    let mut start = 0.0;
    for run in ordered.split_inclusive_mut(|port| port.settled.is_some()) {
        let end = run[run.len() - 1].settled.map_or(length, |place| place.offset(length));
        let open = run.iter().filter(|port| port.settled.is_none()).count();
        for (offset, port) in port::spread([start, end], open).zip(run) {
            port.settled = Some(Place::Pixels(offset));
        }
        start = end;
    }
}
