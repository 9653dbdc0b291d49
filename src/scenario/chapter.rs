//! What is collected of a [`Story`](super::Story).

use std::collections::HashMap;
use std::hash::Hash;

/// How much of a story is wanted.
#[derive(Clone, Copy, Debug)]
pub struct Depth {
    /// The answer of [`wants_details`](super::Story::wants_details).
    pub has_details: bool,
    /// The most topics in a step.
    pub most_notes: usize,
    /// The most plotted series in a step.
    pub most_series: usize,
}

/// All that a protocol said about one step.
#[derive(Debug, Default)]
pub struct Chapter {
    /// What the step is for.
    pub title: String,
    /// The topics, in the order told.
    pub notes: Vec<Note>,
    /// How many more there were.
    pub omitted: usize,
    /// Sentences for the summary.
    pub highlights: Vec<String>,
    /// Values to plot.
    pub series: Vec<Series>,
    /// Whether the notes stand in for the states.
    pub hides_states: bool,
}

/// What happened to one topic.
#[derive(Debug)]
pub struct Note {
    /// The topic.
    pub topic: String,
    /// Each distinct text, after the processes of which it is true. A remark has none.
    pub rows: Vec<(Vec<u64>, String)>,
}

/// One plotted quantity, after one step.
#[derive(Debug)]
pub struct Series {
    /// Its name, which is the same in every step.
    pub name: String,
    /// The process that rounds it to get its output.
    pub rounded_by: Option<u64>,
    /// Its value at each correct process.
    pub values: Vec<Option<f64>>,
}

/// The members that have each value, in order of first appearance.
pub fn group<M, V: Clone + Eq + Hash>(pairs: impl Iterator<Item = (M, V)>) -> Vec<(Vec<M>, V)> {
    let mut groups: Vec<(Vec<M>, V)> = Vec::new();
    let mut positions = HashMap::new();
    for (member, value) in pairs {
        let position = *positions.entry(value).or_insert_with_key(|value| {
            groups.push((Vec::new(), value.clone()));
            groups.len() - 1
        });
        groups[position].0.push(member);
    }
    groups
}
