//! Draws boxes that stand at free positions. This is all of `algorithm: route`, and the end of `stress` and `adjust`.

use std::sync::Arc;
use std::time::Duration;

use super::arrange::{Arranged, with_groups};
use super::picture::Picture;
use super::{Context, Draft, Failure, Finished, connector, label, straight};
use crate::graph::geometry::Area;
use crate::graph::layout::{Solve, StoppedBy};
use crate::graph::options::{Algorithm, Options, Routing, Solver};
use crate::graph::{Edge, Graph};
use crate::solver::budget::Budget;

/// Of the time limit.
const MOST_ROUTING: f64 = 0.5;

/// Moves nothing, so there is nothing to prove.
pub fn route(
    graph: Arc<Graph>,
    options: &Options,
    _: &Context,
    budget: &Budget,
    _: &(dyn Fn(Draft) + Sync),
) -> Result<Finished, Failure> {
    let nodes = graph.nodes.iter().map(|node| Area::at(node.position.unwrap_or_default(), node.size));
    let arranged = Arranged { boxes: with_groups(&graph, nodes.collect()), overlaps: false, work: 0 };
    let draft = draft(&graph, options, Solve::new(options, Solver::Lns, 0.0, 0.0), &arranged);
    Ok(finished(draft, &arranged, budget))
}

/// The budget without the time that drawing will take.
pub fn before_drawing(graph: &Graph, options: &Options, budget: &Budget) -> Budget {
    let per_edge = if options.routing == Routing::Orthogonal { 400 } else { 70 };
    let drawing = Duration::from_micros(1_000 + (per_edge * graph.edges.len() + 30 * graph.item_count()) as u64);
    budget.leaving(drawing.min(budget.remaining().mul_f64(MOST_ROUTING)))
}

pub fn draft(graph: &Arc<Graph>, options: &Options, solve: Solve, arranged: &Arranged) -> Draft {
    let (graph, options, boxes) = (graph.clone(), *options, arranged.boxes.clone());
    Draft::new(solve, move |budget| {
        let (sizes, count) = (graph.nodes.iter().map(|node| node.size).collect(), graph.edges.len());
        let picture = Picture {
            sizes,
            boxes: boxes.clone(),
            routes: vec![Vec::new(); count],
            labels: vec![None; count],
            ..Picture::default()
        };
        let mut picture = connect(&graph, picture, &options, budget);
        if options.algorithm != Algorithm::Stress {
            return Ok(picture.in_place());
        }
        let is_against = |edge: &Edge| {
            let [source, target] = edge.ends().map(|end| boxes[end]);
            let follows = |&(axis, end): &(usize, usize)| {
                (target.side(axis, 1 - end) - source.side(axis, end)) * (end as f64 - 0.5) >= 0.0
            };
            !options.flow.sides().is_empty()
                && !graph.nesting.in_line(edge.source, edge.target)
                && !options.flow.sides().iter().any(follows)
        };
        picture.backward = graph.edges.iter().map(is_against).collect();
        Ok(if graph.nodes.iter().any(|node| node.is_fixed) { picture.in_place() } else { picture.framed() })
    })
}

/// Gives a route to each edge that has none, and then places to the titles and the labels that have none.
pub fn connect(graph: &Graph, mut picture: Picture, options: &Options, budget: &Budget) -> Picture {
    match options.routing {
        Routing::Orthogonal => {
            // Routes avoid the places that titles would like, and a title that is cut all the same moves afterwards.
            let placed = picture.titles.clone();
            if placed.is_empty() {
                picture.titles = label::titles(graph, &picture);
            }
            connector::connect(graph, &mut picture, options.flow, budget);
            picture.titles = placed;
        }
        Routing::Straight => straight::connect(
            graph,
            &mut picture,
            !matches!(options.algorithm, Algorithm::Grid | Algorithm::Layered),
            budget,
        ),
    }
    label::place_the_rest(graph, &mut picture);
    picture
}

/// `budget` is that of the search. One that ends by itself would end the same way with any longer limit.
pub fn finished(draft: Draft, arranged: &Arranged, budget: &Budget) -> Finished {
    let warnings = Vec::from_iter(
        arranged.overlaps.then(|| "fixed nodes or constraints keep some items on top of each other".to_owned()),
    );
    Finished { draft, stopped_by: if budget.is_over() { StoppedBy::Time } else { StoppedBy::Effort }, warnings }
}
