//! The cells of a layered drawing, for callers who expect those of the grid.

use crate::graph::geometry::{Area, Axis, Cells, oriented};

/// In pixels. The nodes of one layer are centred on one line.
const LAYER_TOLERANCE: f64 = 0.5;

/// For each node, its layer and its place in that layer, as they lie in the picture.
pub fn cells_in_layers(boxes: &[Area], along: Axis) -> Vec<Cells> {
    let by_centre = |axis: Axis| move |a: &usize, b: &usize| boxes[*a].centre(axis).total_cmp(&boxes[*b].centre(axis));
    let mut nodes: Vec<usize> = (0..boxes.len()).collect();
    nodes.sort_by(by_centre(along));
    let mut cells = vec![Cells::default(); boxes.len()];
    let layers = nodes.chunk_by_mut(|&a, &b| boxes[b].centre(along) - boxes[a].centre(along) < LAYER_TOLERANCE);
    for (layer, own) in (0..).zip(layers) {
        own.sort_by(by_centre(along.other()));
        for (place, &node) in (0..).zip(&*own) {
            cells[node] = Cells::at(oriented(along, layer, place), [1, 1]);
        }
    }
    cells
}
