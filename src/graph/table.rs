//! The fields of a table, laid out as HTML does it: columns and rows are as large as their fields need.

use std::ops::Range;

use super::geometry::{AXES, Area, Axis, Size, X, Y};
use super::request::{RequestField, Rows};
use super::{limits, text};

/// Around a field's text.
pub const PADDING: Size = [8.0, 4.0];

/// A field with its box. One that holds a table comes before that table's fields.
pub struct ArrangedField<'t> {
    pub field: &'t RequestField,
    pub area: Area,
}

struct SpanningField<'t> {
    field: &'t RequestField,
    /// Its columns and its rows.
    lines: [Range<usize>; 2],
}

/// Its spans must be at least 1. The tables in it are not looked at.
pub fn has_too_many_columns(rows: &Rows) -> bool {
    let spanned: usize = rows.iter().flatten().map(|field| field.spans()[X]).sum();
    spanned > limits::TABLE_COLUMNS && spanning_fields(rows).is_none()
}

/// The fields must be within the limits, here and below.
pub fn least_size(rows: &Rows, font: text::Style) -> Size {
    line_lengths(&spanning_fields(rows).unwrap_or_default(), font).map(|lengths| lengths.iter().sum())
}

/// Columns and rows grow or shrink in proportion, to fill `area`.
pub fn arrange(rows: &Rows, font: text::Style, area: Area) -> Vec<ArrangedField<'_>> {
    let fields = spanning_fields(rows).unwrap_or_default();
    let lengths = line_lengths(&fields, font);
    let borders = AXES.map(|axis| borders_between(&lengths[axis], [area.lo[axis], area.hi[axis]]));
    let mut arranged = Vec::new();
    for SpanningField { field, lines } in fields {
        let lo = AXES.map(|axis| borders[axis][lines[axis].start]);
        let hi = AXES.map(|axis| borders[axis][lines[axis].end]);
        arranged.push(ArrangedField { field, area: Area { lo, hi } });
        arranged.extend(field.table.iter().flat_map(|inner| arrange(inner, font, Area { lo, hi })));
    }
    arranged
}

/// Each field takes the first free columns of its row. The last of a row goes on as far as there is room.
/// `None` past the limit on columns.
fn spanning_fields(rows: &Rows) -> Option<Vec<SpanningField<'_>>> {
    let mut fields = Vec::with_capacity(rows.iter().map(Vec::len).sum());
    // For each column, the first row in which it is free.
    let mut free_from: Vec<usize> = Vec::new();
    let mut last_fields = Vec::new();
    for (row, own) in rows.iter().enumerate() {
        let mut column = 0;
        for field in own {
            let [cols, row_count] = field.spans();
            while let Some(taken) = free_from.iter().skip(column).take(cols).rposition(|&free| free > row) {
                column += taken + 1;
            }
            if column + cols > limits::TABLE_COLUMNS {
                return None;
            }
            let lines = [column..column + cols, row..(row + row_count).min(rows.len())];
            column += cols;
            free_from.resize(free_from.len().max(column), 0);
            free_from[lines[X].clone()].fill(lines[Y].end);
            fields.push(SpanningField { field, lines });
        }
        if !own.is_empty() {
            let next_taken = (column..free_from.len()).find(|&later| free_from[later] > row);
            last_fields.push((fields.len() - 1, next_taken));
        }
    }
    for (index, next_taken) in last_fields {
        let lines = &mut fields[index].lines;
        if lines[Y].len() == 1 {
            lines[X].end = next_taken.unwrap_or(free_from.len());
        }
    }
    Some(fields)
}

/// For each axis, of its columns or rows. Fields of few lines come first: they may leave enough for the others.
fn line_lengths(fields: &[SpanningField], font: text::Style) -> [Vec<f64>; 2] {
    let sizes: Vec<Size> = fields.iter().map(|own| field_size(own.field, font)).collect();
    AXES.map(|axis: Axis| {
        let mut lengths = vec![0.0; fields.iter().map(|own| own.lines[axis].end).max().unwrap_or(0)];
        let mut needs: Vec<_> = fields.iter().zip(&sizes).map(|(own, size)| (&own.lines[axis], size[axis])).collect();
        needs.sort_by_key(|(lines, _)| lines.len());
        for (lines, needed) in needs {
            let spanned = &mut lengths[lines.clone()];
            let lacking = (needed - spanned.iter().sum::<f64>()).max(0.0);
            let share = (lacking / spanned.len() as f64).ceil();
            spanned.iter_mut().for_each(|length| *length += share);
        }
        lengths
    })
}

fn field_size(field: &RequestField, font: text::Style) -> Size {
    if let Some(inner) = &field.table {
        return least_size(inner, font);
    }
    let size =
        text::Style { bold: field.bold == Some(true), ..font }.measure(field.text.as_deref().unwrap_or_default());
    AXES.map(|axis| size[axis] + 2.0 * PADDING[axis])
}

/// One more than there are lines, from `start` to `end`.
fn borders_between(lengths: &[f64], [start, end]: [f64; 2]) -> Vec<f64> {
    let scale = (end - start) / lengths.iter().sum::<f64>();
    let mut passed = 0.0;
    let mut borders = Vec::new();
    for length in lengths {
        borders.push(start + scale * passed);
        passed += length;
    }
    borders.push(end);
    borders
}
