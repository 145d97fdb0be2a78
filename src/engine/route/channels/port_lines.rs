//! The side of each port, and the line of the lattice on which routes leave it. That is the line of a column or a
//! row, where lanes can be brought in line with the port. One that slides only starts there.

use super::lattice::Lattice;
use super::path::LatticePort;
use crate::engine::route::ports;
use crate::graph::geometry::{AXES, Area, Axis, Cells, End, SIDES, Side, Size, oriented};
use crate::graph::port::{self, Place, PortId, PortSite};
use crate::graph::{Graph, Item};

#[derive(Clone, Copy)]
pub struct GridPort {
    /// On a group, a share gives only the order.
    pub site: PortSite,
    pub exit: LatticePort,
}

/// For each item and each of its ports.
#[derive(Default)]
pub struct GridPorts(Vec<Vec<GridPort>>);

struct PortLiner<'a> {
    lattice: &'a Lattice,
    /// For each item, about where it will be.
    boxes: Vec<Area>,
}

impl GridPorts {
    /// `sizes` are for each node.
    pub fn new(graph: &Graph, lattice: &Lattice, sizes: impl Fn(Item) -> Size) -> Self {
        if (0..graph.item_count()).all(|item| graph.ports(item).is_empty()) {
            return Self::default();
        }
        let boxes =
            (0..graph.item_count()).map(|item| estimated_box(lattice, item, graph.is_node(item).then(|| sizes(item))));
        let liner = PortLiner { lattice, boxes: boxes.collect() };
        let sites = ports::settle(graph, &liner.boxes, |_| None);
        let in_place = |(item, sites): (Item, &Vec<PortSite>)| {
            let at = |site: &PortSite| site.point(liner.boxes[item], 0.0)[site.side.axis().other()];
            sites.iter().map(|site| liner.on_nearest_line(item, *site, at(site))).collect()
        };
        let mut ports = Self(sites.iter().enumerate().map(in_place).collect());
        for (group, edges) in (graph.nodes.len()..).zip(edges_at_group_ports(graph)) {
            ports.face_neighbours(graph, &liner, group, &edges);
        }
        ports
    }

    /// Moves the ports of a group, in their order, to the lines of what their edges lead to: inside it, if any do.
    fn face_neighbours(&mut self, graph: &Graph, liner: &PortLiner, group: Item, edges: &[Vec<(usize, usize)>]) {
        for side in SIDES {
            let along = side.axis().other();
            let slides = |&number: &usize| {
                let site = self.0[group][number].site;
                site.side == side && matches!(site.place, Place::Share(_)) && !edges[number].is_empty()
            };
            let mut sliding: Vec<usize> = (0..edges.len()).filter(slides).collect();
            sliding.sort_by(|&a, &b| {
                self.0[group][a].site.place.offset(1.0).total_cmp(&self.0[group][b].site.place.offset(1.0))
            });
            let mut wanted: Vec<f64> =
                sliding.iter().map(|&number| self.pull(graph, liner, group, &edges[number], along)).collect();
            wanted.sort_by(f64::total_cmp);
            for (number, at) in sliding.into_iter().zip(wanted) {
                self.0[group][number] = liner.on_nearest_line(group, self.0[group][number].site, at);
            }
        }
    }

    /// The median of the far ends. Each of `edges` comes with its end at the port.
    fn pull(&self, graph: &Graph, liner: &PortLiner, group: Item, edges: &[(usize, usize)], along: Axis) -> f64 {
        let mut far_ends: Vec<(bool, f64)> = Vec::new();
        for &(edge, end) in edges {
            let other = graph.edges[edge].ends()[1 - end];
            let port = graph.edges[edge].port_id(1 - end).map(|port| self.get(port));
            let at = port.map_or(liner.boxes[other].centre(along), |port| {
                liner.lattice.estimate(along, port.exit.point[along]).into()
            });
            far_ends.push((graph.nesting.holds(group, other), at));
        }
        let has_inner = far_ends.iter().any(|&(is_inner, _)| is_inner);
        far_ends.retain(|&(is_inner, _)| is_inner == has_inner);
        far_ends.sort_by(|a, b| a.1.total_cmp(&b.1));
        far_ends[(far_ends.len() - 1) / 2].1
    }

    pub fn get(&self, PortId { item, number }: PortId) -> GridPort {
        self.0[item][number]
    }

    pub fn of_item(&self, item: Item) -> &[GridPort] {
        self.0.get(item).map_or(&[], Vec::as_slice)
    }

    pub fn has_any_on(&self, item: Item, side: Side) -> bool {
        self.of_item(item).iter().any(|port| port.site.side == side)
    }

    /// Where edges without a port meet a side of this length. `None` if it has no port.
    pub fn free_stretch(&self, item: Item, side: Side, length: f64) -> Option<[f64; 2]> {
        let on_side = self.of_item(item).iter().filter(|port| port.site.side == side);
        self.has_any_on(item, side)
            .then(|| port::widest_gap(on_side.map(|port| port.site.place.offset(length)), length))
    }
}

impl PortLiner<'_> {
    fn on_nearest_line(&self, item: Item, site: PortSite, at: f64) -> GridPort {
        let points: Cells = self.lattice.boxes[item];
        let (axis, along) = (site.side.axis(), site.side.axis().other());
        let cell_lines = (points.lo[along]..points.hi[along]).filter(|&line| !self.lattice.is_track(along, line));
        let line = cell_lines.min_by_key(|&line| (f64::from(self.lattice.estimate(along, line)) - at).abs() as i64);
        let outermost = if site.side.end() == End::Lo { points.lo[axis] } else { points.hi[axis] - 1 };
        GridPort {
            site,
            exit: LatticePort { point: oriented(axis, outermost, line.expect("an item has cells")), side: site.side },
        }
    }
}

fn estimated_box(lattice: &Lattice, item: Item, size: Option<Size>) -> Area {
    let points = lattice.boxes[item];
    let [lo, hi] = [points.lo, points.hi.map(|line| line - 1)]
        .map(|point| AXES.map(|axis| f64::from(lattice.estimate(axis, point[axis]))));
    let around = Area { lo, hi };
    size.map_or(around, |size| Area::at(AXES.map(|axis| around.centre(axis) - size[axis] / 2.0), size))
}

/// For each group and each of its ports, the edges there with their ends.
fn edges_at_group_ports(graph: &Graph) -> Vec<Vec<Vec<(usize, usize)>>> {
    let mut edges: Vec<_> = graph.groups.iter().map(|group| vec![Vec::new(); group.ports.len()]).collect();
    for (edge, end) in (0..graph.edges.len()).flat_map(|edge| [(edge, 0), (edge, 1)]) {
        if let Some(port) = graph.edges[edge].port_id(end).filter(|port| !graph.is_node(port.item)) {
            edges[port.item - graph.nodes.len()][port.number].push((edge, end));
        }
    }
    edges
}
