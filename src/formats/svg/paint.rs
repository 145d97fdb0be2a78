//! The picture's colours.

use std::collections::HashMap;

use serde::Deserialize;
use utoipa::ToSchema;

use crate::graph::geometry::Area;
use crate::graph::layout::{Layout, LayoutGroup};

#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

type Colour = &'static str;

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
    /// For the user's groups and for generated ones: the border, and the fills from the outermost level
    /// inwards. Deeper levels alternate between the last two.
    shades: [(Colour, [Colour; LEVELS]); 2],
}

const LEVELS: usize = 5;

const LIGHT: Palette = Palette {
    paper: "#ffffff",
    ink: "#0f172a",
    node: "#ffffff",
    node_border: "#334a6e",
    edge: "#5b6b82",
    edge_ink: "#3f4d63",
    hues: [
        "#2563eb", "#dc2626", "#16a34a", "#9333ea", "#ea580c", "#0891b2", "#db2777", "#854d0e", "#84a30c", "#1e1b6e",
        "#d4a106", "#0f5f56", "#f0829a", "#a78bfa",
    ],
    title_ink: "#2f4f80",
    shades: [
        ("#93afd6", ["#f0f5fc", "#e0ebf9", "#d0e0f5", "#c1d6f1", "#b2cbed"]),
        ("#b99b5c", ["#fbf7ee", "#f6eedb", "#f0e4c8", "#eadab5", "#e3cfa1"]),
    ],
};

const DARK: Palette = Palette {
    paper: "#0f172a",
    ink: "#eef3fb",
    node: "#111a2e",
    node_border: "#a9bddd",
    edge: "#93a4bf",
    edge_ink: "#c3cfe2",
    hues: [
        "#60a5fa", "#f87171", "#4ade80", "#c084fc", "#fb923c", "#22d3ee", "#f472b6", "#d6b37a", "#a3e635", "#c7d2fe",
        "#fde047", "#2dd4bf", "#fecdd3", "#818cf8",
    ],
    title_ink: "#b4cdf5",
    shades: [
        ("#4a6799", ["#17233d", "#1d2d4d", "#23375d", "#29416d", "#2f4b7d"]),
        ("#9a8350", ["#24231f", "#302d23", "#3c3727", "#48412b", "#544b2f"]),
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

pub struct GroupPaint<'a> {
    pub group: &'a LayoutGroup,
    pub fill: &'static str,
    pub opacity: f64,
    pub stroke: &'static str,
    pub ink: &'static str,
}

/// Outer groups first.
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
        paints.push(match hue {
            Some(&hue) => GroupPaint { group, fill: hue, opacity: 0.09, stroke: hue, ink: hue },
            None => {
                let shade = if depth < LEVELS { depth } else { LEVELS - 2 + (depth - LEVELS) % 2 };
                let (stroke, fills) = palette.shades[usize::from(group.generated)];
                GroupPaint { group, fill: fills[shade], opacity: 1.0, stroke, ink: palette.title_ink }
            }
        });
    }
    paints
}
