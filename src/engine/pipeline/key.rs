//! The cache key under which a placement is kept for graphs that differ only in what needs no new search.

use crate::engine::VERSION;
use crate::engine::compress::CompressionProblem;
use crate::engine::place::GridProblem;
use crate::graph::options::{Algorithm, Compress, Options};
use crate::graph::{Graph, digest};

/// A hash of the very values that compression and the grid placer are given, so neither can read what it misses.
///
/// `None` where cells cannot be carried over. With `effort`, a layout must not depend on what is cached.
pub fn placement_hash(graph: &Graph, options: &Options) -> Option<String> {
    if options.algorithm != Algorithm::Grid || options.effort.is_some() {
        return None;
    }
    let compression = (options.compress != Compress::None).then(|| CompressionProblem::new(graph, options.flow));

    let placement = GridProblem::new(graph, options);
    Some(digest(&(VERSION, compression, placement)).to_hex().to_string())
}
