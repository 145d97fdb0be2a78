//! The size that `nodeSize.constraints` ask of a node, and the room that a group's labels take inside it.

use super::labels::{self, Label, LabelPlacement, Stack};
use super::options::ElkOptions;
use crate::graph::geometry::{AXES, Axis, ENDS, End, SIDES, Side, Size, Y};
use crate::graph::limits;
use crate::graph::request::RequestPort;

/// ELK's, where `nodeSize.minimum` gives none.
const USUAL_MINIMUM: f64 = 20.0;

pub struct NodeContent<'a> {
    pub options: &'a ElkOptions<'a>,
    /// Those of its parent, which hold the spacings.
    pub around: &'a ElkOptions<'a>,
    pub labels: &'a [Label],
    /// Each with its size.
    pub ports: Vec<(&'a RequestPort, Size)>,
}

impl NodeContent<'_> {
    /// `None` without constraints: the node then keeps the size that it brings.
    pub fn fitted_size(&self) -> Option<Size> {
        let [for_labels, for_ports, for_port_labels, is_bounded] =
            ["NODE_LABELS", "PORTS", "PORT_LABELS", "MINIMUM_SIZE"]
                .map(|word| self.options.has("nodeSize.constraints", word));
        let length = |axis: Axis| {
            let inside =
                f64::from(for_labels) * self.around_labels(axis) + f64::from(for_port_labels) * self.port_labels(axis);
            inside.max(f64::from(for_ports) * self.along_ports(axis)).max(self.least_size()[axis]).min(limits::PIXELS)
        };
        (for_labels || for_ports || for_port_labels || is_bounded).then(|| AXES.map(length))
    }

    pub fn least_size(&self) -> Size {
        if !self.options.has("nodeSize.constraints", "MINIMUM_SIZE") {
            return [0.0; 2];
        }
        let minimum = self.options.pair("nodeSize.minimum").unwrap_or_default();
        minimum.map(|length| if length > 0.0 { length.min(limits::PIXELS) } else { USUAL_MINIMUM })
    }

    /// On each side of a group, for the labels that stand there.
    pub fn label_bands(&self) -> [f64; 4] {
        SIDES.map(|side| {
            let is_there = |ends: [Option<End>; 2]| {
                ends[side.axis()] == Some(side.end()) && (side.axis() == Y || ends[Y].is_none())
            };
            let depth = self.inside(is_there)[side.axis()];
            if depth > 0.0 { depth + labels::padding(self.options)[side] } else { 0.0 }
        })
    }

    /// The stack of the labels inside whose ends on the two axes are accepted.
    fn inside(&self, accepts: impl Fn([Option<End>; 2]) -> bool) -> Size {
        let belongs = |label: &Label| match label.placement {
            LabelPlacement::Inside(ends) => accepts(ends),
            _ => false,
        };
        Stack::of(self.labels, self.around.gap("spacing.labelLabel"), belongs).size()
    }

    /// The middle stays in the middle, so both ends get the room of the larger.
    fn around_labels(&self, axis: Axis) -> f64 {
        let gap = self.around.gap("spacing.labelLabel");
        let unplaced = Stack::of(self.labels, gap, |label| label.placement == LabelPlacement::Usual).size();
        let [first, middle, last] =
            [Some(End::Lo), None, Some(End::Hi)].map(|end| self.inside(|ends| ends[axis] == end)[axis]);
        let padding: f64 = ENDS.map(|end| labels::padding(self.options)[Side::new(axis, end)]).iter().sum();
        padding + middle.max(unplaced[axis]) + 2.0 * first.max(last)
    }

    fn along_ports(&self, axis: Axis) -> f64 {
        let gap = self.around.gap("spacing.portPort");
        let on_side = |end: End| {
            let ports = self.on(Side::new(axis.other(), end));
            ports.map(|(_, size)| size[axis] + gap).reduce(|a, b| a + b).map_or(0.0, |length| length + gap)
        };
        on_side(End::Lo).max(on_side(End::Hi))
    }

    /// Those that stand inside, from both ends of the axis.
    fn port_labels(&self, axis: Axis) -> f64 {
        let depth = |end: End| {
            let inside = self.on(Side::new(axis, end)).filter(|(port, _)| port.has_label_inside);
            inside
                .filter_map(|(port, _)| port.label_size)
                .map(|size| [size.width, size.height][axis])
                .fold(0.0, f64::max)
        };
        depth(End::Lo) + depth(End::Hi)
    }

    /// A port that names no side may come to lie on the left or the right.
    fn on(&self, side: Side) -> impl Iterator<Item = (&RequestPort, Size)> {
        let is_there =
            move |(port, _): &(&RequestPort, Size)| port.named_side().map_or(side.axis() != Y, |own| own == side);
        self.ports.iter().copied().filter(is_there)
    }
}
