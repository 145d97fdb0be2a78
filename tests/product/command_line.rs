//! `gridloom layout`.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{request, run};

fn nodes_from(bytes: &[u8]) -> Value {
    let output = run(&["layout", "-"], bytes);
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["nodes"].clone()
}

#[test]
fn a_file_as_people_save_it_reads_like_a_clean_one() {
    let clean = serde_json::to_string_pretty(&request("Zoë>注文 注文>🚀", json!({"effort": 1}))).unwrap();
    let expected = nodes_from(clean.as_bytes());
    assert_eq!(expected[2]["id"], "🚀");
    for text in [clean.clone(), format!("\u{feff}{clean}"), clean.replace('\n', "\r\n")] {
        assert_eq!(nodes_from(text.as_bytes()), expected);
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(nodes_from(&text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()), expected);
        }
    }
}

#[test]
fn options_on_the_command_line_override_the_files_key_by_key() {
    let request = request("a>b", json!({"flow": "down", "spacing": 50}));
    let output = run(&["layout", "-", "--options", r#"{"flow": "left"}"#], request.to_string().as_bytes());
    let nodes = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["nodes"];
    assert_eq!((&nodes[1]["x"], &nodes[0]["x"]), (&json!(20.0), &json!(20.0 + 48.0 + 50.0)));
}

#[test]
fn the_output_file_names_its_format() {
    let folder = TempDir::new().unwrap();
    let [input, output] = ["in.json", "out.SVG"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    std::fs::write(&input, request("a>b", json!({})).to_string()).unwrap();
    assert!(run(&["layout", &input, "-o", &output], b"").stdout.is_empty());
    assert!(std::fs::read_to_string(&output).unwrap().starts_with("<svg"));
}

#[test]
fn an_error_exits_non_zero_and_names_its_cause() {
    let check = |arguments: &[&str], input: &str, cause: &str| {
        let output = run(arguments, input.as_bytes());
        let complaint = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && output.stdout.is_empty() && complaint.contains(cause), "{complaint}");
    };
    check(&["layout", "missing.json"], "", "cannot read missing.json");
    check(&["layout", "-"], r#"{"graph": {"nodes": [{"id": "a", "width": -1}]}}"#, "/graph/nodes/0/width");
    check(&["layout", "-", "--options", r#"{"seed": "x"}"#], r#"{"graph": {}}"#, "/options/seed");
    check(&["serve", "--listen", "127.0.0.1:0", "--database", "jobs.db"], "", "sqlite://PATH");
}

#[test]
fn every_example_is_laid_out_without_a_warning() {
    let files =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap().map(|entry| entry.unwrap().path());
    let examples: Vec<_> = files.collect();
    assert!(!examples.is_empty());
    for path in examples {
        assert!(nodes_from(&std::fs::read(&path).unwrap()).as_array().unwrap().len() > 3, "{path:?}");
    }
}
