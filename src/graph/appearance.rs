//! How nodes and edges are drawn in pictures. Of all this, layout sees only the room that a shape or a marker needs.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::geometry::Size;

/// What is drawn in a node's box. Routes end on the box whatever the shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    #[default]
    Rounded,
    Rectangle,
    Stadium,
    Subroutine,
    Ellipse,
    Circle,
    DoubleCircle,
    Point,
    Diamond,
    Hexagon,
    Parallelogram,
    Trapezoid,
    Triangle,
    Cylinder,
    Note,
    Text,
    Square,
    /// A dot in a ring: the end of a state machine.
    Bullseye,
    /// A filled rectangle: a fork or a join.
    Bar,
}

/// What is drawn at one end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Marker {
    Arrow,
    OpenArrow,
    Triangle,
    Diamond,
    OpenDiamond,
    Circle,
    Cross,
    One,
    ZeroOrOne,
    Many,
    OneOrMany,
    ZeroOrMany,
    None,
}

/// The ends of an edge that have an arrowhead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Arrows {
    None,
    Source,
    Target,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Line {
    Solid,
    Dashed,
    Invisible,
}

impl Shape {
    /// How much wider and higher the shape is than the largest upright box inside it.
    pub fn swelling(self) -> Size {
        match self {
            Self::Ellipse => [1.2, 1.15],
            Self::Diamond => [1.5, 1.7],
            Self::Triangle => [2.0, 2.0],
            Self::Hexagon | Self::Parallelogram | Self::Trapezoid | Self::Stadium => [1.15, 1.0],
            Self::Cylinder => [1.0, 1.4],
            _ => [1.0, 1.0],
        }
    }

    /// Whether edges look wrong unless they meet it near the middle of a side.
    pub fn is_pointed(self) -> bool {
        matches!(
            self,
            Self::Diamond
                | Self::Triangle
                | Self::Circle
                | Self::DoubleCircle
                | Self::Point
                | Self::Ellipse
                | Self::Bullseye
        )
    }

    /// Whether it is as wide as it is high.
    pub fn is_regular(self) -> bool {
        matches!(self, Self::Circle | Self::DoubleCircle | Self::Point | Self::Square | Self::Bullseye)
    }

    pub fn holds_text(self) -> bool {
        !matches!(self, Self::Point | Self::Bullseye | Self::Bar)
    }

    /// The size of the shape around a box of `size`, in even pixels.
    pub fn around(self, size: Size) -> Size {
        let size = match self {
            Self::Point => [10.0; 2],
            Self::Bullseye => [18.0; 2],
            Self::Bar => [72.0, 8.0],
            Self::Square => [size[0].max(size[1]); 2],
            Self::Circle => [size[0].max(size[1] * 1.2); 2],
            Self::DoubleCircle => [size[0].max(size[1] * 1.2) + 8.0; 2],
            _ => [0, 1].map(|axis| size[axis] * self.swelling()[axis]),
        };
        size.map(|length| (length / 2.0).ceil() * 2.0)
    }
}

impl Marker {
    /// At the source and at the target of an edge with these fields.
    pub fn at_ends(named: [Option<Self>; 2], arrows: Option<Arrows>, is_directed: bool) -> [Self; 2] {
        let has_arrow = arrows.map_or([false, is_directed], Arrows::ends);
        [0, 1].map(|end| named[end].unwrap_or(if has_arrow[end] { Self::Arrow } else { Self::None }))
    }

    /// Whether it needs more room than an arrowhead.
    pub fn is_long(self) -> bool {
        !matches!(self, Self::Arrow | Self::OpenArrow | Self::Circle | Self::Cross | Self::None)
    }
}

impl Arrows {
    const ALL: [Self; 4] = [Self::None, Self::Source, Self::Target, Self::Both];

    /// From whether there is one at the source and at the target.
    pub fn at([source, target]: [bool; 2]) -> Self {
        Self::ALL[usize::from(source) + 2 * usize::from(target)]
    }

    pub fn ends(self) -> [bool; 2] {
        [matches!(self, Self::Source | Self::Both), matches!(self, Self::Target | Self::Both)]
    }
}
