//! Scenarios to replay, and the command that does it.

use assert_cmd::Command;
use serde_json::{Map, Value, json};
use tempfile::TempDir;

pub const DUPLICATE_NAME: &str = "log-4-1-duplicate-name";
pub const NO_NAME: &str = "log-7-2-no-name";
pub const BELOW_BOUND: &str = "two-step-3-1-below-bound";

pub fn saved(name: &str) -> String {
    let path = format!("{}/../tests/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

pub fn turncoat() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_turncoat"));
    command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

/// `turncoat replay -`, given `scenario`.
pub fn replay(scenario: &str) -> Command {
    let mut command = turncoat();
    command.args(["replay", "-"]).write_stdin(scenario);
    command
}

pub fn stdout(command: &mut Command, code: i32) -> String {
    String::from_utf8(command.assert().code(code).get_output().stdout.clone()).unwrap()
}

/// What `replay` writes to the file given with `flag`.
pub fn written(scenario: &str, flag: &str, code: i32) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("written");
    replay(scenario).arg(flag).arg(&path).assert().code(code);
    std::fs::read_to_string(path).unwrap()
}

/// `log` at N = 3t + 1. Half of the processes accept t forged ids, and then each traitor pulls the
/// ranks of that half up and the others down for three steps.
pub fn tug_of_war(t: u64) -> String {
    let correct: Vec<_> = (1..=2 * t + 1).map(|position| 10 * position).collect();
    let forged: Vec<_> = (1..=t).map(|position| 10 * position + 5).collect();
    let (few, many) = correct.split_at(t as usize);
    let vote = |shift: i64| -> Map<_, Value> {
        correct.iter().map(|&id| (id.to_string(), json!(id as i64 + shift))).collect()
    };
    let entries = forged.iter().zip(0..).flat_map(|(id, from)| {
        let selection = [
            json!({"step": 1, "from": from, "to": many, "id": id}),
            json!({"step": 2, "from": from, "to": few, "echo": forged}),
            json!({"step": 3, "from": from, "to": [many[0]], "ready": forged}),
            json!({"step": 4, "from": from, "to": many, "ready": forged}),
        ];
        let votes = (5..=7).flat_map(move |step| {
            [(many, 1000), (few, -1000)].map(
                |(to, shift)| json!({"step": step, "from": from, "to": to, "vote": vote(shift)}),
            )
        });
        selection.into_iter().chain(votes)
    });
    let scenario = json!({
        "format": 1, "protocol": "log", "edition": "paper", "n": 3 * t + 1, "t": t,
        "correct": correct, "byzantine": entries.collect::<Vec<_>>(),
    });
    scenario.to_string()
}

/// Asserts that `text` has each of `parts`, in order, however its lines are wrapped or aligned.
#[track_caller]
pub fn assert_tells(text: &str, parts: &[&str]) {
    let flat = text.split_whitespace().collect::<Vec<_>>().join(" ");
    parts.iter().fold(flat.as_str(), |rest, part| match rest.split_once(part) {
        Some((_, rest)) => rest,
        None => panic!("{part:?} is missing or out of order in:\n{text}"),
    });
}

/// `turncoat` with these words, in `folder`.
pub fn turncoat_in(folder: &TempDir, words: &str) -> Command {
    let mut command = turncoat();
    command.current_dir(folder).args(words.split(' '));
    command
}

pub fn json(command: &mut Command, code: i32) -> Value {
    serde_json::from_str(&stdout(command.arg("--json"), code)).unwrap()
}

pub fn stderr(command: &mut Command, code: i32) -> String {
    String::from_utf8(command.assert().code(code).get_output().stderr.clone()).unwrap()
}
