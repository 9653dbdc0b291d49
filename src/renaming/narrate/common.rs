//! What every step's story is told with.

use itertools::Itertools;

use super::words;
use crate::Rational;
use crate::renaming::algorithms::Renaming;
use crate::renaming::data::{Id, IdSet, ranked_anywhere};

pub type Story<'a> = crate::Story<'a, Renaming>;
pub type Turn<'a> = crate::Turn<'a, Renaming>;

/// The most ids or senders of one kind that a step tells of unasked.
pub const MOST_TOLD: usize = 4;

pub fn correct_ids(turns: &[Turn<'_>]) -> IdSet {
    turns.iter().map(|turn| *turn.input).collect()
}

/// The ids that have a rank anywhere after the step.
pub fn ranked_ids(turns: &[Turn<'_>]) -> IdSet {
    ranked_anywhere(turns.iter().map(|turn| &turn.after))
}

/// The distance between the lowest and the highest of some ranks.
pub fn spread(ranks: impl Iterator<Item = Rational>) -> Rational {
    ranks.minmax().into_option().map_or(Rational::ZERO, |(low, high)| high - low)
}

/// The processes that pass `test`, in words.
pub fn processes(turns: &[Turn<'_>], test: impl Fn(&Turn<'_>) -> bool) -> String {
    let chosen = turns.iter().filter(|turn| test(turn)).map(|turn| turn.process);
    words::named("process", "processes", chosen)
}

/// Tells of the first few `notable` ids, or of `all` if details are wanted.
pub fn tell_ids<'a>(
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
