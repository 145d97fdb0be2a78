pub mod database;
pub mod model;
pub mod random;
pub mod relay;
pub mod rules;
pub mod server;

use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

pub const BINARY: &str = env!("CARGO_BIN_EXE_gridloom");

pub fn run(arguments: &[&str], input: &[u8]) -> Output {
    let mut command = Command::new(BINARY);
    let mut child =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The binary may exit without reading.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

/// The layout, or what the binary wrote when it refused.
pub fn try_lay_out(request: &Value) -> Result<Value, String> {
    let output = run(&["layout", "-"], request.to_string().as_bytes());
    let complaint = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(!complaint.contains("panicked"), "{complaint}\n{request}");
    if output.status.success() { Ok(serde_json::from_slice(&output.stdout).unwrap()) } else { Err(complaint) }
}

/// A layout that keeps every rule.
pub fn lay_out(request: &Value) -> Value {
    let layout = try_lay_out(request).unwrap_or_else(|complaint| panic!("{complaint}\n{request}"));
    rules::check(request, &layout);
    layout
}

/// As `lay_out`, but `None` for a refusal that the request gives a cause for.
pub fn lay_out_if_possible(request: &Value) -> Option<Value> {
    let answer = try_lay_out(request);
    match &answer {
        Ok(layout) => rules::check(request, layout),
        Err(complaint) => assert!(random::may_be_impossible(request), "{complaint}\n{request}"),
    }
    answer.ok()
}

/// The layout of a file in any format, with next to no search.
pub fn lay_out_file(bytes: impl AsRef<[u8]>) -> Value {
    let output = run(&["layout", "-", "--options", r#"{"effort": 1, "timeLimitMs": 600000}"#], bytes.as_ref());
    assert!(
        output.status.success(),
        "{}\n{}",
        String::from_utf8_lossy(&output.stderr),
        String::from_utf8_lossy(bytes.as_ref())
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

/// A request from words such as `a>b` (an edge), `c` (a node) and `g=a,b` (a group).
pub fn request(words: &str, options: Value) -> Value {
    let (mut ids, mut groups, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    for word in words.split_whitespace() {
        if let Some((id, members)) = word.split_once('=') {
            let members: Vec<&str> = members.split_terminator(',').collect();
            groups.push(json!({"id": id, "members": members}));
            ids.extend(members);
        } else {
            edges.extend(word.split_once('>').map(|(source, target)| json!({"source": source, "target": target})));
            ids.extend(word.split('>'));
        }
    }
    let mut nodes = Vec::new();
    for id in ids {
        if !nodes.iter().chain(&groups).any(|item: &Value| item["id"] == id) {
            nodes.push(json!({"id": id}));
        }
    }
    json!({"graph": {"nodes": nodes, "groups": groups, "edges": edges}, "options": options})
}

pub const FOR_EVER: u64 = 600_000;

/// Proven at once.
pub fn small() -> Value {
    request("a>b b>c c>a g=a,b", json!({"timeLimitMs": FOR_EVER}))
}

/// Small enough for SAT to try, and far too hard for it to finish.
pub fn hard() -> Value {
    let pairs =
        (0..20).flat_map(|a| (0..a).filter(move |b| (a * 7 + b * 3) % 5 < 3).map(move |b| format!("n{a}>n{b}")));
    request(&pairs.collect::<Vec<_>>().join(" "), json!({"solver": "sat", "timeLimitMs": FOR_EVER}))
}

pub fn list<'a>(object: &'a Value, key: &str) -> &'a [Value] {
    object[key].as_array().map_or(&[], Vec::as_slice)
}

pub fn node<'a>(layout: &'a Value, id: &str) -> &'a Value {
    list(layout, "nodes").iter().find(|node| node["id"] == id).unwrap_or_else(|| panic!("{id} is lost"))
}

/// A node or a group.
pub fn item<'a>(layout: &'a Value, id: &str) -> &'a Value {
    let mut items = list(layout, "nodes").iter().chain(list(layout, "groups"));
    items.find(|item| item["id"] == id).unwrap_or_else(|| panic!("{id} is lost"))
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// `GRIDLOOM_TEST_CASES=5000 cargo test` runs the property tests on more seeds.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("GRIDLOOM_TEST_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

pub fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    let Some((&first, rest)) = items.split_first() else { return vec![Vec::new()] };
    let insertions =
        |order: Vec<usize>| (0..=order.len()).map(move |at| [&order[..at], &[first], &order[at..]].concat());
    permutations(rest).into_iter().flat_map(insertions).collect()
}

/// Of a node or a group.
pub fn port<'a>(layout: &'a Value, owner: &str, id: &str) -> &'a Value {
    list(item(layout, owner), "ports").iter().find(|port| port["id"] == id).unwrap_or_else(|| panic!("{id} is lost"))
}
