//! The grid model written out from its definition, sharing nothing with the engine.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{list, number};

/// Left, top, right, bottom; the last two excluded.
pub type Block = [i64; 4];

pub struct Model {
    /// Nodes and empty groups, then the other groups.
    pub ids: Vec<String>,
    pub leaf_count: usize,
    /// Each item with everything inside it.
    pub within: Vec<BTreeSet<usize>>,
    pub ends: Vec<[usize; 2]>,
    pub apart: Vec<[usize; 2]>,
    /// As they were sent.
    pub items: Vec<Value>,
    pairs: BTreeMap<[usize; 2], (f64, f64)>,
    /// For each edge that must follow the flow, the ways in which one item may end before the other.
    flow: Vec<Vec<(usize, usize, usize)>>,
    weights: [f64; 3],
    aspect: f64,
}

impl Model {
    /// The layout only tells the aspect and the backward edges, which optimality is relative to.
    pub fn new(request: &Value, layout: &Value) -> Self {
        let (graph, options) = (&request["graph"], &request["options"]);
        let mut items: Vec<&Value> = list(graph, "nodes").iter().chain(list(graph, "groups")).collect();
        items.sort_by_key(|item| !list(item, "members").is_empty());
        let ids: Vec<String> = items.iter().map(|item| item["id"].as_str().unwrap().to_owned()).collect();
        let index = |id: &Value| ids.iter().position(|known| id == known).unwrap();
        let within = (0..items.len()).map(|item| {
            let (mut found, mut todo) = (BTreeSet::new(), vec![item]);
            while let Some(next) = todo.pop() {
                if found.insert(next) {
                    todo.extend(list(items[next], "members").iter().map(index));
                }
            }
            found
        });
        let weight = |name: &str, default| options["weights"][name].as_f64().unwrap_or(default);
        let mut model = Self {
            leaf_count: items.iter().filter(|item| list(item, "members").is_empty()).count(),
            within: within.collect(),
            ends: list(graph, "edges").iter().map(|edge| [index(&edge["source"]), index(&edge["target"])]).collect(),
            apart: Vec::new(),
            items: items.into_iter().cloned().collect(),
            pairs: BTreeMap::new(),
            flow: Vec::new(),
            weights: [weight("stress", 4.0), weight("groups", 2.0), weight("extent", 3.0)],
            aspect: layout["grid"]["aspect"].as_f64().unwrap_or(1.0),
            ids,
        };
        let all_pairs = (0..model.ids.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        model.apart = all_pairs.filter(|&[a, b]| model.within[a].is_disjoint(&model.within[b])).collect();
        let is_mixed = model.items.iter().any(|item| item["lane"] == true || item["flow"].is_string());
        let outermost_flow =
            if is_mixed && options["flow"] == "down-right" { "down".into() } else { options["flow"].clone() };
        for (index, (edge, [a, b])) in list(graph, "edges").iter().zip(model.ends.clone()).enumerate() {
            if model.in_line(a, b) {
                continue;
            }
            let pair = model.pairs.entry([a.min(b), a.max(b)]).or_insert((0.0, f64::INFINITY));
            *pair = (
                pair.0.max(edge["weight"].as_f64().unwrap_or(1.0)),
                pair.1.min(edge["distance"].as_f64().unwrap_or(1.0)),
            );
            let is_beside_a_lane = model.lies_beside_lane(a, b) || model.lies_beside_lane(b, a);
            let ways = match model.setting_around([a, b], "flow").unwrap_or(&outermost_flow).as_str() {
                _ if is_beside_a_lane => continue,
                _ if layout["edges"][index]["backward"] == true || edge["followsFlow"] == false => continue,
                Some("right") => vec![(a, b, 0)],
                Some("left") => vec![(b, a, 0)],
                Some("down") => vec![(a, b, 1)],
                Some("up") => vec![(b, a, 1)],
                Some("down-right") => vec![(a, b, 0), (a, b, 1)],
                _ => continue,
            };
            model.flow.push(ways);
        }
        model.flow.extend(model.lane_orders(&outermost_flow));
        model
    }

    /// The groups around an item, from the inside out. They must not overlap.
    pub fn ancestors(&self, item: usize) -> Vec<usize> {
        let mut groups =
            Vec::from_iter((0..self.ids.len()).filter(|&at| at != item && self.within[at].contains(&item)));
        groups.sort_by_key(|&group| self.within[group].len());
        groups
    }

    /// That of the innermost group which holds both items and has one.
    pub fn setting_around(&self, [a, b]: [usize; 2], key: &str) -> Option<&Value> {
        let groups = (self.leaf_count..self.ids.len()).filter(|&at| !self.items[at][key].is_null());
        let around = groups.filter(|&at| [a, b].iter().all(|&end| end != at && self.within[at].contains(&end)));
        around.min_by_key(|&group| self.within[group].len()).map(|group| &self.items[group][key])
    }

    pub fn is_lane(&self, item: usize) -> bool {
        self.items[item]["lane"] == true
    }

    pub fn siblings(&self, item: usize) -> impl Iterator<Item = usize> {
        let around = self.ancestors(item);
        (0..self.ids.len()).filter(move |&other| other != item && self.ancestors(other) == around)
    }

    /// Whether `item` lies in another lane of the same pool.
    fn lies_beside_lane(&self, lane: usize, item: usize) -> bool {
        self.is_lane(lane) && self.siblings(lane).any(|other| self.is_lane(other) && self.within[other].contains(&item))
    }

    /// The axis across which the lanes of this one's pool follow each other.
    pub fn axis_across_lane(&self, lane: usize, outermost_flow: &Value) -> usize {
        usize::from(matches!(
            self.setting_around([lane; 2], "flow").unwrap_or(outermost_flow).as_str(),
            Some("left" | "right")
        ))
    }

    fn lane_orders(&self, outermost_flow: &Value) -> Vec<Vec<(usize, usize, usize)>> {
        let mut orders = Vec::new();
        for lane in (0..self.ids.len()).filter(|&item| self.is_lane(item)) {
            let later = self.siblings(lane).filter(|&other| other > lane || !self.is_lane(other));
            orders.extend(later.map(|other| vec![(lane, other, self.axis_across_lane(lane, outermost_flow))]));
        }
        orders
    }

    pub fn in_line(&self, a: usize, b: usize) -> bool {
        self.within[a].contains(&b) || self.within[b].contains(&a)
    }

    /// The blocks that a leaf may take on a grid of `side` by `side`, given the span that it has.
    pub fn blocks(&self, leaf: usize, side: i64) -> Vec<Block> {
        let node = &self.items[leaf];
        let [cols, rows] = ["cols", "rows"].map(|key| node["span"][key].as_i64().unwrap_or(1));
        let mut sizes = BTreeSet::from([(cols, rows)]);
        sizes.extend((node["rotatable"] == true).then_some((rows, cols)));
        let corners: Vec<(i64, i64)> = match node.get("pin") {
            Some(pin) => vec![(number(&pin["col"]) as i64, number(&pin["row"]) as i64)],
            None => (0..side).flat_map(|x| (0..side).map(move |y| (x, y))).collect(),
        };
        let blocks =
            corners.iter().flat_map(|&(x, y)| sizes.iter().map(move |&(cols, rows)| [x, y, x + cols, y + rows]));
        blocks.filter(|block| block[2] <= side && block[3] <= side).collect()
    }

    /// `None` if the leaves' blocks break a rule.
    pub fn cost(&self, leaves: &[Block]) -> Option<f64> {
        let hull = |item: &BTreeSet<usize>| {
            let blocks = item.range(..self.leaf_count).map(|&leaf| leaves[leaf]);
            blocks.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]).unwrap()
        };
        let blocks: Vec<Block> = self.within.iter().map(hull).collect();
        let before = |&(a, b, axis): &(usize, usize, usize)| blocks[a][axis + 2] <= blocks[b][axis];
        if self.apart.iter().any(|&[a, b]| overlap(blocks[a], blocks[b]))
            || !self.flow.iter().all(|ways| ways.iter().any(before))
        {
            return None;
        }
        let gap =
            |a: Block, b: Block, axis: usize| (b[axis] - a[axis + 2] + 1).max(a[axis] - b[axis + 2] + 1).max(0) as f64;
        let miss = |[a, b]: [usize; 2], wanted: f64| {
            (gap(blocks[a], blocks[b], 0) + gap(blocks[a], blocks[b], 1) - wanted).abs()
        };
        let stress: f64 = self.pairs.iter().map(|(&pair, &(weight, wanted))| weight * miss(pair, wanted)).sum();
        let groups: i64 = blocks[self.leaf_count..].iter().map(|block| block[2] - block[0] + block[3] - block[1]).sum();
        let [cols, rows] = [2, 3].map(|side| leaves.iter().map(|block| block[side]).max().unwrap_or(0) as f64);
        let extent = cols.max((rows * self.aspect - 1e-9).ceil());
        Some(self.weights[0] * stress + self.weights[1] * groups as f64 + self.weights[2] * extent)
    }

    /// The least cost of all placements on a grid of `side` by `side`.
    pub fn brute_force(&self, side: i64) -> Option<f64> {
        fn extend(model: &Model, choices: &[Vec<Block>], placed: &mut Vec<Block>) -> Option<f64> {
            let Some(blocks) = choices.get(placed.len()) else { return model.cost(placed) };
            let costs = blocks.iter().filter_map(|&block| {
                if placed.iter().any(|&other| overlap(block, other)) {
                    return None;
                }
                placed.push(block);
                let cost = extend(model, choices, placed);
                placed.pop();
                cost
            });
            costs.reduce(f64::min)
        }
        extend(self, &(0..self.leaf_count).map(|leaf| self.blocks(leaf, side)).collect::<Vec<_>>(), &mut Vec::new())
    }
}

fn overlap(a: Block, b: Block) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}
