//! A first placement without search: groups are packed from the inside out, each member on the free
//! cells nearest to where a rough embedding wants it.
//!
//! The result is valid whenever groups nest and nothing is pinned. Otherwise nodes are still kept
//! off each other and on their pins, and the search has to repair the rest.

use super::flow::Precedence;
use super::model::Model;
use super::packing::Shelf;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Cells, Point, X, Y, oriented};

pub struct Builder<'m> {
    model: &'m Model,
    /// For each group and last for the whole graph, the members that it moves. An item with several
    /// parents goes with its innermost.
    children: Vec<Vec<Item>>,
    /// The arcs that are met on the flow's first axis.
    main_arcs: Vec<[Item; 2]>,
    /// For each item, the siblings that must lie wholly left of it. Only `down-right` has any.
    left_of: Vec<Vec<Item>>,
    /// For each item; an item's `left_of` all have a higher rank.
    ranks: Vec<usize>,
}

/// What one packing pass keeps.
#[derive(Clone, Copy)]
enum Keep<'a> {
    /// Only the arrangement of these points, one for each item.
    Arrangement(&'a [Point]),
    /// The present cells, wherever they are free.
    Cells,
    /// The same, and the positions on this axis at any price.
    Axis(usize),
}

impl<'m> Builder<'m> {
    pub fn new(model: &'m Model) -> Self {
        let graph = &model.graph;
        let mut children = vec![Vec::new(); graph.groups.len() + 1];
        for item in 0..graph.item_count() {
            let home = graph.nesting.parents(item).first().map_or(graph.groups.len(), |p| p - model.node_count());
            children[home].push(item);
        }
        let left_of = vec![Vec::new(); graph.item_count()];
        let mut builder = Self { model, children, main_arcs: model.arcs.clone(), left_of, ranks: Vec::new() };
        if model.flow_axes.len() > 1 {
            builder.share_out_arcs();
        }
        builder
    }

    /// Arcs that agree with one order of all siblings go down, and the others right: neither kind has a cycle.
    fn share_out_arcs(&mut self) {
        let graph = &self.model.graph;
        let precedence = Precedence::new(graph, &self.model.arcs);
        self.ranks = precedence.positions();
        if !precedence.on_cycles().contains(&true) {
            return;
        }
        let lineage = |item: Item| {
            let mut line: Vec<Item> =
                std::iter::successors(Some(item), |&item| graph.nesting.parents(item).first().copied()).collect();
            line.reverse();
            line
        };
        self.main_arcs.retain(|&[from, to]| {
            let siblings = lineage(from).into_iter().zip(lineage(to)).find(|(a, b)| a != b);
            let against = siblings.filter(|&(a, b)| self.ranks[a] > self.ranks[b]);
            against.inspect(|&(a, b)| self.left_of[b].push(a)).is_none()
        });
    }

    /// Cells for the nodes, arranged like `points`.
    pub fn arrange(&self, points: &[Point]) -> Vec<Cells> {
        let model = self.model;
        let nodes = model.graph.nodes.iter().zip(&model.spans);
        let mut cells: Vec<Cells> = nodes.map(|(node, &span)| Cells::at(node.pin.unwrap_or([0, 0]), span)).collect();
        self.turn_pinned_nodes(&mut cells);
        let mut points = points.to_vec();
        if let (Some(&axis), Some(levels)) = (model.flow_axes.first(), self.follow_flow(&cells)) {
            // The embedding knows nothing of the flow, so on this axis it only breaks ties.
            let levels = model.with_groups(&levels);
            let scale = 0.5 / (points.len() as f64).sqrt();
            for (point, level) in points.iter_mut().zip(levels) {
                point[axis] = f64::from(level.lo[axis] + level.hi[axis]) + point[axis] * scale;
            }
        }
        let packed = self.pack(&cells, Keep::Arrangement(&points));
        if model.arcs.is_empty() { packed } else { self.repair(&packed) }
    }

    /// Moves as little as it can to make the nodes' cells valid.
    pub fn repair(&self, nodes: &[Cells]) -> Vec<Cells> {
        match (self.model.flow_axes.first(), self.follow_flow(nodes)) {
            (Some(&axis), Some(pushed)) if !self.model.arcs.is_empty() => self.pack(&pushed, Keep::Axis(axis)),
            _ => self.pack(nodes, Keep::Cells),
        }
    }

    fn turn_pinned_nodes(&self, cells: &mut [Cells]) {
        let pinned: Vec<Item> = (0..cells.len()).filter(|&node| self.model.graph.nodes[node].pin.is_some()).collect();
        for &node in pinned.iter().filter(|&&node| self.model.can_turn(node)) {
            if pinned.iter().any(|&other| other != node && cells[other].overlaps(&cells[node])) {
                cells[node] = Cells::at(cells[node].lo, [cells[node].len(Y), cells[node].len(X)]);
            }
        }
    }

    fn follow_flow(&self, nodes: &[Cells]) -> Option<Vec<Cells>> {
        let (&axis, nodes) = (self.model.flow_axes.first()?, &nodes[..self.model.node_count()]);
        let (lengths, wanted): (Vec<i32>, Vec<i32>) =
            nodes.iter().map(|cells| (cells.len(axis), cells.lo[axis])).unzip();
        let starts = Precedence::new(&self.model.graph, &self.main_arcs).starts(axis, &lengths, &wanted)?;
        Some(nodes.iter().zip(starts).map(|(cells, at)| cells.moved(oriented(axis, at - cells.lo[axis], 0))).collect())
    }

    fn pack(&self, nodes: &[Cells], keep: Keep) -> Vec<Cells> {
        let (model, node_count) = (self.model, self.model.node_count());
        let pinned = model.graph.pinned_cells();
        let mut cells = model.with_groups(nodes);
        let mut held: Vec<bool> = (0..cells.len()).map(|item| item < node_count && pinned[item].is_some()).collect();
        let mut shelf = Shelf::default();
        let mut taken_by_pins = Shelf::default();
        (0..node_count).filter(|&node| held[node]).for_each(|node| taken_by_pins.fill(cells[node], true));

        for (container, children) in (node_count..).zip(&self.children) {
            let is_held = children.iter().any(|&child| held[child]);
            let room = self.room(container, children, &cells, &pinned);
            let wanted = match keep {
                Keep::Arrangement(points) => spread(children, &cells, points, room),
                _ => children.iter().map(|&child| cells[child]).collect(),
            };
            let mut order: Vec<usize> = (0..children.len()).collect();
            let ranked = matches!(keep, Keep::Axis(_)) && children.iter().any(|&child| !self.left_of[child].is_empty());
            order.sort_by_key(|&index| {
                let child = children[index];
                (!held[child], std::cmp::Reverse(if ranked { self.ranks[child] } else { cells[child].area() as usize }))
            });
            // A block that holds a pin stays where it is, and so must not be built over other pins.
            let shelf = if is_held { &mut taken_by_pins } else { &mut shelf };
            for (child, wanted) in order.into_iter().map(|index| (children[index], wanted[index])) {
                if !held[child] {
                    let free = match keep {
                        Keep::Arrangement(_) if container < cells.len() => shelf.nearest(wanted, Some(room)),
                        Keep::Arrangement(_) | Keep::Cells => shelf.nearest(wanted, None),
                        Keep::Axis(axis) => {
                            let least = self.left_of[child].iter().map(|&other| cells[other].hi[X]).max();
                            shelf.nearest_along(1 - axis, wanted, least.unwrap_or(0))
                        }
                    };
                    self.shift(child, AXES.map(|axis| free.lo[axis] - cells[child].lo[axis]), &mut cells);
                }
                shelf.fill(cells[child], true);
            }
            if !is_held {
                children.iter().for_each(|&child| shelf.fill(cells[child], false));
            }
            if container < cells.len() {
                let anywhere = Cells::at(cells[container].lo, [0, 0]);
                cells[container] = Cells::around(children.iter().map(|&child| cells[child])).unwrap_or(anywhere);
                held[container] = is_held;
            }
        }
        cells.truncate(node_count);
        cells
    }

    /// A rectangle that is about large enough for the children, around the container's pins.
    fn room(&self, container: Item, children: &[Item], cells: &[Cells], pinned: &[Option<Cells>]) -> Cells {
        let aspect = if container < cells.len() { 1.0 } else { self.model.aspect };
        let area: i32 = children.iter().map(|&child| cells[child].area()).sum();
        let largest = AXES.map(|axis| children.iter().map(|&child| cells[child].len(axis)).max().unwrap_or(1).max(1));
        let cols = ((f64::from(area) * aspect).sqrt().ceil() as i32).max(largest[X]);
        let size = [cols, ((area + cols - 1) / cols).max(largest[Y])];
        match pinned.get(container) {
            Some(&Some(pins)) => Cells::at(pins.lo, size).hull(pins),
            _ => Cells::at([0, 0], size),
        }
    }

    fn shift(&self, item: Item, by: [i32; 2], cells: &mut [Cells]) {
        cells[item] = cells[item].moved(by);
        if let Some(group) = item.checked_sub(self.model.node_count()).filter(|_| by != [0, 0]) {
            self.children[group].iter().for_each(|&child| self.shift(child, by, cells));
        }
    }
}

/// Where each child would lie if `room` were halved again and again in the order of `points`.
fn spread(children: &[Item], cells: &[Cells], points: &[Point], room: Cells) -> Vec<Cells> {
    fn halve(part: &mut [(Item, Cells)], points: &[Point], room: Cells) {
        if part.len() <= 1 || room.area() <= 1 {
            for (_, cells) in part {
                let lo = AXES.map(|axis| (room.lo[axis] + (room.len(axis) - cells.len(axis)) / 2).max(0));
                *cells = Cells::at(lo, cells.size());
            }
            return;
        }
        let axis = usize::from(room.len(Y) > room.len(X));
        part.sort_by(|a, b| points[a.0][axis].total_cmp(&points[b.0][axis]));
        let total = f64::from(part.iter().map(|(_, cells)| cells.area()).sum::<i32>().max(1));
        let length = f64::from(room.len(axis));
        let half = f64::from(room.len(axis) / 2) / length * total;
        let (mut count, mut area) = (1, f64::from(part[0].1.area()));
        while count + 1 < part.len() && area + f64::from(part[count].1.area()) / 2.0 < half {
            area += f64::from(part[count].1.area());
            count += 1;
        }
        let cut = room.lo[axis] + ((area / total * length).round() as i32).clamp(1, room.len(axis) - 1);
        let (mut before, mut after) = (room, room);
        (before.hi[axis], after.lo[axis]) = (cut, cut);
        let (first, second) = part.split_at_mut(count);
        halve(first, points, before);
        halve(second, points, after);
    }
    let mut placed: Vec<(Item, Cells)> = children.iter().map(|&child| (child, cells[child])).collect();
    halve(&mut placed, points, room);
    placed.sort_by_key(|&(child, _)| child);
    placed.into_iter().map(|(_, cells)| cells).collect()
}
