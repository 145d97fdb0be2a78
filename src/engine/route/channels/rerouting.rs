//! A path for every edge. Short edges go first, and then each is ripped up and routed again among all the others.
//!
//! Every edge gets a path, however little time is left: a late search only takes less care.

use std::collections::BTreeMap;
use std::time::Duration;

use super::a_star::LatticeSearch;
use super::costs::BEND_COST;
use super::path::{LatticePath, LatticePort, PATH_ENDS, PathEnd};
use super::query::PathQuality;
use super::sized_grid::SizedGrid;
use super::sliding_ports::{PortLines, SlidingPorts};
use super::trunks::{Trunk, Trunks};
use crate::engine::stages::Failure;
use crate::graph::geometry::{AXES, End};
use crate::graph::port::PortId;
use crate::solver::budget::Budget;

const MOST_STEPS: i64 = 10_000_000;
/// So few steps take so little time that being late is better than being ugly.
const STEPS_NEVER_HURRIED: i64 = 500;
/// For a search that ignores the traffic.
const HURRIED_STEPS_PER_MICRO: i64 = 2;
/// What a search takes to expand one, with the stages around the search counted in.
const NANOSECONDS_PER_STATE: u64 = 150;
const MOST_REROUTING_PASSES: usize = 3;
/// Expanded states after which no edge is routed again.
const MOST_REROUTING_WORK: u64 = 1_200_000;
/// About so much of their length do the edges of one port have in common.
const SHARED_LENGTH: f64 = 0.75;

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
        ports: SlidingPorts::new(grid),
    };
    let mut order = routing_order(grid);
    router.route(&order)?;
    router.slide_ports();
    order.retain(|&edge| {
        trunks.main[edge].is_none_or(|trunk| trunks.is_of_a_port(trunk)) && !router.joins_neighbours_directly(edge)
    });
    router.rebuild_trees(trunks);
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
    ports: SlidingPorts<'a>,
}

impl RipUpRouter<'_> {
    fn route(&mut self, edges: &[usize]) -> Result<(), Failure> {
        let mut steps_left = self.total_steps;
        for &edge in edges {
            if self.budget.is_stopped() {
                return Err(Failure::Abandoned);
            }
            // Detours round large groups can take far more steps than were foreseen.
            Failure::unless_in_time(Duration::from_nanos(NANOSECONDS_PER_STATE * self.search.work), self.budget)?;
            let quality = if self.is_late(steps_left) { PathQuality::IgnoringTraffic } else { self.usual_quality() };
            self.paths[edge] = self.lay(edge, quality).0;
            steps_left -= least_steps(self.grid, edge);
        }
        Ok(())
    }

    fn reroute(&mut self, edges: &[usize]) {
        for _ in 0..MOST_REROUTING_PASSES {
            let mut has_changed = false;
            for &edge in edges {
                if self.must_stop_improving() {
                    return;
                }
                self.search.traffic.remove(edge, &self.paths[edge]);
                let (path, _) = self.lay(edge, self.usual_quality());
                has_changed |= path != self.paths[edge];
                self.paths[edge] = path;
            }
            if !has_changed {
                return;
            }
        }
    }

    fn slide_ports(&mut self) {
        let ports: Vec<PortId> = self.ports.lines.keys().copied().collect();
        for _ in 0..MOST_REROUTING_PASSES {
            let mut has_changed = false;
            for &port in &ports {
                if self.must_stop_improving() {
                    return;
                }
                let moves = self.ports.moves(port, &self.paths);
                has_changed |= moves.into_iter().any(|lines| {
                    let edges = self.ports.edges_at(&lines);
                    !self.must_stop_improving() && self.try_change(&edges, &edges, lines)
                });
            }
            if !has_changed {
                return;
            }
        }
    }

    /// The edges of a port were laid short ones first. A long one often makes a better stem for the others to join.
    fn rebuild_trees(&mut self, trunks: &Trunks) {
        let mut trees: BTreeMap<Trunk, Vec<usize>> = BTreeMap::new();
        for edge in routing_order(self.grid) {
            if let Some(trunk) = trunks.main[edge].filter(|&trunk| trunks.is_of_a_port(trunk)) {
                trees.entry(trunk).or_default().push(edge);
            }
        }
        for edges in trees.into_values().filter(|edges| edges.len() > 1) {
            if self.must_stop_improving() {
                return;
            }
            self.try_change(&edges, &Vec::from_iter(edges.iter().rev().copied()), PortLines::new());
        }
    }

    /// Lays the edges again as before, and then in a new order with ports on new lines. Returns whether that is cheaper,
    /// and is kept.
    fn try_change(&mut self, edges: &[usize], new_order: &[usize], new_lines: PortLines) -> bool {
        let old_cost = self.lay_again(edges);
        let old_paths: Vec<LatticePath> = edges.iter().map(|&edge| self.paths[edge].clone()).collect();
        let old_lines: PortLines = new_lines.keys().map(|&port| (port, self.ports.lines[&port])).collect();
        self.ports.lines.extend(new_lines);
        if self.lay_again(new_order) < old_cost {
            return true;
        }
        self.ports.lines.extend(old_lines);
        for (&edge, path) in edges.iter().zip(old_paths) {
            self.search.traffic.remove(edge, &self.paths[edge]);
            self.search.traffic.add(edge, &path);
            self.paths[edge] = path;
        }
        false
    }

    /// Rips them all up first. Returns what they cost together.
    fn lay_again(&mut self, edges: &[usize]) -> u64 {
        for &edge in edges {
            self.search.traffic.remove(edge, &self.paths[edge]);
        }
        let mut total = 0;
        for &edge in edges {
            let (path, cost) = self.lay(edge, self.usual_quality());
            total += u64::from(cost.saturating_sub((SHARED_LENGTH * f64::from(self.length(&path))) as u32));
            self.paths[edge] = path;
        }
        total
    }

    fn length(&self, path: &LatticePath) -> u32 {
        let pieces = path.corners.array_windows();
        pieces
            .flat_map(|[from, to]| AXES.map(|axis| self.grid.lattice.estimated_distance(axis, from[axis], to[axis])))
            .sum()
    }

    fn must_stop_improving(&self) -> bool {
        self.search.work > MOST_REROUTING_WORK || self.is_late(self.total_steps)
    }

    /// The path with its cost.
    fn lay(&mut self, edge: usize, quality: PathQuality) -> (LatticePath, u32) {
        let (path, cost) = match self.ports.exits(edge) {
            [Some(from), Some(to)] if from == to => (self.with_dogleg(edge, from, to), 2 * BEND_COST),
            exits => self.search.find(edge, exits, quality),
        };
        self.search.traffic.add(edge, &path);
        (path, cost)
    }

    /// A lane serves one port only, so a straight path between two gets one for each. They are joined or lined up later.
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
