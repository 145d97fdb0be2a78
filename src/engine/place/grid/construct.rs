//! A first placement without search: groups are packed from the inside out, each member on the free
//! cells nearest to where a rough embedding wants it.
//!
//! The result is valid whenever nothing is pinned and groups nest, or overlap in a way that a row can
//! show. Otherwise nodes are still kept off each other and on their pins, and the search repairs the rest.

use std::cmp::Reverse;

use super::blocks::Blocks;
use super::model::Model;
use super::packing::Shelf;
use crate::engine::place::flow::Precedence;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, Point, X, Y, oriented};

const EVERYWHERE: Cells = Cells { lo: [0; 2], hi: [i32::MAX / 2; 2] };

pub struct Builder<'m> {
    model: &'m Model,
    blocks: Blocks,
    /// The arcs that are met on the flow's first axis.
    main_arcs: Vec<[Item; 2]>,
    /// For each block, the siblings that it must come after across the flow.
    after: Vec<Vec<usize>>,
    /// For each block, a number that is lower for each of those.
    ranks: Vec<i64>,
}

/// What one packing pass keeps.
#[derive(Clone, Copy)]
enum Keep<'a> {
    /// Only the arrangement of these points, one for each node and block.
    Arrangement(&'a [Point]),
    /// The present cells, wherever they are free.
    Cells,
    /// The same, and the positions on this axis at any price.
    Axis(Axis),
}

impl<'m> Builder<'m> {
    pub fn new(model: &'m Model) -> Self {
        let blocks = Blocks::new(&model.graph);
        let (after, ranks) = (vec![Vec::new(); blocks.parents.len()], vec![0; blocks.parents.len()]);
        let mut builder = Self { model, blocks, main_arcs: model.arcs.clone(), after, ranks };
        for (row, _) in builder.blocks.children.iter().zip(&builder.blocks.is_row).filter(|(_, is_row)| **is_row) {
            for (rank, &[first, second]) in (1..).zip(row.array_windows()) {
                builder.after[second].push(first);
                builder.ranks[second] = rank;
            }
        }
        if model.flow_axes.len() > 1 {
            builder.share_out_arcs();
        }
        builder
    }

    /// Arcs that agree with one order of all siblings go down, and the others right: neither kind has a cycle.
    fn share_out_arcs(&mut self) {
        let (graph, node_count) = (&self.model.graph, self.model.node_count());
        let precedence = Precedence::new(graph, &self.model.arcs);
        if !precedence.on_cycles().contains(&true) {
            return;
        }
        let positions = precedence.positions();
        (0..node_count).for_each(|node| self.ranks[node] = -(positions[node] as i64));
        for (block, (children, &is_row)) in (node_count..).zip(self.blocks.children.iter().zip(&self.blocks.is_row)) {
            self.ranks[block] = children.iter().map(|&child| self.ranks[child]).max().unwrap_or(0);
            (0..).zip(children).filter(|_| is_row).for_each(|(rank, &child)| self.ranks[child] = rank);
        }
        let a_node_of =
            |item: Item| std::iter::successors(Some(item), |&item| graph.members(item).first().copied()).last();
        self.main_arcs.retain(|arc| {
            let [from, to] = arc.map(|end| self.blocks.lineage(a_node_of(end).unwrap_or(end)));
            let against =
                from.into_iter().zip(to).find(|(a, b)| a != b).filter(|&(a, b)| self.ranks[a] < self.ranks[b]);
            against.inspect(|&(a, b)| self.after[b].push(a)).is_none()
        });
    }

    /// Cells for the nodes, arranged like `points`.
    pub fn arrange(&self, points: &[Point]) -> Vec<Cells> {
        let model = self.model;
        let nodes = model.graph.nodes.iter().zip(&model.spans);
        let mut cells: Vec<Cells> = nodes.map(|(node, &span)| Cells::at(node.pin.unwrap_or([0, 0]), span)).collect();
        self.turn_pinned_nodes(&mut cells);
        let mut points = points[..cells.len()].to_vec();
        if let (Some(&axis), Some(levels)) = (model.flow_axes.first(), self.follow_flow(&cells)) {
            // The embedding knows nothing of the flow, so on this axis it only breaks ties.
            let scale = 0.5 / (points.len() as f64).sqrt();
            for (point, level) in points.iter_mut().zip(levels) {
                point[axis] = f64::from(level.lo[axis] + level.hi[axis]) + point[axis] * scale;
            }
        }
        for children in &self.blocks.children {
            let mean =
                |axis: Axis| children.iter().map(|&child| points[child][axis]).sum::<f64>() / children.len() as f64;
            points.push(AXES.map(mean));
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
        let node_count = self.model.node_count();
        let mut cells = nodes[..node_count].to_vec();
        // For each node and block, the cells of its pinned nodes. Such a block stays where it is built.
        let mut pins: Vec<Option<Cells>> =
            self.model.graph.nodes.iter().zip(&cells).map(|(node, &at)| node.pin.map(|_| at)).collect();
        let (mut scratch, mut real) = (Shelf::default(), Shelf::default());
        pins.iter().flatten().for_each(|&pinned| real.fill(pinned, true));

        for (block, (children, &is_row)) in (node_count..).zip(self.blocks.children.iter().zip(&self.blocks.is_row)) {
            let own_pins = Cells::around(children.iter().filter_map(|&child| pins[child]));
            let is_whole = self.blocks.parents[block].is_none();
            let room =
                room(children, &cells, if is_whole { self.model.aspect } else { 1.0 }, own_pins.filter(|_| !is_whole));
            let mut wanted = match keep {
                Keep::Arrangement(_) if is_row => {
                    children.iter().map(|&child| (child, Cells::at(room.lo, cells[child].size()))).collect()
                }
                Keep::Arrangement(points) => spread(children, &cells, points, room),
                _ => children.iter().map(|&child| (child, cells[child])).collect(),
            };
            let is_ordered = (is_row || matches!(keep, Keep::Axis(_)))
                && children.iter().any(|&child| !self.after[child].is_empty());
            wanted.sort_by_key(|&(child, at)| {
                (pins[child].is_none(), if is_ordered { self.ranks[child] } else { 0 }, Reverse(at.area()))
            });

            let shelf = if own_pins.is_some() { &mut real } else { &mut scratch };
            for (child, wanted) in wanted {
                if pins[child].is_none() {
                    let (mut corners, across) =
                        (EVERYWHERE, if let Keep::Axis(axis) = keep { axis.other() } else { X });
                    if let Keep::Axis(axis) = keep {
                        (corners.lo[axis], corners.hi[axis]) = (wanted.lo[axis], wanted.lo[axis] + 1);
                    }
                    let earlier = self.after[child].iter().filter(|_| is_ordered);
                    corners.lo[across] = earlier.map(|&other| cells[other].hi[across]).fold(0, i32::max);
                    let in_room = Cells { lo: room.lo, hi: AXES.map(|axis| room.hi[axis] - wanted.len(axis) + 1) };
                    let snug = matches!(keep, Keep::Arrangement(_)) && !is_whole && !is_row;
                    let free = snug
                        .then(|| shelf.nearest(wanted, in_room))
                        .flatten()
                        .or_else(|| shelf.nearest(wanted, corners));
                    let free = free.expect("the grid has no end");
                    self.shift(child, AXES.map(|axis| free.lo[axis] - cells[child].lo[axis]), &mut cells);
                }
                shelf.fill(cells[child], true);
            }
            if own_pins.is_none() {
                children.iter().for_each(|&child| shelf.fill(cells[child], false));
            }
            cells.push(Cells::around(children.iter().map(|&child| cells[child])).unwrap_or_default());
            pins.push(own_pins);
        }
        cells.truncate(node_count);
        cells
    }

    fn shift(&self, block: usize, by: [i32; 2], cells: &mut [Cells]) {
        let mut todo = Vec::from_iter((by != [0, 0]).then_some(block));
        while let Some(block) = todo.pop() {
            cells[block] = cells[block].moved(by);
            todo.extend(
                block.checked_sub(self.model.node_count()).map_or(&[][..], |index| &self.blocks.children[index]),
            );
        }
    }
}

/// A rectangle that is about large enough for the children, around their pins.
fn room(children: &[usize], cells: &[Cells], aspect: f64, pins: Option<Cells>) -> Cells {
    let area: i32 = children.iter().map(|&child| cells[child].area()).sum();
    let largest = AXES.map(|axis| children.iter().map(|&child| cells[child].len(axis)).fold(1, i32::max));
    let cols = ((f64::from(area) * aspect).sqrt().ceil() as i32).max(largest[X]);
    let size = [cols, ((area + cols - 1) / cols).max(largest[Y])];
    pins.map_or(Cells::at([0, 0], size), |pins| Cells::at(pins.lo, size).hull(pins))
}

/// Where each child would lie if `room` were halved again and again in the order of `points`.
fn spread(children: &[usize], cells: &[Cells], points: &[Point], room: Cells) -> Vec<(usize, Cells)> {
    fn halve(part: &mut [(Item, Cells)], points: &[Point], room: Cells) {
        if part.len() <= 1 || room.area() <= 1 {
            for (_, cells) in part {
                let lo = AXES.map(|axis| (room.lo[axis] + (room.len(axis) - cells.len(axis)) / 2).max(0));
                *cells = Cells::at(lo, cells.size());
            }
            return;
        }
        let axis = Axis::y_if(room.len(Y) > room.len(X));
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
    placed
}
