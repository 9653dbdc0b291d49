//! A user's step function that misbehaves is reported with a scenario, and nothing is said to hold.

use std::sync::atomic::{AtomicU8, Ordering};

use turncoat::{Adversary, Catalog, Claim, Config, Error, Inputs, Links, Protocol, Request};
use turncoat_harness::{Report, Search, Stop, Verdict};
use turncoat_models::{Check, Engine};

use crate::violated;

/// Sums what it hears. Each tweak plants a flaw that only a traitor's 7 sets off.
struct Summer {
    config: Config,
    calls: AtomicU8,
}

impl Protocol for Summer {
    type Input = u8;
    type State = u8;
    type Message = u8;
    type Output = u8;

    fn catalog() -> Catalog {
        let flaws = ["panics", "counts-calls", "reads-a-label", "has-no-rule", "looks-too-late"];
        flaws.into_iter().fold(Catalog::new("summer"), |catalog, name| catalog.tweak(name, ""))
    }

    fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self { config: config.clone(), calls: AtomicU8::new(0) })
    }

    fn links(&self) -> Links {
        Links::Anonymous
    }

    fn steps(&self) -> usize {
        2
    }

    fn inputs(&self) -> Inputs<u8> {
        Inputs::AnyOf(vec![0, 1])
    }

    fn start(&self, _: usize, input: &u8) -> u8 {
        *input
    }

    fn send(&self, _: usize, sum: &u8) -> Option<u8> {
        Some(sum % 2)
    }

    fn receive(&self, step: usize, sum: &mut u8, inbox: &[Option<&u8>]) {
        *sum = inbox.iter().flatten().copied().sum();
        let Some(link) = inbox.iter().position(|&it| step == 2 && it == Some(&7)) else { return };
        assert!(!self.config.has_tweak("panics"), "seven is too much");
        if self.config.has_tweak("counts-calls") {
            *sum = self.calls.fetch_add(1, Ordering::Relaxed);
        }
        if self.config.has_tweak("reads-a-label") {
            *sum = link as u8;
        }
    }

    fn output(&self, _: &u8, sum: &u8) -> Option<u8> {
        Some(*sum)
    }

    fn adversaries(&self, _: &Request) -> Result<Vec<Adversary<Self>>, Error> {
        Ok(vec![Adversary::bounded("1 or 7", |_| vec![1, 7])])
    }

    fn claims(&self) -> Vec<Claim<Self>> {
        let claim = Claim::<Self>::new("decides", "each process decides");
        vec![match () {
            () if self.config.has_tweak("has-no-rule") => claim,
            () if self.config.has_tweak("looks-too-late") => claim.after(3..=3, |_, _| {}),
            () => claim.on_outputs(|ends, judge| {
                judge.require(ends[0].output.is_some(), [0], |[p]| format!("{p} does not"));
            }),
        }]
    }
}

fn by_each_engine(config: &Config) -> [Result<Report<Summer>, Error>; 3] {
    [
        Check::new().run(config.clone()),
        Check::new().engine(Engine::Actors).run(config.clone()),
        Search::new(1).runs(1000).run(config.clone()),
    ]
}

#[test]
fn a_sound_step_function_is_not_accused() {
    for report in by_each_engine(&Config::new("summer", 4, 1)).map(Result::unwrap) {
        assert_eq!((violated(&report), &report.stop), (vec![], &None));
    }
}

#[test]
fn each_flaw_is_reported_with_the_one_message_that_sets_it_off() {
    for (flaw, id, detail) in [
        ("panics", "no-panic", "seven is too much"),
        ("counts-calls", "deterministic", "and then"),
        ("reads-a-label", "anonymous", "links reversed"),
    ] {
        for report in by_each_engine(&Config::new("summer", 4, 1).tweak(flaw)).map(Result::unwrap) {
            assert_eq!((violated(&report), &report.stop), (vec![id], &Some(Stop::Fault)));
            assert_eq!(report.with_verdict(Verdict::Unknown), ["decides"]);
            let found = report.finding(id).unwrap().counterexample.as_ref().unwrap();
            assert!(found.violation.detail.contains(detail), "{report}");
            let [lie] = &found.scenario.deliveries[..] else { panic!("{report}") };
            assert_eq!((lie.step, *lie.message), (2, 7));
            assert!(found.scenario.replay().unwrap().violation(id).is_some());
        }
    }
}

#[test]
fn a_claim_that_cannot_fail_is_refused() {
    for (flaw, cause) in [("has-no-rule", "has no rule"), ("looks-too-late", "outside steps 1..=2")]
    {
        for result in by_each_engine(&Config::new("summer", 4, 1).tweak(flaw)) {
            assert!(result.unwrap_err().to_string().contains(cause));
        }
    }
}
