//! The ports of a proper graph. Sides and offsets are those of the drawing that runs down.
//!
//! The ends of segments at one side of a vertex lie in numbered slots. Two segments at one vertex cross if their slots
//! come in another order than their far ends. Those in one slot share a port, or may meet the vertex in any order.
//!
//! ```text
//!        ┌─────────────┐
//!     ┌──┤             ├─┐      a port at the left or the right has a lane beside its node, and so an
//!     │  └──┬───┬┬───┬─┘ │      outermost slot
//!     0     1   22   3   4      the edges without a port share the widest gap between the ports
//! ```

use std::ops::Range;

use crate::graph::geometry::{End, Side};
use crate::graph::port::PortId;

/// Each list is empty in a graph that has no need of it.
#[derive(Default)]
pub struct LayeredPorts {
    /// For each item and each of its ports. `None` for one that has no edge and no side.
    pub of_items: Vec<Vec<Option<LayeredPort>>>,
    /// For each segment, at its upper and its lower vertex.
    pub pins: Vec<[SegmentPin; 2]>,
    /// For each vertex, on its upper and its lower side.
    pub slot_counts: Vec<[u32; 2]>,
    pub movable_sets: Vec<MovablePins>,
    /// For each vertex of the kind `BorderPort`, by its number there.
    pub on_borders: Vec<BorderPort>,
    /// Of lanes beside a node, where an edge goes down from a port above one whose edge goes up. No order avoids them.
    pub lane_crossings: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct LayeredPort {
    pub side: Side,
    /// From the left or the upper end of its side. `None` if it slides along the top or the bottom.
    pub offset: Option<f64>,
    /// Of a group: the border in whose row its vertex lies. The offset of one at the left or the right counts from there.
    pub border: End,
}

#[derive(Clone, Copy, Default)]
pub struct SegmentPin {
    /// The number of its port, at a node.
    pub port: Option<u32>,
    pub slot: u32,
    /// Its number, if the order gives it a rank. That is added to its slot.
    pub movable: Option<u32>,
}

/// The pins without a fixed place on one side of a node, if several edges share one of them. Their order then matters.
pub struct MovablePins {
    pub vertex: usize,
    pub side: End,
    pub pins: Range<usize>,
}

/// Where edges pass the border of a group, in a row of the group that holds no node.
#[derive(Clone, Copy)]
pub struct BorderPort {
    /// `None` for one edge without a port.
    pub port: Option<PortId>,
    /// The upper or the lower one.
    pub border: End,
    pub zone: BorderZone,
    /// Among those of its zone, if their order is fixed.
    pub rank: Option<u32>,
}

/// The parts of such a row, from left to right. Whatever else passes the row lies in the middle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BorderZone {
    /// At an offset from the left border.
    Pinned,
    /// On the left border.
    LeftFlank,
    Middle,
    RightFlank,
}

impl BorderZone {
    pub fn flank(self) -> Option<End> {
        match self {
            Self::LeftFlank => Some(End::Lo),
            Self::RightFlank => Some(End::Hi),
            Self::Pinned | Self::Middle => None,
        }
    }
}

impl LayeredPorts {
    pub fn get(&self, PortId { item, number }: PortId) -> Option<LayeredPort> {
        *self.of_items.get(item)?.get(number)?
    }

    /// Those of an item that have a side, each with its number.
    pub fn of_item(&self, item: usize) -> impl Iterator<Item = (usize, LayeredPort)> + Clone {
        self.of_items.get(item).into_iter().flatten().enumerate().filter_map(|(number, &port)| Some((number, port?)))
    }

    #[inline]
    pub fn pin(&self, segment: usize, end: End) -> SegmentPin {
        self.pins.get(segment).map_or_else(SegmentPin::default, |pins| pins[end])
    }

    #[inline]
    pub fn slot_count(&self, vertex: usize, side: End) -> usize {
        self.slot_counts.get(vertex).map_or(1, |counts| counts[side] as usize)
    }
}
