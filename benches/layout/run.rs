//! One run of the binary, followed through its debug log.

use std::error::Error;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use tempfile::TempPath;

use crate::support::rules;

pub struct Step {
    pub seconds: f64,
    pub cost: f64,
    bound: f64,
}

pub struct Run {
    pub cost: f64,
    pub bound: f64,
    pub progress: Vec<Step>,
    pub routing: Option<f64>,
    /// From the start of the process to its end.
    pub seconds: f64,
    pub crossings: f64,
    pub bends: f64,
    pub length: f64,
    pub edges: f64,
    /// Only `stress` reports these.
    pub aligned_edges: f64,
    /// With the margin.
    pub area: f64,
    /// The peak of the binary or of its solver process, whichever is larger.
    pub megabytes: Option<f64>,
    /// The layout's report, or null.
    pub compression: Value,
    /// The seconds that the greedy pass of `power` took, and the edges that it left.
    pub greedy: Option<(f64, f64)>,
    /// The layout stays on disk: a child's peak memory starts at that of this process.
    layout: TempPath,
}

impl Run {
    pub fn measure(binary: &Path, request: &str, options: &str) -> Result<Self, Box<dyn Error>> {
        let output = tempfile::NamedTempFile::new()?.into_temp_path();
        let mut command = Command::new(binary);
        command.args(["layout", "-", "--to", "json", "--options", options, "-o"]).arg(&output);
        let started = Instant::now();
        let mut child =
            command.env("GRIDLOOM_LOG", "gridloom=debug").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        child.stdin.take().expect("it is piped").write_all(request.as_bytes())?;
        let mut log = String::new();
        child.stderr.take().expect("it is piped").read_to_string(&mut log)?;
        let megabytes = wait_for_peak_memory(child);
        let seconds = started.elapsed().as_secs_f64();

        let layout = read_json(&output).map_err(|_| log.lines().last().unwrap_or_default())?;
        let figure = |pointer: &str| layout.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN);
        let step = |line| {
            Some(Step {
                seconds: field(line, "seconds")?,
                cost: field(line, "objective")?,
                bound: field(line, "lower_bound")?,
            })
        };
        Ok(Self {
            cost: figure("/solve/objective"),
            bound: figure("/solve/lowerBound"),
            progress: log.lines().filter_map(step).collect(),
            routing: log.lines().find(|line| line.contains(" routed ")).and_then(|line| field(line, "seconds")),
            seconds,
            crossings: figure("/metrics/crossings"),
            bends: figure("/metrics/bends"),
            length: figure("/metrics/edgeLength"),
            edges: layout["edges"].as_array().map_or(0, Vec::len) as f64,
            aligned_edges: figure("/aesthetics/alignedEdges"),
            area: figure("/width") * figure("/height"),
            megabytes,
            compression: layout["compression"].clone(),
            greedy: log
                .lines()
                .find(|line| line.contains(" merged "))
                .and_then(|line| field(line, "seconds").zip(field(line, "edges"))),
            layout: output,
        })
    }

    /// The rules of the tests that the drawing breaks.
    pub fn faults(&self, request: &str, options: &str) -> Result<Vec<String>, Box<dyn Error>> {
        let mut request: Value = serde_json::from_str(request)?;
        for (name, value) in serde_json::from_str::<serde_json::Map<_, _>>(options)? {
            request["options"][name] = value;
        }
        let mut layout = read_json(&self.layout)?;
        // The rules are those of the algorithm that was chosen, which has a grid only under `auto`.
        if request["options"]["algorithm"] == "auto" {
            request["options"] = layout["options"].clone();
            if request["options"]["algorithm"] == "layered" {
                layout.as_object_mut().map(|fields| fields.remove("grid"));
            }
        }
        Ok(rules::faults(&request, &layout))
    }

    pub fn best_at(&self) -> Option<f64> {
        let least = self.progress.last()?.cost;
        self.progress.iter().find(|step| step.cost == least).map(|step| step.seconds)
    }

    pub fn proven_at(&self) -> Option<f64> {
        self.progress.iter().find(|step| step.bound == step.cost).map(|step| step.seconds)
    }
}

fn read_json(path: &Path) -> Result<Value, Box<dyn Error>> {
    Ok(serde_json::from_reader(std::io::BufReader::new(std::fs::File::open(path)?))?)
}

fn field(line: &str, name: &str) -> Option<f64> {
    line.split(' ').find_map(|word| word.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
}

#[cfg(target_os = "linux")]
fn wait_for_peak_memory(child: Child) -> Option<f64> {
    let mut usage = std::mem::MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the id is that of our own child, which nothing else waits for, and zeroes are a valid `rusage`.
    let usage = unsafe {
        libc::wait4(child.id() as i32, &mut 0, 0, usage.as_mut_ptr());
        usage.assume_init()
    };
    Some(usage.ru_maxrss as f64 / 1024.0)
}

#[cfg(not(target_os = "linux"))]
fn wait_for_peak_memory(mut child: Child) -> Option<f64> {
    child.wait().ok().and(None)
}
