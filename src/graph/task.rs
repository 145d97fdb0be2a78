//! A checked request: the canonical graph for the engine, and the caller's own words for the answer.

use std::collections::HashSet;
use std::sync::Arc;

use super::canonical::{Places, canonical, digest};
use super::drawing::Drawing;
use super::fault::{Cause, Fault, Faults, Refusal};
use super::geometry::{AXES, Area};
use super::layout::{Layout, LayoutEdge, LayoutGroup, LayoutNode};
use super::options::{Options, RequestOptions};
use super::request::Request;
use super::{Graph, inverse, pins, text, validate};

pub struct Task {
    pub graph: Arc<Graph>,
    pub options: Options,
    request: Request,
    places: Places,
    warnings: Vec<String>,
}

impl Task {
    /// `warnings` are the reader's, and are passed on in the layout.
    pub fn new(request: Request, warnings: Vec<String>) -> Result<Self, Refusal> {
        let mut faults = Faults::default();
        let options = request.options.as_ref().unwrap_or(&RequestOptions::default()).check(&mut faults);
        let resolved = validate::resolve(&request.graph, &mut faults)?;
        let (graph, places) = canonical(&resolved, &request.graph)?;
        pins::check(&graph, &request.graph, &places.items, &mut faults);
        faults.settle()?;
        Ok(Self { graph: Arc::new(graph), options, request, places, warnings })
    }

    /// Equal for two tasks only if one drawing serves both. The time limit is left to the cache.
    pub fn hash(&self, engine_version: u32) -> String {
        digest(&(engine_version, &*self.graph, &self.options)).to_hex().to_string()
    }

    /// A refusal that points at the given canonical edges, or without any at the whole graph.
    pub fn blame(&self, cause: Cause, edges: &[usize], detail: &str) -> Refusal {
        let mut places: Vec<usize> = edges.iter().map(|&edge| self.places.edges[edge]).collect();
        places.sort_unstable();
        places.truncate(super::limits::REMARKS);
        if places.is_empty() {
            return Refusal::new(cause, "/graph", detail);
        }
        let faults = places.iter().map(|place| Fault::new(format!("/graph/edges/{place}"), detail)).collect();
        Refusal { cause, faults }
    }

    /// Gives a drawing of the canonical graph this caller's ids, labels, data and order.
    pub fn dress(&self, drawing: &Drawing) -> Layout {
        let sent = &self.request.graph;
        let items = inverse(&self.places.items);
        let nodes = sent.nodes.iter().zip(&items).map(|(node, &item)| LayoutNode {
            id: node.id.clone(),
            label: node.label.clone(),
            x: drawing.boxes[item].lo[0],
            y: drawing.boxes[item].lo[1],
            width: drawing.sizes[item][0],
            height: drawing.sizes[item][1],
            cell: Some(drawing.cells[item].into()),
            data: node.data.clone(),
        });
        let groups = sent.groups.iter().zip(&items[sent.nodes.len()..]).map(|(group, &item)| {
            let area = drawing.boxes[item];
            let title = match item.checked_sub(self.graph.nodes.len()) {
                Some(index) => drawing.titles[index],
                None => group.label.as_deref().filter(|label| !label.is_empty()).map(|label| centred(label, area)),
            };
            LayoutGroup {
                id: group.id.clone(),
                label: group.label.clone(),
                x: area.lo[0],
                y: area.lo[1],
                width: area.len(0),
                height: area.len(1),
                members: group.members.clone(),
                label_box: title.map(Into::into),
                cell: drawing.cells.get(item).map(|&cells| cells.into()),
                data: group.data.clone(),
            }
        });
        let routes = inverse(&self.places.edges).into_iter().map(|edge| &drawing.routes[edge]);
        let edges = sent.edges.iter().zip(self.edge_ids()).zip(routes).map(|((edge, id), route)| LayoutEdge {
            id,
            source: edge.source.clone(),
            target: edge.target.clone(),
            source_port: edge.source_port.clone(),
            target_port: edge.target_port.clone(),
            label: edge.label.clone(),
            kind: edge.kind.clone(),
            weight: edge.weight,
            distance: edge.distance,
            backward: route.backward,
            points: route.points.iter().map(|&point| point.into()).collect(),
            label_box: route.label.map(Into::into),
            data: edge.data.clone(),
        });
        Layout {
            width: drawing.size[0],
            height: drawing.size[1],
            directed: self.graph.directed,
            grid: Some(drawing.grid),
            nodes: nodes.collect(),
            groups: groups.collect(),
            edges: edges.collect(),
            solve: drawing.solve,
            metrics: drawing.metrics,
            warnings: self.warnings.iter().chain(&drawing.warnings).cloned().collect(),
        }
    }

    fn edge_ids(&self) -> impl Iterator<Item = String> {
        let edges = &self.request.graph.edges;
        let taken: HashSet<&str> = edges.iter().filter_map(|edge| edge.id.as_deref()).collect();
        edges.iter().enumerate().map(move |(index, edge)| {
            let made_up = || {
                let mut names = std::iter::once(format!("e{index}")).chain((2..).map(|n| format!("e{index}_{n}")));
                names.find(|name| !taken.contains(name.as_str())).expect("the names never end")
            };
            edge.id.clone().unwrap_or_else(made_up)
        })
    }
}

/// An empty group has its title in its middle.
fn centred(title: &str, area: Area) -> Area {
    let size = text::TITLE.measure(title);
    Area::at(AXES.map(|axis| area.centre(axis) - size[axis] / 2.0), size)
}
