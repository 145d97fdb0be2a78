//! Where a rule gives way. This file sees only the request, so no answer can earn a waiver.

use std::collections::BTreeSet;

use serde_json::Value;

use super::geometry::{Rect, gap, grown};
use super::request::Request;
use crate::support::{list, number};

/// The contract's rule for a crowded item: more edges than this, or less of its shorter side for each.
const MOST_UNCROWDED: f64 = 12.0;
const UNCROWDED_PITCH: f64 = 4.0;
/// Edges need this much of a node's side to stay apart.
const LEAST_PITCH: f64 = 2.0;
/// With more edges and less time for each, routing at free positions may give up on some.
const EDGES_ALWAYS_ROUTED: usize = 150;
const AMPLE_MS_PER_EDGE: f64 = 2.0;
/// With more straight edges there can be millions of crossings.
const EDGES_ALWAYS_COUNTED: usize = 5_000;
/// Straight loops reach this far from their node, and so much farther for each.
const LOOP_DEPTH: f64 = 9.0;
const LOOP_PITCH: f64 = 4.0;
/// Several labels at one side of a node stand behind each other.
const MOST_ATTACHED_LABEL_REACH: f64 = 150.0;
const LEAST_FIELD: f64 = 26.0;
/// Upper bounds, for boxes whose size the request leaves open.
const MOST_EM: f64 = 14.0;
const MOST_LINE_HEIGHT: f64 = 18.0;
const MOST_PADDING: f64 = 16.0;

/// How far an edge's label may stand from its route.
pub enum Reach {
    /// The layout makes room for it.
    Beside,
    /// No farther than a free place that the drawing has for it.
    FreePlace,
    Within(f64),
}

pub struct Waivers<'a> {
    request: &'a Request<'a>,
    /// Groups that share a node with another, which neither contains the other.
    overlapping: BTreeSet<usize>,
    /// Items that held nodes put on top of another, or right against it.
    colliding: BTreeSet<usize>,

    has_layers: bool,
    /// Swimlanes, or groups with a flow of their own.
    has_directed_groups: bool,
}

impl<'a> Waivers<'a> {
    pub fn new(request: &'a Request) -> Self {
        let has_layer = |node: &Value| node["layer"].is_number() || node["sameLayerAs"].is_string();
        Self {
            request,
            overlapping: overlapping_groups(request),
            colliding: colliding_items(request),

            has_layers: request.algorithm == "layered" && request.model.items.iter().any(has_layer),
            has_directed_groups: request
                .model
                .items
                .iter()
                .any(|item| item["lane"] == true || item["flow"].is_string()),
        }
    }

    /// Held nodes stay where they are, and their groups with them.
    pub fn may_be_close(&self, a: usize, b: usize) -> bool {
        let are_held = self.request.is_held(a) && self.request.is_held(b);
        are_held || (self.colliding.contains(&a) && self.colliding.contains(&b))
    }

    /// A known flaw: `stress` and `adjust` can fail to keep items apart under a constraint on a group or its members.
    pub fn may_yield_to_constraints(&self) -> bool {
        let request = self.request;
        let groups = &request.model.within[request.model.leaf_count..];
        let mut named = request.constraints.iter().flat_map(|constraint| list(constraint, "items"));
        matches!(request.algorithm, "stress" | "adjust")
            && named.any(|id| groups.iter().any(|group| group.contains(&request.index(id))))
    }

    /// A known flaw: a straight loop avoids nothing, so several at one node can reach across the spacing.
    pub fn may_loop_through_neighbours(&self, edge: usize) -> bool {
        let [source, target] = self.request.model.ends[edge];
        let reaches_across = || LOOP_DEPTH + self.loops_at(source).len() as f64 * LOOP_PITCH > self.request.spacing;
        !self.request.is_orthogonal && source == target && reaches_across()
    }

    /// Groups that overlap can fence a node in.
    pub fn may_be_crossed(&self, item: usize) -> bool {
        self.overlapping.contains(&item)
    }

    /// The layers or the swimlanes that were asked for can leave no way round a group.
    pub fn may_block_layers(&self, item: usize) -> bool {
        let has_lanes =
            self.request.algorithm == "layered" && self.request.model.items.iter().any(|own| own["lane"] == true);
        (self.has_layers || has_lanes) && item >= self.request.model.leaf_count
    }

    pub fn may_obstruct(&self, item: usize) -> bool {
        self.colliding.contains(&item)
    }

    /// Whether the edge is routed at free positions, and may lack the room or the time for a clean route.
    pub fn may_be_obstructed(&self, edge: usize) -> bool {
        let model = &self.request.model;
        let is_in_collision = |end: &usize| self.colliding.iter().any(|&item| model.within[item].contains(end));
        let has_a_port = (0..2).any(|end| self.request.port_name(edge, end).is_some());
        // A known flaw: nothing makes room in front of a port for an edge that enters a group with a flow of its own.
        let enters_a_content = has_a_port && self.request.algorithm == "layered" && self.has_directed_groups;
        let is_crowded_in = self.is_short_of_time() || model.ends[edge].iter().any(is_in_collision);
        enters_a_content || (self.is_routed_freely() && is_crowded_in)
    }

    /// At a common port, or to fan out of or into a crowded item, or any with `mergeEdges`.
    pub fn may_share_a_trunk(&self, a: usize, b: usize) -> bool {
        let ends = &self.request.model.ends;
        let ports =
            |edge: usize| (0..2).filter_map(move |end| Some((ends[edge][end], self.request.port_name(edge, end)?)));
        let merges = self.request.algorithm == "layered" && self.request.json["options"]["mergeEdges"] == true;
        let fans = |end: usize| ends[a][end] == ends[b][end] && (merges || self.is_crowded(ends[a][end]));
        ports(a).any(|port| ports(b).any(|other| other == port)) || (ends[a] != ends[b] && (fans(0) || fans(1)))
    }

    /// Whether both edges end at a node whose shorter side cannot hold all its edges or ports apart.
    pub fn meet_at_a_small_node(&self, a: usize, b: usize) -> bool {
        let ends = &self.request.model.ends;
        let places = |item: usize| self.request.degrees[item].max(list(self.request.item(item), "ports").len());
        let is_small = |item: usize| places(item) as f64 * LEAST_PITCH > self.shorter_side(item);
        ends[a].iter().any(|&item| ends[b].contains(&item) && is_small(item))
    }

    /// Whether they end at ports of one side whose offsets are as good as equal.
    pub fn have_one_offset(&self, a: usize, b: usize) -> bool {
        let request = self.request;
        let offsets = |edge: usize| {
            (0..2).filter_map(move |end| {
                let item = request.model.ends[edge][end];
                let name = request.port_name(edge, end)?;
                let port = list(request.item(item), "ports").iter().find(|port| port["id"] == name)?;
                Some((item, &port["side"], port["offset"].as_f64()?.min(self.shorter_side(item))))
            })
        };
        offsets(a).any(|own| {
            offsets(b).any(|other| (own.0, own.1) == (other.0, other.1) && (own.2 - other.2).abs() < LEAST_PITCH)
        })
    }

    pub fn may_estimate_crossings(&self) -> bool {
        !self.request.is_orthogonal && self.request.edges.len() > EDGES_ALWAYS_COUNTED
    }

    /// Where boxes overlap, a node or another title can take a title's place.
    pub fn may_lift_title(&self, group: usize) -> bool {
        let within = &self.request.model.within;
        let is_covered = self.overlapping.iter().chain(&self.colliding).any(|&other| within[other].contains(&group));
        is_covered && self.request.algorithm != "grid"
    }

    pub fn label_reach(&self, edge: usize) -> Reach {
        let [source, target] = self.request.model.ends[edge];
        match self.request.algorithm {
            _ if self.is_routed_freely() => Reach::FreePlace,
            "layered" if source == target => self.reach_among_loops(source),
            // The edge may lie within a layer.
            "layered" if self.has_layers || source.max(target) >= self.request.model.leaf_count => Reach::FreePlace,
            _ => Reach::Beside,
        }
    }

    /// How far a label may stand from its port, its edge or its node. Only layers and the grid make room.
    pub fn attached_label_reach(&self) -> f64 {
        if self.is_routed_freely() { f64::INFINITY } else { MOST_ATTACHED_LABEL_REACH }
    }

    /// A known flaw: a wide label keeps its gap to a slanted segment's line, and may do so beyond the segment's end.
    pub fn may_overhang_a_slant(&self) -> bool {
        !self.request.is_orthogonal
    }

    /// The grid aligns groups and nodes of several cells only to the nearest cell.
    pub fn may_align_by_cells(&self, items: &[usize]) -> bool {
        let is_wide =
            |&item: &usize| item >= self.request.model.leaf_count || self.request.item(item)["span"].is_object();
        self.request.algorithm == "grid" && items.iter().any(is_wide)
    }

    /// An edge may run against the flow if it closes a cycle, or if something else decides where its ends lie.
    pub fn may_run_backward(&self, edge: usize) -> bool {
        let request = self.request;
        let has_flow = request.json["options"]["flow"].as_str().is_some_and(|flow| flow != "none");
        let is_placed_otherwise = match request.algorithm {
            "grid" if self.has_directed_groups => true,
            "grid" if has_flow => request.model.items.iter().any(|node| node["pin"].is_object()),
            "layered" => self.has_layers || request.model.leaf_count < request.model.ids.len(),
            "stress" if has_flow => true,
            _ => return false,
        };
        let has_ports = request.model.items.iter().any(|item| item["ports"].is_array());
        is_placed_otherwise
            || (has_ports && request.algorithm == "layered")
            || !request.constraints.is_empty()
            || closes_a_cycle(request, edge)
    }

    fn is_crowded(&self, item: usize) -> bool {
        self.request.degrees[item] as f64 > (self.shorter_side(item) / UNCROWDED_PITCH).min(MOST_UNCROWDED)
    }

    /// The least that it can be. Without a size or a table, a node is 48 by 36 px, and higher for each further line.
    fn shorter_side(&self, item: usize) -> f64 {
        if item >= self.request.model.leaf_count {
            return f64::INFINITY;
        }
        let node = self.request.item(item);
        if node["table"].is_array() {
            return LEAST_FIELD;
        }
        let further_lines = text(node).lines().skip(1).count() as f64;
        node["width"].as_f64().unwrap_or(48.0).min(node["height"].as_f64().unwrap_or(36.0 + 17.5 * further_lines))
    }

    /// Whether edges are routed among boxes that already stand, so that nothing makes room for them.
    fn is_routed_freely(&self) -> bool {
        let request = self.request;

        match request.algorithm {
            "grid" => !request.is_orthogonal,
            "layered" => !request.constraints.is_empty(),
            _ => true,
        }
    }

    fn is_short_of_time(&self) -> bool {
        let edges = self.request.edges.len();
        let limit = self.request.json["options"]["timeLimitMs"].as_f64().unwrap_or(2_000.0);
        edges > EDGES_ALWAYS_ROUTED && limit < AMPLE_MS_PER_EDGE * edges as f64
    }

    fn loops_at(&self, item: usize) -> Vec<usize> {
        (0..self.request.edges.len()).filter(|&edge| self.request.model.ends[edge] == [item; 2]).collect()
    }

    /// A known flaw: `layered` lines up the labels of an item's loops along its side, however far that takes them.
    fn reach_among_loops(&self, item: usize) -> Reach {
        let loops = self.loops_at(item);
        let flow =
            self.request.model.setting_around([item; 2], "flow").unwrap_or(&self.request.json["options"]["flow"]);
        let is_sideways = matches!(flow.as_str(), Some("left" | "right"));
        let lengths = loops.iter().map(|&edge| most_size(text(&self.request.edges[edge]))[usize::from(!is_sideways)]);
        match loops.len() {
            1 => Reach::Beside,
            count => Reach::Within(count as f64 * lengths.fold(0.0, f64::max) / 2.0),
        }
    }
}

fn text(item: &Value) -> &str {
    item["label"].as_str().unwrap_or_default()
}

fn most_size(text: &str) -> [f64; 2] {
    let longest = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    [longest as f64 * MOST_EM, text.lines().count() as f64 * MOST_LINE_HEIGHT]
}

fn overlapping_groups(request: &Request) -> BTreeSet<usize> {
    let model = &request.model;
    let groups = model.leaf_count..model.ids.len();
    let overlap = |a: usize, b: usize| !model.in_line(a, b) && !model.within[a].is_disjoint(&model.within[b]);
    groups.clone().filter(|&a| groups.clone().any(|b| overlap(a, b))).collect()
}

fn colliding_items(request: &Request) -> BTreeSet<usize> {
    let boxes = Vec::from_iter((0..request.model.ids.len()).map(|item| held_box(request, item)));
    let stretched = Vec::from_iter((0..boxes.len()).map(|item| is_stretched(request, item)));
    let touch = |a: usize, b: usize| boxes[a].zip(boxes[b]).is_some_and(|(a, b)| gap(a, b) < LEAST_PITCH);
    let collide = |&&[a, b]: &&[usize; 2]| touch(a, b) || stretched[a] || stretched[b];
    request.model.apart.iter().filter(collide).flatten().copied().collect()
}

/// A known flaw: `route` puts an empty group beside the nodes, and stretches its parent across all in between.
fn is_stretched(request: &Request, item: usize) -> bool {
    let mut empty_groups = request.model.within[item].range(request.node_count()..request.model.leaf_count);
    request.algorithm == "route" && empty_groups.any(|&group| group != item)
}

/// The most that an item can cover around the held nodes in it.
fn held_box(request: &Request, item: usize) -> Option<Rect> {
    let sent = request.item(item);
    if request.is_held(item) {
        let [x, y] = ["x", "y"].map(|key| number(&sent[key]));
        let [width, height] = most_size(sent["label"].as_str().unwrap_or(&request.model.ids[item]));
        let side = |key: &str, text: f64| sent[key].as_f64().unwrap_or(text + 3.0 * MOST_PADDING);
        return Some([x, y, x + side("width", width), y + side("height", height)]);
    }
    let members = list(sent, "members").iter().filter_map(|member| held_box(request, request.index(member)));
    let hull = members.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])?;
    let [left, top, right, bottom] = grown(hull, MOST_PADDING);
    let [width, height] = most_size(text(sent));
    let overhang = (width - (hull[2] - hull[0])).max(0.0);
    Some([left - overhang / 2.0, top - height, right + overhang, bottom])
}

/// Whether edges lead from the edge's target back to its source. One at a group counts for each of its members.
fn closes_a_cycle(request: &Request, edge: usize) -> bool {
    let model = &request.model;
    let [source, target] = model.ends[edge];
    let mut reached = model.within[target].clone();
    let mut count = 0;
    while count < reached.len() && reached.is_disjoint(&model.within[source]) {
        count = reached.len();
        for &[from, to] in &model.ends {
            if model.within[from].iter().any(|item| reached.contains(item)) && !model.in_line(from, to) {
                reached.extend(&model.within[to]);
            }
        }
    }
    !reached.is_disjoint(&model.within[source])
}
