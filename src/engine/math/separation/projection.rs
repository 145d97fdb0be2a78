//! The least weighted sum of squared displacements under separation constraints: the problem of Dwyer, Marriott
//! and Stuckey, *Fast Node Overlap Removal* (2005), solved by the dual active-set method.
//!
//! Constraints come one at a time. After each, the positions are the exact optimum for all so far. One that
//! cannot hold is refused with the chain that it contradicts, and changes nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A constraint that is missed by less counts as met.
const TOLERANCE: f64 = 1e-7;
const GROUND_WEIGHT: f64 = 1e9;

struct Constraint<T> {
    from: usize,
    to: usize,
    gap: f64,
    tag: T,
    /// Its Lagrange multiplier, which is 0 unless it is active.
    force: f64,
}

/// A variable of a tree of active constraints, with the one that leads to it.
#[derive(Clone, Copy)]
struct Branch {
    variable: usize,
    link: Option<usize>,
    /// Whether its link ends at it.
    is_ahead: bool,
    /// Its parent's place in the walk.
    parent: usize,
    speed: f64,
    /// The force that its link must add, to move it and all beyond it at that speed.
    need: f64,
}

pub struct Projection<T> {
    positions: Vec<f64>,
    weights: Vec<f64>,
    constraints: Vec<Constraint<T>>,
    /// For each variable, the constraints that start at it and those that end at it.
    constraints_at: Vec<[Vec<usize>; 2]>,
    /// These form a forest.
    active_at: Vec<Vec<usize>>,
    walk: Vec<Branch>,
    /// For the search for a contradiction: the constraint by which each variable was reached.
    reached_by: Vec<Option<usize>>,
    pub work: u64,
}

impl<T: Copy> Projection<T> {
    /// Takes each variable's wanted position and weight.
    pub fn new(variables: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (positions, weights): (Vec<f64>, Vec<f64>) = variables.into_iter().chain([(0.0, GROUND_WEIGHT)]).unzip();
        let count = positions.len();
        let (constraints_at, active_at) = (vec![Default::default(); count], vec![Vec::new(); count]);
        Self {
            positions,
            weights,
            constraints: Vec::new(),
            constraints_at,
            active_at,
            walk: Vec::new(),
            reached_by: vec![None; count],
            work: 0,
        }
    }

    /// A variable that stays at 0.
    pub fn ground(&self) -> usize {
        self.positions.len() - 1
    }

    pub fn position(&self, variable: usize) -> f64 {
        self.positions[variable] - self.positions[self.ground()]
    }

    /// `position[from] + gap ≤ position[to]`. The error is that of [`Self::check`].
    pub fn require(&mut self, from: usize, to: usize, gap: f64, tag: T) -> Result<(), Vec<(T, f64)>> {
        self.check(from, to, gap)?;
        let mut suspects = vec![self.constraints.len()];
        self.constraints_at[from][0].push(self.constraints.len());
        self.constraints_at[to][1].push(self.constraints.len());
        self.constraints.push(Constraint { from, to, gap, tag, force: 0.0 });
        while let Some(suspect) = suspects.pop() {
            if self.slack(suspect) < -TOLERANCE {
                self.enforce(suspect, &mut suspects);
            }
        }
        Ok(())
    }

    /// Fails with the tags and multipliers of a chain of constraints that rules this one out.
    pub fn check(&mut self, from: usize, to: usize, gap: f64) -> Result<(), Vec<(T, f64)>> {
        let excess = self.positions[from] + gap - self.positions[to] - 10.0 * TOLERANCE;
        if excess <= 0.0 {
            return Ok(());
        }
        // Dijkstra's search by slack. The bits of a float that is not negative sort as it does.
        let (mut queue, mut reached, mut chain) = (BinaryHeap::from([Reverse((0, to, usize::MAX))]), Vec::new(), None);
        while let Some(Reverse((slack, variable, by))) = queue.pop() {
            if self.reached_by[variable].is_some() {
                continue;
            }
            self.reached_by[variable] = Some(by);
            reached.push(variable);
            if variable == from {
                let link = |variable: usize| self.constraints.get(self.reached_by[variable]?);
                chain = Some(
                    std::iter::successors(link(from), |last| link(last.from))
                        .map(|link| (link.tag, link.force))
                        .collect(),
                );
                break;
            }
            self.work += 3 + self.constraints_at[variable][0].len() as u64 / 2;
            for &next in &self.constraints_at[variable][0] {
                let further = f64::from_bits(slack) + self.slack(next).max(0.0);
                queue.extend((further < excess).then_some(Reverse((
                    further.to_bits(),
                    self.constraints[next].to,
                    next,
                ))));
            }
        }
        reached.into_iter().for_each(|variable| self.reached_by[variable] = None);
        chain.map_or(Ok(()), Err)
    }

    fn slack(&self, constraint: usize) -> f64 {
        let Constraint { from, to, gap, .. } = self.constraints[constraint];
        self.positions[to] - self.positions[from] - gap
    }

    /// Raises the constraint's force until it is met. An active one whose force falls to 0 on the way lets go.
    fn enforce(&mut self, constraint: usize, suspects: &mut Vec<usize>) {
        let Constraint { from, to, .. } = self.constraints[constraint];
        loop {
            self.walk.clear();
            let mut opening = -self.push_tree(from, [from, to]);
            if opening != 0.0 {
                opening += self.push_tree(to, [from, to]);
            }
            let rated = |branch: &Branch| {
                let link = branch.link?;
                Some((link, if branch.is_ahead { branch.need } else { -branch.need }))
            };
            let falling = (self.walk.iter().filter_map(rated).filter(|(_, rate)| *rate < -1e-13))
                .map(|(link, rate)| (self.constraints[link].force / -rate, Some(link)));
            let meeting = (if opening > 0.0 { -self.slack(constraint) / opening } else { f64::INFINITY }, None);
            let (step, released) = falling.fold(meeting, |first, next| if next.0 < first.0 { next } else { first });
            if step == f64::INFINITY {
                // Only rounding gets here, within a few times the tolerance.
                return self.constraints[constraint].gap += self.slack(constraint);
            }
            for (link, rate) in self.walk.iter().filter_map(rated).chain([(constraint, 1.0)]) {
                self.constraints[link].force = (self.constraints[link].force + rate * step).max(0.0);
            }
            self.walk.iter().for_each(|branch| self.positions[branch.variable] += branch.speed * step);
            for branch in self.walk.iter().filter(|branch| branch.speed * step != 0.0) {
                let ahead = &self.constraints_at[branch.variable][usize::from(branch.speed < 0.0)];
                self.work += ahead.len() as u64 / 4;
                suspects.extend(ahead.iter().filter(|&&other| other != constraint && self.slack(other) < -TOLERANCE));
            }
            self.work += self.walk.len() as u64;
            let Some(released) = released else {
                return [from, to].into_iter().for_each(|end| self.active_at[end].push(constraint));
            };
            let Constraint { from, to, .. } = self.constraints[released];
            [from, to].into_iter().for_each(|end| self.active_at[end].retain(|&active| active != released));
            self.constraints[released].force = 0.0;
        }
    }

    /// Adds the tree of `root` to the walk, and returns how fast it moves when a unit force parts the two ends.
    fn push_tree(&mut self, root: usize, [from, to]: [usize; 2]) -> f64 {
        let first = self.walk.len();
        self.walk.push(Branch { variable: root, link: None, is_ahead: false, parent: first, speed: 0.0, need: 0.0 });
        let (mut next, mut weight, mut force) = (first, 0.0, 0.0);
        while let Some(&Branch { variable, link, .. }) = self.walk.get(next) {
            let own = f64::from(variable == to) - f64::from(variable == from);
            (weight, force, self.walk[next].need) = (weight + self.weights[variable], force + own, -own);
            for &onward in self.active_at[variable].iter().filter(|&&onward| Some(onward) != link) {
                let Constraint { from: start, to: end, .. } = self.constraints[onward];
                let (other, is_ahead) = (start + end - variable, start == variable);
                self.walk.push(Branch {
                    variable: other,
                    link: Some(onward),
                    is_ahead,
                    parent: next,
                    speed: 0.0,
                    need: 0.0,
                });
            }
            next += 1;
        }
        let speed = force / weight;
        for at in (first..self.walk.len()).rev() {
            let Branch { variable, parent, need, .. } = self.walk[at];
            let need = need + self.weights[variable] * speed;
            self.walk[parent].need += need;
            (self.walk[at].speed, self.walk[at].need) = (speed, need);
        }
        speed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hildreth's method: coordinate ascent on the dual of any quadratic program, which knows nothing of trees.
    fn by_hildreth(variables: &[(f64, f64)], constraints: &[(usize, usize, f64)]) -> Vec<f64> {
        let (mut positions, mut forces): (Vec<f64>, _) =
            (variables.iter().map(|variable| variable.0).collect(), vec![0.0f64; constraints.len()]);
        for _ in 0..20_000 {
            for (&(from, to, gap), force) in constraints.iter().zip(&mut forces) {
                let [back, on] = [from, to].map(|end| 1.0 / variables[end].1);
                let step = ((positions[from] + gap - positions[to]) / (back + on)).max(-*force);
                (*force, positions[from], positions[to]) =
                    (*force + step, positions[from] - step * back, positions[to] + step * on);
            }
        }
        positions
    }

    /// Bellman and Ford: the longest paths settle unless a cycle has a positive length.
    fn is_feasible(count: usize, constraints: &[(usize, usize, f64)]) -> bool {
        let mut lengths = vec![0.0f64; count];
        (0..count).for_each(|_| {
            constraints.iter().for_each(|&(from, to, gap)| lengths[to] = lengths[to].max(lengths[from] + gap))
        });
        constraints.iter().all(|&(from, to, gap)| lengths[from] + gap <= lengths[to])
    }

    #[test]
    fn it_agrees_with_a_general_solver_and_refuses_only_contradictions() {
        let mut refusals = 0;
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let variables: Vec<(f64, f64)> =
                (0..random.usize(2..12)).map(|_| (random.f64() * 20.0, 0.5 + random.f64() * 3.0)).collect();
            let (mut projection, mut kept) = (Projection::new(variables.clone()), Vec::new());
            for _ in 0..random.usize(..25) {
                let (from, to, gap) =
                    (random.usize(..variables.len()), random.usize(..variables.len()), f64::from(random.i8(-4..8)));
                let outcome = projection.require(from, to, gap, kept.len());
                kept.push((from, to, gap));
                assert_eq!(outcome.is_ok(), is_feasible(variables.len(), &kept), "seed {seed}");
                if let Err(chain) = outcome {
                    let mut named = Vec::from_iter(kept.pop());
                    named.extend(chain.iter().map(|&(tag, _)| kept[tag]));
                    assert!(!is_feasible(variables.len(), &named), "seed {seed}");
                    refusals += 1;
                }
            }
            kept.retain(|(from, to, _)| from != to);
            for (variable, expected) in by_hildreth(&variables, &kept).into_iter().enumerate() {
                assert!((projection.position(variable) - expected).abs() < 1e-5, "seed {seed}");
            }
        }
        assert!(refusals > 100);
    }
}
