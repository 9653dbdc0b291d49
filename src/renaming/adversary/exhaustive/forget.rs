//! The `forget` reduction. Each comment says why nothing later reads what is lost.

use super::premises::Premises;
use crate::Rational;
use crate::renaming::algorithms::Renaming;
use crate::renaming::claims::ClaimId;
use crate::renaming::data::{
    Id, IdSet, LinkSet, Phase, Selector, Standing, State, TIMELY_STEP, Voter,
};
use crate::renaming::rules::{Rules, VotingRules};

/// The claims that read the weight of one id, and not only sums.
const WEIGHT_READERS: [ClaimId; 4] =
    [ClaimId::CorrectIdsWeighOne, ClaimId::WeightRange, ClaimId::WeightRate, ClaimId::Bits];

pub fn forget(
    protocol: &Renaming,
    step: usize,
    state: &mut State,
    before: &[&State],
    correct: &[Id],
    claims: &[&str],
) {
    let tests = |claim: ClaimId| claims.contains(&claim.name());
    let heard = match (&protocol.rules, &mut state.0) {
        (Rules::Voting(rules) | Rules::Weighted(rules), Phase::Selecting(selector)) => {
            forget_links(rules, step, selector, before, tests(ClaimId::Cost));
            &mut selector.heard
        }
        (Rules::Voting(rules), Phase::Voting(voter)) => {
            // Validation sets only shrink from step to step, and the claims read only `timely`.
            voter.standings.retain(|(_, standing)| is_read_after(rules, step, *standing));
            if step > rules.selection_steps
                && !protocol.rules.couples_ids()
                && !tests(ClaimId::Bits)
            {
                forget_dead_ids(rules, step, voter, before, correct);
            }
            &mut voter.heard
        }
        (Rules::Weighted(rules), Phase::Voting(voter)) if step > rules.selection_steps => {
            let premises = Premises { rules, faulty: rules.size.n - before.len() };
            let may_fold = premises.has_finite_votes() && premises.selects_correct_ids();
            if may_fold && !WEIGHT_READERS.into_iter().any(tests) {
                fold_common_weights(voter, before, correct);
            }
            return;
        }
        // The claims of `two-step` read the estimates of correct ids only.
        (_, Phase::Named(names)) => return names.retain(|id, _| correct.contains(&id)),
        _ => return,
    };
    if !tests(ClaimId::AcceptedWasHeard) {
        *heard = IdSet::default();
    }
}

fn forget_links(
    rules: &VotingRules,
    step: usize,
    selector: &mut Selector,
    before: &[&State],
    keeps_sending: bool,
) {
    // Once enough correct processes have sent Ready to make all relay, all accept a step later on
    // correct Readys alone. So count every link now. Who sends no longer matters, except to `cost`.
    let enough = rules.relay_quorum.unwrap_or(usize::MAX).min(before.len());
    let is_certain = |id| {
        step >= TIMELY_STEP
            && before.len() >= rules.accept_quorum
            && before.iter().filter(|it| it.has_readied(id)).count() >= enough
    };
    for (id, readys) in selector.readys.iter_mut() {
        if readys.is_sent && readys.standing.accepted_in.is_some() {
            // No rule reads the links of an id that has been both relayed and accepted.
            readys.links = LinkSet::default();
        } else if is_certain(*id) {
            (0..rules.size.n).for_each(|link| readys.links.insert(link));
        }
    }
    if !keeps_sending {
        selector.ids = selector.ids.iter().copied().filter(|&id| !is_certain(id)).collect();
    }
}

fn is_read_after(rules: &VotingRules, step: usize, standing: Standing) -> bool {
    standing.is_timely || standing.is_within(rules.validation_level(step + 1))
}

/// One id's rank affects another's only through validation. So a forged id that nobody will
/// validate is dead, once the claims on selection and the longest vote are past.
fn forget_dead_ids(
    rules: &VotingRules,
    step: usize,
    voter: &mut Voter,
    before: &[&State],
    correct: &[Id],
) {
    let standings = || before.iter().filter_map(|it| it.voter()).flat_map(|it| &it.standings);
    voter.ranks.retain(|id, _| {
        correct.contains(&id)
            || standings().any(|&(other, it)| other == id && is_read_after(rules, step, it))
    });
}

/// Moves the weight that all processes gave a forged id to the next correct id, which changes no
/// rank. Nor does it change what follows: the traitors cannot move a correct id's weight, and what a
/// forged id can gain depends only on who holds it low and who high. The adversaries' votes are low
/// or high before the move exactly if they are after it, so a run replays as it was found. Votes stay within the length
/// that they could have had in the first voting step, so `cost` loses nothing.
fn fold_common_weights(voter: &mut Voter, before: &[&State], correct: &[Id]) {
    let mut carried = Rational::ZERO;
    voter.ranks.retain(|id, weight| {
        if correct.contains(&id) {
            if carried != Rational::ZERO {
                *weight = &*weight + &std::mem::replace(&mut carried, Rational::ZERO);
            }
        } else if let Some(Some(common)) = before.iter().map(|it| it.ranks().get(id)).min() {
            (*weight, carried) = (&*weight - common, &carried + common);
        }
        *weight != Rational::ZERO
    });
}
