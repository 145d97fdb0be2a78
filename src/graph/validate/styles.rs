//! Checks styles, and drops the colours that are none.

use std::fmt::Arguments;

use crate::graph::colour::Colour;
use crate::graph::fault::{Faults, quoted};
use crate::graph::limits;
use crate::graph::request::{RequestGraph, Rows};
use crate::graph::style::OptionalStyle;

struct StyleChecker<'a> {
    faults: &'a mut Faults,
    /// About the first colour that was dropped.
    warning: Option<String>,
}

/// Returns a warning if it has dropped a colour.
pub fn check(graph: &mut RequestGraph, faults: &mut Faults) -> Option<String> {
    faults.text(format_args!("/graph/title"), graph.title.as_deref().unwrap_or_default());
    let mut checker = StyleChecker { faults, warning: None };
    for (index, node) in graph.nodes.iter_mut().enumerate() {
        checker.check(format_args!("/graph/nodes/{index}"), &mut node.style);
        checker.check_fields(format_args!("/graph/nodes/{index}"), &mut node.table);
    }
    for (index, group) in graph.groups.iter_mut().enumerate() {
        checker.check(format_args!("/graph/groups/{index}"), &mut group.style);
    }
    for (index, edge) in graph.edges.iter_mut().enumerate() {
        checker.check(format_args!("/graph/edges/{index}"), &mut edge.style);
    }
    checker.warning
}

impl StyleChecker<'_> {
    fn check(&mut self, owner: Arguments, style: &mut OptionalStyle) {
        let Some(style) = style else { return };
        style.width = style
            .width
            .map(|width| self.faults.number(format_args!("{owner}/style/width"), width, 0.0..=limits::LINE_WIDTH));
        style.font_size = style
            .font_size
            .map(|size| self.faults.number(format_args!("{owner}/style/fontSize"), size, limits::FONT_SIZES));
        for (key, colour) in [("fill", &mut style.fill), ("stroke", &mut style.stroke), ("color", &mut style.color)] {
            if let Some(text) = colour.take_if(|text| Colour::parse(text).is_none()) {
                let warning =
                    || format!("what is no CSS colour is dropped, such as {} in {owner}/style/{key}", quoted(&text));
                self.warning.get_or_insert_with(warning);
            }
        }
    }

    fn check_fields(&mut self, owner: Arguments, table: &mut Option<Rows>) {
        for (row, fields) in table.iter_mut().flatten().enumerate() {
            for (index, field) in fields.iter_mut().enumerate() {
                self.check(format_args!("{owner}/table/{row}/{index}"), &mut field.style);
                self.check_fields(format_args!("{owner}/table/{row}/{index}"), &mut field.table);
            }
        }
    }
}
