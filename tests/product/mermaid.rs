//! Mermaid's state, class and ER diagrams, and the corners of its flowcharts.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::rect;
use crate::support::{item, lay_out_file, list, run, seeds};

const NAMES: [&str; 7] = ["Order", "line_item", "Öl", "stateful", "classes", "note2", "A1"];
const CAPTIONS: [Option<&str>; 4] = [None, Some("has"), Some("is a (kind) of"), Some("x < 3")];

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// With comments, indents and line ends as people leave them.
fn as_saved(random: &mut Rng, lines: &[String]) -> String {
    let end = pick(random, &["\n", "\r\n"]);
    let mut text = pick(random, &["", "\u{FEFF}"]).to_owned();
    for line in lines {
        text.extend([pick(random, &["", "  ", "\t"]), line, pick(random, &["", " "]), end]);
        text.extend([pick(random, &["", "", "", "%% a --> comment"]), end]);
    }
    text
}

fn edges(layout: &Value, keys: &[&str]) -> Vec<Value> {
    list(layout, "edges").iter().map(|edge| keys.iter().map(|&key| edge[key].clone()).collect()).collect()
}

fn texts(layout: &Value, id: &str) -> Vec<Value> {
    list(item(layout, id), "fields").iter().map(|field| field["text"].clone()).collect()
}

fn refusal(text: &str) -> String {
    let output = run(&["layout", "-"], text.as_bytes());
    assert!(!output.status.success(), "{text}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn random_state_diagrams_keep_their_transitions() {
    for seed in seeds(25) {
        let mut random = Rng::with_seed(seed);
        let mut lines = vec![pick(&mut random, &["stateDiagram", "stateDiagram-v2"]).to_owned()];
        let mut expected = Vec::new();
        for _ in 0..random.usize(1..8) {
            let [source, target] = [(); 2].map(|()| (random.u8(..5) > 0).then(|| pick(&mut random, &NAMES)));
            let (gap, caption) = (pick(&mut random, &["", " "]), pick(&mut random, &CAPTIONS));
            let after = caption.map(|text| format!("{gap}:{gap}{text}")).unwrap_or_default();
            lines.push(format!("{}{gap}-->{gap}{}{after}", source.unwrap_or("[*]"), target.unwrap_or("[*]")));
            expected.push(json!([source.unwrap_or("[start]"), target.unwrap_or("[end]"), caption]));
        }
        let text = as_saved(&mut random, &lines);
        assert_eq!(edges(&lay_out_file(&text), &["source", "target", "label"]), expected, "{text}");
    }
}

#[test]
fn random_class_diagrams_keep_their_relations() {
    let markers = [
        ("", "", None),
        ("<|", "|>", Some("triangle")),
        ("*", "*", Some("diamond")),
        ("o", "o", Some("open-diamond")),
        ("<", ">", Some("open-arrow")),
    ];
    for seed in seeds(25) {
        let mut random = Rng::with_seed(seed);
        let mut lines = vec!["classDiagram".to_owned()];
        let mut expected = Vec::new();
        for _ in 0..random.usize(1..8) {
            let [source, target] = [(); 2].map(|()| pick(&mut random, &NAMES));
            let [(tail, _, at_source), (_, head, at_target)] = [(); 2].map(|()| pick(&mut random, &markers));
            let counts = [(); 2].map(|()| pick(&mut random, &[None, Some("1"), Some("0..*")]));
            let [first, second] = counts.map(|count| count.map(|count| format!("\"{count}\" ")).unwrap_or_default());
            let (stroke, line) = pick(&mut random, &[("--", None), ("..", Some("dashed"))]);
            let caption = pick(&mut random, &CAPTIONS);
            let after = caption.map(|text| format!(" : {text}")).unwrap_or_default();
            lines.push(format!("{source} {first}{tail}{stroke}{head} {second}{target}{after}"));
            expected.push(json!([source, target, at_source, at_target, counts[0], counts[1], line, caption]));
        }
        let text = as_saved(&mut random, &lines);
        let keys = ["source", "target", "sourceMarker", "targetMarker", "sourceLabel", "targetLabel", "line", "label"];
        assert_eq!(edges(&lay_out_file(&text), &keys), expected, "{text}");
    }
}

#[test]
fn random_er_diagrams_keep_their_cardinalities() {
    let cardinalities = [
        ("||", "||", "one"),
        ("|o", "o|", "zero-or-one"),
        ("}|", "|{", "one-or-many"),
        ("}o", "o{", "zero-or-many"),
        ("one or more ", " 1+", "one-or-many"),
        ("zero or one ", " one or zero", "zero-or-one"),
    ];
    for seed in seeds(25) {
        let mut random = Rng::with_seed(seed);
        let mut lines = vec!["erDiagram".to_owned()];
        let mut expected = Vec::new();
        for _ in 0..random.usize(1..8) {
            let [source, target] = [(); 2].map(|()| pick(&mut random, &NAMES));
            let [(tail, _, at_source), (_, head, at_target)] = [(); 2].map(|()| pick(&mut random, &cardinalities));
            let (stroke, line) = pick(&mut random, &[("--", None), ("..", Some("dashed")), (" to ", None)]);
            let (quote, caption) = (pick(&mut random, &["", "\""]), pick(&mut random, &CAPTIONS));
            lines.push(format!("{quote}{source}{quote} {tail}{stroke}{head} {target} : \"{}\"", caption.unwrap_or("")));
            expected.push(json!([source, target, at_source, at_target, line, caption]));
        }
        let text = as_saved(&mut random, &lines);
        let keys = ["source", "target", "sourceMarker", "targetMarker", "line", "label"];
        assert_eq!(edges(&lay_out_file(&text), &keys), expected, "{text}");
    }
}

#[test]
fn states_nest_run_side_by_side_fork_and_have_notes() {
    let layout = lay_out_file(
        "stateDiagram-v2\n direction LR\n [*] --> On\n state \"Switched on\" as On {\n [*] --> a\n --\n [*] --> b\n }\n\
         state f <<fork>>\n state c <<choice>>\n On --> f\n f --> c\n a : first\n a : second\n\
         note right of c\n why\n not\n end note",
    );
    let regions = list(item(&layout, "On"), "members").iter().map(|id| item(&layout, id.as_str().unwrap()));
    let members = Vec::from_iter(regions.map(|region| region["members"].clone()));
    assert_eq!(members, [json!(["[start 1 of On]", "a"]), json!(["[start 2 of On]", "b"])]);
    assert_eq!([&item(&layout, "On")["label"], &item(&layout, "a")["label"]], ["Switched on", "first\nsecond"]);
    let [left, top, right, bottom] = rect(item(&layout, "f"));
    assert!(bottom - top > 4.0 * (right - left) && item(&layout, "c")["shape"] == "diamond");
    assert!(list(&layout, "nodes").iter().any(|node| node["shape"] == "note" && node["label"] == "why\nnot"));
}

#[test]
fn a_class_has_compartments_generics_annotations_and_a_namespace() {
    let layout = lay_out_file(
        "classDiagram\n namespace shapes {\n class Box~T~ {\n <<interface>>\n +open() bool\n -List~List~T~~ rows\n }\n }\n\
         Box : ~int depth\n <<enum>> Kind\n note for Kind \"two\\nlines\"",
    );
    assert_eq!(texts(&layout, "Box"), ["«interface»\nBox<T>", "-List<List<T>> rows\n~int depth", "+open() bool"]);
    assert_eq!(texts(&layout, "Kind"), ["«enum»\nKind"]);
    assert_eq!((&layout["groups"][0]["label"], &layout["groups"][0]["members"]), (&json!("shapes"), &json!(["Box"])));
    assert_eq!((&layout["nodes"][2]["label"], &layout["edges"][0]["target"]), (&json!("two\nlines"), &json!("Kind")));
}

#[test]
fn an_entity_has_an_alias_and_attributes_with_keys_and_comments() {
    let layout =
        lay_out_file("erDiagram\n p[\"Person\"] {\n uuid id PK,FK \"the key\"\n decimal(9, 2) pay }\n q { int n }");
    assert_eq!(texts(&layout, "p"), ["Person", "uuid", "id", "PK, FK", "the key", "decimal(9, 2)", "pay", "", ""]);
    assert_eq!(texts(&layout, "q"), ["q", "int", "n"]);
}

#[test]
fn what_is_broken_too_large_or_of_another_kind_is_refused_with_its_cause() {
    let too_many = format!("erDiagram\nA {{\n{}}}", "a b\n".repeat(100_001));
    let too_deep = format!("stateDiagram\n{}", "state a {\n".repeat(1_000));
    for (text, cause) in [
        ("stateDiagram\n state a {\n b --> c", "expected `}` to close this state"),
        ("stateDiagram\n a -> b", "expected `-->`"),
        ("classDiagram\n A <|- B", "a relation such as"),
        ("erDiagram\n A ||--x B", "a cardinality"),
        ("erDiagram\n A {\n int\n }", "an attribute's name"),
        (&too_many, "more attributes than the limit"),
        (&too_deep, "more levels of states than the limit"),
        ("gantt\n title x", "`stateDiagram`, `classDiagram` or `erDiagram`"),
    ] {
        assert!(refusal(text).contains(cause), "{}", refusal(text));
    }
}

#[test]
fn a_flowchart_loses_no_link_to_a_click_a_comment_or_an_odd_id() {
    let layout = lay_out_file("graph LR;direction TB;a-->b;click a \"x;y\";b-->std::c\n%% why\n-->\n%% so\nd");
    assert_eq!(edges(&layout, &["target"]), [json!(["b"]), json!(["std::c"]), json!(["d"])]);
    assert_eq!(layout["options"]["flow"], "right");
}

#[test]
fn a_flowcharts_labels_lose_their_quotes_and_keep_their_breaks_and_commas() {
    let layout = lay_out_file(
        "flowchart\n a[one</br>two<ul><li>x</li></ul>]\n b[\"Pick:\" tea]\n c[\"`_hot_`\" tea]\n d@{ label: 'x, y}' }",
    );
    assert_eq!(
        ["a", "b", "c", "d"].map(|id| &item(&layout, id)["label"]),
        ["one\ntwo\n• x", "Pick: tea", "hot tea", "x, y}"]
    );
}
