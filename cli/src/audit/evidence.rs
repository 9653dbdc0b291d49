//! The searches behind the audit. Only their sizes are fixed here; no result is.

use turncoat::renaming::Renaming;
use turncoat::{Config, Error};
use turncoat_harness::{Control, Query, Report, Search};
use turncoat_models::Check;

const SEED: u64 = 1;
const RUNS: u64 = 20_000;

/// The claims for which an exhaustive search past one traitor is quick and complete.
const SELECTION: [&str; 4] = ["IV.1", "IV.2", "IV.3", "A.1"];

/// Each protocol with its editions, the sizes to check in full, and the size to sample.
const PLAN: [(&str, &[&str], [(usize, usize); 2], (usize, usize)); 3] = [
    ("log", &["paper", "repaired"], [(4, 1), (5, 1)], (7, 2)),
    ("constant", &["paper", "repaired"], [(4, 1), (5, 1)], (9, 2)),
    ("two-step", &["paper"], [(4, 1), (5, 1)], (11, 2)),
];

pub struct Evidence {
    /// Each report with the command that gives it, smaller sizes first.
    pub reports: Vec<(&'static str, Report<Renaming>)>,
    /// What could not be done on this machine.
    pub left_out: Vec<String>,
}

pub fn gather(control: &Control) -> Result<Evidence, Error> {
    let mut evidence = Evidence { reports: Vec::new(), left_out: Vec::new() };
    for (protocol, editions, checked, sampled) in PLAN {
        for edition in editions {
            let query = |(n, t)| {
                let mut query = Query::from(Config::new(protocol, n, t).edition(edition));
                query.control = control.clone();
                query
            };
            for size in checked {
                // One thread finds the same counterexample every time.
                evidence.reports.push(("check", Check::new().run(query(size).threads(1))?));
            }
            if protocol != "two-step" {
                evidence.reports.push((
                    "check",
                    Check::new().run(query(sampled).threads(1).claims(SELECTION))?,
                ));
            }
            evidence.reports.push(("search", Search::new(SEED).runs(RUNS).run(query(sampled))?));
        }
    }
    Ok(evidence)
}
