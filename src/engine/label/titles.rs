//! Titles along the top or the bottom of their groups, as far left as the lines that pass there allow.

use super::free_space::{Clearance, FreeSpace};
use crate::engine::stages::{CutTitle, Misfits, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, End, Size, X, Y};
use crate::graph::spacing::LabelSpacing;

/// A title whose place is taken moves to the right in such steps, in pixels, and failing that, up.
const STEP_ASIDE: f64 = 18.0;
const PLACES_ALONG: u32 = 24;
const MOST_STEPS_UP: u32 = 99;

/// In the room that the router has kept at one end of each group.
pub fn fit(graph: &Graph, routed: &Routed) -> (Vec<Option<Area>>, Misfits) {
    let mut titles = vec![None; graph.groups.len()];
    let mut misfits = Misfits::default();
    if graph.groups.iter().all(|group| group.title.is_none()) {
        return (titles, misfits);
    }
    let verticals = Verticals::new(routed, &graph.spacing.labels);
    for (index, (item, group)) in graph.numbered_groups().enumerate() {
        let Some(size) = group.title else { continue };
        let area = routed.boxes[item];
        let end = routed.title_ends[index];
        let uncut = verticals.uncut_place(area, end, size);
        titles[index] = Some(uncut.unwrap_or_else(|| verticals.corner(area, end, size)));
        if uncut.is_some() {
            continue;
        }
        // The room at the bottom is not there yet, so the title is tried half outside the group.
        let lowered = area.moved([0.0, size[Y] / 2.0 + graph.spacing.labels.title_inset[Y]]);
        misfits.titles.push(CutTitle {
            group: index,
            shortfall: verticals.shortfall(area, end, size),
            is_clear_at_bottom: end == End::Lo && verticals.uncut_place(lowered, End::Hi, size).is_some(),
        });
    }
    (titles, misfits)
}

/// Places those that have none at the top. Where groups overlap, one whose place is taken slides along, or else goes
/// above its group.
pub fn complete(graph: &Graph, routed: &Routed, mut titles: Vec<Option<Area>>) -> Vec<Option<Area>> {
    if graph.groups.iter().zip(&titles).all(|(group, title)| group.title.is_none() || title.is_some()) {
        return titles;
    }
    let spacing = &graph.spacing.labels;
    let verticals = Verticals::new(routed, spacing);
    let mut space = FreeSpace::around(routed.node_boxes().iter().chain(titles.iter().flatten()).copied());
    for ((item, group), title) in graph.numbered_groups().zip(&mut titles) {
        let Some(size) = group.title.filter(|_| title.is_none()) else { continue };
        let area = routed.boxes[item];
        let first = verticals.uncut_place(area, End::Lo, size).unwrap_or_else(|| verticals.corner(area, End::Lo, size));
        let along = (0..PLACES_ALONG).map(|step| first.moved([f64::from(step) * STEP_ASIDE, 0.0]));
        let above =
            (1..=MOST_STEPS_UP).map(|step| first.moved([0.0, -spacing.title_inset[Y] - f64::from(step) * size[Y]]));
        *title = space.take_first(along.filter(|place| area.contains(place)).chain(above), Clearance::MayTouch);
        if title.is_none() {
            space.occupy(first);
            *title = Some(first);
        }
    }
    titles
}

/// The vertical lines of a drawing, which can cut through titles.
struct Verticals<'a> {
    /// From left to right.
    lines: Vec<Area>,
    spacing: &'a LabelSpacing,
}

impl<'a> Verticals<'a> {
    fn new(routed: &Routed, spacing: &'a LabelSpacing) -> Self {
        let mut lines: Vec<Area> = routed.pieces().chain(routed.borders()).filter(|line| line.len(X) == 0.0).collect();
        lines.sort_by(|a, b| a.lo[X].total_cmp(&b.lo[X]));
        Self { lines, spacing }
    }

    /// The left corner at the top or the bottom of `group`.
    fn corner(&self, group: Area, end: End, size: Size) -> Area {
        let inset = self.spacing.title_inset;
        let top_left = AXES.map(|axis| group.lo[axis] + inset[axis]);
        match end {
            End::Lo => Area::at(top_left, size),
            End::Hi => Area::at([top_left[X], group.hi[Y] - inset[Y] - size[Y]], size),
        }
    }

    /// Those to the right of the group's left border that reach the height of `title`.
    fn passing(&self, group: Area, title: Area) -> impl Iterator<Item = f64> {
        let first_inside = self.lines.partition_point(|line| line.lo[X] <= group.lo[X]);
        self.lines[first_inside..].iter().filter(move |line| line.overlaps_on(Y, &title)).map(|line| line.lo[X])
    }

    fn shortfall(&self, group: Area, end: End, size: Size) -> f64 {
        let corner = self.corner(group, end, size);
        self.passing(group, corner).next().map_or(0.0, |line| corner.hi[X] + self.spacing.clearance - line)
    }

    /// The leftmost place at that end which no line cuts.
    fn uncut_place(&self, group: Area, end: End, size: Size) -> Option<Area> {
        let corner = self.corner(group, end, size);
        let mut title = corner;
        for line in self.passing(group, corner) {
            if line >= title.hi[X] + self.spacing.to_edge || line >= group.hi[X] {
                break;
            }
            title = Area::at([title.lo[X].max(line + self.spacing.clearance), title.lo[Y]], size);
        }
        (title == corner || title.hi[X] <= group.hi[X] - self.spacing.clearance).then_some(title)
    }
}
