//! The traitors' moves in `two-step`.
//!
//! **One traitor.** A correct id's name is a sum over whole gaps, so the order of forged ids within
//! a gap does not matter. Every correct id is timely everywhere anyway, so it does not matter which
//! one the traitor claims. The openings below are every way to announce, up to those two facts. In
//! step 2, an id that nobody announced is seen by one receiver only, so only its gap matters.
//!
//! **`valid-echoes`.** An echo that fails the size or the overlap test has the effect of silence,
//! so one of each stands for all. Without this reduction, every set of up to N + 1 ids is sent.

use itertools::Itertools;

use super::selection::Moves;
use crate::renaming::algorithms::Renaming;
use crate::renaming::data::{Id, IdSet, Message};
use crate::renaming::rules::{Size, TwoStepRules};
use crate::{Adversary, Plan, Request, View};

/// What the traitor tells one receiver in step 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Word {
    Silence,
    CorrectId,
    Forged { gap: usize, slot: usize },
}

pub(super) fn adversary(rules: &TwoStepRules, request: &Request) -> Adversary<Renaming> {
    // Every behaviour of one traitor is far more at such sizes, and the verdict is bounded anyway.
    if request.faulty.max(request.most_faulty) > 1 {
        return several_traitors(rules, request.faulty);
    }
    let is_complete = rules.most_ids.is_some();
    let announcements = match request.loss_until {
        0 => "every announcement",
        _ => "every announcement of a forged id or of the smallest correct one",
    };
    let description = match is_complete {
        true => format!("{announcements} and every echo"),
        false => {
            format!("{announcements}; echoes of up to N + 1 ids, or with N^2 new ids in one gap")
        }
    };
    let (rules, only_valid) = (rules.clone(), request.uses("valid-echoes"));
    // Under loss a process still hears itself, so processes no longer trade places.
    let is_symmetric = request.uses("symmetry") && request.loss_until == 0;
    let plans = openings(rules.size.n - 1, is_symmetric).map(move |words| {
        let rules = rules.clone();
        Plan::joint(move |view: &View<'_, Renaming>, receiver| -> Moves {
            if view.step > 1 {
                let echoes = every_echo(&rules, view, receiver, only_valid);
                return Box::new(echoes.map(|ids| vec![Some(Message::Echo(ids))]));
            }
            let id = match words[receiver] {
                Word::Silence => None,
                Word::CorrectId => Some(view.inputs[0]),
                Word::Forged { gap, slot } => Some(rules.size.forged_id(gap, slot)),
            };
            Box::new(std::iter::once(vec![id.map(Message::Id)]))
        })
    });
    Adversary::planned(description, plans).covers_every_behaviour(is_complete)
}

/// A word for each receiver, with each gap's slots taken in turn. If the search treats receivers
/// as interchangeable, one order of the words is enough.
fn openings(receivers: usize, up_to_order: bool) -> impl Iterator<Item = Vec<Word>> {
    let mut unfinished = vec![Vec::new()];
    std::iter::from_fn(move || {
        loop {
            let words: Vec<Word> = unfinished.pop()?;
            if words.len() == receivers {
                return Some(words);
            }
            let forged = (0..=receivers).flat_map(|gap| {
                let used =
                    (0..).take_while(|&slot| words.contains(&Word::Forged { gap, slot })).count();
                (0..=used).map(move |slot| Word::Forged { gap, slot })
            });
            let next = [Word::Silence, Word::CorrectId].into_iter().chain(forged);
            let next =
                next.filter(|word| !up_to_order || words.last().is_none_or(|last| last <= word));
            unfinished.extend(next.map(|word| [&words[..], &[word]].concat()));
        }
    })
}

/// An id in `gap` that nobody has announced.
fn new_id(size: Size, gap: usize, slot: usize) -> Id {
    size.forged_id(gap, size.n + slot)
}

fn every_echo(
    rules: &TwoStepRules,
    view: &View<'_, Renaming>,
    receiver: usize,
    only_valid: bool,
) -> impl Iterator<Item = IdSet> + use<> {
    let size = rules.size;
    let timely = view.states[receiver].timely().to_vec();
    let announced: IdSet = view.states.iter().flat_map(|state| state.timely().to_vec()).collect();
    let elsewhere = announced.iter().copied().filter(|id| !timely.contains(id)).collect_vec();
    let gaps = 0..=view.inputs.len();
    let (fewest_timely, most) = match only_valid {
        true => (rules.overlap_quorum, rules.most_ids.unwrap_or(size.n + 1)),
        false => (0, size.n + 1),
    };
    let floods = gaps.clone().take(if rules.most_ids.is_none() { usize::MAX } else { 1 });
    let flood_size = if rules.most_ids.is_none() { size.n * size.n } else { size.n };
    let floods = floods.map(|gap| {
        (0..flood_size).map(|slot| new_id(size, gap, slot)).chain(timely.clone()).collect()
    });
    let extremes = std::iter::once(IdSet::default()).chain(floods).collect_vec();
    let overlaps = (fewest_timely..=timely.len())
        .flat_map(move |count| timely.clone().into_iter().combinations(count));
    let echoes = overlaps.flat_map(move |overlap| {
        let room = most.saturating_sub(overlap.len());
        let gaps = gaps.clone();
        let known =
            elsewhere.clone().into_iter().powerset().take_while(move |ids| ids.len() <= room);
        known.flat_map(move |known| {
            let (named, gaps) = ([&overlap[..], &known[..]].concat(), gaps.clone());
            let places = (0..=room - known.len())
                .flat_map(move |count| gaps.clone().combinations_with_replacement(count));
            places.map(move |places| {
                let new = places.into_iter().zip(0..).map(|(gap, slot)| new_id(size, gap, slot));
                new.chain(named.iter().copied()).collect()
            })
        })
    });
    extremes.into_iter().chain(echoes)
}

fn several_traitors(rules: &TwoStepRules, faulty: usize) -> Adversary<Renaming> {
    let description = "each traitor announces one forged id of its own, in any gap, or is silent; \
        then any number of them send one echo: any of those ids, new ids in the lowest gap or \
        beside one of them, and just enough correct ids";
    let rules = rules.clone();
    let size = rules.size;
    let plans = (0..=size.n - faulty).combinations_with_replacement(faulty).map(move |gaps| {
        let rules = rules.clone();
        let forged: Vec<Id> =
            gaps.iter().zip(0..).map(|(&gap, slot)| size.forged_id(gap, slot)).collect();
        Plan::joint(move |view: &View<'_, Renaming>, receiver| -> Moves {
            if view.step == 1 {
                let words = forged.iter().map(|&id| [None, Some(Message::Id(id))]);
                return Box::new(words.multi_cartesian_product());
            }
            let (rules, gaps, correct) = (rules.clone(), gaps.clone(), view.inputs.to_vec());
            let timely = view.states[receiver].timely();
            let echoes = forged.clone().into_iter().powerset().flat_map(move |mut ids: Vec<Id>| {
                let overlap = ids.iter().filter(|&&id| timely.contains(id)).count();
                ids.extend(correct.iter().take(rules.overlap_quorum.saturating_sub(overlap)));
                let room = rules.most_ids.unwrap_or(2 * size.n).saturating_sub(ids.len());
                let places =
                    std::iter::once(0).chain(gaps.clone()).dedup().cartesian_product(1..=room);
                std::iter::once((0, 0)).chain(places).map(move |(gap, count)| {
                    let new = (0..count).map(|slot| new_id(size, gap, slot));
                    Some(Message::Echo(new.chain(ids.iter().copied()).collect()))
                })
            });
            let moves =
                echoes.cartesian_product(1..=faulty).map(|(echo, senders)| vec![echo; senders]);
            Box::new(std::iter::once(Vec::new()).chain(moves))
        })
    });
    Adversary::planned(description, plans)
}
