//! Where each vertex stands along its row: Gansner, Koutsofios, North and Vo, *A Technique for Drawing Directed
//! Graphs* (1993).
//!
//! Borders, tall nodes and the uncrossed stretches of long edges are aligned blocks, so they are straight. The network
//! simplex then makes all other segments as upright as they can be. Every gap holds after each step.

mod blocks;
mod gaps;

use super::edge_ends::EdgeEnds;
use super::frame::DownwardFrame;
use crate::engine::math::separation::Separation;
use crate::engine::math::simplex::{self, Gap};
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER, VertexKind};
use crate::solver::budget::Budget;
use blocks::AlignedBlocks;

const RELAXATION_ROUNDS: usize = 24;
/// For each pixel by which an edge of weight 1 slants, a group or a level edge is wide, and the drawing is wide.
const SLANT_COST: f64 = 4.0;
const INNER_WIDTH_COST: i64 = 3;
const DRAWING_WIDTH_COST: i64 = 4;
/// An edge's weight counts within these limits.
const LEAST_EDGE_WEIGHT: f64 = 0.25;
const MOST_EDGE_WEIGHT: f64 = 100.0;

/// A segment between two blocks. It is upright when the lower stands `offset` right of the upper.
#[derive(Clone, Copy)]
struct BlockSegment {
    blocks: [usize; 2],
    offset: f64,
    cost: i64,
}

/// A block would like to stand `offset` right of `other`.
#[derive(Clone, Copy)]
struct Attraction {
    other: usize,
    offset: f64,
    cost: i64,
}

pub struct CoordinatesAcross {
    blocks: AlignedBlocks,
    segments: Vec<BlockSegment>,
    /// The left and the right block of each group and each level edge, which should be close.
    inner_widths: Vec<[usize; 2]>,
    /// For each block.
    xs: Vec<f64>,
}

impl BlockSegment {
    /// Each of its blocks, with what draws it.
    fn attractions(self) -> [(usize, Attraction); 2] {
        let Self { blocks: [upper, lower], offset, cost } = self;
        [
            (upper, Attraction { other: lower, offset: -offset, cost }),
            (lower, Attraction { other: upper, offset, cost }),
        ]
    }
}

impl CoordinatesAcross {
    /// Valid, and roughly right. Fixes the edge ends that must keep clear of a title.
    pub fn new(frame: &DownwardFrame, ends: &mut EdgeEnds) -> Self {
        let blocks = AlignedBlocks::new(frame.proper, frame.order, gaps::between_vertices(frame, ends));
        let mut across = Self {
            segments: block_segments(frame, ends, &blocks),
            inner_widths: inner_widths(frame, &blocks),
            xs: vec![0.0; blocks.count],
            blocks,
        };
        across.relax();
        across
    }

    pub fn of_vertices(&self) -> Vec<f64> {
        self.blocks.of_vertex.iter().map(|&block| self.xs[block]).collect()
    }

    pub fn straighten(&mut self, frame: &DownwardFrame, budget: &Budget) {
        if !self.xs.is_empty() {
            self.minimise_costs(budget);
            self.balance(frame);
        }
    }

    /// Moves all blocks to their barycentres, and takes the mean of the two ways to push them apart.
    fn relax(&mut self) {
        let mut separation = Separation::new(self.blocks.count);
        for gap in &self.blocks.gaps {
            separation.require(gap.from, gap.to, gap.gap);
        }
        for _ in 0..RELAXATION_ROUNDS {
            let wanted = self.barycentres();
            let pushed_right = separation.earliest(wanted.clone());
            let pushed_left = separation.latest(wanted);
            self.xs =
                pushed_right.iter().zip(pushed_left).map(|(right, left)| ((right + left) / 2.0).floor()).collect();
        }
    }

    /// A block's own coordinate counts too, with weight 1.
    fn barycentres(&self) -> Vec<f64> {
        let mut sums = self.xs.clone();
        let mut weights = vec![1.0; sums.len()];
        let widths =
            self.inner_widths.iter().map(|&blocks| BlockSegment { blocks, offset: 0.0, cost: INNER_WIDTH_COST });
        for segment in self.segments.iter().copied().chain(widths) {
            for (block, Attraction { other, offset, cost }) in segment.attractions() {
                sums[block] += cost as f64 * (self.xs[other] + offset);
                weights[block] += cost as f64;
            }
        }
        sums.into_iter().zip(weights).map(|(sum, weight)| (sum / weight).round()).collect()
    }

    fn minimise_costs(&mut self, budget: &Budget) {
        let count = self.blocks.count;
        let mut auxiliary =
            AuxiliaryGraph { values: self.xs.clone(), costs: vec![0; count], gaps: self.blocks.gaps.clone() };
        for &segment in &self.segments {
            auxiliary.charge_for_slant(segment);
        }
        for &pair in &self.inner_widths {
            auxiliary.charge_for_distance(pair, INNER_WIDTH_COST);
        }
        auxiliary.charge_for_drawing_width(&self.blocks);
        simplex::minimise(&mut auxiliary.values, &auxiliary.costs, &auxiliary.gaps, budget);
        self.xs.copy_from_slice(&auxiliary.values[..count]);
    }

    /// The simplex leaves a node at one end of the range in which it does equally well. This moves it to the middle,
    /// and one without edges up to its neighbour.
    fn balance(&mut self, frame: &DownwardFrame) {
        let count = self.blocks.count;
        let mut attractions = vec![Vec::new(); count];
        for (block, attraction) in self.segments.iter().flat_map(|segment| segment.attractions()) {
            attractions[block].push(attraction);
        }
        let mut gaps = vec![Vec::new(); count];
        for &gap in &self.blocks.gaps {
            gaps[gap.from].push(gap);
            gaps[gap.to].push(gap);
        }
        let stays = self.blocks_that_stay(frame);
        for block in (0..count).chain((0..count).rev()).filter(|&block| !stays[block]) {
            let [least, most] = self.free_range(block, &gaps[block]);
            if attractions[block].is_empty() {
                let beside_neighbour = [least, most].into_iter().find(|limit| limit.abs() < f64::MAX);
                self.xs[block] = beside_neighbour.unwrap_or(self.xs[block]);
            } else if let Some(middle) = self.between_medians(&attractions[block]) {
                self.xs[block] = middle.round().min(most).max(least);
            }
        }
    }

    /// An orthogonal edge that is centred between its ends would jog twice, and a group would grow.
    fn blocks_that_stay(&self, frame: &DownwardFrame) -> Vec<bool> {
        let mut stays = vec![false; self.blocks.count];
        for (vertex, &block) in frame.proper.vertices.iter().zip(&self.blocks.of_vertex) {
            stays[block] = frame.is_orthogonal && vertex.kind == VertexKind::EdgeDummy;
        }
        for &block in self.inner_widths.iter().flatten() {
            stays[block] = true;
        }
        stays
    }

    /// How far a block with these `gaps` can go to the left and the right, while all others stay.
    fn free_range(&self, block: usize, gaps: &[Gap]) -> [f64; 2] {
        let mut range = [f64::MIN, f64::MAX];
        for &Gap { from, to, gap } in gaps {
            if to == block {
                range[LEFT] = range[LEFT].max(self.xs[from] + gap);
            } else {
                range[RIGHT] = range[RIGHT].min(self.xs[to] - gap);
            }
        }
        range
    }

    /// `None` if there is only one weighted median.
    fn between_medians(&self, attractions: &[Attraction]) -> Option<f64> {
        let mut wanted: Vec<(f64, i64)> =
            attractions.iter().map(|own| (self.xs[own.other] + own.offset, own.cost)).collect();
        wanted.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let total: i64 = attractions.iter().map(|own| own.cost).sum();
        let mut passed = 0;
        for &[(left, cost), (right, _)] in wanted.array_windows() {
            passed += cost;
            if 2 * passed == total {
                return Some((left + right) / 2.0);
            }
        }
        None
    }
}

fn block_segments(frame: &DownwardFrame, ends: &EdgeEnds, blocks: &AlignedBlocks) -> Vec<BlockSegment> {
    let segments = frame.proper.segments.iter().zip(&ends.of_segment).filter_map(|(segment, &own_ends)| {
        let weight = frame.graph.edges[segment.edge?].weight.clamp(LEAST_EDGE_WEIGHT, MOST_EDGE_WEIGHT);
        let offsets = own_ends?.map(|end| ends.all[end].offset);
        Some(BlockSegment {
            blocks: segment.ends.map(|vertex| blocks.of_vertex[vertex]),
            offset: offsets[UPPER] - offsets[LOWER],
            cost: (SLANT_COST * weight) as i64,
        })
    });
    segments.filter(|segment| segment.blocks[UPPER] != segment.blocks[LOWER]).collect()
}

fn inner_widths(frame: &DownwardFrame, blocks: &AlignedBlocks) -> Vec<[usize; 2]> {
    let proper = frame.proper;
    let groups =
        frame.graph.numbered_groups().map(|(group, _)| proper.bounds(group, proper.layering.drawn[group][UPPER]));
    let level_paths = proper.paths.iter().zip(&frame.is_level).filter(|&(_, &is_level)| is_level);
    let level_edges = level_paths.map(|(path, _)| [path.vertices[0], path.vertices[path.vertices.len() - 1]]);
    let pairs = groups.chain(level_edges).map(|pair| pair.map(|vertex| blocks.of_vertex[vertex]));
    pairs.map(|[a, b]| [a.min(b), a.max(b)]).collect()
}

/// The paper's auxiliary graph, with valid values. The first variables are the blocks'.
struct AuxiliaryGraph {
    values: Vec<f64>,
    costs: Vec<i64>,
    gaps: Vec<Gap>,
}

impl AuxiliaryGraph {
    fn add_variable(&mut self, value: f64) -> usize {
        self.values.push(value);
        self.costs.push(0);
        self.values.len() - 1
    }

    fn charge_for_distance(&mut self, [left, right]: [usize; 2], cost: i64) {
        self.costs[left] -= cost;
        self.costs[right] += cost;
    }

    /// One more variable lies left of both ends. At best it touches one, and is the whole slant away from the other.
    fn charge_for_slant(&mut self, BlockSegment { blocks: [upper, lower], offset, cost }: BlockSegment) {
        let leftmost = self.add_variable((self.values[upper] + offset).min(self.values[lower]));
        self.gaps.push(Gap { from: leftmost, to: upper, gap: -offset });
        self.gaps.push(Gap { from: leftmost, to: lower, gap: 0.0 });
        self.charge_for_distance([leftmost, upper], cost);
        self.charge_for_distance([leftmost, lower], cost);
    }

    /// Two more variables lie left and right of all blocks.
    fn charge_for_drawing_width(&mut self, blocks: &AlignedBlocks) {
        let xs = self.values[..blocks.count].iter().copied();
        let limits = [xs.clone().fold(f64::INFINITY, f64::min), xs.fold(f64::NEG_INFINITY, f64::max)];
        let [left, right] = limits.map(|limit| self.add_variable(limit));
        let mut has_neighbour = vec![[false; 2]; blocks.count];
        for gap in &blocks.gaps {
            has_neighbour[gap.to][LEFT] = true;
            has_neighbour[gap.from][RIGHT] = true;
        }
        for (block, has_neighbour) in has_neighbour.into_iter().enumerate() {
            if !has_neighbour[LEFT] {
                self.gaps.push(Gap { from: left, to: block, gap: 0.0 });
            }
            if !has_neighbour[RIGHT] {
                self.gaps.push(Gap { from: block, to: right, gap: 0.0 });
            }
        }
        self.charge_for_distance([left, right], DRAWING_WIDTH_COST);
    }
}
