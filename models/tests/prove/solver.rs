//! What happens when the solver is missing, misbehaves or is stopped, and the files written for it.

use std::process::Command;
use std::time::Duration;

use turncoat_harness::{Query, Stop, Verdict};
use turncoat_models::{Decision, Prove};

use crate::{lacks_solver, repaired};

#[test]
fn a_missing_solver_says_how_to_install_it() {
    let prove = Prove::new().solver(tempfile::tempdir().unwrap().path().join("z3"));
    assert!(!prove.is_available());
    assert!(prove.run(repaired(4, 1)).unwrap_err().to_string().contains("apt install z3"));
}

#[test]
fn a_claim_that_is_not_modelled_is_refused() {
    let error = Prove::new().run(Query::from(repaired(4, 1)).claims(["cost"])).unwrap_err();
    assert!(error.to_string().contains("does not model the claim cost"), "{error}");
}

#[test]
fn a_spent_budget_leaves_everything_unknown() {
    let interrupted = Query::from(repaired(4, 1));
    interrupted.control.interrupt();
    let late = Query::from(repaired(4, 1)).timeout(Duration::ZERO);
    for (query, stop) in [(interrupted, Stop::Interrupted), (late, Stop::Timeout(Duration::ZERO))] {
        let report = Prove::new().run(query).unwrap().report;
        assert!(report.findings.iter().all(|it| it.verdict == Verdict::Unknown));
        assert_eq!(report.stop, Some(stop));
    }
}

#[cfg(unix)]
#[test]
fn a_solver_that_does_not_prove_gives_unknown() {
    let cases = [
        ("exec sleep 600", Decision::Unknown),
        ("exit 1", Decision::Unknown),
        ("echo unsat", Decision::Unknown),
        ("echo sat; echo unknown", Decision::Unknown),
        ("echo unsat; echo unsat", Decision::Vacuous),
        ("echo sat; echo sat", Decision::Refuted),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("solver");
    for (body, decision) in cases {
        // A file that this process had open for writing might be busy in another test's child.
        let write = r#"printf '#!/bin/sh\n%s\n' "$1" > "$2" && chmod +x "$2""#;
        assert!(
            Command::new("sh")
                .args(["-c", write, "sh", body])
                .arg(&path)
                .status()
                .unwrap()
                .success()
        );
        let mut query = Query::from(repaired(4, 1)).claims(["IV.1"]);
        query.timeout = body.contains("sleep").then_some(Duration::from_millis(100));
        let proof = Prove::new().solver(&path).run(query).unwrap();
        assert_eq!(proof.obligations[0].result, decision, "{body}");
        assert_eq!(proof.report.findings[0].verdict, Verdict::Unknown, "{body}");
    }
}

#[test]
fn emitted_files_stand_alone() {
    if lacks_solver() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let query = Query::from(repaired(7, 2)).claims(["termination"]);
    let proof = Prove::new().emit(folder.path().join("new")).run(query).unwrap();
    assert!(proof.obligations.iter().any(|it| it.name == "nesting"));
    for obligation in proof.obligations {
        let output = Command::new("z3").arg(obligation.file.unwrap()).output().unwrap();
        let answers = String::from_utf8(output.stdout).unwrap();
        assert_eq!(answers.lines().collect::<Vec<_>>(), ["sat", "unsat"]);
    }
}
