//! The cells of a layered drawing, for callers who expect those of the grid.

use crate::graph::Graph;
use crate::graph::geometry::{Area, Axis, Cells, oriented};

/// For each node, its layer and its place in that layer, as they lie in the picture.
pub fn cells_in_layers(graph: &Graph, boxes: &[Area], along: Axis) -> Vec<Cells> {
    // The nodes of one layer are centred on one line, or near it if they are joined port to port.
    let tolerance = 0.5 + if graph.has_connected_ports() { graph.spacing.tracks.most_level_shift } else { 0.0 };
    let by_centre = |axis: Axis| move |a: &usize, b: &usize| boxes[*a].centre(axis).total_cmp(&boxes[*b].centre(axis));
    let mut nodes: Vec<usize> = (0..boxes.len()).collect();
    nodes.sort_by(by_centre(along));
    let mut cells = vec![Cells::default(); boxes.len()];
    let layers = nodes.chunk_by_mut(|&a, &b| boxes[b].centre(along) - boxes[a].centre(along) < tolerance);
    for (layer, own) in (0..).zip(layers) {
        own.sort_by(by_centre(along.other()));
        for (place, &node) in (0..).zip(&*own) {
            cells[node] = Cells::at(oriented(along, layer, place), [1, 1]);
        }
    }
    cells
}
