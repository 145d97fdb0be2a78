//! Chooses the searches for each edge, by how the earlier ones went and how much time is left.

use std::time::Duration;

use super::connector::Connector;
use super::search::{ConnectorRoute, search};
use super::settings::{ConnectorSettings, Relaxation, TurnDensity};
use crate::solver::budget::Budget;

/// Finds about the best route, unless there are many crossings on the way.
const THOROUGH_SEARCH: ConnectorSettings = ConnectorSettings {
    relaxation: Relaxation::None,
    turns: TurnDensity::Dense,
    heuristic_weight: 1.3,
    crossing_weight: 1.0,
    most_rays: 80,
};
const QUICK_SEARCH: ConnectorSettings = ConnectorSettings {
    relaxation: Relaxation::None,
    turns: TurnDensity::Sparse,
    heuristic_weight: 2.0,
    crossing_weight: 0.25,
    most_rays: 60,
};
/// Hardly counts crossings, and goes on for long.
const LONG_SEARCH: ConnectorSettings =
    ConnectorSettings { heuristic_weight: 2.5, crossing_weight: 0.02, most_rays: 3_000, ..QUICK_SEARCH };
/// Tried in turn until one finds a route.
const FALLBACK_SEARCHES: [ConnectorSettings; 5] = [
    QUICK_SEARCH,
    LONG_SEARCH,
    ConnectorSettings { turns: TurnDensity::Dense, heuristic_weight: 3.0, most_rays: 1_500, ..LONG_SEARCH },
    ConnectorSettings { relaxation: Relaxation::ShareLanes, heuristic_weight: 3.0, most_rays: 2_000, ..LONG_SEARCH },
    ConnectorSettings { relaxation: Relaxation::CrossBoxes, heuristic_weight: 4.0, most_rays: 1_000, ..LONG_SEARCH },
];
const GREEDY_SEARCH: ConnectorSettings =
    ConnectorSettings { heuristic_weight: 4.0, crossing_weight: 0.0, most_rays: 150, ..QUICK_SEARCH };
/// When time runs short.
const HURRIED_SEARCHES: [ConnectorSettings; 2] = [
    GREEDY_SEARCH,
    ConnectorSettings { relaxation: Relaxation::CrossBoxes, heuristic_weight: 30.0, most_rays: 60, ..GREEDY_SEARCH },
];

/// So many edges are routed well even without time: that takes less than anybody would notice.
const MOST_UNTIMED_EDGES: usize = 150;
/// So many of the first edges get a thorough search, whatever became of those before.
const ALWAYS_THOROUGH_EDGES: usize = 20;
/// The forecast counts so many more edges as done, so that a slow start causes no hurry.
const FORECAST_PRIOR_EDGES: usize = 20;
/// One part in so many of the time is left for the later stages.
const RESERVE_DIVISOR: u32 = 8;
/// For the plain routes of the edges that are left over, and for measuring.
const LEAST_RESERVE_PER_EDGE: Duration = Duration::from_micros(12);

pub struct ConnectorSchedule {
    budget: Budget,
    edge_count: usize,
    is_timed: bool,
    /// Of thorough searches. A success halves it.
    failures: usize,
    /// The number of routed edges at which the next thorough search is due.
    next_thorough: usize,
}

impl ConnectorSchedule {
    /// `edges_elsewhere` belong to the same drawing, and are routed by other schedules.
    pub fn new(edge_count: usize, edges_elsewhere: usize, budget: &Budget) -> Self {
        let budget =
            budget.leaving((budget.remaining() / RESERVE_DIVISOR).max(LEAST_RESERVE_PER_EDGE * edge_count as u32));
        let is_timed = edge_count + edges_elsewhere > MOST_UNTIMED_EDGES;
        Self { budget, edge_count, is_timed, failures: 0, next_thorough: 0 }
    }

    pub fn is_out_of_time(&self) -> bool {
        self.is_timed && self.budget.is_over()
    }

    /// Forecasts the time for the remaining edges from that of the `done` ones.
    fn is_behind(&self, done: usize) -> bool {
        let left_per_done = (self.edge_count - done) as f64 / (done + FORECAST_PRIOR_EDGES) as f64;
        self.is_timed && self.budget.elapsed().mul_f64(left_per_done) > self.budget.remaining()
    }

    pub fn search(&mut self, connector: &Connector, done: usize) -> Option<ConnectorRoute> {
        let first_of = |searches: &[ConnectorSettings]| searches.iter().find_map(|&next| search(connector, next));
        if self.is_behind(done) {
            return first_of(&HURRIED_SEARCHES);
        }
        self.search_thoroughly(connector, done).or_else(|| first_of(&FALLBACK_SEARCHES))
    }

    /// Backs off quadratically: edges come in order of length, so after one failure more are likely.
    fn search_thoroughly(&mut self, connector: &Connector, done: usize) -> Option<ConnectorRoute> {
        if done >= ALWAYS_THOROUGH_EDGES && done < self.next_thorough {
            return None;
        }
        let found = search(connector, THOROUGH_SEARCH);
        self.failures = if found.is_some() { self.failures / 2 } else { self.failures + 1 };
        self.next_thorough = done + self.failures * self.failures;
        found
    }
}
