//! The paper's binary program (sections 2 and 3) as clauses, for all rows or for a window of some.
//!
//! A variable says which of two siblings comes first, and serves all rows that both lie in. Leaves of one
//! parent count as one sibling. Crossings that cancel, as in a K2,2, become a constant.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::objective::{Measure, Solution};
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Kind, LOWER, ProperGraph, UPPER};
use crate::solver::cnf::{Cnf, FALSE, Lit, TRUE};
use crate::solver::sat::Assignment;

/// Triples of vertices and pairs of segments, past which a formula takes longer to write than to give up on.
const MOST_TUPLES: usize = 400_000;
const MOST_CYCLE_STEPS: usize = 300_000;
const MOST_CYCLES: usize = 5_000;

/// `floor`, and each literal's weight if it holds.
#[derive(Default)]
pub struct Costs {
    pub floor: f64,
    pub terms: Vec<(f64, Lit)>,
}

pub struct Formula<'a> {
    pub cnf: Cnf,
    proper: &'a ProperGraph,
    start: &'a Solution,
    /// For each row, the positions whose vertices may change places.
    windows: Vec<Range<usize>>,
    /// For each leaf, the one that stands for it.
    leaves: HashMap<usize, usize>,
    /// For two siblings, each a vertex or a group counted on from the vertices: the first comes first.
    firsts: HashMap<[usize; 2], Lit>,
    /// For each edge, if planarity counts.
    removed: Vec<Lit>,
    /// The vertex-exchange graph: for two variables, the crossings if they differ and if they agree.
    exchanges: BTreeMap<[Lit; 2], [i64; 2]>,
    crossings: Costs,
    /// Of `start`, among the pairs of segments that the formula covers.
    pub start_crossings: f64,
}

impl<'a> Formula<'a> {
    /// `None` if it would be too large. Odd cycles of up to `longest_cycle` exchanges get a clause.
    pub fn whole(proper: &'a ProperGraph, start: &'a Solution, longest_cycle: usize) -> Option<Self> {
        let mut formula = Self::new(proper, start, start.order.rows.iter().map(|row| 0..row.len()).collect())?;
        formula.removed = start.removed.iter().map(|_| formula.cnf.variable()).collect();
        formula.merge_leaves();
        formula.write(longest_cycle);
        // Any order costs as much as its mirror image.
        let mut uses: BTreeMap<Lit, usize> = BTreeMap::new();
        formula.exchanges.keys().flatten().for_each(|&variable| *uses.entry(variable).or_default() += 1);
        let busiest = uses.into_iter().filter(|&(variable, _)| variable != TRUE).max_by_key(|&(_, uses)| uses);
        formula.cnf.clause([busiest.map_or(TRUE, |(variable, _)| variable)]);
        Some(formula)
    }

    /// The windows must hold no wall. The planar subgraph stays as it is.
    pub fn around(proper: &'a ProperGraph, start: &'a Solution, windows: Vec<Range<usize>>) -> Option<Self> {
        let mut formula = Self::new(proper, start, windows)?;
        formula.removed = start.removed.iter().map(|&removed| if removed { TRUE } else { FALSE }).collect();
        formula.write(0);
        Some(formula)
    }

    fn new(proper: &'a ProperGraph, start: &'a Solution, windows: Vec<Range<usize>>) -> Option<Self> {
        let tuples = |(row, window): (&Vec<usize>, &Range<usize>)| {
            let segments = row[window.clone()]
                .iter()
                .map(|&vertex| proper.vertices[vertex].segments.iter().map(Vec::len).sum::<usize>());
            window.len().pow(3) / 6 + segments.sum::<usize>().pow(2) / 8
        };
        let (cnf, leaves, firsts, removed, exchanges, crossings) = Default::default();
        (start.order.rows.iter().zip(&windows).map(tuples).sum::<usize>() <= MOST_TUPLES).then_some(Self {
            cnf,
            proper,
            start,
            windows,
            leaves,
            firsts,
            removed,
            exchanges,
            crossings,
            start_crossings: 0.0,
        })
    }

    pub fn costs(&self, measure: Measure) -> Costs {
        match measure {
            Measure::Crossings => Costs { floor: self.crossings.floor, terms: self.crossings.terms.clone() },
            Measure::Removals => {
                Costs { floor: 0.0, terms: self.removed.iter().map(|&removed| (1.0, removed)).collect() }
            }
        }
    }

    /// The order, and for each edge whether it is left out.
    pub fn read(&mut self, assignment: &Assignment) -> (Order, Vec<bool>) {
        let mut rows = self.start.order.rows.clone();
        for (row, window) in rows.iter_mut().zip(self.windows.clone()) {
            let free = row[window.clone()].to_vec();
            // Counting what comes before each gives a permutation even from a faulty solver.
            row[window].sort_by_cached_key(|&vertex| {
                free.iter().filter(|&&other| other != vertex && assignment.holds(self.before(other, vertex))).count()
            });
        }
        (Order::new(rows), self.removed.iter().map(|&removed| assignment.holds(removed)).collect())
    }

    fn merge_leaves(&mut self) {
        let (mut representatives, proper) = (HashMap::new(), self.proper);
        for (number, vertex) in
            proper.vertices.iter().enumerate().filter(|(_, vertex)| !matches!(vertex.kind, Kind::Wall(_)))
        {
            let stem = match vertex.segments.each_ref().map(Vec::as_slice) {
                [[], []] => None,
                [&[only], []] | [[], &[only]]
                    if proper.segments[only].edge.is_some_and(|edge| proper.paths[edge].segments.len() == 1) =>
                {
                    Some(proper.segments[only].ends.iter().sum::<usize>() - number)
                }
                _ => continue,
            };
            self.leaves.insert(number, *representatives.entry((vertex.row, vertex.parent, stem)).or_insert(number));
        }
    }

    fn is_free(&self, vertex: usize) -> bool {
        self.windows[self.proper.vertices[vertex].row].contains(&self.start.order.positions[vertex])
    }

    /// Holds if `a` comes before `b`, which is another vertex of its row.
    fn before(&mut self, a: usize, b: usize) -> Lit {
        let (ProperGraph { vertices, graph, .. }, constant) = (self.proper, |holds| if holds { TRUE } else { FALSE });
        let as_it_is = constant(self.start.order.positions[a] < self.start.order.positions[b]);
        if !self.is_free(a) || !self.is_free(b) {
            return as_it_is;
        }
        let common = vertices[a].parent.zip(vertices[b].parent).and_then(|(a, b)| graph.nesting.around_both(a, b));
        let siblings = [a, b].map(|vertex| {
            match vertices[vertex].parent.and_then(|parent| graph.nesting.child_towards(common, parent)) {
                Some(group) => Some(vertices.len() + group),
                None if matches!(vertices[vertex].kind, Kind::Wall(_)) => None,
                None => Some(self.leaves.get(&vertex).copied().unwrap_or(vertex)),
            }
        });
        let [Some(a), Some(b)] = siblings else { return as_it_is };
        if a == b {
            return as_it_is;
        }
        let variable = *self.firsts.entry([a.min(b), a.max(b)]).or_insert_with(|| self.cnf.variable());
        if a < b { variable } else { !variable }
    }

    fn write(&mut self, longest_cycle: usize) {
        let (proper, start) = (self.proper, self.start);
        for (row, window) in start.order.rows.iter().zip(self.windows.clone()) {
            let free = &row[window];
            self.make_transitive(free);
            for (&a, &b) in free.iter().enumerate().flat_map(|(index, a)| free[index + 1..].iter().map(move |b| (a, b)))
            {
                for side in [UPPER, LOWER] {
                    let [of_a, of_b] = [a, b].map(|vertex| &proper.vertices[vertex].segments[side]);
                    for (&first, &second) in
                        of_a.iter().flat_map(|first| of_b.iter().map(move |second| (first, second)))
                    {
                        let far = [first, second].map(|segment| proper.segments[segment].ends[side]);
                        // A pair that is free at both ends is met from both, and counted from above.
                        if far[0] != far[1] && (side == LOWER || !far.iter().all(|&end| self.is_free(end))) {
                            self.may_cross([first, second]);
                        }
                    }
                }
            }
        }
        let mut links: BTreeMap<Lit, Vec<Link>> = BTreeMap::new();
        for (&[a, b], &[differing, agreeing]) in &self.exchanges {
            self.crossings.floor += differing.min(agreeing) as f64;
            if differing != agreeing {
                let (crosses, other) = (self.cnf.variable(), if differing > agreeing { b } else { !b });
                for [a, other] in [[a, other], [!a, !other]] {
                    self.cnf.clause([crosses, a, !other]);
                    self.cnf.clause([!crosses, a, other]);
                }
                self.crossings.terms.push((differing.abs_diff(agreeing) as f64, crosses));
                for (from, to) in [(a, b), (b, a)] {
                    links.entry(from).or_default().push(Link { to, crosses, flips: other != b });
                }
            }
        }
        let mut cycles =
            Cycles { links: &links, longest: longest_cycle, steps: 0, path: Vec::new(), found: Vec::new() };
        links.keys().for_each(|&first| cycles.extend(first, first, false));
        cycles.found.into_iter().for_each(|cycle| self.cnf.clause(cycle));
    }

    fn make_transitive(&mut self, vertices: &[usize]) {
        let matrix: Vec<Vec<Lit>> =
            (0..vertices.len()).map(|b| (0..b).map(|a| self.before(vertices[a], vertices[b])).collect()).collect();
        for c in 0..vertices.len() {
            for (a, b) in (0..c).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let around = [matrix[b][a], matrix[c][b], !matrix[c][a]];
                if !around.iter().any(|&literal| around.contains(&!literal)) {
                    self.cnf.clause(around);
                    self.cnf.clause(around.map(|literal| !literal));
                }
            }
        }
    }

    fn may_cross(&mut self, pair: [usize; 2]) {
        let (proper, positions) = (self.proper, &self.start.order.positions);
        let [first, second] = pair.map(|segment| &proper.segments[segment]);
        let [upper, lower] = [UPPER, LOWER].map(|end| self.before(first.ends[end], second.ends[end]));
        let mut forbid_unless = |excuses: [Lit; 2]| {
            [[upper, !lower], [!upper, lower]]
                .into_iter()
                .for_each(|agree| self.cnf.clause(agree.into_iter().chain(excuses)));
        };
        let (Some(a), Some(b)) = (first.edge, second.edge) else {
            let (rigid, other) = if first.edge.is_none() { (first, second) } else { (second, first) };
            let wall = &proper.vertices[rigid.ends[UPPER]];
            let group = wall.parent.filter(|_| matches!(wall.kind, Kind::Wall(_)));
            if !group.is_some_and(|group| other.ends.iter().any(|&end| proper.is_inside(end, group))) {
                forbid_unless([FALSE; 2]);
            }
            return;
        };
        if !self.removed.is_empty() && a != b {
            forbid_unless([self.removed[a], self.removed[b]]);
        }
        let is_before = |end: usize| positions[first.ends[end]] < positions[second.ends[end]];
        self.start_crossings += f64::from(is_before(UPPER) != is_before(LOWER));
        let mut variables = [upper, lower].map(|literal| literal.max(!literal));
        let is_flipped = (variables[0] == upper) != (variables[1] == lower);
        variables.sort_unstable();
        if variables[0] == variables[1] {
            self.crossings.floor += f64::from(is_flipped);
        } else {
            self.exchanges.entry(variables).or_default()[usize::from(is_flipped)] += 1;
        }
    }
}

struct Link {
    to: Lit,
    crosses: Lit,
    /// It is free of crossings when the two variables differ.
    flips: bool,
}

/// Cycle parity: around a cycle that flips an odd number of times, something crosses.
struct Cycles<'a> {
    links: &'a BTreeMap<Lit, Vec<Link>>,
    longest: usize,
    steps: usize,
    path: Vec<&'a Link>,
    found: Vec<Vec<Lit>>,
}

impl Cycles<'_> {
    fn extend(&mut self, first: Lit, at: Lit, is_odd: bool) {
        for link in &self.links[&at] {
            self.steps += 1;
            if self.path.len() >= self.longest || self.steps > MOST_CYCLE_STEPS || self.found.len() >= MOST_CYCLES {
                return;
            }
            self.path.push(link);
            // Each cycle is found from its least variable, in one direction.
            if link.to == first && is_odd != link.flips && self.path[0].to < at {
                self.found.push(self.path.iter().map(|link| link.crosses).collect());
            } else if link.to > first && self.path.iter().filter(|earlier| earlier.to == link.to).count() == 1 {
                self.extend(first, link.to, is_odd != link.flips);
            }
            self.path.pop();
        }
    }
}
