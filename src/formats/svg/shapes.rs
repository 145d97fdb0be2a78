//! Nodes' outlines. Each fills its node's box, and is a polygon or nearly one, so edges can be led up to it.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt::{self, Write};

use super::primitives::{Px, pair, rectangle};
use crate::graph::appearance::Shape;
use crate::graph::colour::Colour;
use crate::graph::geometry::{Area, Point, X, Y, turn};

const CYLINDER_CAP: f64 = 7.0;
const INNER_LINE: f64 = 4.0;

/// From angle `from` clockwise through `sweep`.
fn arc(centre: Point, radii: [f64; 2], from: f64, sweep: f64) -> impl Iterator<Item = Point> {
    let angles = (0..=32).map(move |step| from + sweep * f64::from(step) / 32.0);
    angles.map(move |angle| [centre[X] + radii[X] * libm::cos(angle), centre[Y] + radii[Y] * libm::sin(angle)])
}

/// Clockwise; empty for a shape that is its box.
fn outline(shape: Shape, area: Area) -> Vec<Point> {
    let ([left, top], [right, bottom], [width, height]) = (area.lo, area.hi, area.size());
    let (x, y, slant) = (area.centre(X), area.centre(Y), (height / 3.0).min(width / 4.0).min(16.0));
    let (end, cap) = (height.min(width) / 2.0, CYLINDER_CAP.min(height / 4.0));
    match shape {
        Shape::Rectangle | Shape::Rounded | Shape::Square | Shape::Bar | Shape::Subroutine | Shape::Text => Vec::new(),
        Shape::Ellipse | Shape::Circle | Shape::Bullseye | Shape::DoubleCircle | Shape::Point => {
            arc([x, y], [width / 2.0, height / 2.0], 0.0, 2.0 * PI).collect()
        }
        Shape::Stadium => arc([right - end, y], [end, height / 2.0], -FRAC_PI_2, PI)
            .chain(arc([left + end, y], [end, height / 2.0], FRAC_PI_2, PI))
            .collect(),
        Shape::Cylinder => arc([x, top + cap], [width / 2.0, cap], PI, PI)
            .chain(arc([x, bottom - cap], [width / 2.0, cap], 0.0, PI))
            .collect(),
        Shape::Diamond => vec![[x, top], [right, y], [x, bottom], [left, y]],
        Shape::Triangle => vec![[x, top], [right, bottom], [left, bottom]],
        Shape::Hexagon => vec![
            [left + slant, top],
            [right - slant, top],
            [right, y],
            [right - slant, bottom],
            [left + slant, bottom],
            [left, y],
        ],
        Shape::Parallelogram => vec![[left + slant, top], [right, top], [right - slant, bottom], [left, bottom]],
        Shape::Trapezoid => vec![[left + slant, top], [right - slant, top], [right, bottom], [left, bottom]],
        Shape::Note => vec![[left, top], [right - slant, top], [right, top + slant], [right, bottom], [left, bottom]],
    }
}

/// Where a piece that comes from `before` and ends on the box at `tip` would meet the outline.
pub fn touch(shape: Shape, area: Area, before: Point, tip: Point) -> Point {
    let (corners, way) = (outline(shape, area), [tip[X] - before[X], tip[Y] - before[Y]]);
    let meetings = corners.iter().zip(corners.iter().cycle().skip(1)).filter_map(|(&a, &b)| {
        let share = turn(before, tip, a) / (turn(before, tip, a) - turn(before, tip, b));
        (0.0..=1.0).contains(&share).then(|| [X, Y].map(|axis| a[axis] + share * (b[axis] - a[axis])))
    });
    let onward = |point: &Point| ((point[X] - tip[X]) * way[X] + (point[Y] - tip[Y]) * way[Y]).abs();
    meetings.min_by(|a, b| onward(a).total_cmp(&onward(b))).unwrap_or(tip)
}

/// `ink` fills a point or a bar.
pub fn draw(svg: &mut String, shape: Shape, area: Area, ink: Colour) -> fmt::Result {
    let ([left, top], [right, bottom]) = (area.lo, area.hi);
    let ellipse = |svg: &mut String, area: Area, style: &str| {
        let [x, y, rx, ry] =
            [area.centre(X), area.centre(Y), area.len(X).max(0.0) / 2.0, area.len(Y).max(0.0) / 2.0].map(Px);
        writeln!(svg, r#"<ellipse cx="{x}" cy="{y}" rx="{rx}" ry="{ry}"{style}/>"#)
    };
    let path = |svg: &mut String, points: Vec<Point>, end: &str| {
        writeln!(svg, r#"<path d="M{}{end}/>"#, points.into_iter().map(pair).collect::<Vec<_>>().join("L"))
    };
    match shape {
        Shape::Text => Ok(()),
        Shape::Rounded => rectangle(svg, area, r#"rx="5""#),
        Shape::Rectangle | Shape::Square => rectangle(svg, area, r#"rx="1""#),
        Shape::Bar => rectangle(svg, area, &format!(r#"rx="1" fill="{ink}""#)),
        Shape::Bullseye => {
            ellipse(svg, area, "")?;
            ellipse(svg, area.grown(-INNER_LINE), &format!(r#" fill="{ink}""#))
        }
        Shape::Stadium => rectangle(svg, area, &format!(r#"rx="{}""#, Px(area.len(Y).min(area.len(X)) / 2.0))),
        Shape::Subroutine => {
            rectangle(svg, area, r#"rx="1""#)?;
            [left + INNER_LINE, right - INNER_LINE]
                .into_iter()
                .try_for_each(|x| path(svg, vec![[x, top], [x, bottom]], "\""))
        }
        Shape::Ellipse | Shape::Circle => ellipse(svg, area, ""),
        Shape::Point => ellipse(svg, area, &format!(r#" fill="{ink}""#)),
        Shape::DoubleCircle => [area, area.grown(-INNER_LINE)].into_iter().try_for_each(|ring| ellipse(svg, ring, "")),
        Shape::Cylinder => {
            let cap = CYLINDER_CAP.min(area.len(Y) / 4.0);
            path(svg, outline(shape, area), "Z\"")?;
            path(svg, arc([area.centre(X), top + cap], [area.len(X) / 2.0, cap], 0.0, PI).collect(), r#"" fill="none""#)
        }
        _ => path(svg, outline(shape, area), "Z\""),
    }
}
