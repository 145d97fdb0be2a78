//! How fast each format is read, from the bytes to a checked graph in canonical order.

use std::error::Error;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

const NODES: usize = 5_000;
const EDGES: usize = 7_500;
const RUNS: usize = 5;

/// The format, then its start, a node, what comes between, an edge, and its end. `,` is dropped at the end of a list.
const FORMATS: [[&str; 6]; 11] = [
    [
        "json",
        r#"{"graph": {"nodes": ["#,
        r#"{"id": "$1", "label": "$L", "width": 120, "height": 40},"#,
        r#"], "edges": ["#,
        r#"{"source": "$1", "target": "$2", "label": "$L"},"#,
        "]}}",
    ],
    ["dot", "digraph {", r#"$1 [label="$L", shape=box, color="steelblue"];"#, "", r#"$1 -> $2 [label="$L"];"#, "}"],
    ["mermaid", "flowchart TD", r#"$1["$L"]"#, "", r#"$1 -->|$L| $2"#, ""],
    ["mermaid states", "stateDiagram-v2", "$1 : $L", "", "$1 --> $2 : $L", ""],
    [
        "mermaid classes",
        "classDiagram",
        "class $1 {\n +String name\n +run(int times) bool\n }",
        "",
        "$1 <|-- $2 : $L",
        "",
    ],
    ["mermaid entities", "erDiagram", "$1 {\n uuid id PK \"$L\"\n text name\n }", "", r#"$1 ||--o{ $2 : "$L""#, ""],
    [
        "graphml",
        r#"<graphml><key id="l" attr.name="label"/><graph>"#,
        r#"<node id="$1"><data key="l">$L</data></node>"#,
        "",
        r#"<edge source="$1" target="$2"><data key="l">$L</data></edge>"#,
        "</graph></graphml>",
    ],
    [
        "elk",
        r#"{"id": "root", "children": ["#,
        r#"{"id": "$1", "labels": [{"text": "$L"}], "width": 120, "height": 40},"#,
        r#"], "edges": ["#,
        r#"{"sources": ["$1"], "targets": ["$2"], "labels": [{"text": "$L"}]},"#,
        "]}",
    ],
    [
        "cytoscape",
        r#"{"elements": {"nodes": ["#,
        r#"{"data": {"id": "$1", "label": "$L"}},"#,
        r#"], "edges": ["#,
        r#"{"data": {"source": "$1", "target": "$2", "label": "$L"}},"#,
        "]}}",
    ],
    [
        "reactflow",
        r#"{"nodes": ["#,
        r#"{"id": "$1", "position": {"x": 0, "y": 0}, "data": {"label": "$L"}},"#,
        r#"], "edges": ["#,
        r#"{"source": "$1", "target": "$2", "label": "$L"},"#,
        "]}",
    ],
    [
        "nodelink",
        r#"{"nodes": ["#,
        r#"{"id": "$1", "label": "$L"},"#,
        r#"], "links": ["#,
        r#"{"source": "$1", "target": "$2", "label": "$L"},"#,
        "]}",
    ],
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("| format | MB | ms | ms per MB |\n|---|--:|--:|--:|");
    for [format, start, node, between, edge, end] in FORMATS {
        let mut random = fastrand::Rng::with_seed(1);
        let mut list = |pattern: &str, count: usize| {
            let line = |index: usize| {
                let [own, other] = [index % NODES, random.usize(..NODES)].map(|node| format!("service_{node}"));
                format!(
                    "\n    {}",
                    pattern.replace("$1", &own).replace("$2", &other).replace("$L", &format!("Step number {index}"))
                )
            };
            (0..count).map(line).collect::<String>().trim_end_matches(',').to_owned()
        };
        let (file, text) =
            (tempfile::NamedTempFile::new()?, [start, &list(node, NODES), between, &list(edge, EDGES), end].concat());
        std::fs::write(&file, &text)?;
        let mut times = (0..RUNS).map(|_| milliseconds_to_read(file.path())).collect::<Result<Vec<_>, _>>()?;
        times.sort_by(f64::total_cmp);
        let (megabytes, median) = (text.len() as f64 / 1e6, times[RUNS / 2]);
        println!("| {format} | {megabytes:.2} | {median:.0} | {:.0} |", median / megabytes);
    }
    Ok(())
}

fn milliseconds_to_read(file: &std::path::Path) -> Result<f64, Box<dyn Error>> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gridloom"));
    let mut child = command
        .arg("layout")
        .arg(file)
        .env("GRIDLOOM_LOG", "gridloom=debug")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()?;
    let line =
        BufReader::new(child.stderr.take().expect("it is piped")).lines().next().transpose()?.unwrap_or_default();
    child.kill()?;
    child.wait()?;
    Ok(1000.0 * line.split_once("read seconds=").ok_or(line.clone())?.1.parse::<f64>()?)
}
