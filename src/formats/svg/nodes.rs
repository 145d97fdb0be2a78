//! Nodes in their styles, with their texts.

use std::fmt::{self, Write};

use super::lettering::Lettering;
use super::paint::{self, Palette, attribute};
use super::primitives::rectangle;
use super::{shapes, tables};
use crate::graph::appearance::Shape;
use crate::graph::geometry::{AXES, Area, X, Y};
use crate::graph::layout::LayoutNode;
use crate::graph::style::ItemStyle;
use crate::graph::text;

/// From the side of the room in a shape to a line that is not centred.
const TEXT_INSET: f64 = 10.0;

/// Within an element that has the palette's own fill and stroke.
pub fn draw(svg: &mut String, node: &LayoutNode, palette: &Palette) -> fmt::Result {
    let style = ItemStyle::of(&node.style);
    let [fill, stroke, _] = style.colours();
    let stroke = stroke.map(|stroke| if fill.is_some() { stroke } else { palette.visible_on(stroke, palette.paper) });
    let attributes = attribute("fill", fill) + &attribute("stroke", stroke) + &paint::pen(style, false);
    if !attributes.is_empty() {
        write!(svg, "<g{attributes}>")?;
    }
    let area = area_of(node);
    // A node of no size still shows, as a dot.
    let visible = if area.size().iter().any(|&length| length < 1.0) { area.grown(1.5) } else { area };
    let ink = fill.or(stroke).map_or(palette.node_border, |ink| palette.visible_on(ink, palette.paper));
    match node.shape.unwrap_or_default() {
        Shape::Text if fill.is_some() => rectangle(svg, visible, r#"stroke="none""#)?,
        shape => shapes::draw(svg, shape, visible, ink)?,
    }
    tables::draw_fills(svg, node)?;
    tables::draw_lines(svg, node)?;
    if attributes.is_empty() { Ok(()) } else { writeln!(svg, "</g>") }
}

pub fn write_texts(svg: &mut String, node: &LayoutNode, wrap_width: Option<f64>, palette: &Palette) -> fmt::Result {
    let style = ItemStyle::of(&node.style);
    let font = style.font(text::NODE);
    let has_text_outside = node.label_side.is_some() && node.outside_label.is_none();
    let own_text = node.label.as_deref().unwrap_or(&node.id);
    let outside =
        if has_text_outside { Some((own_text, font)) } else { node.outside_label.as_deref().zip(Some(text::EDGE)) };
    if let Some(((text, font), area)) = outside.zip(node.label_box.map(Area::from)) {
        let [.., ink] = style.colours().map(|ink| ink.map(|ink| palette.visible_on(ink, palette.paper)));
        Lettering::within(text, font, area.size()).write(svg, area, &attribute("fill", ink))?;
    }
    tables::write_texts(svg, node, palette)?;
    let shape = node.shape.unwrap_or_default();
    if has_text_outside || !node.fields.is_empty() || !shape.holds_text() {
        return Ok(());
    }
    let area = area_of(node);
    let room = AXES.map(|axis| area.len(axis) / shape.swelling()[axis]);
    // A node with a size of its own may be too low for the wrapped text, and wide enough without.
    let wrapped = font.wrapped(own_text, wrap_width);
    let lettering =
        Lettering::fitted(if font.measure(&wrapped)[Y] <= room[Y] { &wrapped } else { own_text }, font, room);
    if node.label.is_none() && !lettering.is_legible() {
        return Ok(());
    }
    // These two have their room below the middle.
    let lowered = if matches!(shape, Shape::Triangle | Shape::Cylinder) { (area.len(Y) - room[Y]) / 3.0 } else { 0.0 };
    let half_width = (room[X] / 2.0 - TEXT_INSET).max(0.0);
    let lines = Area::at([area.centre(X) - half_width, area.lo[Y] + lowered], [2.0 * half_width, area.len(Y)]);
    lettering.write_aligned(svg, lines, &style.align, &attribute("fill", palette.ink_on(style)))
}

fn area_of(node: &LayoutNode) -> Area {
    Area::at([node.x, node.y], [node.width, node.height])
}
