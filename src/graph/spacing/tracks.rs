//! Spacing in layers.

#[derive(Clone, Copy, Debug, Default)]
pub struct TrackSpacing {}
