//! The picture's colours.

use std::collections::HashMap;

use crate::graph::geometry::Area;
use crate::graph::layout::{Layout, LayoutGroup};

pub const PAPER: &str = "#ffffff";
pub const INK: &str = "#0f172a";
pub const NODE: &str = "#ffffff";
pub const NODE_BORDER: &str = "#334a6e";
pub const EDGE: &str = "#5b6b82";
pub const EDGE_INK: &str = "#3f4d63";

pub const EDGE_TYPES: [&str; 14] = [
    "#2563eb", "#dc2626", "#16a34a", "#9333ea", "#ea580c", "#0891b2", "#db2777", "#854d0e", "#84a30c", "#1e1b6e",
    "#d4a106", "#0f5f56", "#f0829a", "#a78bfa",
];

/// From the outermost level inwards. Deeper levels alternate between the last two.
const SHADES: [&str; 5] = ["#f0f5fc", "#e0ebf9", "#d0e0f5", "#c1d6f1", "#b2cbed"];
/// The same for generated groups, which are sand where the user's are blue.
const MODULE_SHADES: [&str; 5] = ["#fbf7ee", "#f6eedb", "#f0e4c8", "#eadab5", "#e3cfa1"];
const MODULE_BORDER: &str = "#b99b5c";
const SHADE_BORDER: &str = "#93afd6";
const SHADE_INK: &str = "#2f4f80";
/// For groups that overlap, which only a colour of their own tells apart.
const HUES: [&str; 6] = ["#2563eb", "#c2410c", "#15803d", "#9333ea", "#be123c", "#0e7490"];

pub struct GroupPaint<'a> {
    pub group: &'a LayoutGroup,
    pub fill: &'static str,
    pub opacity: f64,
    pub stroke: &'static str,
    pub ink: &'static str,
}

/// Outer groups first.
pub fn groups(layout: &Layout) -> Vec<GroupPaint<'_>> {
    let area = |group: &LayoutGroup| Area::at([group.x, group.y], [group.width, group.height]);
    let mut groups: Vec<&LayoutGroup> = layout.groups.iter().collect();
    groups.sort_by(|a, b| (b.width + b.height).total_cmp(&(a.width + a.height)).then_with(|| a.id.cmp(&b.id)));

    let mut depths: HashMap<&str, usize> = HashMap::new();
    let mut hues = HUES.iter().cycle();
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
                let shade = if depth < SHADES.len() { depth } else { SHADES.len() - 2 + (depth - SHADES.len()) % 2 };
                let (shades, stroke) =
                    if group.generated { (MODULE_SHADES, MODULE_BORDER) } else { (SHADES, SHADE_BORDER) };
                GroupPaint { group, fill: shades[shade], opacity: 1.0, stroke, ink: SHADE_INK }
            }
        });
    }
    paints
}
