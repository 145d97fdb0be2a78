//! The optimum of layers with ports, against brute force.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::crossing_pairs;
use crate::support::{FOR_EVER, lay_out, number, permutations, seeds};

const ROWS: [&[usize]; 3] = [&[0, 1, 2], &[3, 4, 5], &[6, 7]];
const NODES: usize = 8;
const PORTS_ON_A_SIDE: usize = 3;
const SIDES: [&str; 2] = ["bottom", "top"];

/// Each edge leads from a port at a node's bottom to one at the top of a node in the next row.
struct Circuit {
    /// The node and the port, at the source and at the target.
    edges: Vec<[[usize; 2]; 2]>,
    /// The node whose ports may come in any order.
    free: Option<usize>,
}

impl Circuit {
    fn new(random: &mut Rng) -> Self {
        let free = random.bool().then(|| random.usize(..NODES));
        let edge = |index: usize| {
            [0, 1].map(|end| [*random.choice(ROWS[index % 2 + end]).unwrap(), random.usize(..PORTS_ON_A_SIDE)])
        };
        let mut edges = Vec::from_iter((0..10).map(edge));
        edges.sort_unstable();
        edges.dedup();
        Self { edges, free }
    }

    fn request(&self, solver: &str) -> Value {
        let ports = (0..PORTS_ON_A_SIDE)
            .flat_map(|port| SIDES.map(|side| json!({"id": format!("{side}{port}"), "side": side})));
        let node = |node: usize| {
            json!({
                "id": node.to_string(), "width": 90, "layer": row_of(node), "ports": Vec::from_iter(ports.clone()),
                "portOrder": if self.free == Some(node) { "free" } else { "fixed" }
            })
        };
        let edge = |[[source, from], [target, to]]: &[[usize; 2]; 2]| {
            json!({
                "source": source.to_string(), "sourcePort": format!("bottom{from}"),
                "target": target.to_string(), "targetPort": format!("top{to}")
            })
        };
        json!({
            "graph": {"nodes": Vec::from_iter((0..NODES).map(node)), "edges": Vec::from_iter(self.edges.iter().map(edge))},
            "options": {"algorithm": "layered", "flow": "down", "routing": "straight", "solver": solver, "timeLimitMs": FOR_EVER}
        })
    }

    fn fewest_crossings(&self) -> usize {
        let in_order = Vec::from_iter(0..PORTS_ON_A_SIDE);
        let of_ports = if self.free.is_some() { permutations(&in_order) } else { vec![in_order] };
        let choices = ROWS.map(permutations).into_iter().chain([of_ports.clone(), of_ports]);
        let combinations = choices.fold(vec![Vec::new()], |chosen: Vec<Vec<Vec<usize>>>, orders| {
            chosen
                .iter()
                .flat_map(|own| orders.iter().map(|order| [own.clone(), vec![order.clone()]].concat()))
                .collect()
        });
        combinations.iter().map(|orders| self.crossings(orders)).min().unwrap()
    }

    /// `orders` are those of the rows, and then of the free node's ports on each side.
    fn crossings(&self, orders: &[Vec<usize>]) -> usize {
        let place = |edge: &[[usize; 2]; 2], end: usize| {
            let [node, port] = edge[end];
            let on_side = if self.free == Some(node) { orders[ROWS.len() + end][port] } else { port };
            (orders[row_of(node)].iter().position(|&own| own == node), on_side)
        };
        let pairs = self.edges.iter().flat_map(|a| self.edges.iter().map(move |b| (a, b)));
        let in_one_gap = pairs.filter(|(a, b)| row_of(a[0][0]) == row_of(b[0][0]));
        in_one_gap.filter(|(a, b)| place(a, 0) < place(b, 0) && place(a, 1) > place(b, 1)).count()
    }
}

fn row_of(node: usize) -> usize {
    ROWS.iter().position(|row| row.contains(&node)).unwrap()
}

fn agrees_with_brute_force(solver: &str, cases: u64) {
    let mut hard_cases = 0;
    for seed in seeds(cases) {
        let circuit = Circuit::new(&mut Rng::with_seed(seed));
        let fewest = circuit.fewest_crossings();
        hard_cases += u64::from(fewest > 0);
        let request = circuit.request(solver);
        let layout = lay_out(&request);
        assert_eq!(layout["solve"]["status"], "optimal", "{request}");
        assert_eq!(number(&layout["solve"]["objective"]), fewest as f64, "{request}");
        assert_eq!(crossing_pairs(&layout).len(), fewest, "{request}");
    }
    assert!(hard_cases >= cases / 2);
}

#[test]
fn sat_agrees_with_brute_force_with_ports() {
    agrees_with_brute_force("sat", 40);
}

#[test]
fn mip_agrees_with_brute_force_with_ports() {
    agrees_with_brute_force("mip", 16);
}
