//! The routers. Each takes a placement and gives a [`Routed`](crate::engine::stages::Routed).
//!
//! | router | takes | also settles |
//! |---|---|---|
//! | `channels` | cells | the pixels of columns, rows and channels |
//! | `tracks` | layers | the coordinates across and along the flow |
//! | `obstacles`, `straight` | boxes anywhere, and the routes that are there already | nothing |

pub mod channels;
mod crowding;
pub mod obstacles;
pub mod straight;
pub mod tracks;
