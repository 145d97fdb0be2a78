//! Curves, or routes with rounded bends, and their arrowheads, from outline to outline.

use std::collections::HashMap;
use std::fmt::{self, Write};

use super::legend::Legend;
use super::primitives::pair;
use super::shapes;
use crate::graph::appearance::{Arrows, Line};
use crate::graph::geometry::{AXES, Area, Point};
use crate::graph::layout::{Layout, LayoutNode, LayoutPoint};

const BEND_RADIUS: f64 = 7.0;
const ARROW_LENGTH: f64 = 8.0;
const ARROW_HALF_WIDTH: f64 = 3.2;

pub fn draw(svg: &mut String, layout: &Layout, legend: &Legend) -> fmt::Result {
    let nodes: HashMap<&str, &LayoutNode> = layout.nodes.iter().map(|node| (&*node.id, node)).collect();
    let mut heads = String::new();
    writeln!(svg, r#"<g fill="none" stroke-width="1.3">"#)?;
    for edge in layout.edges.iter().filter(|edge| edge.line != Some(Line::Invisible) && edge.points.len() > 1) {
        let mut points = coordinates(&edge.points);
        let (colour, last) = (legend.colour_of(edge), points.len() - 1);
        let paleness = if edge.non_planar { r#" opacity="0.35""# } else { "" };
        let arrows = edge.arrows.unwrap_or(Arrows::at([false, layout.directed]));
        for (id, has_head, tip, before) in
            [(&edge.source, arrows.ends()[0], 0, 1), (&edge.target, arrows.ends()[1], last, last - 1)]
        {
            if let Some(node) = nodes.get(&**id) {
                let area = Area::at([node.x, node.y], [node.width, node.height]);
                points[tip] = shapes::touch(node.shape.unwrap_or_default(), area, points[before], points[tip]);
            }
            if has_head {
                arrowhead(&mut heads, points[before], points[tip], colour, paleness)?;
                // The line ends inside the arrowhead, whose tip it would blunt.
                points[tip] = towards(points[tip], points[before], ARROW_LENGTH - 1.0);
            }
        }
        let dashes = if edge.line == Some(Line::Dashed) { r#" stroke-dasharray="5 3""# } else { "" };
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

fn arrowhead(svg: &mut String, before: Point, tip: Point, colour: &str, paleness: &str) -> fmt::Result {
    let back = AXES.map(|axis| (before[axis] - tip[axis]) / length(before, tip).max(1e-9));
    let base = AXES.map(|axis| tip[axis] + ARROW_LENGTH * back[axis]);
    let aside = [back[1] * ARROW_HALF_WIDTH, -back[0] * ARROW_HALF_WIDTH];
    let [left, right] = [1.0, -1.0].map(|sign| pair(AXES.map(|axis| base[axis] + sign * aside[axis])));
    writeln!(svg, r#"<path fill="{colour}"{paleness} d="M{}L{left}L{right}Z"/>"#, pair(tip))
}
