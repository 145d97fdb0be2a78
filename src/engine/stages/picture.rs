//! Routes with their labels, in a frame.

use std::collections::BTreeMap;

use super::routed::Routed;
use crate::graph::Graph;
use crate::graph::attachment::Attachment;
use crate::graph::geometry::{AXES, Area, End, Point, Side, Size};

#[derive(Clone)]
pub struct Labels {
    /// For each group.
    pub titles: Vec<Option<Area>>,
    /// For each edge.
    pub edges: Vec<Option<Area>>,
    pub attached: BTreeMap<Attachment, Area>,
}

/// What found no free place, and needs a router to make room for it.
#[derive(Default)]
pub struct Misfits {
    /// Edges whose label has no place.
    pub edges: Vec<usize>,
    pub titles: Vec<CutTitle>,
}

/// A title that a line cuts, wherever it stands along its side.
#[derive(Debug, PartialEq)]
pub struct CutTitle {
    /// Counted from 0.
    pub group: usize,
    /// How much it lacks between the left border and the first line.
    pub shortfall: f64,
    /// It is at the top, and no line would cut it at the bottom.
    pub is_clear_at_bottom: bool,
}

pub struct Picture {
    pub routed: Routed,
    pub labels: Labels,
    pub origin: Point,
    pub size: Size,
    /// Titles that a line had to pass under, where the router counts them.
    pub cut_titles: usize,
}

impl Labels {
    /// The labels that have a slot lie in it. No other has a place yet, nor has any title.
    pub fn in_slots(routed: &Routed) -> Self {
        let at_ends =
            routed.end_label_slots.iter().map(|(&(edge, end), &slot)| (Attachment::EdgeEnd { edge, end }, slot));
        Self {
            titles: vec![None; routed.title_ends.len()],
            edges: routed.label_slots.clone(),
            attached: at_ends.collect(),
        }
    }

    /// The edges whose labels have no place yet, each with the label's size.
    pub fn waiting(&self, graph: &Graph) -> Vec<(usize, Size)> {
        let unplaced = graph.edges.iter().enumerate().filter(|&(number, _)| self.edges[number].is_none());
        unplaced.filter_map(|(number, edge)| Some((number, edge.label?))).collect()
    }

    pub fn placed(&self) -> impl Iterator<Item = Area> {
        self.titles.iter().chain(&self.edges).flatten().chain(self.attached.values()).copied()
    }

    /// The rectangle around these labels and all that is routed.
    pub fn extent_with(&self, routed: &Routed) -> Area {
        Area::around(routed.boxes.iter().copied().chain(self.placed()).chain(routed.pieces())).unwrap_or_default()
    }
}

impl Picture {
    /// Moves everything to within the margins of the origin.
    pub fn at_origin(mut routed: Routed, mut labels: Labels, margins: [f64; 4]) -> Self {
        let extent = labels.extent_with(&routed);
        let shift = AXES.map(|axis| margins[Side::new(axis, End::Lo)] - extent.lo[axis].floor());
        move_all(&mut routed, &mut labels, shift);
        let size = AXES.map(|axis| (extent.hi[axis] + shift[axis]).ceil() + margins[Side::new(axis, End::Hi)]);
        Self { routed, labels, origin: [0.0; 2], size, cut_titles: 0 }
    }

    /// Moves nothing. The picture starts at the origin, unless it reaches further.
    pub fn in_place(routed: Routed, labels: Labels, margins: [f64; 4]) -> Self {
        let extent = labels.extent_with(&routed);
        let origin = AXES.map(|axis| (extent.lo[axis].floor() - margins[Side::new(axis, End::Lo)]).min(0.0));
        let size = AXES.map(|axis| extent.hi[axis].ceil() + margins[Side::new(axis, End::Hi)] - origin[axis]);
        Self { routed, labels, origin, size, cut_titles: 0 }
    }

    /// In the caller's coordinates: along each axis, the median node that has a position is back on it.
    pub fn at_given_positions(self, graph: &Graph) -> Self {
        let Self { mut routed, mut labels, cut_titles, .. } = self;
        let shift = AXES.map(|axis| {
            let nodes = graph.nodes.iter().zip(&routed.boxes);
            let mut shifts =
                Vec::from_iter(nodes.filter_map(|(node, area)| Some(node.position?[axis] - area.lo[axis])));
            shifts.sort_by(f64::total_cmp);
            shifts.get(shifts.len() / 2).map_or(0.0, |median| median.round())
        });
        move_all(&mut routed, &mut labels, shift);
        Self { cut_titles, ..Self::in_place(routed, labels, graph.spacing.margins) }
    }
}

fn move_all(routed: &mut Routed, labels: &mut Labels, shift: Point) {
    routed.move_by(shift);
    for area in labels.titles.iter_mut().chain(&mut labels.edges).flatten().chain(labels.attached.values_mut()) {
        *area = area.moved(shift);
    }
}
