//! Gives a drawing of the canonical graph one caller's ids, labels, data and order.

use std::collections::HashSet;

use super::drawing::{Drawing, DrawnEdge, Route};
use super::geometry::{AXES, Area, X, Y};
use super::layout::{LayoutEdge, LayoutGroup, LayoutNode};
use super::places::{Places, id_of};
use super::request::RequestGraph;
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
        let nodes = self.sent.nodes.iter().zip(&self.items).map(|(node, &item)| LayoutNode {
            id: node.id.clone(),
            label: node.label.clone(),
            shape: node.shape,
            x: self.drawing.boxes[item].lo[X],
            y: self.drawing.boxes[item].lo[Y],
            width: self.drawing.sizes[item][X],
            height: self.drawing.sizes[item][Y],
            cell: self.drawing.cells.get(item).map(|&cells| cells.into()),
            data: node.data.clone(),
        });
        nodes.collect()
    }

    /// The caller's, then the generated ones.
    pub fn groups(&self) -> Vec<LayoutGroup> {
        let node_count = self.drawing.sizes.len();
        let drawn = self.drawing.compressed.as_ref().map_or(&[][..], |compressed| &compressed.groups);
        let own = self.sent.groups.iter().zip(&self.items[self.sent.nodes.len()..]).map(|(group, &item)| {
            let plain = self.group(item);
            let title = group.label.as_deref().filter(|label| !label.is_empty() && item < node_count);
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
                label_box: title.map(|title| centred(title, self.drawing.boxes[item]).into()).or(plain.label_box),
                flow: group.flow,
                spacing: group.spacing,
                layer_spacing: group.layer_spacing,
                padding: group.padding,
                lane: group.lane,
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
            let routes = inverse(&self.places.edges).into_iter().map(|edge| &self.drawing.routes[edge]);
            return routes.zip(ids).enumerate().map(|(place, (route, id))| self.edge(place, id, route)).collect();
        };
        let mut merged = 0;
        let mut export = |(drawn, route): (&DrawnEdge, &Route)| {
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
        let mut edges: Vec<(usize, LayoutEdge)> =
            compressed.edges.iter().zip(&self.drawing.routes).map(&mut export).collect();
        edges.sort_by_key(|&(place, _)| place);
        edges.into_iter().map(|(_, edge)| edge).collect()
    }

    fn edge(&self, place: usize, id: String, route: &Route) -> LayoutEdge {
        let edge = &self.sent.edges[place];
        LayoutEdge {
            id,
            source: edge.source.clone(),
            target: edge.target.clone(),
            source_port: edge.source_port.clone(),
            target_port: edge.target_port.clone(),
            label: edge.label.clone(),
            kind: edge.kind.clone(),
            weight: edge.weight,
            distance: edge.distance,
            follows_flow: edge.follows_flow,
            arrows: edge.arrows,
            line: edge.line,
            represents: Vec::new(),
            backward: route.backward,
            non_planar: route.non_planar,
            points: route.points.iter().map(|&point| point.into()).collect(),
            curve: route.curve.iter().map(|&point| point.into()).collect(),
            label_box: route.label.map(Into::into),
            data: edge.data.clone(),
        }
    }
}

/// An empty group has its title in its middle.
fn centred(title: &str, area: Area) -> Area {
    let size = text::TITLE.measure(title);
    Area::at(AXES.map(|axis| area.centre(axis) - size[axis] / 2.0), size)
}
