//! A layout as a picture. Styles are attributes, so the SVG looks the same inline, in an `<img>` and
//! in a slide editor.

mod edges;
mod legend;
mod lettering;
mod markers;
mod nodes;
mod paint;
mod ports;
mod primitives;
mod shapes;
mod tables;

use std::fmt::{self, Write};

use crate::graph::geometry::{Area, X, Y};
use crate::graph::layout::{LabelBox, Layout, LayoutEdge};
use crate::graph::style::ItemStyle;
use crate::graph::text;
use legend::Legend;
use lettering::Lettering;
pub use paint::Theme;
use paint::{GroupPaint, Palette, attribute};
use primitives::{Px, pair, rectangle};

const HEADING: text::Style = text::Style { font_size: 16.0, bold: true };
/// Above and beside the graph's title.
const HEADING_MARGIN: f64 = 14.0;

pub fn write(layout: &Layout, theme: Theme) -> String {
    let mut svg = String::new();
    draw(&mut svg, layout, theme.palette()).expect("writing to a string cannot fail");
    svg
}

fn draw(svg: &mut String, layout: &Layout, palette: &'static Palette) -> fmt::Result {
    let legend = Legend::new(layout, palette);
    let title = layout.title.as_deref().filter(|title| !title.is_empty());
    let heading = title.map_or([0.0; 2], |title| HEADING.measure(title).map(|length| length + HEADING_MARGIN));
    let size = [legend.canvas[X].max(heading[X] + HEADING_MARGIN), legend.canvas[Y] + heading[Y]];
    let [width, height] = size.map(Px);
    // The title lies before 0, so that it moves nothing else.
    let corner = [(legend.canvas[X] - size[X]) / 2.0, 0.0 - heading[Y]];
    let [x, y] = corner.map(Px);
    write!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}""#
    )?;
    writeln!(svg, r#" font-family="'DejaVu Sans', Verdana, sans-serif" text-anchor="middle" xml:space="preserve">"#)?;
    writeln!(svg, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{}"/>"#, palette.paper)?;
    if let Some(title) = title {
        let area = Area { lo: [0.0, corner[Y] + HEADING_MARGIN], hi: [legend.canvas[X], 0.0] };
        Lettering::plain(title, HEADING).write(svg, area, &format!(r#" font-weight="bold" fill="{}""#, palette.ink))?;
    }

    let shift = layout.origin.map(|origin| format!("translate({})", pair([-origin.x, -origin.y])));
    writeln!(svg, "<g{}>", attribute("transform", shift))?;
    draw_graph(svg, layout, &legend, palette)?;
    writeln!(svg, r#"</g><g fill="{}">"#, palette.edge_ink)?;
    legend.write(svg)?;
    writeln!(svg, "</g></svg>")
}

fn draw_graph(svg: &mut String, layout: &Layout, legend: &Legend, palette: &Palette) -> fmt::Result {
    let groups = paint::groups(layout, palette);
    for GroupPaint { group, fill, stroke, opacity, .. } in &groups {
        let pen = paint::pen(ItemStyle::of(&group.style), group.members.is_empty() || group.generated);
        let style = format!(r#"rx="9" fill="{fill}" fill-opacity="{opacity}" stroke="{stroke}"{pen}"#);
        rectangle(svg, Area::at([group.x, group.y], [group.width, group.height]), &style)?;
    }
    edges::draw(svg, layout, legend, palette)?;
    ports::mark_junctions(svg, layout, legend)?;

    let shown = || layout.nodes.iter().filter(|node| !ItemStyle::of(&node.style).is_hidden());
    writeln!(svg, r#"<g fill="{}" stroke="{}" stroke-width="1.3">"#, palette.node, palette.node_border)?;
    shown().try_for_each(|node| nodes::draw(svg, node, palette))?;
    ports::mark_unconnected(svg, layout)?;
    writeln!(svg, r#"</g><g fill="{}">"#, palette.ink)?;
    shown().try_for_each(|node| nodes::write_texts(svg, node, layout.wrap_width(), palette))?;
    groups.iter().try_for_each(|paint| write_title(svg, paint))?;
    writeln!(svg, r#"</g><g fill="{}">"#, palette.edge_ink)?;
    for edge in layout.edges.iter().filter(|edge| !edge.is_hidden()) {
        write_edge_labels(svg, edge, layout.wrap_width(), palette)?;
    }
    for port in layout.port_lists().flat_map(|(_, ports)| ports) {
        write_attached_label(svg, &port.label, port.label_box, text::EDGE, "")?;
    }
    writeln!(svg, "</g>")
}

fn write_title(svg: &mut String, GroupPaint { group, fill, ink, opacity, .. }: &GroupPaint) -> fmt::Result {
    let (Some(title), Some(area)) = (&group.label, group.label_box.map(Area::from)) else { return Ok(()) };
    // Hides whatever line had to pass under the title.
    if *opacity == 1.0 {
        rectangle(svg, area, &format!(r#"fill="{fill}" fill-opacity="0.85""#))?;
    }
    let style = ItemStyle::of(&group.style);
    let attributes = format!(r#" font-weight="bold" fill="{ink}""#);
    Lettering::within(title, style.font(text::TITLE), area.size()).write_aligned(svg, area, &style.align, &attributes)
}

fn write_edge_labels(svg: &mut String, edge: &LayoutEdge, wrap_width: Option<f64>, palette: &Palette) -> fmt::Result {
    let style = ItemStyle::of(&edge.style);
    let [.., ink] = style.colours();
    let ink = attribute("fill", ink.map(|ink| palette.visible_on(ink, palette.paper)));
    let font = style.font(text::EDGE);
    if let (Some(label), Some(area)) = (&edge.label, edge.label_box.map(Area::from)) {
        let wrapped = font.wrapped(label, wrap_width.filter(|_| edge.label_size.is_none()));
        Lettering::within(&wrapped, font, area.size()).write_aligned(svg, area, &style.align, &ink)?;
    }
    write_attached_label(svg, &edge.source_label, edge.source_label_box, font, &ink)?;
    write_attached_label(svg, &edge.target_label, edge.target_label_box, font, &ink)
}

fn write_attached_label(
    svg: &mut String,
    text: &Option<String>,
    area: Option<LabelBox>,
    font: text::Style,
    attributes: &str,
) -> fmt::Result {
    let Some((text, area)) = text.as_ref().zip(area.map(Area::from)) else { return Ok(()) };
    Lettering::within(text, font, area.size()).write(svg, area, attributes)
}
