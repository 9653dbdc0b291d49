//! `audit`: every claim of the paper, from searches that are run afresh each time.

mod evidence;
mod table;

use turncoat::Error;
use turncoat_harness::Control;

use crate::Status;
use crate::args::Output;
use crate::console::{self, Progress};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let control = Control::default();
    let progress = Progress::follow(&control, "states and runs");
    let evidence = evidence::gather(&control)?;
    drop(progress);
    let audit = table::Audit::new(&evidence, &arguments.output.out);
    if arguments.output.json {
        console::print_json(&audit.json())
    } else {
        console::print(&audit.text())
    }?;
    let is_whole = evidence.reports.iter().all(|(_, report)| report.stop.is_none());
    Ok(if is_whole { Status::Clean } else { Status::Unknown })
}
