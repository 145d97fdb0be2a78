//! Where each vertex stands along its row. Walls, pillars and the uncrossed stretches of long edges are rigid
//! blocks, so they are straight; the network simplex then makes all other segments as upright as they can be.

use petgraph::unionfind::UnionFind;

use super::edge_ends::{BARE_PITCH, Terminals};
use super::scene::{PADDING, Scene};
use crate::engine::math::separation::Separation;
use crate::engine::math::simplex::{self, Gap};
use crate::engine::stages::order::Uncrossed;
use crate::engine::stages::proper_graph::{Kind, LOWER, UPPER};
use crate::graph::geometry::X;
use crate::graph::spacing::TITLE_INSET;
use crate::solver::budget::Budget;

/// Between an edge and whatever it passes.
const LANE_GAP: f64 = 12.0;
const RELAXATIONS: usize = 24;
/// For each pixel by which an edge leans, a group is wide, and the drawing is wide.
const LEAN: f64 = 4.0;
const GROUP_WIDTH: i64 = 3;
const WIDTH: i64 = 4;

/// A segment between two blocks. It is upright when the second stands `offset` after the first.
struct Link {
    blocks: [usize; 2],
    offset: f64,
    weight: i64,
}

pub struct Columns {
    /// For each vertex. Blocks are numbered from left to right.
    blocks: Vec<usize>,
    gaps: Vec<Gap>,
    links: Vec<Link>,
    /// Pairs of blocks that should be close.
    walls: Vec<[usize; 2]>,
    /// For each block.
    places: Vec<f64>,
}

impl Columns {
    /// Valid, and roughly right.
    pub fn new(scene: &Scene, terminals: &mut Terminals) -> Self {
        let (proper, labels) = (scene.proper, rigid_blocks(scene));
        let mut gaps = gaps(scene, terminals);
        gaps.iter_mut().for_each(|gap| *gap = Gap { from: labels[gap.from], to: labels[gap.to], gap: gap.gap.ceil() });
        gaps.sort_unstable_by(|a, b| (a.from, a.to).cmp(&(b.from, b.to)).then(b.gap.total_cmp(&a.gap)));
        gaps.dedup_by_key(|gap| (gap.from, gap.to));
        let (numbers, count) = left_to_right(&labels, &gaps);
        gaps.iter_mut().for_each(|gap| (gap.from, gap.to) = (numbers[gap.from], numbers[gap.to]));
        let blocks: Vec<usize> = labels.iter().map(|&label| numbers[label]).collect();

        let links = proper.segments.iter().zip(&terminals.of_segment).filter_map(|(segment, ends)| {
            let weight = (LEAN * scene.graph.edges[segment.edge?].weight.clamp(0.25, 100.0)) as i64;
            let offset = terminals.all[(*ends)?[UPPER]].offset - terminals.all[(*ends)?[LOWER]].offset;
            Some(Link { blocks: segment.ends.map(|end| blocks[end]), offset, weight })
                .filter(|link| link.blocks[0] != link.blocks[1])
        });
        let walls =
            scene.graph.numbered_groups().map(|(group, _)| proper.bounds(group, proper.layering.drawn[group][0]));
        let level = proper
            .paths
            .iter()
            .zip(&scene.is_level)
            .filter(|(_, is_level)| **is_level)
            .map(|(path, _)| [path.vertices[0], path.vertices[2]]);
        let walls = walls
            .chain(level)
            .map(|pair| pair.map(|vertex| blocks[vertex]))
            .map(|[a, b]| [a.min(b), a.max(b)])
            .collect();
        let mut columns = Self { links: links.collect(), walls, blocks, gaps, places: vec![0.0; count] };
        columns.relax();
        columns
    }

    /// For each vertex.
    pub fn places(&self) -> Vec<f64> {
        self.blocks.iter().map(|&block| self.places[block]).collect()
    }

    fn relax(&mut self) {
        let mut separation = Separation::new(self.places.len());
        self.gaps.iter().for_each(|gap| separation.require(gap.from, gap.to, gap.gap));
        for _ in 0..RELAXATIONS {
            let mut pulls: Vec<(f64, f64)> = self.places.iter().map(|&place| (place, 1.0)).collect();
            let walls = self.walls.iter().map(|&blocks| (blocks, 0.0, GROUP_WIDTH));
            for ([a, b], offset, weight) in
                self.links.iter().map(|link| (link.blocks, link.offset, link.weight)).chain(walls)
            {
                for (block, wanted) in [(a, self.places[b] - offset), (b, self.places[a] + offset)] {
                    pulls[block] = (pulls[block].0 + weight as f64 * wanted, pulls[block].1 + weight as f64);
                }
            }
            let wanted: Vec<f64> = pulls.into_iter().map(|(sum, weight)| (sum / weight).round()).collect();
            let (early, late) = (separation.earliest(wanted.clone()), separation.latest(wanted));
            self.places = early.iter().zip(late).map(|(early, late)| ((early + late) / 2.0).floor()).collect();
        }
    }

    /// The construction of Gansner et al.: one more variable for each link lies below both its ends.
    pub fn straighten(&mut self, scene: &Scene, budget: &Budget) {
        if self.places.is_empty() {
            return;
        }
        let (count, mut values, mut gaps) = (self.places.len(), self.places.clone(), self.gaps.clone());
        let mut costs = vec![0; count];
        for &Link { blocks: [a, b], offset, weight } in &self.links {
            gaps.extend([(a, -offset), (b, 0.0)].map(|(to, gap)| Gap { from: values.len(), to, gap }));
            values.push((values[a] + offset).min(values[b]));
            (costs[a], costs[b]) = (costs[a] + weight, costs[b] + weight);
            costs.push(-2 * weight);
        }
        self.walls.iter().for_each(|&[a, b]| (costs[a], costs[b]) = (costs[a] - GROUP_WIDTH, costs[b] + GROUP_WIDTH));
        let (left, mut is_inner) = (values.len(), vec![[false; 2]; count]);
        self.gaps.iter().for_each(|gap| (is_inner[gap.to][0], is_inner[gap.from][1]) = (true, true));
        for (block, is_inner) in is_inner.into_iter().enumerate() {
            let outward = [Gap { from: left, to: block, gap: 0.0 }, Gap { from: block, to: left + 1, gap: 0.0 }];
            gaps.extend(outward.into_iter().zip(is_inner).filter(|&(_, is_inner)| !is_inner).map(|(gap, _)| gap));
        }
        values
            .extend([f64::min, f64::max].map(|outermost| self.places.iter().copied().reduce(outermost).unwrap_or(0.0)));
        costs.extend([-WIDTH, WIDTH]);
        simplex::minimise(&mut values, &costs, &gaps, budget);
        self.places = values[..count].to_vec();
        self.centre(scene);
    }

    /// The simplex leaves a node at one end of the range in which it does equally well. This moves it to the middle,
    /// and one without edges up to its neighbour.
    fn centre(&mut self, scene: &Scene) {
        let count = self.places.len();
        let (mut links, mut gaps) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for &Link { blocks: [a, b], offset, weight } in &self.links {
            links[a].push((b, -offset, weight));
            links[b].push((a, offset, weight));
        }
        self.gaps.iter().for_each(|&gap| [gap.from, gap.to].into_iter().for_each(|block| gaps[block].push(gap)));
        // An orthogonal edge that is centred between its ends would jog twice.
        let mut stays = vec![false; count];
        let vertices = scene.proper.vertices.iter().zip(&self.blocks);
        vertices.for_each(|(vertex, &block)| stays[block] = scene.is_orthogonal && vertex.kind == Kind::Bend);
        self.walls.iter().flatten().for_each(|&block| stays[block] = true);
        for block in (0..count).chain((0..count).rev()).filter(|&block| !stays[block]) {
            let mut wanted: Vec<(f64, i64)> =
                links[block].iter().map(|&(other, offset, weight)| (self.places[other] + offset, weight)).collect();
            wanted.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (total, mut passed): (i64, i64) = (wanted.iter().map(|pull| pull.1).sum(), 0);
            let balance = wanted.array_windows().find(|[before, _]| {
                passed += before.1;
                2 * passed == total
            });
            let [mut least, mut most] = [f64::MIN, f64::MAX];
            for &Gap { from, to, gap } in &gaps[block] {
                match to == block {
                    true => least = least.max(self.places[from] + gap),
                    false => most = most.min(self.places[to] - gap),
                }
            }
            if let Some([before, after]) = balance {
                self.places[block] = ((before.0 + after.0) / 2.0).round().min(most).max(least);
            } else if let Some(near) = [least, most].into_iter().find(|near| wanted.is_empty() && near.abs() < f64::MAX)
            {
                self.places[block] = near;
            }
        }
    }
}

/// For each vertex, one that stands for its block.
fn rigid_blocks(scene: &Scene) -> Vec<usize> {
    let (proper, mut blocks) = (scene.proper, UnionFind::new(scene.proper.vertices.len()));
    let mut uncrossed = Uncrossed::new(proper, scene.order);
    let is_loose = |&vertex: &usize| matches!(proper.vertices[vertex].kind, Kind::Bend | Kind::Anchor);
    let segments = || proper.segments.iter().enumerate();
    let inner = segments().filter(|(_, segment)| segment.ends.iter().all(is_loose));
    for (number, segment) in segments().filter(|(_, segment)| segment.edge.is_none()).chain(inner) {
        if uncrossed.admit(&[number]) {
            blocks.union(segment.ends[UPPER], segment.ends[LOWER]);
        }
    }
    blocks.into_labeling()
}

/// Between vertices. Holds the terminals that must keep clear of a title.
fn gaps(scene: &Scene, terminals: &mut Terminals) -> Vec<Gap> {
    let (proper, mut gaps) = (scene.proper, Vec::new());
    let kind = |vertex: usize| proper.vertices[vertex].kind;
    for (number, row) in scene.order.rows.iter().enumerate() {
        let (anchors, bodies): (Vec<usize>, Vec<usize>) = row.iter().partition(|&&vertex| kind(vertex) == Kind::Anchor);
        // What passes between two boxes may be thinner than the spacing.
        let boxes: Vec<usize> =
            bodies.iter().copied().filter(|&vertex| !matches!(kind(vertex), Kind::Bend | Kind::Apex)).collect();
        for &[from, to] in bodies.array_windows().chain(boxes.array_windows()) {
            let gap = match (kind(from), kind(to)) {
                (Kind::Node(_), Kind::Node(_)) => scene.spacing.max(BARE_PITCH),
                (Kind::Wall(0), _) | (_, Kind::Wall(1)) => PADDING,
                (Kind::Bend | Kind::Apex, _) | (_, Kind::Bend | Kind::Apex) => LANE_GAP,
                _ => scene.spacing.max(LANE_GAP),
            };
            gaps.push(Gap { from, to, gap: scene.reaches[from][1] + gap + scene.reaches[to][0] });
        }
        for anchor in anchors {
            let [first, last] = proper.bounds(proper.vertices[anchor].parent.expect("it is on a group"), number);
            gaps.extend([(first, anchor), (anchor, last)].map(|(from, to)| Gap { from, to, gap: PADDING }));
        }
    }
    for [before, after] in terminals.lines.iter().flat_map(|line| terminals.all[line.clone()].array_windows()) {
        if [before, after].iter().any(|terminal| kind(terminal.vertex) == Kind::Anchor) {
            gaps.push(Gap { from: before.vertex, to: after.vertex, gap: before.offset + LANE_GAP - after.offset });
        }
    }
    for (group, _) in scene.graph.numbered_groups().filter(|(_, group)| group.title.is_some()) {
        let Some(side) = scene.title_side() else { break };
        let (row, width) = (proper.layering.drawn[group][side], scene.title(group)[X] + 2.0 * TITLE_INSET[X]);
        let [from, to] = proper.bounds(group, row);
        gaps.push(Gap { from, to, gap: width });
        let line = &mut terminals.all[terminals.lines[2 * row + side].clone()];
        let inside =
            line.partition_point(|terminal| scene.order.positions[terminal.vertex] < scene.order.positions[from]);
        let mut inside = line[inside..].iter_mut().take_while(|terminal| proper.is_inside(terminal.vertex, group));
        if let Some(first) = inside.find(|terminal| {
            kind(terminal.vertex) != Kind::Anchor || proper.vertices[terminal.vertex].parent != Some(group)
        }) {
            first.is_held = true;
            gaps.push(Gap { from, to: first.vertex, gap: width - first.offset });
        }
    }
    gaps
}

/// A number for each label that no gap points against, and how many there are. `gaps` are sorted.
fn left_to_right(labels: &[usize], gaps: &[Gap]) -> (Vec<usize>, usize) {
    let (mut waiting, mut numbers, mut count) = (vec![0; labels.len()], vec![0; labels.len()], 0);
    gaps.iter().for_each(|gap| waiting[gap.to] += 1);
    let mut ready: Vec<usize> =
        (0..labels.len()).filter(|&vertex| labels[vertex] == vertex && waiting[vertex] == 0).collect();
    while let Some(label) = ready.pop() {
        (numbers[label], count) = (count, count + 1);
        for gap in gaps[gaps.partition_point(|gap| gap.from < label)..].iter().take_while(|gap| gap.from == label) {
            waiting[gap.to] -= 1;
            ready.extend((waiting[gap.to] == 0).then_some(gap.to));
        }
    }
    (numbers, count)
}
