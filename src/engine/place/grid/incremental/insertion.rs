//! Gives a new node free cells near its neighbours. Where its group or the flow leaves none, a column or row is
//! opened for it. No pair of the other nodes changes its order.
//!
//! ```text
//!   a b                     a · b
//!   c d      open at 1 →    c · d
//! ```

use foldhash::HashSet;

use crate::engine::place::grid::model::GridModel;
use crate::graph::geometry::{Axis, Cells, X, Y, oriented};
use crate::graph::{Graph, Item};

/// `nodes` has the cells of those that are placed, and gains those of `node`.
pub fn insert(model: &GridModel, nodes: &mut [Option<Cells>], node: Item) {
    let span = model.spans[node];
    let items = with_groups(&model.graph, nodes);
    let hull = Cells::around(items.iter().flatten().copied()).unwrap_or_default();
    let neighbours: Vec<Cells> = model.neighbours(node).filter_map(|other| items[other]).collect();

    let innermost_group = model.graph.nesting.ancestors(node).iter().find_map(|&group| items[group]);
    let mut region = innermost_group.unwrap_or(hull.grown(span[X].max(span[Y])));
    if let [axis] = *model.flow_axes {
        region = between_arcs(model, &items, node, axis, region);
        if region.len(axis) < span[axis] {
            open_lines(nodes, axis, region.lo[axis], span[axis]);
            region.hi[axis] = region.lo[axis] + span[axis];
        }
    }

    let length = |cells: &Cells| neighbours.iter().map(|neighbour| neighbour.distance(cells)).sum::<i32>();
    let nearest = free_places(model, nodes, node, region).min_by_key(|cells| (length(cells), !hull.contains(cells)));
    nodes[node] = Some(nearest.unwrap_or_else(|| open_place_beside(model, nodes, span, region)));
}

/// A group has the hull of those of its members that are placed.
fn with_groups(graph: &Graph, nodes: &[Option<Cells>]) -> Vec<Option<Cells>> {
    let mut items = nodes.to_vec();
    for group in &graph.groups {
        items.push(Cells::around(group.members.iter().filter_map(|&member| items[member])));
    }
    items
}

/// `region`, made to reach on `axis` from the node's last predecessor to its first successor. It may be too short.
fn between_arcs(model: &GridModel, items: &[Option<Cells>], node: Item, axis: Axis, mut region: Cells) -> Cells {
    let length = model.spans[node][axis];
    let predecessors = model.arcs.iter().filter(|&&[_, to]| to == node).filter_map(|&[from, _]| items[from]);
    let successors = model.arcs.iter().filter(|&&[from, _]| from == node).filter_map(|&[_, to]| items[to]);
    let earliest_start = predecessors.map(|cells| cells.hi[axis]).max();
    let latest_end = successors.map(|cells| cells.lo[axis]).min();
    let latest_start = latest_end.map_or(i32::MAX, |end| end - length);
    region.lo[axis] = earliest_start.unwrap_or(region.lo[axis].min(latest_start));
    region.hi[axis] = latest_end.unwrap_or(region.hi[axis].max(region.lo[axis] + length));
    region
}

/// The places in `region` at which the node would overlap nothing but its own groups.
fn free_places(
    model: &GridModel,
    nodes: &[Option<Cells>],
    node: Item,
    region: Cells,
) -> impl Iterator<Item = Cells> + use<> {
    let span = model.spans[node];
    let items = with_groups(&model.graph, nodes);
    let foreign = (0..items.len()).filter(|&item| model.graph.nesting.apart(item, node)).filter_map(|item| items[item]);
    let taken: HashSet<[i32; 2]> = foreign.filter(|cells| cells.overlaps(&region)).flat_map(Cells::cells).collect();
    let places = region.cells().map(move |corner| Cells::at(corner, span));
    places.filter(move |place| region.contains(place) && place.cells().all(|cell| !taken.contains(&cell)))
}

/// Widens a full region across the flow, or else its shorter side, and returns the place that this makes.
fn open_place_beside(model: &GridModel, nodes: &mut [Option<Cells>], span: [i32; 2], region: Cells) -> Cells {
    let axis = model.flow_axes.first().map_or(Axis::y_if(region.len(X) > region.len(Y)), |along| along.other());
    open_lines(nodes, axis, region.hi[axis], span[axis]);
    Cells::at(oriented(axis, region.hi[axis], region.lo[axis.other()]), span)
}

/// Moves all nodes that start at `line` or later on by `count` lines.
fn open_lines(nodes: &mut [Option<Cells>], axis: Axis, line: i32, count: i32) {
    for cells in nodes.iter_mut().flatten().filter(|cells| cells.lo[axis] >= line) {
        *cells = cells.moved(oriented(axis, count, 0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{graph_of, random_nested_model, unit_model};
    use crate::graph::geometry::AXES;
    use crate::graph::options::Flow;

    #[test]
    fn an_insertion_finds_free_cells_and_keeps_the_others_in_order() {
        for seed in 0..20 {
            let flow = if seed % 2 == 0 { Flow::Down } else { Flow::None };
            let model = random_nested_model(12, 1, flow, &mut fastrand::Rng::with_seed(seed));
            let mut nodes = vec![None; 12];
            for node in 0..12 {
                let before: Vec<Cells> = nodes.iter().flatten().copied().collect();
                insert(&model, &mut nodes, node);
                let after: Vec<Cells> = nodes.iter().flatten().copied().collect();
                assert!(after[..node].iter().all(|other| !other.overlaps(&after[node])), "seed {seed}");
                for (a, b) in (0..node).flat_map(|a| (0..a).map(move |b| (a, b))) {
                    let order = |cells: &[Cells]| AXES.map(|axis| cells[a].lo[axis].cmp(&cells[b].lo[axis]));
                    assert_eq!(order(&before), order(&after), "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn a_row_is_opened_between_a_predecessor_and_a_successor_that_touch() {
        let model = unit_model(graph_of(3, &[], &[[0, 2], [2, 1]]));
        let model = GridModel { arcs: vec![[0, 2], [2, 1]], flow_axes: &[Y], ..model };
        let in_row = |row| Some(Cells::at([0, row], [1, 1]));
        let mut nodes = [in_row(0), in_row(1), None];
        insert(&model, &mut nodes, 2);
        assert_eq!(nodes, [in_row(0), in_row(2), in_row(1)]);
    }
}
