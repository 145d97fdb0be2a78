//! The rules that every drawing keeps, checked from its geometry alone.

use serde_json::Value;

use super::model::{Block, Model};
use super::{list, number};

/// Left, top, right, bottom.
pub type Rect = [f64; 4];
const NEAR: f64 = 0.01;

pub fn rect(item: &Value) -> Rect {
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| number(&item[key]));
    [x, y, x + width, y + height]
}

pub fn points(edge: &Value) -> Vec<[f64; 2]> {
    list(edge, "points").iter().map(|point| [number(&point["x"]), number(&point["y"])]).collect()
}

fn pieces(edge: &Value) -> Vec<Rect> {
    let piece = |&[a, b]: &[[f64; 2]; 2]| [a[0].min(b[0]), a[1].min(b[1]), a[0].max(b[0]), a[1].max(b[1])];
    points(edge).array_windows().map(piece).collect()
}

/// The widest gap on either axis; negative if they overlap.
pub fn gap(a: Rect, b: Rect) -> f64 {
    (0..2).map(|axis| (a[axis] - b[axis + 2]).max(b[axis] - a[axis + 2])).fold(f64::MIN, f64::max)
}

/// The least distance from `inner` out to a side of `outer`.
fn margin(inner: Rect, outer: Rect) -> f64 {
    (0..2).map(|axis| (inner[axis] - outer[axis]).min(outer[axis + 2] - inner[axis + 2])).fold(f64::MAX, f64::min)
}

fn canvas(layout: &Value) -> Rect {
    let [x, y] = ["x", "y"].map(|key| layout["origin"][key].as_f64().unwrap_or(0.0));
    [x, y, x + number(&layout["width"]), y + number(&layout["height"])]
}

fn is_orthogonal(request: &Value) -> bool {
    let is_free = ["stress", "adjust"].iter().any(|algorithm| request["options"]["algorithm"] == *algorithm);
    request["options"]["routing"].as_str().map_or(!is_free, |routing| routing == "orthogonal")
}

pub fn check(request: &Value, layout: &Value) {
    let faults = faults(request, layout);
    assert!(faults.is_empty(), "{:#?}\nrequest: {request}", &faults[..faults.len().min(5)]);
}

/// The two edges of each crossing.
pub fn crossing_pairs(layout: &Value) -> Vec<[usize; 2]> {
    let side = |[a, b]: [[f64; 2]; 2], p: [f64; 2]| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    let parts = |line, [p, q]: [[f64; 2]; 2]| side(line, p) * side(line, q) < -1e-6;
    let lines =
        |(edge, route): (usize, &Value)| points(route).array_windows().map(|&line| (edge, line)).collect::<Vec<_>>();
    let lines: Vec<_> = list(layout, "edges").iter().enumerate().flat_map(lines).collect();
    let pairs = lines.iter().flat_map(|first| lines.iter().map(move |second| (first, second)));
    pairs
        .filter(|&(&(a, p), &(b, q))| a < b && parts(p, q) && parts(q, p))
        .map(|(first, second)| [first.0, second.0])
        .collect()
}

pub fn faults(request: &Value, layout: &Value) -> Vec<String> {
    let model = Model::new(request, layout);
    let drawn: Vec<&Value> = list(layout, "nodes").iter().chain(list(layout, "groups")).collect();
    let items: Vec<&Value> = model.ids.iter().map(|id| *drawn.iter().find(|item| item["id"] == *id).unwrap()).collect();
    let boxes = items.iter().map(|item| rect(item)).collect();
    let mut inspection = Inspection { request, layout, model, items, boxes, faults: Vec::new() };
    if layout.get("grid").is_some() {
        inspection.cells();
    }
    inspection.shapes();
    inspection.routes();
    if is_orthogonal(request) {
        inspection.lanes();
    } else {
        inspection.slanted_crossings();
    }
    inspection.labels();
    inspection.wishes();
    inspection.faults
}

struct Inspection<'a> {
    request: &'a Value,
    layout: &'a Value,
    model: Model,
    items: Vec<&'a Value>,
    boxes: Vec<Rect>,
    faults: Vec<String>,
}

macro_rules! require {
    ($inspection:ident, $holds:expr, $($fault:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            $inspection.faults.push(format!($($fault)+));
        }
    };
}

impl Inspection<'_> {
    fn blocks(&self) -> Vec<Block> {
        let block = |item: &&Value| {
            let [col, row, cols, rows] = ["col", "row", "cols", "rows"].map(|key| item["cell"][key].as_i64().unwrap());
            [col, row, col + cols, row + rows]
        };
        self.items[..self.model.leaf_count].iter().map(block).collect()
    }

    fn cells(&mut self) {
        let (blocks, solve) = (self.blocks(), &self.layout["solve"]);
        let (objective, bound, cost) =
            (number(&solve["objective"]), number(&solve["lowerBound"]), self.model.cost(&blocks));
        require!(
            self,
            cost.is_some_and(|cost| (cost - objective).abs() < 1e-6),
            "the cells cost {cost:?}, not {objective}"
        );
        require!(
            self,
            bound <= objective && (solve["status"] == "optimal") == (bound == objective),
            "{solve} disagrees"
        );
        for (node, block) in list(&self.request["graph"], "nodes").iter().zip(&blocks) {
            let size = [block[2] - block[0], block[3] - block[1]];
            let span = ["cols", "rows"].map(|key| node["span"][key].as_i64());
            let fills = span == [None; 2]
                || span == size.map(Some)
                || (node["rotatable"] == true && span == [size[1], size[0]].map(Some));
            require!(self, fills, "{node} does not fill its span");
            let on_pin = node.get("pin").is_none_or(|pin| pin["col"] == block[0] && pin["row"] == block[1]);
            require!(self, on_pin, "{node} left its pin");
        }
        for (a, b, axis) in (0..blocks.len()).flat_map(|a| (0..blocks.len()).flat_map(move |b| [(a, b, 0), (a, b, 1)]))
        {
            let agree = blocks[a][axis + 2] > blocks[b][axis] || self.boxes[a][axis + 2] <= self.boxes[b][axis] + NEAR;
            require!(
                self,
                agree,
                "the pixels of {} and {} disagree with their cells",
                self.model.ids[a],
                self.model.ids[b]
            );
        }
    }

    fn shapes(&mut self) {
        let (ids, canvas) = (&self.model.ids, canvas(self.layout));
        for (node, drawn) in list(&self.request["graph"], "nodes").iter().zip(list(self.layout, "nodes")) {
            let keeps = |keys: [&str; 2]| {
                ["width", "height"]
                    .iter()
                    .zip(keys)
                    .all(|(sent, got)| node.get(sent).is_none_or(|size| size.as_f64() == drawn[got].as_f64()))
            };
            require!(
                self,
                keeps(["width", "height"]) || (node["rotatable"] == true && keeps(["height", "width"])),
                "{node} changed size"
            );
        }
        let spacing = self.request["options"]["spacing"].as_f64().unwrap_or(20.0);
        let may_overlap = self.request["options"]["algorithm"] == "route" || self.is_warned("items on top");
        let is_fixed = |item: usize| {
            list(&self.request["graph"], "nodes").iter().any(|node| node["id"] == ids[item] && node["fixed"] == true)
        };
        for &[a, b] in self.model.apart.iter().filter(|_| !may_overlap) {
            let least = if is_fixed(a) && is_fixed(b) {
                0.0
            } else if b < self.model.leaf_count {
                spacing
            } else {
                spacing.min(1.0)
            };
            require!(
                self,
                gap(self.boxes[a], self.boxes[b]) >= least - NEAR,
                "{} and {} are too close",
                ids[a],
                ids[b]
            );
        }
        for (outer, within) in self.model.within.iter().enumerate() {
            require!(self, margin(self.boxes[outer], canvas) > 0.0, "{} is off the canvas", ids[outer]);
            for &inner in within.iter().filter(|&&inner| inner != outer) {
                require!(
                    self,
                    margin(self.boxes[inner], self.boxes[outer]) >= 4.0,
                    "{} has no margin in {}",
                    ids[inner],
                    ids[outer]
                );
            }
        }
    }

    fn routes(&mut self) {
        let (model, edges) = (&self.model, list(self.layout, "edges"));
        let count = model.ids.len();
        let fenced = self.is_warned("cross groups")
            || (0..count)
                .any(|a| (0..a).any(|b| !model.in_line(a, b) && !model.within[a].is_disjoint(&model.within[b])));
        require!(self, edges.len() == model.ends.len(), "edges were lost or invented");
        for (edge, &ends) in edges.iter().zip(&model.ends) {
            let (route, name) = (points(edge), &edge["id"]);
            for (end, [x, y]) in ends.into_iter().zip([route[0], route[route.len() - 1]]) {
                require!(
                    self,
                    margin([x, y, x, y], self.boxes[end]).abs() < NEAR,
                    "{name} misses the border of {}",
                    model.ids[end]
                );
            }
            let passable = |item: usize| {
                item >= model.leaf_count && (fenced || ends.iter().any(|end| model.within[item].contains(end)))
            };
            let keeps_clear = is_orthogonal(self.request) && !self.is_warned("lack of room");
            for piece in pieces(edge).into_iter().filter(|_| keeps_clear) {
                let [width, height] = [piece[2] - piece[0], piece[3] - piece[1]];
                require!(
                    self,
                    width.min(height) == 0.0 && width.max(height) > 0.0,
                    "{name} has a slanted or empty piece"
                );
                for item in (0..count).filter(|&item| !passable(item)) {
                    require!(self, gap(piece, self.boxes[item]) > -NEAR, "{name} runs through {}", model.ids[item]);
                }
            }
        }
    }

    fn lanes(&mut self) {
        let ends = &self.model.ends;
        let routes: Vec<Vec<Rect>> = list(self.layout, "edges").iter().map(pieces).collect();
        let is_crowded = |item: usize| {
            let ([left, top, right, bottom], degree) =
                (self.boxes[item], ends.iter().flatten().filter(|&&end| end == item).count());
            degree as f64 > ((right - left).min(bottom - top) / 4.0).min(12.0)
        };
        let warned = self.is_warned("too small") || self.is_warned("lack of room");
        let mut crossings = 0;
        for (a, b) in (0..routes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let common: Vec<usize> = (0..2).filter(|&end| ends[a][end] == ends[b][end]).collect();
            let ports = |edge: usize| {
                ["source", "target"].map(|end| [end, &format!("{end}Port")].map(|key| &self.layout["edges"][edge][key]))
            };
            let shares_a_port = ports(a).iter().any(|port| port[1].is_string() && ports(b).contains(port));
            let may_merge = warned || shares_a_port || matches!(common[..], [end] if is_crowded(ends[a][end]));
            for (p, q) in routes[a].iter().flat_map(|p| routes[b].iter().map(move |q| (p, q))) {
                let shared = |axis: usize| p[axis + 2].min(q[axis + 2]) - p[axis].max(q[axis]);
                let on_top = (0..2).any(|axis| shared(axis) > 1.0 && shared(1 - axis) > -2.0 + 1e-9);
                require!(self, may_merge || !on_top, "edges {a} and {b} run on top of each other");
                crossings += u64::from(gap(*p, *q) < 0.0);
            }
        }
        let bends: usize = routes.iter().map(|route| route.len() - 1).sum();
        let metrics = &self.layout["metrics"];
        require!(
            self,
            metrics["crossings"] == crossings && metrics["bends"] == bends,
            "{metrics}, not {crossings} and {bends}"
        );
    }

    fn is_warned(&self, words: &str) -> bool {
        list(self.layout, "warnings").iter().any(|warning| warning.as_str().unwrap().contains(words))
    }

    fn slanted_crossings(&mut self) {
        let (counted, reported) = (crossing_pairs(self.layout).len(), &self.layout["metrics"]["crossings"]);
        require!(self, *reported == counted, "{reported} crossings are reported, and {counted} drawn");
    }

    fn wishes(&mut self) {
        let (graph, algorithm) = (&self.request["graph"], self.request["options"]["algorithm"].as_str());
        let area = |id: &Value| self.boxes[self.model.ids.iter().position(|own| id == own).unwrap()];
        let side = |name: &Value| ["left", "top", "right", "bottom"].iter().position(|own| name == own);
        for node in list(graph, "nodes") {
            let is_held =
                algorithm == Some("route") || (node["fixed"] == true && matches!(algorithm, Some("stress" | "adjust")));
            require!(
                self,
                !is_held || area(&node["id"])[..2] == [number(&node["x"]), number(&node["y"])],
                "{node} moved"
            );
        }
        for (edge, drawn) in list(graph, "edges").iter().zip(list(self.layout, "edges")) {
            let route = points(drawn);
            for (end, point) in [("source", route[0]), ("target", route[route.len() - 1])] {
                let owner = list(graph, "nodes")
                    .iter()
                    .chain(list(graph, "groups"))
                    .find(|item| item["id"] == edge[end])
                    .unwrap();
                let Some(port) = list(owner, "ports").iter().find(|port| port["id"] == edge[format!("{end}Port")])
                else {
                    continue;
                };
                let (own, side) = (area(&edge[end]), side(&port["side"]).unwrap());
                let along = 1 - side % 2;
                let is_in_place = port["offset"]
                    .as_f64()
                    .is_none_or(|offset| (point[along] - (own[along] + offset).min(own[along + 2])).abs() < NEAR);
                require!(
                    self,
                    (point[side % 2] - own[side]).abs() < NEAR && is_in_place,
                    "{edge} misses its {end} port"
                );
            }
        }
        for constraint in list(graph, "constraints") {
            let (boxes, axis) =
                (Vec::from_iter(list(constraint, "items").iter().map(area)), usize::from(constraint["axis"] == "y"));
            let holds = match side(&constraint["side"]) {
                Some(side) => boxes.iter().all(|own| {
                    let beyond =
                        |node: &Rect| if side < 2 { own[side] - node[side + 2] } else { node[side - 2] - own[side] };
                    self.boxes[..self.model.leaf_count].iter().all(|node| beyond(node) < NEAR)
                }),
                None if constraint["type"] == "order" => {
                    boxes.windows(2).all(|pair| pair[0][axis + 2] <= pair[1][axis] + NEAR)
                }
                None => {
                    self.is_warned("nearest cell")
                        || boxes
                            .iter()
                            .all(|own| (own[axis] + own[axis + 2] - boxes[0][axis] - boxes[0][axis + 2]).abs() < NEAR)
                }
            };
            require!(self, holds, "{constraint} is broken");
        }
    }

    fn labels(&mut self) {
        // Only the grid makes room for every label.
        let reach = if self.layout.get("grid").is_some()
            && is_orthogonal(self.request)
            && !self.request.to_string().contains("Port")
        {
            6.0
        } else {
            f64::MAX
        };
        let mut labels = Vec::new();
        for owner in list(self.layout, "groups").iter().chain(list(self.layout, "edges")) {
            let (name, is_labelled) = (&owner["id"], owner["label"].as_str().is_some_and(|label| !label.is_empty()));
            require!(self, is_labelled == owner.get("labelBox").is_some(), "{name} has a label or a box, but not both");
            let Some(label) = owner.get("labelBox").map(rect) else { continue };
            let is_at_home = match owner.get("points") {
                Some(_) => {
                    pieces(owner).iter().any(|&piece| reach == f64::MAX || (0.0..=reach).contains(&gap(piece, label)))
                }
                None => margin(label, rect(owner)) >= 0.0 || (reach > 6.0 && label[3] <= rect(owner)[1]),
            };
            require!(self, is_at_home, "the label of {name} has strayed");
            require!(
                self,
                list(self.layout, "nodes").iter().all(|node| gap(rect(node), label) > -NEAR),
                "the label of {name} covers a node"
            );
            require!(self, labels.iter().all(|&other| gap(other, label) > -NEAR), "the label of {name} covers another");
            labels.push(label);
        }
    }
}
