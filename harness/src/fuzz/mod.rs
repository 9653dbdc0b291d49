//! A cargo-fuzz target for any protocol.
//!
//! ```text
//! #![no_main]
//! use turncoat::{Config, renaming::Renaming};
//! use turncoat_harness::fuzz::{Case, init};
//!
//! libfuzzer_sys::fuzz_target!(
//!     init: init::<Renaming>(Config::new("log", 4, 1), "turncoat"),
//!     |case: Case| case.run()
//! );
//! ```
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `TURNCOAT_N`, `TURNCOAT_T` | The size | the target's |
//! | `TURNCOAT_EDITION`, `TURNCOAT_ROUNDS` | As on the command line | the target's |
//! | `TURNCOAT_FAULTY` | The number of faulty processes | any up to t |
//! | `TURNCOAT_FAULTS`, `TURNCOAT_LOSS_UNTIL` | As on the command line | the protocol's |
//! | `TURNCOAT_TWEAKS` | Tweaks, separated by commas | none |
//! | `TURNCOAT_CLAIMS` | The claims that fail the target, separated by commas | all |
//! | `TURNCOAT_OUT` | Where counterexamples go | `counterexamples` |
//! | `TURNCOAT_ADVERSARY` | `tactical`, or `uniform` as a baseline | `tactical` |

mod guidance;
mod settings;

use std::fmt;
use std::sync::OnceLock;

use arbitrary::{Arbitrary, Unstructured};
use turncoat::engine::{ClaimSet, Sample, Sampler, Schedule, Style};
use turncoat::{Config, Error, Protocol, Scenario};

use crate::engine::{open, replay_command};
use crate::{Query, minimize, save};
use settings::{Purpose, Settings};

/// libFuzzer runs one target in a process, and `cargo fuzz fmt` can pass it nothing but a case.
static TARGET: OnceLock<Box<dyn AnyTarget>> = OnceLock::new();

/// Sets up this process to fuzz `P`, at `defaults` unless the environment says otherwise. A failure
/// prints a replay command that starts with `program`. A bad variable ends the process with code 2.
pub fn init<P: Protocol>(defaults: Config, program: &'static str) {
    let target = Target::<P>::new(defaults, program).unwrap_or_else(|error| give_up(&error));
    TARGET.set(Box::new(target)).ok();
}

fn give_up(error: &Error) -> ! {
    eprintln!("error: {error}");
    std::process::exit(2)
}

/// The scenario that a libFuzzer input stands for, under the query that it was found with.
///
/// An input means this only to the release that found it. The scenario is the lasting record.
///
/// # Errors
/// If the query is invalid.
pub fn decode<P: Protocol>(query: impl Into<Query>, input: &[u8]) -> Result<Scenario<P>, Error> {
    let query = query.into();
    let sampler = Sampler::new(open::<P>(&query)?.0, query.faulty_counts(), Style::Tactical)?;
    let case = Case::arbitrary_take_rest(Unstructured::new(input));
    let scenario = sampler.scenario(&case.map_err(|error| Error::new(error.to_string()))?.0);
    sampler.system.mistake().map(|()| scenario)
}

/// One input from the fuzzer: the adversary's choices for one run. It prints as a scenario.
pub struct Case(Schedule);

impl Case {
    /// Plays the run.
    ///
    /// # Panics
    /// If a selected claim is violated, after saving a minimized scenario; or without [`init`].
    pub fn run(&self) {
        TARGET.get().expect("the fuzz target must call `init`").run(&self.0);
    }
}

impl<'a> Arbitrary<'a> for Case {
    fn arbitrary(input: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        input.arbitrary().map(Self)
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match TARGET.get() {
            Some(target) => f.write_str(&target.describe(&self.0)),
            None => self.0.fmt(f),
        }
    }
}

trait AnyTarget: Send + Sync {
    fn run(&self, schedule: &Schedule);
    fn describe(&self, schedule: &Schedule) -> String;
}

struct Target<P: Protocol> {
    settings: Settings,
    program: &'static str,
    sampler: Sampler<P>,
    /// The claims that fail the target.
    selected: ClaimSet,
    /// Every claim and witness guides the fuzzer: a lemma near its edge leads to a broken theorem.
    guiding: ClaimSet,
    horizon: usize,
}

impl<P: Protocol> Target<P> {
    fn new(defaults: Config, program: &'static str) -> Result<Self, Error> {
        let settings = Settings::read(defaults, |name| std::env::var_os(name))?;
        let (system, selected) = open::<P>(&settings.query)?;
        let (guiding, horizon) =
            (system.select(&[])? | system.witnesses(), system.horizon(selected));
        let faults = system.model.describe(settings.query.faulty_counts());
        eprintln!("turncoat: fuzzing {}, {faults}", system.config);
        if !system.within_bound(settings.query.faulty) {
            eprintln!("turncoat: that is outside the protocol's condition");
        }
        let sampler = Sampler::new(system, settings.query.faulty_counts(), settings.style)?;
        Ok(Self { settings, program, sampler, selected, guiding, horizon })
    }

    fn fail(&self, claim: &str, sample: Sample<P>) -> ! {
        // `cargo fuzz tmin` fails again and again on purpose. One file for each would be litter.
        let purpose = Purpose::of(std::env::args_os().skip(1));
        if purpose != Purpose::Minimizing {
            let found = sample.into_scenario(&self.sampler.system);
            let scenario = minimize(&found, claim, self.settings.size).unwrap_or(found);
            if let Some(violation) =
                scenario.replay().ok().and_then(|it| it.violation(claim).cloned())
            {
                eprintln!("\n{violation}");
                let claims = self.sampler.system.claims.iter().filter(|it| it.id() == claim);
                claims.for_each(|it| eprintln!("  {claim} says that {}", it.statement()));
            }
            let saved = (purpose == Purpose::Fuzzing)
                .then(|| save(&scenario, claim, &self.settings.folder));
            match saved {
                Some(Ok(path)) => eprintln!("  {}", replay_command(self.program, &path)),
                Some(Err(error)) => {
                    eprintln!("cannot save the scenario ({error}), so here it is:\n{scenario:?}")
                }
                None => eprintln!("{scenario:?}"),
            }
        }
        panic!("{claim} is violated");
    }
}

impl<P: Protocol> AnyTarget for Target<P> {
    fn run(&self, schedule: &Schedule) {
        let system = &self.sampler.system;
        let is_careful = schedule.bytes.len().is_multiple_of(8);
        let sample = self.sampler.run(schedule, self.guiding, self.horizon, is_careful);
        system.mistake().unwrap_or_else(|error| give_up(&error));
        guidance::report(system, &sample.ledger);
        let broken =
            (sample.ledger.broken() & self.selected).iter().map(|it| system.claims[it].id());
        if let Some(claim) = sample.defect.iter().map(|defect| defect.claim).chain(broken).next() {
            self.fail(claim, sample);
        }
    }

    fn describe(&self, schedule: &Schedule) -> String {
        format!("{:?}", self.sampler.scenario(schedule))
    }
}
