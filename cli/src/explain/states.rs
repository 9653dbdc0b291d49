//! The fields in which states differ, for a protocol that does not narrate them itself.

use std::collections::HashMap;

use itertools::Itertools;
use turncoat::Protocol;

use super::tree::Tree;
use super::{Note, Run, text};

/// The value of each field, by its path.
type Fields = Vec<(String, String)>;

impl<P: Protocol> Run<'_, P> {
    /// The states after `step`, with links labelled alike at every process.
    pub(super) fn states_after(&self, step: usize) -> Vec<P::State> {
        let replay = self.replay;
        let states = step.checked_sub(1).map_or(&replay.start, |last| &replay.steps[last].states);
        self.scenario.aligned(&self.system.protocol, states)
    }

    /// A note for each field that the step changes, unless it does so alike at every process, and
    /// the number of such fields left out.
    pub(super) fn state_differences(&self, step: usize) -> (Vec<Note>, usize) {
        let depth = self.extent.depth;
        let fields = |step| self.states_after(step).iter().map(fields_of).collect::<Vec<_>>();
        let (before, after) = (fields(step - 1), fields(step));
        let (old, new) = (by_path(&before), by_path(&after));
        let paths = after.iter().flatten().map(|(path, _)| path.as_str()).unique();
        let is_news = |path: &&str| {
            let changes = old.iter().zip(&new).map(|(old, new)| (old.get(path), new.get(path)));
            let mut changes = changes.filter(|(old, new)| old != new).peekable();
            changes.peek().is_some()
                && (changes.count() < new.len() || !new.iter().map(|it| it.get(path)).all_equal())
        };
        let paths: Vec<_> = paths.filter(|path| depth.has_details || is_news(path)).collect();
        let mut notes = Vec::new();
        if depth.has_details {
            let sent = self.replay.steps[step - 1].sent.iter();
            let sent = sent.map(|it| it.as_ref().map_or("nothing".into(), |it| self.show(it)));
            notes.push(self.note_by_process("broadcast", sent));
        }
        notes.extend(paths.iter().take(depth.most_notes).map(|path| {
            let changes =
                old.iter().zip(&new).map(|(old, new)| match (old.get(path), new.get(path)) {
                    (_, None) => "absent".to_owned(),
                    (Some(old), Some(new)) if old != new => {
                        format!("{new} (was {})", text::tame(old, 60))
                    }
                    (_, Some(new)) => (*new).to_owned(),
                });
            self.note_by_process(if path.is_empty() { "state" } else { path }, changes)
        }));
        (notes, paths.len().saturating_sub(depth.most_notes))
    }
}

fn by_path(states: &[Fields]) -> Vec<HashMap<&str, &str>> {
    states.iter().map(|it| it.iter().map(|(path, value)| (&**path, &**value)).collect()).collect()
}

fn fields_of(state: &impl serde::Serialize) -> Fields {
    let mut fields = Fields::new();
    flatten(String::new(), &Tree::of(state), &mut fields);
    fields
}

/// Goes into records and maps, and into lists that are too long to compare by eye.
fn flatten(path: String, tree: &Tree, fields: &mut Fields) {
    const LONGEST_WHOLE_LIST: usize = 60;
    let dot = if path.is_empty() { "" } else { "." };
    match tree {
        Tree::Record(entries) => {
            entries.iter().for_each(|(key, it)| flatten(format!("{path}{dot}{key}"), it, fields));
        }
        Tree::Map(entries) if !entries.is_empty() => {
            entries.iter().for_each(|(key, it)| flatten(format!("{path}[{key}]"), it, fields));
        }
        Tree::Variant(name, inner) if matches!(**inner, Tree::Record(_)) => {
            fields.push((path.clone(), (*name).to_owned()));
            flatten(path, inner, fields);
        }
        Tree::List(items) | Tree::Tuple(items) if tree.to_string().len() > LONGEST_WHOLE_LIST => {
            items.iter().zip(0..).for_each(|(it, k)| flatten(format!("{path}[{k}]"), it, fields));
        }
        leaf => fields.push((path, leaf.to_string())),
    }
}
