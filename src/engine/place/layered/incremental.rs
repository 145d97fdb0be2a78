//! `stability`: the rows start in the order that the nodes' positions imply, and only what is new finds its place.

use fastrand::Rng;

use super::objective::{CrossingObjective, Solution};
use super::sift::{Seeds, Sifter};
use super::sweep::sort_by_places;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Kind, ProperGraph, Vertex};
use crate::graph::geometry::{Axis, X, Y};
use crate::graph::options::{Flow, Options};
use crate::solver::budget::Budget;

const PASSES: usize = 6;
const REACH: usize = 30;

/// `None` if no node has a position, or edges would have to cross groups.
pub fn order(objective: &CrossingObjective, options: &Options, budget: &Budget) -> Option<Solution> {
    let (proper, mut random) = (&*objective.proper, Rng::with_seed(options.seed));
    let mut order = Order::new(proper.tidy_rows.clone());
    sort_by_places(
        proper,
        &mut order,
        &places(proper, if matches!(options.flow, Flow::Left | Flow::Right) { Y } else { X })?,
    );

    let (mut sifter, mut seeds, mut strand) = (Sifter::new(proper), Seeds::new(proper), Vec::new());
    seeds.vertices.retain(|&seed| match proper.vertices[seed].kind {
        Kind::Node(node) if proper.graph.nodes[node].position.is_none() => true,
        Kind::Node(_) | Kind::Wall(_) => random.f64() >= options.stability,
        _ => true,
    });
    for &seed in seeds.vertices.iter().cycle().take(PASSES * seeds.vertices.len()).take_while(|_| !budget.is_over()) {
        seeds.grow(seed, None, &mut strand);
        sifter.sift(&mut order, &strand, REACH, |_| 0);
    }
    objective.price(order, |_| 0).filter(|solution| solution.trespasses == 0)
}

/// For each vertex. A group lies amid its members, a new node amid its neighbours, and a bend between its edge's ends.
fn places(proper: &ProperGraph, axis: Axis) -> Option<Vec<f64>> {
    let graph = &proper.graph;
    let given = |item: usize| Some(graph.nodes.get(item)?.centre()?[axis]);
    let anywhere = (0..graph.nodes.len()).filter_map(given).reduce(f64::max)?;
    let mut pulls = vec![(0.0, 0.0); graph.item_count()];
    for [own, other] in graph.edges.iter().flat_map(|edge| [[edge.source, edge.target], [edge.target, edge.source]]) {
        given(other).into_iter().for_each(|place| pulls[own] = (pulls[own].0 + place, pulls[own].1 + 1.0));
    }
    let pulled = |(sum, count): (f64, f64)| if count > 0.0 { sum / count } else { anywhere + 1.0 };
    let mut items: Vec<f64> = (0..graph.nodes.len()).map(|node| given(node).unwrap_or(pulled(pulls[node]))).collect();
    for group in &graph.groups {
        items.push(group.members.iter().map(|&member| items[member]).sum::<f64>() / group.members.len() as f64);
    }
    let own = |vertex: &Vertex| {
        if let Kind::Node(node) = vertex.kind { items[node] } else { vertex.parent.map_or(0.0, |group| items[group]) }
    };
    let mut places: Vec<f64> = proper.vertices.iter().map(own).collect();
    for path in &proper.paths {
        let bends = path.vertices.iter().filter(|&&vertex| !matches!(proper.vertices[vertex].kind, Kind::Node(_)));
        bends.for_each(|&bend| places[bend] = path.tips.iter().map(|&(end, _)| items[end]).sum::<f64>() / 2.0);
    }
    Some(places)
}
