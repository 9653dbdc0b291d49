//! A report for people, within 100 columns.

use std::path::Path;

use anstyle::{AnsiColor, Style};
use itertools::Itertools;
use turncoat::{Protocol, Rational};
use turncoat_harness::{Finding, Verdict, replay_command};

use super::Published;
use crate::console::inert;

const WIDTH: usize = 100;

impl<P: Protocol> Published<P> {
    pub fn text(&self) -> String {
        let report = &self.report;
        let mut effort = vec![format!("{}, {} faulty", report.config, report.faulty)];
        effort.extend(report.states.map(|states| format!("{states} states")));
        effort.extend(report.outcomes.map(|outcomes| format!("{outcomes} distinct outcomes")));
        effort.extend(
            report.runs.zip(self.seed).map(|(runs, seed)| format!("{runs} runs of seed {seed}")),
        );
        effort.extend(self.shard.map(|(index, count)| format!("shard {index}/{count}")));
        let mut sections = vec![wrap(&effort.join("; "), "", "  "), self.table()];

        let unrefuted = report.findings.iter().filter(|it| it.verdict != Verdict::Violated);
        let bases = unrefuted
            .clone()
            .map(|it| (it.verdict, &it.basis))
            .unique_by(|it| (it.0.to_string(), it.1));
        let bases = bases.map(|(verdict, basis)| {
            let ids = unrefuted
                .clone()
                .filter(|it| (it.verdict, &it.basis) == (verdict, basis))
                .map(|it| it.id);
            let heading = wrap(&format!("{verdict}: {}", ids.format(", ")), "", "    ");
            format!("{heading}\n{}", wrap(basis, "  ", "  "))
        });
        sections.push(bases.collect_vec().join("\n"));

        let witnesses = report.witnesses.iter().map(|it| {
            wrap(
                &format!("{}: {}", if it.is_seen { "seen" } else { "never seen" }, it.statement),
                "",
                "  ",
            )
        });
        sections.push(witnesses.collect_vec().join("\n"));
        let found = report.findings.iter().zip(&self.paths);
        sections
            .extend(found.filter_map(|(finding, path)| counterexample(finding, path.as_deref())));
        sections.retain(|section| !section.is_empty());
        sections.join("\n\n") + "\n"
    }

    fn table(&self) -> String {
        let reached = |finding: &Finding<P>| match (finding.reached_runs, finding.is_reached) {
            (Some(runs), _) => format!("reached in {runs} runs"),
            (_, Some(true)) => "reached".to_owned(),
            (_, Some(false)) => "never reached".to_owned(),
            _ => String::new(),
        };
        let rows =
            self.report.findings.iter().map(|it| {
                vec![it.id.to_owned(), painted(it.verdict), against_bound(it), reached(it)]
            });
        let heading =
            ["claim", "verdict", "worst, and bound", "premise"].map(String::from).to_vec();
        columns(&std::iter::once(heading).chain(rows).collect_vec())
    }
}

/// How the claim breaks, and the command that replays it or else the scenario itself.
pub fn counterexample<P: Protocol>(finding: &Finding<P>, path: Option<&Path>) -> Option<String> {
    let found = finding.counterexample.as_ref()?;
    let mut how = wrap(&found.violation.to_string(), "", "  ");
    if !found.is_minimal {
        how += "\n  Shrinking was cut short; the minimize command can finish it.";
    }
    Some(match path {
        Some(path) => format!("{how}\n  {}", replay_command(&program(), path)),
        None => format!("{how}\n{}", format!("{:?}", found.scenario).trim_end()),
    })
}

/// This program as the user named it, so that a printed command runs where they are.
pub fn program() -> String {
    turncoat_harness::shell_word(Path::new(&crate::invoked_as()))
}

pub fn against_bound<P: Protocol>(finding: &Finding<P>) -> String {
    match (&finding.worst, &finding.bound) {
        (Some(worst), Some(bound)) => format!("{} ({bound})", brief(worst)),
        (None, Some(bound)) => format!("- ({bound})"),
        _ => String::new(),
    }
}

/// Exact where that is short. The JSON is always exact.
fn brief(value: &Rational) -> String {
    Some(value.to_string())
        .filter(|exact| exact.len() <= 24)
        .unwrap_or_else(|| format!("~{:.6e}", value.to_f64()))
}

pub fn painted(verdict: Verdict) -> String {
    let style = match verdict {
        Verdict::Violated => AnsiColor::Red.on_default().bold(),
        Verdict::Holds => AnsiColor::Green.on_default(),
        Verdict::Unknown => AnsiColor::Yellow.on_default(),
        Verdict::HoldsBounded | Verdict::NotViolated => Style::new(),
    };
    format!("{style}{verdict}{style:#}")
}

pub fn wrap(text: &str, first_indent: &str, later_indent: &str) -> String {
    let options = textwrap::Options::new(WIDTH)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .initial_indent(first_indent)
        .subsequent_indent(later_indent);
    textwrap::fill(&inert(text), options)
}

/// Rows as aligned columns. Colour codes take no room.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |cell: &String| textwrap::core::display_width(cell);
    let widest =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(width).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("{cell}{}", " ".repeat(widest(column) - width(cell))));
        cells.collect_vec().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).join("\n")
}
