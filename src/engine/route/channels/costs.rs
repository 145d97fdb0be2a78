//! What a path pays besides its length, in pixels of length.

pub const BEND_COST: u32 = 50;

pub const CROSSING_COST: u32 = 200;
/// A route that joins or leaves another crosses it about one time in four.
pub const MEETING_COST: u32 = CROSSING_COST / 4;
/// For two routes that turn at one point.
pub const SHARED_CORNER_COST: u32 = MEETING_COST / 4;
/// For each other route that runs the same way through a point, since lanes widen channels.
pub const SHARING_COST: u32 = 2;
/// For each point at which an edge that has a trunk is not on it.
pub const OFF_TRUNK_COST: u32 = 2 * SHARING_COST;

pub const BORDER_CROSSING_COST: u32 = 30;
/// On top of that, where the route may cut a title.
pub const TITLE_CROSSING_COST: u32 = 40;
/// For each step inside a foreign group, where overlapping groups leave no other way.
pub const FOREIGN_GROUP_COST: u32 = 300;

pub const PORT_ON_TRACK_COST: u32 = 15;
/// For a port on the side where its node's label stands.
pub const PORT_AT_LABEL_COST: u32 = 3 * BEND_COST;
/// For a port within a node's cells that misses the node itself, so that the route has to step aside.
pub const PORT_BEYOND_NODE_COST: u32 = 2 * BEND_COST;
/// For a port that does not face along the flow, on an edge whose target lies that way. It is worth a bend.
pub const PORT_BESIDE_FLOW_COST: u32 = BEND_COST + 10;
/// The same on any other edge.
pub const PORT_AGAINST_FLOW_COST: u32 = 20;
/// For each other port on the same side of a node.
pub const SHARED_SIDE_COST: u32 = 12;
/// For a side whose ports and labels have no comfortable room.
pub const TIGHT_SIDE_COST: u32 = 120;
/// For each other port on a side that has no room for one more.
pub const FULL_SIDE_COST: u32 = 5_000;
