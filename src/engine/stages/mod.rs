//! The plain data that passes between the stages: `Graph` → [`Placed`] → [`Routed`] → [`Picture`] → `Drawing`.

mod earlier;
mod failure;
pub mod order;
mod picture;
mod placed;
pub mod proper_graph;
mod routed;

pub use earlier::Earlier;
pub use failure::Failure;
pub use picture::{Labels, Misfits, Picture};
pub use placed::{Candidate, Placed, PlacedBoxes, PlacedCells, PlacedLayers, StressScores};
pub use routed::Routed;
