//! The paper's neighbourhoods: a few nodes are set free and placed again by an exact solver, while
//! the others stay. Each kind is chosen by what it has gained for its tries.

use std::time::Duration;

use crate::engine::place::grid::bounds::Bounds;
use crate::engine::place::grid::model::{Link, Model, Placement};
use crate::engine::place::grid::objective::GridIncumbent;
use crate::engine::place::grid::scope::Scope;
use crate::engine::place::grid::{program, sat};
use crate::graph::Item;
use crate::graph::geometry::Cells;
use crate::graph::options::Solver;
use crate::solver::Host;
use crate::solver::budget::Budget;
use crate::solver::child::{Child, SolverError};
use crate::solver::program::Method;
use crate::solver::sat::{Backend, Sat};

const MOST_FREE_FOR_SAT: usize = 8;
const MOST_FREE_FOR_A_PROGRAM: usize = 4;
const MOST_LINKS: usize = 40;
const CONFLICTS: i32 = 500;
const PROGRAM_PATIENCE: Duration = Duration::from_millis(100);
/// Free nodes further apart than this would give each other too much room to search.
const WIDEST: i32 = 7;
/// Writing the fixed items down takes effort too.
const ITEMS_PER_EFFORT: f64 = 2_000.0;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// A group or a node, with its neighbours.
    Family,
    /// The nodes nearest to one.
    Window,
    /// The ends of one of the dearest links, with what lies between them.
    LongLink,
}

const KINDS: [Kind; 3] = [Kind::Family, Kind::Window, Kind::LongLink];

enum Workshop {
    Sat(Sat),
    Program(Method, Child),
}

pub struct Refiner<'a> {
    pub incumbent: &'a GridIncumbent<'a>,
    pub bounds: &'a Bounds,
    pub host: &'a Host,
}

impl Refiner<'_> {
    /// Solves neighbourhoods by `method`, or else by SAT, until the budget ends or all seem tried.
    pub fn run(&self, method: Option<Method>, seed: u64, budget: &Budget) -> Result<(), SolverError> {
        if budget.is_over() {
            return Ok(());
        }
        let (model, mut random) = (self.incumbent.objective, fastrand::Rng::with_seed(seed));
        let (mut workshop, most_free) = match method {
            Some(method) => (Workshop::Program(method, Child::spawn(self.host)?), MOST_FREE_FOR_A_PROGRAM),
            None => (Workshop::Sat(Sat::new(self.host, Backend::Cadical)?), MOST_FREE_FOR_SAT),
        };
        // Each kind starts as if it had gained a little once.
        let mut records = [(model.weights.stress.max(1e-3), 1.0); KINDS.len()];
        let (mut effort, mut solver_effort, mut failures) = (0.0, 0.0, 0);
        while failures < 2 * model.node_count() && budget.used(effort + solver_effort).is_some() {
            let Some(best) = self.incumbent.standing().best else { break };
            let draws = records.map(|(gain, tries)| gain / tries * random.f64());
            let chosen = (0..KINDS.len()).max_by(|&a, &b| draws[a].total_cmp(&draws[b])).unwrap_or(0);
            let free = KINDS[chosen].choose(model, &best, most_free, &mut random);
            if free.is_empty() {
                failures += 1;
                continue;
            }
            let scope = Scope::around(model, self.bounds, &best, &free);
            let found = match &mut workshop {
                Workshop::Sat(solver) => {
                    let found = sat::find(model, self.bounds, &scope, solver, CONFLICTS, budget)?;
                    solver_effort = solver.effort_spent();
                    found
                }
                Workshop::Program(method, child) => {
                    match program::solve(model, self.bounds, &scope, *method, child, &budget.at_most(PROGRAM_PATIENCE))
                    {
                        Err(SolverError::OutOfBudget) => {
                            *child = Child::spawn(self.host)?;
                            None
                        }
                        answered => answered?.0,
                    }
                }
            };
            let cost = found.and_then(|nodes| self.incumbent.offer_cells(&nodes, Solver::Lns));
            let gain = cost.map_or(0.0, |cost| (best.cost() - cost).max(0.0));
            tracing::trace!(kind = ?KINDS[chosen], gain, "neighbourhood");
            records[chosen] = (records[chosen].0 + gain, records[chosen].1 + 1.0);
            effort += model.graph.item_count() as f64 / ITEMS_PER_EFFORT;
            failures = if gain > 0.0 { 0 } else { failures + 1 };
        }
        Ok(())
    }
}

impl Kind {
    fn choose(self, model: &Model, placement: &Placement, most: usize, random: &mut fastrand::Rng) -> Vec<Item> {
        let (graph, cells) = (&model.graph, placement.cells());
        let mut centre = cells[random.usize(..model.node_count())];
        let mut favoured: Vec<Item> = Vec::new();
        match self {
            Self::Window => {}
            Self::Family => {
                let item = random.usize(..graph.item_count());
                centre = cells[item];
                favoured.extend(graph.members(item).iter().chain([&item]));
                let links = favoured
                    .iter()
                    .flat_map(|&own| model.links_at[own].iter().map(move |&link| model.links[link].other(own)));
                favoured = [favoured.clone(), links.collect()].concat();
            }
            Self::LongLink => {
                let cost = |link: &&Link| link.cost(cells[link.ends[0]].distance(&cells[link.ends[1]]));
                let sample = (0..model.links.len().min(8)).map(|_| &model.links[random.usize(..model.links.len())]);
                if let Some(link) = sample.max_by(|a, b| cost(a).total_cmp(&cost(b))) {
                    centre = cells[link.ends[0]].hull(cells[link.ends[1]]);
                    favoured.extend(link.ends);
                }
            }
        }
        let mut nodes: Vec<Item> = (0..model.node_count()).filter(|&node| graph.nodes[node].pin.is_none()).collect();
        nodes.sort_by_cached_key(|&node| (!favoured.contains(&node), cells[node].distance(&centre), random.u32(..)));
        let (mut hull, mut links): (Option<Cells>, usize) = (None, 0);
        let is_near = |&node: &Item| {
            let wider = hull.map_or(cells[node], |hull| hull.hull(cells[node]));
            let is_near =
                wider.size().iter().all(|&lines| lines <= WIDEST) && links + model.links_at[node].len() <= MOST_LINKS;
            if is_near {
                (hull, links) = (Some(wider), links + model.links_at[node].len());
            }
            is_near
        };
        nodes.into_iter().filter(is_near).take(most).collect()
    }
}
