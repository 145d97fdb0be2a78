//! Runs the `gridloom` binary on generated graphs or on a folder of requests, and reports quality,
//! time and memory as a Markdown table. It fails if a drawing breaks a rule of the tests.
//! `docs/performance.md` has the commands.

mod graphs;
mod plot;
mod run;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/product/support/mod.rs"]
mod support;

use std::error::Error;
use std::path::{Path, PathBuf};

use clap::Parser;
use serde_json::Value;

use run::Run;

#[derive(Parser)]
struct Arguments {
    /// A folder of requests; without it, graphs are generated
    folder: Option<PathBuf>,
    /// The kinds of graph to generate
    #[arg(long, value_delimiter = ',', default_value = "sparse,scalefree,clustered,mesh")]
    kinds: Vec<graphs::Kind>,
    /// Their numbers of nodes
    #[arg(long, value_delimiter = ',', default_value = "10,30,100")]
    sizes: Vec<usize>,
    /// How many of each kind and size
    #[arg(long, default_value_t = 1)]
    count: u64,
    /// Only graphs whose name contains one of these
    #[arg(long, value_delimiter = ',', default_value = "")]
    only: Vec<String>,
    /// Options for every request, as JSON
    #[arg(long, default_value = "{}")]
    options: String,
    /// Give the nodes the positions of a `stress` layout, times this factor: 1 for `route`, less for `adjust`
    #[arg(long)]
    positions: Option<f64>,
    /// Another `gridloom` binary, which takes turns with this build on each graph
    #[arg(long, value_name = "BINARY")]
    baseline: Option<PathBuf>,
    /// Measure this binary instead of the one that cargo built
    #[arg(long, default_value = support::BINARY, hide_default_value = true)]
    binary: PathBuf,
    /// Write a plot of cost against time to this SVG file
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Write the requests to this folder instead, for other engines to try
    #[arg(long)]
    export: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// A binary, and what it has drawn.
struct Build {
    binary: PathBuf,
    /// Follows a graph's name in the tables.
    suffix: &'static str,
    runs: Vec<(String, Run)>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let requests = requests(&arguments)?;
    if let Some(folder) = &arguments.export {
        return export(&requests, folder);
    }
    let mut builds = vec![Build { binary: arguments.binary, suffix: "", runs: Vec::new() }];
    builds.extend(arguments.baseline.map(|binary| Build { binary, suffix: " (baseline)", runs: Vec::new() }));

    measure(&mut builds, &requests, &arguments.options);
    for build in &builds {
        print_totals(build);
        print_compression(build);
    }
    if let Some(path) = arguments.plot {
        std::fs::write(path, plot::cost_against_time(&builds[0].runs))?;
    }
    check(&builds, &requests, &arguments.options)
}

/// As JSON, by name.
fn requests(arguments: &Arguments) -> Result<Vec<(String, String)>, Box<dyn Error>> {
    let mut requests = match &arguments.folder {
        Some(folder) => read_folder(folder)?,
        None => graphs::generate(&arguments.kinds, &arguments.sizes, arguments.count),
    };
    requests.retain(|(name, _)| arguments.only.iter().any(|part| name.contains(part)));
    if let Some(factor) = arguments.positions {
        for (_, request) in &mut requests {
            *request = graphs::positioned(request, factor)?;
        }
    }
    Ok(requests)
}

fn export(requests: &[(String, String)], folder: &Path) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all(folder)?;
    Ok(requests.iter().try_for_each(|(name, request)| std::fs::write(folder.join(format!("{name}.json")), request))?)
}

/// The builds take turns at going first, so that neither a warm cache nor a busy spell favours one.
fn measure(builds: &mut [Build], requests: &[(String, String)], options: &str) {
    println!(
        "| graph | cost | bound | first s | best s | proof s | routing s | total s | crossings | bends | length | area | MB |"
    );
    println!("|---{}|", "|--:".repeat(12));
    let count = builds.len();
    for (index, (name, request)) in requests.iter().enumerate() {
        for turn in 0..count {
            let build = &mut builds[(index + turn) % count];
            match Run::measure(&build.binary, request, options) {
                Ok(run) => {
                    println!("| {name}{} | {} |", build.suffix, row(&run).join(" | "));
                    build.runs.push((name.clone(), run));
                }
                Err(error) => println!("| {name}{} | failed: {error} |", build.suffix),
            }
        }
    }
}

/// Comes after all runs, so that it adds to no time and to no peak of memory.
fn check(builds: &[Build], requests: &[(String, String)], options: &str) -> Result<(), Box<dyn Error>> {
    let mut failures = 0;
    for build in builds {
        for (name, request) in requests {
            let faults = match build.runs.iter().find(|(drawn, _)| drawn == name) {
                Some((_, run)) => run.faults(request, options)?,
                None => vec!["there is no drawing".to_owned()],
            };
            if let Some(first) = faults.first() {
                eprintln!("{name}{}: {first} (1 of {} faults)", build.suffix, faults.len());
                failures += 1;
            }
        }
    }
    if failures > 0 {
        return Err(format!("{failures} drawings are missing or break a rule").into());
    }
    println!("\nEvery drawing keeps the rules.");
    Ok(())
}

fn print_totals(Build { runs, suffix, .. }: &Build) {
    let total = |figure: fn(&Run) -> f64| runs.iter().map(|(_, run)| figure(run)).sum::<f64>();
    println!(
        "\n{} graphs{suffix}, {} proven. Totals: cost {}, {} crossings, {} bends, length {}, area {}, {:.3} s.",
        runs.len(),
        runs.iter().filter(|(_, run)| run.proven_at().is_some()).count(),
        total(|run| run.cost),
        total(|run| run.crossings),
        total(|run| run.bends),
        total(|run| run.length),
        total(|run| run.area),
        total(|run| run.seconds),
    );
    if total(|run| run.aligned_edges) > 0.0 {
        println!("{} of {} edges are level or upright.", total(|run| run.aligned_edges), total(|run| run.edges));
    }
}

/// The JSON files that hold a `graph`, by name.
fn read_folder(folder: &Path) -> Result<Vec<(String, String)>, Box<dyn Error>> {
    let mut requests = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".json")) {
            let text = std::fs::read_to_string(&path)?;
            if serde_json::from_str::<Value>(&text)?.get("graph").is_some() {
                requests.push((name.to_owned(), text));
            }
        }
    }
    requests.sort();
    Ok(requests)
}

fn print_compression(Build { runs, suffix, .. }: &Build) {
    for (index, (name, run)) in runs.iter().filter(|(_, run)| !run.compression.is_null()).enumerate() {
        if index == 0 {
            println!(
                "\n| graph | greedy s | greedy edges | edges before | after | modules | border crossings | status |"
            );
            println!("|---{}|---|", "|--:".repeat(6));
        }
        let greedy = run.greedy.map_or("– | –".to_owned(), |(seconds, edges)| format!("{seconds:.3} | {edges}"));
        let figures = ["edgesBefore", "edgesAfter", "modules", "borderCrossings", "status"]
            .map(|key| run.compression[key].to_string());
        println!("| {name}{suffix} | {greedy} | {} |", figures.join(" | ").replace('"', ""));
    }
}

fn row(run: &Run) -> Vec<String> {
    let seconds =
        [run.progress.first().map(|step| step.seconds), run.best_at(), run.proven_at(), run.routing, Some(run.seconds)];
    let seconds = seconds.map(|seconds| seconds.map_or("–".to_owned(), |seconds| format!("{seconds:.3}")));
    let memory = run.megabytes.map_or("–".to_owned(), |megabytes| format!("{megabytes:.0}"));
    let figures = |figures: &[f64]| figures.iter().map(f64::to_string).collect::<Vec<_>>();
    [
        figures(&[run.cost, run.bound]),
        seconds.to_vec(),
        figures(&[run.crossings, run.bends, run.length, run.area]),
        vec![memory],
    ]
    .concat()
}
