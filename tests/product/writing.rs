//! Layouts in other tools' JSON, each in its own coordinates.

use serde_json::{Value, json};

use crate::support::server::Server;
use crate::support::{list, number, request, run};

/// The layout, and the same in `format`.
fn both(document: &Value, format: &str) -> (Value, Value) {
    let server = Server::start(1);
    let job = server.submit(document);
    (server.until_ended(&job)["result"].clone(), server.get(&format!("{job}/result?to={format}")).json())
}

fn corner(item: &Value) -> [f64; 2] {
    ["x", "y"].map(|axis| number(&item[axis]))
}

fn sum(a: &Value, b: &Value) -> [f64; 2] {
    [0, 1].map(|axis| corner(a)[axis] + corner(b)[axis])
}

#[test]
fn elk_is_relative_to_parents_and_containers_and_keeps_unknown_fields() {
    let group = json!({"id": "g", "children": [{"id": 7, "mine": [1], "ports": [{"id": "p", "width": 4, "height": 4}]}, {"id": "b"}]});
    let edges = json!([{"id": "e", "sources": ["p"], "targets": ["b"], "labels": [{"text": "hi", "mine": 2}]}]);
    let mut document = json!({"id": "root", "mine": 3, "children": [group], "edges": edges});
    let (layout, elk) = both(&document, "elk");
    let (group, node, edge) = (&elk["children"][0], &elk["children"][0]["children"][0], &elk["edges"][0]);
    assert_eq!(
        json!([elk["mine"], node["mine"], node["id"], edge["labels"][0]["mine"], edge["container"]]),
        json!([3, [1], 7, 2, "g"])
    );
    assert_eq!(sum(group, node), corner(&layout["nodes"][0]));
    // The edge starts at the outer side of its port, which is 4 px wide.
    let [x, y] = corner(&layout["edges"][0]["points"][0]);
    assert_eq!(sum(group, &edge["sections"][0]["startPoint"]), [x + 4.0, y]);
    assert_eq!(sum(group, &edge["labels"][0]), corner(&layout["edges"][0]["labelBox"]));
    let port = json!({"x": number(&node["ports"][0]["x"]) + 4.0, "y": number(&node["ports"][0]["y"]) + 2.0});
    assert_eq!(sum(node, &port), corner(&edge["sections"][0]["startPoint"]));

    document["layoutOptions"] = json!({"org.eclipse.elk.json.shapeCoords": "ROOT", "json.edgeCoords": "ROOT"});
    let (layout, elk) = both(&document, "elk");
    assert_eq!(corner(&elk["children"][0]["children"][0]), corner(&layout["nodes"][0]));
    assert_eq!(Some(&elk["edges"][0]["sections"][0]["endPoint"]), list(&layout["edges"][0], "points").last());
}

#[test]
fn react_flow_has_parents_first_and_relative_positions() {
    let child = json!({"id": "a", "parentId": "g", "position": {"x": 0, "y": 0}, "measured": {"width": 90, "height": 30}, "selected": true});
    let document = json!({"nodes": [child, {"id": "g"}], "edges": [{"source": "a", "target": "a", "data": {"mine": 1}}], "viewport": {"zoom": 2}});
    let (layout, flow) = both(&document, "reactflow");
    let [group, node] = list(&flow, "nodes") else { panic!("{flow}") };
    assert_eq!(sum(&group["position"], &node["position"]), corner(&layout["nodes"][0]));
    assert_eq!(group["style"]["width"], layout["groups"][0]["width"]);
    assert_eq!(
        json!([node["selected"], flow["viewport"]["zoom"], flow["edges"][0]["data"]["mine"]]),
        json!([true, 2, 1])
    );
    assert_eq!(flow["edges"][0]["data"]["points"], layout["edges"][0]["points"]);
}

#[test]
fn cytoscape_has_centres_for_leaves_only() {
    let document = json!([{"data": {"id": "g"}, "position": {"x": 1, "y": 1}}, {"data": {"id": "a", "parent": "g", "width": 40, "height": 20}, "classes": "mine"}]);
    let (layout, elements) = both(&document, "cytoscape");
    assert_eq!(corner(&elements[1]["position"]), sum(&layout["nodes"][0], &json!({"x": 20, "y": 10})));
    assert!(elements[0].get("position").is_none() && elements[1]["classes"] == "mine");
}

#[test]
fn what_is_written_from_another_format_reads_back_as_the_same_graph() {
    let shape = |layout: &Value| {
        let members =
            list(layout, "groups").iter().map(|group| format!("{}:{}", group["id"], list(group, "members").len()));
        let mut words: Vec<String> = members
            .chain(list(layout, "edges").iter().map(|edge| format!("{}>{}", edge["source"], edge["target"])))
            .collect();
        words.sort();
        words
    };
    for format in ["elk", "reactflow", "cytoscape"] {
        let (layout, written) =
            both(&request("a>x a>y x>root root=b,inner inner=c", json!({"compress": "power"})), format);
        assert_eq!(shape(&both(&written, "json").0), shape(&layout), "{format}");
    }
}

#[test]
fn an_elk_end_may_be_a_node_with_its_port_and_such_ports_may_share_an_id() {
    let node = |id: &str| json!({"id": id, "width": 40, "height": 40, "ports": [{"id": "p"}]});
    let net = json!({"id": "net", "sources": [["a", "p"]], "targets": [["b", "p"], ["c", "p"]]});
    let (layout, elk) =
        both(&json!({"id": "root", "children": [node("a"), node("b"), node("c")], "edges": [net]}), "elk");
    let ends = list(&layout, "edges").iter().map(|edge| json!([edge["source"], edge["target"], edge["targetPort"]]));
    assert_eq!(ends.collect::<Value>(), json!([["a", "b", "p"], ["a", "c", "p"]]));
    assert_eq!(list(&elk["edges"][0], "sections").len(), 2);
}

#[test]
fn react_flow_finds_handles_by_type_and_id_and_assumes_those_that_are_not_listed() {
    let handle = |kind: &str, x: u32| json!({"id": "h", "type": kind, "position": "top", "x": x, "y": 0});
    let node = |id: &str, y: u32| json!({"id": id, "position": {"x": 0, "y": y}, "width": 90, "height": 30});
    let mut listed = node("listed", 200);
    listed["handles"] = json!([handle("source", 20), handle("target", 70)]);
    let edges = json!([
        {"source": "ask", "sourceHandle": "yes", "target": "listed", "targetHandle": "h"},
        {"source": "ask", "sourceHandle": "no", "target": "plain"},
        {"source": "listed", "target": "ask"},
    ]);
    let (layout, _) =
        both(&json!({"nodes": [node("ask", 0), node("plain", 100), listed], "edges": edges}), "reactflow");
    let ports = |node: &Value| {
        list(node, "ports")
            .iter()
            .map(|port| json!([port["side"], number(&port["x"]) - number(&node["x"])]))
            .collect::<Value>()
    };
    let [ask, plain, listed] = [0, 1, 2].map(|node| ports(&layout["nodes"][node]));
    assert_eq!([plain, listed], [json!([["top", 45.0]]), json!([["top", 20.0], ["top", 70.0]])]);
    assert!(
        ask[0][0] == "bottom" && ask[1][0] == "bottom" && ask[0] != ask[1] && ask[2] == json!(["top", 45.0]),
        "{ask}"
    );
    let named = list(&layout, "edges").iter().map(|edge| json!([edge["sourcePort"], edge["targetPort"]]));
    assert_eq!(named.collect::<Value>(), json!([["yes", "h (target)"], ["no", "target"], ["h", "target"]]));
    assert_eq!(layout["warnings"], json!([]));
}

#[test]
fn cytoscape_positions_are_centres_also_without_a_size() {
    let node = |id: &str, y: u32| json!({"data": {"id": id}, "position": {"x": 100, "y": y}});
    let elements = json!([node("a", 0), node("a much longer name", 200)]).to_string();
    let arguments = ["layout", "-", "--to", "cytoscape", "--options", r#"{"algorithm": "route"}"#];
    let written: Value = serde_json::from_slice(&run(&arguments, elements.as_bytes()).stdout).unwrap();
    assert_eq!([0, 1].map(|node| corner(&written[node]["position"])), [[100.0, 0.0], [100.0, 200.0]]);
}
