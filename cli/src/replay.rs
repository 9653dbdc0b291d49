//! `replay`.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::{Map, Value, json};
use turncoat::{Error, Protocol, Replay, Scenario};
use turncoat_harness::write_atomically;

use crate::explain::Run;
use crate::{Status, console, input};

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenario, or - for standard input
    file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Also tell what is the same at every process, and shorten less
    #[arg(long)]
    all: bool,
    /// Also write a self-contained page, with a diagram and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the trace in Apalache's Informal Trace Format
    #[arg(long, value_name = "FILE")]
    itf: Option<PathBuf>,
}

pub fn run<P: Protocol>(arguments: &Arguments) -> Result<Status, Error> {
    let scenario = input::scenario::<P>(&arguments.file)?;
    check_distinct(arguments)?;
    let replay = scenario.replay()?;
    let run = Run::new(&scenario, &replay, arguments.all)?;
    if !run.is_within_bound() {
        console::notice_out_of_bound(&scenario.config, scenario.faulty.len());
    }
    if arguments.json {
        console::print_json(&summary(&scenario, &replay))?;
    } else {
        console::print(&run.story())?;
    }
    if let Some(path) = &arguments.html {
        write(path, &run.page()?)?;
    }
    if let Some(path) = &arguments.itf {
        write(path, &run.itf())?;
    }
    Ok(if replay.violations.is_empty() { Status::Clean } else { Status::Violated })
}

pub fn write(path: &Path, contents: &str) -> Result<(), Error> {
    write_atomically(path, contents.as_bytes())
        .map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}

/// A slip such as `replay run.json --itf run.json` must not cost the scenario.
fn check_distinct(arguments: &Arguments) -> Result<(), Error> {
    let paths = [Some(&arguments.file), arguments.html.as_ref(), arguments.itf.as_ref()];
    let files = paths.into_iter().flatten().filter(|path| path.is_file() || !path.exists());
    let mut places =
        files.map(|path| path.canonicalize().unwrap_or_else(|_| path.clone())).duplicates();
    places.next().map_or(Ok(()), |path| {
        let path = path.display();
        Err(Error::new(format!("{path} is named twice; give each output a file of its own")))
    })
}

fn summary<P: Protocol>(scenario: &Scenario<P>, replay: &Replay<P>) -> Value {
    let names = scenario.labels().into_iter().zip(&replay.outputs);
    let names: Map<_, _> = names.map(|(label, output)| (label.to_string(), name(output))).collect();
    let violations = replay.violations.iter().map(|it| {
        json!({"claim": it.claim, "step": it.step, "processes": it.processes, "detail": it.detail})
    });
    json!({
        "names": names,
        "violated": replay.violations.iter().map(|it| it.claim).collect::<Vec<_>>(),
        "steps": replay.steps.len(),
        "violations": violations.collect::<Vec<_>>(),
        "worst": replay.worst.iter().map(|(id, worst)| (id.to_string(), json!(worst))).collect::<Map<_, _>>(),
    })
}

/// An exact number is written as a string, but a name that is a plain integer is a JSON number.
fn name<O: serde::Serialize + 'static>(output: &Option<O>) -> Value {
    let rational = output
        .as_ref()
        .and_then(|it| (it as &dyn std::any::Any).downcast_ref::<turncoat::Rational>());
    match rational.and_then(turncoat::Rational::to_i64) {
        Some(integer) => json!(integer),
        None => serde_json::to_value(output).unwrap_or_else(|error| json!(error.to_string())),
    }
}
