//! The choices of `--votes`.
//!
//! A receiver's new rank is monotone in each vote, so all-low and all-high votes give its extremes.
//! They do not give every value between, so only `every` can make a search complete.

use std::iter::zip;

use itertools::Itertools;

use super::grid::{every_vote, range};
use super::selection::Moves;
use crate::renaming::algorithms::Renaming;
use crate::renaming::data::{Id, IdSet, Message, Vote, ranked_anywhere};
use crate::renaming::rules::{Validation, VotingRules};
use crate::renaming::spelling::spelt;
use crate::{Rational, View};

spelt! {
    /// The values of `--votes`.
    Range {
        Extremes = "extremes",
        Loose = "loose",
        Between = "between",
        Every = "every",
    }
}

impl Range {
    /// `couples_ids` is that of the rules.
    pub fn description(self, couples_ids: bool) -> String {
        let strays = match couples_ids {
            true => "the receiver does not validate",
            false => "only other processes validate",
        };
        let parts = [
            "each traitor is silent, all-low or all-high",
            &format!(
                "all alike may flip or omit the forged ids that {strays}; or all send one vote \
                 that falls from high to low"
            ),
            "or all send the midpoints, or one vote that rises from low to high",
        ];
        parts.get(..=self as usize).map_or("all".into(), |parts| parts.join("; "))
    }
}

/// This `part` of the way from each id's lowest correct value to its highest.
pub(super) fn between(view: &View<'_, Renaming>, part: &Rational) -> Vote {
    let ids = ranked_anywhere(view.states);
    let entries = ids.iter().filter_map(|&id| {
        let (low, high) = range(view, id)?;
        Some((id, &(&(&high - &low) * part) + &low))
    });
    entries.collect()
}

pub(super) struct Ballots {
    rules: VotingRules,
    range: Range,
    forged: Vec<Id>,
    /// Valid votes for every id: one below all correct ranks, and one above.
    low: Vote,
    high: Vote,
}

/// What the traitors' votes do with an id that the receiver does not validate.
#[derive(Clone, Copy, PartialEq)]
enum Stray {
    Follow,
    Oppose,
    Omit,
}

impl Ballots {
    pub fn new(rules: &VotingRules, range: Range, correct: &[Id], forged: &[Id]) -> Self {
        let ids: IdSet = correct.iter().chain(forged).copied().collect();
        // δ is below 2, and no first rank is above δ times the number of ids.
        let span = 2 * ids.len() as i64;
        let ladder = |base: i64| {
            ids.iter().zip(0..).map(|(&id, rung)| (id, (base + 2 * rung).into())).collect()
        };
        let (low, high) = (ladder(-span), ladder(span));
        Self { rules: rules.clone(), range, forged: forged.to_vec(), low, high }
    }

    /// A vote does not depend on its link, so only the number of each kind matters.
    pub fn moves(&self, view: &View<'_, Renaming>, receiver: usize) -> Moves {
        if self.range == Range::Every {
            return every_vote(view, receiver);
        }
        let faulty = view.faulty;
        let loose = self.loose_ids(view, receiver);
        let strays = std::iter::repeat_n([Stray::Follow, Stray::Oppose, Stray::Omit], loose.len());
        let mut extremes = Vec::new();
        for strays in strays.multi_cartesian_product() {
            let stray = |id| loose.iter().position(|&it| it == id).map(|at| strays[at]);
            let vary = |base: &Vote, opposite: &Vote| {
                let entries =
                    zip(&**base, &**opposite).filter_map(|(own, other)| match stray(own.0) {
                        None | Some(Stray::Follow) => Some(own.clone()),
                        Some(Stray::Oppose) => Some(other.clone()),
                        Some(Stray::Omit) => None,
                    });
                Some(Message::Vote(entries.collect()))
            };
            extremes.push((vary(&self.low, &self.high), vary(&self.high, &self.low)));
        }
        // These grow with the cube of N, so each is built only when it is needed.
        let mixes = extremes.into_iter().flat_map(move |(low, high)| {
            let counts =
                (1..=faulty).flat_map(|voters| (0..=voters).map(move |lows| (voters, lows)));
            let vote = move |is_low| if is_low { low.clone() } else { high.clone() };
            counts.map(move |(voters, lows)| (0..voters).map(|it| vote(it < lows)).collect())
        });
        let by_all = move |vote| vec![Some(Message::Vote(vote)); faulty];
        let unanimous = self.unanimous(view).into_iter().map(by_all);
        Box::new(std::iter::once(Vec::new()).chain(mixes).chain(unanimous))
    }

    /// The forged ids that a vote may move freely at this receiver, and that matter to another.
    fn loose_ids(&self, view: &View<'_, Renaming>, receiver: usize) -> Vec<Id> {
        let level = self.rules.validation_level(view.step);
        let validates = |position: usize, id: Id| {
            let standings = view.states[position].voter().map_or(&[][..], |voter| &voter.standings);
            standings.iter().any(|&(other, standing)| other == id && standing.is_within(level))
        };
        let all_matter = view.protocol.rules.couples_ids();
        let is_loose = |&id: &Id| {
            self.range >= Range::Loose
                && !validates(receiver, id)
                && (all_matter || (0..view.states.len()).any(|other| validates(other, id)))
        };
        self.forged.iter().copied().filter(is_loose).collect()
    }

    /// The further votes, which all traitors send alike.
    fn unanimous(&self, view: &View<'_, Renaming>) -> Vec<Vote> {
        let cut = |first: &Vote, second: &Vote, at| {
            first[..at].iter().chain(&second[at..]).cloned().collect()
        };
        let cuts = 1..self.low.len();
        let mut votes = Vec::new();
        if self.range >= Range::Loose {
            // Invalid wherever it is cut, so one stands for all unless validation is off.
            let count = if self.rules.validation == Validation::Off { cuts.len() } else { 1 };
            let above_lowest =
                self.low.iter().position(|(id, _)| *id == view.inputs[0]).map_or(1, |it| it + 1);
            let places =
                std::iter::once(above_lowest).chain(cuts.clone().filter(|&at| at != above_lowest));
            votes.extend(places.take(count).map(|at| cut(&self.high, &self.low, at)));
        }
        if self.range >= Range::Between {
            votes.extend(cuts.map(|at| cut(&self.low, &self.high, at)));
            votes.push(between(view, &Rational::new(1, 2)));
        }
        votes
    }
}
