//! The shape of a layered drawing: components in a block, and long chains wrapped.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{Rect, gap, rect};
use crate::support::{FOR_EVER, lay_out, list, node, number, random, request, seeds};

fn layered(words: &str, more: Value) -> Value {
    let mut options = json!({"algorithm": "layered", "writtenOrder": true, "effort": 2, "timeLimitMs": FOR_EVER});
    options.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    request(words, options)
}

fn chain(name: &str, count: usize) -> String {
    (1..count).map(|index| format!("{name}{}>{name}{index} ", index - 1)).collect()
}

fn shape(layout: &Value) -> f64 {
    number(&layout["width"]) / number(&layout["height"])
}

fn area(layout: &Value, id: &str) -> Rect {
    rect(node(layout, id))
}

#[test]
fn a_few_components_stand_side_by_side_and_many_form_a_block() {
    let chains = |count: usize| (0..count).map(|index| chain(&format!("c{index}_"), 3)).collect::<String>();
    let few = lay_out(&layered(&chains(4), json!({})));
    let starts = [0, 1, 2, 3].map(|index| area(&few, &format!("c{index}_0")));
    assert!(starts.array_windows().all(|[a, b]| a[1] == b[1] && a[2] < b[0]));

    let members: String = (0..60).flat_map(|index| (0..3).map(move |at| format!("c{index}_{at},"))).collect();
    for words in [chains(60), format!("{} all={members}", chains(60))] {
        let many = lay_out(&layered(&words, json!({})));
        assert!((1.0..3.5).contains(&shape(&many)), "{}", shape(&many));
        assert_eq!(many["solve"]["status"], "optimal");
    }
    assert!(shape(&lay_out(&layered(&chains(60), json!({"aspectRatio": 0.25})))) < 0.5);
}

#[test]
fn a_large_loose_node_or_a_label_elsewhere_leaves_the_flow_as_it_is() {
    let gap_of_flow = |request: &Value| {
        let layout = lay_out(request);
        gap(area(&layout, "a"), area(&layout, "b"))
    };
    let mut request = layered("a>b x>y note", json!({"flow": "right"}));
    let plain = gap_of_flow(&request);
    request["graph"]["nodes"][4] = json!({"id": "note", "width": 400, "height": 200});
    request["graph"]["edges"][1]["label"] = json!("a label that needs a wide gap");
    assert_eq!(gap_of_flow(&request), plain);
}

#[test]
fn a_label_lies_within_the_gap_that_its_layers_have_anyway() {
    let mut request = layered("a>b", json!({"layerSpacing": 50}));
    request["graph"]["edges"][0]["label"] = json!("yes");
    let layout = lay_out(&request);
    assert_eq!(gap(area(&layout, "a"), area(&layout, "b")), 50.0);
}

#[test]
fn the_crossings_of_components_add_up_and_stay_proven() {
    let knot = |name: &str| format!("{name}1>{name}3 {name}1>{name}4 {name}2>{name}3 {name}2>{name}4 ");
    let solve = lay_out(&layered(&(knot("a") + &knot("b")), json!({"effort": null})))["solve"].take();
    assert_eq!(
        (number(&solve["objective"]), number(&solve["lowerBound"]), &solve["status"]),
        (2.0, 2.0, &json!("optimal"))
    );
}

#[test]
fn a_long_chain_wraps_like_a_text_in_each_direction() {
    for (flow, ratio) in [("right", 1.5), ("left", 1.0), ("down", 2.0), ("up", 0.7)] {
        let layout =
            lay_out(&layered(&(chain("n", 30) + "n14>n12 n5>n8"), json!({"flow": flow, "aspectRatio": ratio})));
        assert!((0.6..1.7).contains(&(shape(&layout) / ratio)), "{} under {flow}", shape(&layout));
        assert_eq!(number(&layout["metrics"]["crossings"]), 0.0);
        let across = usize::from(flow == "right" || flow == "left");
        assert!(area(&layout, "n0")[across + 2] < area(&layout, "n29")[across], "{flow}");
    }
    let short = lay_out(&layered(&chain("n", 5), json!({"aspectRatio": 1})));
    assert!(list(&short, "edges").iter().all(|edge| list(edge, "points").len() == 2));
}

#[test]
fn wrapping_keeps_every_rule_and_adds_no_crossing() {
    let mut wrapped = 0;
    for seed in seeds(80) {
        let mut random = Rng::with_seed(seed);
        let shortcuts: String =
            (0..6).map(|_| random.usize(3..22)).map(|at| format!("n{at}>n{} ", at + 3 - at % 7)).collect();
        let flow = ["down", "right", "up", "left"][random.usize(..4)];
        let routing = ["orthogonal", "straight", "curved"][seed as usize % 3];
        let mut request =
            layered(&(chain("n", 26) + &shortcuts + "g=n7,n8"), json!({"flow": flow, "routing": routing}));
        if seed % 2 == 0 {
            random::decorate(&mut random, &mut request);
        }
        let plain = lay_out(&request);
        request["options"]["aspectRatio"] = json!(1);
        let layout = lay_out(&request);
        assert_eq!(layout["solve"]["objective"], plain["solve"]["objective"], "{request}");
        assert!(routing != "straight" || layout["metrics"]["crossings"] == plain["metrics"]["crossings"], "{request}");
        wrapped += u64::from(layout["width"] != plain["width"]);
    }
    assert!(wrapped > seeds(80).end / 2);
}
