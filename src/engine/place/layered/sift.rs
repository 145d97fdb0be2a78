//! Sifting for several rows at once. A strand, which is a node, a group or a path with a part in each of some
//! neighbouring rows, is taken out and put back where it crosses least, by dynamic programming over its rows.

use std::ops::Range;

use fastrand::Rng;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Kind, LOWER, ProperGraph, UPPER};

/// Of an edge; the cost of a crossing is the product of two weights.
pub const WEIGHT: i64 = 256;
pub const CROSSING: i64 = WEIGHT * WEIGHT;
/// Of a wall or a pillar, so that no gain in crossings pays for crossing one.
const RIGID: i64 = 1 << 19;
/// A strand that meets more pairs of segments than this between two rows stays where it is.
const MOST_PAIRS: usize = 1 << 20;

/// For each of its rows, its first and last vertex.
pub type Strand = Vec<[usize; 2]>;

/// Where a strand can go in one row.
#[derive(Clone, Default)]
struct Window {
    own: Range<usize>,
    /// The positions that it can be put before, in `Sifter::slots`. One of them is `own.start`.
    slots: Range<usize>,
    present: usize,
    reach: Range<usize>,
}

/// A segment near the strand. For each end: its position, and the first slot that lies after it.
#[derive(Clone, Copy)]
struct Thread {
    weight: i64,
    ends: [(usize, usize); 2],
}

/// A way to a slot: its cost with and without the bias, and the slot in the row before.
#[derive(Clone, Copy)]
struct Way {
    biased: i64,
    cost: i64,
    from: usize,
}

pub struct Sifter<'a> {
    proper: &'a ProperGraph,
    /// For each segment.
    pub weights: Vec<i64>,
    pub work: u64,
    windows: Vec<Window>,
    slots: Vec<usize>,
    ways: Vec<Way>,
    /// By which of their ends are the strand's: none, the upper, the lower, both.
    threads: [Vec<Thread>; 4],
    table: Vec<i64>,
}

impl<'a> Sifter<'a> {
    pub fn new(proper: &'a ProperGraph) -> Self {
        let weights =
            proper.segments.iter().map(|segment| if segment.edge.is_some() { WEIGHT } else { RIGID }).collect();
        let (windows, slots, ways, threads, table) = Default::default();
        Self { proper, weights, work: 0, windows, slots, ways, threads, table }
    }

    /// Moves the strand by at most `reach` siblings in each row, and returns the change in cost. `bias` adds to
    /// the cost of a slot; it gets the vertices on either side of it.
    pub fn sift(
        &mut self,
        order: &mut Order,
        strand: &Strand,
        reach: usize,
        mut bias: impl FnMut([Option<usize>; 2]) -> i64,
    ) -> i64 {
        let first_row = self.proper.vertices[strand[0][0]].row;
        // The rows before and after have one slot, and nothing of the strand.
        self.slots.clear();
        self.windows.clear();
        self.open_window(order, None, 0);
        strand.iter().for_each(|&ends| self.open_window(order, Some(ends), reach));
        self.open_window(order, None, 0);
        self.ways.clear();
        self.ways.push(Way { biased: 0, cost: 0, from: 0 });

        let mut present_cost = 0;
        for step in 0..=strand.len() {
            let windows = [0, 1].map(|side| self.windows[step + side].clone());
            if !self.tabulate(order, first_row + step, &windows) {
                return 0;
            }
            let [upper, lower] = &windows;
            let cost = |above: usize, below: usize| {
                self.table[(above - upper.slots.start) * (lower.slots.len() + 1) + below - lower.slots.start]
            };
            present_cost += cost(upper.present, lower.present);
            for below in lower.slots.clone() {
                // Among equals it stays where it is.
                let total = |above: &usize| {
                    2 * (self.ways[*above].biased + cost(*above, below)) + i64::from(*above != upper.present)
                };
                let from = upper.slots.clone().min_by_key(total).unwrap_or(upper.present);
                let bias = strand.get(step).map_or(0, |_| {
                    let (row, at) = (&order.rows[first_row + step], self.slots[below]);
                    let after = if below == lower.present { lower.own.end } else { at };
                    bias([at.checked_sub(1).map(|before| row[before]), row.get(after).copied()])
                });
                let (way, cost) = (self.ways[from], cost(from, below));
                self.ways.push(Way { biased: way.biased + cost + bias, cost: way.cost + cost, from });
            }
        }

        let mut way = self.ways[self.ways.len() - 1];
        let change = way.cost - present_cost;
        for step in (0..strand.len()).rev() {
            let (own, to, row) = (&self.windows[step + 1].own, self.slots[way.from], first_row + step);
            let moved = to.min(own.start)..to.max(own.end);
            match to < own.start {
                true => order.rows[row][moved.clone()].rotate_right(own.len()),
                false => order.rows[row][moved.clone()].rotate_left(own.len()),
            }
            order.renumber(row, moved);
            way = self.ways[way.from];
        }
        change
    }

    fn open_window(&mut self, order: &Order, ends: Option<[usize; 2]>, reach: usize) {
        let (proper, first) = (self.proper, self.slots.len());
        let own = ends.map_or(0..0, |[first, last]| order.positions[first]..order.positions[last] + 1);
        let row = ends.map_or(&[][..], |[first, _]| &order.rows[proper.vertices[first].row]);
        // A sibling group is passed whole, and the parent's own wall not at all.
        let pass = |position: usize, wall: usize| {
            row.get(position)
                .filter(|&&vertex| proper.vertices[vertex].kind != Kind::Wall(wall))
                .map(|&vertex| order.far_end(proper, vertex))
        };
        self.slots.extend(std::iter::successors(Some(own.start), |&at| pass(at.checked_sub(1)?, 0)).take(reach + 1));
        self.slots[first..].reverse();
        let present = self.slots.len() - 1;
        self.slots.extend(std::iter::successors(Some(own.end), |&at| Some(pass(at, 1)? + 1)).skip(1).take(reach));
        let reach = self.slots[first]..self.slots[self.slots.len() - 1].max(own.end);
        self.windows.push(Window { own, slots: first..self.slots.len(), present, reach });
    }

    /// Fills the table with the cost, up to a constant, of each pair of slots above and in `lower_row`.
    fn tabulate(&mut self, order: &Order, lower_row: usize, windows: &[Window; 2]) -> bool {
        self.threads.iter_mut().for_each(Vec::clear);
        for (side, window) in windows.iter().enumerate() {
            let vertices = window.reach.clone().map(|position| order.rows[lower_row + side - 1][position]);
            for &segment in vertices.flat_map(|vertex| &self.proper.vertices[vertex].segments[1 - side]) {
                let positions = self.proper.segments[segment].ends.map(|end| order.positions[end]);
                if side == UPPER || !windows[UPPER].reach.contains(&positions[UPPER]) {
                    let is_own = [UPPER, LOWER].map(|end| usize::from(windows[end].own.contains(&positions[end])));
                    let ends = [UPPER, LOWER].map(|end| {
                        (
                            positions[end],
                            self.slots[windows[end].slots.clone()].partition_point(|&slot| slot <= positions[end]),
                        )
                    });
                    self.threads[is_own[UPPER] + 2 * is_own[LOWER]]
                        .push(Thread { weight: self.weights[segment], ends });
                }
            }
        }
        const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
        let pairs: usize = PAIRS.iter().map(|&[a, b]| self.threads[a].len() * self.threads[b].len()).sum();
        let [height, width] = windows.each_ref().map(|window| window.slots.len() + 1);
        self.work += (height * width + 3 * pairs.min(MOST_PAIRS) + 8 * self.threads[0].len() + 40) as u64;
        if pairs > MOST_PAIRS {
            return false;
        }

        self.table.clear();
        self.table.resize(height * width, 0);
        for [a, b] in PAIRS {
            for (first, second) in
                self.threads[a].iter().flat_map(|first| self.threads[b].iter().map(move |second| (first, second)))
            {
                // Whether the first comes after the second at each end is `start + step · [slot ≥ from]`.
                let [(start, step, from), (lower_start, lower_step, lower_from)] =
                    [UPPER, LOWER].map(|end| match (a >> end & 1, b >> end & 1) {
                        (1, 0) => (0, 1, second.ends[end].1),
                        (0, 1) => (1, -1, first.ends[end].1),
                        _ => (i64::from(first.ends[end].0 > second.ends[end].0), 0, 0),
                    });
                // They cross where exactly one of the two holds, unless they share an end.
                if (0..2).all(|end| first.ends[end].0 != second.ends[end].0) {
                    let weight = first.weight * second.weight;
                    self.table[from * width] += weight * step * (1 - 2 * lower_start);
                    self.table[lower_from] += weight * lower_step * (1 - 2 * start);
                    self.table[from * width + lower_from] -= 2 * weight * step * lower_step;
                }
            }
        }
        for row in 0..height - 1 {
            let mut sum = 0;
            for at in row * width..(row + 1) * width - 1 {
                sum += self.table[at];
                self.table[at] = sum + if row > 0 { self.table[at - width] } else { 0 };
            }
        }
        true
    }
}

/// Each item, and each edge's bends and anchors, is the seed of one strand. An edge within a layer has two.
pub struct Seeds<'a> {
    proper: &'a ProperGraph,
    pub vertices: Vec<usize>,
}

impl<'a> Seeds<'a> {
    pub fn new(proper: &'a ProperGraph) -> Self {
        let is_loose = |vertex: usize| matches!(proper.vertices[vertex].kind, Kind::Bend | Kind::Anchor);
        let is_first = |&vertex: &usize| {
            let mut above = proper.vertices[vertex].segments[UPPER].iter().map(|&segment| &proper.segments[segment]);
            !above.any(|segment| segment.edge.is_none() || (is_loose(vertex) && is_loose(segment.ends[UPPER])))
        };
        let vertices =
            (0..proper.vertices.len()).filter(|&vertex| proper.vertices[vertex].kind != Kind::Wall(1)).filter(is_first);
        Self { proper, vertices: vertices.collect() }
    }

    /// Makes the seed's strand. With `random` it may run on along edges, and through further nodes.
    pub fn grow(&self, seed: usize, mut random: Option<&mut Rng>, strand: &mut Strand) {
        let ProperGraph { vertices, segments, .. } = self.proper;
        let width = usize::from(vertices[seed].kind == Kind::Wall(0));
        let is_node = |vertex: usize| matches!(vertices[vertex].kind, Kind::Node(_) | Kind::Apex);
        strand.clear();
        strand.push([seed, seed + width]);
        for side in [UPPER, LOWER] {
            let mut at = seed;
            while let choices @ [first, ..] = &vertices[at].segments[side][..] {
                let segment =
                    &segments[*random.as_mut().map_or(first, |random| &choices[random.usize(..choices.len())])];
                let is_optional = segment.edge.is_some() && (is_node(at) || is_node(segment.ends[side]));
                if is_optional && random.as_mut().is_none_or(|random| random.u8(..3) == 0) {
                    break;
                }
                at = segment.ends[side];
                strand.push([at, at + width]);
            }
            if side == UPPER {
                strand.reverse();
            }
        }
    }
}
