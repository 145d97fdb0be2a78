//! What is drawn at the ends of edges.

use std::fmt::{self, Write};

use super::primitives::{Px, pair};
use crate::graph::appearance::Marker;
use crate::graph::colour::Colour;
use crate::graph::geometry::{AXES, Point, X, Y};

/// Points are in pixels back from the tip, and to the side of the line.
#[derive(Clone, Copy)]
enum MarkerPart {
    Filled(&'static [Point]),
    Hollow(&'static [Point]),
    Stroke(&'static [Point]),
    /// Its centre lies so far back.
    Ring(f64),
}

const RING_RADIUS: f64 = 3.5;
const DIAMOND: &[Point] = &[[0.0, 0.0], [7.0, 4.5], [14.0, 0.0], [7.0, -4.5]];
const CROW: MarkerPart = MarkerPart::Stroke(&[[0.0, 5.0], [9.0, 0.0], [0.0, -5.0]]);
const NEAR_BAR: MarkerPart = MarkerPart::Stroke(&[[6.0, 5.0], [6.0, -5.0]]);
const FAR_BAR: MarkerPart = MarkerPart::Stroke(&[[10.5, 5.0], [10.5, -5.0]]);
const FAR_RING: MarkerPart = MarkerPart::Ring(13.0);

pub struct MarkerPen<'a> {
    pub colour: Colour,
    /// Fills what is hollow.
    pub paper: Colour,
    /// A thick line needs a larger marker.
    pub scale: f64,
    pub attributes: &'a str,
}

fn parts(marker: Marker) -> &'static [MarkerPart] {
    use MarkerPart::{Filled, Hollow, Ring, Stroke};
    match marker {
        Marker::Arrow => &[Filled(&[[0.0, 0.0], [8.0, 3.2], [8.0, -3.2]])],
        Marker::OpenArrow => &[Stroke(&[[8.0, 4.0], [0.5, 0.0], [8.0, -4.0]])],
        Marker::Triangle => &[Hollow(&[[0.5, 0.0], [12.0, 6.0], [12.0, -6.0]])],
        Marker::Diamond => &[Filled(DIAMOND)],
        Marker::OpenDiamond => &[Hollow(DIAMOND)],
        Marker::Circle => &[Ring(4.5)],
        Marker::Cross => &[Stroke(&[[2.0, 3.5], [9.0, -3.5]]), Stroke(&[[2.0, -3.5], [9.0, 3.5]])],
        Marker::One => &[NEAR_BAR, FAR_BAR],
        Marker::ZeroOrOne => &[NEAR_BAR, FAR_RING],
        Marker::Many => &[CROW],
        Marker::OneOrMany => &[CROW, FAR_BAR],
        Marker::ZeroOrMany => &[CROW, FAR_RING],
        Marker::None => &[],
    }
}

impl MarkerPen<'_> {
    /// How far before the tip the line ends. It would blunt a point, or show beyond a ring.
    pub fn inset(&self, marker: Marker) -> f64 {
        let is_closed = matches!(parts(marker), [MarkerPart::Filled(_) | MarkerPart::Hollow(_) | MarkerPart::Ring(_)]);
        if is_closed { 7.0 * self.scale } else { 0.0 }
    }

    /// `back` has length 1, and leads from the tip along the edge.
    pub fn draw(&self, svg: &mut String, marker: Marker, tip: Point, back: Point) -> fmt::Result {
        let Self { colour, paper, scale, attributes } = *self;
        let aside = [back[Y], -back[X]];
        let at = |own: Point| AXES.map(|axis| tip[axis] + scale * (own[X] * back[axis] + own[Y] * aside[axis]));
        let path = |points: &[Point]| Vec::from_iter(points.iter().map(|&point| pair(at(point)))).join("L");
        let outline = format_args!(r#"stroke="{colour}" stroke-width="1.3"{attributes}"#);
        for &part in parts(marker) {
            match part {
                MarkerPart::Filled(points) => {
                    writeln!(svg, r#"<path fill="{colour}"{attributes} d="M{}Z"/>"#, path(points))
                }
                MarkerPart::Hollow(points) => {
                    writeln!(svg, r#"<path fill="{paper}" {outline} d="M{}Z"/>"#, path(points))
                }
                MarkerPart::Stroke(points) => writeln!(svg, r#"<path fill="none" {outline} d="M{}"/>"#, path(points)),
                MarkerPart::Ring(distance) => {
                    let [x, y] = at([distance, 0.0]).map(Px);
                    let radius = Px(scale * RING_RADIUS);
                    writeln!(svg, r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{paper}" {outline}/>"#)
                }
            }?;
        }
        Ok(())
    }
}
