//! Puts nodes, borders, routes and labels at the rulers' pixels, and makes more room until all fit.

use super::berths::{Harbour, Taken};
use super::lanes::{Lanes, Piece, Tip};
use super::lattice::is_channel;
use super::room::{Berth, Room};
use super::ruler::Ruler;
use super::sidestep::Ports;
use super::{Scene, order, paths};
use crate::engine::stages::{Failure, Misfits, PlacedCells, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, Axis, X, oriented};
use crate::graph::options::Flow;
use crate::solver::budget::Budget;

/// Rounds in which labels may look for room that is there anyway. Later, each gets a slot.
const SEARCHING_ROUNDS: usize = 8;
/// Labels times obstacles past which searching takes too long.
const MOST_SEARCH_WORK: usize = 2_000_000;

/// Routes in their lanes, which can be given pixels again whenever more room is made.
pub struct ChannelRouter<'a> {
    scene: Scene<'a>,
    lanes: Lanes,
    ports: Ports,
    room: Room,
    taken: Taken,
    round: usize,
    /// The last pixels left a route no room to reach its port.
    needs_room: bool,
}

impl<'a> ChannelRouter<'a> {
    pub fn new(graph: &'a Graph, placed: &'a PlacedCells, flow: Flow, budget: &Budget) -> Result<Self, Failure> {
        let scene = Scene::new(graph, placed, flow)?;
        let mut lanes = Lanes::new(&scene, paths::find_all(&scene, budget)?);
        order::rank_lanes(&mut lanes);
        let room =
            Room { berths: vec![None; graph.edges.len()], title_ends: vec![0; graph.groups.len()], ..Room::default() };
        let ports = Ports::new(&scene, &lanes);
        Ok(Self { taken: Taken::new(&scene), scene, lanes, ports, room, round: 0, needs_room: false })
    }

    /// Whether labels are few enough to look for places outside their slots.
    pub fn lets_labels_search(&self) -> bool {
        let graph = self.scene.graph;
        let labels = graph.edges.iter().filter(|edge| edge.label.is_some()).count();
        labels * (self.lanes.all.len() + graph.item_count()) <= MOST_SEARCH_WORK
    }

    pub fn assign_pixels(&mut self) -> Routed {
        if !self.lets_labels_search() || self.round >= SEARCHING_ROUNDS {
            let without_slot: Vec<usize> =
                (0..self.room.berths.len()).filter(|&edge| self.room.berths[edge].is_none()).collect();
            self.reserve(&without_slot);
        }
        let Self { scene, lanes, ports, room, .. } = self;
        let rulers = AXES.map(|axis| Ruler::new(scene, lanes, room, axis));
        let mut routed = at_rulers(scene, lanes, ports, &rulers);
        let stepped = ports.sidestep(scene, &rulers, &routed.boxes, &mut routed.routes, room);
        routed.is_overcrowded = stepped.overcrowded;
        routed.label_slots = label_slots(scene, lanes, &rulers, room);
        routed.title_ends = room.title_ends.iter().map(|&end| end.into()).collect();
        self.needs_room = stepped.needs_room;
        routed
    }

    /// Returns whether there is more room than the last pixels had.
    pub fn make_room(&mut self, misfits: &Misfits) -> bool {
        let titles = if self.round < SEARCHING_ROUNDS { &misfits.titles_to_lower[..] } else { &[] };
        for &group in titles {
            self.room.title_ends[group] = 1;
        }
        // Room for the widest labels often makes room for the others.
        let width = |edge: usize| self.scene.graph.edges[edge].label.map_or(0.0, |size| size[X]);
        let mut widest = misfits.edges.clone();
        widest.sort_by(|&a, &b| width(b).total_cmp(&width(a)));
        widest.truncate(widest.len().div_ceil(2));
        self.reserve(&widest);
        self.round += 1;
        self.needs_room || !titles.is_empty() || !widest.is_empty()
    }

    fn reserve(&mut self, edges: &[usize]) {
        let mut harbour = Harbour::new(&self.scene, &self.lanes, &mut self.taken);
        for &edge in edges {
            harbour.reserve(edge, &mut self.room);
        }
    }
}

fn at_rulers(scene: &Scene, lanes: &Lanes, ports: &Ports, rulers: &[Ruler; 2]) -> Routed {
    let (mut sizes, mut boxes) = (Vec::new(), Vec::new());
    for node in 0..scene.sizes.len() {
        let [(x, width), (y, height)] = AXES.map(|axis| node_range(scene, ports, node, axis, &rulers[axis]));
        sizes.push([width, height]);
        boxes.push(Area::at([x, y], [width, height]));
    }
    for group in 0..scene.graph.groups.len() {
        let [lo, hi] = [0, 1].map(|end| AXES.map(|axis| rulers[axis].borders[group][end]));
        boxes.push(Area { lo, hi });
    }
    let route = |edge: usize| {
        let last = lanes.of_edge[edge].len() - 1;
        let tips = [(0, 0)].into_iter().chain((0..=last).map(|index| (index, 1)));
        let corner = |(index, end): (usize, usize)| {
            let lane = lanes.of_edge[edge][index];
            let (axis, item) = (lanes.all[lane].axis, scene.graph.edges[edge].ends()[end]);
            let along = match lanes.tip(Piece { edge, index }, end) {
                Tip::Turn(next) => rulers[axis].lanes[next],
                Tip::Border(line) => boxes[item].side(axis, usize::from(line == scene.lattice.boxes[item].hi[axis])),
            };
            oriented(axis, along, rulers[axis.other()].lanes[lane])
        };
        tips.map(corner).collect()
    };
    let routes = (0..lanes.paths.len()).map(route).collect();
    Routed { sizes, routes, ..Routed::without_routes(scene.graph, boxes) }
}

fn label_slots(scene: &Scene, lanes: &Lanes, rulers: &[Ruler; 2], room: &Room) -> Vec<Option<Area>> {
    let edges = &scene.graph.edges;
    let moor = |berth: &Berth| {
        let (edge, lane) = (berth.piece.edge, lanes.of(berth.piece));
        let (axis, size) = (lanes.all[lane].axis, edges[edge].label?);
        let ruler = &rulers[axis];
        let along =
            if is_channel(berth.slot) { ruler.labels[edge] } else { ruler.middles[berth.slot / 2] - size[axis] / 2.0 };
        Some(scene.graph.spacing.labels.beside(axis, along, rulers[axis.other()].lanes[lane], berth.side.into(), size))
    };
    room.berths.iter().map(|berth| berth.as_ref().and_then(moor)).collect()
}

/// A node's start and length on one axis.
fn node_range(scene: &Scene, ports: &Ports, node: usize, axis: Axis, ruler: &Ruler) -> (f64, f64) {
    let (cells, length) = (scene.cells[node], scene.sizes[node][axis]);
    let [from, to] = ruler.span(cells.lo[axis], cells.hi[axis]);
    if cells.len(axis) == 1 {
        return (ruler.middles[cells.lo[axis] as usize] - length / 2.0, length);
    }
    if scene.stretches(node, axis) {
        return (from, to - from);
    }
    let mut start = (from + to - length) / 2.0;
    if let Some([first, last]) = ports.wanted_range(node, axis, ruler) {
        start =
            if last - first <= length { start.max(last - length).min(first) } else { (first + last - length) / 2.0 };
    }
    (start.floor().min(to - length).max(from), length)
}
