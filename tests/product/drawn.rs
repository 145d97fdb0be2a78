//! What makes a layered drawing look drawn by hand: straight main paths, centred parents, and tidy edge ends.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{self, cuts, length, points, rect, segments};
use crate::support::{FOR_EVER, item, lay_out, list, number, request, seeds};

const LEAST_STEP: f64 = 12.0;
const ARROWHEAD_ROOM: f64 = 16.0;

/// A request for a downward drawing.
struct Sketch(Value);

struct Drawn(Value);

impl Sketch {
    fn new(words: &str) -> Self {
        Self(request(words, json!({"algorithm": "layered", "flow": "down", "effort": 1, "timeLimitMs": FOR_EVER})))
    }

    fn with(mut self, ids: &str, key: &str, value: Value) -> Self {
        for kind in ["nodes", "groups"] {
            let items = self.0["graph"][kind].as_array_mut().unwrap().iter_mut();
            for item in items.filter(|item| ids.split(' ').any(|id| item["id"] == id)) {
                item[key] = value.clone();
            }
        }
        self
    }

    /// One layer for each of `ids`, in their order.
    fn in_layers(self, ids: &str) -> Self {
        ids.split(' ').enumerate().fold(self, |sketch, (layer, id)| sketch.with(id, "layer", json!(layer)))
    }

    fn with_edge(mut self, edge: usize, key: &str, value: Value) -> Self {
        self.0["graph"]["edges"][edge][key] = value;
        self
    }

    fn drawn(&self) -> Drawn {
        let layout = lay_out(&self.0);
        rules::check(&self.0, &layout);
        Drawn(layout)
    }
}

impl Drawn {
    fn item(&self, id: &str) -> &Value {
        item(&self.0, id)
    }

    fn centre(&self, id: &str) -> [f64; 2] {
        let [left, top, right, bottom] = rect(self.item(id));
        [(left + right) / 2.0, (top + bottom) / 2.0]
    }

    fn x(&self, id: &str) -> f64 {
        self.centre(id)[0]
    }

    fn edge(&self, source: &str, target: &str) -> &Value {
        list(&self.0, "edges").iter().find(|edge| edge["source"] == source && edge["target"] == target).unwrap()
    }

    /// The nodes stand in one column, and the edges between them run down its middle.
    #[track_caller]
    fn assert_straight(&self, path: &str) {
        let ids: Vec<&str> = path.split(' ').collect();
        for &[source, target] in ids.array_windows() {
            assert_eq!(self.x(source), self.x(target), "{source} and {target} in {}", self.0);
            assert!(points(self.edge(source, target)).iter().all(|point| point[0] == self.x(source)), "{}", self.0);
        }
    }

    #[track_caller]
    fn assert_centred(&self, head: &str, members: &str) {
        let xs = members.split(' ').map(|member| self.x(member));
        let middle = (xs.clone().fold(f64::MAX, f64::min) + xs.fold(f64::MIN, f64::max)) / 2.0;
        assert_eq!(self.x(head), middle, "{head} in {}", self.0);
    }

    /// The middles of its left and its right side.
    fn side_corners(&self, id: &str) -> [[f64; 2]; 2] {
        let [left, _, right, _] = rect(self.item(id));
        [left, right].map(|x| [x, self.centre(id)[1]])
    }

    #[track_caller]
    fn assert_leaves_a_corner_with_one_bend(&self, source: &str, target: &str) {
        let route = points(self.edge(source, target));
        assert!(self.side_corners(source).contains(&route[0]) && route.len() == 3, "{route:?} in {}", self.0);
    }
}

#[test]
fn the_main_path_is_straight_past_side_branches() {
    let sketch = Sketch::new("a>b b>x b>c c>y c>z c>d d>e d>w e>f").with("x z d", "width", json!(150));
    sketch.drawn().assert_straight("a b c d e f");
}

#[test]
fn the_main_path_keeps_the_tips_beside_edges_that_skip_or_go_back() {
    let sketch = Sketch::new("a>b b>c c>d d>e e>f d>b e>a c>f b>a").in_layers("a b c d e f");
    sketch
        .with("a b c d e f", "shape", json!("ellipse"))
        .with("a b c d e f", "width", json!(90))
        .drawn()
        .assert_straight("a b c d e f");
}

#[test]
fn a_heavy_edge_is_the_main_path() {
    Sketch::new("a>b b>c c>d d>e b>x").with_edge(4, "weight", json!(5)).drawn().assert_straight("a b x");
}

#[test]
fn a_retry_is_a_side_branch_and_returns_from_side_to_side() {
    let drawn = Sketch::new("a>b b>c c>fix c>done fix>b").in_layers("a b c fix").drawn();
    drawn.assert_straight("a b c done");
    let route = points(drawn.edge("fix", "b"));
    assert_eq!(route.len(), 4);
    assert!(drawn.side_corners("fix").contains(&route[0]) && drawn.side_corners("b").contains(&route[3]));
}

#[test]
fn every_parent_in_a_tree_is_centred() {
    for seed in seeds(20) {
        let mut random = Rng::with_seed(seed);
        // Two forks below the root make it a hierarchy, and not a path with side branches.
        let mut parents = vec![0, 0, 1, 1, 2, 2];
        parents.extend((7..30).map(|node| random.usize(..node)));
        let words: String = parents.iter().zip(1..).map(|(parent, node)| format!("n{parent}>n{node} ")).collect();
        let widen = |sketch: Sketch, node| sketch.with(&format!("n{node}"), "width", json!(2 * random.u8(20..70)));
        let drawn = (0..30).fold(Sketch::new(&words), widen).drawn();
        for &parent in &parents {
            let children = parents.iter().zip(1..).filter(|&(&own, _)| own == parent);
            let ids: Vec<String> = children.map(|(_, node)| format!("n{node}")).collect();
            drawn.assert_centred(&format!("n{parent}"), &ids.join(" "));
        }
    }
}

#[test]
fn twin_subtrees_look_alike() {
    let drawn = Sketch::new("r>a r>b a>c a>d b>e b>f").drawn();
    assert_eq!((drawn.x("c") - drawn.x("d")).abs(), (drawn.x("e") - drawn.x("f")).abs());
}

#[test]
fn twin_branches_fork_and_join_on_one_line() {
    let drawn = Sketch::new("s>a a>b a>c b>d c>e d>f e>f f>t").with("b", "width", json!(120)).drawn();
    drawn.assert_centred("a", "b c");
    drawn.assert_centred("f", "d e");
    for path in ["s a", "b d", "c e", "f t"] {
        drawn.assert_straight(path);
    }
}

#[test]
fn a_parent_stays_with_its_group_rather_than_between_groups() {
    Sketch::new("a>b b>x b>y b>c g=a,b,c h=x,y").drawn().assert_straight("a b c");
}

#[test]
fn a_title_is_clear_of_a_straight_path_through_its_group() {
    let drawn = Sketch::new("in>a a>b b>out g=a,b").with("g", "label", json!("A rather long title")).drawn();
    drawn.assert_straight("in a b out");
    let title = rect(&drawn.item("g")["labelBox"]);
    assert!(!list(&drawn.0, "edges").iter().flat_map(segments).any(|piece| cuts(piece, title)));
}

#[test]
fn a_title_takes_the_room_between_two_edges_instead_of_widening_its_group() {
    let sketch = || Sketch::new("p>a q>b g=a,b").with("a b", "width", json!(160));
    let titled = sketch().with("g", "label", json!("Between them")).drawn();
    assert_eq!(titled.item("g")["width"], sketch().drawn().item("g")["width"]);
}

#[test]
fn a_side_branch_leaves_a_diamond_at_its_corner() {
    let drawn =
        Sketch::new("a>q q>b b>c q>x").with("q", "shape", json!("diamond")).with_edge(3, "label", json!("no")).drawn();
    drawn.assert_straight("a q b c");
    drawn.assert_leaves_a_corner_with_one_bend("q", "x");
}

#[test]
fn twin_branches_leave_a_diamond_at_both_corners() {
    let drawn = Sketch::new("q>a q>b a>z b>z").with("q", "shape", json!("diamond")).drawn();
    drawn.assert_centred("q", "a b");
    drawn.assert_leaves_a_corner_with_one_bend("q", "a");
    drawn.assert_leaves_a_corner_with_one_bend("q", "b");
}

#[test]
fn labels_stand_outside_a_pair_of_edges() {
    let sketch = Sketch::new("a>b b>a").with("a b", "width", json!(80));
    let drawn =
        sketch.with_edge(0, "label", json!("a long request")).with_edge(1, "label", json!("a long reply")).drawn();
    assert_eq!(drawn.0["metrics"]["bends"], 0);
}

#[test]
fn edges_take_no_small_steps_and_leave_room_for_their_arrowheads() {
    let drawn = Sketch::new("a>d a>e b>d b>e b>f c>f c>g a>h d>h e>h e>i f>i g>i")
        .with("a e i", "width", json!(74))
        .with("b f", "width", json!(58))
        .with("d g", "shape", json!("ellipse"))
        .drawn();
    for edge in list(&drawn.0, "edges") {
        let pieces = segments(edge);
        assert!(
            pieces.iter().filter(|[from, to]| from[1] == to[1]).all(|&piece| length(piece) >= LEAST_STEP),
            "{edge}"
        );
        assert!(length(pieces[pieces.len() - 1]) >= ARROWHEAD_ROOM, "{edge}");
    }
}

#[test]
fn side_corners_keep_the_rules_and_add_no_crossings() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let words: String = (0..18).map(|_| format!("n{}>n{} ", random.u8(..12), random.u8(..12))).collect();
        let groups = ["", "g=n1,n2,n3 g>n5", "g=n1,n2,n3 g>n2 n3>g"][seed as usize % 3];
        let mut sketch = Sketch::new(&(words + groups)).with("g", "label", json!("Group"));
        for node in (0..12).map(|node| format!("n{node}")) {
            let shape = ["diamond", "diamond", "ellipse", "rectangle"][random.usize(..4)];
            sketch = sketch.with(&node, "shape", json!(shape)).with(&node, "width", json!(90));
        }
        for _ in 0..seed % 4 {
            sketch = sketch.with_edge(random.usize(..18), "label", json!("label"));
        }
        let layout = sketch.drawn().0;
        // An edge within a layer is counted as a V, and may be drawn with fewer crossings.
        assert!(number(&layout["metrics"]["crossings"]) <= number(&layout["solve"]["objective"]), "{}", sketch.0);
    }
}

/// How many different points the edges start at, and end at.
fn distinct_ends(sketch: Sketch, merges: bool) -> [usize; 2] {
    let mut request = sketch.0;
    request["options"]["mergeEdges"] = json!(merges);
    let layout = lay_out(&request);
    let routes = Vec::from_iter(list(&layout, "edges").iter().map(|edge| list(edge, "points")));
    [<[Value]>::first, <[Value]>::last]
        .map(|end| BTreeSet::from_iter(routes.iter().map(|route| end(route).unwrap().to_string())).len())
}

#[test]
fn plain_edges_of_a_fork_or_a_join_merge_if_asked_to() {
    assert_eq!(distinct_ends(Sketch::new("a>x a>y a>z"), false), [3, 3]);
    assert_eq!(distinct_ends(Sketch::new("a>x a>y a>z"), true), [1, 3]);
    assert_eq!(distinct_ends(Sketch::new("a>x b>x c>x"), true), [3, 1]);
    for (key, value) in [("label", "why"), ("line", "dashed"), ("arrows", "both")] {
        assert_eq!(distinct_ends(Sketch::new("a>x a>y").with_edge(0, key, json!(value)), true), [2, 2], "{key}");
    }
}

#[test]
fn no_edge_merges_at_both_ends() {
    assert_eq!(distinct_ends(Sketch::new("a>x a>y b>y b>z"), true), [2, 4]);
}

#[test]
fn a_large_lattice_keeps_its_straight_edges_instead_of_main_paths() {
    let side = 15;
    let cells = (0..side).flat_map(|row| (1..side).map(move |column| (row, column)));
    let edges = cells.map(|(a, b)| format!("n{a}_{}>n{a}_{b} n{}_{a}>n{b}_{a}", b - 1, b - 1));
    let mut request = Sketch::new(&Vec::from_iter(edges).join(" ")).0;
    request["options"]["effort"] = json!(20);
    for node in request["graph"]["nodes"].as_array_mut().unwrap() {
        (node["width"], node["height"]) = (json!(120), json!(40));
    }
    assert_eq!(lay_out(&request)["metrics"]["bends"], 0);
}

#[test]
fn an_edge_that_skips_a_step_goes_round_it_with_two_bends() {
    let drawn = Sketch::new("a>b b>c a>c").drawn();
    let route = points(drawn.edge("a", "c"));
    assert_eq!((route.len(), route[0][1], route[3][1]), (4, drawn.centre("a")[1], drawn.centre("c")[1]));
}

#[test]
fn only_edges_that_look_alike_share_a_trunk() {
    let mut sketch =
        Sketch::new("s>a s>b s>c s>d").with_edge(2, "line", json!("dashed")).with_edge(3, "line", json!("dashed"));
    sketch.0["options"]["mergeEdges"] = json!(true);
    sketch.0["options"]["writtenOrder"] = json!(true);
    let drawn = sketch.drawn();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|target| points(drawn.edge("s", target))[0]);
    assert!(a == b && b != c && c == d);
}

#[test]
fn several_edges_that_pass_nodes_share_a_side_without_crossing() {
    let drawn = Sketch::new("a>b b>c c>d d>e a>c a>d a>e").with("a b c d e", "height", json!(60)).drawn();
    assert_eq!(drawn.0["metrics"]["crossings"].as_f64(), drawn.0["solve"]["objective"].as_f64());
    for [source, target] in [["a", "c"], ["a", "d"], ["a", "e"]] {
        assert_eq!(points(drawn.edge(source, target)).len(), 4, "{source} to {target}");
    }
}
