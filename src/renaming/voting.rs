//! Rank approximation: Algorithm 1 lines 29 to 35, and Algorithms 2 and 3.
//!
//! One approximate agreement runs for each accepted id. Votes that would bring two ids of the
//! validation set closer than δ are ignored.

use serde::Serialize;
use smallvec::SmallVec;

use super::message::List;
use super::rules::TIMELY_STEP;
use super::selection::Standing;
use super::{Id, IdSet, Message, Validation, Vote, VotingRules};
use crate::Rational;

/// The multiset of values for one id: each value, with the number of links that gave it.
pub(super) type Column<'a> = SmallVec<[(&'a Rational, usize); 12]>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(super) struct Voter {
    /// Its ids are the paper's `accepted`.
    pub ranks: Vote,
    pub standings: List<(Id, Standing)>,
    /// The ids of step 1, kept for Lemma A.1 until voting starts.
    pub heard: IdSet,
}

/// Why a vote is not valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Flaw {
    Missing(Id),
    TooClose(Id, Id),
}

impl Voter {
    pub fn timely(&self) -> impl Iterator<Item = Id> + Clone {
        self.within(TIMELY_STEP)
    }

    /// The ids that a vote must keep apart in `step`.
    pub fn validation_set(&self, rules: &VotingRules, step: usize) -> IdSet {
        self.within(rules.validation_level(step)).collect()
    }

    fn within(&self, level: usize) -> impl Iterator<Item = Id> + Clone {
        self.standings.iter().filter(move |(_, it)| it.is_within(level)).map(|&(id, _)| id)
    }

    /// Algorithm 1 lines 30 to 35, with Algorithm 3.
    pub fn receive(&mut self, rules: &VotingRules, step: usize, inbox: &[Option<&Message>]) {
        self.heard = IdSet::default();
        let validation_set = self.validation_set(rules, step);
        let mut columns =
            Columns::new(votes(inbox), |vote| flaw(rules, &validation_set, vote).is_none());
        let exempt: IdSet =
            if rules.keeps_timely { self.timely().collect() } else { IdSet::default() };
        let mut column = Column::new();
        self.ranks.retain(|id, rank| {
            // Algorithm 3 lines 3 to 8.
            if columns.take(id, &mut column) < rules.vote_quorum && !exempt.contains(id) {
                return false;
            }
            *rank = approximate(rules, &mut column, rank);
            true
        });
    }
}

pub(super) fn votes<'a>(inbox: &[Option<&'a Message>]) -> impl Iterator<Item = &'a Vote> + Clone {
    inbox.iter().filter_map(|message| match message {
        Some(Message::Vote(vote)) => Some(vote),
        _ => None,
    })
}

/// Algorithm 1 line 33: what makes a receiver ignore this vote, if anything.
pub(super) fn flaw(rules: &VotingRules, validation_set: &[Id], vote: &Vote) -> Option<Flaw> {
    match rules.validation {
        Validation::Off => None,
        Validation::Set => spacing_flaw(&rules.delta, validation_set, vote),
        Validation::AllEntries => spacing_flaw(&rules.delta, validation_set, vote)
            .or_else(|| spacing_flaw(&rules.delta, &vote.ids().collect::<IdSet>(), vote)),
    }
}

/// Algorithm 2. It tests every pair; as δ is positive, neighbours are enough.
pub(super) fn spacing_flaw(delta: &Rational, ids: &[Id], vote: &Vote) -> Option<Flaw> {
    if ids.len() < 2 {
        return None;
    }
    let mut entries = vote.iter();
    let mut previous: Option<&(Id, Rational)> = None;
    for &id in ids {
        let Some(entry) = entries.find(|entry| entry.0 >= id).filter(|entry| entry.0 == id) else {
            return Some(Flaw::Missing(id));
        };
        if let Some((lower, rank)) = previous.replace(entry)
            && entry.1.cmp_difference(rank, delta).is_lt()
        {
            return Some(Flaw::TooClose(*lower, id));
        }
    }
    None
}

/// Algorithm 3 lines 10 to 16: fill up to N with `filler`, trim, select and average.
pub(super) fn approximate(
    rules: &VotingRules,
    received: &mut Column<'_>,
    filler: &Rational,
) -> Rational {
    sort(received);
    let missing = rules.size.n - received.iter().map(|&(_, copies)| copies).sum::<usize>();
    let below = received.iter().take_while(|&&(value, _)| missing > 0 && value < filler).count();
    let (lower, upper) = received.split_at(below);
    // `select` keeps the positions trim, trim + stride and so on. Count those that each value fills.
    let (mut selected, mut end, mut picked) = (Column::new(), 0, 0);
    let mut pass = |(value, copies)| {
        let earlier = picked;
        end += copies;
        while picked < rules.picks && rules.trim + picked * rules.stride < end {
            picked += 1;
        }
        if picked > earlier {
            selected.push((value, picked - earlier));
        }
    };
    lower.iter().copied().for_each(&mut pass);
    pass((filler, missing));
    upper.iter().copied().for_each(&mut pass);
    Rational::weighted_mean(selected.iter().copied()).unwrap_or_else(|| filler.clone())
}

/// Algorithm 3 line 15.
pub(super) fn sort(column: &mut [(&Rational, usize)]) {
    column.sort_unstable_by_key(|&(value, _)| value);
}

/// Reads several votes side by side, one id at a time in ascending order.
pub(super) struct Columns<'a>(SmallVec<[Unread<'a>; 12]>);

/// The rest of a vote, and the number of links that gave it.
type Unread<'a> = (&'a [(Id, Rational)], usize);

impl<'a> Columns<'a> {
    /// Keeps the votes that `count`. Most votes in a step are equal, so those are read only once.
    pub fn new(votes: impl Iterator<Item = &'a Vote>, counts: impl Fn(&Vote) -> bool) -> Self {
        /// Looking further for an equal vote would let traitors make this quadratic.
        const MOST_COMPARED: usize = 6;
        let mut distinct = Self(SmallVec::new());
        for vote in votes {
            match distinct
                .0
                .iter_mut()
                .rev()
                .take(MOST_COMPARED)
                .find(|(known, _)| **known == **vote)
            {
                Some((_, copies)) => *copies += 1,
                None if counts(vote) => distinct.0.push((vote, 1)),
                None => {}
            }
        }
        distinct
    }

    /// Replaces `column` with the ranks that the votes give to `id`, and says how many those are.
    #[inline]
    pub fn take(&mut self, id: Id, column: &mut Column<'a>) -> usize {
        column.clear();
        let mut count = 0;
        for (unread, copies) in &mut self.0 {
            while let [(other, rank), rest @ ..] = *unread
                && *other <= id
            {
                *unread = rest;
                if *other == id {
                    column.push((rank, *copies));
                    count += *copies;
                    break;
                }
            }
        }
        count
    }
}
