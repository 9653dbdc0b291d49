//! The time to a verdict past one traitor.

use crate::measure::{Seconds, steadily, turncoat, verdicts};
use crate::{Result, header};

const OUTCOMES: &str = "--claim termination --claim validity --claim uniqueness --claim order";
const SELECTION: &str = "--claim IV.1 --claim IV.2 --claim IV.3 --claim A.1";

pub fn check() -> Result {
    table(&[
        ("check log -n 7 -t 2", SELECTION, 20),
        ("check log -n 10 -t 3", SELECTION, 20),
        ("check log -n 13 -t 4", SELECTION, 20),
        ("check log -n 7 -t 2", "--claim termination", 30),
        ("check two-step -n 10 -t 2", "", 60),
        ("check two-step -n 11 -t 2", "", 60),
        ("check log --edition repaired -n 7 -t 2", OUTCOMES, 600),
    ])
}

pub fn prove() -> Result {
    table(&[
        ("prove log --edition repaired -n 4 -t 1", OUTCOMES, 10),
        ("prove log --edition repaired -n 7 -t 2", OUTCOMES, 10),
        ("prove log --edition repaired -n 10 -t 3", OUTCOMES, 10),
        ("prove log --edition repaired -n 31 -t 10", OUTCOMES, 10),
        ("prove log --edition repaired -n 100 -t 33", OUTCOMES, 120),
        ("prove log --edition weighted -n 100 -t 33", OUTCOMES, 120),
        ("prove constant --edition repaired -n 9 -t 2", OUTCOMES, 10),
        ("prove constant --edition repaired -n 16 -t 3", OUTCOMES, 10),
        ("prove two-step -n 11 -t 2", OUTCOMES, 10),
        ("prove two-step -n 22 -t 3", OUTCOMES, 10),
    ])
}

/// Each row is a command, its claims, and the seconds that it may take.
fn table(rows: &[(&str, &str, u32)]) -> Result {
    header(&["Command", "Claims", "Verdicts", "Time", "Target", "Memory", "States"]);
    for &(command, claims, target) in rows {
        let (measured, report) = steadily(&format!("{command} {claims} --timeout {}", 2 * target))?;
        let claims = match claims {
            "" => "all".into(),
            OUTCOMES => "outcome".into(),
            _ => claims.replace(" --claim", ",").replace("--claim ", ""),
        };
        let states = report["states"].as_u64().map_or(String::new(), |it| it.to_string());
        let (verdicts, time, memory) =
            (verdicts(&report), Seconds(measured.seconds), measured.mebibytes);
        println!(
            "| `{command}` | {claims} | {verdicts} | {time} | {target} s | {memory:.0} MiB | {states} |"
        );
    }
    Ok(())
}

pub fn threads() -> Result {
    header(&["Command", "One thread", "Two", "Gain"]);
    for command in [
        "check log --edition repaired -n 7 -t 2 --rounds 5 --claim termination",
        "check log -n 22 -t 1 --votes extremes --claim uniqueness",
        "search log --edition repaired -n 7 -t 2 --seed 1 --runs 500000",
    ] {
        let one = turncoat(&format!("{command} --threads 1"))?.0.seconds;
        let two = turncoat(&format!("{command} --threads 2"))?.0.seconds;
        println!("| `{command}` | {} | {} | {:.2}× |", Seconds(one), Seconds(two), one / two);
    }
    Ok(())
}
