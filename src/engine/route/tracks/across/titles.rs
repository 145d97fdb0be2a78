//! Room for the titles that lie across the flow, where edges enter their groups.

use crate::engine::math::simplex::Gap;
use crate::engine::route::tracks::edge_ends::EdgeEnds;
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::engine::stages::proper_graph::{LEFT, RIGHT, VertexKind};
use crate::graph::Item;
use crate::graph::geometry::{End, X};

/// A title leaves its corner for a place that lacks less than this share of what the corner lacks.
const SHARE_WORTH_MOVING: f64 = 0.5;

/// A group's border, or an edge that passes its title's side.
#[derive(Clone, Copy)]
struct PassingLine {
    anchor: usize,
    offset: f64,
    edge_end: Option<usize>,
}

struct TitleSite {
    group: Item,
    side: End,
    row: usize,
    width: f64,
}

/// A group is as wide as its title.
pub fn group_widths(frame: &DownwardFrame) -> impl Iterator<Item = Gap> {
    sites(frame).map(|site| {
        let [from, to] = frame.proper.bounds(site.group, site.row);
        Gap { from, to, gap: site.width }
    })
}

/// Each title lies between the two lines that need to part least from `vertex_xs`. Fixes their edge ends.
pub fn between_lines(frame: &DownwardFrame, ends: &mut EdgeEnds, vertex_xs: &[f64]) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for site in sites(frame) {
        let lines = site.lines(frame, ends);
        if lines.len() > 2 {
            let Some(pair) = site.roomiest(&lines, vertex_xs) else { continue };
            for end in pair.iter().filter_map(|line| line.edge_end) {
                ends.all[end].is_fixed = true;
            }
            gaps.push(site.gap(pair));
        }
    }
    gaps
}

fn sites(frame: &DownwardFrame) -> impl Iterator<Item = TitleSite> {
    frame.graph.numbered_groups().filter(|(_, group)| group.title.is_some()).filter_map(|(group, _)| {
        let side = frame.title_side()?;
        let width = frame.title_size(group)[X] + frame.title_insets();
        Some(TitleSite { group, side, row: frame.proper.layering.drawn[group][side], width })
    })
}

impl TitleSite {
    /// From the left border to the right one.
    fn lines(&self, frame: &DownwardFrame, ends: &EdgeEnds) -> Vec<PassingLine> {
        let DownwardFrame { proper, order, .. } = frame;
        let borders = proper.bounds(self.group, self.row);
        let on_side = ends.of_row[self.row][self.side].clone();
        let outside = ends.all[on_side.clone()]
            .partition_point(|end| order.positions[end.vertex] < order.positions[borders[LEFT]]);
        let inside = on_side.skip(outside).take_while(|&end| proper.is_inside(ends.all[end].vertex, self.group));
        let stops_at_border = |vertex: usize| {
            let is_on_flank = proper.border_port(vertex).is_some_and(|port| port.zone.flank().is_some());
            (proper.kind(vertex) == VertexKind::GroupPort || is_on_flank)
                && proper.vertices[vertex].parent == Some(self.group)
        };
        let edges = inside.filter(|&end| !stops_at_border(ends.all[end].vertex)).map(|end| PassingLine {
            anchor: ends.all[end].anchor,
            offset: ends.all[end].offset,
            edge_end: Some(end),
        });
        let [left, right] = borders.map(|anchor| PassingLine { anchor, offset: 0.0, edge_end: None });
        [left].into_iter().chain(edges).chain([right]).collect()
    }

    fn gap(&self, [left, right]: [PassingLine; 2]) -> Gap {
        Gap { from: left.anchor, to: right.anchor, gap: left.offset + self.width - right.offset }
    }

    /// Two lines at one vertex cannot part.
    fn roomiest(&self, lines: &[PassingLine], vertex_xs: &[f64]) -> Option<[PassingLine; 2]> {
        let lack = |pair: [PassingLine; 2]| {
            let Gap { from, to, gap } = self.gap(pair);
            (vertex_xs[from] + gap - vertex_xs[to]).max(0.0)
        };
        let pairs =
            lines.array_windows().copied().filter(|pair: &[PassingLine; 2]| pair[LEFT].anchor != pair[RIGHT].anchor);
        let corner = pairs.clone().next()?;
        let best = pairs.min_by(|&a, &b| lack(a).total_cmp(&lack(b)));
        Some(best.filter(|&best| lack(best) < SHARE_WORTH_MOVING * lack(corner)).unwrap_or(corner))
    }
}
