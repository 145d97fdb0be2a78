//! The picture's colours.

use std::collections::HashMap;
use std::fmt::Display;

use serde::Deserialize;
use utoipa::ToSchema;

use super::primitives::Px;
use crate::graph::colour::Colour;
use crate::graph::geometry::Area;
use crate::graph::layout::{Layout, LayoutGroup};
use crate::graph::style::ItemStyle;

#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

pub struct Palette {
    pub paper: Colour,
    pub ink: Colour,
    pub node: Colour,
    pub node_border: Colour,
    pub edge: Colour,
    pub edge_ink: Colour,
    /// For types of edges, and for groups that overlap, which only a colour of their own tells apart.
    pub hues: [Colour; 14],
    title_ink: Colour,
    /// Of a caller's line or text with what the theme puts behind it. Most colours were chosen for white paper.
    least_contrast: f64,
    /// For the user's groups and for generated ones: the border, and the fills from the outermost level
    /// inwards. Deeper levels alternate between the last two.
    shades: [(Colour, [Colour; LEVELS]); 2],
}

const LEVELS: usize = 5;
/// WCAG's ratio for text.
const LEGIBLE_CONTRAST: f64 = 4.5;
/// And for bold text.
const LEAST_TITLE_CONTRAST: f64 = 3.0;
/// In which a colour is mixed with another, until it is far enough from a third.
const MIXING_STEPS: u8 = 20;
const DASHES: &str = r#" stroke-dasharray="5 3""#;

const fn rgb(hex: u32) -> Colour {
    Colour::rgb(hex)
}

const LIGHT: Palette = Palette {
    paper: rgb(0xffffff),
    ink: rgb(0x0f172a),
    node: rgb(0xffffff),
    node_border: rgb(0x334a6e),
    edge: rgb(0x5b6b82),
    edge_ink: rgb(0x3f4d63),
    hues: [
        rgb(0x2563eb),
        rgb(0xdc2626),
        rgb(0x16a34a),
        rgb(0x9333ea),
        rgb(0xea580c),
        rgb(0x0891b2),
        rgb(0xdb2777),
        rgb(0x854d0e),
        rgb(0x84a30c),
        rgb(0x1e1b6e),
        rgb(0xd4a106),
        rgb(0x0f5f56),
        rgb(0xf0829a),
        rgb(0xa78bfa),
    ],
    title_ink: rgb(0x2f4f80),
    least_contrast: 1.2,
    shades: [
        (rgb(0x93afd6), [rgb(0xf0f5fc), rgb(0xe0ebf9), rgb(0xd0e0f5), rgb(0xc1d6f1), rgb(0xb2cbed)]),
        (rgb(0xb99b5c), [rgb(0xfbf7ee), rgb(0xf6eedb), rgb(0xf0e4c8), rgb(0xeadab5), rgb(0xe3cfa1)]),
    ],
};

const DARK: Palette = Palette {
    paper: rgb(0x0f172a),
    ink: rgb(0xeef3fb),
    node: rgb(0x111a2e),
    node_border: rgb(0xa9bddd),
    edge: rgb(0x93a4bf),
    edge_ink: rgb(0xc3cfe2),
    hues: [
        rgb(0x60a5fa),
        rgb(0xf87171),
        rgb(0x4ade80),
        rgb(0xc084fc),
        rgb(0xfb923c),
        rgb(0x22d3ee),
        rgb(0xf472b6),
        rgb(0xd6b37a),
        rgb(0xa3e635),
        rgb(0xc7d2fe),
        rgb(0xfde047),
        rgb(0x2dd4bf),
        rgb(0xfecdd3),
        rgb(0x818cf8),
    ],
    title_ink: rgb(0xb4cdf5),
    least_contrast: LEGIBLE_CONTRAST,
    shades: [
        (rgb(0x4a6799), [rgb(0x17233d), rgb(0x1d2d4d), rgb(0x23375d), rgb(0x29416d), rgb(0x2f4b7d)]),
        (rgb(0x9a8350), [rgb(0x24231f), rgb(0x302d23), rgb(0x3c3727), rgb(0x48412b), rgb(0x544b2f)]),
    ],
};

impl Theme {
    pub fn palette(self) -> &'static Palette {
        match self {
            Self::Light => &LIGHT,
            Self::Dark => &DARK,
        }
    }
}

impl Palette {
    /// A caller's colour, as far changed as it must be to show on the theme's `backdrop`.
    pub fn visible_on(&self, colour: Colour, backdrop: Colour) -> Colour {
        let shows = |own: Colour| own.is_none() || own.over(backdrop).contrast(backdrop) >= self.least_contrast;
        mixed_until(colour, self.ink, shows)
    }

    /// Of the text on a node or a field. If the caller has chosen both colours, both stand.
    pub fn ink_on(&self, style: &ItemStyle) -> Option<Colour> {
        let [fill, _, ink] = style.colours();
        match (fill.filter(|fill| !fill.is_none()), ink) {
            (Some(_), Some(ink)) => Some(ink),
            (None, ink) => ink.map(|ink| self.visible_on(ink, self.node)),
            (Some(fill), None) => {
                let contrast = |ink: &Colour| ink.contrast(fill.over(self.paper));
                [LIGHT.ink, DARK.ink].into_iter().max_by(|a, b| contrast(a).total_cmp(&contrast(b)))
            }
        }
    }

    /// A caller's fill for a group, as far faded as the edges and the labels on it need.
    fn faded(&self, fill: Colour) -> Colour {
        mixed_until(fill, self.paper, |own| own.over(self.paper).contrast(self.edge_ink) >= LEGIBLE_CONTRAST)
    }
}

fn mixed_until(colour: Colour, other: Colour, suits: impl Fn(Colour) -> bool) -> Colour {
    let mixtures = (1..MIXING_STEPS).map(|step| colour.mixed(other, f64::from(step) / f64::from(MIXING_STEPS)));
    [colour].into_iter().chain(mixtures).find(|&own| suits(own)).unwrap_or(other)
}

/// As an SVG attribute, with a space before it. Empty without a value.
pub fn attribute(name: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(r#" {name}="{value}""#)).unwrap_or_default()
}

/// The width and the dashes of a line, as attributes.
pub fn pen(style: &ItemStyle, is_usually_dashed: bool) -> String {
    attribute("stroke-width", style.width.map(Px)) + if style.dashed.unwrap_or(is_usually_dashed) { DASHES } else { "" }
}

pub struct GroupPaint<'a> {
    pub group: &'a LayoutGroup,
    pub fill: Colour,
    pub opacity: f64,
    pub stroke: Colour,
    pub ink: Colour,
}

impl GroupPaint<'_> {
    fn styled(self, palette: &Palette) -> Self {
        let [fill, stroke, ink] = ItemStyle::of(&self.group.style).colours();
        // A group without a frame only keeps its members together.
        let fill = fill.map(|fill| palette.faded(fill)).or(stroke.filter(|stroke| stroke.is_none()));
        let backdrop = fill.unwrap_or(if self.opacity == 1.0 { self.fill } else { palette.paper }).over(palette.paper);
        let is_legible = |ink: Colour| ink.over(backdrop).contrast(backdrop) >= LEAST_TITLE_CONTRAST;
        Self {
            fill: fill.unwrap_or(self.fill),
            stroke: stroke.map_or(self.stroke, |stroke| palette.visible_on(stroke, palette.paper)),
            ink: ink.map_or(self.ink, |ink| mixed_until(ink, palette.ink, is_legible)),
            ..self
        }
    }
}

/// Outer groups first, and without the hidden ones.
pub fn groups<'l>(layout: &'l Layout, palette: &Palette) -> Vec<GroupPaint<'l>> {
    let area = |group: &LayoutGroup| Area::at([group.x, group.y], [group.width, group.height]);
    let mut groups: Vec<&LayoutGroup> = layout.groups.iter().collect();
    groups.sort_by(|a, b| (b.width + b.height).total_cmp(&(a.width + a.height)).then_with(|| a.id.cmp(&b.id)));

    let mut depths: HashMap<&str, usize> = HashMap::new();
    let mut hues = palette.hues.iter().cycle();
    let mut paints = Vec::new();
    for &group in &groups {
        let depth = depths.get(group.id.as_str()).copied().unwrap_or(0);
        depths.extend(group.members.iter().map(|member| (member.as_str(), depth + 1)));
        let own = area(group);
        let cuts = |other: Area| other.overlaps(&own) && !other.contains(&own) && !own.contains(&other);
        let hue = (!group.generated && groups.iter().any(|other| cuts(area(other)))).then(|| hues.next()).flatten();
        let usual = match hue {
            Some(&hue) => GroupPaint { group, fill: hue, opacity: 0.09, stroke: hue, ink: hue },
            None => {
                let shade = if depth < LEVELS { depth } else { LEVELS - 2 + (depth - LEVELS) % 2 };
                let (stroke, fills) = palette.shades[usize::from(group.generated)];
                GroupPaint { group, fill: fills[shade], opacity: 1.0, stroke, ink: palette.title_ink }
            }
        };
        if !ItemStyle::of(&group.style).is_hidden() {
            paints.push(usual.styled(palette));
        }
    }
    paints
}
