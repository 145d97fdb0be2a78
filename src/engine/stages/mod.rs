//! The plain data that passes between the stages: `Graph` → [`Placed`] → [`Routed`] → [`Picture`] → `Drawing`.

mod earlier;
mod failure;
pub mod layered_ports;
pub mod order;
mod picture;
mod placed;
pub mod proper_graph;
mod routed;
mod subgraph;

pub use earlier::Earlier;
pub use failure::Failure;
pub use picture::{CutTitle, Labels, Misfits, Picture};
pub use placed::{
    Candidate, DrawnContent, Placed, PlacedBoxes, PlacedCells, PlacedLayers, PlacedNested, PlacedPart, StressScores,
};
pub use routed::Routed;
pub use subgraph::Subgraph;
