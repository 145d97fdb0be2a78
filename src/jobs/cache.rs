//! Which requests a stored drawing answers.

use super::error::Error;
use super::key::Key;
use super::spawn::blocking;
use super::store::{CacheRow, Store};
use crate::graph::drawing::Drawing;
use crate::graph::layout::StoppedBy;

pub struct CacheEntry {
    pub drawing: Drawing,
    /// Whether it answers the request. If not, a longer search can start from it.
    pub suffices: bool,
}

pub async fn look_up(store: &Store, key: &Key) -> Result<Option<CacheEntry>, Error> {
    entry(store, &key.graph_hash, key).await
}

/// The entry's drawing has cells, but nothing in pixels.
pub async fn look_up_placement(store: &Store, key: &Key) -> Result<Option<CacheEntry>, Error> {
    let Some(hash) = &key.placement_hash else { return Ok(None) };
    entry(store, hash, key).await
}

async fn entry(store: &Store, hash: &str, key: &Key) -> Result<Option<CacheEntry>, Error> {
    let Some((serves_ms, drawing)) = store.cached(hash).await? else { return Ok(None) };
    let drawing = blocking(move || serde_json::from_str(&drawing).ok()).await?;
    Ok(drawing.map(|drawing| CacheEntry { drawing, suffices: key.time_limit_ms <= serves_ms }))
}

/// For its placement, if that has a hash of its own, and for the whole.
pub fn rows(key: &Key, drawing: &Drawing) -> Vec<CacheRow> {
    let compressed = drawing.compressed.as_ref();
    let serves_ms = match drawing.solve.stopped_by {
        StoppedBy::Proof | StoppedBy::Effort if compressed.is_some_and(|compressed| compressed.may_improve) => {
            key.time_limit_ms
        }
        StoppedBy::Proof | StoppedBy::Effort => i64::MAX,
        StoppedBy::Time => key.time_limit_ms,
        StoppedBy::Client => key.time_limit_ms.min(drawing.solve.elapsed_ms as i64),
    };
    // Costs of different compressions or algorithms cannot be compared, so then the longer search always wins.
    let objective = if compressed.is_some() || drawing.chosen.is_some() { 0.0 } else { drawing.solve.objective };
    let row = |hash: &String, drawing: &Drawing| {
        let drawing = serde_json::to_string(drawing).expect("a drawing is plain data");
        CacheRow { graph_hash: hash.clone(), serves_ms, objective, drawing }
    };
    let placement = key.placement_hash.iter().map(|hash| {
        let (sizes, boxes, titles, routes) = Default::default();
        row(hash, &Drawing { sizes, boxes, titles, routes, ..drawing.clone() })
    });
    placement.chain([row(&key.graph_hash, drawing)]).collect()
}
