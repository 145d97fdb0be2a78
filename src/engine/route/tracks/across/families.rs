//! Ties the head of each family midway between its outermost members, or in line with one.
//!
//! Forks come from the bottom up, so a tree is packed subtree by subtree, as in Reingold and Tilford's drawings.

use super::blocks::AlignedBlocks;
use crate::engine::math::simplex::Gap;
use crate::engine::math::ties::BlockTies;
use crate::engine::route::tracks::branching::{Family, FamilyKind};
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::graph::Item;
use crate::graph::spacing::TrackSpacing;

/// A member counts as central within this share of the family's spread from its middle.
const CENTRAL_SHARE: f64 = 0.25;

struct FamilyBlocks {
    head: usize,
    /// From left to right.
    members: Vec<usize>,
    first: usize,
    last: usize,
}

pub fn arrange(frame: &DownwardFrame, families: &[Family], blocks: &AlignedBlocks, ties: &mut BlockTies) {
    for family in families {
        let own = FamilyBlocks::new(frame, family, blocks, &ties.xs);
        if family.kind == FamilyKind::Hierarchy {
            ties.close_up(own.first, own.last);
        }
        for choice in own.choices(family.kind, &ties.xs, frame.spacing) {
            if ties.try_tie(&choice) {
                break;
            }
        }
    }
}

impl FamilyBlocks {
    fn new(frame: &DownwardFrame, family: &Family, blocks: &AlignedBlocks, xs: &[f64]) -> Self {
        let block = |node: Item| blocks.of_vertex[frame.proper.first_vertices[node]];
        let mut members: Vec<usize> = family.members.iter().map(|&member| block(member)).collect();
        members.sort_by(|&a, &b| xs[a].total_cmp(&xs[b]));
        Self { head: block(family.head), first: members[0], last: members[members.len() - 1], members }
    }

    /// The sets of ties that would do, best first.
    fn choices(&self, kind: FamilyKind, xs: &[f64], spacing: &TrackSpacing) -> impl Iterator<Item = Vec<Gap>> + use<> {
        let middle = self.middle(xs);
        let spread = xs[self.last] - xs[self.first];
        let inner = self.member_nearest_to(middle, xs);
        let off_middle = |block: usize| (xs[block] - middle).abs();
        let is_inner_central = off_middle(inner) < CENTRAL_SHARE * spread && self.members.len() % 2 == 1;

        let over_inner = is_inner_central.then(|| vec![self.in_line_with(inner)]);
        let around_inner = over_inner.clone().filter(|_| off_middle(inner) <= spacing.most_straightening_shift);
        let around_inner = around_inner.map(|in_line| [in_line, self.centred_at(xs[inner], xs)].concat());
        let centred = Some(self.centred_at(middle, xs));
        let widened =
            (2.0 * off_middle(self.head) <= spacing.most_widening).then(|| self.centred_at(xs[self.head], xs));
        let in_line = Some(vec![self.in_line_with(self.member_nearest_to(xs[self.head], xs))]);
        let choices = match kind {
            FamilyKind::Hierarchy => [around_inner, centred, widened, over_inner, in_line],
            FamilyKind::Uneven if self.is_nearer_to_a_member(xs) => [in_line, over_inner, centred, widened, None],
            FamilyKind::Twins | FamilyKind::Uneven => [over_inner, centred, widened, in_line, None],
        };
        choices.into_iter().flatten()
    }

    fn middle(&self, xs: &[f64]) -> f64 {
        (xs[self.first] + xs[self.last]) / 2.0
    }

    fn member_nearest_to(&self, x: f64, xs: &[f64]) -> usize {
        let distance = |member: usize| (xs[member] - x).abs();
        self.members.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(self.first)
    }

    /// Than to their middle.
    fn is_nearer_to_a_member(&self, xs: &[f64]) -> bool {
        let x = xs[self.head];
        (xs[self.member_nearest_to(x, xs)] - x).abs() <= (self.middle(xs) - x).abs()
    }

    fn in_line_with(&self, member: usize) -> Gap {
        Gap { from: self.head, to: member, gap: 0.0 }
    }

    /// Both outermost members get as far from the head as the further one is from `x`.
    fn centred_at(&self, x: f64, xs: &[f64]) -> Vec<Gap> {
        let gap = (x - xs[self.first]).max(xs[self.last] - x).ceil();
        vec![Gap { from: self.first, to: self.head, gap }, Gap { from: self.head, to: self.last, gap }]
    }
}
