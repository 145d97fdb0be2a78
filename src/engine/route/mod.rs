//! The routers. Each takes a placement and gives a [`Routed`](crate::engine::stages::Routed).
//!
//! | router | takes | also settles |
//! |---|---|---|
//! | `channels` | cells | the pixels of columns, rows and channels |
//! | `tracks` | layers | the coordinates across and along the flow |
//! | `obstacles`, `straight` | boxes anywhere, and the routes that are there already | nothing |
//! | `ports` | boxes | the ports that no router has placed |
//! | `packing` | the drawings of components | where each lies |
//! | `content` | routes that end on the box around a group's content | nothing |
//! | `curves` | routes | nothing |

mod assignment;
pub mod channels;
pub mod content;
mod crowding;
pub mod curves;
pub mod obstacles;
pub mod packing;
pub mod ports;
pub mod straight;
pub mod tracks;
