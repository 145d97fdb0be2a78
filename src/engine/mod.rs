//! Turns a canonical graph into a drawing, without async or I/O of its own. Start at `pipeline.rs`.
//!
//! ```text
//! pipeline
//!    │
//! compress   place   route   label   measure     the stages; none imports another
//!    │
//! stages     search  math                        the data between them, and what they share
//! ```

mod compress;
mod label;
mod math;
mod measure;
mod pipeline;
mod place;
mod route;
mod search;
mod stages;

pub use pipeline::{Context, Draft, lay_out, placement_hash};
pub use stages::{Earlier, Failure};

/// Part of every cache key. Raise it when drawings or the canonical form change, so that caches let go of old ones.
pub const VERSION: u32 = 10;
