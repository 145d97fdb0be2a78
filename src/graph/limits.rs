//! The limits of a request. Every refusal names the one that was passed.

/// The limits that are settings.
#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Limits of a request")]
pub struct Limits {
    /// The size of a request after decompression, up to 64MiB
    #[arg(long, env = "GRIDLOOM_MAX_BODY_BYTES", default_value = "8MiB", value_name = "SIZE", value_parser = parse_bytes::<usize, { Limits::HIGHEST.max_body_bytes as u64 }>)]
    pub max_body_bytes: usize,
    /// Up to 20000
    #[arg(long, env = "GRIDLOOM_MAX_NODES", default_value_t = 5_000, value_name = "N", value_parser = count(Limits::HIGHEST.max_nodes))]
    pub max_nodes: usize,
    /// Up to 60000
    #[arg(long, env = "GRIDLOOM_MAX_EDGES", default_value_t = 20_000, value_name = "N", value_parser = count(Limits::HIGHEST.max_edges))]
    pub max_edges: usize,
    /// Levels of groups, up to 64
    #[arg(long, env = "GRIDLOOM_MAX_DEPTH", default_value_t = GROUP_LEVELS, value_name = "N", value_parser = count(GROUP_LEVELS))]
    pub max_depth: usize,
    /// The pixels of a PNG. A larger picture is scaled down, and refused below a tenth of its size
    #[arg(long, env = "GRIDLOOM_MAX_PICTURE_PIXELS", default_value_t = 16_000_000, value_name = "N", value_parser = count(Limits::HIGHEST.max_picture_pixels))]
    pub max_picture_pixels: usize,
}

impl Limits {
    /// The router counts edges in 16 bits, and a grid has room for only so many nodes.
    pub const HIGHEST: Self = Self {
        max_body_bytes: 64 << 20,
        max_nodes: 20_000,
        max_edges: 60_000,
        max_depth: GROUP_LEVELS,
        max_picture_pixels: 256_000_000,
    };
}

pub fn count(most: usize) -> clap::builder::RangedU64ValueParser<usize> {
    (0..=most as u64).into()
}

pub fn parse_bytes<T: TryFrom<u64>, const MOST: u64>(text: &str) -> Result<T, String> {
    let bytes = parse_size::parse_size(text).map_err(|error| error.to_string())?;
    T::try_from(bytes).ok().filter(|_| bytes <= MOST).ok_or_else(|| format!("it must be at most {MOST} bytes"))
}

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
pub const LAYER: f64 = 100_000.0;
pub const COORDINATE: f64 = 10_000_000.0;
/// Entries in the `items` of all constraints together; and of those of the type `boundary`.
pub const CONSTRAINED_ITEMS: usize = 5_000;
pub const BOUNDARY_ITEMS: usize = 64;
/// Of one node or group, and of all together. Those at fields count.
pub const PORTS_OF_AN_ITEM: usize = 20_000;
pub const PORTS: usize = 200_000;
/// Of one node, with those of the tables in it; and of all together.
pub const FIELDS_OF_A_NODE: usize = 1_000;
pub const FIELDS: usize = 100_000;
/// Of one table, and the rows that one field spans.
pub const TABLE_COLUMNS: usize = 256;
pub const FIELD_ROWS: usize = 256;
pub const TABLE_PIXELS: f64 = 1_000_000.0;
/// Tables within each other.
pub const TABLE_LEVELS: usize = 16;
pub const SHRINK: f64 = 100.0;
pub const DISTANCE: f64 = 100.0;
pub const WEIGHT: f64 = 10_000.0;
pub const COMPRESS_WEIGHT: f64 = 1_000_000.0;
pub const ASPECT_RATIO: f64 = 100.0;
pub const TIME_LIMIT_MS: f64 = 600_000.0;
pub const EFFORT: f64 = 100_000.0;
pub const SLACK: f64 = 1.0;
/// Faults or warnings listed in one answer.
pub const REMARKS: usize = 100;

/// In pixels.
pub const LINE_WIDTH: f64 = 20.0;
pub const FONT_SIZES: std::ops::RangeInclusive<f64> = 6.0..=96.0;
pub const LEAST_WRAP_WIDTH: f64 = 20.0;

/// The nearest to a file's that is allowed.
pub fn font_size(pixels: f64) -> f64 {
    pixels.clamp(*FONT_SIZES.start(), *FONT_SIZES.end())
}
/// Under a shorter time limit, a drawing may still take this long rather than be refused.
pub const DRAWING_MS: f64 = 1_000.0;
