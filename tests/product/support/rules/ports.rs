//! Every port has one place on its side, in its order, at which its edges end. Junctions lie where those part.

use serde_json::Value;

use super::geometry::{NEAR, Point, Rect, bounds, gap, margin, point, points, rect, segments, side_index};
use super::{Drawing, Faults};
use crate::support::list;

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    for item in 0..drawing.items.len() {
        check_fields(drawing, item, faults);
        check_places(drawing, item, faults);
        check_order(drawing, item, faults);
    }
    for edge in 0..drawing.edges.len() {
        check_ends(drawing, edge, faults);
        check_junctions(drawing, edge, faults);
    }
}

fn check_fields(drawing: &Drawing, item: usize, faults: &mut Faults) {
    let fields = Vec::from_iter(list(drawing.items[item], "fields").iter().map(rect));
    let id = drawing.id(item);
    require!(faults, fields.len() == leaf_fields(drawing.request.item(item)).len(), "{id} has other fields");
    for (index, &field) in fields.iter().enumerate() {
        require!(faults, margin(field, drawing.boxes[item]) > -NEAR, "a field lies outside {id}");
        require!(faults, fields[..index].iter().all(|&other| gap(field, other) > -NEAR), "fields of {id} overlap");
    }
}

/// Those that hold no table, row by row.
fn leaf_fields(owner: &Value) -> Vec<&Value> {
    let fields = list(owner, "table").iter().flat_map(|row| row.as_array().unwrap());
    fields.flat_map(|field| if field["table"].is_array() { leaf_fields(field) } else { vec![field] }).collect()
}

fn check_places(drawing: &Drawing, item: usize, faults: &mut Faults) {
    let sent = list(drawing.request.item(item), "ports");
    let drawn = list(drawing.items[item], "ports");
    let area = drawing.boxes[item];
    let id = drawing.id(item);
    require!(faults, drawn.len() >= sent.len(), "{id} has lost ports");
    for port in drawn {
        let [x, y] = point(port);
        let side = side_index(&port["side"]);
        let is_on_its_side = ([x, y][side % 2] - area[side]).abs() < NEAR && margin([x, y, x, y], area) > -NEAR;
        require!(faults, is_on_its_side, "{port} is not on its side of {id}");
        let offset = sent.iter().find(|own| own["id"] == port["id"]).and_then(|own| own["offset"].as_f64());
        let along = 1 - side % 2;
        let is_in_place = match (offset, field_of(drawing, item, port)) {
            (Some(offset), _) => ([x, y][along] - (area[along] + offset).min(area[along + 2])).abs() < NEAR,
            (None, Some(field)) => (field[along] - NEAR..=field[along + 2] + NEAR).contains(&[x, y][along]),
            (None, None) => true,
        };
        require!(faults, is_in_place, "{port} of {id} misses its offset or its field");
    }
    for (sent, drawn) in sent.iter().zip(drawn) {
        let may_choose = sent["side"].is_null() || sent["side"] == "any";
        let is_kept = sent["id"] == drawn["id"] && (may_choose || sent["side"] == drawn["side"]);
        require!(faults, is_kept, "{sent} of {id} is drawn as {drawn}");
    }
}

fn field_of(drawing: &Drawing, item: usize, port: &Value) -> Option<Rect> {
    let index = leaf_fields(drawing.request.item(item)).iter().position(|field| field["port"] == port["id"])?;
    list(drawing.items[item], "fields").get(index).map(rect)
}

/// By `order`, and then by the list.
fn check_order(drawing: &Drawing, item: usize, faults: &mut Faults) {
    let sent = drawing.request.item(item);
    let mut ordered = Vec::from_iter(list(sent, "ports").iter().zip(list(drawing.items[item], "ports")));
    ordered.retain(|(port, drawn)| {
        let has_a_place = port["offset"].is_number() || field_of(drawing, item, drawn).is_some();
        port["side"] == drawn["side"] && !has_a_place && sent["portOrder"] != "free"
    });
    ordered.sort_by_key(|(port, _)| (side_index(&port["side"]), port["order"].as_i64().unwrap_or(i64::MAX)));
    for [(_, first), (_, second)] in ordered.array_windows().filter(|[a, b]| a.0["side"] == b.0["side"]) {
        let along = 1 - side_index(&first["side"]) % 2;
        let is_in_order = point(first)[along] <= point(second)[along] + NEAR;
        require!(faults, is_in_order, "{second} comes before {first} on {}", drawing.id(item));
    }
}

fn check_ends(drawing: &Drawing, edge: usize, faults: &mut Faults) {
    let route = points(&drawing.edges[edge]);
    for (end, at) in [route[0], route[route.len() - 1]].into_iter().enumerate() {
        let owner = drawing.request.model.ends[edge][end];
        let name = drawing.request.port_name(edge, end);
        let port = list(drawing.items[owner], "ports").iter().find(|port| port["id"].as_str() == name);
        let is_met = port.is_none_or(|port| (0..2).all(|axis| (point(port)[axis] - at[axis]).abs() < NEAR));
        require!(faults, is_met, "edge {edge} misses its port on {}", drawing.id(owner));
    }
}

fn check_junctions(drawing: &Drawing, edge: usize, faults: &mut Faults) {
    let passes = |other: usize, [x, y]: Point| {
        segments(&drawing.edges[other]).into_iter().any(|segment| gap(bounds(segment), [x, y, x, y]) < NEAR)
    };
    for junction in list(&drawing.edges[edge], "junctions").iter().map(point) {
        // A loop at one port goes out and back on one line.
        let route = points(&drawing.edges[edge]);
        let is_other = |other: usize| other != edge || route[0] == route[route.len() - 1];
        let is_shared = (0..drawing.edges.len()).any(|other| is_other(other) && passes(other, junction));
        require!(faults, passes(edge, junction) && is_shared, "edge {edge} meets no other at {junction:?}");
    }
}
