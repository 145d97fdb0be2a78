//! What a staged move adds to each term of the cost and of the violation, found from the changed items alone.
//!
//! Each function adds the steps that it takes to `work`.

use super::staging::StagedMove;
use crate::engine::place::grid::lns::tables::{IncidentArc, ModelTables};
use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::{Cells, X, Y};

/// Fits the groups around the staged nodes anew, inner ones first, and stages those that change. Returns the rise in
/// their cost.
#[inline]
pub fn refit_groups(tables: &ModelTables, staged: &mut StagedMove, work: &mut u64) -> f32 {
    let node_count = staged.changed.len();
    let mut growth = 0;
    let mut done = 0;
    while let Some(item) = staged.changed.get(done).map(|&item| item as Item) {
        if done >= node_count {
            let members = tables.members.of(item);
            let hull = hull_of(members, &staged.after);
            let old = staged.before[item];
            *work += members.len() as u64 / 2;
            if hull == old {
                staged.changed.remove(done);
                staged.is_changed[item] = false;
                continue;
            }
            staged.after[item] = hull;
            growth += hull.len(X) + hull.len(Y) - old.len(X) - old.len(Y);
        }
        done += 1;
        enqueue_parents(tables, staged, item, done.max(node_count));
    }
    growth as f32 * tables.model.weights.groups as f32
}

#[inline(always)]
fn hull_of(members: &[u32], cells: &[Cells]) -> Cells {
    members[1..].iter().fold(cells[members[0] as Item], |hull, &member| hull.hull(cells[member as Item]))
}

/// The groups that wait to be refitted are the changed items from `queue_start` on. They are kept sorted, which puts
/// each after its members.
#[inline(always)]
fn enqueue_parents(tables: &ModelTables, staged: &mut StagedMove, item: Item, queue_start: usize) {
    for &parent in tables.parents.of(item) {
        let hull = &staged.before[parent as Item];
        let keeps_hull = hull.contains(&staged.after[item]) && hull.contains(&staged.before[item].grown(1));
        if !keeps_hull && !std::mem::replace(&mut staged.is_changed[parent as Item], true) {
            let later = staged.changed[queue_start..].iter().rev().take_while(|&&other| other > parent).count();
            staged.changed.insert(staged.changed.len() - later, parent);
        }
    }
}

#[inline]
pub fn stress(tables: &ModelTables, staged: &StagedMove, work: &mut u64) -> f32 {
    let mut rise = 0.0;
    for item in staged.changed_items() {
        let before = staged.before[item];
        let after = staged.after[item];
        let links = tables.links.of(item);
        *work += links.len() as u64 + 1;
        for link in links {
            let other = link.other as Item;
            let error = |distance: i32| (distance as f32 - link.distance).abs();
            let change = error(after.distance(&staged.after[other])) - error(before.distance(&staged.before[other]));
            // A link between two changed items is met from both ends. A table spares a branch that is hard to predict.
            rise += change * link.weight * [1.0, 0.5][usize::from(staged.is_changed[other])];
        }
    }
    rise
}

/// What staging one more node would add, where every item is one cell. It may meet one that has yet to leave.
#[inline(always)]
pub fn stress_of_one_more(tables: &ModelTables, staged: &StagedMove, node: Item, to: [i32; 2], work: &mut u64) -> f32 {
    let links = tables.links.of(node);
    let from = staged.before[node].lo;
    *work += links.len() as u64 / 2 + 1;
    let mut rise = 0.0;
    for link in links {
        let other = staged.after[link.other as Item].lo;
        let distance = |own: [i32; 2]| ((own[X] - other[X]).abs() + (own[Y] - other[Y]).abs()).max(1) as f32;
        rise += link.weight * ((distance(to) - link.distance).abs() - (distance(from) - link.distance).abs());
    }
    rise
}

#[inline]
pub fn displacement(model: &GridModel, staged: &StagedMove) -> f32 {
    let rise = |item: Item| {
        model.displacement_cost(item, &staged.after[item]) - model.displacement_cost(item, &staged.before[item])
    };
    staged.changed_items().map(rise).sum::<f64>() as f32
}

#[inline]
pub fn flow_violation(tables: &ModelTables, staged: &StagedMove, work: &mut u64) -> i32 {
    let model = tables.model;
    let mut rise = 0;
    for item in staged.changed_items() {
        let arcs = tables.arcs.of(item);
        *work += arcs.len() as u64;
        for &IncidentArc { other, is_outgoing } in arcs {
            let other = other as Item;
            // An arc between two changed items counts at its tail.
            if is_outgoing || !staged.is_changed[other] {
                let arc = if is_outgoing { [item, other] } else { [other, item] };
                rise += model.flow_violation(arc, &staged.after) - model.flow_violation(arc, &staged.before);
            }
        }
    }
    rise
}

#[inline]
pub fn rule_violation(tables: &ModelTables, staged: &StagedMove, work: &mut u64) -> i32 {
    let mut rise = 0;
    for item in staged.changed_items() {
        let rules = tables.rules.of(item);
        *work += rules.len() as u64;
        for rule in rules.iter().map(|&index| &tables.model.rules[index as usize]) {
            // A rule between two changed items counts at its first.
            if rule.from.item == item || !staged.is_changed[rule.from.item] {
                rise += rule.violation(&staged.after) - rule.violation(&staged.before);
            }
        }
    }
    rise
}
