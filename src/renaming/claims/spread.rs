//! The lemmas about convergence. The spread of an id is the distance between its lowest and
//! highest rank at correct processes. They speak of the ids that are timely anywhere.

use super::super::{Edition, Renaming, VotingRules};
use super::{Claim, extremes, timely_anywhere};
use crate::{Bound, Judge, Moment, Rational};

/// Lemma IV.7.
pub(super) fn first_spread(rules: &VotingRules) -> Claim {
    Claim::new("IV.7", "first ranks differ by at most (t + floor(t^2/(N-2t))) delta")
        .bounded(Bound::AtMost(&Rational::from(rules.size.most_forged()) * &rules.delta))
        .after(rules.selection_steps..=rules.selection_steps, measure_spreads)
}

/// Lemma IV.8, first half. The value tracked is the new spread over the old.
pub(super) fn rate(rules: &VotingRules) -> Claim {
    let (rate, statement) = match rules.edition {
        Edition::Paper => (rules.size.printed_rate(), "floor((N-2t)/t) + 1"),
        _ => (rules.size.true_rate(), "floor((N-2t-1)/t) + 1"),
    };
    Claim::new("IV.8-rate", format!("a voting step divides the spread by {statement}"))
        .bounded(Bound::AtMost(Rational::ONE / rate.into()))
        .across(rules.selection_steps + 1..=rules.steps(), |before, moment, judge| {
            for &id in timely_anywhere(before).iter() {
                let Some(((low, p), (high, q))) = extremes(moment.states, id) else { continue };
                let Some(((old_low, _), (old_high, _))) = extremes(before, id) else { continue };
                let explain = |[p, q]: [u64; 2]| {
                    let (old, new) = (old_high - old_low, high - low);
                    format!("the spread of id {id} goes from {old} to {new}, between processes {p} and {q}")
                };
                match (old_low == old_high, low == high) {
                    (true, true) => {}
                    (true, false) => judge.require(false, [p, q], explain),
                    (false, true) => judge.measure(&Rational::ZERO, [p, q], explain),
                    (false, false) => judge.measure(&((high - low) / (old_high - old_low)), [p, q], explain),
                }
            }
        })
}

/// Lemma IV.8, second half.
pub(super) fn range(rules: &VotingRules) -> Claim {
    let claim = Claim::new("IV.8-range", "new ranks lie within the old correct ones");
    claim.across(rules.selection_steps + 1..=rules.steps(), |before, moment, judge| {
        for &id in timely_anywhere(before).iter() {
            let Some((new_low, new_high)) = extremes(moment.states, id) else { continue };
            let Some(((low, _), (high, _))) = extremes(before, id) else { continue };
            for (rank, p) in [new_low, new_high] {
                judge.require(low <= rank && rank <= high, [p], |[p]| {
                    format!("process {p} moves id {id} to {rank}, outside {low} to {high}")
                });
            }
        }
    })
}

/// Lemmas IV.9 and V.2.
pub(super) fn final_spread(rules: &VotingRules) -> Claim {
    let margin = &rules.delta - &Rational::ONE;
    let (bound, statement) = match rules.edition {
        Edition::Paper => {
            (Bound::Below(margin / 2.into()), "the final spread is below (delta-1)/2")
        }
        _ => (Bound::AtMost(margin), "the final spread is at most delta-1"),
    };
    Claim::new(if rules.is_constant { "V.2" } else { "IV.9" }, statement)
        .bounded(bound)
        .after(rules.steps()..=rules.steps(), measure_spreads)
}

fn measure_spreads(moment: &Moment<'_, Renaming>, judge: &mut Judge<'_>) {
    for &id in timely_anywhere(moment.states).iter() {
        if let Some(((low, p), (high, q))) = extremes(moment.states, id) {
            judge.measure_difference(high, low, [p, q], |[p, q]| {
                format!("id {id} is at {low} for process {p} and at {high} for process {q}")
            });
        }
    }
}
