//! Mutated files must be read or refused, never panic. `GRIDLOOM_FUZZ_SECONDS` keeps each test going.

use std::time::{Duration, Instant};

use super::{InputFormat, Limits, Source};

const SCRAPS: [&str; 44] = [
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    "((",
    "[/",
    "<",
    ">",
    "</b>",
    "<br/>",
    "\"",
    "`",
    "\\",
    "\\N",
    "\n",
    ";",
    ",",
    ":",
    ":::",
    "|",
    "&",
    "@",
    "@{",
    "#",
    "#35;",
    "&amp;",
    "->",
    "--",
    "-->",
    "-.",
    ".->",
    "==",
    "%%",
    "/*",
    "+",
    "subgraph ",
    "\nend\n",
    "cluster",
    "é",
    "注",
    "1e999",
    "null",
];

/// A mutant that is still read replaces a sample, so that changes pile up.
fn fuzz(format: InputFormat, sample: &str) {
    let seconds = std::env::var("GRIDLOOM_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let (started, mut random, mut samples) = (Instant::now(), fastrand::Rng::with_seed(1), vec![sample.to_owned(); 64]);
    let mut outcomes = [0u64; 2];
    while outcomes.iter().sum::<u64>() < 3_000 || started.elapsed() < Duration::from_secs(seconds) {
        let slot = random.usize(..samples.len());
        let mut text = samples[slot].clone();
        for _ in 0..random.usize(1..4) {
            let [cut, copied] = [(); 2].map(|()| {
                let start = text.floor_char_boundary(random.usize(..=text.len()));
                start..text.floor_char_boundary(start + random.usize(..12) * random.usize(..3))
            });
            let scrap =
                if random.bool() { SCRAPS[random.usize(..SCRAPS.len())].to_owned() } else { text[copied].to_owned() };
            text.replace_range(cut, &scrap);
        }
        let source =
            Source { bytes: text.clone().into_bytes(), format: random.bool().then_some(format), options: None };
        let read =
            std::panic::catch_unwind(|| source.read(&Limits::HIGHEST).map(drop)).unwrap_or_else(|_| panic!("{text:?}"));
        assert!(read.as_ref().err().is_none_or(|refusal| !refusal.faults.is_empty()), "{text:?}");
        outcomes[usize::from(read.is_ok())] += 1;
        if read.is_ok() && slot > 0 {
            samples[slot] = if random.u8(..40) == 0 { sample.to_owned() } else { text };
        }
    }
    println!("{format:?}: {} refused, {} read", outcomes[0], outcomes[1]);
    assert!(outcomes.iter().all(|&count| count > 20));
}

#[test]
fn dot() {
    let rarer = r#"{a b} -> c:p:n [label=<<b>x</b>&lt;>]; r [shape=record label="<p> a|{b\l}" + "c" pos="1,2!" width=2 color="0.5 1 1:red3"] }"#;
    fuzz(
        InputFormat::Dot,
        &(include_str!("../../examples/compiler.gv").trim_end().trim_end_matches('}').to_owned() + rarer),
    );
}

#[test]
fn mermaid() {
    let rarer = "a:::c & b@{ shape: cyl, label: \"x\" } e1@<==>|\"`**y**`\"| c{{#quot;}} ~~~ d\nstyle a fill:#f9f\n";
    fuzz(InputFormat::Mermaid, &format!("---\ntitle: t\n---\n{}{rarer}", include_str!("../../examples/checkout.mmd")));
}

#[test]
fn mermaid_states() {
    let sample = "stateDiagram-v2\n[*] --> a:::c : go\nstate \"x\" as b {\ndirection LR\n[*] --> c\n--\nstate f <<fork>>\nf --> [*]\n}\n\
        note left of a\nn\nend note\na : text\nclassDef c fill:rgb(1,2,3),stroke-width:2px\nclass a,b c\n";
    fuzz(InputFormat::Mermaid, sample);
}

#[test]
fn mermaid_classes() {
    let sample = "classDiagram\nnamespace n {\nclass A~T~ {\n<<interface>>\n+List~List~T~~ all\n~run()$\n}\n}\n\
        A \"1\" <|..o \"*\" `B b` : has\nC : +x\nnote for C \"n\"\nclass D[\"d\"]:::c\nstyle D color:hsl(9,50%,50%)\n";
    fuzz(InputFormat::Mermaid, sample);
}

#[test]
fn mermaid_entities() {
    let sample = "erDiagram\nA[\"a\"] {\ndecimal(9, 2) x PK, FK \"why\"\n`a b` y\n}\nA ||..o{ \"B b\" : has\n\
        C one or more optionally to many(0) A:::c : \"is in\"\nD\n";
    fuzz(InputFormat::Mermaid, sample);
}

#[test]
fn graphml() {
    let nodes = r#"<node id="g"><graph><node id="a"><data key="l">A &amp; B</data></node></graph></node>"#;
    fuzz(
        InputFormat::Graphml,
        &format!(
            r#"<graphml><key id="l" attr.name="label"/><graph>{nodes}<edge source="a" target="g"/></graph></graphml>"#
        ),
    );
}
