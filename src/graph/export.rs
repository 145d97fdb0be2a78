//! Gives a drawing of the canonical graph one caller's ids, labels, data and order.

use std::collections::HashSet;

use super::attachment::Attachment;
use super::drawing::{Drawing, DrawnEdge};
use super::geometry::{AXES, Area, Point, Side, Size, X, Y};
use super::layout::{LabelBox, LayoutEdge, LayoutField, LayoutGroup, LayoutNode, LayoutPort};
use super::places::{Places, id_of};
use super::request::{LabelSize, RequestGraph, RequestNode, RequestPort};
use super::style::ItemStyle;
use super::table::{self, ArrangedField};
use super::{Item, inverse, text};

pub struct Exporter<'a> {
    sent: &'a RequestGraph,
    places: &'a Places,
    drawing: &'a Drawing,
    /// For each item of the request, its number in the drawing.
    items: Vec<Item>,
    /// For each item of the drawing.
    ids: Vec<String>,
}

/// `name`, or if that is taken `name_2` and so on.
fn unused(name: String, taken: &HashSet<&str>) -> String {
    let mut names = std::iter::once(name.clone()).chain((2..).map(|number| format!("{name}_{number}")));
    names.find(|name| !taken.contains(name.as_str())).expect("the names never end")
}

impl<'a> Exporter<'a> {
    pub fn new(sent: &'a RequestGraph, places: &'a Places, drawing: &'a Drawing) -> Self {
        let origins: Vec<Option<Item>> = match &drawing.compressed {
            Some(compressed) => {
                (0..drawing.sizes.len()).map(Some).chain(compressed.groups.iter().map(|group| group.origin)).collect()
            }
            None => (0..places.items.len()).map(Some).collect(),
        };
        let taken = (0..places.items.len()).map(|place| id_of(sent, place)).collect();
        let (mut items, mut ids, mut generated) = (vec![0; places.items.len()], Vec::new(), 0);
        for (item, origin) in origins.into_iter().enumerate() {
            if let Some(place) = origin.map(|origin| places.items[origin]) {
                items[place] = item;
                ids.push(id_of(sent, place).to_owned());
            } else {
                generated += 1;
                ids.push(unused(format!("module{generated}"), &taken));
            }
        }
        Self { sent, places, drawing, items, ids }
    }

    pub fn nodes(&self) -> Vec<LayoutNode> {
        let nodes = self.sent.nodes.iter().zip(&self.items).enumerate().map(|(place, (node, &item))| LayoutNode {
            id: node.id.clone(),
            label: node.label.clone(),
            shape: node.shape,
            style: node.style.clone(),
            x: self.drawing.boxes[item].lo[X],
            y: self.drawing.boxes[item].lo[Y],
            width: self.drawing.sizes[item][X],
            height: self.drawing.sizes[item][Y],
            label_size: node.label_size,
            label_side: node.label_side,
            outside_label: node.outside_label.clone(),
            label_box: self
                .attached_label(Attachment::Node(item))
                .or(node.label_size.map(|size| centred(measured(size), self.drawing.boxes[item]))),
            table: node.table.clone(),
            fields: fields(node, self.drawing.boxes[item]),
            port_order: node.port_order,
            ports: self.ports(place, &node.ports),
            cell: self.drawing.cells.get(item).map(|&cells| cells.into()),
            data: node.data.clone(),
        });
        nodes.collect()
    }

    fn attached_label(&self, attachment: Attachment) -> Option<LabelBox> {
        let labels = &self.drawing.attached_labels;
        labels.binary_search_by_key(&attachment, |&(own, _)| own).ok().map(|index| labels[index].1.into())
    }

    fn ports(&self, place: usize, sent: &[RequestPort]) -> Vec<LayoutPort> {
        let item = self.items[place];
        let port = |(sent, &number): (&RequestPort, &usize)| {
            let &(side, [x, y]) = self.drawing.ports.get(item)?.get(number)?;
            Some(LayoutPort {
                id: sent.id.clone(),
                side,
                x,
                y,
                field: sent.field.clone(),
                label: sent.label.clone(),
                label_size: sent.label_size,
                label_side: sent.label_side,
                label_box: self
                    .attached_label(Attachment::Port { item, number })
                    .or_else(|| inside_label(sent, side, [x, y])),
            })
        };
        sent.iter().zip(&self.places.ports[place]).filter_map(port).collect()
    }

    /// The caller's, then the generated ones.
    pub fn groups(&self) -> Vec<LayoutGroup> {
        let node_count = self.drawing.sizes.len();
        let drawn = self.drawing.compressed.as_ref().map_or(&[][..], |compressed| &compressed.groups);
        let own = (self.sent.nodes.len()..).zip(&self.sent.groups).map(|(place, group)| {
            let item = self.items[place];
            let plain = self.group(item);
            let label = group.label.as_deref().filter(|label| !label.is_empty());
            // An empty group has its title in its middle.
            let title = group
                .label_size
                .map(measured)
                .or(label.map(|label| ItemStyle::of(&group.style).font(text::TITLE).measure(label)))
                .filter(|_| item < node_count);
            // The caller's list stands unless modules have taken the place of some members.
            let has_modules =
                |&member: &Item| member.checked_sub(node_count).is_some_and(|index| drawn[index].origin.is_none());
            let is_regrouped = item
                .checked_sub(node_count)
                .and_then(|index| drawn.get(index))
                .is_some_and(|g| g.members.iter().any(has_modules));
            LayoutGroup {
                label: group.label.clone(),
                members: if is_regrouped { plain.members } else { group.members.clone() },
                label_box: title.map(|title| centred(title, self.drawing.boxes[item])).or(plain.label_box),
                label_size: group.label_size,
                port_order: group.port_order,
                ports: self.ports(place, &group.ports),
                flow: group.flow,
                spacing: group.spacing,
                layer_spacing: group.layer_spacing,
                padding: group.padding,
                lane: group.lane,
                style: group.style.clone(),
                data: group.data.clone(),
                ..plain
            }
        });
        let generated = (node_count..).zip(drawn).filter(|(_, group)| group.origin.is_none());
        own.chain(generated.map(|(item, _)| LayoutGroup { generated: true, ..self.group(item) })).collect()
    }

    fn group(&self, item: Item) -> LayoutGroup {
        let (area, index) = (self.drawing.boxes[item], item.checked_sub(self.drawing.sizes.len()));
        let members = index
            .zip(self.drawing.compressed.as_ref())
            .map_or(&[][..], |(index, compressed)| &compressed.groups[index].members);
        LayoutGroup {
            id: self.ids[item].clone(),
            x: area.lo[X],
            y: area.lo[Y],
            width: area.len(X),
            height: area.len(Y),
            members: members.iter().map(|&member| self.ids[member].clone()).collect(),
            label_box: index.and_then(|index| self.drawing.titles[index]).map(Into::into),
            cell: self.drawing.cells.get(item).map(|&cells| cells.into()),
            ..LayoutGroup::default()
        }
    }

    /// In the request's order; a merged edge stands where its first edge did.
    pub fn edges(&self) -> Vec<LayoutEdge> {
        let named: HashSet<&str> = self.sent.edges.iter().filter_map(|edge| edge.id.as_deref()).collect();
        let ids = self
            .sent
            .edges
            .iter()
            .enumerate()
            .map(|(place, edge)| edge.id.clone().unwrap_or_else(|| unused(format!("e{place}"), &named)));
        let ids: Vec<String> = ids.collect();
        let Some(compressed) = &self.drawing.compressed else {
            let routes = inverse(&self.places.edges).into_iter();
            return routes.zip(ids).enumerate().map(|(place, (route, id))| self.edge(place, id, route)).collect();
        };
        let mut merged = 0;
        let mut export = |(route, drawn): (usize, &DrawnEdge)| {
            let mut places: Vec<usize> = drawn.represents.iter().map(|&edge| self.places.edges[edge]).collect();
            places.sort_unstable();
            let first = self.edge(places[0], ids[places[0]].clone(), route);
            if places.len() == 1 {
                return (places[0], first);
            }
            merged += 1;
            let [source, target] = drawn.ends.map(|end| self.ids[end].clone());
            let represents = places.iter().map(|&place| ids[place].clone()).collect();
            (
                places[0],
                LayoutEdge {
                    id: unused(format!("merged{merged}"), &named),
                    source,
                    target,
                    represents,
                    data: None,
                    ..first
                },
            )
        };
        let mut edges: Vec<(usize, LayoutEdge)> = compressed.edges.iter().enumerate().map(&mut export).collect();
        edges.sort_by_key(|&(place, _)| place);
        edges.into_iter().map(|(_, edge)| edge).collect()
    }

    /// `number` is that of its route.
    fn edge(&self, place: usize, id: String, number: usize) -> LayoutEdge {
        let route = &self.drawing.routes[number];
        let edge = &self.sent.edges[place];
        LayoutEdge {
            id,
            source: edge.source.clone(),
            target: edge.target.clone(),
            source_port: edge.source_port.clone(),
            target_port: edge.target_port.clone(),
            label: edge.label.clone(),
            label_size: edge.label_size,
            source_label: edge.source_label.clone(),
            source_label_size: edge.source_label_size,
            target_label: edge.target_label.clone(),
            target_label_size: edge.target_label_size,
            kind: edge.kind.clone(),
            weight: edge.weight,
            distance: edge.distance,
            follows_flow: edge.follows_flow,
            arrows: edge.arrows,
            line: edge.line,
            source_marker: edge.source_marker,
            target_marker: edge.target_marker,
            style: edge.style.clone(),
            represents: Vec::new(),
            backward: route.backward,
            non_planar: route.non_planar,
            points: route.points.iter().map(|&point| point.into()).collect(),
            curve: route.curve.iter().map(|&point| point.into()).collect(),
            label_box: route.label.map(Into::into),
            source_label_box: self.attached_label(Attachment::EdgeEnd { edge: number, end: 0 }),
            target_label_box: self.attached_label(Attachment::EdgeEnd { edge: number, end: 1 }),
            junctions: route.junctions.iter().map(|&point| point.into()).collect(),
            data: edge.data.clone(),
        }
    }
}

fn measured(LabelSize { width, height }: LabelSize) -> Size {
    [width, height]
}

fn centred(size: Size, area: Area) -> LabelBox {
    Area::at(AXES.map(|axis| area.centre(axis) - size[axis] / 2.0), size).into()
}

fn fields(node: &RequestNode, area: Area) -> Vec<LayoutField> {
    let arranged = node.table.iter().flat_map(|rows| table::arrange(rows, node.font(), area));
    let leaves = arranged.filter(|own| own.field.table.is_none());
    let export = |ArrangedField { field, area }| LayoutField {
        text: field.text.clone().unwrap_or_default(),
        x: area.lo[X],
        y: area.lo[Y],
        width: area.len(X),
        height: area.len(Y),
        align: field.align,
        bold: field.bold == Some(true),
        joined: field.joined == Some(true),
        style: field.style.clone(),
    };
    leaves.map(export).collect()
}

/// Behind a port that asks for that.
fn inside_label(port: &RequestPort, side: Side, point: Point) -> Option<LabelBox> {
    const INSET: f64 = 2.0;
    let text = port.label.as_deref().filter(|_| port.has_label_inside)?;
    let size = port.label_size.map_or_else(|| text::EDGE.measure(text), measured);
    let mut middle = point;
    middle[side.axis()] -= side.end().sign() * (INSET + size[side.axis()] / 2.0);
    Some(centred(size, Area::at(middle, [0.0; 2])))
}
