//! What a protocol gets without narrating: the command line cannot be given one in a test.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use turncoat::{Adversary, Catalog, Claim, Config, Error, Inputs, Links, Protocol};
use turncoat::{Request, Scenario};

use super::Run;

/// Keeps the least word that it hears, and panics on the word `boom`.
struct Least {
    links: Links,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
struct State {
    least: String,
    steps: usize,
    heard_on: BTreeSet<usize>,
    /// JSON has no form for such keys.
    counts: BTreeMap<(usize, bool), usize>,
}

impl Protocol for Least {
    type Input = String;
    type State = State;
    type Message = String;
    type Output = String;

    fn catalog() -> Catalog {
        Catalog::new("least").tweak("anonymous", "hide the senders")
    }

    fn new(config: &Config) -> Result<Self, Error> {
        let is_anonymous = config.has_tweak("anonymous");
        Ok(Self { links: if is_anonymous { Links::Anonymous } else { Links::Indexed } })
    }

    fn steps(&self) -> usize {
        2
    }

    fn inputs(&self) -> Inputs<String> {
        Inputs::AnyOf(vec!["m".into()])
    }

    fn start(&self, _: usize, input: &String) -> State {
        State { least: input.clone(), ..State::default() }
    }

    fn send(&self, _: usize, state: &State) -> Option<String> {
        Some(state.least.clone())
    }

    fn receive(&self, step: usize, state: &mut State, inbox: &[Option<&String>]) {
        for (link, word) in inbox.iter().enumerate().filter_map(|(link, it)| Some((link, (*it)?))) {
            assert_ne!(word, "boom");
            state.least = word.min(&state.least).clone();
            state.heard_on.insert(link);
            *state.counts.entry((step, true)).or_default() += 1;
        }
        state.steps = step;
    }

    fn output(&self, _: &String, state: &State) -> Option<String> {
        Some(state.least.clone())
    }

    fn adversaries(&self, _: &Request) -> Result<Vec<Adversary<Self>>, Error> {
        Ok(Vec::new())
    }

    fn claims(&self) -> Vec<Claim<Self>> {
        vec![Claim::new("agreement", "all decide alike").on_outputs(|outcomes, judge| {
            let (first, second) = (outcomes[0].output, outcomes[1].output);
            judge.require(first == second, [0, 1], |_| format!("{} wins", first.unwrap()));
        })]
    }

    fn links(&self) -> Links {
        self.links
    }

    fn relabel(&self, state: &mut State, new_label: &[usize]) {
        state.heard_on = state.heard_on.iter().map(|&link| new_label[link]).collect();
    }
}

const INDEXED: (&str, usize) = (r#""faulty": [1]"#, 1);
const ANONYMOUS: (&str, usize) = (r#""tweaks": ["anonymous"]"#, 0);

/// The plain story, the page and the trace of a run in which process 0 is told `word` in step 2.
fn explain((links, traitor): (&str, usize), word: &str, is_full: bool) -> [String; 3] {
    let word = serde_json::json!(word);
    let scenario = Scenario::<Least>::parse(format!(
        r#"{{"format": 1, "protocol": "least", "edition": "paper", "n": 4, "t": 1, {links},
            "correct": ["m", "m", "m"],
            "byzantine": [{{"step": 2, "from": {traitor}, "to": [0], "message": {word}}}]}}"#
    ))
    .unwrap();
    let replay = scenario.replay().unwrap();
    let run = Run::new(&scenario, &replay, is_full).unwrap();
    let story = anstream::adapter::strip_str(&run.story()).to_string();
    [story, run.page().unwrap(), run.itf()]
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[test]
fn only_the_fields_that_differ_are_shown() {
    let [story, page, _] = explain(INDEXED, "a", false);
    assert_has(&story, "  T1 equivocates\n    to 0     a\n    to 2, 3  nothing\n");
    assert_has(&story, "  least\n    at 0     a (was m)\n    at 2, 3  m\n");
    assert_has(&story, "  counts[(2, true)]\n    at 0     4\n    at 2, 3  3\n");
    assert_has(&story, "  output\n    at 0     a\n    at 2, 3  m\n");
    assert!(!story.contains("  steps\n"), "{story}");
    assert_has(&page, "<td>a (was m)</td>");
    assert_eq!(page.matches(r#"class="arrow""#).count(), 1);
    assert!(!page.contains(r#"class="plot""#));
}

#[test]
fn the_full_story_has_every_field_and_broadcast() {
    let [story, ..] = explain(INDEXED, "a", true);
    assert_has(&story, "  steps\n    at all  2 (was 1)\n");
    assert_has(&story, "  broadcast\n    at all  m\n");
}

#[test]
fn the_labels_of_anonymous_links_are_no_difference() {
    let [story, ..] = explain(ANONYMOUS, "a", false);
    assert_has(&story, "Step 1\n  The traitors are silent, and there is nothing new to tell.\n");
    assert_has(&story, "  heard_on\n    at 0     [0, 1, 2, 3] (was [0, 1, 2])\n");
}

#[test]
fn a_panic_is_told_with_the_message_that_caused_it() {
    let [story, page, trace] = explain(INDEXED, "boom", false);
    assert_has(&story, "Step 2: the run stops here\n  T1 equivocates\n    to 0     boom\n");
    assert_has(&story, "no-panic is violated at step 2\n  claim: no step function panics\n");
    assert_has(&page, "<h1>no-panic is violated: at process 0, `receive` panicked");
    let trace = serde_json::from_str::<itf::Trace<itf::Value>>(&trace).unwrap();
    assert_eq!(trace.states.len(), 3);
}

#[test]
fn text_from_a_file_stays_text() {
    let [story, page, _] = explain(INDEXED, "\x1b[2J</td><script>alert(1)</script>", false);
    assert_has(&story, "to 0     \\u{1b}[2J</td><script>");
    assert_has(&story, "found: \\u{1b}[2J</td><script>");
    assert_has(&page, "&lt;script&gt;");
    assert!(!page.contains("<script") && !page.contains('\x1b'));
}
