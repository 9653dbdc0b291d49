//! Theorems IV.10, V.3 and VI.3, part by part.

use itertools::Itertools;

use super::common::Claim;
use super::id::ClaimId;
use crate::renaming::algorithms::Renaming;
use crate::{Bound, Outcome, Rational};

/// The position, id and name of each process that has a name.
pub(super) fn named<'a>(
    outcomes: &'a [Outcome<'a, Renaming>],
) -> impl Iterator<Item = (usize, u64, &'a Rational)> + Clone {
    outcomes.iter().enumerate().filter_map(|(p, it)| Some((p, *it.input, it.output?)))
}

pub(super) fn termination() -> Claim {
    ClaimId::Termination
        .states("each process has a name after the last step")
        .pairwise()
        .on_outputs(|outcomes, judge| {
            for (p, outcome) in outcomes.iter().enumerate() {
                judge.require(outcome.output.is_some(), [p], |[p]| {
                    format!("process {p} has no name, because it holds no rank for its own id")
                });
            }
        })
}

pub(super) fn validity(namespace: usize) -> Claim {
    ClaimId::Validity
        .states("each name is in the namespace")
        .pairwise()
        .bounded(Bound::AtMost(namespace.into()))
        .on_outputs(|outcomes, judge| {
            for (p, _, name) in named(outcomes) {
                judge.measure(name, [p], |[p]| format!("process {p} has the name {name}"));
                judge.require(*name >= Rational::ONE, [p], |[p]| {
                    format!("process {p} has the name {name}, and names start at 1")
                });
            }
        })
}

pub(super) fn uniqueness() -> Claim {
    ClaimId::Uniqueness.states("no two names are equal").pairwise().on_outputs(|outcomes, judge| {
        for ((p, _, name), (q, _, other)) in named(outcomes).tuple_combinations() {
            judge.require(name != other, [p, q], |[p, q]| {
                format!("processes {p} and {q} both have the name {name}")
            });
        }
    })
}

pub(super) fn order() -> Claim {
    let claim = ClaimId::Order.states("no smaller id has a larger name").pairwise();
    claim.on_outputs(|outcomes, judge| {
        for (a, b) in named(outcomes).tuple_combinations() {
            let ((p, _, low), (q, _, high)) = if a.1 < b.1 { (a, b) } else { (b, a) };
            judge.require(low <= high, [p, q], |[p, q]| {
                format!("process {p} has the name {low}, above the name {high} of process {q}")
            });
        }
    })
}
