//! The dots where the wires of a port branch, and the marks of ports that no wire shows.

use std::collections::{BTreeSet, HashSet};
use std::fmt::{self, Write};

use super::legend::Legend;
use super::primitives::Px;

use crate::graph::layout::Layout;

const JUNCTION_RADIUS: f64 = 3.0;
const PORT_RADIUS: f64 = 2.5;

/// A fork of a flowchart needs no dot: only wires at ports could be taken for a crossing.
pub fn mark_junctions(svg: &mut String, layout: &Layout, legend: &Legend) -> fmt::Result {
    let wires = layout.edges.iter().filter(|edge| edge.source_port.is_some() || edge.target_port.is_some());
    let mut marked = BTreeSet::new();
    for edge in wires.filter(|edge| !edge.is_hidden()) {
        for point in edge.junctions.iter().filter(|point| marked.insert([point.x, point.y].map(f64::to_bits))) {
            let (x, y, colour) = (Px(point.x), Px(point.y), legend.colour_of(edge));
            writeln!(svg, r#"<circle cx="{x}" cy="{y}" r="{JUNCTION_RADIUS}" fill="{colour}"/>"#)?;
        }
    }
    Ok(())
}

/// Those at fields need no mark.
pub fn mark_unconnected(svg: &mut String, layout: &Layout) -> fmt::Result {
    let ends =
        layout.edges.iter().flat_map(|edge| [(&edge.source, &edge.source_port), (&edge.target, &edge.target_port)]);
    let connected: HashSet<(&String, &String)> = ends.filter_map(|(item, port)| Some((item, port.as_ref()?))).collect();
    for (item, ports) in layout.port_lists() {
        for port in ports.iter().filter(|port| port.field.is_none() && !connected.contains(&(item, &port.id))) {
            writeln!(svg, r#"<circle cx="{}" cy="{}" r="{PORT_RADIUS}"/>"#, Px(port.x), Px(port.y))?;
        }
    }
    Ok(())
}
