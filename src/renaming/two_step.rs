//! Renaming in two steps: Algorithm 4.
//!
//! Each process echoes every id that it heard. A name is the number of echoes for the ids up to
//! and including the process's own.

use serde::Serialize;

use super::links::LinkSet;
use super::message::{List, tally};
use super::selection::announcements;
use super::state::Phase;
use super::{Id, IdSet, Message, TwoStepRules, Vote};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(super) struct Echoer {
    pub timely: IdSet,
    /// The links whose `linkid` is set. No rule reads the id itself.
    pub announced: LinkSet,
}

/// Why a MultiEcho is not valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Unannounced,
    TooMany,
    TooFewTimely,
}

pub(super) fn receive(rules: &TwoStepRules, phase: &mut Phase, inbox: &[Option<&Message>]) {
    match phase {
        // Lines 8 to 10.
        Phase::Announcing(_) => {
            let mut announced = LinkSet::default();
            announcements(inbox).for_each(|(link, _)| announced.insert(link));
            let timely = announcements(inbox).map(|(_, id)| id).collect();
            *phase = Phase::Echoing(Echoer { timely, announced });
        }
        Phase::Echoing(echoer) => *phase = Phase::Named(echoer.estimate_names(rules, inbox)),
        _ => {}
    }
}

impl Echoer {
    fn estimate_names(&self, rules: &TwoStepRules, inbox: &[Option<&Message>]) -> Vote {
        // Lines 13 to 17.
        let mut counters = List::<(Id, usize)>::new();
        for (link, message) in inbox.iter().enumerate() {
            if let Some(Message::Echo(ids)) = message
                && self.flaw(rules, link, ids).is_none()
            {
                tally(&mut counters, ids, |count| *count += 1);
            }
        }
        // Lines 18 to 22.
        let mut offset = 0;
        let names = counters.iter().map(|&(id, count)| {
            offset += rules.cap.map_or(count, |cap| count.min(cap));
            (id, offset.into())
        });
        names.collect()
    }

    /// `isValid`: the first of its three tests that these ids fail, if any.
    pub fn flaw(&self, rules: &TwoStepRules, link: usize, ids: &IdSet) -> Option<Flaw> {
        if rules.needs_announcement && !self.announced.contains(link) {
            return Some(Flaw::Unannounced);
        }
        if rules.most_ids.is_some_and(|most| ids.len() > most) {
            return Some(Flaw::TooMany);
        }
        let mut timely = self.timely.iter().peekable();
        let shared = ids.iter().filter(|&id| {
            while timely.next_if(|&other| other < id).is_some() {}
            timely.peek() == Some(&id)
        });
        (shared.count() < rules.overlap_quorum).then_some(Flaw::TooFewTimely)
    }
}
