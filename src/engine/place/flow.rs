//! Turns a `flow` into arcs between items, and excuses as few edges from it as it can.
//!
//! Only an edge that closes a cycle is excused. `down-right` needs no excuses for ordinary cycles,
//! since a way back can lead down where the way there led right.

use crate::engine::math::feedback::{self, FIRM, WeightedArc};
use crate::engine::stages::Failure;
use crate::graph::geometry::{Axis, X, Y};
use crate::graph::options::Flow;
use crate::graph::{Graph, Item};

/// Each try at reconciling pins with the flow takes a pass over the graph.
const MOST_PIN_CONFLICTS: usize = 200;

/// The cost of excusing an edge: more than all edges' weights together can add to it.
const EXCUSE: i64 = 1 << 26;

pub struct Orientation {
    pub arcs: Vec<[Item; 2]>,
    pub axes: &'static [Axis],
    pub backward: Vec<bool>,
}

pub fn orient(graph: &Graph, spans: &[[i32; 2]], flow: Flow) -> Result<Orientation, Failure> {
    let (axes, reversed): (&[Axis], bool) = match flow {
        Flow::None => (&[], false),
        Flow::Down => (&[Y], false),
        Flow::Up => (&[Y], true),
        Flow::Right => (&[X], false),
        Flow::Left => (&[X], true),
        Flow::DownRight => (&[Y, X], false),
    };
    let mut backward = vec![false; graph.edges.len()];
    let (mut edges, mut arcs) = (Vec::new(), Vec::new());
    for (index, edge) in graph.edges.iter().enumerate().filter(|_| !axes.is_empty()) {
        if graph.nesting.apart(edge.source, edge.target) {
            edges.push(index);
            arcs.push(if reversed { [edge.target, edge.source] } else { edge.ends() });
        } else {
            backward[index] = !graph.nesting.in_line(edge.source, edge.target);
        }
    }
    if let [axis] = *axes {
        let lengths = graph.nodes.iter().zip(spans);
        let lengths: Vec<i32> =
            lengths.map(|(node, span)| if node.rotatable { span[X].min(span[Y]) } else { span[axis] }).collect();
        let mut precedence = Precedence::new(graph, &arcs);
        // Of equally few edges, the lightest are excused.
        for (arc, &edge) in precedence.arcs.iter_mut().zip(&edges) {
            arc.cost += (graph.edges[edge].weight * 16.0).min(1_000.0) as i64;
        }
        let excused = precedence.excused(axis, &lengths).map_err(|chain| Failure::Impossible {
            edges: chain.iter().map(|&arc| edges[arc]).collect(),
            detail: "the pins leave this edge no room to follow the flow",
        })?;
        edges.iter().zip(&excused).for_each(|(&edge, &excused)| backward[edge] = excused);
        arcs = arcs.into_iter().zip(excused).filter(|(_, excused)| !excused).map(|(arc, _)| arc).collect();
    }
    arcs.sort_unstable();
    arcs.dedup();
    Ok(Orientation { arcs, axes, backward })
}

/// What must come before what on one axis. A node is one vertex, a group a start and an end.
pub struct Precedence<'g> {
    graph: &'g Graph,
    /// The flow's arcs, then those that tie members to their groups.
    arcs: Vec<WeightedArc>,
    flow_arcs: usize,
}

impl<'g> Precedence<'g> {
    pub fn new(graph: &'g Graph, flow_arcs: &[[Item; 2]]) -> Self {
        let end = |item: Item| if graph.is_node(item) { item } else { item + graph.groups.len() };
        let mut arcs: Vec<WeightedArc> =
            flow_arcs.iter().map(|&[a, b]| WeightedArc { from: end(a), to: b, cost: EXCUSE }).collect();
        for (item, group) in graph.numbered_groups() {
            for &member in &group.members {
                arcs.push(WeightedArc { from: item, to: member, cost: FIRM });
                arcs.push(WeightedArc { from: end(member), to: end(item), cost: FIRM });
            }
        }
        Self { graph, arcs, flow_arcs: flow_arcs.len() }
    }

    fn vertex_count(&self) -> usize {
        self.graph.item_count() + self.graph.groups.len()
    }

    /// For each item, where it starts in an order that few arcs point against.
    pub fn positions(&self) -> Vec<usize> {
        feedback::positions(self.vertex_count(), &self.arcs)
    }

    /// For each flow arc, whether it is left out; or else a chain of them that the pins rule out.
    fn excused(&self, axis: Axis, lengths: &[i32]) -> Result<Vec<bool>, Vec<usize>> {
        let position = self.positions();
        let mut excused: Vec<bool> = self.arcs.iter().map(|arc| position[arc.from] > position[arc.to]).collect();
        let origin = vec![0; lengths.len()];
        let conflict = |excused: &[bool]| self.push(axis, lengths, &origin, excused).err();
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
            for arc in (0..self.flow_arcs).filter(|&arc| excused[arc]).take(MOST_PIN_CONFLICTS).collect::<Vec<_>>() {
                excused[arc] = false;
                excused[arc] = conflict(&excused).is_some();
            }
        }
        excused.truncate(self.flow_arcs);
        Ok(excused)
    }

    /// For each arc, whether it lies on a cycle.
    pub fn on_cycles(&self) -> Vec<bool> {
        let mut home = vec![0; self.vertex_count()];
        for (index, component) in feedback::components(home.len(), &self.arcs).iter().enumerate() {
            component.iter().for_each(|&vertex| home[vertex] = index);
        }
        self.arcs.iter().map(|arc| home[arc.from] == home[arc.to]).collect()
    }

    /// Where each node starts: at its pin, or as near `wanted` as the arcs allow.
    pub fn starts(&self, axis: Axis, lengths: &[i32], wanted: &[i32]) -> Option<Vec<i32>> {
        self.push(axis, lengths, wanted, &vec![false; self.arcs.len()]).ok()
    }

    /// Fails with the flow arcs that push a node past its pin, or with none on a cycle.
    fn push(&self, axis: Axis, lengths: &[i32], wanted: &[i32], excused: &[bool]) -> Result<Vec<i32>, Vec<usize>> {
        let kept = || self.arcs.iter().enumerate().filter(|&(index, _)| !excused[index]);
        let order = feedback::components(self.vertex_count(), &kept().map(|(_, &arc)| arc).collect::<Vec<_>>());
        if order.len() < self.vertex_count() {
            return Err(Vec::new());
        }
        let position = crate::graph::inverse(&order.concat());
        let mut arcs: Vec<(usize, &WeightedArc)> = kept().collect();
        arcs.sort_by_key(|(_, arc)| position[arc.from]);
        let length = |vertex: usize| lengths.get(vertex).copied().unwrap_or(0);
        let pin = |vertex: usize| Some(self.graph.nodes.get(vertex)?.pin?[axis]);

        let mut latest: Vec<i32> = (0..position.len()).map(|vertex| pin(vertex).unwrap_or(i32::MAX)).collect();
        arcs.iter()
            .rev()
            .for_each(|(_, arc)| latest[arc.from] = latest[arc.from].min(latest[arc.to] - length(arc.from)));
        let mut start: Vec<i32> = (0..position.len())
            .map(|vertex| pin(vertex).unwrap_or(wanted.get(vertex).map_or(0, |&at| at.min(latest[vertex]).max(0))))
            .collect();
        let mut pushed_by = vec![None; position.len()];
        for (index, arc) in arcs {
            let earliest = start[arc.from] + length(arc.from);
            if earliest > start[arc.to] {
                (start[arc.to], pushed_by[arc.to]) = (earliest, Some(index));
                if pin(arc.to).is_some() {
                    let chain = std::iter::successors(Some(index), |&index| pushed_by[self.arcs[index].from]);
                    return Err(chain.filter(|&index| index < self.flow_arcs).collect());
                }
            }
        }
        start.truncate(lengths.len());
        Ok(start)
    }
}
