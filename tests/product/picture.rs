//! The SVG, read back by an XML parser.

use roxmltree::Document;
use serde_json::{Value, json};

use crate::support::{request, run};

fn picture(request: &Value) -> String {
    String::from_utf8(run(&["layout", "-", "--to", "svg"], request.to_string().as_bytes()).stdout).unwrap()
}

fn attributes(svg: &str, tag: &str, attribute: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let elements = document.descendants().filter(|element| element.has_tag_name(tag));
    elements.filter_map(|element| element.attribute(attribute).map(str::to_owned)).collect()
}

fn texts(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|element| element.has_tag_name("text"))
        .map(|text| text.text().unwrap().to_owned())
        .collect()
}

#[test]
fn users_text_stays_text() {
    let mut request = request("a>b g=a", json!({}));
    request["graph"]["nodes"][0]["label"] = json!("</text><script>alert(1)</script>");
    request["graph"]["nodes"][1]["label"] = json!("]]> &amp; \"x\"\u{0}\u{b}\u{ffff}\r\n注文 🚀");
    request["graph"]["groups"][0]["label"] = json!("<!-- title");
    request["graph"]["edges"][0]["label"] = json!("a < b");
    assert_eq!(
        texts(&picture(&request)),
        ["</text><script>alert(1)</script>", "]]> &amp; \"x\"", "注文 🚀", "<!-- title", "a < b"]
    );
}

#[test]
fn a_label_is_wrapped_into_a_node_of_a_given_size() {
    let node = json!({"id": "a", "label": "risk approval required", "width": 110, "height": 50});
    assert_eq!(texts(&picture(&json!({"graph": {"nodes": [node]}}))), ["risk approval", "required"]);
}

#[test]
fn groups_are_shaded_by_depth() {
    let fills = attributes(&picture(&request("inner=a outer=inner,b other=c", json!({}))), "rect", "fill");
    // The paper, then the groups from the largest.
    assert!(
        fills.len() == 4 && fills[0] != fills[1] && fills[2] != fills[3] && fills[2..].contains(&fills[1]),
        "{fills:?}"
    );
}

#[test]
fn bends_are_rounded_and_only_directed_edges_have_arrowheads() {
    let mut triangle = request("a>b b>c c>a", json!({}));
    let count = |request: &Value, command: char| {
        attributes(&picture(request), "path", "d").iter().filter(|d| d.contains(command)).count()
    };
    assert_eq!((count(&triangle, 'Q'), count(&triangle, 'Z')), (1, 3));
    triangle["graph"]["directed"] = json!(false);
    assert_eq!(count(&triangle, 'Z'), 0);
}

#[test]
fn generated_groups_and_edge_types_stand_out() {
    let mut request = request("a>x a>y x>b own=b", json!({"compress": "power"}));
    (0..2).for_each(|edge| request["graph"]["edges"][edge]["type"] = json!("<calls>"));
    request["graph"]["edges"][2]["type"] = json!("reads");
    let svg = picture(&request);
    assert_eq!(attributes(&svg, "rect", "stroke-dasharray").len(), 1);
    assert!(texts(&svg).ends_with(&["<calls>".to_owned(), "reads".to_owned()]));
    // Two edges, then their two swatches.
    let colours = attributes(&svg, "path", "stroke");
    assert!(colours[0] != colours[1] && colours[..2] == colours[2..], "{colours:?}");
}

#[test]
fn an_edge_reaches_into_the_box_to_touch_a_shape() {
    let nodes = json!([{"id": "a", "width": 100, "height": 100}, {"id": "b", "shape": "triangle", "width": 100, "height": 100}]);
    let svg = picture(
        &json!({"graph": {"nodes": nodes, "edges": [{"source": "a", "target": "b"}]}, "options": {"flow": "right"}}),
    );
    // The box starts at 140, and half way up the triangle is a quarter of its width further in.
    assert!(attributes(&svg, "path", "d")[1].starts_with("M165 70L"), "{svg}");
}

#[test]
fn a_png_has_twice_the_size_and_the_themes_paper() {
    let png = run(&["layout", "-", "--to", "png", "--theme", "dark"], b"digraph { a [shape=box] }").stdout;
    let pixels = resvg::tiny_skia::Pixmap::decode_png(&png).unwrap();
    assert_eq!((pixels.width(), pixels.height(), &pixels.data()[..3]), (176, 156, &[0x0f, 0x17, 0x2a][..]));
    let lit =
        (70..106).flat_map(|x| (60..96).map(move |y| (x, y))).filter(|&(x, y)| pixels.pixel(x, y).unwrap().red() > 200);
    assert!(lit.count() > 20, "the label is missing");
}
