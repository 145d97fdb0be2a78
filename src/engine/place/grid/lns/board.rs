//! A placement under search, on flat arrays. A move stages new cells for some nodes; the board prices
//! only what they change, and keeps or drops them. Nothing here allocates after [`Board::new`].
//!
//! Nodes never overlap or leave their pins. Groups may overlap and arcs and rules be broken, at a penalty.

use super::cover::Cover;
use crate::engine::place::grid::model::Model;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Cells, X, Y};

const EMPTY: u32 = u32::MAX;

/// One list for each item, all in one array.
pub struct Lists<T> {
    starts: Vec<u32>,
    entries: Vec<T>,
}

impl<T> Lists<T> {
    pub fn new<L: IntoIterator<Item = T>>(lists: impl Iterator<Item = L>) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for list in lists {
            entries.extend(list);
            starts.push(entries.len() as u32);
        }
        Self { starts, entries }
    }

    #[inline]
    pub fn of(&self, item: Item) -> &[T] {
        &self.entries[self.starts[item] as usize..self.starts[item + 1] as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Tie {
    pub other: u32,
    weight: f32,
    distance: f32,
}

/// The model as the inner loop reads it.
pub struct Tables<'m> {
    pub model: &'m Model,
    pub ties: Lists<Tie>,
    pub parents: Lists<u32>,
    pub members: Lists<u32>,
    /// The other end of each arc, and whether it is the later one.
    arcs: Lists<(u32, bool)>,
    /// The numbers of the rules that each item is in.
    rules: Lists<u32>,
    pinned: Vec<bool>,
    /// Every node is one cell, so any exchange of cells keeps the nodes apart.
    pub all_units: bool,
}

impl<'m> Tables<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (graph, items) = (&model.graph, 0..model.graph.item_count());
        let ties = model.links_at.iter().enumerate().map(|(item, links)| {
            links.iter().map(|&link| &model.links[link]).map(move |link| Tie {
                other: link.other(item) as u32,
                weight: link.weight as f32,
                distance: link.distance as f32,
            })
        });
        let mut arcs = vec![Vec::new(); items.len()];
        for &[first, second] in &model.arcs {
            arcs[first].push((second as u32, true));
            arcs[second].push((first as u32, false));
        }
        let mut rules = vec![Vec::new(); items.len()];
        for (number, rule) in (0..).zip(&model.rules) {
            rules[rule.from.0].push(number);
            rules[rule.to.0].extend((rule.to.0 != rule.from.0).then_some(number));
        }
        Self {
            model,
            rules: Lists::new(rules.into_iter()),
            ties: Lists::new(ties),
            parents: Lists::new(items.clone().map(|item| graph.nesting.parents(item).iter().map(|&p| p as u32))),
            members: Lists::new(items.map(|item| graph.members(item).iter().map(|&member| member as u32))),
            arcs: Lists::new(arcs.into_iter()),
            pinned: graph.nodes.iter().map(|node| node.pin.is_some()).collect(),
            all_units: (0..model.node_count()).all(|node| model.is_unit(node)),
        }
    }
}

pub struct Board<'t> {
    pub tables: &'t Tables<'t>,
    /// Nodes stay inside it.
    pub frame: Cells,
    /// For each item.
    pub now: Vec<Cells>,
    /// Equal to `now` but for the changed items.
    next: Vec<Cells>,
    /// The staged nodes, then the groups around them.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    owners: Vec<u32>,
    /// Which staged move last claimed a cell.
    claims: Vec<u64>,
    cover: Cover,
    /// For each axis, the nodes that start and those that end in each column or row.
    line_counts: [Vec<i32>; 2],
    bounds: Cells,
    pub cost: f64,
    /// Cells of overlap and of arcs pointing back. At 0 the placement is valid.
    pub violation: i32,
    /// Counts the steps taken, as a measure of time that is the same on every machine.
    pub work: u64,
    /// The nodes that have moved since `best` was last written.
    unsaved: Vec<u32>,
    is_unsaved: Vec<bool>,
    /// The nodes' cells in the cheapest valid placement seen.
    pub best: Vec<Cells>,
    pub best_cost: f64,
}

impl<'t> Board<'t> {
    /// `None` if nodes overlap or lie outside the frame.
    pub fn new(tables: &'t Tables<'t>, size: [i32; 2], nodes: &[Cells]) -> Option<Self> {
        let (model, frame) = (tables.model, Cells::at([0, 0], size));
        let (now, node_count) = (model.with_groups(nodes), model.node_count());
        let mut board = Self {
            tables,
            frame,
            next: now.clone(),
            changed: Vec::with_capacity(now.len()),
            is_changed: vec![false; now.len()],
            owners: vec![EMPTY; frame.area() as usize],
            claims: vec![0; if tables.all_units { 0 } else { frame.area() as usize }],
            cover: Cover::default(),
            line_counts: size.map(|lines| vec![0; lines as usize]),
            bounds: frame,
            cost: 0.0,
            violation: 0,
            work: now.len() as u64 * 20 + frame.area() as u64,
            unsaved: Vec::with_capacity(node_count),
            is_unsaved: vec![false; node_count],
            best: now[..node_count].to_vec(),
            best_cost: f64::INFINITY,
            now,
        };
        for node in 0..node_count {
            let cells = board.now[node];
            if !frame.contains(&cells) || cells.cells().any(|cell| board.owner(cell).is_some()) {
                return None;
            }
            board.set_owner(cells, node as u32);
            board.count_lines(cells, 1);
        }
        board.bounds = board.occupied(frame);
        board.cost = model.cost_without_extent(&board.now) + f64::from(board.extent_cost(board.bounds));
        board.violation = model.arcs.iter().map(|&[a, b]| model.shortfall(&board.now[a], &board.now[b])).sum();
        board.violation += model.rules.iter().map(|rule| rule.excess(&board.now)).sum::<i32>();
        if !model.graph.groups.is_empty() {
            board.violation += board.cover.fill(&model.graph, size, &board.now);
        }
        board.remember_if_best();
        Some(board)
    }

    #[inline]
    fn index(&self, cell: [i32; 2]) -> usize {
        (cell[Y] * self.frame.hi[X] + cell[X]) as usize
    }

    /// The node on a cell of the frame.
    #[inline]
    pub fn owner(&self, cell: [i32; 2]) -> Option<Item> {
        let owner = self.owners[self.index(cell)];
        (owner != EMPTY).then_some(owner as usize)
    }

    #[inline]
    pub fn is_staged(&self, node: Item) -> bool {
        self.is_changed[node]
    }

    #[inline]
    pub fn staged(&self) -> &[u32] {
        &self.changed
    }

    /// The first place staged for a node counts.
    #[inline]
    pub fn stage(&mut self, node: Item, cells: Cells) {
        if !std::mem::replace(&mut self.is_changed[node], true) {
            self.next[node] = cells;
            self.changed.push(node as u32);
        }
    }

    #[inline]
    pub fn stage_at(&mut self, node: Item, cell: [i32; 2]) {
        self.stage(node, Cells::at(cell, [1, 1]));
    }

    #[inline]
    pub fn staged_cell(&self, node: Item) -> [i32; 2] {
        self.next[node].lo
    }

    /// What staging one more node would add, where every item is one cell. It may meet one that has yet to leave.
    #[inline(always)]
    pub fn stress_rise_of(&mut self, node: Item, to: [i32; 2]) -> f32 {
        let (ties, from) = (self.tables.ties.of(node), self.now[node].lo);
        self.work += ties.len() as u64 / 2 + 1;
        let mut rise = 0.0;
        for tie in ties {
            let other = self.next[tie.other as usize].lo;
            let distance = |own: [i32; 2]| ((own[X] - other[X]).abs() + (own[Y] - other[Y]).abs()).max(1) as f32;
            rise += tie.weight * ((distance(to) - tie.distance).abs() - (distance(from) - tie.distance).abs());
        }
        rise
    }

    #[inline]
    pub fn discard(&mut self) {
        for &item in &self.changed {
            self.next[item as usize] = self.now[item as usize];
            self.is_changed[item as usize] = false;
        }
        self.changed.clear();
    }

    /// Keeps the staged move if the cost, with `penalty` for each cell of violation, rises by at most `allowance`.
    #[inline]
    pub fn settle(&mut self, allowance: f32, penalty: f32) -> bool {
        self.work += 4;
        let kept = !self.changed.is_empty() && self.is_possible() && self.keep_if_cheap(allowance, penalty);
        if !kept {
            self.discard();
        }
        kept
    }

    #[inline]
    fn is_possible(&mut self) -> bool {
        let tables = self.tables;
        let mut staged = self.changed.iter().map(|&node| node as usize);
        if tables.model.has_pins && staged.any(|node| tables.pinned[node] && self.next[node].lo != self.now[node].lo) {
            return false;
        }
        tables.all_units || self.claim_cells()
    }

    fn claim_cells(&mut self) -> bool {
        let this_move = self.work;
        for node in self.changed.iter().map(|&node| node as usize) {
            let cells = self.next[node];
            if !self.frame.contains(&cells) || !self.tables.model.fits(node, cells.size()) {
                return false;
            }
            self.work += cells.area() as u64;
            for cell in cells.cells() {
                let index = self.index(cell);
                let stays_taken = self.owner(cell).is_some_and(|owner| !self.is_changed[owner]);
                if stays_taken || std::mem::replace(&mut self.claims[index], this_move) == this_move {
                    return false;
                }
            }
        }
        true
    }

    #[inline]
    fn keep_if_cheap(&mut self, allowance: f32, penalty: f32) -> bool {
        let (model, staged) = (self.tables.model, self.changed.len());
        let has_groups = self.now.len() > self.best.len();
        let mut rise = if has_groups { self.refit_groups() } else { 0.0 };
        rise += self.stress_rise();
        let mut violation_rise = if model.arcs.is_empty() { 0 } else { self.shortfall_rise() };
        if !model.rules.is_empty() {
            violation_rise += self.excess_rise();
        }
        if !model.homes.is_empty() {
            let moved = self.changed.iter().map(|&item| item as usize);
            rise += moved
                .map(|item| model.straying(item, &self.next[item]) - model.straying(item, &self.now[item]))
                .sum::<f64>() as f32;
        }
        // The rest is dearer to find, and can only save so much.
        let most_saved = penalty * self.violation as f32 + model.weights.extent as f32;
        if rise - most_saved > allowance {
            return false;
        }
        if has_groups {
            self.work += self.changed.len() as u64 * 3;
            violation_rise += self.cover.update(&model.graph, &self.changed, &self.now, &self.next);
        }
        let mut kept = rise + penalty * violation_rise as f32 - model.weights.extent as f32 <= allowance;
        if kept {
            self.recount_lines(staged, 1);
            let reach =
                self.changed[..staged].iter().fold(self.bounds, |all, &node| all.hull(self.next[node as usize]));
            let bounds = self.occupied(reach);
            rise += self.extent_cost(bounds) - self.extent_cost(self.bounds);
            kept = rise + penalty * violation_rise as f32 <= allowance;
            if kept {
                self.bounds = bounds;
            } else {
                self.recount_lines(staged, -1);
            }
        }
        if kept {
            self.cost += f64::from(rise);
            self.violation += violation_rise;
            self.commit(staged);
        } else if has_groups {
            self.cover.update(&model.graph, &self.changed, &self.next, &self.now);
        }
        kept
    }

    /// Fits the groups around the staged nodes anew, inner ones first. Returns the rise in their cost.
    #[inline]
    fn refit_groups(&mut self) -> f32 {
        let (tables, staged) = (self.tables, self.changed.len());
        let (mut growth, mut done) = (0, 0);
        while let Some(item) = self.changed.get(done).map(|&item| item as usize) {
            if done >= staged {
                let members = tables.members.of(item);
                let first = self.next[members[0] as usize];
                let hull = members[1..].iter().fold(first, |hull, &member| hull.hull(self.next[member as usize]));
                self.work += members.len() as u64 / 2;
                if hull == self.now[item] {
                    self.changed.remove(done);
                    self.is_changed[item] = false;
                    continue;
                }
                self.next[item] = hull;
                growth += hull.len(X) + hull.len(Y) - self.now[item].len(X) - self.now[item].len(Y);
            }
            done += 1;
            for &parent in tables.parents.of(item) {
                let around = &self.now[parent as usize];
                let unaffected = around.contains(&self.next[item]) && around.contains(&self.now[item].grown(1));
                if !unaffected && !std::mem::replace(&mut self.is_changed[parent as usize], true) {
                    let waiting = &self.changed[done.max(staged)..];
                    let later = waiting.iter().rev().take_while(|&&other| other > parent).count();
                    self.changed.insert(self.changed.len() - later, parent);
                }
            }
        }
        growth as f32 * tables.model.weights.groups as f32
    }

    #[inline]
    fn stress_rise(&mut self) -> f32 {
        let mut rise = 0.0;
        for &item in &self.changed {
            let (before, after) = (self.now[item as usize], self.next[item as usize]);
            let ties = self.tables.ties.of(item as usize);
            self.work += ties.len() as u64 + 1;
            for tie in ties {
                let other = tie.other as usize;
                let miss = |distance: i32| (distance as f32 - tie.distance).abs();
                let change = miss(after.distance(&self.next[other])) - miss(before.distance(&self.now[other]));
                // A link between two changed items is met from both ends.
                rise += change * tie.weight * [1.0, 0.5][usize::from(self.is_changed[other])];
            }
        }
        rise
    }

    fn shortfall_rise(&mut self) -> i32 {
        let model = self.tables.model;
        let mut rise = 0;
        for item in self.changed.iter().map(|&item| item as usize) {
            for (other, is_later) in self.tables.arcs.of(item).iter().map(|&(other, later)| (other as usize, later)) {
                if is_later || !self.is_changed[other] {
                    let [a, b] = if is_later { [item, other] } else { [other, item] };
                    rise += model.shortfall(&self.next[a], &self.next[b]) - model.shortfall(&self.now[a], &self.now[b]);
                }
                self.work += 1;
            }
        }
        rise
    }

    fn excess_rise(&mut self) -> i32 {
        let mut rise = 0;
        for item in self.changed.iter().map(|&item| item as usize) {
            for rule in self.tables.rules.of(item).iter().map(|&rule| &self.tables.model.rules[rule as usize]) {
                // A rule between two changed items is met from both.
                if rule.from.0 == item || !self.is_changed[rule.from.0] {
                    rise += rule.excess(&self.next) - rule.excess(&self.now);
                }
                self.work += 1;
            }
        }
        rise
    }

    #[inline]
    fn count_lines(&mut self, cells: Cells, step: i32) {
        for axis in AXES {
            self.line_counts[axis][cells.lo[axis] as usize] += step;
            self.line_counts[axis][cells.hi[axis] as usize - 1] += step;
        }
    }

    #[inline]
    fn recount_lines(&mut self, staged: usize, step: i32) {
        for index in 0..staged {
            let node = self.changed[index] as usize;
            self.count_lines(self.now[node], -step);
            self.count_lines(self.next[node], step);
        }
    }

    /// Shrinks `reach`, which holds all nodes, to their bounding box.
    #[inline]
    fn occupied(&self, mut reach: Cells) -> Cells {
        for axis in AXES {
            while self.line_counts[axis][reach.lo[axis] as usize] == 0 {
                reach.lo[axis] += 1;
            }
            while self.line_counts[axis][reach.hi[axis] as usize - 1] == 0 {
                reach.hi[axis] -= 1;
            }
        }
        reach
    }

    #[inline]
    fn extent_cost(&self, bounds: Cells) -> f32 {
        let model = self.tables.model;
        model.extent(if model.has_pins { bounds.hi } else { bounds.size() }) as f32 * model.weights.extent as f32
    }

    #[inline]
    fn set_owner(&mut self, cells: Cells, owner: u32) {
        if self.tables.all_units {
            let index = self.index(cells.lo);
            self.owners[index] = owner;
        } else {
            for cell in cells.cells() {
                let index = self.index(cell);
                self.owners[index] = owner;
            }
        }
    }

    fn commit(&mut self, staged: usize) {
        self.work += 4 * staged as u64;
        (0..staged).for_each(|index| self.set_owner(self.now[self.changed[index] as usize], EMPTY));
        for index in 0..staged {
            let node = self.changed[index];
            self.set_owner(self.next[node as usize], node);
            if !std::mem::replace(&mut self.is_unsaved[node as usize], true) {
                self.unsaved.push(node);
            }
        }
        for item in self.changed.drain(..).map(|item| item as usize) {
            self.now[item] = self.next[item];
            self.is_changed[item] = false;
        }
        self.remember_if_best();
    }

    /// Goes back to earlier cells of this board.
    pub fn restore(&mut self, earlier: &[Cells]) {
        for (node, &cells) in earlier[..self.best.len()].iter().enumerate() {
            if self.now[node] != cells {
                self.stage(node, cells);
            }
        }
        self.settle(f32::INFINITY, 0.0);
    }

    fn remember_if_best(&mut self) {
        if self.violation == 0 && self.cost < self.best_cost {
            self.best_cost = self.cost;
            for node in self.unsaved.drain(..).map(|node| node as usize) {
                self.best[node] = self.now[node];
                self.is_unsaved[node] = false;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::super::deck::Deck;
    use super::super::dice::Dice;
    use super::super::focus::Focus;
    use super::*;
    use crate::engine::place::grid::construct::Builder;
    use crate::graph::options::Weights;
    use crate::graph::{Edge, Graph, Group, Node};

    fn random_model(random: &mut fastrand::Rng) -> Model {
        let node = |rotatable| Node { size_given: [true; 2], rotatable, ..Node::default() };
        let (nodes, largest) = ((0..12).map(|_| node(random.bool())).collect(), random.i32(1..=2));
        let members = |group: usize| (0..12 + group).filter(|_| random.u8(..6) == 0).chain([12 + group - 1]).collect();
        let mut groups: Vec<Group> = (0..4).map(members).map(|members| Group { members, title: None }).collect();
        groups.iter_mut().for_each(|group| group.members.dedup());
        let edge = |_| {
            let (weight, distance) = (f64::from(random.u8(1..4)), f64::from(random.u8(..6)) / 2.0);
            Edge { source: random.usize(..16), target: random.usize(..16), weight, distance, ..Edge::default() }
        };
        let graph = Graph::new(true, nodes, groups, (0..20).map(edge).collect()).unwrap();
        let spans = (0..12).map(|_| [random.i32(1..=largest), 1]).collect();
        let model = Model::without_flow(Arc::new(graph), spans, 1.5, Weights { stress: 4.0, groups: 2.0, extent: 3.0 });
        Model { arcs: vec![[0, 1], [2, 3], [1, 3]], flow_axes: &[Y], ..model }
    }

    #[test]
    fn a_chain_keeps_nodes_apart_and_within_its_allowance() {
        let mut lengths = [0; 7];
        for seed in 0..40 {
            let (mut random, mut dice) = (fastrand::Rng::with_seed(seed), Dice::new(seed));
            let edge = |_| {
                let (weight, distance) = (f64::from(random.u8(1..4)), f64::from(random.u8(..4)));
                Edge { source: random.usize(..20), target: random.usize(..20), weight, distance, ..Edge::default() }
            };
            let graph = Graph::new(true, vec![Node::default(); 20], Vec::new(), (0..24).map(edge).collect()).unwrap();
            let weights = Weights { stress: 1.0, groups: 0.0, extent: 0.0 };
            let model = Model::without_flow(Arc::new(graph), vec![[1, 1]; 20], 1.0, weights);
            let start: Vec<Cells> = (0..20).map(|node| Cells::at([node % 5, node / 5], [1, 1])).collect();
            let tables = Tables::new(&model);
            let mut board = Board::new(&tables, [5, 5], &start).unwrap();
            for _ in 0..2_000 {
                let (allowance, before) = (f32::from(random.u8(..5)), board.cost);
                dice.shake();
                super::super::chain::stage(&mut board, random.usize(..20), allowance, &mut dice);
                lengths[board.staged().len()] += 1;
                board.settle(f32::INFINITY, 0.0);
                let after = model.price(&board.now).expect("no two nodes share a cell").cost();
                assert!(after == board.cost && after <= before + f64::from(allowance), "seed {seed}");
            }
        }
        // The very longest chain seldom pays, so the sample need not hold one.
        assert!(lengths[..6].iter().all(|&count| count > 10), "{lengths:?}");
    }

    #[test]
    fn running_totals_agree_with_counting_afresh() {
        for seed in 0..40 {
            let model = random_model(&mut fastrand::Rng::with_seed(seed));
            let tables = Tables::new(&model);
            let (deck, mut dice) = (Deck::new(&tables), Dice::new(seed));
            let start = Builder::new(&model).arrange(&[[0.0; 2]; 16]);
            let mut board = Board::new(&tables, Cells::around(start.clone()).unwrap().grown(2).hi, &start).unwrap();
            let (capacities, mut kept) = ((board.changed.capacity(), board.unsaved.capacity()), 0);
            let focus = Focus::whole(&board);
            for _ in 0..2_000 {
                dice.shake();
                deck.draw(&mut dice).stage(&mut board, &focus, 12.0, &mut dice);
                kept += usize::from(board.settle(12.0, 3.0));
                let cells = model.with_groups(&board.now);
                let extent = model.extent(Cells::around(cells.clone()).unwrap().size());
                let overlap: i32 = model.overlaps(&cells).map(|[a, b]| cells[a].shared_area(&cells[b])).sum();
                let shortfall: i32 = model.arcs.iter().map(|&[a, b]| model.shortfall(&cells[a], &cells[b])).sum();
                let cost = model.cost_without_extent(&cells) + 3.0 * f64::from(extent);
                assert_eq!(
                    (&board.now, board.cost, board.violation),
                    (&cells, cost, overlap + shortfall),
                    "seed {seed}"
                );
            }
            assert!(kept > 100);
            assert_eq!(capacities, (board.changed.capacity(), board.unsaved.capacity()), "the inner loop allocated");
        }
    }
}
