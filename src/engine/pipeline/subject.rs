//! What all placements of one job are drawings of.

use std::sync::Arc;

use crate::graph::Graph;
use crate::graph::drawing::Compressed;
use crate::graph::options::Options;

pub struct Subject {
    /// After compression.
    pub graph: Arc<Graph>,
    pub compressed: Option<Compressed>,
    pub options: Options,
}
