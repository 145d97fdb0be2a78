//! General algorithms that know nothing of drawings.

pub mod buckets;
pub mod feedback;
pub mod fenwick;
pub mod separation;
pub mod sifting;
pub mod simplex;
pub mod ties;
