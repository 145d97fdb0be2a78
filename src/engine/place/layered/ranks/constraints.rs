//! What the caller asks of the nodes' layers, relative to each other.

use std::collections::BTreeMap;

use super::{lateral, loose};
use crate::engine::place::cycles;
use crate::engine::stages::proper_graph::LayerRange;
use crate::graph::constraint::Demand;
use crate::graph::geometry::{ENDS, End, Side};
use crate::graph::options::Flow;
use crate::graph::{Graph, Item};

#[derive(Clone, Default)]
pub struct LayerConstraints {
    /// For each edge, or none: a factor on the cost of its length, to get other layers.
    pub stiffness: Vec<f64>,
    /// These always hold. Beside nodes, they may name the starts and the ends of groups.
    pub same_layer: Vec<[Item; 2]>,
    /// These hold unless they form a cycle, or fixed layers leave no room.
    pub orders: Vec<LayerOrder>,
    /// So many further variables, after those of the items, each lie between two partitions.
    pub partition_borders: usize,
    /// Of a block of loose siblings: the second node lies in the layer after the first's.
    pub next_rows: Vec<[Item; 2]>,
    /// For an edge across the flow: by how many layers its target should come after its source.
    pub lateral: BTreeMap<usize, i32>,
}

/// The second node lies at least `gap` layers after the first.
#[derive(Clone)]
pub struct LayerOrder {
    pub nodes: [Item; 2],
    pub gap: f64,
}

impl LayerConstraints {
    /// From `sameLayerAs`, the first and the last layer, partitions, swimlanes, blocks of loose nodes, and what the constraints ask
    /// of nodes along the flow; and from ports that face each other across it.
    pub fn new(graph: &Graph, flow: Flow) -> Self {
        let mut wanted = Self {
            same_layer: graph.layer_mates.clone(),
            lateral: lateral::layer_differences(graph, flow),
            ..Self::default()
        };
        for end in ENDS {
            wanted.add_outermost_layers(graph, end);
        }
        wanted.add_partitions(graph);
        for &[first, second] in graph.pools().values().flat_map(|lanes| lanes.array_windows()) {
            wanted.same_layer.extend(ENDS.map(|end| [first, second].map(|lane| cycles::vertices_of(graph, lane)[end])));
        }
        let direction = flow.layer_direction();
        for rows in loose::blocks(graph, direction.axis()) {
            wanted.same_layer.extend(rows.iter().flat_map(|row| row.array_windows()));
            wanted.next_rows.extend(rows.array_windows().map(|[upper, lower]| [upper[0], lower[0]]));
        }
        for constraint in &graph.constraints {
            let nodes: Vec<Item> = constraint.items.iter().copied().filter(|&item| graph.is_node(item)).collect();
            match constraint.demand {
                Demand::Align(axis) if axis == direction.axis() => wanted.same_layer.extend(nodes.array_windows()),
                Demand::Order(axis) if axis == direction.axis() => wanted.add_sequence(&nodes, direction),
                Demand::Boundary(side) if side.axis() == direction.axis() => {
                    wanted.add_boundary(graph, &nodes, End::hi_if(side == direction));
                }
                _ => {}
            }
        }
        wanted
    }

    /// Of two nodes in one layer, one lies wholly beside the other. So those that are aligned across the flow, or lie at
    /// one boundary there, need different layers. Returns whether `layers`, which are for each node, gave it any to part.
    pub fn part_nodes_in_line(&mut self, graph: &Graph, flow: Flow, layers: &[LayerRange]) -> bool {
        let across = flow.layer_direction().axis().other();
        let count_before = self.orders.len();
        for constraint in &graph.constraints {
            if constraint.demand.axis() == across && !matches!(constraint.demand, Demand::Order(_)) {
                let mut last_in_layer = BTreeMap::new();
                for &node in constraint.items.iter().filter(|&&item| graph.is_node(item)) {
                    let earlier = last_in_layer.insert(layers[node], node).filter(|&earlier| earlier != node);
                    self.orders.extend(earlier.map(|earlier| LayerOrder { nodes: [earlier, node], gap: 1.0 }));
                }
            }
        }
        self.orders.len() > count_before
    }

    /// The nodes that ask for the layer at this end of the graph, or of one group, share it. If one of them wants it
    /// alone, all others there keep out.
    fn add_outermost_layers(&mut self, graph: &Graph, end: End) {
        let wish = |node: Item| graph.nodes[node].outermost.filter(|wish| wish.end == end);
        let scope = |node: Item| wish(node).map(|wish| graph.nesting.parent(node).filter(|_| wish.is_local));
        let mut layers: BTreeMap<Option<Item>, (Vec<Item>, f64)> = BTreeMap::new();
        for (node, scope) in (0..graph.nodes.len()).filter_map(|node| Some((node, scope(node)?))) {
            let (inside, gap) = layers.entry(scope).or_default();
            inside.push(node);
            *gap = gap.max(f64::from(wish(node).is_some_and(|wish| wish.is_alone)));
        }
        self.same_layer.extend(layers.values().flat_map(|(inside, _)| inside.array_windows()));
        for other in 0..graph.nodes.len() {
            let around = graph.nesting.ancestors(other).iter().copied().map(Some).chain([None]);
            for (inside, gap) in around.filter(|&own| scope(other) != Some(own)).filter_map(|own| layers.get(&own)) {
                let nodes = if end == End::Hi { [other, inside[0]] } else { [inside[0], other] };
                self.orders.push(LayerOrder { nodes, gap: *gap });
            }
        }
    }

    /// One variable between two partitions saves an order for every pair of their items.
    fn add_partitions(&mut self, graph: &Graph) {
        let mut partitions: BTreeMap<(Option<Item>, i32), Vec<Item>> = BTreeMap::new();
        for (item, partition) in (0..graph.item_count()).filter_map(|item| Some((item, graph.partition(item)?))) {
            partitions.entry((graph.nesting.parent(item), partition)).or_default().push(item);
        }
        let neighbours = partitions.iter().zip(partitions.iter().skip(1));
        for ((_, earlier), (_, later)) in neighbours.filter(|((a, _), (b, _))| a.0 == b.0) {
            let border = cycles::vertex_count(graph) + self.partition_borders;
            self.partition_borders += 1;
            let vertex = |item: Item, end: End| cycles::vertices_of(graph, item)[end];
            self.orders
                .extend(earlier.iter().map(|&item| LayerOrder { nodes: [vertex(item, End::Hi), border], gap: 1.0 }));
            self.orders
                .extend(later.iter().map(|&item| LayerOrder { nodes: [border, vertex(item, End::Lo)], gap: 0.0 }));
        }
    }

    /// `nodes` come in the order of rising coordinates, which the flow may run against.
    fn add_sequence(&mut self, nodes: &[Item], direction: Side) {
        for &[lo, hi] in nodes.array_windows() {
            let nodes = if direction.end() == End::Hi { [lo, hi] } else { [hi, lo] };
            self.orders.push(LayerOrder { nodes, gap: 1.0 });
        }
    }

    /// Puts `nodes` in the first or the last layer.
    fn add_boundary(&mut self, graph: &Graph, nodes: &[Item], end: End) {
        for &node in nodes {
            for other in 0..graph.nodes.len() {
                let nodes = if end == End::Hi { [other, node] } else { [node, other] };
                self.orders.push(LayerOrder { nodes, gap: 0.0 });
            }
        }
    }
}
