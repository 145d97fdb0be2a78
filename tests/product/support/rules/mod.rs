//! The rules that every drawing keeps, checked from its geometry alone.
//!
//! The request alone decides which rules apply: see `waivers`. Nothing that the layout says switches one off.

/// Adds a fault to the list unless the condition holds.
macro_rules! require {
    ($faults:ident, $holds:expr, $($fault:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            $faults.push(format!($($fault)+));
        }
    };
}

mod attached_labels;
mod boxes;
mod cells;
mod compression;
mod curves;
mod geometry;
mod labels;
mod ports;
mod request;
mod routes;
mod waivers;
mod wishes;

use serde_json::Value;

use super::list;
pub use compression::expand;
pub use geometry::{Rect, crossing_pairs, cuts, gap, length, point, points, rect, segments};
use request::Request;
use waivers::Waivers;

type Faults = Vec<String>;

/// A layout beside its request. Items are numbered as in the request's model, and edges as in both lists.
struct Drawing<'a> {
    request: &'a Request<'a>,
    waivers: Waivers<'a>,
    layout: &'a Value,
    items: Vec<&'a Value>,
    boxes: Vec<Rect>,
    edges: &'a [Value],
}

impl<'a> Drawing<'a> {
    fn new(request: &'a Request, layout: &'a Value) -> Result<Self, String> {
        let drawn = Vec::from_iter(list(layout, "nodes").iter().chain(list(layout, "groups")));
        let find = |id: &String| drawn.iter().copied().find(|item| item["id"] == *id).ok_or(format!("{id} is lost"));
        let items = request.model.ids.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        let edges = list(layout, "edges");
        if drawn.len() != items.len() || edges.len() != request.edges.len() {
            return Err("items or edges were lost or invented".to_owned());
        }
        let boxes = items.iter().map(|item| rect(item)).collect();
        Ok(Self { request, waivers: Waivers::new(request), layout, items, boxes, edges })
    }

    fn id(&self, item: usize) -> &str {
        &self.request.model.ids[item]
    }

    /// A waiver may also need a warning, so that the caller learns of the flaw. A warning alone excuses nothing.
    fn warns(&self, words: &str) -> bool {
        list(self.layout, "warnings").iter().any(|warning| warning.as_str().unwrap().contains(words))
    }
}

pub fn check(request: &Value, layout: &Value) {
    let faults = faults(request, layout);
    assert!(faults.is_empty(), "{:#?}\nrequest: {request}", &faults[..faults.len().min(5)]);
}

pub fn faults(request: &Value, layout: &Value) -> Faults {
    let mut faults = Faults::new();
    let shown = compression::check(request, layout, &mut faults);
    let request = Request::new(shown.as_ref().unwrap_or(request));
    match Drawing::new(&request, layout) {
        Ok(drawing) => {
            cells::check(&drawing, &mut faults);
            boxes::check(&drawing, &mut faults);
            routes::check(&drawing, &mut faults);
            curves::check(&drawing, &mut faults);
            labels::check(&drawing, &mut faults);
            attached_labels::check(&drawing, &mut faults);
            ports::check(&drawing, &mut faults);
            wishes::check(&drawing, &mut faults);
        }
        Err(fault) => faults.push(fault),
    }
    faults
}
