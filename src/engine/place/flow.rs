//! Turns a `flow` into arcs between items, and excuses the edges that close cycles.
//!
//! The flows of groups and the order of swimlanes give arcs on both axes. Those across the main axis follow an order of
//! each group's own members, so a placement that meets them all can be built group by group.
//!
//! `down-right` needs no excuses for ordinary cycles, since a way back can lead down where the way there led right.

use super::cycles::{self, CycleProblem};
use crate::engine::math::feedback::{self, WeightedArc};
use crate::engine::stages::Failure;
use crate::graph::constraint::{Constraint, Demand};
use crate::graph::geometry::{Axis, End, X, Y};
use crate::graph::options::Flow;
use crate::graph::{Graph, Item, inverse};

/// Each try at reconciling pins with the flow takes a pass over the graph.
const MOST_PIN_CONFLICTS: usize = 200;
/// What each unit of an edge's weight adds to the cost of excusing it.
const COST_PER_WEIGHT: f64 = 16.0;

#[derive(Default)]
pub struct Orientation {
    /// The first item of each comes before the second, on one of the axes.
    pub arcs: Vec<[Item; 2]>,
    pub axes: &'static [Axis],
    /// The same on the other axis, if there is only one in `axes`.
    pub cross_arcs: Vec<[Item; 2]>,
    /// For each edge, whether it is excused.
    pub backward: Vec<bool>,
}

/// Some edges, each with its ends in the order of rising coordinates.
#[derive(Default)]
struct FlowArcs {
    edges: Vec<usize>,
    arcs: Vec<[Item; 2]>,
}

impl FlowArcs {
    /// Notes the `excused` ones in `backward`, and returns the arcs of the others with `firm`.
    fn without(self, excused: Vec<bool>, firm: Vec<[Item; 2]>, backward: &mut [bool]) -> Vec<[Item; 2]> {
        let mut kept = firm;
        for ((edge, arc), is_excused) in self.edges.into_iter().zip(self.arcs).zip(excused) {
            backward[edge] = is_excused;
            kept.extend((!is_excused).then_some(arc));
        }
        kept.sort_unstable();
        kept.dedup();
        kept
    }
}

/// `spans` are the nodes' sizes in cells.
pub fn orient(graph: &Graph, spans: &[[i32; 2]], flow: Flow) -> Result<Orientation, Failure> {
    let is_mixed = graph.has_lanes() || graph.has_group_flows();
    let axes: &[Axis] = match flow {
        Flow::None if !is_mixed => {
            return Ok(Orientation { backward: vec![false; graph.edges.len()], ..Orientation::default() });
        }
        Flow::DownRight if !is_mixed => &[Y, X],
        Flow::Right | Flow::Left => &[X],
        _ => &[Y],
    };
    let main_axis = axes[0];
    let mut arcs = arcs_by_axis(graph, flow);
    let mut lane_arcs = lane_arcs_by_axis(graph, flow);
    let [along, across] = [main_axis, main_axis.other()].map(|axis| std::mem::take(&mut arcs[axis]));
    let [firm_along, firm_across] = [main_axis, main_axis.other()].map(|axis| std::mem::take(&mut lane_arcs[axis]));
    let excused_along = match *axes {
        [axis] => excuse(graph, &along, &firm_along, flow, &least_lengths(graph, spans, axis))?,
        _ => vec![false; along.edges.len()],
    };
    let excused_across = excuse_among_siblings(graph, &across.edges);

    // An edge between groups that overlap can never follow the flow.
    let overlap = |a: Item, b: Item| !graph.nesting.in_line(a, b) && !graph.nesting.apart(a, b);
    let mut backward =
        Vec::from_iter(graph.edges.iter().map(|edge| !edge.ignores_flow && overlap(edge.source, edge.target)));
    let arcs = along.without(excused_along, firm_along, &mut backward);
    let cross_arcs = across.without(excused_across, firm_across, &mut backward);
    Ok(Orientation { arcs, axes, cross_arcs, backward })
}

/// Those of `down-right` count for `Y`.
fn arcs_by_axis(graph: &Graph, outermost: Flow) -> [FlowArcs; 2] {
    let mut by_axis = <[FlowArcs; 2]>::default();
    for (number, edge) in graph.edges.iter().enumerate().filter(|(_, edge)| graph.orders_its_ends(edge)) {
        let flow = graph.flow_of(edge, outermost);
        if flow != Flow::None {
            let own = &mut by_axis[flow.layer_direction().axis()];
            own.edges.push(number);
            own.arcs.push(along_axis(edge.ends(), flow));
        }
    }
    by_axis
}

/// Each swimlane comes before the next, and the last before their other siblings.
fn lane_arcs_by_axis(graph: &Graph, outermost: Flow) -> [Vec<[Item; 2]>; 2] {
    let pools = graph.pools();
    let mut by_axis = [Vec::new(), Vec::new()];
    for (&parent, lanes) in &pools {
        by_axis[graph.lane_axis(parent, outermost).other()].extend(lanes.array_windows());
    }
    for item in (0..graph.item_count()).filter(|&item| !graph.is_lane(item)) {
        let parent = graph.nesting.parent(item);
        if let Some(&last) = pools.get(&parent).and_then(|lanes| lanes.last()) {
            by_axis[graph.lane_axis(parent, outermost).other()].push([last, item]);
        }
    }
    by_axis
}

/// For each of `edges`, whether it runs against an order of the siblings that hold its ends.
fn excuse_among_siblings(graph: &Graph, edges: &[usize]) -> Vec<bool> {
    if edges.is_empty() {
        return Vec::new();
    }
    let edges = edges.iter().map(|&edge| &graph.edges[edge]);
    let problem = CycleProblem {
        graph,
        vertex_count: graph.item_count(),
        edges: edges.map(|edge| (edge, graph.nesting.siblings_around(edge.ends()))).collect(),
        firm: Vec::new(),
        constraints: Vec::new(),
    };
    problem.backward_edges()
}

/// An edge's ends, in the order of rising coordinates.
fn along_axis([source, target]: [Item; 2], flow: Flow) -> [Item; 2] {
    if matches!(flow, Flow::Up | Flow::Left) { [target, source] } else { [source, target] }
}

/// For each node, the fewest cells that it can take on `axis`.
fn least_lengths(graph: &Graph, spans: &[[i32; 2]], axis: Axis) -> Vec<i32> {
    let nodes = graph.nodes.iter().zip(spans);
    nodes.map(|(node, span)| if node.rotatable { span[X].min(span[Y]) } else { span[axis] }).collect()
}

/// What the constraints want on `axis`, by rising coordinates: their orders, and the reverse of each of `arcs` that
/// would lead past a boundary.
fn constrained_pairs(graph: &Graph, arcs: &[[Item; 2]], axis: Axis) -> Vec<[Item; 2]> {
    let mut pairs = Vec::new();
    let mut is_at_boundary = vec![[false; 2]; graph.item_count()];
    for constraint in &graph.constraints {
        match constraint.demand {
            Demand::Order(own) if own == axis => pairs.extend(constraint.items.array_windows()),
            Demand::Boundary(side) if side.axis() == axis => {
                constraint.items.iter().for_each(|&item| is_at_boundary[item][side.end()] = true);
            }
            _ => {}
        }
    }
    let leads_past = |&&[lo, hi]: &&[Item; 2]| is_at_boundary[lo][End::Hi] || is_at_boundary[hi][End::Lo];
    pairs.extend(arcs.iter().filter(leads_past).map(|&[lo, hi]| [hi, lo]));
    pairs
}

/// Whether the arcs that are not `backward` lead from one aligned item to another, or against an order.
fn contradicts_constraints(graph: &Graph, arcs: &[[Item; 2]], backward: &[bool], axis: Axis) -> bool {
    let is_aligned = |constraint: &&Constraint| matches!(constraint.demand, Demand::Align(own) if own == axis);
    let aligned = graph.constraints.iter().filter(is_aligned).flat_map(|constraint| constraint.items.array_windows());
    let mut pairs = constrained_pairs(graph, &[], axis);
    pairs.extend(arcs.iter().zip(backward).filter(|&(_, &is_backward)| !is_backward).map(|(&arc, _)| arc));
    let strict_count = pairs.len();
    pairs.extend(aligned.flat_map(|&[first, second]| [[first, second], [second, first]]));
    Precedence::new(graph, &pairs).on_cycles()[..strict_count].contains(&true)
}

/// Opens the cycles without regard to where they start. Requests that version 0.1.0 could meet may rely on this choice.
fn fewest_and_lightest(graph: &Graph, edges: &[usize], arcs: &[[Item; 2]]) -> Vec<bool> {
    let mut precedence = Precedence::new(graph, arcs);
    for (arc, &edge) in precedence.arcs.iter_mut().zip(edges) {
        arc.cost += ((graph.edges[edge].weight * COST_PER_WEIGHT) as i64).min(cycles::MOST_WEIGHT_COST);
    }
    let position = precedence.positions();
    precedence.arcs[..arcs.len()].iter().map(|arc| position[arc.from] > position[arc.to]).collect()
}

/// For each edge on the axis of `flow`, whether it is excused. `firm` arcs never are.
fn excuse(
    graph: &Graph,
    FlowArcs { edges, arcs }: &FlowArcs,
    firm: &[[Item; 2]],
    flow: Flow,
    lengths: &[i32],
) -> Result<Vec<bool>, Failure> {
    let axis = flow.layer_direction().axis();
    let precedence = Precedence::new(graph, arcs);
    // A constraint chooses where a cycle opens, but excuses no edge that lies on none.
    let components = precedence.component_numbers();
    let wanted = constrained_pairs(graph, arcs, axis).into_iter().map(|pair| along_axis(pair, flow));
    let within_cycles = wanted.filter(|&[first, second]| components[first] == components[second]);
    let vertices = |&arc: &[Item; 2]| cycles::between(graph, along_axis(arc, flow));
    let problem = CycleProblem {
        graph,
        vertex_count: cycles::vertex_count(graph),
        edges: edges.iter().map(|&edge| &graph.edges[edge]).zip(arcs.iter().map(vertices)).collect(),
        firm: cycles::memberships(graph).chain(firm.iter().map(vertices)).collect(),
        constraints: within_cycles.map(|pair| cycles::between(graph, pair)).collect(),
    };
    let mut backward = problem.backward_edges();
    if !graph.constraints.is_empty() && contradicts_constraints(graph, arcs, &backward, axis) {
        backward = fewest_and_lightest(graph, edges, arcs);
    }
    precedence.excused_with_pins(backward, axis, lengths).map_err(|chain| Failure::Impossible {
        edges: chain.iter().map(|&arc| edges[arc]).collect(),
        detail: "the pins leave this edge no room to follow the flow",
    })
}

/// Flow arcs that together push a node past its pin. Empty if a cycle is to blame.
type ConflictChain = Vec<usize>;

/// What must come before what on one axis, among the vertices of [`cycles`].
pub struct Precedence<'g> {
    graph: &'g Graph,
    /// The flow's arcs, then those that keep members in their groups.
    arcs: Vec<WeightedArc>,
    flow_arc_count: usize,
}

impl<'g> Precedence<'g> {
    pub fn new(graph: &'g Graph, flow_arcs: &[[Item; 2]]) -> Self {
        let of_flow = flow_arcs.iter().map(|&items| cycles::edge_arc(cycles::between(graph, items)));
        let arcs = of_flow.chain(cycles::memberships(graph).map(cycles::firm_arc)).collect();
        Self { graph, arcs, flow_arc_count: flow_arcs.len() }
    }

    /// For each item, where it starts in an order that few arcs point against.
    pub fn positions(&self) -> Vec<usize> {
        feedback::positions(&vec![true; cycles::vertex_count(self.graph)], &self.arcs)
    }

    /// For each vertex, its strongly connected component.
    fn component_numbers(&self) -> Vec<usize> {
        feedback::component_numbers(cycles::vertex_count(self.graph), &self.arcs)
    }

    /// For each arc, whether it lies on a cycle.
    pub fn on_cycles(&self) -> Vec<bool> {
        let component_of = self.component_numbers();
        self.arcs.iter().map(|arc| component_of[arc.from] == component_of[arc.to]).collect()
    }

    /// Where each node starts: at its pin, or as near `wanted` as the arcs allow.
    pub fn starts(&self, axis: Axis, lengths: &[i32], wanted: &[i32]) -> Option<Vec<i32>> {
        self.longest_paths(axis, lengths, wanted, &vec![false; self.arcs.len()]).ok()
    }

    /// For each flow arc, whether it is left out: those that are `excused`, unless pins break a cycle elsewhere.
    fn excused_with_pins(
        &self,
        mut excused: Vec<bool>,
        axis: Axis,
        lengths: &[i32],
    ) -> Result<Vec<bool>, ConflictChain> {
        excused.resize(self.arcs.len(), false);
        let origin = vec![0; lengths.len()];
        let conflict = |excused: &[bool]| self.longest_paths(axis, lengths, &origin, excused).err();
        let mut conflicts = 0;
        while let Some(chain) = conflict(&excused) {
            conflicts += 1;
            let on_cycle = self.on_cycles();
            match chain.iter().find(|&&arc| on_cycle[arc]) {
                Some(&arc) if conflicts <= MOST_PIN_CONFLICTS => excused[arc] = true,
                _ => return Err(chain),
            }
        }
        if conflicts > 0 {
            // The cycles are now broken elsewhere too, so some of the first excuses may be needless.
            let doubtful: Vec<usize> = (0..self.flow_arc_count).filter(|&arc| excused[arc]).collect();
            for arc in doubtful.into_iter().take(MOST_PIN_CONFLICTS) {
                excused[arc] = false;
                excused[arc] = conflict(&excused).is_some();
            }
        }
        excused.truncate(self.flow_arc_count);
        Ok(excused)
    }

    /// The numbers of the arcs that are kept, each after all that lead to it. `None` if they form a cycle.
    fn in_topological_order(&self, excused: &[bool]) -> Option<Vec<usize>> {
        let vertex_count = cycles::vertex_count(self.graph);
        let mut kept: Vec<usize> = (0..self.arcs.len()).filter(|&arc| !excused[arc]).collect();
        let arcs: Vec<WeightedArc> = kept.iter().map(|&arc| self.arcs[arc]).collect();
        let components = feedback::components(vertex_count, &arcs);
        if components.len() < vertex_count {
            return None;
        }
        let position = inverse(&components.concat());
        kept.sort_by_key(|&arc| position[self.arcs[arc].from]);
        Some(kept)
    }

    /// Each node's start. A pass backward finds how late the pins let it be, and one forward pushes it along the arcs.
    fn longest_paths(
        &self,
        axis: Axis,
        lengths: &[i32],
        wanted: &[i32],
        excused: &[bool],
    ) -> Result<Vec<i32>, ConflictChain> {
        let kept = self.in_topological_order(excused).ok_or_else(ConflictChain::new)?;
        let vertices = 0..cycles::vertex_count(self.graph);
        let length = |vertex: usize| lengths.get(vertex).copied().unwrap_or(0);
        let pin = |vertex: usize| Some(self.graph.nodes.get(vertex)?.pin?[axis]);

        let mut latest: Vec<i32> = vertices.clone().map(|vertex| pin(vertex).unwrap_or(i32::MAX)).collect();
        for &arc in kept.iter().rev() {
            let WeightedArc { from, to, .. } = self.arcs[arc];
            latest[from] = latest[from].min(latest[to] - length(from));
        }

        let unpinned = |vertex: usize| wanted.get(vertex).map_or(0, |&at| at.min(latest[vertex]).max(0));
        let mut starts: Vec<i32> = vertices.map(|vertex| pin(vertex).unwrap_or_else(|| unpinned(vertex))).collect();
        let mut pushed_by = vec![None; starts.len()];
        for arc in kept {
            let WeightedArc { from, to, .. } = self.arcs[arc];
            let earliest = starts[from] + length(from);
            if earliest > starts[to] {
                starts[to] = earliest;
                pushed_by[to] = Some(arc);
                if pin(to).is_some() {
                    let chain = std::iter::successors(Some(arc), |&arc| pushed_by[self.arcs[arc].from]);
                    return Err(chain.filter(|&arc| arc < self.flow_arc_count).collect());
                }
            }
        }
        starts.truncate(lengths.len());
        Ok(starts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Edge, Group, Node};

    fn graph(groups: Vec<Group>, edges: &[(Item, Item, f64)]) -> Graph {
        let edges = edges.iter().map(|&(source, target, weight)| Edge { source, target, weight, ..Edge::default() });
        Graph::new(true, vec![Node::default(); 3], groups, edges.collect()).unwrap()
    }

    fn backward(graph: &Graph) -> Result<Vec<bool>, Failure> {
        Ok(orient(graph, &[[1, 1]; 3], Flow::Down)?.backward)
    }

    #[test]
    fn the_fewest_edges_are_excused_and_then_the_lightest() {
        let triangle = graph(Vec::new(), &[(0, 1, 2.0), (1, 2, 1.0), (2, 0, 2.0)]);
        assert_eq!(backward(&triangle).unwrap(), [false, true, false]);
        let two_against_one = graph(Vec::new(), &[(0, 1, 1.0), (0, 1, 1.0), (1, 0, 900.0)]);
        assert_eq!(backward(&two_against_one).unwrap(), [false, false, true]);
    }

    #[test]
    fn a_cycle_can_close_through_a_group() {
        let graph = graph(vec![Group { members: vec![0], ..Group::default() }], &[(3, 1, 2.0), (1, 0, 1.0)]);
        assert_eq!(backward(&graph).unwrap(), [false, true]);
    }

    #[test]
    fn pins_that_leave_no_room_blame_the_edges_between_them() {
        let mut path = graph(Vec::new(), &[(0, 1, 1.0), (1, 2, 1.0)]);
        path.nodes[0].pin = Some([0, 0]);
        path.nodes[2].pin = Some([0, 1]);
        assert!(matches!(backward(&path), Err(Failure::Impossible { edges, .. }) if edges == [1, 0]));
    }
}
