//! Runs the `gridloom` binary on generated graphs or on a folder of requests, and reports quality,
//! time and memory as a Markdown table. `docs/performance.md` has the commands.

mod graphs;
mod plot;
mod run;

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

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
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
    if let Some(folder) = &arguments.export {
        std::fs::create_dir_all(folder)?;
        return Ok(requests
            .iter()
            .try_for_each(|(name, request)| std::fs::write(folder.join(format!("{name}.json")), request))?);
    }

    println!(
        "| graph | cost | bound | first s | best s | proof s | routing s | total s | crossings | bends | length | area | MB |"
    );
    println!("|---{}|", "|--:".repeat(12));
    let mut runs = Vec::new();
    for (name, request) in requests {
        match Run::measure(&request, &arguments.options) {
            Ok(run) => {
                println!("| {name} | {} |", row(&run).join(" | "));
                runs.push((name, run));
            }
            Err(error) => println!("| {name} | failed: {error} |"),
        }
    }
    let total = |figure: fn(&Run) -> f64| runs.iter().map(|(_, run)| figure(run)).sum::<f64>();
    println!(
        "\n{} graphs, {} proven. Totals: cost {}, {} crossings, {} bends, length {}, area {}.",
        runs.len(),
        runs.iter().filter(|(_, run)| run.proven_at().is_some()).count(),
        total(|run| run.cost),
        total(|run| run.crossings),
        total(|run| run.bends),
        total(|run| run.length),
        total(|run| run.area),
    );
    if total(|run| run.aligned_edges) > 0.0 {
        println!("{} of {} edges are level or upright.", total(|run| run.aligned_edges), total(|run| run.edges));
    }
    print_compression(&runs);
    arguments.plot.map_or(Ok(()), |path| Ok(std::fs::write(path, plot::cost_against_time(&runs))?))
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

fn print_compression(runs: &[(String, Run)]) {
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
        println!("| {name} | {greedy} | {} |", figures.join(" | ").replace('"', ""));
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
