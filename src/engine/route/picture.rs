//! Puts nodes, borders, routes and labels at the rulers' pixels, and makes more room until all fit.

use super::Scene;
use super::berths::Harbour;
use super::lanes::{Lanes, Piece, Tip};
use super::lattice::is_channel;
use super::room::{Berth, Room};
use super::ruler::Ruler;
use super::sidestep::Ports;
use crate::engine::label::{self, Obstacles, Uprights};
use crate::engine::picture::Picture;
use crate::graph::geometry::{AXES, Area, Size, oriented};

/// Rounds in which labels may look for room that is there anyway. Later, each gets a berth.
const SEARCHING_ROUNDS: usize = 8;
/// Labels times obstacles past which searching takes too long.
const MOST_SEARCH_WORK: usize = 2_000_000;

/// Each round only adds to the room, and there is only so much to add, so the rounds end.
pub fn develop(scene: &Scene, lanes: &Lanes) -> Picture {
    let graph = scene.graph;
    let mut room =
        Room { berths: vec![None; graph.edges.len()], title_ends: vec![0; graph.groups.len()], ..Room::default() };
    let (ports, mut harbour) = (Ports::new(scene, lanes), Harbour::new(scene, lanes));
    let labelled: Vec<usize> = (0..graph.edges.len()).filter(|&edge| graph.edges[edge].label.is_some()).collect();
    let may_search = labelled.len() * (lanes.all.len() + graph.item_count()) <= MOST_SEARCH_WORK;
    for round in 0.. {
        if !may_search || round >= SEARCHING_ROUNDS {
            let unplaced: Vec<usize> = labelled.iter().copied().filter(|&edge| room.berths[edge].is_none()).collect();
            unplaced.into_iter().for_each(|edge| harbour.reserve(edge, &mut room));
        }
        let rulers = AXES.map(|axis| Ruler::new(scene, lanes, &room, axis));
        let mut picture = Picture::new(scene, lanes, &ports, &rulers);
        let stepped = ports.sidestep(scene, &rulers, &picture.boxes, &mut picture.routes, &mut room);
        picture.overcrowded = stepped.overcrowded;
        let title_moved = picture.place_titles(scene, &mut room, round < SEARCHING_ROUNDS);
        let mut homeless = picture.place_labels(scene, lanes, &rulers, &room);
        if homeless.is_empty() && !stepped.needs_room && !title_moved {
            if may_search {
                picture.centre_labels(&room);
            }
            return picture.framed();
        }
        // Room for the widest labels often makes room for the others.
        let width = |edge: usize| graph.edges[edge].label.map_or(0.0, |size| size[0]);
        homeless.sort_by(|&a, &b| width(b).total_cmp(&width(a)));
        homeless.truncate(homeless.len().div_ceil(2));
        homeless.into_iter().for_each(|edge| harbour.reserve(edge, &mut room));
    }
    unreachable!("the rounds are not counted")
}

impl Picture {
    fn new(scene: &Scene, lanes: &Lanes, ports: &Ports, rulers: &[Ruler; 2]) -> Self {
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
                    Tip::Border(line) => {
                        boxes[item].side(axis, usize::from(line == scene.lattice.boxes[item].hi[axis]))
                    }
                };
                oriented(axis, along, rulers[1 - axis].lanes[lane])
            };
            tips.map(corner).collect()
        };
        let routes = (0..lanes.paths.len()).map(route).collect();
        Self { sizes, boxes, routes, ..Self::default() }
    }

    /// A title that routes cut at the top goes to the bottom if that is clear. Returns whether one did.
    fn place_titles(&mut self, scene: &Scene, room: &mut Room, may_move: bool) -> bool {
        self.titles = vec![None; scene.graph.groups.len()];
        if scene.graph.groups.iter().all(|group| group.title.is_none()) {
            return false;
        }
        let uprights = Uprights::new(self);
        let mut moved = false;
        for (index, (item, group)) in scene.graph.numbered_groups().enumerate() {
            let Some(size) = group.title else { continue };
            let area = self.boxes[item];
            let place = uprights.title_place(area, room.title_ends[index], size);
            // The band at the bottom is not there yet, so it is tried half outside the group.
            let below = area.moved([0.0, size[1] / 2.0 + label::TITLE_INSET[1]]);
            if may_move && place.is_err() && room.title_ends[index] == 0 && uprights.title_place(below, 1, size).is_ok()
            {
                (room.title_ends[index], moved) = (1, true);
            }
            self.cut_titles += usize::from(place.is_err());
            self.titles[index] = Some(place.unwrap_or_else(|corner| corner));
        }
        moved
    }

    /// Returns the edges whose labels have neither a berth nor a free place.
    fn place_labels(&mut self, scene: &Scene, lanes: &Lanes, rulers: &[Ruler; 2], room: &Room) -> Vec<usize> {
        let edges = &scene.graph.edges;
        let moor = |berth: &Berth| {
            let (edge, lane) = (berth.piece.edge, lanes.of(berth.piece));
            let (axis, size) = (lanes.all[lane].axis, edges[edge].label?);
            let ruler = &rulers[axis];
            let along = if is_channel(berth.slot) {
                ruler.labels[edge]
            } else {
                ruler.middles[berth.slot / 2] - size[axis] / 2.0
            };
            Some(label::beside(axis, along, rulers[1 - axis].lanes[lane], berth.side, size))
        };
        self.labels = room.berths.iter().map(|berth| berth.as_ref().and_then(moor)).collect();
        let mut waiting: Vec<(usize, Size)> = (0..edges.len())
            .filter_map(|edge| Some((edge, edges[edge].label.filter(|_| self.labels[edge].is_none())?)))
            .collect();
        if waiting.is_empty() {
            return Vec::new();
        }
        // Short routes have the fewest places to choose from.
        waiting.sort_by_key(|&(edge, _)| self.routes[edge].len());
        let mut obstacles = self.obstacles();
        for &(edge, size) in &waiting {
            self.labels[edge] = obstacles.take_place(edge, &self.routes[edge], size);
        }
        waiting.into_iter().map(|(edge, _)| edge).filter(|&edge| self.labels[edge].is_none()).collect()
    }

    /// A berth is at one end of its channel, which may have turned out much wider than the label.
    fn centre_labels(&mut self, room: &Room) {
        for edge in (0..self.labels.len()).filter(|&edge| room.berths[edge].is_some()) {
            if let Some(moored) = self.labels[edge].take() {
                self.labels[edge] =
                    self.obstacles().take_place(edge, &self.routes[edge], moored.size()).or(Some(moored));
            }
        }
    }

    fn obstacles(&self) -> Obstacles {
        let solid = self.boxes[..self.sizes.len()].iter().chain(self.titles.iter().chain(&self.labels).flatten());
        Obstacles::new(solid.copied().chain(self.borders()), &self.routes)
    }
}

/// A node's start and length on one axis.
fn node_range(scene: &Scene, ports: &Ports, node: usize, axis: usize, ruler: &Ruler) -> (f64, f64) {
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
