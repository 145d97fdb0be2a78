//! A layout as a picture. Styles are attributes, so the SVG looks the same inline, in an `<img>` and
//! in a slide editor.

mod legend;
mod lettering;
mod paint;

use std::fmt::{self, Write};

use crate::graph::geometry::{AXES, Area, Point};
use crate::graph::layout::{LabelBox, Layout, LayoutEdge};
use crate::graph::text;
use legend::Legend;
use lettering::Lettering;
use paint::GroupPaint;

const BEND_RADIUS: f64 = 7.0;
const ARROW_LENGTH: f64 = 8.0;
const ARROW_HALF_WIDTH: f64 = 3.2;

pub fn write(layout: &Layout) -> String {
    let mut svg = String::new();
    draw(&mut svg, layout).expect("writing to a string cannot fail");
    svg
}

/// A length with at most two decimals.
struct Px(f64);

impl fmt::Display for Px {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", (self.0 * 100.0).round() / 100.0)
    }
}

fn draw(svg: &mut String, layout: &Layout) -> fmt::Result {
    let legend = Legend::new(layout);
    let [width, height] = legend.canvas.map(Px);
    write!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}""#
    )?;
    writeln!(svg, r#" font-family="'DejaVu Sans', Verdana, sans-serif" text-anchor="middle" xml:space="preserve">"#)?;
    writeln!(svg, r#"<rect width="{width}" height="{height}" fill="{}"/>"#, paint::PAPER)?;

    let groups = paint::groups(layout);
    for GroupPaint { group, fill, stroke, opacity, .. } in &groups {
        let dashes = if group.members.is_empty() || group.generated { r#" stroke-dasharray="5 4""# } else { "" };
        let style = format!(r#"rx="9" fill="{fill}" fill-opacity="{opacity}" stroke="{stroke}"{dashes}"#);
        rectangle(svg, Area::at([group.x, group.y], [group.width, group.height]), &style)?;
    }

    writeln!(svg, r#"<g fill="none" stroke-width="1.3">"#)?;
    layout.edges.iter().try_for_each(|edge| route(svg, edge, layout.directed, legend.colour_of(edge)))?;
    writeln!(svg, "</g><g>")?;
    layout
        .edges
        .iter()
        .filter(|_| layout.directed)
        .try_for_each(|edge| arrowhead(svg, edge, legend.colour_of(edge)))?;

    writeln!(svg, r#"</g><g fill="{}" stroke="{}" stroke-width="1.3">"#, paint::NODE, paint::NODE_BORDER)?;
    let node_areas = || layout.nodes.iter().map(|node| Area::at([node.x, node.y], [node.width, node.height]));
    for area in node_areas() {
        // A node of no size still shows, as a dot.
        let visible = if area.size().iter().any(|&length| length < 1.0) { area.grown(1.5) } else { area };
        rectangle(svg, visible, r#"rx="5""#)?;
    }
    writeln!(svg, r#"</g><g fill="{}">"#, paint::INK)?;
    for (node, area) in layout.nodes.iter().zip(node_areas()) {
        let lettering = Lettering::fitted(node.label.as_deref().unwrap_or(&node.id), area.size());
        if node.label.is_some() || lettering.is_legible() {
            lettering.write(svg, area, "")?;
        }
    }
    for GroupPaint { group, fill, ink, opacity, .. } in &groups {
        if let (Some(title), Some(area)) = (&group.label, group.label_box.map(area_of)) {
            // Hides whatever line had to pass under the title.
            if *opacity == 1.0 {
                rectangle(svg, area, &format!(r#"fill="{fill}" fill-opacity="0.85""#))?;
            }
            Lettering::plain(title, text::TITLE).write(svg, area, &format!(r#" font-weight="bold" fill="{ink}""#))?;
        }
    }
    writeln!(svg, r#"</g><g fill="{}">"#, paint::EDGE_INK)?;
    for edge in &layout.edges {
        if let (Some(label), Some(area)) = (&edge.label, edge.label_box.map(area_of)) {
            Lettering::plain(label, text::EDGE).write(svg, area, "")?;
        }
    }
    legend.write(svg)?;
    writeln!(svg, "</g></svg>")
}

fn area_of(label: LabelBox) -> Area {
    Area::at([label.x, label.y], [label.width, label.height])
}

fn rectangle(svg: &mut String, area: Area, style: &str) -> fmt::Result {
    let ([x, y], [width, height]) = (area.lo.map(Px), area.size().map(Px));
    writeln!(svg, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {style}/>"#)
}

fn length(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// The point `distance` from `from` on the way to `to`.
fn towards(from: Point, to: Point, distance: f64) -> Point {
    let share = (distance / length(from, to).max(1e-9)).min(1.0);
    AXES.map(|axis| from[axis] + (to[axis] - from[axis]) * share)
}

fn pair(point: Point) -> String {
    format!("{} {}", Px(point[0]), Px(point[1]))
}

fn route(svg: &mut String, edge: &LayoutEdge, directed: bool, colour: &str) -> fmt::Result {
    let mut points: Vec<Point> = edge.points.iter().map(|point| [point.x, point.y]).collect();
    let [.., before, last] = &mut points[..] else { return Ok(()) };
    if directed {
        // The line ends inside the arrowhead, whose tip it would blunt.
        *last = towards(*last, *before, ARROW_LENGTH - 1.0);
    }
    write!(svg, r#"<path stroke="{colour}" d="M{}"#, pair(points[0]))?;
    for &[from, corner, to] in points.array_windows() {
        let radius = BEND_RADIUS.min(length(from, corner) / 2.0).min(length(corner, to) / 2.0);
        let [start, end] = [from, to].map(|neighbour| pair(towards(corner, neighbour, radius)));
        write!(svg, "L{start}Q{} {end}", pair(corner))?;
    }
    writeln!(svg, r#"L{}"/>"#, pair(points[points.len() - 1]))
}

fn arrowhead(svg: &mut String, edge: &LayoutEdge, colour: &str) -> fmt::Result {
    let [.., before, tip] = &edge.points[..] else { return Ok(()) };
    let (before, tip) = ([before.x, before.y], [tip.x, tip.y]);
    let (base, reach) = (towards(tip, before, ARROW_LENGTH), ARROW_HALF_WIDTH / length(before, tip).max(1e-9));
    let aside = [(before[1] - tip[1]) * reach, (tip[0] - before[0]) * reach];
    let [left, right] = [1.0, -1.0].map(|sign| pair(AXES.map(|axis| base[axis] + sign * aside[axis])));
    writeln!(svg, r#"<path fill="{colour}" d="M{}L{left}L{right}Z"/>"#, pair(tip))
}
