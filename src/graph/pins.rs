//! Finds pins that no placement can keep.

use super::fault::{Faults, quoted};
use super::geometry::Cells;
use super::places::{id_of, pointer_to};
use super::request::RequestGraph;
use super::{Graph, Item};

impl Graph {
    /// For each item, the cells that its pins make it cover in every placement.
    pub fn pinned_cells(&self) -> Vec<Option<Cells>> {
        let mut pinned: Vec<Option<Cells>> = (self.nodes.iter())
            .map(|node| {
                let [cols, rows] = node.span.unwrap_or([1, 1]);
                let surely = if node.rotatable { [cols.min(rows); 2] } else { [cols, rows] };
                node.pin.map(|pin| Cells::at(pin, surely))
            })
            .collect();
        for group in &self.groups {
            pinned.push(Cells::around(group.members.iter().filter_map(|&member| pinned[member])));
        }
        pinned
    }
}

/// `places` gives each item's place in the request.
pub fn check(graph: &Graph, request: &RequestGraph, places: &[usize], faults: &mut Faults) {
    let cells = graph.pinned_cells();
    let mut pinned: Vec<(Item, Cells)> = (0..cells.len()).filter_map(|item| Some((item, cells[item]?))).collect();
    pinned.sort_by_key(|&(item, _)| places[item]);
    for (index, &(later, cells)) in pinned.iter().enumerate() {
        let clashes = |(other, taken): &&(Item, Cells)| taken.overlaps(&cells) && graph.nesting.apart(*other, later);
        let Some(&(earlier, _)) = pinned[..index].iter().find(clashes) else { continue };
        let [id, other] = [later, earlier].map(|item| quoted(id_of(request, places[item])));
        let (pointer, other_pointer) = (pointer_to(request, places[later]), pointer_to(request, places[earlier]));
        if graph.is_node(later) {
            faults.add(pointer + "/pin", format_args!("{id} is pinned onto {other} ({other_pointer})"));
        } else {
            faults.add(pointer, format_args!("the pins in group {id} stretch it over {other} ({other_pointer})"));
        }
    }
}
