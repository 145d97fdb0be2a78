//! The figures of a drawing, from its geometry alone.

mod aesthetics;
mod cuts;
mod junctions;
mod layers;
mod metrics;
mod orthogonal;
mod readability;
mod slanted;

pub use aesthetics::aesthetics;
pub use cuts::cuts;
pub use junctions::junctions;
pub use layers::cells_in_layers;
pub use metrics::as_seen;
pub use metrics::routes;
pub use readability::{Readability, share_against_reading, unlike_groups_cost};
pub use slanted::time_for_slanted;
