use crate::View;
use crate::renaming::algorithms::Renaming;
use crate::renaming::data::{Id, Message, TIMELY_STEP};
use crate::renaming::rules::VotingRules;

/// How many traitors it takes to bring `id` to each quorum that a receiver tests in this step.
pub fn shortfalls(
    rules: &VotingRules,
    view: &View<'_, Renaming>,
    id: Id,
    has_readied: bool,
) -> impl Iterator<Item = usize> + Clone + use<> {
    let step = view.step;
    let (support, quorums) = if step < TIMELY_STEP {
        let echoes = |it: &&_| matches!(it, Some(Message::Echo(ids)) if ids.contains(id));
        (view.sent.iter().filter(echoes).count(), [Some(rules.echo_quorum), None, None])
    } else {
        let is_last = step == rules.selection_steps;
        let quorums = [
            rules.relay_quorum.filter(|_| !has_readied && !is_last),
            (step == TIMELY_STEP).then_some(rules.timely_quorum),
            rules.accepts_in(step).then_some(rules.accept_quorum),
        ];
        (view.states.iter().filter(|state| state.has_readied(id)).count(), quorums)
    };
    quorums.into_iter().flatten().map(move |quorum| quorum.saturating_sub(support))
}
