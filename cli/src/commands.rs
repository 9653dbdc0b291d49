//! The commands that every protocol has.

use std::hash::{BuildHasher, RandomState};

use clap::{ArgMatches, Command, FromArgMatches};
use turncoat::{Error, Protocol};
use turncoat_harness::engine::open;
use turncoat_harness::{Query, Search, Size, fuzz, minimize};
use turncoat_models::{Check, explore};

use crate::args::Common;
use crate::console::{self, Status};
use crate::report::Published;
use crate::{input, progress, replay};

pub fn run<P: Protocol>(command: &mut Command, matches: &ArgMatches) -> Result<Status, Error> {
    let common =
        Common::from_arg_matches(matches).map_err(|error| Error::new(error.to_string()))?;
    let output = match common {
        Common::Check { setting, run, engine, without } => {
            let check = engine.into_iter().fold(check_with_options::<P>(matches), Check::engine);
            let check = without.iter().fold(check, |it, name| it.without(name));
            let query = run.budget(setting.query());
            let report = supervise::<P, _>(query, "states", |query| check.run::<P>(query))?;
            return Published::new(report, &run.output.out).print(run.output.json);
        }
        Common::Search { setting, run, runs, seed, shard, uniform } => {
            // Shards must agree on the seed. A short one is easy to copy, and exact in any JSON reader.
            let seed =
                seed.or(shard.map(|_| 0)).unwrap_or_else(|| RandomState::new().hash_one(()) >> 32);
            let (index, count) = shard.unwrap_or((1, 1));
            let search = Search::new(seed).runs(runs).shard(index, count);
            let search = if uniform { search.uniform() } else { search };
            let report = supervise::<P, _>(run.budget(setting.query()), "runs", |query| {
                console::notice(format!("seed {seed}"));
                search.run::<P>(query)
            })?;
            let published = Published::new(report, &run.output.out);
            return Published { seed: Some(seed), shard, ..published }.print(run.output.json);
        }
        Common::Replay(arguments) => return replay::run::<P>(&arguments),
        Common::Minimize { file, claim, keep_size } => {
            let size = if keep_size { Size::Fixed } else { Size::Free };
            minimize(&input::scenario::<P>(&file)?, &claim, size)?.to_json()?
        }
        Common::Import { setting, artifact } => {
            fuzz::decode::<P>(setting.query(), &input::bytes(&artifact)?)?.to_json()?
        }
        Common::Explore { setting, port } => {
            let query = setting.query();
            console::notice_if_out_of_bound(&open::<P>(&query)?.0, query.faulty_counts());
            explore::<P>(&check_with_options::<P>(matches), query, port, |port| {
                console::notice(format!(
                    "the explorer is at http://127.0.0.1:{port}/ until Ctrl-C"
                ));
            })?;
            return Ok(Status::Clean);
        }
        Common::Completions { shell } => {
            let (name, mut script) = (command.get_name().to_owned(), Vec::new());
            clap_complete::generate(shell, command, name, &mut script);
            String::from_utf8_lossy(&script).into_owned()
        }
    };
    console::print(&output).map(|()| Status::Clean)
}

/// Runs an engine with a notice of its size, progress in `unit`s, and Ctrl-C.
pub fn supervise<P: Protocol, T>(
    query: Query,
    unit: &'static str,
    engine: impl FnOnce(Query) -> Result<T, Error>,
) -> Result<T, Error> {
    console::notice_if_out_of_bound(&open::<P>(&query)?.0, query.faulty_counts());
    progress::follow(&query.control.clone(), unit, || engine(query))
}

fn check_with_options<P: Protocol>(matches: &ArgMatches) -> Check {
    let given = |name| matches.subcommand()?.1.get_one::<String>(name);
    P::catalog().options.iter().fold(Check::new(), |check, &(name, _)| match given(name) {
        Some(value) => check.option(name, value),
        None => check,
    })
}
