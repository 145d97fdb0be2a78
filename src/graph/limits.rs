//! The limits of a request. Every refusal names the one that was passed.

pub const BODY_BYTES: usize = 8 * 1024 * 1024;
pub const NODES: usize = 5_000;
pub const EDGES: usize = 20_000;
pub const GROUPS: usize = 5_000;
/// Entries in all `members` lists together.
pub const MEMBERSHIPS: usize = 50_000;
pub const GROUP_LEVELS: usize = 64;
/// Groups around one item, which overlapping groups can drive far beyond the number of levels.
pub const GROUPS_AROUND_AN_ITEM: usize = 128;
pub const OVERLAPPING_GROUP_PAIRS: usize = 10_000;
/// Characters in one id or label.
pub const TEXT_CHARACTERS: usize = 10_000;
pub const PIXELS: f64 = 100_000.0;
pub const SPACING: f64 = 1_000.0;
pub const SPAN: f64 = 64.0;
/// Cells in all spans together.
pub const SPANNED_CELLS: usize = 100_000;
pub const PIN: f64 = 500.0;
pub const DISTANCE: f64 = 100.0;
pub const WEIGHT: f64 = 10_000.0;
pub const COMPRESS_WEIGHT: f64 = 1_000_000.0;
pub const ASPECT_RATIO: f64 = 100.0;
pub const TIME_LIMIT_MS: f64 = 600_000.0;
pub const EFFORT: f64 = 100_000.0;
pub const SLACK: f64 = 1.0;
/// Faults or warnings listed in one answer.
pub const REMARKS: usize = 100;
