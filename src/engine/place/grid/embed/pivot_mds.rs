//! Pivot MDS: classical multidimensional scaling on the distances to a few pivots only.

use super::hops::MdsPivot;
use crate::graph::geometry::Point;

const POWER_ITERATIONS: usize = 60;
/// Keeps a vector of zeros from being divided by 0.
const LEAST_NORM: f64 = 1e-30;

/// Each vertex's coordinates on the two main axes of the doubly centred squared distances.
pub fn project(pivots: &[MdsPivot], random: &mut fastrand::Rng) -> Vec<Point> {
    let columns = doubly_centred_squares(pivots);
    let gram: Vec<Vec<f64>> = columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
    let first = dominant_eigenvector(&gram, None, random);
    let second = dominant_eigenvector(&gram, Some(&first), random);
    let coordinate = |vertex: usize, direction: &[f64]| -> f64 {
        columns.iter().zip(direction).map(|(column, weight)| column[vertex] * weight).sum()
    };
    (0..columns[0].len()).map(|vertex| [coordinate(vertex, &first), coordinate(vertex, &second)]).collect()
}

/// A column for each pivot and a row for each vertex, each with a mean of 0.
fn doubly_centred_squares(pivots: &[MdsPivot]) -> Vec<Vec<f64>> {
    let squares = |pivot: &MdsPivot| pivot.hops.iter().map(|hops| hops * hops).collect();
    let mut columns: Vec<Vec<f64>> = pivots.iter().map(squares).collect();
    for column in &mut columns {
        let mean = column.iter().sum::<f64>() / column.len() as f64;
        for value in column {
            *value -= mean;
        }
    }
    for vertex in 0..columns[0].len() {
        let mean = columns.iter().map(|column| column[vertex]).sum::<f64>() / columns.len() as f64;
        for column in &mut columns {
            column[vertex] -= mean;
        }
    }
    columns
}

/// By power iteration.
fn dominant_eigenvector(matrix: &[Vec<f64>], orthogonal_to: Option<&[f64]>, random: &mut fastrand::Rng) -> Vec<f64> {
    let mut vector: Vec<f64> = matrix.iter().map(|_| random.f64() - 0.5).collect();
    for _ in 0..POWER_ITERATIONS {
        vector = matrix.iter().map(|row| dot(row, &vector)).collect();
        if let Some(other) = orthogonal_to {
            let shared = dot(other, &vector);
            for (value, other) in vector.iter_mut().zip(other) {
                *value -= shared * other;
            }
        }
        let norm = dot(&vector, &vector).sqrt().max(LEAST_NORM);
        for value in &mut vector {
            *value /= norm;
        }
    }
    vector
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
