//! The saved counterexamples replay to the names that they are known for.

use turncoat::Scenario;
use turncoat::renaming::Renaming;

fn replay(name: &str) -> (Vec<Option<i64>>, Vec<&'static str>) {
    let file = std::fs::read(format!("{}/tests/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR")));
    let replay = Scenario::<Renaming>::parse(file.unwrap()).unwrap().replay().unwrap();
    let names = replay.outputs.iter().map(|name| name.as_ref().map(|it| it.to_i64().unwrap()));
    (names.collect(), replay.violations.iter().map(|violation| violation.claim).collect())
}

#[test]
fn two_processes_share_a_name_at_4_1() {
    let (names, violated) = replay("log-4-1-duplicate-name");
    assert_eq!(names, [Some(1), Some(3), Some(3)]);
    assert_eq!(violated, ["IV.8-rate", "uniqueness", "IV.9"]);
}

#[test]
fn nobody_gets_a_name_at_7_2() {
    let (names, violated) = replay("log-7-2-no-name");
    assert_eq!(names, [None; 5]);
    assert_eq!(violated, ["IV.4", "IV.5", "termination"]);
}

#[test]
fn two_step_fails_below_its_bound() {
    let (names, violated) = replay("two-step-3-1-below-bound");
    assert_eq!(names, [Some(5), Some(5)]);
    assert_eq!(violated, ["uniqueness"]);
}

#[test]
fn six_voting_steps_are_too_few_at_7_2() {
    for edition in ["repaired", "weighted"] {
        let (_, violated) = replay(&format!("log-{edition}-7-2-rounds-6-uniqueness"));
        assert!(violated.contains(&"uniqueness"), "{edition}: {violated:?}");
    }
}
