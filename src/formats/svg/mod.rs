//! A layout as a picture. Styles are attributes, so the SVG looks the same inline, in an `<img>` and
//! in a slide editor.

mod edges;
mod legend;
mod lettering;
mod paint;
mod ports;
mod primitives;
mod shapes;
mod tables;

use std::fmt::{self, Write};

use crate::graph::appearance::Shape;
use crate::graph::geometry::{AXES, Area, Y};
use crate::graph::layout::{LabelBox, Layout, LayoutNode};
use crate::graph::text;
use legend::Legend;
use lettering::Lettering;
pub use paint::Theme;
use paint::{GroupPaint, Palette};
use primitives::{Px, pair, rectangle};

pub fn write(layout: &Layout, theme: Theme) -> String {
    let mut svg = String::new();
    draw(&mut svg, layout, theme.palette()).expect("writing to a string cannot fail");
    svg
}

fn draw(svg: &mut String, layout: &Layout, palette: &'static Palette) -> fmt::Result {
    let legend = Legend::new(layout, palette);
    let [width, height] = legend.canvas.map(Px);
    write!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}""#
    )?;
    writeln!(svg, r#" font-family="'DejaVu Sans', Verdana, sans-serif" text-anchor="middle" xml:space="preserve">"#)?;
    writeln!(svg, r#"<rect width="{width}" height="{height}" fill="{}"/>"#, palette.paper)?;

    if let Some(origin) = layout.origin {
        writeln!(svg, r#"<g transform="translate({})">"#, pair([-origin.x, -origin.y]))?;
    }
    let groups = paint::groups(layout, palette);
    for GroupPaint { group, fill, stroke, opacity, .. } in &groups {
        let dashes = if group.members.is_empty() || group.generated { r#" stroke-dasharray="5 4""# } else { "" };
        let style = format!(r#"rx="9" fill="{fill}" fill-opacity="{opacity}" stroke="{stroke}"{dashes}"#);
        rectangle(svg, Area::at([group.x, group.y], [group.width, group.height]), &style)?;
    }

    edges::draw(svg, layout, &legend)?;
    ports::mark_junctions(svg, layout, &legend)?;

    writeln!(svg, r#"<g fill="{}" stroke="{}" stroke-width="1.3">"#, palette.node, palette.node_border)?;
    let node_areas = || layout.nodes.iter().map(|node| Area::at([node.x, node.y], [node.width, node.height]));
    for (node, area) in layout.nodes.iter().zip(node_areas()) {
        // A node of no size still shows, as a dot.
        let visible = if area.size().iter().any(|&length| length < 1.0) { area.grown(1.5) } else { area };
        shapes::draw(svg, node.shape.unwrap_or_default(), visible, palette.node_border)?;
        tables::draw_lines(svg, node)?;
    }
    ports::mark_unconnected(svg, layout)?;
    writeln!(svg, r#"</g><g fill="{}">"#, palette.ink)?;
    for (node, area) in layout.nodes.iter().zip(node_areas()) {
        write_node_texts(svg, node, area)?;
    }
    for GroupPaint { group, fill, ink, opacity, .. } in &groups {
        if let (Some(title), Some(area)) = (&group.label, group.label_box.map(area_of)) {
            // Hides whatever line had to pass under the title.
            if *opacity == 1.0 {
                rectangle(svg, area, &format!(r#"fill="{fill}" fill-opacity="0.85""#))?;
            }
            Lettering::within(title, text::TITLE, area.size()).write(
                svg,
                area,
                &format!(r#" font-weight="bold" fill="{ink}""#),
            )?;
        }
    }
    writeln!(svg, r#"</g><g fill="{}">"#, palette.edge_ink)?;
    for edge in &layout.edges {
        write_label(svg, edge.label.as_ref(), edge.label_box, text::EDGE)?;
        write_label(svg, edge.source_label.as_ref(), edge.source_label_box, text::EDGE)?;
        write_label(svg, edge.target_label.as_ref(), edge.target_label_box, text::EDGE)?;
    }
    for port in layout.port_lists().flat_map(|(_, ports)| ports) {
        write_label(svg, port.label.as_ref(), port.label_box, text::EDGE)?;
    }
    if layout.origin.is_some() {
        writeln!(svg, r#"</g></g><g fill="{}">"#, palette.edge_ink)?;
    }
    legend.write(svg)?;
    writeln!(svg, "</g></svg>")
}

fn write_node_texts(svg: &mut String, node: &LayoutNode, area: Area) -> fmt::Result {
    tables::write_texts(svg, node)?;
    let has_text_outside = node.label_side.is_some() && node.outside_label.is_none();
    if has_text_outside {
        write_label(svg, Some(node.label.as_ref().unwrap_or(&node.id)), node.label_box, text::NODE)?;
    }
    write_label(svg, node.outside_label.as_ref(), node.label_box, text::EDGE)?;
    if has_text_outside || !node.fields.is_empty() {
        return Ok(());
    }
    let shape = node.shape.unwrap_or_default();
    let room = AXES.map(|axis| area.len(axis) / shape.swelling()[axis]);
    let lettering = Lettering::fitted(node.label.as_deref().unwrap_or(&node.id), room);
    if shape != Shape::Point && (node.label.is_some() || lettering.is_legible()) {
        // These two have their room below the middle.
        let lowered =
            if matches!(shape, Shape::Triangle | Shape::Cylinder) { (area.len(Y) - room[Y]) / 3.0 } else { 0.0 };
        lettering.write(svg, area.moved([0.0, lowered]), "")?;
    }
    Ok(())
}

fn write_label(
    svg: &mut String,
    text: Option<&String>,
    label_box: Option<LabelBox>,
    style: text::Style,
) -> fmt::Result {
    let Some((text, area)) = text.zip(label_box.map(area_of)) else { return Ok(()) };
    Lettering::within(text, style, area.size()).write(svg, area, "")
}

fn area_of(label: LabelBox) -> Area {
    Area::at([label.x, label.y], [label.width, label.height])
}
