//! The votes of one step, read one id at a time.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::message::{Id, IdSet, Inbox, List, Message, Vote};
use super::multiset::Multiset;
use crate::Rational;

/// The entries of a vote, ascending by id.
pub type Entries = [(Id, Rational)];

/// The rank, if any, of each of some ascending ids.
pub fn ranks_of<'a>(
    mut entries: &'a Entries,
    ids: &[Id],
) -> impl Iterator<Item = Option<&'a Rational>> {
    ids.iter().map(move |&id| advance(&mut entries, id))
}

/// The ids that any of `votes` has. Most have those of the first, which leaves nothing to sort.
pub fn ids_of<'a>(votes: impl IntoIterator<Item = &'a Entries>) -> IdSet {
    let mut votes = votes.into_iter();
    let first = votes.next().unwrap_or_default();
    let mut ids: List<Id> = first.iter().map(|&(id, _)| id).collect();
    for vote in votes.filter(|&vote| !std::ptr::eq(vote, first)) {
        let mut unread = first;
        vote.iter().filter(|it| advance(&mut unread, it.0).is_none()).for_each(|it| ids.push(it.0));
    }
    IdSet::of(ids)
}

/// Moves past `id`, and returns its rank.
#[inline]
fn advance<'a>(unread: &mut &'a Entries, id: Id) -> Option<&'a Rational> {
    while let [(other, rank), rest @ ..] = *unread
        && *other <= id
    {
        *unread = rest;
        if *other == id {
            return Some(rank);
        }
    }
    None
}

/// A multiset of votes. Most votes in a step are equal, so those are held and tested only once.
pub struct Votes<'a>(SmallVec<[(Cow<'a, Vote>, usize); 8]>);

impl<'a> Votes<'a> {
    pub fn new(votes: impl Iterator<Item = &'a Vote>) -> Self {
        /// Looking further for an equal vote would let traitors make this quadratic.
        const MOST_COMPARED: usize = 6;
        let mut distinct = Self(SmallVec::new());
        for vote in votes {
            let mut recent = distinct.0.iter_mut().rev().take(MOST_COMPARED);
            match recent.find(|(known, _)| **known == *vote) {
                Some((known, copies)) => {
                    // All receivers keep the same one, so that they come to share it.
                    if vote.as_ptr() < known.as_ptr() {
                        *known = Cow::Borrowed(vote);
                    }
                    *copies += 1;
                }
                None => distinct.0.push((Cow::Borrowed(vote), 1)),
            }
        }
        distinct
    }

    pub fn received(inbox: &Inbox<'a>) -> Self {
        Self::new(inbox.iter().filter_map(|message| match message {
            Some(Message::Vote(vote)) => Some(vote),
            _ => None,
        }))
    }

    /// Rounds each entry down to a multiple of `unit`.
    pub fn round_down(&mut self, unit: &Rational) {
        for (vote, _) in &mut self.0 {
            if !vote.iter().all(|(_, rank)| rank.is_multiple_of(unit)) {
                *vote = Cow::Owned(vote.map(|rank| rank.round_down_to(unit)));
            }
        }
    }

    pub fn retain(&mut self, counts: impl Fn(&Entries) -> bool) {
        self.0.retain(|(vote, _)| counts(vote));
    }

    /// The ids that any vote has.
    pub fn ids(&self) -> IdSet {
        ids_of(self.0.iter().map(|(vote, _)| &vote[..]))
    }

    /// The vote with these entries. Mostly it is one of those received, and shares its memory.
    pub fn share(&self, entries: &Entries) -> Vote {
        let known = self.0.iter().find(|(vote, _)| vote[..] == *entries);
        known.map_or_else(|| Vote::of(entries), |(vote, _)| Vote::clone(vote))
    }

    pub fn by_id(&self) -> Columns<'_> {
        let unread = self.0.iter().map(|(vote, copies)| (&vote[..], *copies)).collect();
        Columns { unread, column: Multiset::default() }
    }
}

/// Reads votes side by side.
pub struct Columns<'a> {
    unread: SmallVec<[(&'a Entries, usize); 8]>,
    column: Multiset<'a>,
}

impl<'a> Columns<'a> {
    /// The ranks that the votes give to `id`, which must be above every id asked for before.
    #[inline]
    pub fn of(&mut self, id: Id) -> &mut Multiset<'a> {
        self.column.0.clear();
        for (unread, copies) in &mut self.unread {
            if let Some(rank) = advance(unread, id) {
                self.column.0.push((rank, *copies));
            }
        }
        &mut self.column
    }
}

#[test]
fn the_ids_of_some_votes_are_their_union() {
    use itertools::Itertools;
    let vote = |ids: Vec<Id>| ids.into_iter().map(|id| (id, Rational::ONE)).collect::<Vote>();
    let all = (0..4).powerset().map(vote).collect_vec();
    for votes in (0..4).flat_map(|count| all.iter().permutations(count)) {
        let union: IdSet = votes.iter().flat_map(|it| it.ids()).collect();
        assert_eq!(ids_of(votes.iter().map(|it| &it[..])), union);
    }
}
