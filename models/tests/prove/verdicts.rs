//! The verdicts that the docs state.

use turncoat::Config;
use turncoat_harness::{Query, Verdict};
use turncoat_models::Decision;

use crate::{OUTCOMES, lacks_solver, prove, repaired};

#[test]
fn every_modelled_claim_holds_where_it_should() {
    if lacks_solver() {
        return;
    }
    let constant = |n, t| Config::new("constant", n, t).edition("repaired");
    let cases = [
        (repaired(4, 1), 17),
        (repaired(7, 2), 17),
        (repaired(100, 33), 17),
        (repaired(1, 0), 17),
        (constant(16, 3), 18),
        (Config::new("log", 31, 10).edition("weighted"), 4),
        (Config::new("constant", 9, 2).edition("weighted"), 4),
        (Config::new("two-step", 11, 2), 6),
        (Config::new("two-step", 22, 3), 6),
    ];
    for (config, claims) in cases {
        let proof = prove(config);
        assert_eq!(proof.report.findings.len(), claims);
        assert_eq!(proof.report.with_verdict(Verdict::Holds).len(), claims, "{proof:?}");
        assert!(proof.obligations.iter().all(|it| it.result == Decision::Proved));
    }
}

#[test]
fn fewer_traitors_are_covered_too() {
    if lacks_solver() {
        return;
    }
    for faulty in [0, 2] {
        let proof = prove(Query::from(repaired(10, 3)).faulty(faulty).claims(OUTCOMES));
        assert_eq!(proof.report.with_verdict(Verdict::Holds), OUTCOMES);
    }
}

#[test]
fn the_solver_finds_the_duplicate_name() {
    if lacks_solver() {
        return;
    }
    let proof = prove(Query::from(Config::new("log", 4, 1)).claims(OUTCOMES));
    assert_eq!(proof.report.with_verdict(Verdict::Holds), ["termination", "validity", "order"]);
    assert_eq!(proof.report.finding("validity").unwrap().worst, None);
    let finding = proof.report.finding("uniqueness").unwrap();
    assert!(finding.basis.contains("solver"), "{}", finding.basis);
    let replay = finding.counterexample.as_ref().unwrap().scenario.replay().unwrap();
    assert!(replay.violation("uniqueness").is_some());
}

#[test]
fn the_paper_edition_renames_at_one_fault_with_a_process_or_a_step_more() {
    if lacks_solver() {
        return;
    }
    for config in [Config::new("log", 5, 1), Config::new("log", 4, 1).rounds(4)] {
        let proof = prove(Query::from(config).claims(OUTCOMES));
        assert_eq!(proof.report.with_verdict(Verdict::Holds), OUTCOMES);
    }
}

#[test]
fn only_the_work_for_the_selected_claims_is_done() {
    if lacks_solver() {
        return;
    }
    let proof = prove(Query::from(repaired(7, 2)).claims(["IV.1"]));
    let [obligation] = &proof.obligations[..] else { panic!("{proof:?}") };
    assert_eq!((&*obligation.name, &obligation.claims[..]), ("timely-accepted", &["IV.1"][..]));
}
