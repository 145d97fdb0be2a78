//! Places for the labels of edges, ports and nodes, and for the titles of groups.
//!
//! Needs routes, and the slots that their router has kept. It moves no box and no route. Each kind of text offers its
//! candidates, best first, to the one search in `free_space`. No label covers a node or another label.

mod along_pieces;
mod attached;
mod free_space;
mod near_routes;
mod titles;

use std::time::Duration;

use crate::engine::stages::{Labels, Misfits, Routed};
use crate::graph::Graph;
pub use along_pieces::centre;

/// For a router that can make room: a label stands clear of every line beside an orthogonal route, or is a misfit.
pub fn fit(graph: &Graph, routed: &Routed) -> (Labels, Misfits) {
    let (titles, misfits) = titles::fit(graph, routed);
    let mut labels = Labels { titles, ..Labels::in_slots(routed) };
    attached::place(graph, routed, &mut labels);
    let edges = along_pieces::place(graph, routed, &mut labels);
    (labels, Misfits { edges, ..misfits })
}

/// For any routes, when no more room can be made: whatever has no place gets one, however far from its route.
pub fn complete(graph: &Graph, routed: &Routed, labels: Labels) -> Labels {
    let mut labels = complete_titles(graph, routed, labels);
    attached::place(graph, routed, &mut labels);
    near_routes::place(graph, routed, labels.extent_with(routed), &mut labels);
    labels
}

/// About what [`complete`] takes in a crowded drawing.
pub fn time_to_complete(graph: &Graph) -> Duration {
    const TIME_PER_LABEL: Duration = Duration::from_micros(30);
    TIME_PER_LABEL * graph.edges.iter().filter(|edge| edge.label.is_some()).count() as u32
}

/// For a router to keep clear of, before there are routes: the places that titles and the labels of nodes would like.
pub fn wished_for(graph: &Graph, routed: &Routed) -> Labels {
    let mut labels = complete_titles(graph, routed, Labels::in_slots(routed));
    labels.attached.extend(attached::wished_for(graph, routed));
    labels
}

fn complete_titles(graph: &Graph, routed: &Routed, labels: Labels) -> Labels {
    Labels { titles: titles::complete(graph, routed, labels.titles), ..labels }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::stages::CutTitle;
    use crate::graph::geometry::{Area, X, Y};
    use crate::graph::{Edge, Group, Node};

    /// Two nodes, one above the other in a group with a title, and so many labelled edges down the line `x = 50`.
    fn column(edge_count: usize, gap: f64) -> (Graph, Routed) {
        let nodes = vec![Node { size: [100.0, 40.0], ..Node::default() }; 2];
        let groups = vec![Group { members: vec![0, 1], title: Some([70.0, 16.0]), ..Group::default() }];
        let edge = Edge { source: 0, target: 1, label: Some([30.0, 16.0]), ..Edge::default() };
        let graph = Graph::new(true, nodes, groups, vec![edge; edge_count]).unwrap();
        let [upper, lower] = [0.0, 40.0 + gap].map(|y| Area::at([0.0, y], [100.0, 40.0]));
        let boxes = vec![upper, lower, upper.hull(lower).grown(30.0)];
        let routes = vec![vec![[50.0, 40.0], [50.0, 40.0 + gap]]; edge_count];
        let routed = Routed { routes, ..Routed::without_routes(&graph, boxes) };
        (graph, routed)
    }

    #[test]
    fn a_label_stands_beside_the_middle_of_its_route_or_is_a_misfit() {
        let (graph, routed) = column(1, 100.0);
        assert_eq!(fit(&graph, &routed).0.edges, [Some(Area::at([53.0, 82.0], [30.0, 16.0]))]);
        let (graph, routed) = column(1, 20.0);
        let (labels, misfits) = fit(&graph, &routed);
        assert_eq!((labels.edges, misfits.edges), (vec![None], vec![0]));
    }

    #[test]
    fn a_title_steps_past_a_line_or_asks_for_the_bottom() {
        let (graph, mut routed) = column(1, 100.0);
        routed.routes[0] = vec![[10.0, -50.0], [10.0, 0.0]];
        assert_eq!(fit(&graph, &routed).0.titles[0].unwrap().lo[X], 15.0);
        routed.routes[0] = vec![[52.0, -50.0], [52.0, 0.0], [45.0, 0.0], [45.0, -50.0], [60.0, -50.0], [60.0, 0.0]];
        let (_, misfits) = fit(&graph, &routed);
        assert_eq!(misfits.titles, [CutTitle { group: 0, shortfall: 10.0, is_clear_at_bottom: true }]);
    }

    #[test]
    fn without_room_every_label_still_gets_a_place_that_covers_nothing() {
        let (graph, routed) = column(60, 20.0);
        let labels = complete(&graph, &routed, Labels::in_slots(&routed));
        let solids: Vec<Area> = labels.placed().chain(routed.node_boxes().iter().copied()).collect();
        assert_eq!(solids.len(), 60 + 1 + 2);
        for (index, solid) in solids.iter().enumerate() {
            assert!(!solids[..index].iter().any(|other| other.overlaps(solid)), "{solid:?}");
        }
        assert!(labels.edges.iter().flatten().any(|label| label.lo[Y] == routed.boxes[2].lo[Y]));
    }
}
