//! Breadth-first search: a graph's components, and its distances from a few pivots.

use std::collections::VecDeque;

const MOST_PIVOTS: usize = 32;

pub struct MdsPivot {
    pub vertex: usize,
    /// For each vertex, its distance from the pivot.
    pub hops: Vec<f64>,
}

pub fn components(neighbours: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut hops = vec![f64::INFINITY; neighbours.len()];
    let mut components = Vec::new();
    for start in 0..neighbours.len() {
        if hops[start].is_infinite() {
            components.push(breadth_first(neighbours, start, &mut hops));
        }
    }
    components
}

/// Of a connected graph. Each is as far as can be from those before it.
pub fn pivots(neighbours: &[Vec<usize>]) -> Vec<MdsPivot> {
    let count = neighbours.len();
    let mut pivots = Vec::new();
    let mut to_nearest_pivot = vec![f64::INFINITY; count];
    for _ in 0..MOST_PIVOTS.min(count) {
        let vertex = (0..count).max_by(|&a, &b| to_nearest_pivot[a].total_cmp(&to_nearest_pivot[b])).unwrap_or(0);
        let mut hops = vec![f64::INFINITY; count];
        breadth_first(neighbours, vertex, &mut hops);
        for (nearest, &hops) in to_nearest_pivot.iter_mut().zip(&hops) {
            *nearest = nearest.min(hops);
        }
        pivots.push(MdsPivot { vertex, hops });
    }
    pivots
}

/// Goes over the vertices whose `hops` are infinite, and sets those. Returns them in the order met.
fn breadth_first(neighbours: &[Vec<usize>], start: usize, hops: &mut [f64]) -> Vec<usize> {
    let mut met = Vec::new();
    let mut queue = VecDeque::from([start]);
    hops[start] = 0.0;
    while let Some(vertex) = queue.pop_front() {
        met.push(vertex);
        for &next in &neighbours[vertex] {
            if hops[next].is_infinite() {
                hops[next] = hops[vertex] + 1.0;
                queue.push_back(next);
            }
        }
    }
    met
}
