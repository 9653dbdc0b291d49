//! The paper's claims, each as an invariant over the correct processes.
//!
//! A bound comes from the paper's formulas, whatever the tweaks. Only δ is the protocol's own.

mod outcome;
mod selection;
mod spacing;
mod spread;
mod two_step;
mod witness;

use super::{Edition, Id, IdSet, Renaming, Rules, State};
use crate::Rational;

type Claim = crate::Claim<Renaming>;

pub(super) fn all(protocol: &Renaming) -> Vec<Claim> {
    let mut claims = vec![
        outcome::termination(),
        outcome::validity(protocol.namespace()),
        outcome::uniqueness(),
        outcome::order(),
    ];
    match &protocol.rules {
        // The lemmas are about sets and ranks that this edition does not have.
        Rules::Voting(rules) if rules.edition == Edition::Weighted => {}
        Rules::Voting(rules) => {
            claims.extend([
                selection::timely_is_accepted(rules),
                selection::correct_is_timely(rules),
                selection::few_are_accepted(rules),
                spacing::correct_votes_are_valid(rules),
                spacing::timely_is_never_dropped(rules),
                spacing::correct_ids_stay_apart(rules),
                spread::first_spread(rules),
                spread::rate(rules),
                spread::range(rules),
            ]);
            claims.extend(rules.is_constant.then(|| selection::names_are_tight(rules)));
            claims.extend([
                spread::final_spread(rules),
                selection::accepted_was_heard(rules),
                spacing::sorting_keeps_spacing(rules, super::voting::sort),
                spacing::own_timely_ids_stay_apart(rules),
            ]);
        }
        Rules::TwoStep(rules) => {
            claims.extend([two_step::estimates_agree(rules), two_step::estimates_are_apart(rules)]);
        }
    }
    claims.push(outcome::cost(protocol));
    claims.extend(witness::all(&protocol.rules));
    claims
}

/// The ids that are timely at some correct process.
fn timely_anywhere(states: &[&State]) -> IdSet {
    let mut voters = states.iter().filter_map(|state| state.voter());
    let first: IdSet = voters.next().into_iter().flat_map(|voter| voter.timely()).collect();
    voters.fold(first, |known, voter| match voter.timely().eq(known.iter().copied()) {
        true => known,
        false => voter.timely().chain(known.iter().copied()).collect(),
    })
}

/// A rank, and the position of the process that holds it.
type Held<'a> = (&'a Rational, usize);

/// The lowest and highest rank of `id`, among the processes that have one.
fn extremes<'a>(states: &[&'a State], id: Id) -> Option<(Held<'a>, Held<'a>)> {
    let mut held =
        states.iter().zip(0..).filter_map(|(state, p)| Some((state.ranks().get(id)?, p)));
    let first = held.next()?;
    Some(held.fold((first, first), |(low, high), it| match it {
        _ if it.0 == low.0 => (low, high),
        _ if it.0 < low.0 => (it, high),
        _ if it.0 > high.0 => (low, it),
        _ => (low, high),
    }))
}

/// Measures the gap between each two neighbouring correct ids, at each process.
fn measure_correct_gaps(moment: &crate::Moment<'_, Renaming>, judge: &mut crate::Judge<'_>) {
    use itertools::Itertools;
    let correct: IdSet = moment.inputs.iter().copied().collect();
    for (p, state) in moment.states.iter().enumerate() {
        let held = state.ranks().iter().filter(|(id, _)| correct.contains(*id));
        for ((a, low), (b, high)) in held.tuple_windows() {
            judge.measure_difference(high, low, [p], |[p]| {
                format!("process {p} puts id {a} at {low} and id {b} at {high}")
            });
        }
    }
}
