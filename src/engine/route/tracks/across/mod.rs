//! Where each vertex stands along its row: Gansner, Koutsofios, North and Vo, *A Technique for Drawing Directed
//! Graphs* (1993).
//!
//! Borders, tall nodes and the uncrossed stretches of long edges are aligned blocks, so they are straight. The network
//! simplex then makes all other segments as upright as they can be, main paths first. Its costs cannot say "centred" or
//! "no small step", so those become ties and gaps between blocks, chosen from one solution and kept by the next.
//! Every gap holds after each step.

mod auxiliary;
mod blocks;
mod families;
mod gaps;
mod groups;
mod steps;
mod titles;
mod wishes;

use super::alignment::{Alignment, Stiffness};
use super::edge_ends::EdgeEnds;
use super::frame::DownwardFrame;
use crate::engine::math::separation::Separation;
use crate::engine::math::simplex::Gap;
use crate::engine::math::ties::BlockTies;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER};
use crate::solver::budget::Budget;
use auxiliary::AuxiliaryGraph;
use blocks::AlignedBlocks;
use wishes::WishedGaps;

const RELAXATION_ROUNDS: usize = 24;
/// For each pixel by which an edge of weight 1 slants, a group or a level piece is wide, and the drawing is wide.
const SLANT_COST: f64 = 4.0;
const INNER_WIDTH_COST: i64 = 3;
const DRAWING_WIDTH_COST: i64 = 4;
/// A wire that bends does so twice however far it goes, and ports leave few that need not.
const WIRING_WIDTH_COST: i64 = 24;
/// The slant of a segment on a main path, and of a stem, costs so many times as much.
const MAIN_PATH_FACTOR: i64 = 8;
const STEM_FACTOR: i64 = 3;
const WIRING_MAIN_PATH_FACTOR: i64 = 4;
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
    /// The left and the right block of each group, level edge and piece at a side corner, which should be close.
    inner_widths: Vec<[usize; 2]>,
    width_cost: i64,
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
    /// Valid but for the titles, and roughly right.
    pub fn new(frame: &DownwardFrame, alignment: &Alignment, ends: &mut EdgeEnds) -> Self {
        let blocks = AlignedBlocks::new(frame, alignment, gaps::between_vertices(frame, alignment, ends));
        let mut across = Self {
            segments: block_segments(frame, alignment, ends, &blocks),
            inner_widths: inner_widths(frame, ends, &blocks),
            width_cost: if frame.graph.is_wiring() { WIRING_WIDTH_COST } else { DRAWING_WIDTH_COST },
            xs: vec![0.0; blocks.count],
            blocks,
        };
        across.relax();
        across
    }

    pub fn of_vertices(&self) -> Vec<f64> {
        self.blocks.of_vertex.iter().map(|&block| self.xs[block]).collect()
    }

    /// Slides edge ends along their nodes where that makes an orthogonal edge straight.
    pub fn straighten(&mut self, frame: &DownwardFrame, alignment: &Alignment, ends: &mut EdgeEnds, budget: &Budget) {
        if self.xs.is_empty() {
            return;
        }
        self.make_room_for_titles(frame, ends);
        let mut ties = BlockTies::new(std::mem::take(&mut self.xs), &self.blocks.gaps);
        let wishes = WishedGaps { frame, blocks: &self.blocks };
        wishes.meet_constraints(&mut ties);
        groups::join_lanes(frame, &self.blocks, &mut ties);
        wishes.keep_neighbours_beside_flanks(&mut ties);
        self.minimise_costs(&mut ties, budget);

        groups::centre_ports(frame, &self.blocks, &mut ties);
        self.tie_main_paths(alignment, ends, &mut ties);
        families::arrange(frame, &alignment.families, &self.blocks, &mut ties);
        self.minimise_costs(&mut ties, budget);

        if frame.may_bend() {
            steps::settle(frame, alignment, &self.blocks, ends, &mut ties);
            self.segments = block_segments(frame, alignment, ends, &self.blocks);
        }
        if frame.may_bend() || frame.graph.groups.len() > 1 {
            groups::align_borders(frame, &self.blocks, &mut ties);
            self.minimise_costs(&mut ties, budget);
        }
        let stays = self.blocks_that_stay(frame, &ties);
        self.xs = ties.xs;
        self.balance(&stays);
    }

    fn make_room_for_titles(&mut self, frame: &DownwardFrame, ends: &mut EdgeEnds) {
        let gaps = titles::between_lines(frame, ends, &self.of_vertices());
        if !gaps.is_empty() {
            gaps.into_iter().for_each(|gap| self.blocks.add_gap(gap));
            self.relax();
        }
    }

    /// As far as they are upright, and with the stems.
    fn tie_main_paths(&self, alignment: &Alignment, ends: &EdgeEnds, ties: &mut BlockTies) {
        let stiff = ends.of_segment.iter().zip(&alignment.stiffness).filter(|&(_, &own)| own != Stiffness::Loose);
        for own_ends in stiff.filter_map(|(&own_ends, _)| own_ends) {
            let [upper, lower] = own_ends.map(|end| &ends.all[end]);
            let [from, to] = [upper, lower].map(|end| self.blocks.of_vertex[end.anchor]);
            if ties.xs[from] + upper.offset == ties.xs[to] + lower.offset {
                ties.try_tie(&[Gap { from, to, gap: upper.offset - lower.offset }]);
            }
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

    fn minimise_costs(&self, ties: &mut BlockTies, budget: &Budget) {
        let mut auxiliary = AuxiliaryGraph::new(ties);
        for segment in &self.segments {
            auxiliary.charge_for_slant(segment.blocks, segment.offset, segment.cost);
        }
        for &pair in &self.inner_widths {
            auxiliary.charge_for_distance(pair, INNER_WIDTH_COST);
        }
        auxiliary.charge_for_drawing_width(&self.blocks, self.width_cost);
        auxiliary.minimise(&mut ties.xs, budget);
    }

    /// The simplex leaves a node at one end of the range in which it does equally well. This moves it to the middle,
    /// and one without edges up to its neighbour.
    fn balance(&mut self, stays: &[bool]) {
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

    /// A tie or a constraint would break, an orthogonal edge would bend more, and a group would grow.
    fn blocks_that_stay(&self, frame: &DownwardFrame, ties: &BlockTies) -> Vec<bool> {
        let mut stays = ties.tied_blocks();
        if frame.constraints_across().next().is_some() {
            stays.fill(true);
        }
        for block in self.segments.iter().flat_map(|segment| segment.blocks) {
            stays[block] |= frame.may_bend();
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

fn block_segments(
    frame: &DownwardFrame,
    alignment: &Alignment,
    ends: &EdgeEnds,
    blocks: &AlignedBlocks,
) -> Vec<BlockSegment> {
    let main_path_factor = if frame.graph.is_wiring() { WIRING_MAIN_PATH_FACTOR } else { MAIN_PATH_FACTOR };
    let segments = frame.proper.segments.iter().enumerate().filter_map(|(number, segment)| {
        let weight = frame.graph.edges[segment.edge?].weight.clamp(LEAST_EDGE_WEIGHT, MOST_EDGE_WEIGHT);
        let own_ends = ends.of_segment[number]?.map(|end| &ends.all[end]);
        let factor = match alignment.stiffness[number] {
            Stiffness::MainPath => main_path_factor,
            Stiffness::Stem => STEM_FACTOR,
            Stiffness::Loose | Stiffness::Block => 1,
        };
        Some(BlockSegment {
            blocks: own_ends.map(|end| blocks.of_vertex[end.anchor]),
            offset: own_ends[UPPER].offset - own_ends[LOWER].offset,
            cost: factor * (SLANT_COST * weight) as i64,
        })
    });
    segments.filter(|segment| segment.blocks[UPPER] != segment.blocks[LOWER]).collect()
}

fn inner_widths(frame: &DownwardFrame, ends: &EdgeEnds, blocks: &AlignedBlocks) -> Vec<[usize; 2]> {
    let proper = frame.proper;
    let groups =
        frame.graph.numbered_groups().map(|(group, _)| proper.bounds(group, proper.layering.drawn[group][UPPER]));
    let level_paths = proper.paths.iter().zip(&frame.is_level).filter(|&(_, &is_level)| is_level);
    let level_edges = level_paths.map(|(path, _)| [path.vertices[0], path.vertices[path.vertices.len() - 1]]);
    let is_at_a_border = |anchor: usize| proper.vertices.get(anchor).is_some_and(|vertex| vertex.kind.is_border());
    let at_corners = ends
        .all
        .iter()
        .filter(|end| end.is_at_corner() && !is_at_a_border(end.anchor))
        .map(|end| [end.vertex, end.anchor]);
    let pairs = groups.chain(level_edges).chain(at_corners).map(|pair| pair.map(|vertex| blocks.of_vertex[vertex]));
    pairs.map(|[a, b]| [a.min(b), a.max(b)]).collect()
}
