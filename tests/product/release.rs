//! What version 0.1.0 offered is still offered, and needs no more input than it did. Additions pass.
//!
//! `tests/fixtures` has that version's OpenAPI description without its prose, and a list of its command line.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::server::Server;
use crate::support::{list, run, small};

const RELEASED_API: &str = include_str!("../fixtures/api-0.1.0.json");
const RELEASED_COMMANDS: &str = include_str!("../fixtures/commands-0.1.0.txt");

/// An interface as plain statements, which name each field by its path, so that a schema may be renamed.
#[derive(Default)]
struct Surface {
    offers: BTreeSet<String>,
    /// Each required input, with the offer that it is a part of.
    requirements: BTreeMap<String, String>,
}

impl Surface {
    fn breaks_since(&self, release: &Self) -> Vec<String> {
        let gone = release.offers.difference(&self.offers).map(|offer| format!("gone: {offer}"));
        let required = (self.requirements.iter())
            .filter(|(input, whole)| release.offers.contains(*whole) && !release.requirements.contains_key(*input))
            .map(|(input, _)| format!("required: {input}"));
        gone.chain(required).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Input,
    Output,
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

struct ApiReader<'a> {
    description: &'a Value,
    /// The references that are being followed, since a schema may contain itself.
    open_references: Vec<&'a str>,
    surface: Surface,
}

impl<'a> ApiReader<'a> {
    fn read(description: &'a Value) -> Surface {
        let mut reader = Self { description, open_references: Vec::new(), surface: Surface::default() };
        for (path, methods) in entries(&description["paths"]) {
            for (method, operation) in entries(methods) {
                let route = format!("{} {path}", method.to_uppercase());
                reader.credentials(&route, operation);
                reader.inputs(&route, operation);
                reader.responses(&route, operation);
                reader.offer(route);
            }
        }
        reader.surface
    }

    fn offer(&mut self, statement: String) {
        self.surface.offers.insert(statement);
    }

    fn credentials(&mut self, route: &str, operation: &Value) {
        let ways = list(operation, "security");
        if ways.is_empty() || ways.contains(&json!({})) {
            self.offer(format!("{route} without credentials"));
        }
        for (name, _) in ways.iter().flat_map(entries) {
            let scheme = &self.description["components"]["securitySchemes"][name];
            let words = ["scheme", "in", "name"].iter().filter_map(|key| scheme[key].as_str());
            self.offer(format!("{route} with {}", Vec::from_iter(words).join(" ")));
        }
    }

    fn inputs(&mut self, route: &str, operation: &'a Value) {
        for parameter in list(operation, "parameters") {
            let [place, name] = ["in", "name"].map(|key| parameter[key].as_str().unwrap());
            let input = format!("{route} {place} {name}");
            self.schema(&input, &parameter["schema"], Direction::Input);
            if parameter["required"] == true {
                self.surface.requirements.insert(input, route.to_owned());
            }
        }
        let body = &operation["requestBody"];
        self.content(&format!("{route} body"), body, Direction::Input);
        if body["required"] == true {
            self.surface.requirements.insert(format!("{route} body"), route.to_owned());
        }
    }

    fn responses(&mut self, route: &str, operation: &'a Value) {
        for (status, response) in entries(&operation["responses"]) {
            let answer = format!("{route} {status}");
            for (name, _) in entries(&response["headers"]) {
                self.offer(format!("{answer} header {name}"));
            }
            self.content(&answer, response, Direction::Output);
            self.offer(answer);
        }
    }

    fn content(&mut self, path: &str, message: &'a Value, direction: Direction) {
        for (media_type, content) in entries(&message["content"]) {
            self.schema(&format!("{path} {media_type} $"), &content["schema"], direction);
        }
    }

    fn schema(&mut self, path: &str, schema: &'a Value, direction: Direction) {
        self.offer(path.to_owned());
        self.reference(path, schema, direction);
        for part in ["oneOf", "anyOf", "allOf"].iter().flat_map(|key| list(schema, key)) {
            self.schema(path, part, direction);
        }
        if let Some(items) = schema.get("items") {
            self.schema(&format!("{path}[]"), items, direction);
        }
        self.values(path, schema, direction);
        self.fields(path, schema, direction);
    }

    fn reference(&mut self, path: &str, schema: &'a Value, direction: Direction) {
        if let Some(reference) = schema["$ref"].as_str().filter(|name| !self.open_references.contains(name)) {
            self.open_references.push(reference);
            self.schema(path, self.description.pointer(&reference[1..]).unwrap(), direction);
            self.open_references.pop();
        }
    }

    fn values(&mut self, path: &str, schema: &Value, direction: Direction) {
        for kind in list(schema, "type").iter().chain([&schema["type"]]).filter_map(Value::as_str) {
            if direction == Direction::Input && kind == "number" {
                self.offer(format!("{path}: integer"));
            }
            if direction == Direction::Input || kind != "null" {
                self.offer(format!("{path}: {kind}"));
            }
        }
        for value in list(schema, "enum") {
            self.offer(format!("{path} = {value}"));
        }
    }

    fn fields(&mut self, path: &str, schema: &'a Value, direction: Direction) {
        for (name, field) in entries(&schema["properties"]) {
            self.schema(&format!("{path}.{name}"), field, direction);
        }
        for name in list(schema, "required").iter().filter_map(Value::as_str) {
            match direction {
                Direction::Input => {
                    self.surface.requirements.insert(format!("{path}.{name}"), format!("{path}: object"));
                }
                Direction::Output => self.offer(format!("{path}.{name} is always there")),
            }
        }
    }
}

/// A line for `command` and each one below it, in the form of `commands-0.1.0.txt`.
fn list_commands(command: &[&str]) -> String {
    let output = run(&[command, &["-h"]].concat(), b"");
    let help = String::from_utf8(output.stdout).unwrap();
    let words = [arguments(&help), options(&help)].concat();
    let line = format!("{}: {}\n", [&["gridloom"], command].concat().join(" "), words.join(" "));
    subcommands(&help).fold(line, |lines, name| lines + &list_commands(&[command, &[name]].concat()))
}

fn subcommands(help: &str) -> impl Iterator<Item = &str> {
    let section = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    section.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help")
}

/// `!--flag` for each required flag, and `#1` for the first positional argument, with `!#1` if it is required.
fn arguments(help: &str) -> Vec<String> {
    let usage = help.lines().find(|line| line.starts_with("Usage:")).unwrap();
    let mut words = usage.split(' ').filter(|word| word.starts_with(['-', '<', '[']) && *word != "[OPTIONS]");
    let mut found = Vec::new();
    let mut position = 0;
    while let Some(word) = words.next() {
        if word.starts_with('-') {
            found.push(format!("!{word}"));
            words.next();
        } else {
            position += 1;
            found.push(format!("#{position}"));
            found.extend(word.starts_with('<').then(|| format!("!#{position}")));
        }
    }
    found
}

/// Each `--flag`, with `--flag=$VARIABLE` for its variable and `--flag=value` for each of its possible values.
fn options(help: &str) -> Vec<String> {
    let mut found = Vec::new();
    let mut flag = "";
    for line in help.lines() {
        for name in line.split_whitespace().take_while(|word| word.starts_with('-')) {
            flag = name.trim_end_matches(',');
            found.push(flag.to_owned());
        }
        let note = |opening: &str| line.split_once(opening).and_then(|(_, rest)| rest.split([']', '=']).next());
        found.extend(note("[env: ").map(|variable| format!("{flag}=${variable}")));
        let values = note("[possible values: ").into_iter().flat_map(|values| values.split(", "));
        found.extend(values.map(|value| format!("{flag}={value}")));
    }
    found
}

fn read_commands(lines: &str) -> Surface {
    let mut surface = Surface::default();
    for (command, words) in lines.lines().map(|line| line.split_once(':').unwrap()) {
        surface.offers.insert(command.to_owned());
        for word in words.split_whitespace() {
            match word.strip_prefix('!') {
                Some(input) => _ = surface.requirements.insert(format!("{command} {input}"), command.to_owned()),
                None => _ = surface.offers.insert(format!("{command} {word}")),
            }
        }
    }
    surface
}

fn released_api() -> Value {
    serde_json::from_str(RELEASED_API).unwrap()
}

#[test]
fn the_api_keeps_what_was_released() {
    let served = Server::start(0).get("/openapi.json").json();
    let breaks = ApiReader::read(&served).breaks_since(&ApiReader::read(&released_api()));
    assert!(breaks.is_empty(), "{breaks:#?}");
}

#[test]
fn the_pages_and_headers_that_the_description_leaves_out_stay() {
    let server = Server::start(1);
    for page in ["/", "/docs"] {
        assert!(server.get(page).header("Content-Type").starts_with("text/html"), "{page}");
    }
    let job = server.submit(&small());
    server.until_ended(&job);
    let reply = server.get(&job);
    for header in ["ETag", "X-Cache", "X-Request-Id"] {
        assert_ne!(reply.header(header), "", "{header}");
    }
    assert_eq!(server.send("GET", &job, &[("If-None-Match", reply.header("ETag"))], b"").status, 304);
}

#[test]
fn the_command_line_keeps_what_was_released() {
    let breaks = read_commands(&list_commands(&[])).breaks_since(&read_commands(RELEASED_COMMANDS));
    assert!(breaks.is_empty(), "{breaks:#?}");
}

/// The breaks of a description that is the released one, but for `value` at `pointer`.
fn breaks_with(pointer: &str, value: Value) -> Vec<String> {
    let mut changed = released_api();
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    let parent = changed.pointer_mut(parent).unwrap().as_object_mut().unwrap();
    let key = key.replace("~1", "/");
    match value {
        Value::Null => parent.remove(&key),
        value => parent.insert(key, value),
    };
    ApiReader::read(&changed).breaks_since(&ApiReader::read(&released_api()))
}

#[test]
fn a_loss_in_the_api_is_found() {
    let cases = [
        ("/paths/~1v1~1tokens", Value::Null, "gone: POST /v1/tokens"),
        ("/paths/~1v1~1jobs~1{id}/delete", Value::Null, "gone: DELETE /v1/jobs/{id}"),
        ("/paths/~1v1~1jobs/post/parameters/3/name", json!("Key"), "gone: POST /v1/jobs header Idempotency-Key"),
        ("/paths/~1v1~1jobs/post/parameters/0/required", json!(true), "required: POST /v1/jobs query from"),
        ("/paths/~1v1~1jobs/post/responses/202/headers", Value::Null, "202 header Location"),
        ("/components/securitySchemes/token/name", json!("token"), "with query access_token"),
        ("/components/schemas/RequestNode/properties/pin", Value::Null, "$.graph.nodes[].pin"),
        ("/components/schemas/RequestNode/properties/id/type", json!("integer"), "$.graph.nodes[].id: string"),
        ("/components/schemas/RequestNode/required", json!(["id", "width"]), "$.graph.nodes[].width"),
        ("/components/schemas/Metrics/properties/bends", Value::Null, "$.result.metrics.bends"),
        ("/components/schemas/Job/required", json!(["id"]), "$.status is always there"),
        ("/components/schemas/Flow/enum", json!(["none"]), r#"$.options.flow = "down""#),
    ];
    for (pointer, value, expected) in cases {
        let breaks = breaks_with(pointer, value);
        assert!(breaks.iter().any(|found| found.ends_with(expected)), "{expected} is not in {breaks:#?}");
    }
}

#[test]
fn an_addition_to_the_api_passes() {
    let object = json!({"type": "object", "required": ["a"], "properties": {"a": {"type": "string"}}});
    let cases = [
        ("/paths/~1v1~1new", json!({"get": {"parameters": [{"in": "query", "name": "a", "required": true}]}})),
        ("/components/schemas/RequestNode/properties/new", object),
        ("/components/schemas/RequestNode/properties/child", json!({"$ref": "#/components/schemas/RequestNode"})),
        ("/components/schemas/RequestEdge/required", json!(["source"])),
        ("/components/schemas/Axis/enum", json!(["x", "y", "z"])),
    ];
    for (pointer, value) in cases {
        assert_eq!(breaks_with(pointer, value), [""; 0], "{pointer}");
    }
}

#[test]
fn a_loss_in_the_command_line_is_found_and_an_addition_passes() {
    let surface = |help: &str| {
        let words = [arguments(help), options(help)].concat();
        read_commands(&format!("draw: {}", words.join(" ")))
    };
    let help = "Usage: draw [OPTIONS] [FILE]\n  -t, --to <TO>  Format [env: TO=] [possible values: svg, png]";
    let breaks = |old: &str, new: &str| surface(&help.replace(old, new)).breaks_since(&surface(help));
    assert_eq!(breaks("-t,", ""), ["gone: draw -t"]);
    assert_eq!(breaks("env: TO", "env: AS"), ["gone: draw --to=$TO"]);
    assert_eq!(breaks(", png", ""), ["gone: draw --to=png"]);
    assert_eq!(breaks("[FILE]", "--to <TO> <FILE>"), ["required: draw #1", "required: draw --to"]);
    assert_eq!(breaks("png]", "png, pdf]\n  --new  More"), [""; 0]);
    assert_eq!(Surface::default().breaks_since(&read_commands("draw:")), ["gone: draw"]);
}
