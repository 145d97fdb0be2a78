//! Spacing on the grid.

#[derive(Clone, Copy, Debug, Default)]
pub struct ChannelSpacing {}
