//! Id selection: Algorithm 1, lines 3 to 28.
//!
//! Echo and Ready quorums, as in Bracha's broadcast, limit how many ids the traitors can forge.
//! The repair differs only in that it goes on relaying.

use serde::Serialize;

use super::links::LinkSet;
use super::message::{List, tally};
use super::rules::TIMELY_STEP;
use super::state::Phase;
use super::voting::Voter;
use super::{Edition, Id, IdSet, Message, VotingRules, weighted};
use crate::Rational;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(super) struct Selector {
    /// The paper's `Ids`: what the next step broadcasts.
    outgoing: IdSet,
    pub readys: List<(Id, Readys)>,
    /// The ids of step 1. Only Lemma A.1 reads them later.
    pub heard: IdSet,
}

/// What a process knows of the Ready messages for one id.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(super) struct Readys {
    pub standing: Standing,
    pub is_sent: bool,
    pub links: LinkSet,
}

/// When an id reached its Ready quorum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(super) struct Standing {
    pub is_timely: bool,
    pub accepted_in: Option<u16>,
}

impl Standing {
    /// Whether the id is in A_level. A_3 is `timely`.
    pub fn is_within(self, level: usize) -> bool {
        match level {
            TIMELY_STEP => self.is_timely,
            _ => self.accepted_in.is_some_and(|step| usize::from(step) <= level),
        }
    }
}

pub(super) fn receive(
    rules: &VotingRules,
    step: usize,
    phase: &mut Phase,
    inbox: &[Option<&Message>],
) {
    match phase {
        Phase::Announcing(_) => {
            // Lines 5 and 6.
            let heard: IdSet = announcements(inbox).map(|(_, id)| id).collect();
            *phase =
                Phase::Selecting(Selector { outgoing: heard.clone(), readys: List::new(), heard });
        }
        Phase::Selecting(selector) if step < TIMELY_STEP => selector.count_echoes(rules, inbox),
        Phase::Selecting(selector) => selector.count_readys(rules, step, inbox),
        _ => {}
    }
    if let Phase::Selecting(selector) = phase
        && step == rules.selection_steps
    {
        *phase = Phase::Voting(selector.first_ranks(rules));
    }
}

/// The link and id of each Id message.
pub(super) fn announcements(inbox: &[Option<&Message>]) -> impl Iterator<Item = (usize, Id)> {
    inbox.iter().enumerate().filter_map(|(link, message)| match message {
        Some(Message::Id(id)) => Some((link, *id)),
        _ => None,
    })
}

impl Selector {
    /// Lines 9, 15 and 23.
    pub fn send(&self, step: usize) -> Option<Message> {
        let kind = if step < TIMELY_STEP { Message::Echo } else { Message::Ready };
        (!self.outgoing.is_empty()).then(|| kind(self.outgoing.clone()))
    }

    /// Lines 10 to 12.
    fn count_echoes(&mut self, rules: &VotingRules, inbox: &[Option<&Message>]) {
        let mut echoes = List::<(Id, usize)>::new();
        for message in inbox {
            if let Some(Message::Echo(ids)) = message {
                tally(&mut echoes, ids, |count| *count += 1);
            }
        }
        let quorate = echoes.iter().filter(|&&(_, count)| count >= rules.echo_quorum);
        self.outgoing = quorate.map(|&(id, _)| id).collect();
        tally(&mut self.readys, &self.outgoing, |readys| readys.is_sent = true);
    }

    /// Lines 16 to 20, 24 and 25.
    pub fn count_readys(&mut self, rules: &VotingRules, step: usize, inbox: &[Option<&Message>]) {
        for (link, message) in inbox.iter().enumerate() {
            if let Some(Message::Ready(ids)) = message {
                tally(&mut self.readys, ids, |readys| readys.links.insert(link));
            }
        }
        let may_accept = step > TIMELY_STEP || step == rules.selection_steps;
        let relays = self.readys.iter_mut().filter_map(|(id, readys)| {
            let Readys { standing, is_sent, links } = readys;
            let count = links.len();
            // Lines 17 and 18.
            standing.is_timely |= step == TIMELY_STEP && count >= rules.timely_quorum;
            // Lines 24 and 25.
            if may_accept && count >= rules.accept_quorum {
                standing.accepted_in.get_or_insert(step as u16);
            }
            // Lines 19 and 20.
            let relays = !*is_sent && rules.relay_quorum.is_some_and(|quorum| count >= quorum);
            *is_sent |= relays;
            relays.then_some(*id)
        });
        self.outgoing = relays.collect();
    }

    /// Lines 26 to 28.
    fn first_ranks(&mut self, rules: &VotingRules) -> Voter {
        let heard = std::mem::take(&mut self.heard);
        if rules.edition == Edition::Weighted {
            return Voter {
                ranks: weighted::first_weights(&self.outgoing),
                standings: List::new(),
                heard,
            };
        }
        let standings: List<_> = if rules.selection_steps == 1 {
            heard
                .iter()
                .map(|&id| (id, Standing { is_timely: true, accepted_in: Some(1) }))
                .collect()
        } else {
            let standings = self.readys.iter().map(|(id, readys)| (*id, readys.standing));
            standings.filter(|&(_, standing)| standing != Standing::default()).collect()
        };
        let accepted = standings.iter().filter(|(_, standing)| standing.accepted_in.is_some());
        let ranks =
            accepted.zip(1..).map(|(&(id, _), rank)| (id, &Rational::from(rank) * &rules.delta));
        Voter { ranks: ranks.collect(), standings, heard }
    }

    pub fn timely(&self) -> impl Iterator<Item = Id> {
        self.readys.iter().filter(|(_, readys)| readys.standing.is_timely).map(|&(id, _)| id)
    }

    pub fn has_readied(&self, id: Id) -> bool {
        self.readys.iter().any(|(other, readys)| *other == id && readys.is_sent)
    }

    /// Counts every link as having sent Ready for each id that `is_certain` to be accepted in the
    /// next step. This process then need not send its own.
    pub fn forget_links_of(
        &mut self,
        n: usize,
        is_certain: impl Fn(Id) -> bool,
        keeps_sending: bool,
    ) {
        for (_, readys) in self.readys.iter_mut().filter(|(id, _)| is_certain(*id)) {
            (0..n).for_each(|link| readys.links.insert(link));
        }
        if !keeps_sending {
            self.outgoing = self.outgoing.iter().copied().filter(|&id| !is_certain(id)).collect();
        }
    }

    pub fn relabel(&mut self, new_label: &[usize]) {
        self.readys.iter_mut().for_each(|(_, readys)| readys.links.relabel(new_label));
    }

    /// Clears the links of each id that has been both relayed and accepted: no rule reads them.
    pub fn forget_settled(&mut self) {
        for (_, readys) in &mut self.readys {
            if readys.is_sent && readys.standing.accepted_in.is_some() {
                readys.links = LinkSet::default();
            }
        }
    }
}
