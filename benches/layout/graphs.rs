//! Seeded graphs of the kinds that diagrams come in.

use std::error::Error;
use std::process::Command;

use fastrand::Rng;
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Kind {
    /// A tree with three more edges for every ten nodes
    Sparse,
    /// Preferential attachment, with 1.2 edges a node
    Scalefree,
    /// Groups of 4 to 12 nodes, in groups of 4, with most edges inside
    Clustered,
    /// A square lattice, whose optimum is known
    Mesh,
    /// Small complete bipartite graphs laid over each other, with 10 edges a node
    Bicliques,
    /// Parts with two ports in and two out. Each input has a wire from a recent part, or a few from a later one
    Circuit,
}

/// Requests as JSON, by name.
pub fn generate(kinds: &[Kind], sizes: &[usize], count: u64) -> Vec<(String, String)> {
    let mut requests = Vec::new();
    for &size in sizes {
        for (kind, seed) in kinds.iter().flat_map(|&kind| (1..=count).map(move |seed| (kind, seed))) {
            let name = format!("{kind:?}-{size:04}-{seed}").to_lowercase();
            requests.push((name, request(kind, size.max(2), &mut Rng::with_seed(seed)).to_string()));
        }
    }
    requests
}

/// The request with the positions that `stress` gives its nodes, times the factor.
pub fn positioned(request: &str, factor: f64) -> Result<String, Box<dyn Error>> {
    let (mut request, file): (Value, _) = (serde_json::from_str(request)?, tempfile::NamedTempFile::new()?);
    std::fs::write(&file, request.to_string())?;
    let options = r#"{"algorithm": "stress", "routing": "straight"}"#;
    let output =
        Command::new(crate::support::BINARY).args(["layout", "--options", options]).arg(file.path()).output()?;
    let layout: Value = serde_json::from_slice(&output.stdout)?;
    for (index, node) in request["graph"]["nodes"].as_array_mut().into_iter().flatten().enumerate() {
        for key in ["x", "y"] {
            node[key] = json!(layout["nodes"][index][key].as_f64().map(|at| (at * factor).round()));
        }
    }
    Ok(request.to_string())
}

fn request(kind: Kind, mut size: usize, random: &mut Rng) -> Value {
    let (mut edges, mut groups): (Vec<[usize; 2]>, Vec<Value>) = (Vec::new(), Vec::new());
    match kind {
        Kind::Sparse => {
            edges.extend((1..size).map(|node| [random.usize(node.saturating_sub(12)..node), node]));
            edges.extend((0..size * 3 / 10).map(|_| [random.usize(..size), random.usize(..size)]));
        }
        Kind::Scalefree => {
            edges.push([0, 1]);
            for node in 2..size {
                for _ in 0..1 + u8::from(random.u8(..5) == 0) {
                    edges.push([edges[random.usize(..edges.len())][random.usize(..2)], node]);
                }
            }
        }
        Kind::Circuit => return circuit(size, random),
        Kind::Clustered => groups = cluster(size, random, &mut edges),
        Kind::Bicliques => {
            while edges.len() < (10 * size).min(size * size / 3) {
                let [sources, targets] = [(); 2].map(|()| {
                    let count = random.usize(1..=6);
                    random.choose_multiple(0..size, count)
                });
                edges.extend(sources.iter().flat_map(|&source| targets.iter().map(move |&target| [source, target])));
                edges.sort_unstable();
                edges.dedup();
            }
        }
        Kind::Mesh => {
            let side = size.isqrt();
            size = side * side;
            edges.extend((0..size).filter(|node| node % side > 0).map(|node| [node - 1, node]));
            edges.extend((side..size).map(|node| [node - side, node]));
        }
    }
    edges.retain(|[source, target]| source != target);
    edges.sort_unstable();
    edges.dedup();
    let nodes: Vec<Value> =
        (0..size).map(|node| json!({"id": format!("n{node}"), "width": 100, "height": 50})).collect();
    let edges: Vec<Value> =
        edges.iter().map(|[a, b]| json!({"source": format!("n{a}"), "target": format!("n{b}")})).collect();
    json!({"graph": {"nodes": nodes, "groups": groups, "edges": edges}})
}

fn circuit(size: usize, random: &mut Rng) -> Value {
    let ports = [("in", "left"), ("out", "right")]
        .map(|(name, side)| [0, 1].map(|order| json!({"id": format!("{name}{order}"), "side": side, "order": order})));
    let part =
        |node: usize| json!({"id": format!("n{node}"), "width": 60, "height": 50, "ports": ports.as_flattened()});
    let mut edges = Vec::new();
    for (node, input) in (1..size).flat_map(|node| [(node, 0), (node, 1)]) {
        let feeds_back = random.u8(..25) == 0;
        let source = random.usize(if feeds_back { node..size.min(node + 12) } else { node.saturating_sub(40)..node });
        edges.push(json!({
            "source": format!("n{source}"), "sourcePort": format!("out{}", random.u8(..2)),
            "target": format!("n{node}"), "targetPort": format!("in{input}")
        }));
    }
    json!({"graph": {"nodes": Vec::from_iter((0..size).map(part)), "edges": edges}})
}

fn cluster(size: usize, random: &mut Rng, edges: &mut Vec<[usize; 2]>) -> Vec<Value> {
    let (mut groups, mut first) = (Vec::new(), 0);
    while first < size {
        let end = (first + random.usize(4..=12)).min(size);
        edges.extend((first + 1..end).map(|node| [random.usize(first..node), node]));
        edges.extend(
            (0..2)
                .filter(|_| first > 0)
                .map(|_| [random.usize(first.saturating_sub(50)..first), random.usize(first..end)]),
        );
        let members: Vec<String> = (first..end).map(|node| format!("n{node}")).collect();
        groups.push(json!({"id": format!("g{first}"), "members": members}));
        first = end;
    }
    let around = |four: &[Value]| {
        let members: Vec<&Value> = four.iter().map(|group| &group["id"]).collect();
        json!({"id": format!("around {}", members[0]), "members": members})
    };
    let outer: Vec<Value> = groups.chunks(4).filter(|_| groups.len() > 4).map(around).collect();
    [groups, outer].concat()
}
