//! The traitors' moves in id selection.
//!
//! **`one-id`.** After step 1, every rule of id selection reads the messages for one id, and a
//! message may name any set of ids. So the ids run side by side without touching: whatever can
//! happen to an id in some run can happen to it in a run that attacks no other id. All correct ids
//! start alike, and so do forged ids that reached equally many correct processes, because step 2
//! reads only the number of Echoes. Hence:
//!
//! - A claim about one id at a time needs one forged id, and the correct ids treated alike.
//! - Suppose that a process accepts K forged ids, and that the one of them that reached the fewest
//!   correct processes in step 1 reached m. F traitors make F·C announcements to C correct
//!   processes, so K ≤ ⌊F·C/m⌋. That many ids can each be announced to m processes and then be
//!   treated as that one was. So the most ids are accepted in a run of such clones. If m = 0
//!   there is no limit, and we take enough clones to break the bound. The same holds of the ids
//!   in one Ready message, and an Echo has at most N. With no voting step, a name is at most δ times
//!   the ids accepted, and is largest when the clones are the smallest ids.
//!
//! **`quorum-edges`.** A receiver only compares a count of links with its quorums, so it does not
//! matter which traitors send, and Readys add up over the steps. A traitor's message that carries
//! no count over a quorum can therefore wait until the step in which it does, or be left out,
//! without changing any set or broadcast. So the first k traitors send, where k is 0 or just enough
//! for a quorum. A Ready that is sent again changes nothing.

use std::sync::Arc;

use itertools::Itertools;

use crate::renaming::adversary::shortfall::shortfalls;
use crate::renaming::algorithms::Renaming;
use crate::renaming::data::{Id, IdSet, Message, TIMELY_STEP};
use crate::renaming::rules::VotingRules;
use crate::{Adversary, Move, Plan, Request, View};

pub(super) type Moves = Box<dyn Iterator<Item = Move<Message>>>;

/// Groups of ids, within each of which the traitors treat all ids alike.
pub(super) struct Cohorts {
    rules: VotingRules,
    forged: Vec<Id>,
    cohorts: Arc<[Vec<Id>]>,
    only_edges: bool,
}

pub(super) fn one_id(rules: &VotingRules, request: &Request) -> Adversary<Renaming> {
    let cohorts = Cohorts::new(rules, request, vec![vec![rules.size.forged_id(0, 0)]]);
    let plan = Plan::joint(move |view, receiver| match view.step {
        1 => cohorts.announcements(view),
        _ => cohorts.support(view, receiver, view.faulty),
    });
    Adversary::planned("every behaviour in id selection, one id at a time", [plan])
        .covers_every_behaviour(true)
}

pub(super) fn clones(rules: &VotingRules, request: &Request) -> Adversary<Renaming> {
    let (size, faulty) = (rules.size, request.faulty);
    let correct = size.n - faulty;
    let (rules, request) = (rules.clone(), request.clone());
    let plans = (0..=correct).map(move |reach| {
        let count =
            (faulty * correct).checked_div(reach).unwrap_or(size.n + size.most_forged() + 1);
        let ids = (0..count).map(|slot| size.forged_id(0, slot)).collect();
        let cohorts = Cohorts::new(&rules, &request, vec![ids]);
        Plan::joint(move |view, receiver| match view.step {
            1 => cohorts.deal(view, receiver, reach),
            _ => cohorts.support(view, receiver, view.faulty),
        })
    });
    Adversary::planned("every number of forged ids that id selection can admit", plans)
        .covers_every_behaviour(true)
}

impl Cohorts {
    /// Each of these forged ids on its own, and the correct ids.
    pub fn apart(rules: &VotingRules, request: &Request, forged: &[Id]) -> Self {
        Self::new(rules, request, forged.iter().map(|&id| vec![id]).collect())
    }

    /// These cohorts of forged ids, and the correct ids.
    fn new(rules: &VotingRules, request: &Request, mut cohorts: Vec<Vec<Id>>) -> Self {
        let forged = cohorts.concat();
        let correct = rules.size.correct_ids(request.faulty);
        if request.uses("one-id") {
            cohorts.push(correct);
        } else {
            cohorts.extend(correct.into_iter().map(|id| vec![id]));
        }
        let only_edges = request.uses("quorum-edges");
        Self { rules: rules.clone(), forged, cohorts: cohorts.into(), only_edges }
    }

    /// Step 1: the announcements are dealt to the receivers in turn, `reach` for each forged id.
    pub fn deal(&self, view: &View<'_, Renaming>, receiver: usize, reach: usize) -> Moves {
        let dealt = (0..view.faulty).map(|traitor| {
            let slot = (traitor * view.states.len() + receiver).checked_div(reach)?;
            self.forged.get(slot).copied().map(Message::Id)
        });
        Box::new(std::iter::once(dealt.collect()))
    }

    /// Step 1: each traitor announces a forged id, claims a correct one, or is silent.
    pub fn announcements(&self, view: &View<'_, Renaming>) -> Moves {
        let announce = |id| Some(Message::Id(id));
        if !self.only_edges {
            let ids = self.forged.iter().chain(view.inputs).copied().map(announce);
            return each_traitor(ids.chain([None]).collect(), view.faulty);
        }
        // The receiver keeps a set, so only the set of forged ids matters.
        let faulty = view.faulty;
        let sets =
            self.forged.clone().into_iter().powerset().take_while(move |ids| ids.len() <= faulty);
        let sets = sets.chain([vec![view.inputs[0]]]);
        Box::new(sets.map(move |ids| ids.into_iter().map(announce).collect()))
    }

    /// A later step: each of the first `faulty` traitors sends Echo or Ready for any of the cohorts.
    pub fn support(&self, view: &View<'_, Renaming>, receiver: usize, faulty: usize) -> Moves {
        let kind = if view.step < TIMELY_STEP { Message::Echo } else { Message::Ready };
        let message = move |ids: IdSet| (!ids.is_empty()).then(|| kind(ids));
        if !self.only_edges {
            let chosen = self.cohorts.iter().powerset();
            let unions = chosen.map(|it| it.into_iter().flatten().copied().collect());
            return each_traitor(unions.map(message).collect(), faulty);
        }
        let senders = self.cohorts.iter().map(|cohort| {
            let has_readied = view.states[receiver].has_readied(cohort[0]);
            let needs = shortfalls(&self.rules, view, cohort[0], has_readied);
            (0..=faulty).filter(move |&count| count == 0 || needs.clone().contains(&count))
        });
        let cohorts = Arc::clone(&self.cohorts);
        Box::new(senders.multi_cartesian_product().map(move |senders| {
            let said_by = |traitor| {
                let backed =
                    cohorts.iter().zip(&senders).filter(|&(_, &senders)| traitor < senders);
                message(backed.flat_map(|(cohort, _)| cohort).copied().collect())
            };
            (0..faulty).map(said_by).collect()
        }))
    }
}

fn each_traitor(choices: Vec<Option<Message>>, faulty: usize) -> Moves {
    Box::new(std::iter::repeat_n(choices, faulty).multi_cartesian_product())
}
