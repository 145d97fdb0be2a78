//! The options of ELK that need no warning, by their names without the library's prefix, and how their values are read.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::graph::geometry::Size;
use crate::graph::limits;

/// No value of an option is longer, in bytes.
const LONGEST_VALUE: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number,
    /// In pixels, up to our limit.
    Gap,
    Flag,
    /// In ELK's order, since a number stands for the word in that place.
    Choice(&'static [&'static str]),
    /// A set of words.
    Words,
    /// `[top=1,left=2,bottom=3,right=4]`.
    Sides,
    /// `(1,2)`.
    Pair,
    /// It asks for what is done anyway, if it has one of these values.
    Met(&'static [&'static str]),
    /// It picks or tunes one of ELK's own methods.
    Strategy,
}

#[derive(Clone)]
pub enum Setting {
    Number(f64),
    Flag(bool),
    /// In capitals.
    Text(String),
    /// In the order of our sides.
    Sides([f64; 4]),
    Pair(Size),
}

const FRAMES: Kind = Kind::Choice(&["INHERIT", "CONTAINER", "PARENT", "ROOT"]);
const EVENLY: Kind = Kind::Met(&["DISTRIBUTED", "JUSTIFIED", "CENTER"]);

const HONOURED: &[(&str, Kind)] = &[
    ("algorithm", Kind::Words),
    ("direction", Kind::Choice(&["UNDEFINED", "RIGHT", "LEFT", "DOWN", "UP"])),
    ("edgeRouting", Kind::Choice(&["UNDEFINED", "POLYLINE", "ORTHOGONAL", "SPLINES"])),
    ("hierarchyHandling", Kind::Choice(&["INHERIT", "INCLUDE_CHILDREN", "SEPARATE_CHILDREN"])),
    ("aspectRatio", Kind::Number),
    ("randomSeed", Kind::Number),
    ("interactive", Kind::Flag),
    ("interactiveLayout", Kind::Flag),
    ("position", Kind::Pair),
    ("separateConnectedComponents", Kind::Flag),
    ("padding", Kind::Sides),
    ("json.shapeCoords", FRAMES),
    ("json.edgeCoords", FRAMES),
    ("layered.spacing.baseValue", Kind::Gap),
    ("spacing.nodeNode", Kind::Gap),
    ("spacing.edgeNode", Kind::Gap),
    ("spacing.edgeEdge", Kind::Gap),
    ("spacing.edgeLabel", Kind::Gap),
    ("spacing.labelLabel", Kind::Gap),
    ("spacing.labelNode", Kind::Gap),
    ("spacing.nodeSelfLoop", Kind::Gap),
    ("spacing.portPort", Kind::Gap),
    ("spacing.portsSurrounding", Kind::Sides),
    ("spacing.componentComponent", Kind::Gap),
    ("layered.spacing.nodeNodeBetweenLayers", Kind::Gap),
    ("layered.spacing.edgeNodeBetweenLayers", Kind::Gap),
    ("layered.spacing.edgeEdgeBetweenLayers", Kind::Gap),
    ("layered.mergeEdges", Kind::Flag),
    ("layered.priority.direction", Kind::Number),
    ("layered.layering.layerConstraint", Kind::Choice(&["NONE", "FIRST", "FIRST_SEPARATE", "LAST", "LAST_SEPARATE"])),
    ("layered.considerModelOrder.strategy", Kind::Choice(&["NONE", "NODES_AND_EDGES", "PREFER_EDGES", "PREFER_NODES"])),
    ("layered.crossingMinimization.forceNodeModelOrder", Kind::Flag),
    ("layered.crossingMinimization.semiInteractive", Kind::Flag),
    ("layered.wrapping.strategy", Kind::Choice(&["OFF", "SINGLE_EDGE", "MULTI_EDGE"])),
    ("partitioning.activate", Kind::Flag),
    ("partitioning.partition", Kind::Number),
    ("portConstraints", Kind::Choice(&["UNDEFINED", "FREE", "FIXED_SIDE", "FIXED_ORDER", "FIXED_RATIO", "FIXED_POS"])),
    ("port.side", Kind::Choice(&["UNDEFINED", "NORTH", "EAST", "SOUTH", "WEST"])),
    ("port.index", Kind::Number),
    ("port.borderOffset", Kind::Number),
    ("portLabels.placement", Kind::Words),
    ("nodeLabels.placement", Kind::Words),
    ("nodeLabels.padding", Kind::Sides),
    ("edgeLabels.placement", Kind::Choice(&["CENTER", "HEAD", "TAIL"])),
    ("edgeLabels.inline", Kind::Flag),
    ("nodeSize.constraints", Kind::Words),
    ("nodeSize.minimum", Kind::Pair),
    ("stress.fixed", Kind::Flag),
    ("portAlignment.default", EVENLY),
    ("portAlignment.north", EVENLY),
    ("portAlignment.east", EVENLY),
    ("portAlignment.south", EVENLY),
    ("portAlignment.west", EVENLY),
];

/// Each line is a family, and then its members.
const STRATEGIES: &str = "
    . priority resolvedAlgorithm debugMode validateGraph validateOptions underlyingLayoutAlgorithm
    layered. thoroughness unnecessaryBendpoints directionCongruency interactiveReferencePoint mergeHierarchyEdges
    layered. portSortingStrategy cycleBreaking.strategy priority.shortness priority.straightness
    layered.layering. strategy minWidth.upperBoundOnWidth minWidth.upperLayerEstimationScalingFactor
    layered.layering. nodePromotion.strategy nodePromotion.maxIterations coffmanGraham.layerBound
    layered.crossingMinimization. strategy hierarchicalSweepiness greedySwitch.type greedySwitch.activationThreshold
    layered.crossingMinimization. greedySwitchHierarchical.type
    layered.nodePlacement. strategy favorStraightEdges bk.edgeStraightening bk.fixedAlignment
    layered.nodePlacement. linearSegments.deflectionDampening networkSimplex.nodeFlexibility
    layered.nodePlacement. networkSimplex.nodeFlexibility.default networkSimplex.nodeFlexibility.recomputeNodePlacement
    layered.edgeRouting. selfLoopDistribution selfLoopOrdering splines.mode splines.sloppy.layerSpacingFactor
    layered.edgeRouting. polyline.slopedEdgeZoneWidth
    layered.compaction. connectedComponents postCompaction.strategy postCompaction.constraints
    layered.highDegreeNodes. treatment threshold treeHeight
    layered.wrapping. correctionFactor cutting.strategy cutting.msd.freedom validify.strategy
    layered.wrapping.multiEdge. improveCuts distancePenalty improveWrappedEdges
    layered.edgeLabels. sideSelection centerLabelPlacementStrategy
    layered.considerModelOrder. components longEdgeStrategy crossingCounterNodeInfluence crossingCounterPortInfluence
    stress. epsilon iterationLimit
    force. model iterations repulsivePower temperature repulsion
    mrtree. compaction weighting edgeRoutingMode searchOrder
    radial. compactor compactionStepSize sorter wedgeCriteria optimizationCriteria
    box. packingMode
    rectpacking. trybox orderBySize packing.strategy whiteSpaceElimination.strategy
    rectpacking.widthApproximation. strategy optimizationGoal lastPlaceShift
    rectpacking.packing.compaction. rowHeightReevaluation iterations
    overlapRemoval. maxIterations runScanline";

/// KLay's names.
const OLD_NAMES: [(&str, &str); 2] = [("portSide", "port.side"), ("nodeLabelPlacement", "nodeLabels.placement")];

/// By every ending of a name. One that several names have stands for the shortest of them.
static BY_ENDING: LazyLock<HashMap<String, (&str, Kind)>> = LazyLock::new(|| {
    static STRATEGY_NAMES: LazyLock<Vec<String>> = LazyLock::new(|| STRATEGIES.lines().flat_map(members).collect());
    let strategies = STRATEGY_NAMES.iter().map(|name| (name.as_str(), Kind::Strategy));
    let mut options: Vec<(&str, Kind)> = HONOURED.iter().copied().chain(strategies).collect();
    options.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
    let mut by_ending = HashMap::default();
    for (name, kind) in options {
        let starts = name.match_indices('.').map(|(dot, _)| dot + 1).chain([0]);
        by_ending.extend(starts.map(|start| (name[start..].to_owned(), (name, kind))));
    }
    by_ending
});

fn members(line: &str) -> impl Iterator<Item = String> {
    let mut words = line.split_whitespace();
    let family = words.next().unwrap_or_default().trim_start_matches('.');
    words.map(move |member| [family, member].concat())
}

/// ELK lets a key be any ending of an option's full name.
pub fn find(key: &str) -> Option<(&'static str, Kind)> {
    let prefixes = ["org.eclipse.elk.", "eclipse.elk.", "elk.", "de.cau.cs.kieler."];
    let key = prefixes.into_iter().find_map(|prefix| key.strip_prefix(prefix)).unwrap_or(key);
    let key = OLD_NAMES.into_iter().find_map(|(old, name)| (old == key).then_some(name)).unwrap_or(key);
    BY_ENDING.get(key).copied()
}

impl Kind {
    /// `None` if the value makes no sense.
    pub fn read(self, value: &str) -> Option<Setting> {
        let value = Some(value.trim()).filter(|value| value.len() <= LONGEST_VALUE)?.to_ascii_uppercase();
        Some(match self {
            Self::Number => Setting::Number(number(&value)?),
            Self::Gap => Setting::Number(gap(&value)?),
            Self::Flag => Setting::Flag(["FALSE", "0", "TRUE", "1"].iter().position(|&word| word == value)? >= 2),
            Self::Choice(words) => {
                let by_place = value.parse::<usize>().ok().and_then(|place| words.get(place));
                Setting::Text((*by_place.or(words.iter().find(|&&word| word == value))?).to_owned())
            }
            Self::Words | Self::Met(_) | Self::Strategy => Setting::Text(value),
            Self::Sides => Setting::Sides(sides(&value)?),
            Self::Pair => {
                let parts = value.trim_matches(['(', ')', '[', ']', '{', '}']).split_once([',', ';'])?;
                Setting::Pair([number(parts.0)?, number(parts.1)?])
            }
        })
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

fn gap(text: &str) -> Option<f64> {
    number(text).filter(|pixels| (0.0..=limits::SPACING).contains(pixels))
}

/// A side that is left out is 0. One number is for all sides.
fn sides(value: &str) -> Option<[f64; 4]> {
    if let Some(pixels) = gap(value) {
        return Some([pixels; 4]);
    }
    let mut sides = [0.0; 4];
    for part in
        value.trim_matches(['(', ')', '[', ']', '{', '}']).split([',', ';']).filter(|part| !part.trim().is_empty())
    {
        let (name, pixels) = part.split_once('=')?;
        sides[["TOP", "RIGHT", "BOTTOM", "LEFT"].iter().position(|&side| side == name.trim())?] = gap(pixels)?;
    }
    Some(sides)
}
