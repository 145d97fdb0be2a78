//! Gives a node's ports and labels their coordinates.

use serde_json::{Value, json};

use crate::formats::document::{TreeItem, length, list_at};
use crate::formats::elk::labels::{self, Label, LabelPlacement, Stack};
use crate::formats::elk::options::{Defaults, ElkOptions};
use crate::formats::elk::ports::ElkPort;
use crate::graph::geometry::{AXES, Area, ENDS, End, Point, Side, Size, X, Y};
use crate::graph::layout::{LabelBox, LayoutPort};
use crate::graph::text;

pub struct NodePlacer<'a> {
    pub item: &'a TreeItem<'a>,
    pub options: &'a ElkOptions<'a>,
    pub defaults: &'a Defaults,
    /// Of its ports and labels.
    pub origin: Point,
    /// The labels of its ports have that origin too.
    pub is_absolute: bool,
    pub label_gap: f64,
}

/// The outer side of a port, where ELK's edges end. Ours end on the node's border.
pub struct PortTip {
    side: Side,
    at: f64,
}

impl PortTip {
    /// Makes a route start here, unless it leads into the node or turns before it gets here.
    pub fn start(&self, route: &mut [Point]) {
        let axis = self.side.axis();
        let [first, second, ..] = route else { return };
        if [self.at, first[axis]].iter().all(|at| self.side.end().sign() * (second[axis] - at) > 0.0) {
            first[axis] = self.at;
        }
    }
}

impl NodePlacer<'_> {
    /// Returns the tip of each port.
    pub fn place(&self, node: &mut Value) -> Vec<PortTip> {
        let given_size = ["width", "height"].map(|key| length(&node[key]).unwrap_or(0.0));
        self.place_labels(node);
        (node["width"], node["height"]) = (json!(self.item.size[X]), json!(self.item.size[Y]));
        let ports = list_at(node, "ports").iter_mut().zip(self.item.ports);
        ports.map(|(port, drawn)| self.place_port(port, drawn, given_size)).collect()
    }

    fn place_labels(&self, node: &mut Value) {
        let TreeItem { area, title, is_group, .. } = *self.item;
        let labels = labels::of_node(&*node, self.defaults, if is_group { text::TITLE } else { text::NODE });
        let stack = |belongs: &dyn Fn(&Label) -> bool| {
            Stack::of(&labels, self.label_gap, |label| !label.is_fixed && belongs(label))
        };
        let title = title.map_or(area, area_of);
        let is_unplaced = |label: &Label| label.placement == LabelPlacement::Usual;
        put_stack(
            node,
            &stack(&|label| label.is_outside() || (is_group && is_unplaced(label))),
            title,
            [None; 2],
            self.origin,
        );
        put_stack(node, &stack(&|label| !is_group && is_unplaced(label)), area, [None; 2], self.origin);

        let padding = labels::padding(self.options);
        let [lo, hi] =
            ENDS.map(|end| AXES.map(|axis| area.side(axis, end) - end.sign() * padding[Side::new(axis, end)]));
        let places = [Some(End::Lo), None, Some(End::Hi)];
        for ends in places.into_iter().flat_map(|x| places.map(|y| [x, y])) {
            put_stack(
                node,
                &stack(&|label| label.placement == LabelPlacement::Inside(ends)),
                Area { lo, hi },
                ends,
                self.origin,
            );
        }
    }

    fn place_port(&self, value: &mut Value, drawn: &LayoutPort, given_node_size: Size) -> PortTip {
        let port = ElkPort { value: &*value, options: self.defaults.under(&*value), node: self.options };
        let (side, size) = (drawn.side, port.size());
        let (axis, sign) = (side.axis(), side.end().sign());
        let border = [drawn.x, drawn.y];
        let at = border[axis] + sign * port.reach(Some(side), given_node_size);
        let mut corner = AXES.map(|axis| border[axis] - size[axis] / 2.0);
        corner[axis] = if side.end() == End::Hi { at - size[axis] } else { at };
        let stays = port.fixed_box().is_some() && self.item.size == given_node_size && !self.is_absolute;
        if !stays {
            put(value, corner, self.origin);
        }
        (value["width"], value["height"]) = (json!(size[X]), json!(size[Y]));
        if let Some(area) = drawn.label_box {
            let labels = labels::of_port(&*value, text::EDGE);
            let origin = if self.is_absolute { self.origin } else { corner };
            put_stack(value, &Stack::of(&labels, self.label_gap, |_| true), area_of(area), [None; 2], origin);
        }
        complete_labels(value);
        PortTip { side, at }
    }
}

pub fn area_of(LabelBox { x, y, width, height }: LabelBox) -> Area {
    Area::at([x, y], [width, height])
}

pub fn put(element: &mut Value, at: Point, origin: Point) {
    (element["x"], element["y"]) = (json!(at[X] - origin[X]), json!(at[Y] - origin[Y]));
}

/// On each axis at one end of `area`, or else in its middle.
pub fn put_stack(element: &mut Value, stack: &Stack, area: Area, ends: [Option<End>; 2], origin: Point) {
    let start = |axis, length: f64| match ends[axis] {
        Some(End::Lo) => area.lo[axis],
        Some(End::Hi) => area.hi[axis] - length,
        None => area.centre(axis) - length / 2.0,
    };
    let mut top = start(Y, stack.size()[Y]);
    for label in &stack.labels {
        let value = &mut element["labels"][label.index];
        (value["width"], value["height"]) = (json!(label.size[X]), json!(label.size[Y]));
        put(value, [start(X, label.size[X]), top], origin);
        top += label.size[Y] + stack.gap;
    }
}

/// As in ELK, a label that was not placed has coordinates all the same.
pub fn complete_labels(element: &mut Value) {
    for label in list_at(element, "labels").iter_mut().filter(|label| label.is_object()) {
        for key in ["x", "y", "width", "height"] {
            label[key] = json!(length(&label[key]).unwrap_or(0.0));
        }
    }
}
