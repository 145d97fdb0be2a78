//! Nodes that are tables, from JSON and from DOT, and the ports and labels that other files give.

use serde_json::{Value, json};

use crate::support::rules::{Rect, point, points, rect};
use crate::support::{FOR_EVER, item, lay_out, lay_out_file, list, number, port, run};

fn field(layout: &Value, node: &str, text: &str) -> Rect {
    let found = list(item(layout, node), "fields").iter().find(|field| field["text"] == text);
    rect(found.unwrap_or_else(|| panic!("{text} is lost in {layout}")))
}

#[test]
fn fields_share_their_columns_and_span_them() {
    let table = json!([
        [{"text": "title", "colSpan": 2}],
        [{"text": "tall", "rowSpan": 2.0}, {"text": "a rather long field"}],
        [{"text": "short"}]
    ]);
    let layout = lay_out(&json!({"graph": {"nodes": [{"id": "t", "table": table}]}}));
    let [title, tall, long, short] =
        ["title", "tall", "a rather long field", "short"].map(|text| field(&layout, "t", text));
    let [left, top, right, bottom] = rect(item(&layout, "t"));
    assert_eq!(title, [left, top, right, tall[1]]);
    assert_eq!(tall, [left, long[1], long[0], bottom]);
    assert_eq!(short, [long[0], long[3], right, bottom]);
}

#[test]
fn a_table_grows_with_its_font() {
    let height = |size: u8| {
        let node = json!({"id": "t", "table": [[{"text": "a"}], [{"text": "b"}]], "style": {"fontSize": size}});
        number(&lay_out(&json!({"graph": {"nodes": [node]}}))["nodes"][0]["height"])
    };
    assert!(height(14) < 60.0 && height(40) > 2.0 * 40.0);
}

#[test]
fn a_port_at_a_field_takes_the_side_that_suits_unless_it_names_one() {
    for algorithm in ["grid", "layered"] {
        let table = json!([[{"text": "users"}], [{"text": "id", "port": "id"}], [{"text": "team", "port": "team"}]]);
        let mut request = json!({
            "graph": {
                "nodes": [{"id": "a", "table": table}, {"id": "b", "table": table}],
                "edges": [{"source": "a", "sourcePort": "team", "target": "b", "targetPort": "id"}]
            },
            "options": {"algorithm": algorithm, "flow": "left", "timeLimitMs": FOR_EVER}
        });
        let layout = lay_out(&request);
        assert_eq!([&port(&layout, "a", "team")["side"], &port(&layout, "b", "id")["side"]], ["left", "right"]);
        request["graph"]["nodes"][0]["ports"] = json!([{"id": "team", "side": "right"}]);
        assert_eq!(port(&lay_out(&request), "a", "team")["side"], "right");
    }
}

#[test]
fn a_record_turns_at_each_brace_and_with_rankdir() {
    for (rankdir, axis) in [("TB", 0), ("LR", 1)] {
        let dot = format!(r#"digraph {{ rankdir={rankdir}; r [shape=record, label="a|{{<p> b|c\|d}}"]; r:p -> x }}"#);
        let layout = lay_out_file(dot);
        let [a, b, c] = ["a", "b", "c|d"].map(|text| field(&layout, "r", text));
        assert!(a[axis + 2] == b[axis] && b[axis] == c[axis] && b[3 - axis] == c[1 - axis], "{layout}");
        let side = &port(&layout, "r", "p")["side"];
        let along = usize::from(side == "left" || side == "right");
        assert_eq!(points(&layout["edges"][0])[0][along], (b[along] + b[along + 2]) / 2.0, "{layout}");
    }
}

#[test]
fn an_html_table_keeps_its_spans_and_ports_and_its_text_stays_text() {
    let dot = r#"digraph { rankdir=LR; t [shape=none, label=<<table>
        <tr><td colspan="2"><b>&lt;script&gt;</b></td></tr>
        <TR><TD>key</TD><TD PORT="v" ALIGN="LEFT">value</TD></TR>
    </table>>]; t:v:e -> x }"#;
    let layout = lay_out_file(dot);
    let [title, key, value] = ["<script>", "key", "value"].map(|text| field(&layout, "t", text));
    assert_eq!([title[0], title[2]], [key[0], value[2]]);
    assert_eq!(points(&layout["edges"][0])[0], [value[2], (value[1] + value[3]) / 2.0]);
    let svg = String::from_utf8(run(&["layout", "-", "--to", "svg"], dot.as_bytes()).stdout).unwrap();
    assert!(roxmltree::Document::parse(&svg).unwrap().descendants().any(|node| node.text() == Some("<script>")));
}

#[test]
fn dot_gives_labels_at_ends_and_outside_nodes() {
    let layout = lay_out_file(r#"digraph { a [xlabel="note"]; a -> b [taillabel="1", headlabel="many"] }"#);
    let edge = &layout["edges"][0];
    assert_eq!(
        [&item(&layout, "a")["outsideLabel"], &edge["sourceLabel"], &edge["targetLabel"]],
        ["note", "1", "many"]
    );
    assert!(rect(&edge["sourceLabelBox"])[1] < rect(&edge["targetLabelBox"])[1]);
}

#[test]
fn elk_gives_the_sizes_and_the_places_of_labels() {
    let head = json!({"elk.edgeLabels.placement": "HEAD"});
    let graph = json!({
        "id": "root",
        "children": [
            {"id": "a", "width": 40, "height": 40, "ports": [
                {"id": "out", "layoutOptions": {"elk.port.side": "EAST"}, "labels": [{"text": "q", "width": 9, "height": 11}]}
            ]},
            {"id": "b", "width": 40, "height": 40}
        ],
        "edges": [{"id": "e", "sources": ["out"], "targets": ["b"], "labels": [
            {"text": "bus", "width": 120, "height": 30},
            {"text": "8", "width": 14, "height": 10, "layoutOptions": head}
        ]}]
    });
    let layout = lay_out_file(graph.to_string());
    let edge = &layout["edges"][0];
    let out = port(&layout, "a", "out");
    let widths = [&edge["labelBox"], &edge["targetLabelBox"], &out["labelBox"]].map(|label| number(&label["width"]));
    assert_eq!((widths, point(out)), ([120.0, 14.0, 9.0], points(edge)[0]));
}
