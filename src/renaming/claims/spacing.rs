//! The lemmas that keep ids δ apart, and so keep correct votes valid.

use std::ptr;

use itertools::Itertools;

use super::super::message::List;
use super::super::voting::{Column, Columns, Flaw, flaw, spacing_flaw};
use super::super::{IdSet, Validation, VotingRules};
use super::{Claim, timely_anywhere};
use crate::{Bound, Rational};

/// Lemma IV.4. The start of a voting step is the end of the step before it.
pub(super) fn correct_votes_are_valid(rules: &VotingRules) -> Claim {
    let mut rules = rules.clone();
    // The lemma is about `isValid`, even where a tweak never calls it.
    if rules.validation == Validation::Off {
        rules.validation = Validation::Set;
    }
    let claim = Claim::new("IV.4", "every correct vote is valid everywhere").pairwise();
    claim.after(rules.selection_steps..=rules.steps() - 1, move |moment, judge| {
        let step = moment.step + 1;
        let voters = moment.states.iter().enumerate().filter_map(|(p, it)| Some((p, it.voter()?)));
        let sets = voters.map(|(p, voter)| (p, voter.validation_set(&rules, step)));
        for (p, set) in sets.dedup_by(|a, b| a.1 == b.1) {
            for (q, vote) in moment.states.iter().map(|state| state.ranks()).enumerate() {
                let flaw = flaw(&rules, &set, vote);
                judge.require(flaw.is_none(), [p, q], |[p, q]| {
                    let rank = |id| vote.get(id).map_or(String::new(), Rational::to_string);
                    let reason = flaw.map_or(String::new(), |flaw| match flaw {
                        Flaw::Missing(id) => format!("it has no rank for id {id}"),
                        Flaw::TooClose(a, b) => format!(
                            "it puts id {a} at {} and id {b} at {}, less than {} above",
                            rank(a),
                            rank(b),
                            rules.delta
                        ),
                    });
                    format!("the vote of process {q} for step {step} is invalid at process {p}: {reason}")
                });
            }
        }
    })
}

/// Corollary IV.5.
pub(super) fn timely_is_never_dropped(rules: &VotingRules) -> Claim {
    let claim = Claim::new("IV.5", "an id timely anywhere is never dropped").pairwise();
    claim.after(rules.selection_steps + 1..=rules.steps(), |moment, judge| {
        let timely = timely_anywhere(moment.states);
        for (p, state) in moment.states.iter().enumerate() {
            let mut held = state.ranks().ids();
            if let Some(id) = timely.iter().find(|&&id| !held.any(|other| other == id)) {
                judge.require(false, [p], |[p]| {
                    format!(
                        "process {p} has no rank for id {id}, which is timely at a correct process"
                    )
                });
            }
            judge.witness(!timely.is_empty());
        }
    })
}

/// Corollary IV.6.
pub(super) fn correct_ids_stay_apart(rules: &VotingRules) -> Claim {
    Claim::new("IV.6", "correct ids stay delta apart at each process")
        .pairwise()
        .bounded(Bound::AtLeast(rules.delta.clone()))
        .after(rules.selection_steps..=rules.steps(), super::measure_correct_gaps)
}

/// Lemma A.2, on the multisets that a run offers: the correct ranks of two neighbouring ids.
pub(super) fn sorting_keeps_spacing(
    rules: &VotingRules,
    sort: fn(&mut [(&Rational, usize)]),
) -> Claim {
    let delta = rules.delta.clone();
    let claim = Claim::new("A.2", "sorting two multisets of delta-spaced pairs keeps the spacing");
    claim.after(rules.selection_steps..=rules.steps() - 1, move |moment, judge| {
        let are_spaced = |lower: &Column<'_>, upper: &Column<'_>| {
            copies(lower)
                .zip(copies(upper))
                .dedup_by(|a, b| ptr::eq(a.0, b.0) && ptr::eq(a.1, b.1))
                .all(|(low, high)| high.cmp_difference(low, &delta).is_ge())
        };
        let mut columns = Columns::new(moment.states.iter().map(|state| state.ranks()), |_| true);
        let (mut lower, mut upper, mut is_lower_whole) =
            (&mut Column::new(), &mut Column::new(), false);
        for &id in moment.inputs.iter().copied().collect::<IdSet>().iter() {
            std::mem::swap(&mut lower, &mut upper);
            let is_whole = columns.take(id, upper) == moment.states.len();
            if std::mem::replace(&mut is_lower_whole, is_whole)
                && is_whole
                && are_spaced(lower, upper)
            {
                // Where all votes are equal there is nothing to sort.
                if upper.len() == 1 {
                    judge.witness(true);
                    continue;
                }
                let (mut lower, mut upper) = (Column::from_slice(lower), Column::from_slice(upper));
                sort(&mut lower);
                sort(&mut upper);
                judge.require(are_spaced(&lower, &upper), [], |[]| {
                    format!(
                        "sorted, the ranks of id {id} are {upper:?} and those below are {lower:?}"
                    )
                });
            }
        }
    })
}

fn copies<'a>(column: &[(&'a Rational, usize)]) -> impl Iterator<Item = &'a Rational> {
    column.iter().flat_map(|&(value, copies)| std::iter::repeat_n(value, copies))
}

/// Lemma A.3.
pub(super) fn own_timely_ids_stay_apart(rules: &VotingRules) -> Claim {
    let delta = rules.delta.clone();
    Claim::new("A.3", "a voting step keeps a process's own timely ids delta apart")
        .bounded(Bound::AtLeast(delta.clone()))
        .across(rules.selection_steps + 1..=rules.steps(), move |before, moment, judge| {
            for (p, (old, new)) in before.iter().zip(moment.states).enumerate() {
                let timely = old.timely();
                let kept: List<_> =
                    new.ranks().iter().filter(|(id, _)| timely.contains(*id)).collect();
                // If all were apart before, the closest two now are neighbours.
                let were_all_apart = spacing_flaw(&delta, &timely, old.ranks()).is_none();
                let reach = if were_all_apart { 1 } else { kept.len() };
                for (position, (a, low)) in kept.iter().enumerate() {
                    for (b, high) in kept[position + 1..].iter().take(reach) {
                        if were_all_apart || spacing_flaw(&delta, &[*a, *b], old.ranks()).is_none()
                        {
                            judge.measure_difference(high, low, [p], |[p]| {
                                format!("process {p} moves id {a} to {low} and id {b} to {high}")
                            });
                        }
                    }
                }
            }
        })
}

#[cfg(test)]
mod tests {
    use super::super::super::{Renaming, Rules};
    use crate::engine::{ClaimSet, Execution, System};
    use crate::{Rational, Scenario};

    /// Lemma A.2 is a theorem, so only a broken sort can make its rule fail.
    #[test]
    fn a2_catches_a_sort_that_is_not_monotone() {
        let file = include_str!("../../../tests/scenarios/log-4-1-duplicate-name.json");
        let scenario = Scenario::<Renaming>::parse(file).unwrap();
        let fails_with = |sort: fn(&mut [(&Rational, usize)])| {
            let mut system = System::<Renaming>::new(&scenario.config).unwrap();
            let Rules::Voting(rules) = system.protocol.rules() else { unreachable!() };
            system.claims = vec![super::sorting_keeps_spacing(rules, sort)];
            let cast = crate::engine::Cast::new::<Renaming>(scenario.correct.clone(), vec![3]);
            let mut run = Execution::new(&system, &cast, ClaimSet::only(0), false).unwrap();
            (0..7).for_each(|_| run.play(&scenario.deliveries, 1).unwrap());
            run.ledger.records[0].broken
        };
        assert!(fails_with(
            |column| column.sort_by_key(|(rank, _)| rank.floor().to_i64().map(|it| it % 2))
        ));
        assert!(!fails_with(super::super::super::voting::sort));
    }
}
