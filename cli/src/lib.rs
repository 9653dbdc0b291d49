//! The `turncoat` command line, for the renaming protocols or for your own.
//!
//! ```no_run
//! # use turncoat::renaming::Renaming as MyProtocol;
//! fn main() -> std::process::ExitCode {
//!     turncoat_cli::main::<MyProtocol>()
//! }
//! ```

mod args;
mod audit;
mod commands;
mod console;
mod explain;
mod input;
mod prove;
mod replay;
mod report;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches, Subcommand};
use turncoat::renaming::Renaming;
use turncoat::{Error, Protocol};

use args::Common;

/// How a command ended. The numbers are the exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Clean = 0,
    Violated = 1,
    BadInput = 2,
    Unknown = 3,
}

/// The commands that only the renaming protocols have.
#[derive(Subcommand)]
enum PaperCommand {
    /// Test every claim of the paper, and show them in one table
    #[command(after_help = "Examples:\n  turncoat audit\n  turncoat audit --html audit.html")]
    Audit(audit::Arguments),
    /// Prove claims for all real-valued votes, with the SMT solver z3
    #[command(after_help = prove::EXAMPLES)]
    Prove(Box<prove::Arguments>),
    /// Print the JSON Schema of scenario files, for an editor
    #[command(after_help = "Examples:\n  turncoat schema > scenario.schema.json")]
    Schema,
}

/// Runs `check`, `search`, `replay`, `minimize`, `explore` and the rest on `P`, with the flags,
/// verdicts and exit codes of `turncoat`. If `P` has one protocol, users need not name it.
pub fn main<P: Protocol>() -> ExitCode {
    let command = args::command::<P>(&program_name());
    run(command, commands::run::<P>)
}

/// The `turncoat` command itself.
#[doc(hidden)]
pub fn turncoat() -> ExitCode {
    let command = PaperCommand::augment_subcommands(args::command::<Renaming>("turncoat"))
        .mut_subcommand("prove", args::with_catalog::<Renaming>)
        .about("Model-check and fuzz order-preserving Byzantine renaming")
        .version(env!("CARGO_PKG_VERSION"));
    run(command, |command, matches| match PaperCommand::from_arg_matches(matches) {
        Ok(PaperCommand::Audit(arguments)) => audit::run(&arguments),
        Ok(PaperCommand::Prove(arguments)) => prove::run(&arguments),
        Ok(PaperCommand::Schema) => console::print(explain::SCHEMA).map(|()| Status::Clean),
        Err(_) => commands::run::<Renaming>(command, matches),
    })
}

fn run(
    mut command: clap::Command,
    dispatch: impl FnOnce(&mut clap::Command, &ArgMatches) -> Result<Status, Error>,
) -> ExitCode {
    let matches = command.get_matches_mut();
    let status = dispatch(&mut command, &matches).unwrap_or_else(|error| {
        console::error(error);
        Status::BadInput
    });
    ExitCode::from(status as u8)
}

fn invoked_as() -> OsString {
    std::env::args_os().next().unwrap_or_else(|| "turncoat".into())
}

fn program_name() -> String {
    std::path::Path::new(&invoked_as())
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

impl Common {
    fn parse(matches: &ArgMatches) -> Result<Self, Error> {
        Self::from_arg_matches(matches).map_err(|error| Error::new(error.to_string()))
    }
}
