//! When an item is crowded, so that the contract lets its edges share trunks. A router may ask for more before it
//! uses one, but never for less.

use crate::graph::geometry::{Size, X, Y};

/// An item with more edges is crowded, however large it is.
pub const MOST_UNCROWDED_EDGES: usize = 12;
/// So is one with more than one edge for so many pixels of its shorter side.
const PIXELS_PER_EDGE: f64 = 4.0;

pub fn is_crowded(degree: usize, size: Size) -> bool {
    degree > MOST_UNCROWDED_EDGES || is_too_small(degree, size)
}

pub fn is_too_small(degree: usize, size: Size) -> bool {
    degree as f64 > size[X].min(size[Y]) / PIXELS_PER_EDGE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_is_crowded_past_twelve_edges_or_one_for_four_pixels_of_its_shorter_side() {
        assert!(!is_crowded(12, [500.0, 500.0]));
        assert!(is_crowded(13, [500.0, 500.0]));
        assert!(!is_crowded(5, [500.0, 20.0]));
        assert!(is_crowded(6, [500.0, 20.0]));
        assert!(is_crowded(1, [0.0, 0.0]));
    }
}
