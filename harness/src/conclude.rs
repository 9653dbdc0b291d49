//! How an engine fills in a report, and the one way in which its find becomes a counterexample.

use turncoat::engine::{BUILT_IN, ClaimSet, Ledger, Shrunk, System, shrink};
use turncoat::{Bound, Error, Protocol, Replay, Scenario, Violation};

use crate::budget::Watch;
use crate::query::Query;
use crate::report::{Counterexample, Finding, Report, Verdict, Witness};
use crate::threads::Threads;

/// What a search has found. An exhaustive one hands it on to the next.
pub struct Findings<P: Protocol> {
    /// What the claims have seen.
    pub ledger: Ledger,
    /// A run for each broken claim, after the claim's position.
    pub scenarios: Vec<(usize, Scenario<P>)>,
    /// The first step function that misbehaved, and its run.
    pub defect: Option<(Violation, Scenario<P>)>,
}

/// A report in which each of `claims` is unknown.
pub fn new_report<P: Protocol>(system: &System<P>, query: &Query, claims: ClaimSet) -> Report<P> {
    let claims = claims.iter().map(|position| &system.claims[position]);
    Report {
        config: system.config.clone(),
        faulty: query.faulty,
        fewest_faulty: *query.faulty_counts().start(),
        faults: system.model.faults,
        loss_until: system.model.loss_until,
        within_bound: system.within_bound(query.faulty),
        states: None,
        outcomes: None,
        runs: None,
        stop: None,
        findings: claims
            .map(|it| Finding::unknown(it.id(), it.statement(), it.bound().cloned()))
            .collect(),
        witnesses: Vec::new(),
        warnings: Vec::new(),
    }
}

impl<P: Protocol> Findings<P> {
    /// Nothing, so far.
    pub fn new(system: &System<P>) -> Self {
        Self { ledger: Ledger::new(system), scenarios: Vec::new(), defect: None }
    }

    /// Keeps `scenario` as the run that breaks these claims.
    pub fn add(&mut self, broken: ClaimSet, scenario: &Scenario<P>) {
        self.scenarios.extend(broken.iter().map(|position| (position, scenario.clone())));
    }

    /// Completes a report that has the verdicts of the claims that are not broken.
    pub fn conclude(
        self,
        mut report: Report<P>,
        system: &System<P>,
        query: &Query,
        watch: &Watch,
    ) -> Result<Report<P>, Error> {
        report.record(system, &self.ledger, system.horizon(system.select(&query.claims)?));
        let finds = self.scenarios.into_iter().map(|(at, it)| (system.claims[at].id(), it));
        refute(&mut report, query, watch, finds.collect())?;
        if let Some((defect, scenario)) = self.defect {
            report.refute_defect(watch, defect, &scenario)?;
        }
        report.discount_vacuous(system, &self.ledger);
        Ok(report)
    }
}

/// Shrinks each claim's scenario, writes it out, reads it back and replays that. Only then is the
/// claim violated; if it does not break again, it is unknown. Any other selected claim that one of
/// these runs breaks is refuted as well.
pub fn refute<P: Protocol>(
    report: &mut Report<P>,
    query: &Query,
    watch: &Watch,
    mut finds: Vec<(&'static str, Scenario<P>)>,
) -> Result<(), Error> {
    if finds.is_empty() {
        return Ok(());
    }
    let threads = Threads::start(query)?;
    let mut tried: Vec<_> = finds.iter().map(|&(id, _)| id).collect();
    while !finds.is_empty() {
        let found = std::mem::take(&mut finds);
        let results = threads.map(found.len(), |at| confirm(watch, found[at].0, &found[at].1));
        for (&(id, _), result) in found.iter().zip(results) {
            let Confirmed { scenario, replay, is_minimal } = result?;
            for finding in report.findings.iter_mut().filter(|it| query.shrinks || it.id == id) {
                finding.absorb_worst(&replay);
                if replay.violation(finding.id).is_some() && !tried.contains(&finding.id) {
                    tried.push(finding.id);
                    finds.push((finding.id, scenario.clone()));
                }
            }
            let found = |violation| Counterexample { scenario, violation, is_minimal };
            report.settle(id, replay.violation(id).cloned().map(found));
        }
    }
    Ok(())
}

impl<P: Protocol> Report<P> {
    /// Copies the worst values, the premises reached and the witnesses up to step `horizon`.
    fn record(&mut self, system: &System<P>, ledger: &Ledger, horizon: usize) {
        for (position, (claim, record)) in system.claims.iter().zip(&ledger.records).enumerate() {
            let (id, is_seen) = (claim.id(), record.reached);
            if let Some(finding) = self.findings.iter_mut().find(|finding| finding.id == id) {
                finding.worst.clone_from(&record.worst);
                finding.is_reached = Some(is_seen);
            } else if system.witnesses().contains(position)
                && (is_seen || system.horizon(ClaimSet::only(position)) <= horizon)
            {
                let statement = claim.statement().to_owned();
                self.witnesses.push(Witness { id, statement, is_seen });
            }
        }
    }

    /// Makes unknown each claim that stands because it tested nothing, and warns of each that may
    /// have. It comes last, when the verdicts are in.
    fn discount_vacuous(&mut self, system: &System<P>, ledger: &Ledger) {
        for (position, claim) in system.claims.iter().enumerate() {
            let id = claim.id();
            let Some(finding) = self.findings.iter_mut().find(|it| it.id == id) else { continue };
            if matches!(finding.verdict, Verdict::Violated | Verdict::Unknown) {
                continue;
            }
            let mut discount = |cause: &str| {
                finding.verdict = Verdict::Unknown;
                finding.basis = format!("nothing was tested: {cause}");
            };
            if system.never_due().contains(position) {
                discount("the claim's range of steps is empty");
            } else if system.on_outputs().contains(position) && !ledger.has_seen_output {
                discount(
                    "the claim is about outputs, and no run has any; is `steps` too small, or `output` missing?",
                );
            } else if !ledger.records[position].reached {
                self.warnings.push(format!(
                    "{id} never called the judge: either no run met its premise, so that it tested \
                     nothing, or its rule calls `require` only on failure"
                ));
            } else if system.with_empty_range().contains(position) && !system.is_vetted() {
                let warning = format!("a rule of {id} never ran: its range of steps is empty");
                self.warnings.push(warning);
            }
        }
    }

    /// Unlike a claim's violation, this was seen on the core itself, and may be impossible to repeat.
    fn refute_defect(
        &mut self,
        watch: &Watch,
        defect: Violation,
        scenario: &Scenario<P>,
    ) -> Result<(), Error> {
        let id = defect.claim;
        let statement = BUILT_IN.iter().find(|&&(other, _)| other == id).map_or("", |it| it.1);
        let Confirmed { scenario, replay, is_minimal } = confirm(watch, id, scenario)?;
        self.findings.push(Finding::unknown(id, statement, None));
        let violation = replay.violation(id).cloned().unwrap_or(defect);
        self.settle(id, Some(Counterexample { scenario, violation, is_minimal }));
        Ok(())
    }

    fn settle(&mut self, id: &str, counterexample: Option<Counterexample<P>>) {
        let Some(finding) = self.findings.iter_mut().find(|finding| finding.id == id) else {
            return;
        };
        (finding.verdict, finding.basis) = match counterexample {
            Some(_) => (Verdict::Violated, "a scenario, replayed on the core".into()),
            None => {
                (Verdict::Unknown, "the engine found a run that does not break it on replay".into())
            }
        };
        finding.counterexample = counterexample;
    }
}

impl<P: Protocol> Finding<P> {
    fn unknown(id: &'static str, statement: &str, bound: Option<Bound>) -> Self {
        Self {
            id,
            statement: statement.to_owned(),
            verdict: Verdict::Unknown,
            basis: "nothing was searched".to_owned(),
            is_reached: None,
            reached_runs: None,
            worst: None,
            bound,
            counterexample: None,
        }
    }

    fn absorb_worst(&mut self, replay: &Replay<P>) {
        let seen = replay.worst.iter().filter(|it| it.0 == self.id).map(|it| it.1.clone());
        let values = self.worst.take().into_iter().chain(seen);
        self.worst = match self.bound {
            Some(Bound::AtLeast(_)) => values.min(),
            _ => values.max(),
        };
    }
}

struct Confirmed<P: Protocol> {
    scenario: Scenario<P>,
    replay: Replay<P>,
    is_minimal: bool,
}

fn confirm<P: Protocol>(
    watch: &Watch,
    id: &str,
    found: &Scenario<P>,
) -> Result<Confirmed<P>, Error> {
    /// In messages replayed: some seconds' worth, and the same on every machine.
    const MOST_WORK: u64 = 400_000_000;
    let shrunk = shrink(found, id, &|work| work < MOST_WORK && watch.may_shrink())?;
    let replayed = |scenario: Scenario<P>| -> Result<_, Error> {
        Ok(Confirmed { replay: scenario.replay()?, scenario, is_minimal: false })
    };
    // What is replayed is what will be saved. A run that no file can hold is still reported.
    let reread = |scenario: &Scenario<P>| scenario.to_json().and_then(Scenario::parse).ok();
    let breaking =
        |scenario| replayed(scenario).ok().filter(|it| it.replay.violation(id).is_some());
    let smaller = shrunk.and_then(|Shrunk { scenario, is_minimal }| {
        Some(Confirmed { is_minimal, ..breaking(reread(&scenario).unwrap_or(scenario))? })
    });
    smaller.or_else(|| breaking(reread(found)?)).map_or_else(|| replayed(found.clone()), Ok)
}
