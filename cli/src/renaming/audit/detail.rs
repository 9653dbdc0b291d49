//! `audit --all`: each claim at each size.

use itertools::Itertools;
use turncoat::engine::Ordered;
use turncoat_harness::engine::replay_command;

use super::table::{Audit, Entry};
use crate::report::text::{columns, painted, program, wrap};

/// The editions that stand side by side. `weighted` has lemmas of its own.
const TABLES: [&[&str]; 2] = [&["paper", "repaired"], &["weighted"]];

enum Line {
    Whole(String),
    Cells(Vec<String>),
}

pub fn sections(audit: &Audit<'_>) -> Vec<String> {
    let mut legend = audit
        .legend()
        .into_iter()
        .map(|(verdict, basis)| wrap(&format!("{verdict}: {basis}"), "", "  "));
    TABLES.iter().map(|editions| table(audit, editions)).chain([legend.join("\n")]).collect()
}

fn table(audit: &Audit<'_>, editions: &[&str]) -> String {
    let headings = editions.iter().map(|it| format!("{it:<13} (N,t)    worst, and bound"));
    let mut lines = vec![Line::Cells(headings.collect())];
    for row in &audit.rows {
        let own = row.entries.iter().filter(|it| editions.contains(&it.edition())).collect_vec();
        let Some(first) = own.first() else { continue };
        let title = format!("{} {}: {}", row.protocol, row.id, first.finding.statement);
        lines.push(Line::Whole(wrap(&title, "", "  ")));
        for size in own.iter().map(|it| it.size()).ordered().dedup() {
            let find =
                |&edition| own.iter().find(|it| (it.edition(), it.size()) == (edition, size));
            let entries = editions.iter().map(find);
            let cells = entries.clone().map(|entry| entry.map(|it| cell(it)).unwrap_or_default());
            lines.push(Line::Cells(cells.collect()));
            let paths = entries.flatten().filter_map(|entry| entry.path.as_deref());
            let commands = paths.map(|path| format!("      {}", replay_command(&program(), path)));
            lines.extend(commands.map(Line::Whole));
        }
    }
    align(lines)
}

fn cell(entry: &Entry<'_>) -> String {
    let ((n, t), verdict) = (entry.size(), entry.finding.verdict);
    let padding = " ".repeat(13 - verdict.to_string().len());
    let (size, measure) = (format!("({n},{t})"), entry.measure());
    format!("{}{padding} {size:<8} {measure}", painted(verdict))
}

fn align(lines: Vec<Line>) -> String {
    let cells = lines.iter().filter_map(|line| match line {
        Line::Cells(cells) => Some(cells.clone()),
        Line::Whole(_) => None,
    });
    let aligned = columns(&cells.collect_vec());
    let mut aligned = aligned.lines();
    let lines = lines.into_iter().map(|line| match line {
        Line::Whole(text) => text,
        Line::Cells(_) => format!("  {}", aligned.next().unwrap_or_default()),
    });
    lines.collect_vec().join("\n")
}
