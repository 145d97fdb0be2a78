//! What the options of the root, and of the other nodes with children, ask of the drawing.

use super::options::ElkOptions;
use crate::formats::import::{GroupWishes, Import};
use crate::graph::fault::quoted;
use crate::graph::file_options::LeastGaps;
use crate::graph::limits;
use crate::graph::options::{Algorithm, Flow, Routing};
use crate::graph::request::{Padding, SidePadding};

const USUAL_NODE_GAP: f64 = 20.0;
const USUAL_PADDING: f64 = 12.0;
/// Of packed boxes.
const PACKING_GAP: f64 = 15.0;
const PACKING_RATIO: f64 = 1.3;
const WRAPPING_RATIO: f64 = 1.6;
/// Our `shrink`, for an algorithm that compacts.
const COMPACTION: f64 = 1.0;

/// ELK's algorithms, by what we have for them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AlgorithmFamily {
    Layers,
    Tree,
    Forces,
    Packing,
    Fixed,
    Overlaps,
    Compaction,
    Other,
}

/// What holds for the children of one node.
#[derive(Clone, Copy)]
pub struct Level {
    pub family: AlgorithmFamily,
    flow: Flow,
    node_gap: f64,
    layer_gap: f64,
    pub merges_edges: bool,
    pub has_partitions: bool,
    /// Its groups are laid out together with it, unless they say otherwise.
    includes_children: bool,
}

impl AlgorithmFamily {
    fn of(options: &ElkOptions) -> Option<Self> {
        Some(match options.word("algorithm")?.rsplit('.').next()? {
            "LAYERED" => Self::Layers,
            "MRTREE" => Self::Tree,
            "STRESS" | "FORCE" | "RADIAL" => Self::Forces,
            "BOX" | "RECTPACKING" => Self::Packing,
            "FIXED" => Self::Fixed,
            "SPOREOVERLAP" => Self::Overlaps,
            "SPORECOMPACTION" => Self::Compaction,
            _ => Self::Other,
        })
    }

    fn algorithm(self) -> Algorithm {
        match self {
            Self::Layers | Self::Tree | Self::Packing => Algorithm::Layered,
            Self::Forces => Algorithm::Stress,
            Self::Fixed => Algorithm::Route,
            Self::Overlaps | Self::Compaction => Algorithm::Adjust,
            Self::Other => Algorithm::Grid,
        }
    }

    pub fn needs_positions(self) -> bool {
        matches!(self.algorithm(), Algorithm::Route | Algorithm::Adjust)
    }
}

impl Level {
    fn of(options: &ElkOptions) -> Self {
        let family = AlgorithmFamily::of(options).unwrap_or(AlgorithmFamily::Layers);
        let usual_flow =
            if matches!(family, AlgorithmFamily::Tree | AlgorithmFamily::Packing) { Flow::Down } else { Flow::Right };
        let node_gap = match family {
            AlgorithmFamily::Packing => options.number("spacing.nodeNode").unwrap_or(PACKING_GAP),
            _ => options.gap("spacing.nodeNode"),
        };
        Self {
            family,
            flow: named_flow(options).unwrap_or(usual_flow),
            node_gap,
            layer_gap: if family == AlgorithmFamily::Layers {
                options.gap("layered.spacing.nodeNodeBetweenLayers")
            } else {
                node_gap
            },
            merges_edges: options.is_on("layered.mergeEdges"),
            has_partitions: options.is_on("partitioning.activate"),
            includes_children: options.word("hierarchyHandling") == Some("INCLUDE_CHILDREN"),
        }
    }

    /// Sets the options of the request.
    pub fn of_root(root: &ElkOptions, import: &mut Import) -> Self {
        let level = Self::of(root);
        let named = AlgorithmFamily::of(root);
        let algorithm = level.family.algorithm();
        let is_layered = algorithm == Algorithm::Layered;
        if level.family == AlgorithmFamily::Other {
            import.remark(format!(
                "the algorithm {} is replaced by the grid",
                quoted(root.word("algorithm").unwrap_or_default())
            ));
        }
        import.usual_flow = is_layered.then_some(level.flow);
        import.has_written_order = true;

        let wraps = root.word("layered.wrapping.strategy").is_some_and(|strategy| strategy != "OFF");
        let usual_ratio = if level.family == AlgorithmFamily::Packing {
            Some(PACKING_RATIO)
        } else {
            wraps.then_some(WRAPPING_RATIO)
        };
        let options = &mut import.options;
        options.algorithm = named.map(AlgorithmFamily::algorithm);
        options.flow = named_flow(root).filter(|_| algorithm.reads("writtenOrder"));
        options.spacing = Some(level.node_gap).filter(|&gap| gap != USUAL_NODE_GAP);
        options.layer_spacing = Some(level.layer_gap).filter(|&gap| is_layered && gap != USUAL_NODE_GAP);
        options.aspect_ratio = root.number("aspectRatio").or(usual_ratio).filter(|_| algorithm.reads("aspectRatio"));
        options.seed = root.number("randomSeed").map(|seed| seed as u64);
        options.merge_edges = Some(level.merges_edges && is_layered);
        options.routing = named_routing(root);
        options.stability = (is_interactive(root) && algorithm.reads("stability")).then_some(1.0);
        options.shrink = (level.family == AlgorithmFamily::Compaction).then_some(COMPACTION);

        let usual_margin = if level.family == AlgorithmFamily::Packing { PACKING_GAP } else { USUAL_PADDING };
        let of_file = &mut options.of_file;
        of_file.prefers_layers = true;
        of_file.layer_gap = Some(level.layer_gap);
        of_file.keeps_chains_whole = !wraps;
        of_file.keeps_components_together = root.flag("separateConnectedComponents") == Some(false);
        of_file.component_gap = Some(if level.family == AlgorithmFamily::Packing {
            level.node_gap
        } else {
            root.gap("spacing.componentComponent")
        });
        of_file.margins = Some(root.sides("padding").unwrap_or([usual_margin; 4]));
        add_to_whole(root, import);
        level
    }

    /// For a group in it. `is_crossed` says whether an edge leads through that group's border, which ELK allows only
    /// where it lays both out together. `label_bands` are for each side.
    pub fn of_group(
        self,
        group: &ElkOptions,
        is_crossed: bool,
        label_bands: [f64; 4],
        import: &mut Import,
    ) -> (Self, GroupWishes) {
        let own = Self::of(group);
        let is_included = group
            .word("hierarchyHandling")
            .map_or(self.includes_children, |word| self.includes_children && word == "INCLUDE_CHILDREN");
        let is_layered = self.family.algorithm() == Algorithm::Layered;
        let keeps_flow = is_included || !is_layered || (is_crossed && named_flow(group).is_none());
        let level = Self {
            family: self.family,
            flow: if keeps_flow { self.flow } else { own.flow },
            includes_children: is_included || own.includes_children,
            ..own
        };
        if AlgorithmFamily::of(group).is_some_and(|family| family.algorithm() != self.family.algorithm()) {
            import.remark(format!(
                "the algorithm {} of a child is not honoured",
                quoted(group.word("algorithm").unwrap_or_default())
            ));
        }
        if named_routing(group).is_some_and(|routing| routing != import.options.routing.unwrap_or(Routing::Orthogonal))
        {
            import.remark("the `edgeRouting` of a child is not honoured".to_owned());
        }
        add_to_whole(group, import);
        // Ours are inherited, so only a difference is said, and the caller's options reach the rest.
        let wishes = GroupWishes {
            flow: Some(level.flow).filter(|&flow| flow != self.flow),
            spacing: Some(level.node_gap).filter(|&gap| is_layered && gap != self.node_gap),
            layer_spacing: Some(level.layer_gap).filter(|&gap| is_layered && gap != self.layer_gap),
            padding: padding(group, label_bands),
            ..GroupWishes::default()
        };
        (level, wishes)
    }
}

fn named_flow(options: &ElkOptions) -> Option<Flow> {
    let flows = [("DOWN", Flow::Down), ("UP", Flow::Up), ("RIGHT", Flow::Right), ("LEFT", Flow::Left)];
    flows.into_iter().find_map(|(name, flow)| (options.word("direction") == Some(name)).then_some(flow))
}

fn named_routing(options: &ElkOptions) -> Option<Routing> {
    options.word("edgeRouting").map(|word| match word {
        "POLYLINE" => Routing::Straight,
        "SPLINES" => Routing::Curved,
        _ => Routing::Orthogonal,
    })
}

fn is_interactive(options: &ElkOptions) -> bool {
    let flags = ["interactive", "interactiveLayout", "layered.crossingMinimization.semiInteractive"];
    let phases =
        ["layered.cycleBreaking.strategy", "layered.layering.strategy", "layered.crossingMinimization.strategy"];
    flags.iter().any(|name| options.is_on(name)) || phases.iter().any(|name| options.word(name) == Some("INTERACTIVE"))
}

/// ELK adds the room for a group's labels to its padding, while ours lies within it.
fn padding(group: &ElkOptions, label_bands: [f64; 4]) -> Option<Padding> {
    let sides = group.sides("padding").or((label_bands != [0.0; 4]).then_some([USUAL_PADDING; 4]))?;
    let [top, right, bottom, left] =
        std::array::from_fn(|side| Some((sides[side] + label_bands[side]).min(limits::SPACING)));
    Some(Padding::BySide(SidePadding { top, right, bottom, left }))
}

/// We have one value of these for the whole drawing: the widest that any level asks for.
fn add_to_whole(level: &ElkOptions, import: &mut Import) {
    let of_file = &mut import.options.of_file;
    let LeastGaps {
        edge_node,
        edge_edge,
        end_piece,
        track_track,
        edge_label,
        node_label,
        node_loop,
        end_end,
        end_corner,
    } = &mut of_file.gaps;
    let gaps = [
        (edge_node, "spacing.edgeNode"),
        (edge_edge, "spacing.edgeEdge"),
        (end_piece, "layered.spacing.edgeNodeBetweenLayers"),
        (track_track, "layered.spacing.edgeEdgeBetweenLayers"),
        (edge_label, "spacing.edgeLabel"),
        (node_label, "spacing.labelNode"),
        (node_loop, "spacing.nodeSelfLoop"),
        (end_end, "spacing.portPort"),
    ];
    for (gap, name) in gaps {
        *gap = gap.max(level.gap(name));
    }
    *end_corner = level.sides("spacing.portsSurrounding").into_iter().flatten().fold(*end_corner, f64::max);
    of_file.keeps_node_order |= level.is_on("layered.crossingMinimization.forceNodeModelOrder");
}
