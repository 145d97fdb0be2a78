//! Lengths, points and rectangles as SVG writes them.

use std::fmt::{self, Write};

use crate::graph::geometry::{Area, Point};

/// A length with at most two decimals.
pub struct Px(pub f64);

impl fmt::Display for Px {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", (self.0 * 100.0).round() / 100.0)
    }
}

pub fn rectangle(svg: &mut String, area: Area, style: &str) -> fmt::Result {
    let ([x, y], [width, height]) = (area.lo.map(Px), area.size().map(Px));
    writeln!(svg, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {style}/>"#)
}

pub fn pair(point: Point) -> String {
    format!("{} {}", Px(point[0]), Px(point[1]))
}
