//! Checks tables, and gives each field that names a port its entry among its node's ports.

use std::fmt::Arguments;

use foldhash::HashSet;

use crate::graph::fault::{Faults, Refusal, quoted};
use crate::graph::request::{RequestField, RequestGraph, RequestPort, Rows};
use crate::graph::{limits, table};

/// Afterwards every table can be laid out, and each port at a field has its `field`.
pub fn check_and_list_ports(graph: &mut RequestGraph, faults: &mut Faults) -> Result<(), Refusal> {
    let mut field_count = 0;
    for (index, node) in graph.nodes.iter_mut().enumerate() {
        let mut checker = TableChecker { faults, field_count: 0, ports: Vec::new(), known: HashSet::default() };
        if let Some(rows) = &node.table {
            checker.check_rows(format_args!("/graph/nodes/{index}/table"), rows, 1)?;
        }
        if checker.field_count > limits::FIELDS_OF_A_NODE {
            let pointer = format!("/graph/nodes/{index}/table");
            Refusal::unless_within(limits::FIELDS_OF_A_NODE, checker.field_count, "fields in one node", &pointer)?;
        }
        field_count += checker.field_count;
        checker.list_ports(format_args!("/graph/nodes/{index}/ports"), &mut node.ports);
    }
    for (index, group) in graph.groups.iter().enumerate() {
        if let Some(port) = group.ports.iter().position(|port| port.field.is_some()) {
            faults.add(format_args!("/graph/groups/{index}/ports/{port}/field"), "a group has no fields");
        }
    }
    Refusal::unless_within(limits::FIELDS, field_count, "fields", "/graph/nodes")?;
    faults.settle()
}

/// For one node.
struct TableChecker<'a> {
    faults: &'a mut Faults,
    field_count: usize,
    /// That its fields name, in their order.
    ports: Vec<&'a str>,
    known: HashSet<&'a str>,
}

impl<'a> TableChecker<'a> {
    fn check_rows(&mut self, at: Arguments, rows: &'a Rows, level: usize) -> Result<(), Refusal> {
        if level > limits::TABLE_LEVELS {
            return Refusal::unless_within(limits::TABLE_LEVELS, level, "levels of tables", &at.to_string());
        }
        if rows.is_empty() {
            self.faults.add(at, "a table needs a row");
        }
        for (row, fields) in rows.iter().enumerate() {
            if fields.is_empty() {
                self.faults.add(format_args!("{at}/{row}"), "a row needs a field");
            }
            for (index, field) in fields.iter().enumerate() {
                self.check_field(format_args!("{at}/{row}/{index}"), field, level)?;
            }
        }
        if table::has_too_many_columns(rows) {
            self.faults.add(at, format_args!("has more columns than the limit of {}", limits::TABLE_COLUMNS));
        }
        Ok(())
    }

    fn check_field(&mut self, at: Arguments, field: &'a RequestField, level: usize) -> Result<(), Refusal> {
        self.field_count += 1;
        let [cols, rows] = field.spans().map(|span| span as f64);
        self.faults.number(format_args!("{at}/colSpan"), cols, 1.0..=limits::TABLE_COLUMNS as f64);
        self.faults.number(format_args!("{at}/rowSpan"), rows, 1.0..=limits::FIELD_ROWS as f64);
        self.faults.text(format_args!("{at}/text"), field.text.as_deref().unwrap_or_default());
        if let Some(port) = &field.port {
            self.faults.text(format_args!("{at}/port"), port);
            if !self.known.insert(port) {
                self.faults.add(format_args!("{at}/port"), format_args!("another field has the port {}", quoted(port)));
            }
            self.ports.push(port);
        }
        let Some(inner) = &field.table else { return Ok(()) };
        if field.text.is_some() {
            self.faults.add(at, "a field has a `text` or a `table`, not both");
        }
        self.check_rows(format_args!("{at}/table"), inner, level + 1)
    }

    fn list_ports(self, at: Arguments, listed: &mut Vec<RequestPort>) {
        for (index, port) in listed.iter_mut().enumerate() {
            match &port.field {
                Some(field) if !self.known.contains(&**field) => {
                    let detail = format_args!("no field has the port {}", quoted(field));
                    self.faults.add(format_args!("{at}/{index}/field"), detail);
                }
                None if self.known.contains(&*port.id) => port.field = Some(port.id.clone()),
                _ => {}
            }
        }
        let ids: HashSet<&str> = listed.iter().map(|port| &*port.id).collect();
        let unlisted: Vec<&str> = self.ports.into_iter().filter(|id| !ids.contains(id)).collect();
        let entry = |id: &str| RequestPort { field: Some(id.to_owned()), ..RequestPort::on(id.to_owned(), None) };
        listed.extend(unlisted.into_iter().map(entry));
    }
}
