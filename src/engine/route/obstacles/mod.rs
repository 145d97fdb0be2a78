//! Orthogonal routes around boxes that stand anywhere, after Wybrow, Marriott and Stuckey, *Orthogonal Connector
//! Routing* (2010): a shortest path with few bends and crossings for each edge, and then nudging.
//!
//! The visibility graph is never built; the search casts rays. Routes that are there count as obstacles, so each
//! edge has a lane of its own from the start. Where boxes leave no such route, it says so.

mod nudge;
mod ray;
mod scene;
mod search;

use std::time::Duration;

use crate::engine::stages::{Labels, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, X, Y, simplified};
use crate::graph::options::Flow;
use crate::solver::budget::Budget;
use scene::Scene;
use search::{Licence, Search, Try};

/// Finds about the best route, unless there are many crossings on the way.
const CAREFUL: Try = Try { licence: Licence::None, greed: 1.3, care: 1.0, is_fine: true, rays: 80 };
const TRIES: [Try; 5] = [
    Try { licence: Licence::None, greed: 2.0, care: 0.25, is_fine: false, rays: 60 },
    Try { licence: Licence::None, greed: 2.5, care: 0.02, is_fine: false, rays: 3_000 },
    Try { licence: Licence::None, greed: 3.0, care: 0.02, is_fine: true, rays: 1_500 },
    Try { licence: Licence::ShareLanes, greed: 3.0, care: 0.02, is_fine: false, rays: 2_000 },
    Try { licence: Licence::Pierce, greed: 4.0, care: 0.02, is_fine: false, rays: 1_000 },
];
/// When time runs short.
const HASTY_TRIES: [Try; 2] = [
    Try { licence: Licence::None, greed: 4.0, care: 0.0, is_fine: false, rays: 150 },
    Try { licence: Licence::Pierce, greed: 30.0, care: 0.0, is_fine: false, rays: 60 },
];
/// So many are routed even without time: that takes less than anybody would notice.
const FEW_EDGES: usize = 150;
/// So many of the shortest edges.
const ALWAYS_CAREFUL: usize = 20;

/// What a caller should allow for.
pub const TIME_PER_EDGE: Duration = Duration::from_micros(400);

/// Routes the edges that have no route yet, clear of `labels` where it can.
pub fn route(graph: &Graph, mut routed: Routed, labels: &Labels, flow: Flow, budget: &Budget) -> Routed {
    let mut waiting: Vec<usize> = (0..graph.edges.len()).filter(|&edge| routed.routes[edge].is_empty()).collect();
    let mut scene = Scene::new(graph, &routed, labels, flow);
    // Ports and short edges have the fewest choices.
    waiting.sort_by_cached_key(|&edge| (graph.edges[edge].ports == [None; 2], scene.distance(edge) as u64));
    let (routing, started) = (budget.leaving(budget.remaining() / 8), budget.elapsed());
    // Edges get longer, so after a careful try has failed, more and more of them go without one.
    let (mut failures, mut next_careful) = (0, 0);
    for (done, &edge) in waiting.iter().enumerate() {
        let needed = (budget.elapsed() - started).mul_f64((waiting.len() - done) as f64 / (done + 20) as f64);
        let is_behind = waiting.len() > FEW_EDGES && needed > routing.remaining();
        let (search, mut found) = (Search::new(&scene, edge), None);
        if !is_behind && (done < ALWAYS_CAREFUL || done >= next_careful) {
            found = search.run(CAREFUL);
            failures = if found.is_some() { failures / 2 } else { failures + 1 };
            next_careful = done + failures * failures;
        }
        let tries =
            if is_behind { &HASTY_TRIES[..HASTY_TRIES.len() * usize::from(!routing.is_over())] } else { &TRIES };
        let found = found.or_else(|| tries.iter().find_map(|&next| search.run(next)));
        let (route, licence) = found.unwrap_or_else(|| {
            let [from, to] = search.nearest_ends();
            (vec![from, [to[X], from[Y]], to], Licence::Pierce)
        });
        routed.is_obstructed |= licence != Licence::None;
        let mut route = simplified(route);
        route.resize(route.len().max(2), route[0]);
        if !tries.is_empty() {
            scene.add_route(edge, &route);
        }
        routed.routes[edge] = route;
    }
    for axis in AXES.into_iter().take_while(|_| waiting.len() <= FEW_EDGES || !routing.is_over()) {
        nudge::nudge(&Scene::new(graph, &routed, labels, flow), &waiting, axis, &mut routed.routes);
    }
    routed
}
