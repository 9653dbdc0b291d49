use std::sync::LazyLock;

use serde::Serialize;

use super::selection::Selector;
use super::two_step::Echoer;
use super::voting::Voter;
use super::{Id, IdSet, Vote};

/// All that one process remembers. After step 1 it no longer holds the process's own id.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(transparent)]
pub struct State(pub(super) Phase);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Phase {
    Announcing(Id),
    Selecting(Selector),
    Voting(Voter),
    /// `two-step`, after step 1.
    Echoing(Echoer),
    /// `two-step`, at the end: the paper's `newid`.
    Named(Vote),
}

impl State {
    /// The rank of each accepted id; in `two-step` its estimated name, and in the `weighted`
    /// edition its weight. It is empty until the ids have been selected.
    pub fn ranks(&self) -> &Vote {
        static NONE: LazyLock<Vote> = LazyLock::new(Vote::default);
        match &self.0 {
            Phase::Voting(Voter { ranks, .. }) | Phase::Named(ranks) => ranks,
            _ => &NONE,
        }
    }

    /// The paper's `timely` set, while the process has one.
    pub fn timely(&self) -> IdSet {
        match &self.0 {
            Phase::Selecting(selector) => selector.timely().collect(),
            Phase::Voting(voter) => voter.timely().collect(),
            Phase::Echoing(echoer) => echoer.timely.clone(),
            Phase::Announcing(_) | Phase::Named(_) => IdSet::default(),
        }
    }

    pub(super) fn voter(&self) -> Option<&Voter> {
        match &self.0 {
            Phase::Voting(voter) => Some(voter),
            _ => None,
        }
    }

    /// Whether the process has broadcast Ready for this id, or is about to.
    pub(super) fn has_readied(&self, id: Id) -> bool {
        matches!(&self.0, Phase::Selecting(selector) if selector.has_readied(id))
    }
}

impl std::fmt::Debug for State {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Phase::Selecting(selector) => selector.fmt(f),
            Phase::Voting(voter) => voter.fmt(f),
            Phase::Echoing(echoer) => echoer.fmt(f),
            phase => phase.fmt(f),
        }
    }
}
