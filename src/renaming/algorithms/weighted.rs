//! The `weighted` edition, which is not in the paper.
//!
//! 1. Announce and echo, as in Algorithm 1. Give weight 1 to each id with an Echo quorum.
//! 2. Agree approximately on each weight, as in Algorithm 3. What is absent counts as 0.
//! 3. An id's rank is δ times the weights up to and including its own.
//!
//! A correct id weighs exactly 1 everywhere and no weight is negative, so correct ids are δ apart
//! by construction. No Ready step and no validation is needed.

use super::ranked::{converge, count_echoes, hear_ids};
use crate::Rational;
use crate::renaming::data::{Id, Inbox, List, Message, Phase, Vote, Voter, Votes};
use crate::renaming::rules::{NO_WEIGHT, VotingRules};

pub fn send(phase: &Phase) -> Option<Message> {
    match phase {
        Phase::Announcing(my_id) => Some(Message::Id(*my_id)),
        Phase::Selecting(it) if !it.ids.is_empty() => Some(Message::Echo(it.ids.clone())),
        Phase::Voting(it) => Some(Message::Vote(it.ranks.clone())),
        _ => None,
    }
}

pub fn receive(rules: &VotingRules, step: usize, phase: &mut Phase, inbox: &Inbox<'_>) {
    match phase {
        Phase::Announcing(_) => *phase = Phase::Selecting(hear_ids(inbox).into()),
        Phase::Selecting(_) => {
            let ranks = count_echoes(rules, inbox).iter().map(|&id| (id, Rational::ONE)).collect();
            *phase = Phase::Voting(Voter { ranks, ..Voter::default() });
        }
        Phase::Voting(it) => *it = Voter { ranks: weigh(rules, step, inbox), ..Voter::default() },
        _ => {}
    }
}

/// One voting step. A weight of 0 is not stored.
fn weigh(rules: &VotingRules, step: usize, inbox: &Inbox<'_>) -> Vote {
    let mut votes = Votes::received(inbox);
    if let Some(unit) = rules.grid_unit(step) {
        votes.round_down(unit);
    }
    let (mut all_weights, mut weights) = (votes.by_id(), List::new());
    for &id in votes.ids().iter() {
        let weight = converge(rules, all_weights.of(id), &NO_WEIGHT);
        if weight != NO_WEIGHT {
            weights.push((id, weight));
        }
    }
    votes.share(&weights)
}

/// The rank of an id that has any weight.
pub fn rank(rules: &VotingRules, weights: &Vote, id: Id) -> Option<Rational> {
    weights.get(id)?;
    let up_to_id = weights.iter().take_while(|(other, _)| *other <= id);
    Some(&up_to_id.fold(Rational::ZERO, |sum, (_, weight)| &sum + weight) * &rules.delta)
}
