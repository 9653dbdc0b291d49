//! Apalache's Informal Trace Format: <https://apalache-mc.org/docs/adr/015adr-trace.html>.

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;
use turncoat::Protocol;

use super::Run;
use super::tree::Tree;

const VARIABLES: [&str; 7] =
    ["step", "inputs", "states", "sent", "byzantine", "outputs", "violated"];

impl<P: Protocol> Run<'_, P> {
    /// The trace: the state before step 1, then one for each step, each on a line of its own.
    pub(crate) fn itf(&self) -> String {
        let meta = json!({
            "format": "ITF",
            "format-description": "https://apalache-mc.org/docs/adr/015adr-trace.html",
            "description": self.system.config.to_string(),
        });
        let mut trace = format!("{{\"#meta\":{meta},\"vars\":{},\"states\":[", json!(VARIABLES));
        for step in 0..=self.steps_begun() {
            let state = State { index: step, values: self.variables(step) };
            trace += if step == 0 { "\n" } else { ",\n" };
            trace += &serde_json::to_string(&state).expect("every key of a trace is a string");
        }
        trace + "\n]}\n"
    }

    /// The values of [`VARIABLES`]. A step that was not completed leaves the states as they were.
    fn variables(&self, step: usize) -> [Tree; VARIABLES.len()] {
        let replay = self.replay;
        let completed = &replay.steps[..step.min(replay.steps.len())];
        let states = completed.last().map_or(&replay.start, |last| &last.states);
        let sent = completed.last().filter(|_| completed.len() == step).map(|last| &last.sent);
        let is_last = step == self.system.protocol.steps();
        let senders = self.scenario.senders(&self.system.protocol);
        let lies = self.speeches(step).into_iter().zip(senders).flat_map(|(speech, from)| {
            speech.into_iter().map(move |(to, message)| {
                let to = Tree::List(to.iter().map(|&p| Tree::of(&self.labels[p])).collect());
                let message = Tree::of(&**message);
                Tree::Record(vec![("from", Tree::of(&from)), ("to", to), ("message", message)])
            })
        });
        let violated = replay.violations.iter().filter(|violation| violation.step <= step);
        [
            Tree::of(&step),
            self.by_process(self.scenario.correct.iter()),
            self.by_process(states.iter()),
            self.by_process((0..self.labels.len()).map(|p| sent.and_then(|it| it[p].as_ref()))),
            Tree::List(lies.collect()),
            self.by_process(replay.outputs.iter().map(|it| it.as_ref().filter(|_| is_last))),
            Tree::List(violated.map(|violation| Tree::of(violation.claim)).collect()),
        ]
    }

    fn by_process(&self, values: impl Iterator<Item: Serialize>) -> Tree {
        let entries = self.labels.iter().zip(values);
        Tree::Map(entries.map(|(label, value)| (Tree::of(label), Tree::of(&value))).collect())
    }
}

struct State {
    index: usize,
    values: [Tree; VARIABLES.len()],
}

impl Serialize for State {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut state = serializer.serialize_map(None)?;
        state.serialize_entry("#meta", &json!({"index": self.index}))?;
        for (name, value) in VARIABLES.iter().zip(&self.values) {
            state.serialize_entry(name, value)?;
        }
        state.end()
    }
}

/// A tree serializes as an ITF expression.
impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Integer(digits) => serializer.collect_map([("#bigint", digits)]),
            Self::Opaque(text) => serializer.collect_map([("#unserializable", text)]),
            Self::Rational(text) => {
                let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
                let parts = [("numerator", top), ("denominator", bottom)];
                serializer.collect_map(parts.map(|(name, it)| (name, Self::Integer(it.into()))))
            }
            Self::List(items) => items.serialize(serializer),
            Self::Tuple(items) => serializer.collect_map([("#tup", items)]),
            Self::Map(entries) => serializer.collect_map([("#map", entries)]),
            Self::Record(fields) => {
                serializer.collect_map(fields.iter().map(|(key, it)| (key, it)))
            }
            Self::Variant(tag, value) => {
                serializer.collect_map([("tag", &Self::Text((*tag).into())), ("value", &**value)])
            }
        }
    }
}
