//! The lemmas about id selection. They are tested at its end.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::common::{Claim, distinct_voters, timely_anywhere};
use super::id::ClaimId;
use super::outcome::named;
use crate::renaming::algorithms::Renaming;
use crate::renaming::algorithms::ranked::validation_set;
use crate::renaming::data::{IdSet, ranked_anywhere};
use crate::renaming::rules::{Size, VotingRules};
use crate::{Bound, Judge, Moment};

fn end(rules: &VotingRules) -> RangeInclusive<usize> {
    rules.selection_steps..=rules.selection_steps
}

/// Lemma IV.1.
pub(super) fn timely_is_accepted(rules: &VotingRules) -> Claim {
    let claim =
        ClaimId::TimelyIsAccepted.states("an id timely anywhere is accepted everywhere").pairwise();
    claim.after(end(rules), |moment, judge| {
        for &id in timely_anywhere(moment.states).iter() {
            let p = moment.states.iter().position(|state| state.timely().contains(id)).unwrap_or(0);
            for (q, state) in moment.states.iter().enumerate() {
                judge.require(state.ranks().get(id).is_some(), [p, q], |[p, q]| {
                    format!("id {id} is timely at process {p} but not accepted at process {q}")
                });
            }
        }
    })
}

/// Lemma IV.2.
pub(super) fn correct_is_timely(rules: &VotingRules) -> Claim {
    let claim = ClaimId::CorrectIsTimely.states("correct ids are timely everywhere").pairwise();
    claim.after(end(rules), |moment, judge| {
        for (p, timely) in moment.states.iter().map(|state| state.timely()).enumerate() {
            for &id in moment.inputs {
                judge.require(timely.contains(id), [p], |[p]| {
                    format!("the correct id {id} is not timely at process {p}")
                });
            }
        }
    })
}

/// Lemma IV.3.
pub(super) fn few_are_accepted(rules: &VotingRules) -> Claim {
    let Size { n, t } = rules.size;
    ClaimId::FewAreAccepted
        .states("at most N + floor(t^2/(N-2t)) ids are accepted")
        .pairwise()
        .bounded(Bound::AtMost((n - t + rules.size.most_forged()).into()))
        .after(end(rules), measure_accepted)
}

/// Lemma V.1.
pub(super) fn names_are_tight(rules: &VotingRules) -> Claim {
    ClaimId::NamesAreTight
        .states("at most N ids are accepted, and no name exceeds N")
        .pairwise()
        .bounded(Bound::AtMost(rules.size.n.into()))
        .after(end(rules), measure_accepted)
        .on_outputs(|outcomes, judge| {
            for (p, _, name) in named(outcomes) {
                judge.measure(name, [p], |[p]| format!("process {p} has the name {name}"));
            }
        })
}

fn measure_accepted(moment: &Moment<'_, Renaming>, judge: &mut Judge<'_>) {
    for (p, state) in moment.states.iter().enumerate() {
        let count = state.ranks().len();
        judge.measure(&count.into(), [p], |[p]| format!("process {p} accepts {count} ids"));
    }
}

/// Lemma A.1.
pub(super) fn accepted_was_heard(rules: &VotingRules) -> Claim {
    let Size { n, t } = rules.size;
    ClaimId::AcceptedWasHeard
        .states("an accepted id reached N-2t correct processes in step 1")
        .bounded(Bound::AtLeast((n - 2 * t).into()))
        .after(end(rules), |moment, judge| {
            for &id in ranked_anywhere(moment.states).iter() {
                let voters = moment.states.iter().filter_map(|state| state.voter());
                let reach = voters.filter(|voter| voter.heard.contains(id)).count();
                let p =
                    moment.states.iter().position(|it| it.ranks().get(id).is_some()).unwrap_or(0);
                judge.measure(&reach.into(), [p], |[p]| {
                    format!("process {p} accepts id {id}, which {reach} correct processes heard")
                });
            }
        })
}

/// Lemma R.1, which the repair adds to make the induction of Lemma IV.4 go through.
pub(super) fn sets_are_nested(rules: &VotingRules) -> Claim {
    let statement =
        "an id validated anywhere was, one step earlier, validated or accepted everywhere";
    let rules = rules.clone();
    // With no voting step there is no set to compare, and the range is empty.
    let steps = rules.selection_steps..=rules.selection_steps.min(rules.steps() - 1);
    ClaimId::SetsAreNested.states(statement).pairwise().after(steps, move |moment, judge| {
        let voters = distinct_voters(moment.states).collect_vec();
        let mut earlier: Vec<IdSet> = voters.iter().map(|(_, it)| it.ranks.ids().collect()).collect();
        for step in rules.selection_steps + 1..=rules.steps() {
            let sets = voters.iter().map(|(_, it)| validation_set(&rules, step, it)).collect_vec();
            let holders = |sets| voters.iter().map(|it| it.0).zip(sets).dedup_by(|a, b| a.1 == b.1);
            for (p, set) in holders(&sets) {
                for (q, wider) in holders(&earlier) {
                    judge.require(set.overlap(wider) == set.len(), [p, q], |[p, q]| {
                        format!("process {p} validates {set:?} in step {step}, after {wider:?} at process {q}")
                    });
                }
            }
            earlier = sets;
        }
    })
}
