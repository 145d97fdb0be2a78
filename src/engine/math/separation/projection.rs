//! The least weighted sum of squared displacements under separation constraints: the problem of Dwyer, Marriott
//! and Stuckey, *Fast Node Overlap Removal* (2005), solved by the dual active-set method.
//!
//! Constraints come one at a time. After each, the positions are the exact optimum for all so far. One that
//! cannot hold is refused with the chain that it contradicts, and changes nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A constraint that is missed by less counts as met.
const TOLERANCE: f64 = 1e-7;
/// A constraint is refused only if it would be missed by more than this.
const CONTRADICTION_TOLERANCE: f64 = 10.0 * TOLERANCE;
/// A multiplier that falls more slowly counts as steady.
const RATE_TOLERANCE: f64 = 1e-13;
const GROUND_WEIGHT: f64 = 1e9;

struct SeparationConstraint<T> {
    from: usize,
    to: usize,
    gap: f64,
    tag: T,
    /// Its Lagrange multiplier, which is 0 unless it is active.
    force: f64,
}

/// A variable of a block, which is a tree of active constraints, as a walk from its root meets it.
#[derive(Clone, Copy, Default)]
struct BlockMember {
    variable: usize,
    /// The constraint that leads to it.
    link: Option<usize>,
    /// Whether its link ends at it.
    is_ahead: bool,
    /// Its parent's place in the walk.
    parent: usize,
    speed: f64,
    /// The force that its link must add, to move it and all beyond it at that speed.
    need: f64,
}

impl BlockMember {
    /// Its link, and how fast the force in that grows.
    fn link_rate(&self) -> Option<(usize, f64)> {
        Some((self.link?, if self.is_ahead { self.need } else { -self.need }))
    }
}

pub struct Projection<T> {
    positions: Vec<f64>,
    weights: Vec<f64>,
    constraints: Vec<SeparationConstraint<T>>,
    /// For each variable, the constraints that start at it.
    outgoing: Vec<Vec<usize>>,
    incoming: Vec<Vec<usize>>,
    /// These form a forest.
    active_at: Vec<Vec<usize>>,
    walk: Vec<BlockMember>,
    /// For the search for a contradiction: the constraint by which each variable was reached.
    reached_by: Vec<Option<usize>>,
    pub work: u64,
}

impl<T: Copy> Projection<T> {
    /// Takes each variable's wanted position and weight.
    pub fn new(variables: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (positions, weights): (Vec<f64>, Vec<f64>) = variables.into_iter().chain([(0.0, GROUND_WEIGHT)]).unzip();
        let count = positions.len();
        Self {
            positions,
            weights,
            constraints: Vec::new(),
            outgoing: vec![Vec::new(); count],
            incoming: vec![Vec::new(); count],
            active_at: vec![Vec::new(); count],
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
        let added = self.constraints.len();
        self.outgoing[from].push(added);
        self.incoming[to].push(added);
        self.constraints.push(SeparationConstraint { from, to, gap, tag, force: 0.0 });
        let mut violated = vec![added];
        while let Some(constraint) = violated.pop() {
            if self.is_violated(constraint) {
                self.enforce(constraint, &mut violated);
            }
        }
        Ok(())
    }

    /// Fails with the tags and multipliers of a chain of constraints that rules this one out: a way back from `to` to
    /// `from` with less slack than it needs. Dijkstra's search finds it.
    pub fn check(&mut self, from: usize, to: usize, gap: f64) -> Result<(), Vec<(T, f64)>> {
        const NO_CONSTRAINT: usize = usize::MAX;
        let needed = self.positions[from] + gap - self.positions[to] - CONTRADICTION_TOLERANCE;
        if needed <= 0.0 {
            return Ok(());
        }
        // The bits of a float that is not negative sort as it does.
        let mut queue = BinaryHeap::from([Reverse((0, to, NO_CONSTRAINT))]);
        let mut reached = Vec::new();
        let mut outcome = Ok(());
        while let Some(Reverse((slack, variable, by))) = queue.pop() {
            if self.reached_by[variable].is_some() {
                continue;
            }
            self.reached_by[variable] = Some(by);
            reached.push(variable);
            if variable == from {
                outcome = Err(self.chain_to(from));
                break;
            }
            self.work += 3 + self.outgoing[variable].len() as u64 / 2;
            for &next in &self.outgoing[variable] {
                let further = f64::from_bits(slack) + self.slack(next).max(0.0);
                if further < needed {
                    queue.push(Reverse((further.to_bits(), self.constraints[next].to, next)));
                }
            }
        }
        for variable in reached {
            self.reached_by[variable] = None;
        }
        outcome
    }

    fn chain_to(&self, variable: usize) -> Vec<(T, f64)> {
        let link_to = |variable: usize| self.constraints.get(self.reached_by[variable]?);
        std::iter::successors(link_to(variable), |last| link_to(last.from)).map(|link| (link.tag, link.force)).collect()
    }

    fn slack(&self, constraint: usize) -> f64 {
        let SeparationConstraint { from, to, gap, .. } = self.constraints[constraint];
        self.positions[to] - self.positions[from] - gap
    }

    fn is_violated(&self, constraint: usize) -> bool {
        self.slack(constraint) < -TOLERANCE
    }

    /// Raises the constraint's force until it is met. An active one whose force falls to 0 on the way lets go.
    fn enforce(&mut self, constraint: usize, violated: &mut Vec<usize>) {
        loop {
            let opening_speed = self.walk_blocks_at(constraint);
            let (step, released) = self.longest_step(constraint, opening_speed);
            if step == f64::INFINITY {
                // Only rounding gets here, within a few times the tolerance.
                self.constraints[constraint].gap += self.slack(constraint);
                return;
            }
            self.take_step(constraint, step, violated);
            match released {
                Some(released) => self.deactivate(released),
                None => return self.activate(constraint),
            }
        }
    }

    /// Walks the blocks at its two ends, and returns how fast a unit force parts them: 0 if they are one block.
    fn walk_blocks_at(&mut self, constraint: usize) -> f64 {
        let SeparationConstraint { from, to, .. } = self.constraints[constraint];
        self.walk.clear();
        let backward_speed = -self.walk_block(from, [from, to]);
        if backward_speed == 0.0 { backward_speed } else { backward_speed + self.walk_block(to, [from, to]) }
    }

    /// The force to add until the constraint is met or, before that, the returned active one has none left.
    fn longest_step(&self, constraint: usize, opening_speed: f64) -> (f64, Option<usize>) {
        let mut step = if opening_speed > 0.0 { -self.slack(constraint) / opening_speed } else { f64::INFINITY };
        let mut released = None;
        for (link, rate) in self.walk.iter().filter_map(BlockMember::link_rate) {
            if rate < -RATE_TOLERANCE && self.constraints[link].force / -rate < step {
                step = self.constraints[link].force / -rate;
                released = Some(link);
            }
        }
        (step, released)
    }

    fn take_step(&mut self, constraint: usize, step: f64, violated: &mut Vec<usize>) {
        for (link, rate) in self.walk.iter().filter_map(BlockMember::link_rate).chain([(constraint, 1.0)]) {
            self.constraints[link].force = (self.constraints[link].force + rate * step).max(0.0);
        }
        for member in &self.walk {
            self.positions[member.variable] += member.speed * step;
        }
        for member in self.walk.iter().filter(|member| member.speed * step != 0.0) {
            let ahead =
                if member.speed < 0.0 { &self.incoming[member.variable] } else { &self.outgoing[member.variable] };
            self.work += ahead.len() as u64 / 4;
            violated.extend(ahead.iter().filter(|&&other| other != constraint && self.is_violated(other)));
        }
        self.work += self.walk.len() as u64;
    }

    fn activate(&mut self, constraint: usize) {
        let SeparationConstraint { from, to, .. } = self.constraints[constraint];
        self.active_at[from].push(constraint);
        self.active_at[to].push(constraint);
    }

    fn deactivate(&mut self, constraint: usize) {
        let SeparationConstraint { from, to, .. } = self.constraints[constraint];
        for end in [from, to] {
            self.active_at[end].retain(|&active| active != constraint);
        }
        self.constraints[constraint].force = 0.0;
    }

    /// Adds the block of `root` to the walk, and returns how fast it moves when a unit force parts the two ends.
    fn walk_block(&mut self, root: usize, [from, to]: [usize; 2]) -> f64 {
        let first = self.walk.len();
        self.walk.push(BlockMember { variable: root, parent: first, ..BlockMember::default() });
        let mut weight = 0.0;
        let mut force = 0.0;
        let mut next = first;
        while let Some(&BlockMember { variable, link, .. }) = self.walk.get(next) {
            let own_force = f64::from(variable == to) - f64::from(variable == from);
            weight += self.weights[variable];
            force += own_force;
            self.walk[next].need = -own_force;
            for &onward in self.active_at[variable].iter().filter(|&&onward| Some(onward) != link) {
                let SeparationConstraint { from: start, to: end, .. } = self.constraints[onward];
                self.walk.push(BlockMember {
                    variable: start + end - variable,
                    link: Some(onward),
                    is_ahead: start == variable,
                    parent: next,
                    ..BlockMember::default()
                });
            }
            next += 1;
        }
        let speed = force / weight;
        self.sum_needs(first, speed);
        speed
    }

    /// From the leaves of the block that starts at `first` in the walk, up to its root.
    fn sum_needs(&mut self, first: usize, speed: f64) {
        for at in (first..self.walk.len()).rev() {
            let BlockMember { variable, parent, need, .. } = self.walk[at];
            let need = need + self.weights[variable] * speed;
            self.walk[parent].need += need;
            self.walk[at] = BlockMember { speed, need, ..self.walk[at] };
        }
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
