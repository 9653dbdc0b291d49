//! Tells a replay in the paper's terms. Every outcome is read from a state or asked of the rule
//! that decided it, so the story cannot disagree with the run.

mod names;
mod ranks;
mod selection;
mod two_step;
mod voting;
mod words;

use super::{Id, IdSet, Phase, Renaming, Rules};
use crate::Protocol;

type Story<'a> = crate::Story<'a, Renaming>;
type Turn<'a> = crate::Turn<'a, Renaming>;

/// The most ids or senders of one kind that a step tells of unasked.
const MOST_TOLD: usize = 4;

pub(super) fn step(protocol: &Renaming, story: &mut Story<'_>) {
    story.hide_states();
    let Some(first) = story.turns.first() else { return };
    match (&protocol.rules, &first.before.0) {
        (_, Phase::Announcing(_)) => selection::announcements(story),
        (Rules::Voting(rules), Phase::Selecting(_)) => selection::quorums(rules, story),
        (Rules::Voting(rules), _) => voting::step(rules, story),
        (Rules::TwoStep(rules), _) => two_step::echoes(rules, story),
    }
    if let Rules::Voting(rules) = &protocol.rules
        && story.step == rules.selection_steps
    {
        ranks::first(rules, story);
    }
    names::plot(protocol, story);
    if story.step == protocol.steps() {
        names::tell(protocol, story);
    }
}

fn correct_ids(turns: &[Turn<'_>]) -> IdSet {
    turns.iter().map(|turn| *turn.input).collect()
}

/// The ids that have a rank anywhere after the step.
fn ranked_ids(turns: &[Turn<'_>]) -> IdSet {
    turns.iter().flat_map(|turn| turn.after.ranks().ids()).collect()
}

/// The processes that pass `test`, in words.
fn processes(turns: &[Turn<'_>], test: impl Fn(&Turn<'_>) -> bool) -> String {
    let chosen = turns.iter().filter(|turn| test(turn)).map(|turn| turn.process);
    words::named("process", "processes", chosen)
}

/// Tells of the first few `notable` ids, or of `all` if details are wanted.
fn tell_ids<'a>(
    story: &mut Story<'a>,
    topic: &str,
    all: &IdSet,
    mut notable: impl Iterator<Item = Id>,
    describe: impl Fn(&Turn<'a>, Id) -> Option<String>,
) {
    let told: IdSet = if story.wants_details() {
        all.clone()
    } else {
        notable.by_ref().take(MOST_TOLD).collect()
    };
    for &id in told.iter() {
        story.tell(format_args!("{topic} {id}"), |turn| describe(turn, id));
    }
    let untold: IdSet = notable.filter(|&id| !told.contains(id)).collect();
    if !untold.is_empty() {
        story.remark(format!("There is more to tell of {}.", words::ids(untold.iter().copied())));
    }
}
