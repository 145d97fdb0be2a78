//! Other tools' formats, recognised and read.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::server::Server;
use crate::support::{lay_out_file, list, run, seeds};

/// Sorted words: `a` for a node, `g=a,b` for a group, `a>b` for an edge, each with `(label)` if it has one.
fn summary(layout: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let word = |item: &Value| {
        let mut members: Vec<String> = list(item, "members").iter().map(text).collect();
        members.sort();
        let name = match (item.get("source"), item.get("members")) {
            (Some(source), _) => format!("{}>{}", text(source), text(&item["target"])),
            (_, Some(_)) => format!("{}={}", text(&item["id"]), members.join(",")),
            _ => text(&item["id"]),
        };
        name + &item.get("label").map(|label| format!("({})", text(label))).unwrap_or_default()
    };
    let mut words: Vec<String> =
        ["nodes", "groups", "edges"].iter().flat_map(|key| list(layout, key)).map(word).collect();
    words.sort();
    words
}

fn check(bytes: impl AsRef<[u8]>, expected: &[&str]) -> Value {
    let (layout, mut expected) = (lay_out_file(bytes), expected.to_vec());
    expected.sort_unstable();
    assert_eq!(summary(&layout), expected);
    layout
}

#[test]
fn dot_has_shorthand_defaults_and_any_letter_case() {
    check(
        "/* c */ STRICT DiGraph { {a b} -> c -> d; a -> c [label=x] # again\n }",
        &["a", "b", "c", "d", "a>c(x)", "b>c", "c>d"],
    );
    check(
        r#"graph G { a; NODE [label="is \N"]; a -- b, "c" + "d" -- -1.5 }"#,
        &["a", "b(is b)", "cd(is cd)", "-1.5(is -1.5)", "a>b", "a>cd", "b>-1.5", "cd>-1.5"],
    );
    let layout = lay_out_file("digraph { rankdir=LR; a [width=2, height=1, shape=diamond]; a -> b [dir=both] }");
    let (a, b) = (&layout["nodes"][0], &layout["nodes"][1]);
    assert_eq!(
        json!([a["width"], a["shape"], b["cell"]["col"] != 0, layout["edges"][0]["arrows"]]),
        json!([144.0, "diamond", true, "both"])
    );
}

#[test]
fn dot_labels_become_their_text() {
    let dot = r#"digraph { r [shape=record, label="<p> one|{two\l|\{3\}}"]; h [label=<<table><tr><td>a &amp;
        b</td><td><b>c</b></td></tr><tr><td>d</td></tr></table>>]; r:p -> h }"#;
    let layout = check(dot, &["r(one\ntwo\n{3})", "h(a & b c\nd)", "r>h"]);
    assert_eq!((&layout["edges"][0]["sourcePort"], list(&layout, "warnings").len()), (&json!("p"), 0));
}

#[test]
fn dot_clusters_nest_take_edges_and_keep_clear_of_node_ids() {
    let dot = "digraph { compound=true; subgraph cluster_a { label=A; { subgraph cluster_b { x } } y } subgraph cluster_c { x }
        cluster_b -> x [lhead=cluster_a]; { rank=min; y } }";
    let layout =
        check(dot, &["x", "y", "cluster_b", "cluster_a=cluster_b_3,y(A)", "cluster_b_3=x", "cluster_b>cluster_a"]);
    assert_eq!(layout["warnings"], json!([]));
    let on_grid = run(&["layout", "-", "--options", r#"{"algorithm": "grid"}"#], dot.as_bytes());
    let on_grid: Value = serde_json::from_slice(&on_grid.stdout).unwrap();
    assert_eq!(on_grid["warnings"], json!([r#"a layer, such as that of "y", has no effect on a grid layout"#]));
}

#[test]
fn mermaid_has_its_links_shapes_and_subgraphs() {
    check(
        "graph TD;A-->B & C;B-- no way -->C-.->|a #quot;b#quot;|D===my-id",
        &["A", "B", "C", "D", "my-id", "A>B", "A>C", "B>C(no way)", "C>D(a \"b\")", "D>my-id"],
    );
    let flow = "%%{init: {}}%%\nflowchart LR\n x --> s\n subgraph s [Outer]\n a[(\"one) <br> two\")]:::c\n subgraph t\n b@{ shape: diam, label: \"`**B**`\" }\n end\n b\n end\n style a fill:#f9f\n";
    let layout = check(flow, &["x", "a(one)\ntwo)", "b(B)", "s=a,t(Outer)", "t=b(t)", "x>s"]);
    assert_eq!([1, 2].map(|node| layout["nodes"][node]["shape"].as_str().unwrap()), ["cylinder", "diamond"]);
}

#[test]
fn graphml_has_yeds_groups_sizes_and_labels() {
    let graphml = r#"<graphml xmlns:y="y"><key id="d" yfiles.type="nodegraphics"/><key id="l" attr.name="Label"/><graph edgedefault="undirected">
        <node id="g"><data key="d"><y:GroupNode><y:NodeLabel>Open</y:NodeLabel></y:GroupNode><y:GroupNode><y:NodeLabel>Closed</y:NodeLabel></y:GroupNode></data><graph>
        <node id="a"><data key="d"><y:Geometry width="77" height="33"/><y:NodeLabel>A &amp; B<y:LabelModel><y:Smart/></y:LabelModel> </y:NodeLabel></data></node>
        </graph></node><node id="b"/><edge source="b" target="a"><data key="l"><![CDATA[x<y]]></data></edge></graph></graphml>"#;
    let layout = check(graphml, &["a(A & B)", "b", "g=a(Open)", "b>a(x<y)"]);
    assert_eq!((&layout["nodes"][0]["width"], &layout["directed"]), (&json!(77.0), &json!(false)));
}

#[test]
fn each_kind_of_json_is_recognised() {
    let documents = [
        json!({"id": 0, "children": [{"id": "g", "children": [{"id": 1, "ports": [{"id": "p"}]}]}, {"id": 2}], "edges": [{"sources": ["p"], "targets": [2]}]}),
        json!({"children": [{"id": "g", "children": [{"id": "1"}]}, {"id": "2"}], "edges": [{"source": "1", "target": "2"}]}),
        json!([{"data": {"id": "g"}}, {"data": {"source": 1, "target": 2}}, {"data": {"id": 1, "parent": "g"}}, {"data": {"id": 2}}]),
        json!({"nodes": [{"data": {"id": "g"}}, {"data": {"id": "1", "parent": "g"}}, {"data": {"id": "2"}}], "edges": [{"data": {"source": "1", "target": "2"}}]}),
        json!({"nodes": [{"id": "1", "position": {}, "parentNode": "g"}, {"id": "g"}, {"id": "2"}], "edges": [{"source": "1", "target": "2"}]}),
        json!({"graph": {}, "nodes": [{"id": 2}, {"id": 1}], "edges": [{"source": 1, "target": 2}], "groups": [{"id": "g", "leaves": [1]}]}),
        json!({"nodes": [{"id": "2"}, {"id": "1"}], "links": [{"source": 1, "target": 0}], "groups": [{"id": "g", "leaves": [1]}]}),
    ];
    documents.iter().for_each(|document| _ = check(document.to_string(), &["1", "2", "g=1", "1>2"]));
}

#[test]
fn declared_encodings_and_markdown_fences_are_read() {
    check(b"digraph { charset=\"Latin-1\"\r\n Zo\xeb }", &["Zoë"]);
    check(
        b"<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph><node id='Zo\xeb'/></graph></graphml>",
        &["Zoë"],
    );
    check("# Notes\r\n\r\n```sh\r\nls\r\n```\r\n```mermaid\r\ngraph LR\r\n  Zoë\r\n```\r\nMore.", &["Zoë"]);
}

#[test]
fn a_broken_file_gets_its_line_its_column_and_what_was_expected() {
    let server = Server::start(0);
    let cases = [
        ("digraph {\n  a -> ;\n}", 400, [2, 8], "expected a node or a subgraph"),
        ("graph { a -> b }", 400, [1, 11], "expected `--`"),
        ("digraph {\n a [label=\"x] }", 400, [2, 11], "to close this string"),
        ("text\n```mermaid\ngraph TD\n  é[open --> B\n```", 400, [4, 4], "expected `]`"),
        ("graph TD\n subgraph s\n a", 400, [2, 10], "expected `end`"),
        ("%% c\nsequenceDiagram", 400, [2, 1], "other Mermaid diagrams"),
        ("<graphml>\n<graph><node/></graph></graphml>", 400, [2, 8], "expected the attribute `id`"),
        (
            "<graphml><graph>\n <edge source='a' target='a'/></graph></graphml>",
            422,
            [2, 2],
            "no node or group has the id",
        ),
        ("<!DOCTYPE g [<!ENTITY e SYSTEM 'secret.txt'>]>\n<graphml>&e;</graphml>", 400, [2, 10], "XML's own entities"),
        ("{\"children\": [\n {\"width\": 1}]}", 422, [2, 2], "expected an id"),
    ];
    for (text, status, place, cause) in cases {
        let reply = server.send("POST", "/v1/jobs", &[], text.as_bytes());
        let fault = &reply.json()["errors"][0];
        assert_eq!((reply.status, json!([fault["line"], fault["column"]])), (status, json!(place)), "{text}: {fault}");
        assert!(fault["detail"].as_str().unwrap().contains(cause), "{text}: {fault}");
    }
    let named = server.send("POST", "/v1/jobs", &[("Content-Type", "text/vnd.graphviz")], b"flowchart TD");
    assert!(named.text.contains("expected `digraph` or `graph`"));
}

#[test]
fn nesting_and_shorthand_that_multiplies_meet_a_limit() {
    let server = Server::start(0);
    let many = |glue: &str| (0..4_000).map(|node| format!("n{node}")).collect::<Vec<_>>().join(glue);
    let texts = [
        format!("digraph {{ {{{0}}} -> {{{0}}} }}", many(" ")),
        format!("digraph {{ node [label=\"{}\"] {} }}", "x".repeat(1 << 20), many(" ")),
        format!("digraph {{ subgraph s {{{}}} {} }}", many(" "), "subgraph s {} ".repeat(100_000)),
        format!("digraph {}", "{".repeat(100_000)),
        format!("graph TD\n{0} --> {0}", many(" & ")),
        format!("graph TD\n{}", "subgraph a b\n".repeat(100_000)),
        format!("<graphml>{}", "<graph>".repeat(100_000)),
        format!("{}{}", r#"{"id": 1, "children": ["#.repeat(1_000), "]}".repeat(1_000)),
        format!(r#"{{"children": [], "edges": [{{"sources": ["{0}"], "targets": ["{0}"]}}]}}"#, many(r#"",""#)),
    ];
    for text in texts {
        let reply = server.send("POST", "/v1/jobs", &[], text.as_bytes());
        assert!(reply.status == 413 && reply.text.contains("limit of"), "{} for {}", reply.text, &text[..40]);
    }
}

/// Writes one random graph in each text format, choosing at random among the ways to say each thing.
#[test]
fn a_random_graph_reads_the_same_however_it_is_written() {
    const LABELS: [&str; 6] = ["plain", "a -> b", "x; y", "[注]", "{50%}", "it's | end"];
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let (count, grouped) = (random.usize(2..7), random.usize(1..3));
        let labels: Vec<&str> = (0..count).map(|_| LABELS[random.usize(..LABELS.len())]).collect();
        let edges: Vec<(usize, usize, &str)> = (0..random.usize(..8))
            .map(|edge| (random.usize(..count), random.usize(..count), LABELS[edge % 6]))
            .collect();
        let members: Vec<String> = (0..grouped).map(|node| format!("n{node}")).collect();
        let mut expected = vec![format!("cluster={}(T)", members.join(","))];
        expected.extend(labels.iter().enumerate().map(|(node, label)| format!("n{node}({label})")));
        expected.extend(edges.iter().map(|(a, b, label)| format!("n{a}>n{b}({label})")));

        let formats: [[&[&str]; 6]; 3] = [
            [
                &[
                    "digraph { subgraph cluster { label=T\n",
                    "DIGRAPH \"g\" {\nSubGraph \"cluster\" { graph [label=<T>];",
                ],
                &[
                    "n$1 [label=\"$L\"]\n",
                    "\"n\" + \"$1\"[color=red; label = \"$L\",];",
                    "/* } */ n$1 [] [\"label\"=\"$L\"] // x\n",
                ],
                &["}"],
                &[
                    "n$1->n$2[label=\"$L\"] ",
                    "{ n$1 } -> subgraph { n$2 } [label=\"$L\"];",
                    "edge [label=\"$L\"] n$1:s -> n$2:p:n\n",
                ],
                &["}"],
                &["", "\n# note\n"],
            ],
            [
                &["graph TD\nsubgraph cluster[T]\n", "---\ntitle: x\n---\nflowchart LR; subgraph cluster [\"T\"]\n"],
                &["n$1[\"$L\"]\n", "  n$1((\"$L\")):::c;", "n$1@{ label: \"$L\" }\n", "n$1{{\"`$L`\"}}\n%% [\n"],
                &["end\n", "\tend;"],
                &[
                    "n$1-->|\"$L\"|n$2\n",
                    "n$1 -- \"$L\" --- n$2;",
                    "n$1 <-. \"$L\" ..-> n$2\n",
                    "n$1 ==\"$L\"==x\n n$2\n",
                ],
                &["", "classDef c fill:#f96\n"],
                &["", "\n\n"],
            ],
            [
                &["<graphml><key id='k' attr.name='label'/><graph><node id='cluster'><data key='k'>T</data><graph>"],
                &[
                    "<node id='n$1'><data key='k'>$L</data></node>",
                    "<!-- <node> --><node\nid=\"&#110;$1\"><data key='k'> <![CDATA[$L]]> </data></node>",
                ],
                &["</graph></node>"],
                &[
                    "<edge source='n$1' target='n$2'><data key='k'>$L</data></edge>",
                    "<edge id='0' target='n$2' source='n$1'><data key='d'><EdgeLabel>$L</EdgeLabel></data></edge>",
                ],
                &["</graph></graphml>"],
                &["", "\n"],
            ],
        ];
        for [start, node, group_end, edge, end, trailer] in formats {
            let mut say = |ways: &[&str], a: usize, b: usize, label: &str| {
                ways[random.usize(..ways.len())]
                    .replace("$1", &a.to_string())
                    .replace("$2", &b.to_string())
                    .replace("$L", label)
            };
            let mut text = say(start, 0, 0, "");
            for (index, label) in labels.iter().enumerate() {
                text += &say(node, index, 0, label);
                text += &if index + 1 == grouped { say(group_end, 0, 0, "") } else { String::new() };
            }
            text.extend(edges.iter().map(|&(a, b, label)| say(edge, a, b, label)));
            text.extend([end, trailer].map(|ways| say(ways, 0, 0, "")));
            check(&text, &expected.iter().map(String::as_str).collect::<Vec<_>>());
        }
    }
}

#[test]
fn nothing_is_misread_in_silence() {
    check(r#"{"nodes": [{"id": 1}, {"id": 2.0}], "links": [{"source": 1.0, "target": 2}]}"#, &["1", "2", "1>2"]);
    check("graph TD\n a[5\" disk]-->b[3\" disk]", &["a(5\" disk)", "b(3\" disk)", "a>b"]);
    let keys = r#"<key id="w" for="node" attr.name="width"><desc>1</desc><default>200</default></key>"#;
    let nodes =
        r#"<node id="a"/><node id="b"><data key="w">90</data></node><edge source="a" target="b" directed="1"/>"#;
    let layout = lay_out_file(format!("<graphml>{keys}<graph>{nodes}</graph></graphml>"));
    let found = json!([layout["nodes"][0]["width"], layout["nodes"][1]["width"], layout["edges"][0]["arrows"]]);
    assert_eq!(found, json!([200.0, 90.0, "target"]));
    assert_eq!(lay_out_file("digraph { a -> b [dir=both, arrowhead=none] }")["edges"][0]["arrows"], "source");

    let warnings = [
        (r#"{"nodes": [{"id": "a"}], "options": {"flow": "right"}}"#, "has its nodes in `graph`"),
        (r#"{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}"#, "read as places"),
        (r#"{"id": "r", "layoutOptions": {"elk.layered.compaction.direction": "UP"}}"#, "compaction.direction"),
        (r#"{"id": "r", "layoutOptions": {"elk.direction": "LR"}}"#, r#"direction "LR" cannot be read"#),
        (r#"{"id": "r", "children": [{"id": "a", "width": "n/a"}]}"#, r#"size "n/a" cannot be read"#),
        (r#"graph { a [width="1,5"] }"#, r#"size "1,5" cannot be read"#),
    ];
    for (file, warning) in warnings {
        assert!(lay_out_file(file)["warnings"][0].as_str().is_some_and(|first| first.contains(warning)), "{file}");
    }
    let refusals = [
        (
            r#"{"nodes": [{"id": 1}, {"id": 4}], "links": [{"source": 1, "target": 4}, {"source": 3, "target": 4}]}"#,
            "\"3\"",
        ),
        (r#"{"nodes": [{"id": "a"}], "adjacency": [[]]}"#, "node_link_data"),
        (r#"{"id": "r", "children": [{"id": "a", "width": NaN}]}"#, "no NaN"),
        ("sequenceDiagram\n a->>b: hi", "other Mermaid diagrams"),
    ];
    for (file, cause) in refusals {
        assert!(String::from_utf8_lossy(&run(&["layout", "-"], file.as_bytes()).stderr).contains(cause), "{file}");
    }
}
