//! What all placements of one job are drawings of.

use std::sync::Arc;

use super::retouch;
use crate::graph::Graph;
use crate::graph::drawing::Compressed;
use crate::graph::options::Options;

pub struct Subject {
    /// After compression.
    pub graph: Arc<Graph>,
    pub compressed: Option<Compressed>,
    pub options: Options,
    /// With room around its ports, if its picture will be retouched.
    enlarged: Option<Arc<Graph>>,
}

impl Subject {
    pub fn new(graph: Arc<Graph>, compressed: Option<Compressed>, options: &Options) -> Self {
        Self { enlarged: retouch::enlarged(&graph, options).map(Arc::new), graph, compressed, options: *options }
    }

    pub fn needs_retouching(&self) -> bool {
        self.enlarged.is_some()
    }

    pub fn graph_to_place(&self) -> &Arc<Graph> {
        self.enlarged.as_ref().unwrap_or(&self.graph)
    }
}
