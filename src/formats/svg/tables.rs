//! The fields of a table, with the lines between them.

use std::fmt::{self, Write};

use super::lettering::Lettering;
use super::paint::{Palette, attribute};
use super::primitives::{Px, rectangle};
use crate::graph::geometry::{AXES, Area, X};
use crate::graph::layout::{LayoutField, LayoutNode};
use crate::graph::style::ItemStyle;
use crate::graph::{table, text};

const HALF_OUTLINE: f64 = 0.65;

/// Each field draws its top and its left, unless that is the node's own outline.
pub fn draw_lines(svg: &mut String, node: &LayoutNode) -> fmt::Result {
    let mut path = String::new();
    for &LayoutField { x, y, width, height, joined, .. } in &node.fields {
        if y > node.y {
            write!(path, "M{} {}h{}", Px(x), Px(y), Px(width))?;
        }
        if x > node.x && !joined {
            write!(path, "M{} {}v{}", Px(x), Px(y), Px(height))?;
        }
    }
    if path.is_empty() { Ok(()) } else { writeln!(svg, r#"<path fill="none" stroke-width="0.7" d="{path}"/>"#) }
}

pub fn draw_fills(svg: &mut String, node: &LayoutNode) -> fmt::Result {
    let inside = Area::at([node.x, node.y], [node.width, node.height]).grown(-HALF_OUTLINE);
    for field in &node.fields {
        if let [Some(fill), ..] = ItemStyle::of(&field.style).colours() {
            let Area { lo, hi } = area_of(field);
            let [lo, hi] = [lo, hi].map(|point| AXES.map(|axis| point[axis].max(inside.lo[axis]).min(inside.hi[axis])));
            rectangle(svg, Area { lo, hi }, &format!(r#"fill="{fill}" stroke="none""#))?;
        }
    }
    Ok(())
}

pub fn write_texts(svg: &mut String, node: &LayoutNode, palette: &Palette) -> fmt::Result {
    for field in &node.fields {
        let area = area_of(field);
        let lettering = Lettering::within(
            &field.text,
            text::Style { bold: field.bold, ..ItemStyle::of(&node.style).font(text::NODE) },
            area.size(),
        );
        let inset = table::PADDING[X].min(field.width / 2.0);
        let room = Area::at([area.lo[X] + inset, field.y], [field.width - 2.0 * inset, field.height]);
        let ink = palette.ink_on(&ItemStyle::of(&field.style).over(ItemStyle::of(&node.style)));
        let attributes = attribute("font-weight", field.bold.then_some("bold")) + &attribute("fill", ink);
        lettering.write_aligned(svg, room, field.align.as_slice(), &attributes)?;
    }
    Ok(())
}

fn area_of(field: &LayoutField) -> Area {
    Area::at([field.x, field.y], [field.width, field.height])
}
