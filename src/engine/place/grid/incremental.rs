//! `stability`: nodes that carry a position go back to the cells that it implies, and the others fit in.
//!
//! The search prices each cell that an old node strays. Its result is then priced as any other placement.

use std::time::Duration;

use foldhash::HashSet;

use super::bounds::Bounds;
use super::construct::Builder;
use super::lns::Search;
use super::model::{Model, Placement};
use super::objective::GridIncumbent;
use crate::graph::Item;
use crate::graph::geometry::{Axis, Cells, X, Y, oriented};
use crate::graph::options::{Options, Solver};
use crate::solver::budget::Budget;

/// Little is left to find, and an editor is waiting.
const TIME_PER_ITEM: Duration = Duration::from_millis(2);
const LEAST_TIME: Duration = Duration::from_millis(30);
/// New nodes past this many are left to the search.
const MOST_FITTED: usize = 200;

/// `cells` are those of the old nodes. `None` if no valid placement was found.
pub fn place(model: &Model, mut cells: Vec<Option<Cells>>, options: &Options, budget: &Budget) -> Option<Placement> {
    let is_old: Vec<bool> = cells.iter().map(Option::is_some).collect();
    for node in (0..cells.len()).filter(|&node| !is_old[node]).take(MOST_FITTED) {
        fit_in(model, &mut cells, node);
    }
    // A free line before the first lets new nodes go to that side too. Pins count from where they are.
    let first = Cells::around(cells.iter().flatten().copied()).unwrap_or_default().lo;
    let margin = first.map(|line| if model.has_pins { 0 } else { 1 - line });
    let at_pin =
        |node: Item, cells: Cells| model.graph.nodes[node].pin.map_or(cells, |pin| Cells::at(pin, cells.size()));
    let cells = cells.iter().zip(&model.spans).enumerate().map(|(node, (cells, &span))| {
        at_pin(node, Cells::at(cells.map_or([0; 2], |cells| cells.moved(margin).lo.map(|line| line.max(0))), span))
    });
    let cells: Vec<Cells> = cells.collect();

    let hold = options.weights.stress.max(1.0) * 2.0 * options.stability / (1.04 - options.stability);
    let homes = cells.iter().zip(is_old).map(|(cells, is_old)| (cells.lo, if is_old { hold } else { 0.0 })).collect();
    let anchored = Model { homes, has_pins: true, ..model.clone() };
    let (incumbent, bounds) = (GridIncumbent::new(&anchored, &|_| {}), Bounds::new(&anchored));
    let start = if anchored.price(&cells).is_some() { cells } else { Builder::new(&anchored).repair(&cells) };
    incumbent.offer_cells(&start, Solver::Lns);
    let time = LEAST_TIME + TIME_PER_ITEM * model.graph.item_count() as u32;
    let budget = if budget.effort().is_some() { budget.rest(1.0) } else { budget.at_most(time) };
    Search { incumbent: &incumbent, bounds: &bounds, start: &start }.run(options.seed, false, &budget);
    model.price(incumbent.standing().best?.cells())
}

/// Gives a node free cells near its neighbours. Where its group or the flow leaves none, a line is opened,
/// which keeps every pair of the others in order.
fn fit_in(model: &Model, cells: &mut [Option<Cells>], node: Item) {
    let (graph, span) = (&model.graph, model.spans[node]);
    let hulls = |cells: &[Option<Cells>]| {
        let mut hulls = cells.to_vec();
        graph
            .groups
            .iter()
            .for_each(|group| hulls.push(Cells::around(group.members.iter().filter_map(|&member| hulls[member]))));
        hulls
    };
    let placed = hulls(cells);
    let whole = Cells::around(placed.iter().flatten().copied()).unwrap_or_default();
    let mut room = graph
        .nesting
        .ancestors(node)
        .iter()
        .find_map(|&group| placed[group])
        .unwrap_or(whole.grown(span[X].max(span[Y])));
    let neighbours: Vec<Cells> =
        model.links_at[node].iter().filter_map(|&link| placed[model.links[link].other(node)]).collect();
    let open = |cells: &mut [Option<Cells>], axis: Axis, line: i32| {
        let later = cells.iter_mut().flatten().filter(|cells| cells.lo[axis] >= line);
        later.for_each(|cells| *cells = cells.moved(oriented(axis, span[axis], 0)));
    };
    if let [axis] = *model.flow_axes {
        let ends = |own: usize| {
            model
                .arcs
                .iter()
                .filter(move |arc| arc[own] == node)
                .filter_map(|arc| placed[arc[1 - own]])
                .collect::<Vec<_>>()
        };
        let (earliest, latest) =
            (ends(1).iter().map(|before| before.hi[axis]).max(), ends(0).iter().map(|after| after.lo[axis]).min());
        room.lo[axis] = earliest.unwrap_or(room.lo[axis].min(latest.map_or(i32::MAX, |latest| latest - span[axis])));
        room.hi[axis] = latest.unwrap_or(room.hi[axis].max(room.lo[axis] + span[axis]));
        if room.len(axis) < span[axis] {
            open(cells, axis, room.lo[axis]);
            room.hi[axis] = room.lo[axis] + span[axis];
        }
    }
    let placed = hulls(cells);
    let rivals = (0..placed.len()).filter(|&item| graph.nesting.apart(item, node)).filter_map(|item| placed[item]);
    let taken: HashSet<[i32; 2]> = rivals.filter(|cells| cells.overlaps(&room)).flat_map(Cells::cells).collect();
    let distance = |own: &Cells| {
        neighbours.iter().map(|neighbour| neighbour.distance(own)).sum::<i32>() * 2 + i32::from(!whole.contains(own))
    };
    let free = room
        .cells()
        .map(|corner| Cells::at(corner, span))
        .filter(|own| room.contains(own) && own.cells().all(|cell| !taken.contains(&cell)));
    cells[node] = free.min_by_key(distance).or_else(|| {
        let axis = model.flow_axes.first().map_or(Axis::y_if(room.len(X) > room.len(Y)), |along| along.other());
        open(cells, axis, room.hi[axis]);
        Some(Cells::at(oriented(axis, room.hi[axis], room.lo[axis.other()]), span))
    });
}
