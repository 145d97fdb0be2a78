//! The router's guarantees, checked on the geometry of random placements.

use std::time::Duration;

use super::*;
use crate::engine::route::straight::{self, Detours};
use crate::engine::stages::Labels;
use crate::graph::geometry::{Area, Point, Y, distance, pieces};
use crate::graph::options::Flow;
use crate::graph::{Edge, Group, Node};
use crate::solver::budget::Stop;

const COLUMNS: usize = 4;
const NODES: usize = 12;
const SEEDS: u64 = 40;

/// The nodes row by row, on a full grid.
fn placed(graph: Graph) -> (Graph, PlacedCells) {
    let cell = |node: usize| Cells::at([(node % COLUMNS) as i32, (node / COLUMNS) as i32], [1, 1]);
    let mut cells: Vec<Cells> = (0..NODES).map(cell).collect();
    for group in &graph.groups {
        cells.push(Cells::around(group.members.iter().map(|&member| cells[member])).unwrap());
    }
    let graph = Graph::new(true, graph.nodes, graph.groups, graph.edges).unwrap();
    let backward = vec![false; graph.edges.len()];
    (graph, PlacedCells { cells, spans: vec![[1, 1]; NODES], aspect: 1.0, flow: Flow::None, backward })
}

/// With two nested groups, loops, parallel edges and edges on groups. No item is crowded.
fn random_graph(seed: u64) -> Graph {
    let mut random = fastrand::Rng::with_seed(seed);
    let node = |_| Node { size: [random.u8(50..120).into(), random.u8(50..70).into()], ..Node::default() };
    let nodes = (0..NODES).map(node).collect();
    let groups = vec![
        Group { members: vec![1, 2], title: Some([150.0, 16.0]), ..Group::default() },
        Group { members: vec![NODES, 5, 6], ..Group::default() },
    ];
    let edge = |_| Edge {
        source: random.usize(..NODES + 2),
        target: random.usize(..NODES + 2),
        label: random.bool().then(|| [random.u8(10..90).into(), 16.0]),
        ..Edge::default()
    };
    Graph { nodes, groups, edges: (0..16).map(edge).collect(), ..Graph::default() }
}

fn ample_budget() -> Budget {
    Budget::new(Duration::from_secs(3_600), None, Stop::default())
}

/// With a slot for every label.
fn route(graph: &Graph, placed: &PlacedCells) -> Routed {
    let mut router = ChannelRouter::new(graph, placed, &ample_budget()).unwrap();
    loop {
        let routed = router.assign_pixels();
        let lacks_slot = |&edge: &usize| graph.edges[edge].label.is_some() && routed.label_slots[edge].is_none();
        let edges = (0..graph.edges.len()).filter(lacks_slot).collect();
        if !router.make_room(&Misfits { edges, ..Misfits::default() }) {
            return routed;
        }
    }
}

fn check_random_drawings(holds: impl Fn(&Graph, &Routed) -> bool) {
    for seed in 0..SEEDS {
        let (graph, placed) = placed(random_graph(seed));
        assert!(holds(&graph, &route(&graph, &placed)), "seed {seed}");
    }
}

fn is_on_border(point: Point, area: Area) -> bool {
    area.outline().iter().any(|side| side.grown(1e-9).contains(&Area::between(point, point)))
}

#[test]
fn routes_run_level_and_upright_from_border_to_border() {
    check_random_drawings(|graph, routed| {
        let joins_ends = |(edge, route): (&Edge, &Vec<Point>)| {
            is_on_border(route[0], routed.boxes[edge.source])
                && is_on_border(route[route.len() - 1], routed.boxes[edge.target])
        };
        graph.edges.iter().zip(&routed.routes).all(joins_ends)
            && routed.pieces().all(|piece| (piece.len(X) == 0.0) != (piece.len(Y) == 0.0))
    });
}

#[test]
fn routes_avoid_nodes_and_foreign_groups() {
    check_random_drawings(|graph, routed| {
        graph.edges.iter().zip(&routed.routes).all(|(edge, route)| {
            let is_foreign = |&item: &usize| !edge.ends().iter().any(|&end| graph.nesting.holds(item, end));
            let mut foreign = (0..graph.item_count()).filter(is_foreign);
            foreign.all(|item| pieces(route).all(|piece| !piece.overlaps(&routed.boxes[item])))
        })
    });
}

#[test]
fn no_two_routes_run_on_top_of_each_other() {
    let coincide = |a: Area, b: Area| {
        AXES.into_iter().any(|axis| {
            let across = axis.other();
            let are_parallel = a.len(across) == 0.0 && b.len(across) == 0.0;
            are_parallel && (a.lo[across] - b.lo[across]).abs() < 2.0 && a.overlaps_on(axis, &b)
        })
    };
    check_random_drawings(|_, routed| {
        let all: Vec<Area> = routed.pieces().collect();
        (0..all.len()).all(|index| all[..index].iter().all(|&other| !coincide(all[index], other)))
    });
}

#[test]
fn label_slots_cover_no_node_and_no_other_slot() {
    check_random_drawings(|_, routed| {
        let slots = routed.label_slots.iter().flatten();
        let all: Vec<Area> = routed.node_boxes().iter().chain(slots).copied().collect();
        (0..all.len()).all(|index| all[..index].iter().all(|other| !other.overlaps(&all[index])))
    });
}

#[test]
fn parallel_edges_around_a_corner_do_not_cross() {
    let nodes = vec![Node { size: [80.0; 2], ..Node::default() }; NODES];
    for target in 1..NODES {
        let edges = vec![Edge { source: 0, target, ..Edge::default() }; 4];
        let (graph, placed) = placed(Graph { nodes: nodes.clone(), edges, ..Graph::default() });
        let all: Vec<Area> = route(&graph, &placed).pieces().collect();
        assert!(all.iter().all(|a| all.iter().all(|b| !a.overlaps(b))), "target {target}");
    }
}

#[test]
fn straight_edges_and_loops_have_room_even_where_nodes_may_touch() {
    for seed in 0..SEEDS {
        let (mut graph, placed) = placed(random_graph(seed));
        graph.spacing.nodes = 0.0;
        let boxes = StraightGrid::new(&graph, &placed).unwrap().assign_pixels();
        let routed = straight::route(&graph, boxes, Detours::AtPorts, &ample_budget());
        for (edge, route) in graph.edges.iter().zip(&routed.routes) {
            if edge.source == edge.target {
                let mut obstacles = routed.node_boxes().iter();
                assert!(obstacles.all(|node| pieces(route).all(|piece| !piece.overlaps(node))), "seed {seed}");
            } else {
                assert!(distance(route[0], route[1]) >= graph.spacing.channels.arrow_room, "seed {seed}");
            }
        }
    }
}

#[test]
fn a_label_that_strays_from_its_straight_edge_gets_room_between_the_nodes() {
    const LABEL: [f64; 2] = [90.0, 16.0];
    let nodes = vec![Node { size: [40.0; 2], ..Node::default() }; NODES];
    let edges = vec![Edge { source: 0, target: 1, label: Some(LABEL), ..Edge::default() }];
    let (graph, placed) = placed(Graph { nodes, edges, ..Graph::default() });
    let gap = |routed: &Routed| routed.boxes[1].lo[X] - routed.boxes[0].hi[X];
    let mut grid = StraightGrid::new(&graph, &placed).unwrap();
    let routed = straight::route(&graph, grid.assign_pixels(), Detours::AtPorts, &ample_budget());
    assert_eq!(gap(&routed), graph.spacing.nodes);

    let above_the_nodes =
        Labels { attached: Default::default(), titles: Vec::new(), edges: vec![Some(Area::at([0.0, -20.0], LABEL))] };
    assert!(grid.make_room(&routed, &above_the_nodes));
    assert!(gap(&grid.assign_pixels()) > LABEL[X]);
}
