//! Checks the nodes, groups and edges one by one, and notes every fault.

use foldhash::HashMap;

use super::ports::{self, PortedNode};
use super::resolved::ResolvedItem;
use crate::graph::appearance::{Line, Shape};
use crate::graph::style::ItemStyle;

use crate::graph::fault::{Faults, quoted};
use crate::graph::geometry::{AXES, Area, Point, SIDES, Side, Size};
use crate::graph::hash::fingerprint;
use crate::graph::options::{Algorithm, Compress, Options, Routing};
use crate::graph::places::{id_of, pointer_to};
use crate::graph::port::Port;
use crate::graph::request::{LabelSize, PortSide, RequestEdge, RequestGraph, RequestGroup, RequestNode, RequestPort};
use crate::graph::{Edge, Group, Node, OutsideLabel, limits, table, text};

pub struct Checker<'a> {
    pub places: HashMap<&'a str, usize>,
    /// By an item's place and a port's id.
    pub port_numbers: HashMap<(usize, &'a str), usize>,
    /// For each item, the numbers of its ports in the request's order.
    pub port_places: Vec<Vec<usize>>,
    pub options: &'a Options,
    pub faults: &'a mut Faults,
}

impl<'a> Checker<'a> {
    pub fn index_ids(&mut self, graph: &'a RequestGraph) {
        self.places.reserve(graph.nodes.len() + graph.groups.len());
        for place in 0..graph.nodes.len() + graph.groups.len() {
            let id = id_of(graph, place);
            self.faults
                .text(format_args!("{}/id", std::fmt::from_fn(|out| out.write_str(&pointer_to(graph, place)))), id);
            let first = *self.places.entry(id).or_insert(place);
            if first != place {
                let detail = format!("the id {} is already used by {}", quoted(id), pointer_to(graph, first));
                self.faults.add(pointer_to(graph, place) + "/id", detail);
            }
        }
    }

    pub fn check_edge_ids(&mut self, edges: &[RequestEdge]) {
        let mut seen = HashMap::default();
        for (index, id) in edges.iter().enumerate().filter_map(|(index, edge)| Some((index, edge.id.as_ref()?))) {
            let first = *seen.entry(id).or_insert(index);
            if first != index {
                let detail = format!("the id {} is already used by /graph/edges/{first}", quoted(id));
                self.faults.add(format_args!("/graph/edges/{index}/id"), detail);
            }
        }
    }

    pub fn node(&mut self, index: usize, node: &'a RequestNode) -> Node {
        let at = format_args!("/graph/nodes/{index}");
        let given = [("width", node.width), ("height", node.height)].map(|(key, length)| {
            length.map(|length| self.faults.number(format_args!("{at}/{key}"), length, 0.0..=limits::PIXELS))
        });
        let is_regular = node.shape.is_some_and(Shape::is_regular) && node.table.is_none();
        let given = if is_regular { [given[0].or(given[1]), given[1].or(given[0])] } else { given };
        let outside_label = self.outside_label(at, node);
        let ports = self.labelled_ports(at, &node.ports);
        let size = match given {
            [Some(width), Some(height)] => [width, height],
            [width, height] => {
                let fitted = self.fitted_size(at, node, &ports);
                [width.unwrap_or(fitted[0]), height.unwrap_or(fitted[1])]
            }
        };
        let with_ports = node.table.as_ref().filter(|_| !ports.is_empty());
        let fields = with_ports.map(|rows| table::arrange(rows, node.font(), Area::at([0.0; 2], size)));
        let ported = PortedNode::new(&fields.unwrap_or_default(), size);
        let ports =
            self.numbered_ports(index, &node.ports, ports::placed(&node.ports, ports, node.port_order, Some(&ported)));
        let faults = &mut *self.faults;
        let span = node.span.map(|span| {
            [("cols", span.cols), ("rows", span.rows)].map(|(key, cells)| {
                faults.whole_number(format_args!("{at}/span/{key}"), cells.unwrap_or(1.0), 1.0..=limits::SPAN)
            })
        });
        let pin = node.pin.map(|pin| {
            [("col", pin.col), ("row", pin.row)]
                .map(|(key, cell)| faults.whole_number(format_args!("{at}/pin/{key}"), cell, 0.0..=limits::PIN))
        });
        // The ports of a table lie at its fields, so it neither stretches nor turns. A circle stays round.
        let size_given = given.map(|length| length.is_some() || node.table.is_some() || is_regular);
        let rotatable = node.rotatable == Some(true) && node.table.is_none();
        let layer =
            node.layer.map(|layer| faults.whole_number(format_args!("{at}/layer"), layer, 0.0..=limits::LAYER) as u32);
        let position = self.position(index, node);
        let (is_pointed, is_fixed) = (node.shape.is_some_and(|shape| shape.is_pointed()), node.fixed == Some(true));
        let is_diamond = node.shape == Some(Shape::Diamond);
        // What an algorithm does not read stays out of the hash.
        let written_rank = self.written_rank(index);
        let is_listed_in_group = node.is_listed_in_group && written_rank.is_some();
        let plain = Node { size, position, written_rank, is_listed_in_group, ports, outside_label, ..Node::default() };
        let RequestNode { outermost, partition, keeps_edge_order, .. } = *node;
        let in_layers = |plain| Node { layer, outermost, partition, keeps_edge_order, is_pointed, is_diamond, ..plain };
        match self.options.algorithm {
            Algorithm::Grid => Node { size_given, span, rotatable, pin, is_diamond, ..plain },
            Algorithm::Layered => in_layers(plain),
            Algorithm::Auto => Node { size_given, ..in_layers(plain) },
            Algorithm::Stress | Algorithm::Adjust => Node { is_pointed, is_fixed, ..plain },
            Algorithm::Route => Node { is_pointed, ..plain },
        }
    }

    /// Checks all the node's texts.
    fn outside_label(&mut self, at: std::fmt::Arguments, node: &RequestNode) -> Option<OutsideLabel> {
        self.faults.text(format_args!("{at}/label"), node.label.as_deref().unwrap_or_default());
        self.faults.text(format_args!("{at}/outsideLabel"), node.outside_label.as_deref().unwrap_or_default());
        let measured = self.label_size(format_args!("{at}/labelSize"), node.label_size);
        let (text, style) = match &node.outside_label {
            Some(text) => (&**text, text::EDGE),
            None => (node.label_side.map(|_| node.text())?, node.font()),
        };
        let size = measured.or_else(|| (!text.is_empty()).then(|| style.measure(text)))?;
        Some(OutsideLabel { side: node.label_side.unwrap_or(Side::Top), size, flush: node.label_flush })
    }

    /// Around its fields or its text, and with room for its ports.
    fn fitted_size(&mut self, at: std::fmt::Arguments, node: &RequestNode, ports: &[Port]) -> Size {
        let shape = node.shape.unwrap_or_default();
        let for_content = match (&node.table, node.label_size.filter(|_| node.outside_label.is_none())) {
            (Some(rows), _) => table::least_size(rows, node.font()),
            _ if node.has_text_outside() => shape.around(text::padded(text::NODE, "")),
            (None, Some(LabelSize { width, height })) => shape.around(text::around_label([width, height])),
            (None, None) => {
                let font = node.font();
                shape.around(text::padded(
                    font,
                    &font.wrapped(node.text(), self.options.wrap_width.filter(|_| node.width.is_none())),
                ))
            }
        };
        if node.table.is_some() && for_content.iter().any(|&length| length > limits::TABLE_PIXELS) {
            let detail = format_args!("is larger than the limit of {} pixels", limits::TABLE_PIXELS);
            self.faults.add(format_args!("{at}/table"), detail);
        }
        let for_ports = ports::least_size(&node.ports, ports);
        let [width, height] = AXES.map(|axis| for_content[axis].max(for_ports[axis]));
        if shape.is_regular() && node.table.is_none() { [width.max(height); 2] } else { [width, height] }
    }

    /// Each with its label, and so far without a place.
    fn labelled_ports(&mut self, item: std::fmt::Arguments, sent: &[RequestPort]) -> Vec<Port> {
        let port = |(index, port): (usize, &RequestPort)| {
            let at = format_args!("{item}/ports/{index}");
            if let Some(offset) = port.offset {
                self.faults.number(format_args!("{at}/offset"), offset, 0.0..=limits::PIXELS);
                if port.side == Some(PortSide::Any) {
                    self.faults.add(format_args!("{at}/offset"), "an offset needs a side other than `any`");
                }
            }
            let label = self.label(format_args!("{at}/label"), port.label.as_deref(), port.label_size, text::EDGE);
            let label = label.filter(|_| !port.has_label_inside);
            Port {
                choices: Vec::new(),
                label,
                label_side: port.label_side.filter(|_| label.is_some()),
                reach: port.reach,
            }
        };
        sent.iter().enumerate().map(port).collect()
    }

    /// Notes their numbers.
    fn numbered_ports(
        &mut self,
        place: usize,
        sent: &'a [RequestPort],
        (ports, numbers): (Vec<Port>, Vec<usize>),
    ) -> Vec<Port> {
        let mut by_side: Vec<usize> = (0..sent.len()).collect();
        by_side.sort_by_key(|&index| sent[index].named_side().map_or(SIDES.len(), |side| side as usize));
        // Of several with one id, edges take the first that has a side.
        for index in by_side {
            self.port_numbers.entry((place, &sent[index].id)).or_insert(numbers[index]);
        }
        self.port_places[place] = numbers;
        ports
    }

    fn written_rank(&self, place: usize) -> Option<u32> {
        self.options.written_order.then_some(place as u32)
    }

    fn position(&mut self, index: usize, node: &RequestNode) -> Option<Point> {
        let (is_read, is_needed) = match self.options.algorithm {
            Algorithm::Auto | Algorithm::Grid | Algorithm::Layered => (self.options.stability > 0.0, false),
            Algorithm::Stress => (true, node.fixed == Some(true)),
            Algorithm::Adjust | Algorithm::Route => (true, true),
        };
        let at = format_args!("/graph/nodes/{index}");
        let Some((x, y)) = node.x.zip(node.y).filter(|_| is_read) else {
            if is_needed {
                self.faults.add(at, format_args!("{} needs a position: `x` and `y`", quoted(&node.id)));
            }
            return None;
        };
        Some([("x", x), ("y", y)].map(|(key, value)| {
            self.faults.number(format_args!("{at}/{key}"), value, -limits::COORDINATE..=limits::COORDINATE)
        }))
    }

    pub fn group(&mut self, index: usize, node_count: usize, group: &'a RequestGroup) -> ResolvedItem {
        let at = format_args!("/graph/groups/{index}");
        let font = ItemStyle::of(&group.style).font(text::TITLE);
        let title = self.label(format_args!("{at}/label"), group.label.as_deref(), group.label_size, font);
        let ports = self.labelled_ports(at, &group.ports);
        let ports = self.numbered_ports(
            node_count + index,
            &group.ports,
            ports::placed(&group.ports, ports, group.port_order, None),
        );
        let settings = self.group_settings(index, group);
        if group.members.is_empty() && settings.lane_rank.is_some() {
            self.faults.add(format_args!("/graph/groups/{index}/members"), "a swimlane needs a member");
        }
        if group.members.is_empty() {
            let size = text::around_label(title.unwrap_or_else(|| text::TITLE.measure("")));
            let written_rank = self.written_rank(node_count + index);
            return ResolvedItem::Node(Node { size, written_rank, ports, ..Node::default() });
        }
        let mut members: Vec<usize> = (group.members.iter().enumerate())
            .filter_map(|(entry, id)| self.item(format_args!("/graph/groups/{index}/members/{entry}"), id))
            .collect();
        members.sort_unstable();
        members.dedup();
        ResolvedItem::Group(Group { members, title, settings, ports })
    }

    pub fn edge(&mut self, index: usize, edge: &RequestEdge) -> Edge {
        let at = format_args!("/graph/edges/{index}");
        let [weight, distance] = [edge.weight, edge.distance].map(|value| value.unwrap_or(1.0));
        // Merging could turn an edge round, and an arrow at one end with it.
        let is_one_way = edge.arrows.is_some_and(|arrows| arrows.ends()[0] != arrows.ends()[1])
            || edge.source_marker != edge.target_marker;
        let ignores_flow = edge.follows_flow == Some(false);
        let font = ItemStyle::of(&edge.style).font(text::EDGE);
        let wrapped = edge.label.as_deref().map(|label| font.wrapped(label, self.options.wrap_width));
        let label = self.label(format_args!("{at}/label"), wrapped.as_deref(), edge.label_size, font);
        let end_labels = [
            ("sourceLabel", &edge.source_label, edge.source_label_size),
            ("targetLabel", &edge.target_label, edge.target_label_size),
        ]
        .map(|(key, label, size)| self.label(format_args!("{at}/{key}"), label.as_deref(), size, font));
        let may_merge = self.options.compress != Compress::None
            && !ignores_flow
            && !is_one_way
            && end_labels == [None; 2]
            && edge.source_port.is_none()
            && edge.target_port.is_none();
        let [kind, text] = [&edge.kind, &edge.label].map(|text| text.as_deref().unwrap_or_default());
        let port = |id: &str, port: &Option<String>| {
            let port = port.as_deref()?;
            self.port_numbers.get(&(*self.places.get(id)?, port)).copied()
        };
        Edge {
            ports: [port(&edge.source, &edge.source_port), port(&edge.target, &edge.target_port)],
            merges_with: may_merge.then(|| {
                fingerprint(&(
                    kind,
                    text,
                    label,
                    weight + 0.0,
                    distance + 0.0,
                    edge.arrows,
                    edge.line,
                    edge.markers(),
                    &edge.style,
                ))
            }),
            source: self.item(format_args!("{at}/source"), &edge.source).unwrap_or(0),
            target: self.item(format_args!("{at}/target"), &edge.target).unwrap_or(0),
            weight: self.faults.number(format_args!("{at}/weight"), weight, 0.0..=limits::WEIGHT),
            distance: self.faults.number(format_args!("{at}/distance"), distance, 0.0..=limits::DISTANCE),
            label,
            has_inline_label: edge.has_inline_label && self.options.routing != Routing::Curved,
            end_labels,
            ignores_flow,
            flow_priority: edge.flow_priority,
            may_be_flat: edge.may_be_flat && self.options.algorithm.may_be_layered(),
            trunk_kinds: [&edge.source_port, &edge.target_port]
                .map(|port| self.trunk_kind(edge, port.as_deref(), label.is_some() || end_labels != [None; 2])),
            aims: [None; 2],
            written_rank: self.written_rank(index),
        }
    }

    /// Edges share a trunk at a port that they both name, or under `mergeEdges` if nothing tells them apart.
    fn trunk_kind(&self, edge: &RequestEdge, port: Option<&str>, has_a_label: bool) -> Option<u64> {
        let merges = edge.merges.unwrap_or(self.options.merge_edges) && !has_a_label;
        let line = edge.line.unwrap_or(Line::Solid);
        match port {
            _ if !self.options.algorithm.may_be_layered() => None,
            Some(name) => Some(fingerprint(&name) as u64),
            None => merges.then(|| fingerprint(&(&edge.kind, edge.arrows, line, edge.markers(), &edge.style)) as u64),
        }
    }

    pub fn item(&mut self, pointer: std::fmt::Arguments, id: &str) -> Option<usize> {
        let place = self.places.get(id).copied();
        if place.is_none() {
            self.faults.add(pointer, format_args!("no node or group has the id {}", quoted(id)));
        }
        place
    }

    /// The room for a label: as the caller has measured it, or else for its text.
    pub(super) fn label(
        &mut self,
        pointer: std::fmt::Arguments,
        label: Option<&str>,
        size: Option<LabelSize>,
        style: text::Style,
    ) -> Option<Size> {
        let label = label.unwrap_or_default();
        self.faults.text(pointer, label);
        let measured = self.label_size(format_args!("{pointer}Size"), size);
        measured.or_else(|| (!label.is_empty()).then(|| style.measure(label)))
    }

    fn label_size(&mut self, pointer: std::fmt::Arguments, size: Option<LabelSize>) -> Option<Size> {
        let LabelSize { width, height } = size?;
        Some(
            [("width", width), ("height", height)]
                .map(|(key, length)| self.faults.number(format_args!("{pointer}/{key}"), length, 0.0..=limits::PIXELS)),
        )
    }
}
