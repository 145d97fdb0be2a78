//! The options as callers write them, and checked with their defaults filled in.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use super::fault::Faults;
use super::file_options::FileOptions;
use super::geometry::{Axis, Side};
use super::limits;

#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "an object of options")]
pub struct RequestOptions {
    pub algorithm: Option<Algorithm>,
    /// For the whole computation, routing included, from the moment a worker starts.
    #[schema(value_type = Option<u32>, default = 2000, maximum = 600_000)]
    pub time_limit_ms: Option<f64>,
    /// A budget in work units, which ends the search at the same point on any machine.
    /// 100 is about a second. The time limit still holds.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 100_000)]
    pub effort: Option<f64>,
    #[schema(default = 1)]
    pub seed: Option<u64>,
    pub solver: Option<Solver>,
    pub flow: Option<Flow>,
    /// The drawing's wanted width ÷ height. Without it the grid is square in cells. In layers it wraps a long chain,
    /// and shapes the block of components.
    #[schema(minimum = 0.01, maximum = 100)]
    pub aspect_ratio: Option<f64>,
    pub weights: Option<RequestWeights>,
    /// The share by which the objective may rise, if that saves crossings and bends.
    #[schema(default = 0, minimum = 0, maximum = 1)]
    pub slack: Option<f64>,
    /// The least gap between nodes, in pixels.
    #[schema(default = 20, minimum = 0, maximum = 1000)]
    pub spacing: Option<f64>,
    /// The least gap between layers, or between the grid's rows along a flow, in pixels.
    #[schema(minimum = 0, maximum = 1000)]
    pub layer_spacing: Option<f64>,
    /// Where nothing weightier decides, siblings, groups and components stand as they were written, and cycles open
    /// at what was written first. It is on under `auto`, and for DOT, Mermaid and ELK files.
    #[schema(default = false)]
    pub written_order: Option<bool>,
    /// In layers, edges without a label that look alike and leave or enter a node together share a trunk.
    /// It is on under `auto`, except for curves.
    #[schema(default = false)]
    pub merge_edges: Option<bool>,
    pub compress: Option<Compress>,
    pub compress_weights: Option<RequestCompressWeights>,
    /// How strongly nodes that have `x` and `y` keep their arrangement.
    #[schema(default = 0, minimum = 0, maximum = 1)]
    pub stability: Option<f64>,
    /// With `stability`, the drawing stays in the coordinates of the nodes' `x` and `y`.
    #[schema(default = false)]
    pub keep_origin: Option<bool>,
    pub align: Option<Align>,
    pub method: Option<OverlapMethod>,
    /// Makes `adjust` keep the left-right and the up-down order of the nodes' centres.
    #[schema(default = false)]
    pub keep_order: Option<bool>,
    /// Makes `adjust` also draw the nodes together: the weight of their distance from the middle.
    #[schema(default = 0, minimum = 0, maximum = 100)]
    pub shrink: Option<f64>,
    pub minimize: Option<Minimize>,
    pub routing: Option<Routing>,
    /// In pixels. Longer labels of edges, and of nodes without a width, wrap at spaces. It is 200 for Mermaid files.
    #[schema(minimum = 20, maximum = 100_000)]
    pub wrap_width: Option<f64>,
    #[serde(skip)]
    pub of_file: FileOptions,
}

/// The weights of the objective's three terms.
#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema)]
#[serde(expecting = "an object with `stress`, `groups` or `extent`")]
pub struct RequestWeights {
    /// For each cell by which the ends of an edge miss their distance.
    #[schema(default = 4, minimum = 0, maximum = 10_000)]
    pub stress: Option<f64>,
    /// For each column and each row of a group.
    #[schema(default = 2, minimum = 0, maximum = 10_000)]
    pub groups: Option<f64>,
    /// For each cell of the grid's longer side.
    #[schema(default = 3, minimum = 0, maximum = 10_000)]
    pub extent: Option<f64>,
}

/// `grid` packs the graph into cells; `layered` draws it in layers along its flow; `stress` spreads it by
/// forces; `adjust` only removes overlaps; `route` moves nothing; `auto` takes whichever of `layered` and `grid` reads
/// best. Our own JSON defaults to `grid`, and other formats to `auto`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Algorithm {
    #[default]
    Grid,
    Layered,
    Stress,
    Adjust,
    Route,
    Auto,
}

impl Algorithm {
    pub fn may_be_layered(self) -> bool {
        matches!(self, Self::Layered | Self::Auto)
    }

    /// Whether the option of this name has an effect on it.
    pub fn reads(self, option: &str) -> bool {
        let arranges_by_structure = self == Self::Grid || self.may_be_layered();
        match option {
            "weights" | "slack" => self == Self::Grid,
            "minimize" | "mergeEdges" => self.may_be_layered(),
            "aspectRatio" | "solver" | "layerSpacing" | "writtenOrder" => arranges_by_structure,
            "compress" | "compressWeights" | "stability" | "keepOrigin" => {
                arranges_by_structure || self == Self::Stress
            }
            "align" => self == Self::Stress,
            "method" | "keepOrder" | "shrink" => self == Self::Adjust,
            _ => true,
        }
    }
}

/// How `stress` lines nodes up: by adaptive constrained alignment, or by snapping to neighbours or to a grid.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Align {
    #[default]
    Aca,
    None,
    NodeSnap,
    GridSnap,
    NodeGridSnap,
    AcaGridSnap,
}

/// How `adjust` removes overlaps. `auto` gives the least displacement that it finds in the time.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[schema(as = Method)]
pub enum OverlapMethod {
    #[default]
    Auto,
    Scale,
    ForceScan,
    Quadratic,
    LocalSearch,
    Lagrangian,
}

/// What a layered layout has least of: crossings, or edges to leave out so that the rest do not cross.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Minimize {
    #[default]
    Crossings,
    Planarity,
    CrossingsThenPlanarity,
    PlanarityThenCrossings,
}

/// Groups nodes so that one edge stands for many. `matching` joins nodes with the same neighbours,
/// `modular` lets no edge cross a module's border, `power` searches for the fewest edges, and `optimal`
/// for the least sum by `compressWeights`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Compress {
    #[default]
    None,
    Matching,
    Modular,
    Power,
    Optimal,
}

/// What `compress: optimal` pays for each module, each edge, and each time that an edge crosses a module's border.
#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema)]
#[serde(expecting = "an object with `module`, `edge` or `crossing`")]
pub struct RequestCompressWeights {
    #[schema(default = 1, minimum = 0, maximum = 1_000_000)]
    pub module: Option<f64>,
    #[schema(default = 1000, minimum = 0, maximum = 1_000_000)]
    pub edge: Option<f64>,
    #[schema(default = 500, minimum = 0, maximum = 1_000_000)]
    pub crossing: Option<f64>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct CompressWeights {
    pub module: f64,
    pub edge: f64,
    pub crossing: f64,
}

impl CompressWeights {
    pub fn cost(self, modules: usize, edges: usize, crossings: usize) -> f64 {
        self.module * modules as f64 + self.edge * edges as f64 + self.crossing * crossings as f64
    }
}

/// `stress` and `adjust` are `straight` without it, and the others `orthogonal`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Routing {
    Orthogonal,
    Straight,
    Curved,
}

/// `lns` only searches. `sat`, `mip` and `cp` prove; `cp` needs a build with the feature of that name.
/// `auto` runs `lns` and `sat`, and lets each gain from the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Solver {
    #[default]
    Auto,
    Sat,
    Mip,
    Cp,
    Lns,
}

impl Solver {
    /// Whether it names a solver that proves.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Sat | Self::Mip | Self::Cp)
    }
}

/// Where an edge's target lies, seen from its source. With `down-right` each edge goes down or right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Flow {
    #[default]
    None,
    Down,
    Right,
    Up,
    Left,
    DownRight,
}

impl Flow {
    /// The sides of its source by which an edge should leave.
    pub fn sides(self) -> &'static [Side] {
        match self {
            Self::None => &[],
            Self::Down => &[Side::Bottom],
            Self::Up => &[Side::Top],
            Self::Right => &[Side::Right],
            Self::Left => &[Side::Left],
            Self::DownRight => &[Side::Right, Side::Bottom],
        }
    }

    /// What a side becomes when the drawing is turned so that its layers run down.
    pub fn downward(self, side: Side) -> Side {
        match self.layer_direction() {
            direction if side == direction => Side::Bottom,
            direction if side == direction.opposite() => Side::Top,
            _ => Side::new(Axis::X, side.end()),
        }
    }

    /// The reverse of [`Self::downward`].
    pub fn side_in_picture(self, downward: Side) -> Side {
        match downward {
            Side::Bottom => self.layer_direction(),
            Side::Top => self.layer_direction().opposite(),
            Side::Left | Side::Right => Side::new(self.layer_direction().axis().other(), downward.end()),
        }
    }

    /// The one way in which layers follow each other: down, unless the flow names another.
    pub fn layer_direction(self) -> Side {
        self.sides().last().copied().unwrap_or(Side::Bottom)
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Weights {
    pub stress: f64,
    pub groups: f64,
    pub extent: f64,
}

/// Checked options. What is serialised goes into the graph hash.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Options {
    /// `Auto` only if the request leaves a choice.
    pub algorithm: Algorithm,
    /// The engine has put `algorithm` in the place of `Auto`.
    #[serde(skip)]
    pub is_chosen: bool,
    /// Under `auto`, unless the request says how much to search, or with what.
    pub settles: bool,
    #[serde(skip)]
    pub time_limit: Duration,
    /// A graph whose drawing alone would take longer is refused. Only for a caller who names a time limit.
    #[serde(skip)]
    pub longest_drawing: Option<Duration>,
    pub effort: Option<u32>,
    pub seed: u64,
    pub solver: Solver,
    pub flow: Flow,
    pub aspect_ratio: Option<f64>,
    pub weights: Weights,
    pub slack: f64,
    pub spacing: f64,
    pub layer_spacing: Option<f64>,
    pub written_order: bool,
    pub merge_edges: bool,
    pub compress: Compress,
    pub compress_weights: CompressWeights,
    pub stability: f64,
    pub keep_origin: bool,
    pub align: Align,
    pub method: OverlapMethod,
    pub keep_order: bool,
    pub shrink: f64,
    pub minimize: Minimize,
    pub routing: Routing,
    pub wrap_width: Option<f64>,
    /// Hashed by the task, since no layout repeats them.
    #[serde(skip)]
    pub of_file: FileOptions,
}

impl Options {
    /// The factors of two by which a drawing of this size misses `aspectRatio`.
    pub fn aspect_misfit(&self, [width, height]: [f64; 2]) -> f64 {
        self.aspect_ratio.map_or(0.0, |ratio| libm::log2(width / height / ratio).abs())
    }

    /// Of the routes that a router lays. Curves start from those that suit the algorithm.
    pub fn routes_orthogonally(&self) -> bool {
        match self.routing {
            Routing::Orthogonal => true,
            Routing::Straight => false,
            Routing::Curved => matches!(self.algorithm, Algorithm::Grid | Algorithm::Route),
        }
    }

    /// Those that `algorithm` reads, as a request would name them. The time limit is left out: a cached layout answers
    /// many limits, with one `ETag`.
    pub fn in_effect(&self, algorithm: Algorithm) -> Value {
        let mut named = serde_json::to_value(Self { algorithm, ..*self }).expect("options are plain data");
        if let Some(options) = named.as_object_mut() {
            let is_idle =
                |name: &str| name == "settles" || (name == "compressWeights" && self.compress != Compress::Optimal);
            options.retain(|name, value| !value.is_null() && algorithm.reads(name) && !is_idle(name));
        }
        named
    }
}

impl RequestOptions {
    /// Takes from `fallback` each option that is not set here.
    pub fn or(self, fallback: Self) -> Self {
        Self {
            algorithm: self.algorithm.or(fallback.algorithm),
            time_limit_ms: self.time_limit_ms.or(fallback.time_limit_ms),
            effort: self.effort.or(fallback.effort),
            seed: self.seed.or(fallback.seed),
            solver: self.solver.or(fallback.solver),
            flow: self.flow.or(fallback.flow),
            aspect_ratio: self.aspect_ratio.or(fallback.aspect_ratio),
            weights: self.weights.or(fallback.weights),
            slack: self.slack.or(fallback.slack),
            spacing: self.spacing.or(fallback.spacing),
            layer_spacing: self.layer_spacing.or(fallback.layer_spacing),
            written_order: self.written_order.or(fallback.written_order),
            merge_edges: self.merge_edges.or(fallback.merge_edges),
            compress: self.compress.or(fallback.compress),
            compress_weights: self.compress_weights.or(fallback.compress_weights),
            stability: self.stability.or(fallback.stability),
            keep_origin: self.keep_origin.or(fallback.keep_origin),
            align: self.align.or(fallback.align),
            method: self.method.or(fallback.method),
            keep_order: self.keep_order.or(fallback.keep_order),
            shrink: self.shrink.or(fallback.shrink),
            minimize: self.minimize.or(fallback.minimize),
            routing: self.routing.or(fallback.routing),
            wrap_width: self.wrap_width.or(fallback.wrap_width),
            of_file: if self.of_file == FileOptions::default() { fallback.of_file } else { self.of_file },
        }
    }

    /// `algorithm` is the one that was sent, or what the request leaves of `auto`.
    pub(super) fn check(&self, algorithm: Algorithm, faults: &mut Faults) -> Options {
        if self.solver == Some(Solver::Cp) && !cfg!(feature = "cp") {
            faults.add("/options/solver", "`cp` needs a gridloom that was built with `--features cp`; `sat` is faster");
        }
        let (weights, prices) = (self.weights.unwrap_or_default(), self.compress_weights.unwrap_or_default());
        let mut number = |name: &str, value: f64, least: f64, most: f64| {
            faults.number(format_args!("/options/{name}"), value, least..=most)
        };
        let time_limit_ms = number("timeLimitMs", self.time_limit_ms.unwrap_or(2000.0), 0.0, limits::TIME_LIMIT_MS);
        let is_auto = self.algorithm == Some(Algorithm::Auto);
        Options {
            algorithm,
            is_chosen: false,
            settles: is_auto && self.effort.is_none() && self.solver.is_none(),
            of_file: self.of_file,
            time_limit: Duration::from_millis(time_limit_ms as u64),
            longest_drawing: (self.time_limit_ms.is_some() && self.effort.is_none())
                .then(|| Duration::from_millis(time_limit_ms.max(limits::DRAWING_MS) as u64)),
            effort: self.effort.map(|units| number("effort", units, 1.0, limits::EFFORT) as u32),
            seed: self.seed.unwrap_or(1),
            solver: self.solver.unwrap_or_default(),
            flow: self.flow.filter(|&flow| flow != Flow::None).unwrap_or(if algorithm.may_be_layered() {
                Flow::Down
            } else {
                Flow::None
            }),
            aspect_ratio: (self.aspect_ratio)
                .map(|ratio| number("aspectRatio", ratio, 1.0 / limits::ASPECT_RATIO, limits::ASPECT_RATIO)),
            weights: Weights {
                stress: number("weights/stress", weights.stress.unwrap_or(4.0), 0.0, limits::WEIGHT),
                groups: number("weights/groups", weights.groups.unwrap_or(2.0), 0.0, limits::WEIGHT),
                extent: number("weights/extent", weights.extent.unwrap_or(3.0), 0.0, limits::WEIGHT),
            },
            slack: number("slack", self.slack.unwrap_or(0.0), 0.0, limits::SLACK),
            spacing: number("spacing", self.spacing.unwrap_or(20.0), 0.0, limits::SPACING),
            layer_spacing: (self.layer_spacing)
                .map(|gap| number("layerSpacing", gap, 0.0, limits::SPACING))
                .filter(|_| algorithm.reads("layerSpacing")),
            written_order: self.written_order.unwrap_or(is_auto) && algorithm.reads("writtenOrder"),
            merge_edges: self.merge_edges.unwrap_or(is_auto && self.routing != Some(Routing::Curved))
                && algorithm.reads("mergeEdges"),
            compress: self.compress.filter(|_| algorithm.reads("compress")).unwrap_or_default(),
            compress_weights: CompressWeights {
                module: number("compressWeights/module", prices.module.unwrap_or(1.0), 0.0, limits::COMPRESS_WEIGHT),
                edge: number("compressWeights/edge", prices.edge.unwrap_or(1000.0), 0.0, limits::COMPRESS_WEIGHT),
                crossing: number(
                    "compressWeights/crossing",
                    prices.crossing.unwrap_or(500.0),
                    0.0,
                    limits::COMPRESS_WEIGHT,
                ),
            },
            stability: number("stability", self.stability.unwrap_or(0.0), 0.0, 1.0),
            keep_origin: self.keep_origin == Some(true)
                && self.stability.is_some_and(|strength| strength > 0.0)
                && algorithm.reads("keepOrigin"),
            align: self.align.unwrap_or_default(),
            method: self.method.unwrap_or_default(),
            keep_order: self.keep_order.unwrap_or_default(),
            shrink: number("shrink", self.shrink.unwrap_or(0.0), 0.0, limits::SHRINK),
            minimize: self.minimize.unwrap_or_default(),
            wrap_width: self
                .wrap_width
                .map(|width| number("wrapWidth", width, limits::LEAST_WRAP_WIDTH, limits::PIXELS)),
            routing: self.routing.unwrap_or(if matches!(algorithm, Algorithm::Stress | Algorithm::Adjust) {
                Routing::Straight
            } else {
                Routing::Orthogonal
            }),
        }
    }
}

#[cfg(test)]
impl Options {
    pub fn unset() -> Self {
        RequestOptions::default().check(Algorithm::default(), &mut Faults::default())
    }
}
