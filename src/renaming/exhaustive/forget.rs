//! The `forget` reduction. Each comment says why nothing later reads what is lost.

use super::super::rules::TIMELY_STEP;
use super::super::selection::Standing;
use super::super::state::Phase;
use super::super::{Edition, Id, IdSet, Renaming, Rules, State, Validation};

pub(in super::super) fn forget(
    protocol: &Renaming,
    step: usize,
    state: &mut State,
    before: &[&State],
    correct: &[Id],
    claims: &[&str],
) {
    let keeps_heard = claims.contains(&"A.1");
    match (&protocol.rules, &mut state.0) {
        // The claims of `two-step` read the estimates of correct ids only.
        (_, Phase::Named(names)) => names.retain(|id, _| correct.contains(&id)),
        (Rules::Voting(rules), Phase::Selecting(selector)) => {
            // Once enough correct processes have sent Ready to make all relay, all accept a step
            // later on correct Readys alone. Who sent which no longer matters, except to `cost`.
            let enough = rules.relay_quorum.unwrap_or(usize::MAX).min(before.len());
            if step >= TIMELY_STEP && before.len() >= rules.accept_quorum {
                let senders = |id| before.iter().filter(|it| it.has_readied(id)).count();
                selector.forget_links_of(
                    rules.size.n,
                    |id| senders(id) >= enough,
                    claims.contains(&"cost"),
                );
            }
            selector.forget_settled();
            if !keeps_heard {
                selector.heard = IdSet::default();
            }
        }
        (Rules::Voting(rules), Phase::Voting(voter)) => {
            if !keeps_heard {
                voter.heard = IdSet::default();
            }
            // Validation sets only shrink from step to step, and the claims read only `timely`.
            let level = rules.validation_level(step + 1);
            let matters = |standing: Standing| standing.is_timely || standing.is_within(level);
            voter.standings.retain(|(_, standing)| matters(*standing));
            // One id's rank affects another's only through validation. So a forged id that nobody
            // will validate is dead, once the claims on selection and the longest vote are past.
            if step > rules.selection_steps
                && rules.edition != Edition::Weighted
                && rules.validation != Validation::AllEntries
            {
                let standings =
                    || before.iter().filter_map(|it| it.voter()).flat_map(|it| &it.standings);
                voter.ranks.retain(|id, _| {
                    correct.contains(&id)
                        || standings().any(|&(other, it)| other == id && matters(it))
                });
            }
        }
        _ => {}
    }
}
