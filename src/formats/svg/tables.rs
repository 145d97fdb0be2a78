//! The fields of a table, with the lines between them.

use std::fmt::{self, Write};

use super::lettering::Lettering;
use super::primitives::Px;
use crate::graph::geometry::{Area, X};
use crate::graph::layout::{LayoutField, LayoutNode};
use crate::graph::request::TextAlign;
use crate::graph::{table, text};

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

pub fn write_texts(svg: &mut String, node: &LayoutNode) -> fmt::Result {
    for field in &node.fields {
        let area = Area::at([field.x, field.y], [field.width, field.height]);
        let lettering = Lettering::within(&field.text, text::of_field(field.bold), area.size());
        let inset = ((field.width - lettering.width()) / 2.0).min(table::PADDING[X]);
        let (x, anchor) = match field.align {
            Some(TextAlign::Left) => (area.lo[X] + inset, r#" text-anchor="start""#),
            Some(TextAlign::Right) => (area.hi[X] - inset, r#" text-anchor="end""#),
            Some(TextAlign::Center) | None => (area.centre(X), ""),
        };
        let weight = if field.bold { r#" font-weight="bold""# } else { "" };
        lettering.write(svg, area.moved([x - area.centre(X), 0.0]), &[anchor, weight].concat())?;
    }
    Ok(())
}
