//! `replay`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};
use turncoat::{Error, Protocol, Replay, Scenario};

use crate::{Status, console, input};

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenario, or - for standard input
    file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run<P: Protocol>(arguments: &Arguments) -> Result<Status, Error> {
    let scenario = input::scenario::<P>(&arguments.file)?;
    let replay = scenario.replay()?;
    if arguments.json {
        console::print_json(&summary(&scenario, &replay))?;
    } else {
        console::print(&replay.violations.iter().map(|it| format!("{it}\n")).collect::<String>())?;
    }
    Ok(if replay.violations.is_empty() { Status::Clean } else { Status::Violated })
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
