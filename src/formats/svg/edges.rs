//! Curves, or routes with rounded bends, and their markers, from outline to outline.

use std::collections::HashMap;
use std::fmt::{self, Write};

use super::legend::Legend;
use super::markers::MarkerPen;
use super::paint::{self, Palette};
use super::primitives::pair;
use super::shapes;
use crate::graph::appearance::{Line, Marker};
use crate::graph::geometry::{AXES, Area, Point};
use crate::graph::layout::{Layout, LayoutNode, LayoutPoint};
use crate::graph::style::ItemStyle;

const BEND_RADIUS: f64 = 7.0;
const LINE_WIDTH: f64 = 1.3;
const MOST_MARKER_SCALE: f64 = 1.6;

pub fn draw(svg: &mut String, layout: &Layout, legend: &Legend, palette: &Palette) -> fmt::Result {
    let nodes: HashMap<&str, &LayoutNode> = layout.nodes.iter().map(|node| (&*node.id, node)).collect();
    let mut heads = String::new();
    writeln!(svg, r#"<g fill="none" stroke-width="{LINE_WIDTH}">"#)?;
    for edge in layout.edges.iter().filter(|edge| !edge.is_hidden() && edge.points.len() > 1) {
        let mut points = coordinates(&edge.points);
        let (colour, last) = (legend.colour_of(edge), points.len() - 1);
        let paleness = if edge.non_planar { r#" opacity="0.35""# } else { "" };
        let style = ItemStyle::of(&edge.style);
        let scale = (style.width.unwrap_or(LINE_WIDTH) / LINE_WIDTH).sqrt().clamp(1.0, MOST_MARKER_SCALE);
        let pen = MarkerPen { colour, paper: palette.paper, scale, attributes: paleness };
        let markers = Marker::at_ends([edge.source_marker, edge.target_marker], edge.arrows, layout.directed);
        for (id, marker, tip, before) in [(&edge.source, markers[0], 0, 1), (&edge.target, markers[1], last, last - 1)]
        {
            if let Some(node) = nodes.get(&**id) {
                let area = Area::at([node.x, node.y], [node.width, node.height]);
                points[tip] = shapes::touch(node.shape.unwrap_or_default(), area, points[before], points[tip]);
            }
            let back = AXES
                .map(|axis| (points[before][axis] - points[tip][axis]) / length(points[before], points[tip]).max(1e-9));
            pen.draw(&mut heads, marker, points[tip], back)?;
            points[tip] = towards(points[tip], points[before], pen.inset(marker));
        }
        let dashes = paint::pen(style, edge.line == Some(Line::Dashed));
        write!(svg, r#"<path stroke="{colour}"{dashes}{paleness} d="M{}"#, pair(points[0]))?;
        if edge.curve.is_empty() {
            rounded_bends(svg, &points)?;
        } else {
            inner_curves(svg, &coordinates(&edge.curve))?;
        }
        writeln!(svg, r#"L{}"/>"#, pair(points[last]))?;
    }
    write!(svg, "</g>\n{heads}")
}

fn coordinates(points: &[LayoutPoint]) -> Vec<Point> {
    points.iter().map(|point| [point.x, point.y]).collect()
}

fn rounded_bends(svg: &mut String, points: &[Point]) -> fmt::Result {
    for &[from, corner, to] in points.array_windows() {
        let radius = BEND_RADIUS.min(length(from, corner) / 2.0).min(length(corner, to) / 2.0);
        let [start, end] = [from, to].map(|neighbour| pair(towards(corner, neighbour, radius)));
        write!(svg, "L{start}Q{} {end}", pair(corner))?;
    }
    Ok(())
}

/// All but the first and the last, which are straight, and are drawn to the outlines instead.
fn inner_curves(svg: &mut String, curve: &[Point]) -> fmt::Result {
    let [_, _, _, start, inner @ .., _, _, _] = curve else { return Ok(()) };
    write!(svg, "L{}", pair(*start))?;
    for cubic in inner.as_chunks().0 {
        let [first, second, end] = cubic.map(pair);
        write!(svg, "C{first} {second} {end}")?;
    }
    Ok(())
}

fn length(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// The point `distance` from `from` on the way to `to`.
fn towards(from: Point, to: Point, distance: f64) -> Point {
    let share = (distance / length(from, to).max(1e-9)).min(1.0);
    AXES.map(|axis| from[axis] + (to[axis] - from[axis]) * share)
}
