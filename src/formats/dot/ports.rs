//! What stands after a node's id in an edge: a field's port, a compass point, or both.

use std::collections::HashMap;

use super::tables;
use crate::formats::import::Import;
use crate::graph::geometry::Side;
use crate::graph::request::RequestPort;

const COMPASS: [(&str, Side); 4] = [("n", Side::Top), ("e", Side::Right), ("s", Side::Bottom), ("w", Side::Left)];
/// These name no side: the corners, the centre, and any.
const OTHER_POINTS: [&str; 6] = ["ne", "se", "sw", "nw", "c", "_"];

/// The sides of a field that edges have named, each with its port's id.
type SidePorts = Vec<(Option<Side>, String)>;

/// Adds to the nodes the ports that edges name.
pub struct DotPorts {
    /// By a node's entry and the port of one of its fields.
    at_fields: HashMap<(usize, String), SidePorts>,
}

impl DotPorts {
    /// The nodes must have their tables.
    pub fn new(import: &Import) -> Self {
        let mut at_fields = HashMap::new();
        for (node, entry) in import.entries.iter().enumerate() {
            let ports = entry.node.table.iter().flat_map(tables::fields).filter_map(|field| field.port.clone());
            at_fields.extend(ports.map(|port| ((node, port), Vec::new())));
        }
        Self { at_fields }
    }

    /// The id that the edge goes by. `written` is `field`, `point` or `field:point`.
    pub fn resolve(&mut self, node: usize, written: &str, import: &mut Import) -> String {
        let is_point = |point: &str| side_of(point).is_some() || OTHER_POINTS.contains(&point);
        let is_field = self.at_fields.contains_key(&(node, written.to_owned()));
        let with_point = written.rsplit_once(':').filter(|&(_, point)| !is_field && is_point(point));
        let (name, side) = with_point.map_or((written, None), |(name, point)| (name, side_of(point)));
        if let Some(sides) = self.at_fields.get_mut(&(node, name.to_owned())) {
            return port_at_field(name, side, sides, &mut import.entries[node].node.ports);
        }
        let ports = &mut import.entries[node].node.ports;
        match side_of(name) {
            Some(_) if ports.iter().any(|port| port.id == name) => {}
            Some(side) => ports.push(RequestPort::on(name.to_owned(), Some(side))),
            None => import.warn("a port that is not a field's, nor `n`, `e`, `s` or `w`,"),
        }
        name.to_owned()
    }
}

fn side_of(point: &str) -> Option<Side> {
    COMPASS.into_iter().find_map(|(name, side)| (name == point).then_some(side))
}

/// A field has one port for each side that is named. The first has the field's own id.
fn port_at_field(field: &str, side: Option<Side>, known: &mut SidePorts, ports: &mut Vec<RequestPort>) -> String {
    if let Some((_, id)) = known.iter().find(|&&(own, _)| own == side) {
        return id.clone();
    }
    let point = COMPASS.into_iter().find(|&(_, own)| Some(own) == side).map_or("_", |(name, _)| name);
    let id = if known.is_empty() { field.to_owned() } else { format!("{field}:{point}") };
    ports.push(RequestPort { field: Some(field.to_owned()), ..RequestPort::on(id.clone(), side) });
    known.push((side, id.clone()));
    id
}
