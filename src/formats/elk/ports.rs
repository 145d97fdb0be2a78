//! ELK's ports. How much of a port's side, index and position counts is up to its node's `portConstraints`.

use super::fields::option;
use super::labels::{self, LabelPlacement};
use crate::formats::borrowed_json::BorrowedJson;
use crate::formats::document::length;
use crate::graph::geometry::{End, Side};
use crate::graph::request::{PortOrder, RequestPort};
use crate::graph::text;

const SIDES: [(&str, Side); 4] =
    [("NORTH", Side::Top), ("EAST", Side::Right), ("SOUTH", Side::Bottom), ("WEST", Side::Left)];

pub fn read(id: String, port: &BorrowedJson, node: &BorrowedJson) -> RequestPort {
    let (constraints, named) =
        (option(node, "portConstraints"), option(port, "port.side").or(option(port, "portSide")));
    let centre = [("x", "width"), ("y", "height")]
        .map(|(at, size)| Some(length(&port[at])? + length(&port[size]).unwrap_or(0.0) / 2.0));
    let centre = centre[0]
        .zip(centre[1])
        .map(<[f64; 2]>::from)
        .filter(|_| matches!(constraints.as_deref(), Some("FIXED_POS" | "FIXED_RATIO")));
    let size = ["width", "height"].map(|key| length(&node[key]).unwrap_or(0.0));
    let nearest = centre.and_then(|centre| {
        let inset = |side: &Side| {
            if side.end() == End::Lo { centre[side.axis()] } else { size[side.axis()] - centre[side.axis()] }
        };
        SIDES.into_iter().map(|(_, side)| side).min_by(|a, b| inset(a).total_cmp(&inset(b)))
    });
    let side = SIDES.into_iter().find_map(|(name, side)| (named.as_deref() == Some(name)).then_some(side)).or(nearest);
    // ELK counts clockwise.
    let sense = if matches!(side, Some(Side::Bottom | Side::Left)) { -1.0 } else { 1.0 };
    let order = option(port, "port.index").and_then(|index| index.parse::<f64>().ok()).map(|index| sense * index);
    let offset = centre.zip(side).map(|(centre, side)| centre[side.axis().other()].max(0.0));
    let (label, label_size) = labels::read(port, LabelPlacement::Usual, text::EDGE);
    RequestPort { order, offset, label, label_size, ..RequestPort::on(id, side) }
}

/// Without `portConstraints`, indices are taken as a wish for their order.
pub fn order(node: &BorrowedJson, ports: &[RequestPort]) -> Option<PortOrder> {
    let is_free = match option(node, "portConstraints").as_deref() {
        Some("FREE" | "FIXED_SIDE") => true,
        None | Some("UNDEFINED") => ports.iter().all(|port| port.order.is_none()),
        Some(_) => false,
    };
    (is_free && !ports.is_empty()).then_some(PortOrder::Free)
}
