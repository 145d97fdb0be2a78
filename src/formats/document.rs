//! What the readers and writers of other tools' JSON have in common.

use std::collections::HashMap;

use serde_json::{Number, Value, json};

use super::borrowed_json::{BorrowedJson, Json};
use super::import::{Import, Location};
use crate::graph::appearance::Shape;
use crate::graph::fault::{Cause, Refusal};
use crate::graph::geometry::Area;
use crate::graph::layout::{LabelBox, Layout, LayoutPort};
use crate::graph::request::{Data, RequestNode};
use crate::graph::text as metrics;

/// A string, or a number as JavaScript would print it: `1.0` and `1` are one id.
pub fn text(value: &impl Json) -> Option<String> {
    let number = || Some(index(value).map_or(value.as_number()?.to_string(), |index| index.to_string()));
    value.as_str().map(str::to_owned).or_else(number)
}

pub fn index(value: &impl Json) -> Option<usize> {
    let number = value.as_number()?.as_f64()?;
    ((0.0..1e15).contains(&number) && number.fract() == 0.0).then_some(number as usize)
}

/// The first of `values` that is a length. Text that is none gives a warning.
pub fn size<const N: usize>(values: [&BorrowedJson; N], import: &mut Import) -> Option<f64> {
    let found = values.into_iter().find_map(length);
    if let Some(text) =
        values.into_iter().find_map(BorrowedJson::as_str).filter(|&text| found.is_none() && text != "auto")
    {
        import.pass_over("size", text);
    }
    found
}

/// A number, also one written as `"120"` or `"120px"`.
pub fn length(value: &impl Json) -> Option<f64> {
    value
        .as_number()
        .and_then(Number::as_f64)
        .or_else(|| value.as_str()?.trim_end_matches("px").parse().ok())
        .filter(|length| length.is_finite())
}

/// Puts the point at these shares of the node's width and height on `position`, which has `x` and `y`.
pub fn place(node: &mut RequestNode, position: &BorrowedJson, shares: [f64; 2]) {
    let [x, y] = ["x", "y"].map(|axis| length(&position[axis]));
    let needs_size = x.is_some() && shares != [0.0; 2] && node.width.zip(node.height).is_none();
    let fitted = if needs_size { Shape::default().around(metrics::padded(node.font(), node.text())) } else { [0.0; 2] };
    node.x = x.map(|x| x - shares[0] * node.width.unwrap_or(fitted[0]));
    node.y = y.map(|y| y - shares[1] * node.height.unwrap_or(fitted[1]));
}

pub fn data(value: &BorrowedJson) -> Option<Data> {
    serde_json::value::to_raw_value(Some(value).filter(|value| !value.is_null())?).ok()
}

pub fn value_of(data: Option<&Data>) -> Value {
    data.and_then(|data| serde_json::from_str(data.get()).ok()).unwrap_or_default()
}

/// An element of a document, with its pointer.
pub struct Element<'v> {
    pub value: &'v BorrowedJson<'v>,
    pub pointer: String,
}

impl<'v> Element<'v> {
    pub fn root(value: &'v BorrowedJson<'v>) -> Self {
        Self { value, pointer: String::new() }
    }

    pub fn place(&self) -> Location {
        Location::Pointer(self.pointer.clone())
    }

    pub fn get(&self, key: &str) -> Self {
        Self { value: &self.value[key], pointer: [&self.pointer, "/", key].concat() }
    }

    pub fn expected(&self, what: &str) -> Refusal {
        Refusal::new(Cause::Impossible, &self.pointer, format!("expected {what}"))
    }

    pub fn id(&self, key: &str) -> Result<String, Refusal> {
        text(&self.value[key]).ok_or_else(|| self.get(key).expected("an id: a string or a number"))
    }

    /// The elements of a list, which may be missing.
    pub fn list(self) -> Result<impl Iterator<Item = Self>, Refusal> {
        let elements = match self.value {
            BorrowedJson::Null => &[][..],
            other => other.as_list().ok_or_else(|| self.expected("a list"))?,
        };
        Ok(elements
            .iter()
            .enumerate()
            .map(move |(index, value)| Self { value, pointer: [&self.pointer, "/", &index.to_string()].concat() }))
    }
}

/// Refuses a document whose top is not an object.
pub fn object<'t>(text: &'t str, import: &Import) -> Result<BorrowedJson<'t>, Refusal> {
    let root = super::json::read_value(text)?;
    if root.is_object() {
        Ok(root)
    } else {
        Err(import.refuse(Cause::Impossible, &Location::Offset(0), "expected an object"))
    }
}

/// The object under `key`, which takes the place of anything else there.
pub fn object_at<'v>(parent: &'v mut Value, key: &str) -> &'v mut Value {
    if !parent[key].is_object() {
        parent[key] = json!({});
    }
    &mut parent[key]
}

pub fn list_at<'v>(parent: &'v mut Value, key: &str) -> &'v mut [Value] {
    parent.get_mut(key).and_then(Value::as_array_mut).map_or(&mut [], Vec::as_mut_slice)
}

/// A node or a group of a layout, in formats that give each one parent.
pub struct TreeItem<'l> {
    pub id: &'l str,
    pub label: Option<&'l str>,
    pub area: Area,
    pub size: [f64; 2],
    /// The smallest group that it is a member of.
    pub parent: Option<&'l str>,
    pub is_group: bool,
    /// Of a group's title, or of the label that stands outside a node.
    pub title: Option<LabelBox>,
    pub ports: &'l [LayoutPort],
    pub data: Option<&'l Data>,
}

pub struct Tree<'l> {
    /// Parents come before their children.
    pub items: Vec<TreeItem<'l>>,
    numbers: HashMap<&'l str, usize>,
}

impl<'l> Tree<'l> {
    pub fn new(layout: &'l Layout) -> Self {
        let mut groups: Vec<_> = layout.groups.iter().collect();
        groups.sort_by(|a, b| (b.width + b.height).total_cmp(&(a.width + a.height)));
        let parents: HashMap<&str, &str> =
            groups.iter().flat_map(|group| group.members.iter().map(|member| (&**member, &*group.id))).collect();
        let placed =
            |id: &'l str, label: &'l Option<String>, corner: [f64; 2], size: [f64; 2], data: &'l Option<Data>| {
                let (label, area, parent, data) =
                    (label.as_deref(), Area::at(corner, size), parents.get(id).copied(), data.as_ref());
                TreeItem { id, label, area, size, parent, is_group: false, title: None, ports: &[], data }
            };
        let groups = groups.iter().map(|g| TreeItem {
            is_group: true,
            title: g.label_box,
            ports: &g.ports,
            ..placed(&g.id, &g.label, [g.x, g.y], [g.width, g.height], &g.data)
        });
        let nodes = layout.nodes.iter().map(|node| TreeItem {
            title: node.label_box.filter(|_| node.label_side.is_some()),
            ports: &node.ports,
            ..placed(&node.id, &node.label, [node.x, node.y], [node.width, node.height], &node.data)
        });
        let items: Vec<TreeItem> = groups.chain(nodes).collect();
        Self { numbers: items.iter().map(|item| item.id).zip(0..).collect(), items }
    }

    pub fn number(&self, id: &str) -> Option<usize> {
        self.numbers.get(id).copied()
    }

    pub fn get(&self, id: &str) -> Option<&TreeItem<'l>> {
        self.number(id).map(|number| &self.items[number])
    }

    /// The top-left corner of an item, or without one the origin.
    pub fn corner(&self, id: Option<&str>) -> [f64; 2] {
        id.and_then(|id| self.get(id)).map_or([0.0; 2], |item| item.area.lo)
    }
}
