//! The `weighted` edition, which is not in the paper.
//!
//! After the Echo step, a process gives weight 1 to each id with a quorum and 0 to every other.
//! The voting steps agree approximately on each weight, and an id's rank is δ times the weights up
//! to and including its own. A correct id weighs exactly 1 everywhere and no weight is negative, so
//! correct ids are δ apart by construction. No Ready step and no validation is needed.

use super::voting::{Column, Columns, Voter, approximate, votes};
use super::{Id, IdSet, Message, Vote, VotingRules};
use crate::Rational;

pub(super) fn first_weights(quorate: &IdSet) -> Vote {
    quorate.iter().map(|&id| (id, Rational::ONE)).collect()
}

/// One voting step. An absent vote or entry counts as 0, and a weight of 0 is not stored.
pub(super) fn receive(rules: &VotingRules, voter: &mut Voter, inbox: &[Option<&Message>]) {
    let mentioned: IdSet = votes(inbox).flat_map(Vote::ids).collect();
    let (mut columns, mut column) = (Columns::new(votes(inbox), |_| true), Column::new());
    let weights = mentioned.iter().map(|&id| {
        columns.take(id, &mut column);
        (id, approximate(rules, &mut column, &Rational::ZERO))
    });
    voter.ranks = weights.filter(|(_, weight)| *weight != Rational::ZERO).collect();
    voter.heard = IdSet::default();
}

/// The rank of an id that has any weight.
pub(super) fn rank(rules: &VotingRules, weights: &Vote, id: Id) -> Option<Rational> {
    weights.get(id)?;
    let up_to_id = weights.iter().take_while(|(other, _)| *other <= id);
    Some(&up_to_id.fold(Rational::ZERO, |sum, (_, weight)| &sum + weight) * &rules.delta)
}
