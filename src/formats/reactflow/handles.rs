//! React Flow's handles become ports. An edge finds one by its type and id, and takes the first of the type if it names
//! none. A saved flow lists few of them: the others are known only from its edges, and face along the flow.

use foldhash::HashMap;
use serde::Deserialize;
use serde_json::Value;

use crate::formats::borrowed_json::{BorrowedJson, Json};
use crate::formats::document::{length, text};
use crate::formats::import::Import;
use crate::graph::auto::commonest_way;
use crate::graph::geometry::{End, SIDES, Side, X, Y};
use crate::graph::options::Flow;
use crate::graph::request::{PortOrder, RequestNode, RequestPort};

const TYPES: [&str; 2] = ["source", "target"];
/// React Flow's own nodes, whose handles are at the bottom and the top.
const BUILT_IN_NODES: [&str; 4] = ["default", "input", "output", "group"];

/// The nodes and the edges are numbered as those of the import.
#[derive(Default)]
pub struct Handles {
    nodes: Vec<NodeHandles>,
    /// For each edge and its two ends: a node, and the number of one of its handles.
    ends: Vec<[[usize; 2]; 2]>,
}

#[derive(Default)]
struct NodeHandles {
    handles: Vec<Handle>,
    /// By type and id. Without an id, the first of the type.
    numbers: HashMap<(usize, Option<String>), usize>,
    /// For each type, the side of a handle that is not listed.
    sides: [Option<Side>; 2],
    is_built_in: bool,
}

struct Handle {
    /// A place in `TYPES`.
    kind: usize,
    id: Option<String>,
    side: Option<Side>,
    offset: Option<f64>,
}

impl Handles {
    pub fn add_node(&mut self, node: &BorrowedJson) {
        let side = |position: &BorrowedJson| Side::deserialize(Value::from(position.as_str()?)).ok();
        let mut own = NodeHandles {
            sides: ["sourcePosition", "targetPosition"].map(|key| side(&node[key])),
            is_built_in: node["type"].as_str().is_none_or(|kind| BUILT_IN_NODES.contains(&kind)),
            ..NodeHandles::default()
        };
        for handle in node["handles"].as_list().into_iter().flatten() {
            let Some(side) = side(&handle["position"]) else { continue };
            let [at, size] = [["y", "height"], ["x", "width"]][side.axis()].map(|key| length(&handle[key]));
            own.add(Handle {
                kind: usize::from(handle["type"].as_str() == Some(TYPES[1])),
                id: text(&handle["id"]),
                side: Some(side),
                offset: at.map(|at| (at + size.unwrap_or(0.0) / 2.0).max(0.0)),
            });
        }
        self.nodes.push(own);
    }

    /// Both lists are for its source and its target.
    pub fn add_edge(&mut self, nodes: [usize; 2], ids: [Option<String>; 2]) {
        self.ends.push([0, 1].map(|kind| [nodes[kind], self.nodes[nodes[kind]].find_or_add(kind, &ids[kind])]));
    }

    /// Gives the import its ports, the ports of its edges, and its flow.
    pub fn make_ports(self, import: &mut Import) {
        let faced = self.way_faced(import);
        import.usual_flow = Some(faced);
        let way = import.sent_flow.filter(|&flow| flow != Flow::None).unwrap_or(faced).layer_direction();
        for (own, entry) in self.nodes.iter().zip(&mut import.entries) {
            own.make_ports(&mut entry.node, way);
        }
        for (ends, edge) in self.ends.iter().zip(&mut import.edges) {
            [edge.source_port, edge.target_port] =
                ends.map(|[node, number]| Some(import.entries[node].node.ports[number].id.clone()));
        }
    }

    /// By the way that edges leave their source. Where a node of the app's own does not say, by where the target lies.
    fn way_faced(&self, import: &Import) -> Flow {
        let way = |&[[source, handle], [target, _]]: &[[usize; 2]; 2]| {
            let own = &self.nodes[source];
            let [from, to] = [source, target].map(|node| &import.entries[node].node);
            let guessed = || if own.is_built_in { None } else { way_between(from, to) };
            ([&*from.id, &*to.id], own.handles[handle].side.or_else(guessed).unwrap_or(Side::Bottom))
        };
        commonest_way(self.ends.iter().map(way)).unwrap_or(Flow::Down)
    }
}

/// To the right if the target lies clear of the source that way, and else down.
fn way_between(source: &RequestNode, target: &RequestNode) -> Option<Side> {
    let gaps =
        [target.x? - source.x? - source.width.unwrap_or(0.0), target.y? - source.y? - source.height.unwrap_or(0.0)];
    Some(Side::new(if gaps[X] > gaps[Y].max(0.0) { X } else { Y }, End::Hi))
}

impl NodeHandles {
    fn add(&mut self, handle: Handle) -> usize {
        let number = self.handles.len();
        for id in [None, handle.id.clone()] {
            self.numbers.entry((handle.kind, id)).or_insert(number);
        }
        self.handles.push(handle);
        number
    }

    /// Under `connectionMode: loose`, an edge may name a listed handle of the other type.
    fn find_or_add(&mut self, kind: usize, id: &Option<String>) -> usize {
        let find = |kind: usize| self.numbers.get(&(kind, id.clone())).copied();
        let of_other_type = || find(1 - kind).filter(|&number| id.is_some() && self.handles[number].offset.is_some());
        find(kind)
            .or_else(of_other_type)
            .unwrap_or_else(|| self.add(Handle { kind, id: id.clone(), side: self.sides[kind], offset: None }))
    }

    /// A handle that is alone on its side lies in the middle. Nothing says in which order several unlisted ones do.
    fn make_ports(&self, node: &mut RequestNode, way: Side) {
        let side_of = |handle: &Handle| handle.side.unwrap_or([way, way.opposite()][handle.kind]);
        let counts = SIDES.map(|side| {
            self.handles.iter().filter(|&handle| side_of(handle) == side && handle.offset.is_none()).count()
        });
        let is_free = counts.iter().any(|&count| count > 1);
        let port = |(number, handle): (usize, &Handle)| {
            let side = side_of(handle);
            let length = [node.height, node.width][side.axis()].filter(|_| is_free && counts[side] == 1);
            let offset = handle.offset.or(length.map(|length| length / 2.0));
            RequestPort { offset, ..RequestPort::on(self.port_id(number), Some(side)) }
        };
        node.ports = self.handles.iter().enumerate().map(port).collect();
        node.port_order = is_free.then_some(PortOrder::Free);
    }

    /// A handle without an id is named by its type. So is, after its id, one that shares that with an earlier one.
    fn port_id(&self, number: usize) -> String {
        let Handle { kind, id, .. } = &self.handles[number];
        let name = id.as_deref().unwrap_or(TYPES[*kind]);
        let is_shared = self.numbers.get(&(1 - kind, Some(name.to_owned()))).is_some_and(|&other| other < number);
        if is_shared { format!("{name} ({})", TYPES[*kind]) } else { name.to_owned() }
    }
}
