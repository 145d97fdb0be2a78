//! ELK's ports: boxes that stand outside their node. How much of a port's side, index and position counts is up to its
//! node's `portConstraints`.

use super::labels::{self, Stack};
use super::options::ElkOptions;
use crate::formats::borrowed_json::Json;
use crate::formats::document::length;
use crate::graph::geometry::{AXES, Area, Side, Size, X, Y};
use crate::graph::request::{PortOrder, RequestPort};
use crate::graph::{limits, text};

const SIDES: [(&str, Side); 4] =
    [("NORTH", Side::Top), ("EAST", Side::Right), ("SOUTH", Side::Bottom), ("WEST", Side::Left)];

/// A port with its options, and those of its node.
pub struct ElkPort<'a, J> {
    pub value: &'a J,
    pub options: ElkOptions<'a>,
    pub node: &'a ElkOptions<'a>,
}

impl<J: Json> ElkPort<'_, J> {
    /// `place` is that in its node's list.
    pub fn read(&self, id: String, place: usize, node_size: Size, label_gap: f64) -> RequestPort {
        let constraints = self.node.word("portConstraints");
        let given = self.given_box().filter(|_| matches!(constraints, Some("FIXED_POS" | "FIXED_RATIO")));
        let named =
            SIDES.into_iter().find_map(|(name, side)| (self.options.word("port.side") == Some(name)).then_some(side));
        let side = named.filter(|_| constraints != Some("FREE")).or(given.map(|area| side_of(area, node_size)));
        let index = self.options.number("port.index").or((constraints == Some("FIXED_ORDER")).then_some(place as f64));
        // ELK counts clockwise.
        let sense = if matches!(side, Some(Side::Bottom | Side::Left)) { -1.0 } else { 1.0 };
        let offset = given.zip(side).map(|(area, side)| area.centre(side.axis().other()).max(0.0));
        let labels = labels::of_port(self.value, text::EDGE);
        let labels = Stack::of(&labels, label_gap, |_| true);
        RequestPort {
            order: index.map(|index| sense * index),
            offset,
            label: labels.text(),
            label_size: labels.measured_size(),
            has_label_inside: self.node.has("portLabels.placement", "INSIDE"),
            reach: self.reach(side, node_size).clamp(0.0, limits::SPACING),
            ..RequestPort::on(id, side)
        }
    }

    pub fn size(&self) -> Size {
        ["width", "height"].map(|key| length(&self.value[key]).unwrap_or(0.0).clamp(0.0, limits::PIXELS))
    }

    /// Relative to its node.
    fn given_box(&self) -> Option<Area> {
        Some(Area::at([length(&self.value["x"])?, length(&self.value["y"])?], self.size()))
    }

    /// The same, if it must stay there.
    pub fn fixed_box(&self) -> Option<Area> {
        self.given_box().filter(|_| self.node.word("portConstraints") == Some("FIXED_POS"))
    }

    /// From its node's border to its outer side. It is negative for a port within the node.
    pub fn reach(&self, side: Option<Side>, node_size: Size) -> f64 {
        match self.fixed_box().zip(side) {
            Some((area, side)) => {
                let [own, node] = [area, Area::at([0.0; 2], node_size)].map(|area| area.side(side.axis(), side.end()));
                side.end().sign() * (own - node)
            }
            None => {
                let size = self.size();
                let offset = self.options.number("port.borderOffset").unwrap_or(0.0);
                offset.clamp(-limits::SPACING, limits::SPACING)
                    + side.map_or(size[X].max(size[Y]), |side| size[side.axis()])
            }
        }
    }
}

/// The side that the node's diagonals put it on.
fn side_of(port: Area, node: Size) -> Side {
    let [x, y] = AXES.map(|axis| (port.centre(axis) - node[axis] / 2.0) / node[axis].max(1.0));
    match x.abs() >= y.abs() {
        true if x <= 0.0 => Side::Left,
        true => Side::Right,
        false if y < 0.0 => Side::Top,
        false => Side::Bottom,
    }
}

/// Without `portConstraints`, indices are taken as a wish for their order.
pub fn order(node: &ElkOptions, ports: &[RequestPort]) -> Option<PortOrder> {
    let is_free = match node.word("portConstraints") {
        Some("FREE" | "FIXED_SIDE") => true,
        None => ports.iter().all(|port| port.order.is_none()),
        Some(_) => false,
    };
    (is_free && !ports.is_empty()).then_some(PortOrder::Free)
}
