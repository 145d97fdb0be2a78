//! Breaks cycles and gives every item its layers, so that edges are as short as they can be.
//!
//! A node's `layer` and `sameLayerAs` always hold. An edge that they leave no room for lies within a layer.

use std::collections::{BTreeMap, HashSet, VecDeque};

use std::sync::Arc as Shared;

use petgraph::unionfind::UnionFind;

use crate::engine::math::feedback::{self, FIRM, WeightedArc};
use crate::engine::math::simplex::{self, Gap};
use crate::engine::stages::Failure;
use crate::engine::stages::proper_graph::{Layering, Span};
use crate::graph::options::Flow;
use crate::graph::{Edge, Graph, Item, constraint};
use crate::solver::budget::Budget;

/// More empty layers in a row would only make long edges.
const MOST_EMPTY: usize = 2;
const EDGE_WEIGHT: f64 = 8.0;
/// For each layer that a group spans.
const GROUP_WEIGHT: i64 = 4;

/// An edge between two things that each have a variable for their start and one for their end.
struct Demand<'g> {
    edge: &'g Edge,
    ends: [[usize; 2]; 2],
}

/// Turns what the constraints ask of nodes along the flow into wishes for layers. The rest is left to retouching.
pub fn with_constraints(graph: Shared<Graph>, flow: Flow) -> Shared<Graph> {
    let Some(&leaving) = flow.sides().last().filter(|_| !graph.constraints.is_empty()) else { return graph };
    let (axis, end) = (leaving.axis(), leaving.end());
    let mut wishing = (*graph).clone();
    for constraint in &graph.constraints {
        let nodes: Vec<Item> = constraint.items.iter().copied().filter(|&item| graph.is_node(item)).collect();
        match constraint.demand {
            constraint::Demand::Align(own) if own == axis => wishing.layer_mates.extend(nodes.array_windows()),
            constraint::Demand::Order(own) if own == axis => {
                wishing
                    .layer_orders
                    .extend(nodes.windows(2).map(|pair| ([pair[end.opposite() as usize], pair[end as usize]], 1.0)));
            }
            constraint::Demand::Boundary(side) if side.axis() == axis => {
                let pairs = nodes.iter().flat_map(|&own| {
                    (0..graph.nodes.len()).map(move |other| if side.end() == end { [other, own] } else { [own, other] })
                });
                wishing.layer_orders.extend(pairs.map(|pair| (pair, 0.0)));
            }
            _ => {}
        }
    }
    wishing.into()
}

/// Groups lie wherever their members' edges put them, and edges may leave them sideways.
pub fn interleaved(graph: &Graph, budget: &Budget) -> Result<Layering, Failure> {
    let bounds = |item: Item| [item, if graph.is_node(item) { item } else { item + graph.groups.len() }];
    let demands = apart(graph).map(|edge| Demand { edge, ends: edge.ends().map(bounds) });
    let memberships =
        graph.numbered_groups().flat_map(|(item, group)| group.members.iter().map(move |&member| (item, member)));
    let within = memberships.flat_map(|(item, member)| [[item, member], [bounds(member)[1], bounds(item)[1]]]);
    let spans = graph.numbered_groups().map(|(item, _)| bounds(item));
    let ranks = rank(
        graph,
        graph.item_count() + graph.groups.len(),
        demands.collect(),
        within.collect(),
        spans.collect(),
        budget,
    )?;
    let mut drawn: Vec<Span> = closed_up(&ranks[..graph.nodes.len()]).into_iter().map(|layer| [layer; 2]).collect();
    for group in &graph.groups {
        let spans = group.members.iter().map(|&member| drawn[member]);
        drawn.push(spans.fold([usize::MAX, 0], |hull, span| [hull[0].min(span[0]), hull[1].max(span[1])]));
    }
    Ok(Layering { reserved: drawn.clone(), drawn })
}

/// Each group is layered by itself, and is one tall item among its siblings. Edges then leave groups only at
/// their ends, and never need to cross another. `None` if that could go against what the nodes ask for.
pub fn stacked(graph: &Graph, budget: &Budget) -> Result<Option<Layering>, Failure> {
    let parent = |item: Item| graph.nesting.parent(item);
    if graph.nodes.iter().any(|node| node.layer.is_some())
        || !graph.layer_orders.is_empty()
        || graph.layer_mates.iter().any(|&[a, b]| parent(a) != parent(b))
    {
        return Ok(None);
    }
    let demands = apart(graph).map(|edge| {
        let common = graph.nesting.around_both(edge.source, edge.target);
        Demand {
            edge,
            ends: edge.ends().map(|end| [graph.nesting.child_towards(common, end).expect("they are apart"); 2]),
        }
    });
    let ranks = rank(graph, graph.item_count(), demands.collect(), Vec::new(), Vec::new(), budget)?;
    let mut families: BTreeMap<Item, Vec<Item>> = BTreeMap::new();
    (0..graph.item_count())
        .for_each(|item| families.entry(parent(item).unwrap_or(graph.item_count())).or_default().push(item));

    // Inner groups come first, with layers that count from their own start.
    let (mut heights, mut reserved) = (vec![1; graph.item_count() + 1], vec![[0; 2]; graph.item_count()]);
    for (&group, children) in &families {
        let bands = closed_up(&children.iter().map(|&child| ranks[child]).collect::<Vec<_>>());
        let mut starts = vec![1; bands.iter().max().map_or(0, |last| last + 2)];
        starts[0] = 0;
        children.iter().zip(&bands).for_each(|(&child, &band)| starts[band + 1] = starts[band + 1].max(heights[child]));
        (1..starts.len()).for_each(|band| starts[band] += starts[band - 1]);
        children.iter().zip(&bands).for_each(|(&child, &band)| reserved[child] = [starts[band], starts[band + 1] - 1]);
        heights[group] = starts[starts.len() - 1];
    }
    let mut drawn = reserved.clone();
    for item in (0..graph.item_count()).rev() {
        let origin = parent(item).map_or(0, |parent| drawn[parent][0]);
        reserved[item] = reserved[item].map(|layer| origin + layer);
        let first = (reserved[item][0] + reserved[item][1] + 1 - heights[item]) / 2;
        drawn[item] = [first, first + heights[item] - 1];
    }
    Ok(Some(Layering { drawn, reserved }))
}

fn apart(graph: &Graph) -> impl Iterator<Item = &Edge> {
    graph.edges.iter().filter(|edge| graph.nesting.apart(edge.source, edge.target))
}

/// The first of each pair in `within` is not after the second, and each pair in `spans` should be close.
fn rank(
    graph: &Graph,
    count: usize,
    demands: Vec<Demand>,
    within: Vec<[usize; 2]>,
    spans: Vec<[usize; 2]>,
    budget: &Budget,
) -> Result<Vec<usize>, Failure> {
    let (classes, fixed) = classes(graph, count)?;
    let fixed_in_order: Vec<usize> = fixed.values().copied().collect();
    let firm = within.iter().map(|pair| pair.map(|end| classes[end])).chain(fixed_in_order.array_windows().copied());
    let mut arcs: Vec<WeightedArc> = firm.map(|[from, to]| WeightedArc { from, to, cost: FIRM }).collect();
    let mut gaps: Vec<Gap> = arcs.iter().map(|arc| Gap { from: arc.from, to: arc.to, gap: 0.0 }).collect();
    let weight = |edge: &Edge| (edge.weight * EDGE_WEIGHT).ceil() as i64;
    let between = |[first, second]: [[usize; 2]; 2]| [classes[first[1]], classes[second[0]]];
    arcs.extend(demands.iter().map(|demand| between(demand.ends)).map(|[from, to]| WeightedArc {
        from,
        to,
        cost: 1 << 26,
    }));
    // Of equally few edges the lightest run backward, and of those the ones that lead back towards the sources.
    let depths = depths(count, &arcs);
    for (arc, demand) in arcs[gaps.len()..].iter_mut().zip(&demands) {
        arc.cost += 4 * weight(demand.edge).min(250) + i64::from(depths[arc.from] < depths[arc.to]);
    }
    let orders = || graph.layer_orders.iter().map(|&(pair, gap)| (pair.map(|node| classes[node]), gap));
    arcs.extend(orders().map(|([from, to], _)| WeightedArc { from, to, cost: 1 << 38 }));
    let position = feedback::positions(count, &arcs);

    gaps.extend(orders().filter(|&([from, to], _)| position[from] < position[to]).map(|([from, to], gap)| Gap {
        from,
        to,
        gap,
    }));

    let mut costs = vec![0; count + 1];
    let mut pull =
        |[from, to]: [usize; 2], weight: i64| (costs[from], costs[to]) = (costs[from] - weight, costs[to] + weight);
    spans.into_iter().for_each(|span| pull(span, GROUP_WEIGHT));
    for Demand { edge, ends: [source, target] } in demands {
        let ways = [between([source, target]), between([target, source])];
        if let Some([from, to]) = ways.into_iter().find(|&[from, to]| position[from] < position[to]) {
            gaps.push(Gap { from, to, gap: edge.distance.round().max(1.0) });
            pull([from, to], weight(edge));
        }
    }

    gaps.sort_by_key(|gap| position[gap.from]);
    let (mut values, mut latest) = (vec![0.0; count + 1], vec![f64::INFINITY; count]);
    fixed.iter().for_each(|(&layer, &class)| (values[class], latest[class]) = (f64::from(layer), f64::from(layer)));
    gaps.iter().rev().for_each(|gap| latest[gap.from] = latest[gap.from].min(latest[gap.to]));
    gaps.iter().for_each(|gap| values[gap.to] = values[gap.to].max(values[gap.from] + gap.gap).min(latest[gap.to]));
    gaps.iter_mut().for_each(|gap| gap.gap = gap.gap.min(values[gap.to] - values[gap.from]));
    // One more variable stands for layer 0.
    gaps.extend(fixed.iter().map(|(&layer, &class)| Gap { from: class, to: count, gap: -f64::from(layer) }));
    let least = |class: usize| if fixed_in_order.contains(&class) { values[class] } else { 0.0 };
    gaps.extend((0..count).filter(|_| !fixed.is_empty()).map(|class| Gap {
        from: count,
        to: class,
        gap: least(class),
    }));
    simplex::minimise(&mut values, &costs, &gaps, budget);

    // What no edge connects starts in the same layer.
    let mut components = UnionFind::new(count + 1);
    gaps.iter().for_each(|gap| _ = components.union(gap.from, gap.to));
    let mut starts = vec![f64::INFINITY; count + 1];
    (0..=count).for_each(|class| starts[components.find(class)] = starts[components.find(class)].min(values[class]));
    Ok(classes.into_iter().map(|class| (values[class] - starts[components.find(class)]) as usize).collect())
}

/// For each variable, the fewest edges that lead to it from one that no edge leads to.
fn depths(count: usize, arcs: &[WeightedArc]) -> Vec<usize> {
    let (mut depths, mut next) = (vec![0; count], vec![Vec::new(); count]);
    for arc in arcs.iter().filter(|arc| arc.cost != FIRM) {
        depths[arc.to] = usize::MAX;
        next[arc.from].push(arc.to);
    }
    let mut queue: VecDeque<usize> = (0..count).filter(|&variable| depths[variable] == 0).collect();
    while let Some(from) = queue.pop_front() {
        for &to in &next[from] {
            if depths[to] == usize::MAX {
                depths[to] = depths[from] + 1;
                queue.push_back(to);
            }
        }
    }
    depths
}

/// For each variable the one that stands for all in its layer; and those of the layers that nodes ask for.
fn classes(graph: &Graph, count: usize) -> Result<(Vec<usize>, BTreeMap<u32, usize>), Failure> {
    let (mut classes, mut fixed) = (UnionFind::new(count), BTreeMap::new());
    graph.layer_mates.iter().for_each(|&[a, b]| _ = classes.union(a, b));
    for (node, layer) in graph.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.layer?))) {
        classes.union(node, *fixed.entry(layer).or_insert(node));
    }
    let classes = classes.into_labeling();
    fixed.values_mut().for_each(|node| *node = classes[*node]);
    if fixed.values().collect::<HashSet<_>>().len() < fixed.len() {
        return Err(Failure::Impossible {
            edges: Vec::new(),
            detail: "nodes that must share a layer ask for different ones",
        });
    }
    Ok((classes, fixed))
}

/// The same order from 0, with few empty layers.
fn closed_up(ranks: &[usize]) -> Vec<usize> {
    let mut layers: BTreeMap<usize, usize> = ranks.iter().map(|&rank| (rank, 0)).collect();
    let mut last = None;
    for (&rank, layer) in &mut layers {
        *layer = last
            .map_or(0, |(last_rank, last_layer): (usize, usize)| last_layer + (rank - last_rank).min(MOST_EMPTY + 1));
        last = Some((rank, *layer));
    }
    ranks.iter().map(|rank| layers[rank]).collect()
}
