//! Ranks for a set of variables: break the cycles, find feasible ranks, shorten the edges, normalise.

use petgraph::unionfind::UnionFind;

use super::classes::LayerClasses;
use super::constraints::LayerConstraints;
use crate::engine::math::simplex::{self, Gap};
use crate::engine::place::cycles::CycleProblem;
use crate::engine::stages::Failure;
use crate::graph::{Edge, Graph};
use crate::solver::budget::Budget;

/// For each layer that an edge of weight 1 spans.
const EDGE_LENGTH_COST: f64 = 8.0;
/// For each layer that a group or a block of loose nodes spans.
const GROUP_HEIGHT_COST: i64 = 4;

/// The first variables are the nodes'.
pub struct RankingProblem<'g> {
    pub variable_count: usize,
    pub edges: Vec<RankedEdge<'g>>,
    /// The first variable of each is not after the second.
    pub memberships: Vec<[usize; 2]>,
    /// The start and the end of each group, which should be close.
    pub groups: Vec<[usize; 2]>,
}

pub struct RankedEdge<'g> {
    edge: &'g Edge,
    /// The least number of layers that it spans.
    length: f64,
    /// What each of them costs, beyond its weight.
    pub stiffness: f64,
    /// The variables that it leads from and to, if it follows the flow.
    forward: [usize; 2],
    /// And if it is reversed.
    backward: [usize; 2],
}

/// Gaps between classes, and what each rank of a class costs. One more variable, the last, stands for layer 0.
struct RankProgram {
    gaps: Vec<Gap>,
    costs: Vec<i64>,
}

impl RankingProblem<'_> {
    /// For each variable, its rank.
    pub fn rank(&self, graph: &Graph, constraints: &LayerConstraints, budget: &Budget) -> Result<Vec<usize>, Failure> {
        let classes = LayerClasses::new(graph, &constraints.same_layer, self.variable_count)?;
        let positions = self.break_cycles(graph, &classes, constraints);
        let mut program = self.acyclic_program(&classes, constraints, &positions);
        let mut ranks = program.feasible_ranks(&classes);
        program.shrink_gaps_to(&ranks);
        program.hold_fixed_layers(&classes, &ranks);
        simplex::minimise(&mut ranks, &program.costs, &program.gaps, budget);
        let ranks = program.normalised(&ranks);
        Ok(classes.of_variable.iter().map(|&class| ranks[class]).collect())
    }

    /// Pairs of classes whose order is certain.
    fn firm_pairs(&self, classes: &LayerClasses) -> impl Iterator<Item = [usize; 2]> {
        self.memberships.iter().map(|&pair| classes.of_pair(pair)).chain(classes.fixed_pairs())
    }

    /// For each class, its position in an order that few edges run against.
    fn break_cycles(&self, graph: &Graph, classes: &LayerClasses, constraints: &LayerConstraints) -> Vec<usize> {
        let problem = CycleProblem {
            graph,
            vertex_count: self.variable_count,
            edges: self.edges.iter().map(|own| (own.edge, classes.of_pair(own.forward))).collect(),
            firm: self
                .firm_pairs(classes)
                .chain(constraints.next_rows.iter().map(|&pair| classes.of_pair(pair)))
                .collect(),
            constraints: constraints.orders.iter().map(|order| classes.of_pair(order.nodes)).collect(),
        };
        problem.positions()
    }

    /// Its gaps are in topological order. An edge that follows `positions` neither way gets none.
    fn acyclic_program(
        &self,
        classes: &LayerClasses,
        constraints: &LayerConstraints,
        positions: &[usize],
    ) -> RankProgram {
        let is_in_order = |&[from, to]: &[usize; 2]| positions[from] < positions[to];
        let mut program = RankProgram { gaps: Vec::new(), costs: vec![0; self.variable_count + 1] };
        for pair in self.firm_pairs(classes) {
            program.require(pair, 0.0);
        }
        for order in &constraints.orders {
            let pair = classes.of_pair(order.nodes);
            if is_in_order(&pair) {
                program.require(pair, order.gap);
            }
        }
        for pair in constraints.next_rows.iter().map(|&pair| classes.of_pair(pair)) {
            program.require(pair, 1.0);
            program.charge_for_distance(pair, GROUP_HEIGHT_COST);
        }
        for &group in &self.groups {
            program.charge_for_distance(classes.of_pair(group), GROUP_HEIGHT_COST);
        }
        for edge in &self.edges {
            let ways = [edge.forward, edge.backward].map(|pair| classes.of_pair(pair));
            if let Some(pair) = ways.into_iter().find(is_in_order) {
                program.require(pair, edge.length);
                program.charge_for_distance(pair, edge.length_cost());
            }
        }
        program.gaps.sort_by_key(|gap| positions[gap.from]);
        program
    }
}

impl<'g> RankedEdge<'g> {
    /// `difference` is that of its target's layer and its source's, if its ports ask for one.
    pub fn new(edge: &'g Edge, [forward, backward]: [[usize; 2]; 2], difference: Option<i32>) -> Self {
        match difference {
            Some(layers @ ..0) => {
                Self { edge, stiffness: 1.0, length: f64::from(-layers), forward: backward, backward: forward }
            }
            Some(layers) => Self { edge, stiffness: 1.0, length: f64::from(layers), forward, backward },
            None => Self {
                edge,
                stiffness: 1.0,
                length: if edge.may_be_flat { 0.0 } else { edge.distance.round().max(1.0) },
                forward,
                backward,
            },
        }
    }

    fn length_cost(&self) -> i64 {
        (self.edge.weight * self.stiffness * EDGE_LENGTH_COST).ceil() as i64
    }
}

impl RankProgram {
    fn require(&mut self, [from, to]: [usize; 2], gap: f64) {
        self.gaps.push(Gap { from, to, gap });
    }

    fn charge_for_distance(&mut self, [from, to]: [usize; 2], cost: i64) {
        self.costs[from] -= cost;
        self.costs[to] += cost;
    }

    /// By longest paths, but never past a fixed layer that must come later.
    fn feasible_ranks(&self, classes: &LayerClasses) -> Vec<f64> {
        let mut ranks = vec![0.0; self.costs.len()];
        let mut latest = vec![f64::INFINITY; self.costs.len()];
        for (&layer, &class) in &classes.fixed {
            ranks[class] = f64::from(layer);
            latest[class] = f64::from(layer);
        }
        for gap in self.gaps.iter().rev() {
            latest[gap.from] = latest[gap.from].min(latest[gap.to]);
        }
        for gap in &self.gaps {
            ranks[gap.to] = ranks[gap.to].max(ranks[gap.from] + gap.gap).min(latest[gap.to]);
        }
        ranks
    }

    /// Gives up what the fixed layers leave no room for.
    fn shrink_gaps_to(&mut self, ranks: &[f64]) {
        for gap in &mut self.gaps {
            gap.gap = gap.gap.min(ranks[gap.to] - ranks[gap.from]);
        }
    }

    /// Ties the fixed classes to layer 0, and lets no other lie before it.
    fn hold_fixed_layers(&mut self, classes: &LayerClasses, ranks: &[f64]) {
        if classes.fixed.is_empty() {
            return;
        }
        let layer_zero = self.costs.len() - 1;
        let mut least = vec![0.0; layer_zero];
        for (&layer, &class) in &classes.fixed {
            self.require([class, layer_zero], -f64::from(layer));
            least[class] = ranks[class];
        }
        for (class, gap) in least.into_iter().enumerate() {
            self.require([layer_zero, class], gap);
        }
    }

    /// Each connected component starts at rank 0.
    fn normalised(&self, ranks: &[f64]) -> Vec<usize> {
        let mut components = UnionFind::new(ranks.len());
        for gap in &self.gaps {
            components.union(gap.from, gap.to);
        }
        let components = components.into_labeling();
        let mut starts = vec![f64::INFINITY; ranks.len()];
        for (&rank, &component) in ranks.iter().zip(&components) {
            starts[component] = starts[component].min(rank);
        }
        ranks.iter().zip(components).map(|(rank, component)| (rank - starts[component]) as usize).collect()
    }
}
