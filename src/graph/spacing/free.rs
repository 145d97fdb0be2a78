//! Spacing at free positions.

#[derive(Clone, Copy, Debug, Default)]
pub struct FreeSpacing {}
