//! A colour for each type of edge, and the key to them below the drawing.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::lettering::Lettering;
use super::paint::Palette;
use super::primitives::Px;
use crate::graph::colour::Colour;
use crate::graph::geometry::{Area, Point, Size, X, Y};
use crate::graph::layout::{Layout, LayoutEdge};
use crate::graph::style::ItemStyle;
use crate::graph::text;

const MARGIN: f64 = 20.0;
const SWATCH: f64 = 22.0;
const ROW: f64 = 20.0;
const LONGEST_NAME: usize = 40;

struct LegendEntry<'a> {
    kind: &'a str,
    name: String,
    colour: Colour,
    corner: Point,
}

pub struct Legend<'a> {
    entries: Vec<LegendEntry<'a>>,
    palette: &'a Palette,
    /// Of the drawing and the legend together.
    pub canvas: Size,
}

impl<'a> Legend<'a> {
    /// The commonest types get the colours. Any others look like edges without a type.
    pub fn new(layout: &'a Layout, palette: &'a Palette) -> Self {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for edge in &layout.edges {
            if let Some(kind) = edge.kind.as_deref().filter(|kind| !kind.is_empty()) {
                *counts.entry(kind).or_default() += edge.represents.len().max(1);
            }
        }
        let mut kinds: Vec<&str> = counts.keys().copied().collect();
        kinds.sort_by_key(|kind| std::cmp::Reverse(counts[kind]));

        let mut legend = Self { entries: Vec::new(), palette, canvas: [layout.width, layout.height] };
        let mut corner = [MARGIN, layout.height - MARGIN / 4.0];
        for (kind, colour) in kinds.into_iter().zip(palette.hues) {
            let mut name: String = kind
                .chars()
                .map(|character| if character.is_control() { ' ' } else { character })
                .take(LONGEST_NAME)
                .collect();
            name.extend(kind.chars().nth(LONGEST_NAME).map(|_| '…'));
            let width = SWATCH + 6.0 + text::EDGE.measure(&name)[X] + MARGIN;
            if corner[X] > MARGIN && corner[X] + width > legend.canvas[X] {
                corner = [MARGIN, corner[Y] + ROW];
            }
            legend.entries.push(LegendEntry { kind, name, colour, corner });
            corner[X] += width;
            legend.canvas = [legend.canvas[X].max(corner[X]), corner[Y] + ROW + MARGIN / 2.0];
        }
        legend
    }

    pub fn colour_of(&self, edge: &LayoutEdge) -> Colour {
        let [_, stroke, _] = ItemStyle::of(&edge.style).colours();
        let of_its_type =
            || self.entries.iter().find(|entry| Some(entry.kind) == edge.kind.as_deref()).map(|entry| entry.colour);
        stroke
            .map(|stroke| self.palette.visible_on(stroke, self.palette.paper))
            .or_else(of_its_type)
            .unwrap_or(self.palette.edge)
    }

    pub fn write(&self, svg: &mut String) -> fmt::Result {
        for LegendEntry { name, colour, corner, .. } in &self.entries {
            let (x, y) = (Px(corner[X]), Px(corner[Y] + ROW / 2.0));
            writeln!(svg, r#"<path d="M{x} {y}h{SWATCH}" stroke="{colour}" stroke-width="3"/>"#)?;
            let area = Area::at([corner[X] + SWATCH + 6.0, corner[Y]], [text::EDGE.measure(name)[X], ROW]);
            Lettering::plain(name, text::EDGE).write(svg, area, "")?;
        }
        Ok(())
    }
}
