//! A report with its counterexamples saved, as JSON or as text.

pub mod text;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use turncoat::{Error, Protocol};
use turncoat_harness::{Counterexample, Finding, Report, Verdict, save};

use crate::console::{self, Status};

pub struct Published<P: Protocol> {
    pub report: Report<P>,
    /// For each finding, where its counterexample was saved.
    pub paths: Vec<Option<PathBuf>>,
    pub seed: Option<u64>,
    pub shard: Option<(u64, u64)>,
}

impl<P: Protocol> Published<P> {
    /// Gives the warnings, and saves the counterexamples in `folder`. One that cannot be saved is
    /// printed with the results.
    pub fn new(report: Report<P>, folder: &Path) -> Self {
        report.warnings.iter().for_each(console::warning);
        let paths = report.findings.iter().map(|it| keep(it, folder)).collect();
        Self { report, paths, seed: None, shard: None }
    }

    fn findings(&self) -> impl Iterator<Item = (&Finding<P>, Option<&Path>)> {
        self.report.findings.iter().zip(self.paths.iter().map(Option::as_deref))
    }

    pub fn print(&self, as_json: bool) -> Result<Status, Error> {
        if as_json { console::print_json(&self.json()) } else { console::print(&self.text()) }?;
        Ok(self.status())
    }

    pub fn status(&self) -> Status {
        let any = |verdict| !self.report.with_verdict(verdict).is_empty();
        match () {
            () if any(Verdict::Violated) => Status::Violated,
            () if any(Verdict::Unknown) => Status::Unknown,
            () => Status::Clean,
        }
    }

    pub fn json(&self) -> Value {
        let report @ Report { config, within_bound, states, outcomes, runs, stop, .. } =
            &self.report;
        let mut json = json!({
            "protocol": config.protocol, "edition": config.edition, "n": config.n, "t": config.t,
            "faulty": report.faulty, "fewest_faulty": report.fewest_faulty,
            "faults": report.faults.to_string(), "loss_until": report.loss_until,
            "rounds": config.rounds, "tweaks": config.tweaks,
            "within_bound": within_bound,
        });
        match runs {
            Some(runs) => {
                json["runs"] = json!(runs);
                json["seed"] = json!(self.seed);
                json["shard"] = json!(self.shard.map(|(index, count)| format!("{index}/{count}")));
            }
            None => json["states"] = json!(states),
        }
        json["outcomes"] = json!(outcomes);
        json["stopped_by"] = json!(stop.as_ref().map(ToString::to_string));
        json["claims"] = self.findings().map(|(it, path)| finding_json(it, path)).collect();
        let witnesses = report.witnesses.iter();
        json["witnesses"] = witnesses
            .map(|it| json!({"id": it.id, "statement": it.statement, "seen": it.is_seen}))
            .collect();
        json["warnings"] = json!(report.warnings);
        json
    }
}

/// Saves a finding's counterexample, if it has one, or says why that failed.
pub fn keep<P: Protocol>(finding: &Finding<P>, folder: &Path) -> Option<PathBuf> {
    let saved = save(&finding.counterexample.as_ref()?.scenario, finding.id, folder);
    let explain = |error| {
        let (id, folder) = (finding.id, folder.display());
        console::notice(format!(
            "cannot save the counterexample to {id} in {folder}: {error}; it is in the output"
        ));
    };
    saved.map_err(explain).ok()
}

/// `path` is where the counterexample was saved.
pub fn finding_json<P: Protocol>(finding: &Finding<P>, path: Option<&Path>) -> Value {
    let mut json = json!({
        "id": finding.id, "statement": finding.statement,
        "verdict": finding.verdict.to_string(), "basis": finding.basis,
    });
    if let Some(is_reached) = finding.is_reached {
        json["premise_reached"] = json!(is_reached);
    }
    if let Some(runs) = finding.reached_runs {
        json["premise_runs"] = json!(runs);
    }
    if let Some(bound) = &finding.bound {
        json["worst"] = json!(finding.worst);
        json["bound"] = json!(bound.value());
    }
    json["counterexample"] = Value::Null;
    if let Some(Counterexample { scenario, violation, is_minimal, .. }) = &finding.counterexample {
        json["violation"] = json!({"step": violation.step, "processes": violation.processes, "detail": violation.detail});
        json["minimal"] = json!(is_minimal);
        match path {
            Some(path) => json["counterexample"] = json!(path.to_string_lossy()),
            None => {
                let text = format!("{scenario:?}");
                json["scenario"] = serde_json::from_str(&text).unwrap_or(json!(text));
            }
        }
    }
    json
}
