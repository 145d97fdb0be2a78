//! `gridloom layout`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};

use super::shared::{CommandResult, MachineFlags};
use crate::engine::{self, Context, Draft};
use crate::formats::{InputFormat, OutputFormat, Source, Theme};
use crate::graph::Task;
use crate::graph::drawing::Drawing;
use crate::graph::limits::Limits;
use crate::solver::Host;
use crate::solver::budget::Stop;

const REDRAW: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct LayoutArguments {
    /// The request, or - for standard input
    file: PathBuf,
    /// The format of the request [default: recognised from its content]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    from: Option<InputFormat>,
    /// The format of the layout [default: by the output's extension, or else json]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<OutputFormat>,
    /// The colours of svg and png
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    theme: Theme,
    /// Options that override the request's own
    #[arg(long, value_name = "JSON")]
    options: Option<String>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(
    LayoutArguments { file, from, to, theme, options, output, limits, machine }: LayoutArguments,
) -> CommandResult {
    let bytes =
        read(&file, limits.max_body_bytes).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let task = Source { bytes, format: from, options }.read(&limits)?;
    let layout = task.export(&draw(&task, &machine.host()?)?);
    layout.warnings.iter().for_each(|warning| eprintln!("gridloom: warning: {warning}"));

    let by_extension = || OutputFormat::from_str(output.as_ref()?.extension()?.to_str()?, true).ok();
    let format = to.or_else(by_extension).unwrap_or_default();
    let mut bytes = format.write(&layout, task.original.as_deref(), theme, &limits)?;
    bytes.extend((format.media_type() == "application/json").then_some(b'\n'));
    match output {
        Some(path) => {
            Ok(std::fs::write(&path, bytes).map_err(|error| format!("cannot write {}: {error}", path.display()))?)
        }
        None => match io::stdout().write_all(&bytes) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        },
    }
}

/// Reads one byte past the limit, which is enough to refuse the file.
fn read(file: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> = if file == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(file)?) };
    let mut bytes = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The bar shows only when standard error is a terminal.
fn draw(task: &Task, host: &Host) -> Result<Drawing, Box<dyn std::error::Error>> {
    let style = ProgressStyle::with_template("{bar:30} {elapsed:>3} {msg}")?;
    let bar = &ProgressBar::new(task.options.time_limit.as_millis() as u64).with_style(style);
    let progress =
        |draft: Draft| bar.set_message(format!("cost {}, at least {}", draft.objective(), draft.lower_bound()));
    let context = Context { host, stop: Stop::default(), earlier: None, progress: &progress };
    let drawn = std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(bar.elapsed().as_millis() as u64);
            }
        });
        engine::lay_out(&task.graph, &task.options, &context)
    });
    bar.finish_and_clear();
    Ok(drawn.map_err(|failure| failure.refusal(task))?)
}
