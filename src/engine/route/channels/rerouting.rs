//! A path for every edge. Short edges go first, and then each is ripped up and routed again among all the others.
//!
//! Every edge gets a path, however little time is left: a late search only takes less care.

use super::a_star::LatticeSearch;
use super::path::{LatticePath, LatticePort, PATH_ENDS, PathEnd};
use super::query::PathQuality;
use super::sized_grid::SizedGrid;
use super::trunks::Trunks;
use crate::engine::stages::Failure;
use crate::graph::geometry::End;
use crate::solver::budget::Budget;

const MOST_STEPS: i64 = 10_000_000;
/// So few steps take so little time that being late is better than being ugly.
const STEPS_NEVER_HURRIED: i64 = 500;
/// For a search that ignores the traffic.
const HURRIED_STEPS_PER_MICRO: i64 = 2;
const MOST_REROUTING_PASSES: usize = 3;
/// Expanded states after which no edge is routed again.
const MOST_REROUTING_WORK: u64 = 1_200_000;

pub fn find_paths(grid: &SizedGrid, trunks: &Trunks, budget: &Budget) -> Result<Vec<LatticePath>, Failure> {
    let edge_count = grid.graph.edges.len();
    let total_steps: i64 = (0..edge_count).map(|edge| least_steps(grid, edge)).sum();
    if total_steps > MOST_STEPS {
        return Err(Failure::TooLarge("the routes need more than the limit of 10,000,000 steps"));
    }
    let mut router = RipUpRouter {
        grid,
        budget,
        total_steps,
        search: LatticeSearch::new(grid, trunks),
        paths: vec![LatticePath::default(); edge_count],
    };
    let mut order = routing_order(grid);
    router.route(&order)?;
    order.retain(|&edge| {
        trunks.main[edge].is_none_or(|trunk| trunks.is_of_a_port(trunk)) && !router.joins_neighbours_directly(edge)
    });
    router.reroute(&order);
    router.add_doglegs();
    Ok(router.paths)
}

/// On the lattice, between the edge's ends.
fn least_steps(grid: &SizedGrid, edge: usize) -> i64 {
    let [source, target] = grid.graph.edges[edge].ends().map(|item| grid.lattice.boxes[item]);
    source.distance(&target).into()
}

/// Loops come last, and take the sides that the others leave free.
fn routing_order(grid: &SizedGrid) -> Vec<usize> {
    let edges = &grid.graph.edges;
    let mut order: Vec<usize> = (0..edges.len()).collect();
    order.sort_by_key(|&edge| (edges[edge].source == edges[edge].target, grid.cell_distance(edge)));
    order
}

struct RipUpRouter<'a> {
    grid: &'a SizedGrid<'a>,
    budget: &'a Budget,
    total_steps: i64,
    search: LatticeSearch<'a>,
    paths: Vec<LatticePath>,
}

impl RipUpRouter<'_> {
    fn route(&mut self, edges: &[usize]) -> Result<(), Failure> {
        let mut steps_left = self.total_steps;
        for &edge in edges {
            if self.budget.is_stopped() {
                return Err(Failure::Abandoned);
            }
            let quality = if self.is_late(steps_left) { PathQuality::IgnoringTraffic } else { self.usual_quality() };
            self.paths[edge] = self.lay(edge, quality);
            steps_left -= least_steps(self.grid, edge);
        }
        Ok(())
    }

    fn reroute(&mut self, edges: &[usize]) {
        for _ in 0..MOST_REROUTING_PASSES {
            let mut has_changed = false;
            for &edge in edges {
                if self.search.work > MOST_REROUTING_WORK || self.is_late(self.total_steps) {
                    return;
                }
                self.search.traffic.remove(edge, &self.paths[edge]);
                let path = self.lay(edge, self.usual_quality());
                has_changed |= path != self.paths[edge];
                self.paths[edge] = path;
            }
            if !has_changed {
                return;
            }
        }
    }

    fn lay(&mut self, edge: usize, quality: PathQuality) -> LatticePath {
        let path = match PATH_ENDS.map(|end| self.grid.port_at(edge, end)) {
            [Some(from), Some(to)] if from.exit == to.exit => self.with_dogleg(edge, from.exit, to.exit),
            _ => self.search.find(edge, quality),
        };
        self.search.traffic.add(edge, &path);
        path
    }

    /// A lane serves one port only, so a straight path between two gets one for each. They are brought in line later.
    fn add_doglegs(&mut self) {
        for edge in 0..self.paths.len() {
            if self.paths[edge].piece_count() == 1
                && PATH_ENDS.iter().all(|&end| self.grid.port_at(edge, end).is_some())
            {
                let [from, to] = PATH_ENDS.map(|end| self.paths[edge].port(end));
                self.paths[edge] = self.with_dogleg(edge, from, to);
            }
        }
    }

    fn with_dogleg(&self, edge: usize, from: LatticePort, to: LatticePort) -> LatticePath {
        let leads_up =
            self.grid.offset_at(edge, PathEnd::Target, to.side) < self.grid.offset_at(edge, PathEnd::Source, from.side);
        LatticePath::with_dogleg(from, to.point, End::hi_if(!leads_up))
    }

    fn joins_neighbours_directly(&self, edge: usize) -> bool {
        self.grid.cell_distance(edge) == 1 && self.paths[edge].piece_count() == 1
    }

    /// The more there is to route, the less care each path gets.
    fn usual_quality(&self) -> PathQuality {
        match self.total_steps {
            ..6_000 => PathQuality::Cheapest,
            6_000..25_000 => PathQuality::Weighted(3),
            25_000..250_000 => PathQuality::Weighted(12),
            _ => PathQuality::IgnoringTraffic,
        }
    }

    fn is_late(&self, steps_left: i64) -> bool {
        self.total_steps > STEPS_NEVER_HURRIED
            && self.budget.remaining().as_micros() as i64 <= steps_left / HURRIED_STEPS_PER_MICRO
    }
}
