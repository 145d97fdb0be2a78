//! Colours, lines, fonts, markers and titles: from each format into the layout, and from there into pictures.

use serde_json::{Value, json};

use crate::support::rules::{length, rect, segments};
use crate::support::{FOR_EVER, item, lay_out, lay_out_file, list, number, request, run};

fn svg(file: impl ToString, theme: &str) -> String {
    let output = run(&["layout", "-", "--to", "svg", "--theme", theme], file.to_string().as_bytes());
    String::from_utf8(output.stdout).unwrap()
}

/// Of the text element that holds `text`, or of the nearest one around it that has the attribute.
fn attribute_of_text(svg: &str, text: &str, name: &str) -> Option<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let element = document.descendants().find(|node| node.has_tag_name("text") && node.text() == Some(text))?;
    element.ancestors().find_map(|node| node.attribute(name)).map(str::to_owned)
}

/// From 0 to 1.
fn lightness(colour: &str) -> f64 {
    [1, 3, 5].map(|at| f64::from(u8::from_str_radix(&colour[at..at + 2], 16).unwrap())).iter().sum::<f64>() / 765.0
}

#[test]
fn dot_colours_are_those_of_graphviz() {
    for (written, colour) in [
        ("Gold", "#ffd700"),
        ("green", "#00ff00"),
        ("gray40", "#666666"),
        ("lightblue1", "#bfefff"),
        ("red3", "#cd0000"),
        ("0.5,1,1", "#00ffff"),
        ("0.000 1.0 0.2", "#330000"),
        ("#ff000080", "#ff000080"),
        ("/svg/green", "#008000"),
        ("transparent", "none"),
    ] {
        let layout = lay_out_file(format!(r#"digraph {{ a [style=filled, fillcolor="{written}"] }}"#));
        assert_eq!(item(&layout, "a")["style"], json!({"fill": colour}), "{written}");
    }
}

#[test]
fn dot_paints_nodes_clusters_and_edges() {
    let layout = lay_out_file(
        r#"digraph { label=Title; fontcolor=blue; subgraph cluster_a { peripheries=0; a [style="filled,dashed", color=red] }
        b [style=invis]; c [label="head\nleft\lright\r", fontsize=28]
        a -> c [penwidth=3, dir=both, arrowtail=odiamond, arrowhead=empty] }"#,
    );
    assert_eq!(item(&layout, "a")["style"], json!({"fill": "#ff0000", "stroke": "#ff0000", "dashed": true}));
    assert_eq!(item(&layout, "b")["style"], json!({"hidden": true}));
    assert_eq!(item(&layout, "c")["style"], json!({"fontSize": 28.0, "align": ["center", "left", "right"]}));
    assert!(number(&item(&layout, "c")["height"]) > 3.0 * 28.0);
    assert_eq!(item(&layout, "cluster_a")["style"], json!({"stroke": "none", "color": "#0000ff"}));
    let edge = &layout["edges"][0];
    assert_eq!([&edge["sourceMarker"], &edge["targetMarker"], &layout["title"]], ["open-diamond", "triangle", "Title"]);
    assert_eq!((&edge["style"], &layout["warnings"]), (&json!({"width": 3.0}), &json!([])));
}

#[test]
fn what_dot_would_show_and_we_do_not_is_named_once() {
    let layout = lay_out_file(
        r#"digraph { node [image="x.png", shape=star, color="/blues9/3"]; a -> b [arrowhead=box, style=dotted]; a [style=dashed, label=<<I>x</I>>] }"#,
    );
    let warnings = Vec::from_iter(list(&layout, "warnings").iter().map(|warning| warning.as_str().unwrap()));
    for name in ["image", "star", "blues9", "box", "dotted", "emphasis"] {
        assert_eq!(warnings.iter().filter(|warning| warning.contains(name)).count(), 1, "{warnings:?}");
    }
}

#[test]
fn dot_reads_escapes_in_ids_and_positions_as_centres() {
    assert_eq!(lay_out_file(r#"digraph { "one\ntwo" }"#)["nodes"][0]["label"], "one\ntwo");
    for (scale, position) in [("", "2,-1"), ("inputscale=72", "144,-72"), (r#"bb="0,0,9,9""#, "144,-72")] {
        let dot = format!(r#"graph {{ {scale}; a [pos="{position}", label="wider than usual"] }}"#);
        let output = run(&["layout", "-", "--options", r#"{"algorithm": "route"}"#], dot.as_bytes());
        let [left, top, right, bottom] = rect(&serde_json::from_slice::<Value>(&output.stdout).unwrap()["nodes"][0]);
        assert_eq!([(left + right) / 2.0, (top + bottom) / 2.0], [144.0, 72.0], "{dot}");
    }
}

#[test]
fn in_mermaid_a_style_goes_before_a_class_and_that_before_the_default() {
    let layout = lay_out_file(
        "flowchart\n style a fill:rgb(1, 2, 3)\n a:::warm ==> b --x c\n class b,.1 warm;\n\
         classDef warm fill:#f90,stroke-width:4px\n classDef default fill:#eee,color:#111\n linkStyle 1 stroke:red",
    );
    assert_eq!(item(&layout, "a")["style"], json!({"fill": "#010203", "color": "#111111", "width": 4.0}));
    assert_eq!(["b", "c"].map(|id| &item(&layout, id)["style"]["fill"]), ["#ff9900", "#eeeeee"]);
    let [thick, crossed] = [0, 1].map(|edge| &layout["edges"][edge]);
    assert_eq!((&thick["style"], &crossed["style"]), (&json!({"width": 3.0}), &json!({"stroke": "#ff0000"})));
    assert_eq!(crossed["targetMarker"], "cross");
}

#[test]
fn yed_keeps_its_styles_and_every_label_of_a_node() {
    let layout = lay_out_file(
        r##"<graphml><graph><node id="a"><data key="d"><ShapeNode><Fill color="#FFCC00"/>
        <BorderStyle color="#993300" type="dashed" width="2.0"/><NodeLabel>one</NodeLabel><NodeLabel>two</NodeLabel>
        </ShapeNode><ShapeNode><NodeLabel>when closed</NodeLabel></ShapeNode></data></node></graph></graphml>"##,
    );
    assert_eq!(item(&layout, "a")["label"], "one\ntwo");
    assert_eq!(
        item(&layout, "a")["style"],
        json!({"fill": "#ffcc00", "stroke": "#993300", "width": 2.0, "dashed": true})
    );
}

#[test]
fn links_may_name_their_nodes_by_label() {
    let layout =
        lay_out_file(r#"{"nodes": [{"label": "x"}, {"label": "y"}], "links": [{"source": "y", "target": "x"}]}"#);
    assert_eq!([&layout["edges"][0]["source"], &layout["edges"][0]["target"]], ["1", "0"]);
}

#[test]
fn a_colour_is_written_afresh_and_anything_else_is_dropped_with_a_warning() {
    let style = json!({"fill": "red\" onload=\"x", "stroke": "url(#y)", "color": "RGB(1,2,3)"});
    let request = json!({"graph": {"title": "<b>", "nodes": [{"id": "a", "style": style}]}});
    let layout = lay_out(&request);
    assert_eq!((&layout["nodes"][0]["style"], list(&layout, "warnings").len()), (&json!({"color": "RGB(1,2,3)"}), 1));
    let picture = svg(&request, "light");
    assert!(!picture.contains("onload") && !picture.contains("url("));
    assert_eq!(attribute_of_text(&picture, "a", "fill").unwrap(), "#010203");
    assert!(attribute_of_text(&picture, "<b>", "fill").is_some());
}

#[test]
fn text_is_legible_on_any_fill_in_both_themes_and_hidden_items_are_not_drawn() {
    let dot = "digraph { node [style=filled]; pale [fillcolor=ivory]; deep [fillcolor=navy];
        bare [style=solid, fontcolor=black]; gone [style=invis]; pale -> gone [style=invis, label=unseen] }";
    for theme in ["light", "dark"] {
        let picture = svg(dot, theme);
        let [pale, deep, bare] =
            ["pale", "deep", "bare"].map(|text| lightness(&attribute_of_text(&picture, text, "fill").unwrap()));
        assert!(pale < 0.2 && deep > 0.8 && (bare > 0.45) == (theme == "dark"), "{theme}: {pale} {deep} {bare}");
        assert!(!picture.contains("gone") && !picture.contains("unseen"));
    }
}

#[test]
fn long_markers_get_room_at_both_ends() {
    for algorithm in ["grid", "layered"] {
        let options = json!({"algorithm": algorithm, "flow": "down", "effort": 2, "timeLimitMs": FOR_EVER});
        let mut request = request("a>b a>c a>d b>d c>e d>e e>a", options);
        for edge in request["graph"]["edges"].as_array_mut().unwrap() {
            (edge["sourceMarker"], edge["targetMarker"]) = (json!("zero-or-many"), json!("diamond"));
        }
        for route in list(&lay_out(&request), "edges").iter().map(segments) {
            let least = if route.len() == 1 { 34.0 } else { 17.0 };
            assert!(length(route[0]).min(length(route[route.len() - 1])) >= least, "{algorithm}: {route:?}");
        }
    }
}

#[test]
fn edges_that_look_different_are_not_compressed_into_one() {
    let mut request = request("a>x a>y b>x b>y", json!({"compress": "matching"}));
    assert_eq!(list(&lay_out(&request), "edges").len(), 1);
    request["graph"]["edges"][0]["style"] = json!({"stroke": "red"});
    let layout = lay_out(&request);
    let red = Vec::from_iter(list(&layout, "edges").iter().filter(|edge| edge["style"].is_object()));
    assert!(matches!(red[..], [only] if only["id"] == "e0"), "{layout}");
}

#[test]
fn long_labels_wrap_and_circles_stay_round() {
    let words = "one two three four five six seven eight nine ten";
    let nodes = json!([
        {"id": "a", "label": words, "span": {"cols": 1, "rows": 1}},
        {"id": "b", "shape": "circle", "height": 30},
        {"id": "c", "shape": "square", "span": {"cols": 2, "rows": 1}}
    ]);
    let edges = json!([{"source": "a", "target": "b", "label": words}]);
    let request = json!({"graph": {"nodes": nodes, "edges": edges}, "options": {"wrapWidth": 100}});
    let layout = lay_out(&request);
    assert!(number(&item(&layout, "a")["width"]) <= 128.0 && number(&layout["edges"][0]["labelBox"]["width"]) <= 100.0);
    assert!(["b", "c"].iter().all(|id| item(&layout, id)["width"] == item(&layout, id)["height"]));
    assert_eq!(attribute_of_text(&svg(&request, "light"), "one two three", "font-size").unwrap(), "14");
}
