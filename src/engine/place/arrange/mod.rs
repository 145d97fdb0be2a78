//! Puts nodes as near as it can to where they are wanted, so that nothing overlaps, groups hold their members,
//! fixed nodes stay and the caller's constraints hold. `stress` and `adjust` are built on it.
//!
//! Two items are only kept apart once they meet, on the side that a guide suggests. For those sides the result is
//! the exact optimum. The caller's constraints are definite; alignments are tentative, and give way in a conflict.

mod boxes;
mod fallback;
mod rules;

use foldhash::HashSet;

use crate::engine::math::buckets::bucketed;
use crate::engine::math::separation::Projection;
use crate::engine::stages::Failure;
use crate::graph::geometry::{AXES, Area, Axis, Point, Size, X, Y};
use crate::graph::{Graph, Item};
use crate::solver::budget::Budget;
pub use boxes::{close_pairs, node_boxes, node_centres, unstacked, with_groups};
use rules::{Rule, Tag};

/// Light enough not to hold a group's members back.
const BORDER_WEIGHT: f64 = 1e-3;
/// Partners of one item that are dealt with in one round.
const MOST_PARTNERS: usize = 12;
const MOST_RESTARTS: usize = 30;
/// Takes less than anybody would notice.
const QUICK_WORK: u64 = 1_000_000;
/// For each item, in a search for those that meet.
const WORK_PER_LOOK: u64 = 30;
type Fallback = fn(&Graph, &[Point], f64) -> Vec<Point>;
const FALLBACKS: [(Fallback, u64); 2] = [(fallback::spread_out, 3 * QUICK_WORK), (fallback::packed, 40 * QUICK_WORK)];

/// The first node lies before the second on `axis`, and level with it on the other.
#[derive(Clone, Copy)]
pub struct Alignment {
    pub nodes: [Item; 2],
    pub axis: Axis,
    /// Between their borders.
    pub gap: f64,
    pub is_dropped: bool,
}

pub struct Arranger<'g> {
    pub graph: &'g Graph,
    spacing: f64,
    /// With it, the least distance between two nodes' centres is a whole number of these.
    pub pitch: Option<Size>,
    rules: Vec<Rule>,
}

#[derive(Clone)]
pub struct Arranged {
    /// For each item.
    pub boxes: Vec<Area>,
    /// Fixed nodes keep some items on top of each other.
    pub overlaps: bool,
    pub work: u64,
}

/// What keeps an attempt from its end.
enum Setback {
    /// Sides that were chosen earlier leave this pair none.
    Cornered([Item; 2]),
    Dropped,
    OutOfTime,
    Contradiction(Vec<usize>),
}

struct Attempt<'a> {
    arranger: &'a Arranger<'a>,
    axes: [Projection<Tag>; 2],
    guide: &'a [Area],
    alignments: &'a mut [Alignment],
    budget: &'a Budget,
    grace: u64,
    /// Besides that of the axes, and with that of earlier attempts.
    other_work: u64,
}

/// Fails with constraints that contradict each other, or the groups.
pub fn check_constraints(graph: &Graph) -> Result<(), Failure> {
    if graph.constraints.is_empty() { Ok(()) } else { Arranger::check_constraints(graph) }
}

/// The boxes nearest to these that meet the constraints.
pub fn meet_constraints(graph: &Graph, boxes: &[Area], budget: &Budget) -> Result<Vec<Area>, Failure> {
    let centres = node_centres(graph, boxes);
    Ok(Arranger::new(graph).arrange(&centres, &centres, budget)?.boxes)
}

impl Arranged {
    pub fn warning(&self) -> Option<&'static str> {
        self.overlaps.then_some("fixed nodes or constraints keep some items on top of each other")
    }
}

impl Arranger<'_> {
    /// Takes the nodes' centres. When the budget ends first, it finishes quickly from a guide that is spread out, or
    /// failing that, packed in rows.
    pub fn arrange(&self, wanted: &[Point], guide: &[Point], budget: &Budget) -> Result<Arranged, Failure> {
        if let Some(arranged) = self.try_to_arrange(wanted, guide, &mut [], budget)? {
            return Ok(arranged);
        }
        for (fallback, grace) in FALLBACKS {
            let centres = fallback(self.graph, guide, self.spacing);
            if let Some(arranged) = self.solve(&centres, &centres, &mut [], budget, grace)? {
                return Ok(arranged);
            }
        }
        Err(Failure::TooLarge("the constraints, groups and fixed nodes need a longer `timeLimitMs`"))
    }

    /// `None` if the budget ends first.
    pub fn try_to_arrange(
        &self,
        wanted: &[Point],
        guide: &[Point],
        alignments: &mut [Alignment],
        budget: &Budget,
    ) -> Result<Option<Arranged>, Failure> {
        self.solve(wanted, guide, alignments, budget, QUICK_WORK)
    }

    /// With less work done than `grace`, it goes on even when time is up.
    fn solve(
        &self,
        wanted: &[Point],
        guide: &[Point],
        alignments: &mut [Alignment],
        budget: &Budget,
        grace: u64,
    ) -> Result<Option<Arranged>, Failure> {
        let [wanted, mut guide] =
            [wanted, guide].map(|centres| with_groups(self.graph, node_boxes(self.graph, centres)));
        let (mut urgent, mut group_sizes, mut work) = (Vec::new(), None, 0);
        for restart in 0.. {
            let axes = AXES.map(|axis| {
                let (nodes, groups) = wanted.split_at(self.graph.nodes.len());
                let borders = [0, 1]
                    .into_iter()
                    .flat_map(|end| groups.iter().map(move |area| (area.side(axis, end), BORDER_WEIGHT)));
                Projection::new(nodes.iter().map(|area| (area.centre(axis), 1.0)).chain(borders))
            });
            let mut attempt =
                Attempt { arranger: self, axes, guide: &guide, alignments, budget, grace, other_work: work };
            let outcome = attempt.run(group_sizes.as_deref(), &urgent, restart < MOST_RESTARTS);
            work = attempt.work();
            match outcome {
                // A group's centre is no variable, so groups are aligned in a second go, at the sizes that the first gave.
                Ok(arranged) if group_sizes.is_none() && self.aligns_groups() => {
                    (group_sizes, guide) =
                        (Some(arranged.boxes.iter().map(Area::size).collect::<Vec<_>>()), arranged.boxes);
                }
                Ok(arranged) => return Ok(Some(arranged)),
                Err(Setback::Cornered(pair)) => urgent.insert(0, pair),
                Err(Setback::Dropped) => {}
                Err(Setback::OutOfTime) => return Ok(None),
                Err(Setback::Contradiction(constraints)) => return Err(Failure::Contradiction(constraints)),
            }
        }
        unreachable!("the restarts are not counted")
    }
}

impl Attempt<'_> {
    fn run(
        &mut self,
        group_sizes: Option<&[Size]>,
        urgent: &[[Item; 2]],
        may_restart: bool,
    ) -> Result<Arranged, Setback> {
        let (arranger, graph) = (self.arranger, self.arranger.graph);
        for rule in arranger.rules.iter().copied().chain(arranger.group_alignments(group_sizes)) {
            self.mind_the_time()?;
            if let Err(chain) = self.require(rule) {
                let named = rules::constraints(chain.iter().map(|link| link.0).chain([rule.tag]));
                if !named.is_empty() && rule.tag != Tag::Preferred {
                    return Err(Setback::Contradiction(named));
                }
            }
        }
        for number in 0..self.alignments.len() {
            self.mind_the_time()?;
            let rules = arranger.aligning(self.alignments[number], Tag::Tentative(number));
            self.alignments[number].is_dropped |=
                rules.iter().any(|rule| self.axes[rule.axis].check(rule.from, rule.to, rule.gap).is_err());
            for rule in rules.into_iter().filter(|_| !self.alignments[number].is_dropped).collect::<Vec<_>>() {
                let _ = self.require(rule);
            }
        }

        let (mut settled, mut overlaps) = (HashSet::default(), false);
        let rivals = |boxes: &[Area], margin: f64, settled: &HashSet<[Item; 2]>| {
            close_pairs(boxes, margin, MOST_PARTNERS, |a, b| {
                !settled.contains(&[a, b]) && boxes::are_rivals(graph, a, b)
            })
        };
        // Those that touch in the guide are likely to meet. Those that overlap in it may yet come apart by themselves.
        let mut touching = rivals(self.guide, arranger.spacing + 1.0, &settled);
        touching.retain(|&[a, b]| !self.guide[a].grown(arranger.spacing - 0.01).overlaps(&self.guide[b]));
        let (mut pairs, mut is_first) = ([urgent, &touching].concat(), true);
        loop {
            for pair @ [a, b] in pairs {
                self.mind_the_time()?;
                let meets = is_first || self.area(a).grown(arranger.spacing - 1e-6).overlaps(&self.area(b));
                if meets && settled.insert(pair) && !self.part(pair, may_restart && !urgent.contains(&pair))? {
                    overlaps |= self.area(a).grown(-1e-6).overlaps(&self.area(b));
                }
            }
            let boxes: Vec<Area> = (0..graph.item_count()).map(|item| self.area(item)).collect();
            (pairs, is_first) = (rivals(&boxes, arranger.spacing - 1e-6, &settled), false);
            self.other_work += WORK_PER_LOOK * (boxes.len() + pairs.len()) as u64;
            if pairs.is_empty() && !self.clear_alignments(&boxes) {
                return Ok(Arranged { boxes: arranger.tightened(boxes), overlaps, work: self.work() });
            }
        }
    }

    fn work(&self) -> u64 {
        self.axes[X].work + self.axes[Y].work + self.other_work
    }

    fn mind_the_time(&self) -> Result<(), Setback> {
        if self.work() > self.grace && self.budget.is_over() { Err(Setback::OutOfTime) } else { Ok(()) }
    }

    fn require(&mut self, rule: Rule) -> Result<(), Vec<(Tag, f64)>> {
        self.axes[rule.axis].require(rule.from, rule.to, rule.gap, rule.tag)
    }

    fn area(&self, item: Item) -> Area {
        let corner = |end| {
            AXES.map(|axis| (self.arranger.side(item, axis, end), axis))
                .map(|((variable, offset), axis)| self.axes[axis].position(variable) + offset)
        };
        Area { lo: corner(0), hi: corner(1) }
    }

    /// Returns whether it found a side.
    fn part(&mut self, pair @ [a, b]: [Item; 2], may_restart: bool) -> Result<bool, Setback> {
        let mut ways = [(X, a, b), (X, b, a), (Y, a, b), (Y, b, a)];
        let depth =
            |&(axis, first, second): &(Axis, Item, Item)| self.guide[first].hi[axis] - self.guide[second].lo[axis];
        ways.sort_by(|one, other| depth(one).total_cmp(&depth(other)));
        let mut chains = Vec::new();
        for (axis, first, second) in ways {
            match self.require(self.arranger.before(first, second, axis, self.arranger.spacing, Tag::Chosen)) {
                Ok(()) => return Ok(true),
                Err(chain) => chains.extend(chain),
            }
        }
        // As in the paper, the alignment with the largest multiplier goes.
        let tentative = chains
            .iter()
            .filter_map(|&(tag, force)| if let Tag::Tentative(number) = tag { Some((number, force)) } else { None });
        if let Some((number, _)) = tentative.max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.alignments[number].is_dropped = true;
            return Err(Setback::Dropped);
        }
        let named = rules::constraints(chains.iter().map(|link| link.0));
        match chains.iter().any(|link| link.0 == Tag::Chosen) {
            true if may_restart => Err(Setback::Cornered(pair)),
            false if !named.is_empty() && chains.iter().all(|link| link.0 != Tag::Preferred) => {
                Err(Setback::Contradiction(named))
            }
            _ => Ok(false),
        }
    }

    /// Moves nodes off the edges that are aligned. Returns whether any was on one.
    fn clear_alignments(&mut self, boxes: &[Area]) -> bool {
        let (arranger, mut moved) = (self.arranger, false);
        if self.alignments.is_empty() {
            return false;
        }
        let (nodes, clearance) = (bucketed(&boxes[..arranger.graph.nodes.len()]), (arranger.spacing / 2.0).max(4.0));
        for number in 0..self.alignments.len() {
            let Alignment { nodes: [first, second], axis, is_dropped: false, .. } = self.alignments[number] else {
                continue;
            };
            let line = Area::between(boxes[first].middle(), boxes[second].middle());
            for (area, node) in nodes.near(line.grown(clearance)).filter(|&(_, node)| node != first && node != second) {
                let lies_on_it =
                    area.grown(clearance - 1e-3).overlaps_on(axis.other(), &line) && area.overlaps_on(axis, &line);
                if !lies_on_it {
                    continue;
                }
                let gap = arranger.on_pitch(area.len(axis.other()) / 2.0 + clearance, axis.other());
                let mut ways = [(first, node), (node, first)].map(|(from, to)| Rule {
                    axis: axis.other(),
                    from,
                    to,
                    gap,
                    tag: Tag::Tentative(number),
                });
                ways.rotate_left(usize::from(area.centre(axis.other()) < line.lo[axis.other()]));
                if !ways.into_iter().any(|rule| self.require(rule).is_ok()) {
                    self.alignments[number].is_dropped = true;
                }
                moved = true;
            }
        }
        moved
    }
}
