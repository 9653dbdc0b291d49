//! The lemmas about convergence. The spread of an id is the distance between its lowest and
//! highest rank at correct processes. They speak of the ids that are timely anywhere.

use super::common::{Claim, across_votes, extremes, timely_anywhere};
use super::common::{measure_rate, measure_spread, require_range};
use super::id::ClaimId;
use crate::renaming::algorithms::Renaming;
use crate::renaming::rules::{Edition, VotingRules};
use crate::{Bound, Judge, Moment, Rational};

/// Lemma IV.7.
pub(super) fn first_spread(rules: &VotingRules) -> Claim {
    ClaimId::FirstSpread
        .states("first ranks differ by at most (t + floor(t^2/(N-2t))) delta")
        .bounded(Bound::AtMost(&Rational::from(rules.size.most_forged()) * &rules.delta))
        .after(rules.selection_steps..=rules.selection_steps, measure_spreads)
}

/// Lemma IV.8, first half: as printed, or for `repaired` as corrected.
/// The value tracked is the new spread over the old.
pub(super) fn rate(rules: &VotingRules) -> Claim {
    let (rate, statement) = match rules.edition {
        Edition::Paper => (rules.size.printed_rate(), "floor((N-2t)/t) + 1"),
        _ => (rules.size.true_rate(), "floor((N-2t-1)/t) + 1"),
    };
    let claim = ClaimId::Rate
        .states(format!("a voting step divides the spread by {statement}"))
        .bounded(Bound::AtMost(Rational::ONE / rate.into()));
    across_votes(claim, rules, |before, _| timely_anywhere(before), measure_rate)
}

/// Lemma IV.8, second half.
pub(super) fn range(rules: &VotingRules) -> Claim {
    let claim = ClaimId::Range.states("new ranks lie within the old correct ones");
    across_votes(claim, rules, |before, _| timely_anywhere(before), require_range)
}

/// Lemmas IV.9 and V.2: as printed, or for `repaired` as corrected.
/// The premise of IV.9 is left out, because IV.7 gives it for N > 3t.
pub(super) fn final_spread(rules: &VotingRules) -> Claim {
    let margin = &rules.delta - &Rational::ONE;
    let (bound, statement) = match rules.edition {
        Edition::Paper => {
            (Bound::Below(margin / 2.into()), "the final spread is below (delta-1)/2")
        }
        _ => (Bound::AtMost(margin), "the final spread is at most delta-1"),
    };
    let id = if rules.is_constant { ClaimId::ConstantFinalSpread } else { ClaimId::FinalSpread };
    id.states(statement).bounded(bound).after(rules.steps()..=rules.steps(), measure_spreads)
}

fn measure_spreads(moment: &Moment<'_, Renaming>, judge: &mut Judge<'_>) {
    let ids = timely_anywhere(moment.states);
    for (&id, extremes) in ids.iter().zip(extremes(moment.states, &ids, None)) {
        extremes.into_iter().for_each(|it| measure_spread(id, it, judge));
    }
}
