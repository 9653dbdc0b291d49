//! What the terminal and the page both say. Its text is short and has no control characters.

use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Account {
    pub title: String,
    /// Who takes part, and what else holds of the whole run.
    pub setting: Vec<String>,
    pub inputs: Option<Note>,
    pub steps: Vec<StepAccount>,
    pub outputs: Option<Note>,
    /// Earliest first.
    pub broken: Vec<Broken>,
}

#[derive(Serialize)]
pub(super) struct StepAccount {
    pub number: usize,
    pub title: String,
    /// Empty if there is nothing to tell.
    pub notes: Vec<Note>,
    /// How many notes did not fit.
    pub omitted: usize,
    /// Sentences for the summary.
    pub highlights: Vec<String>,
    /// How the processes that the violation names come apart, if they first do so here.
    pub parting: Option<String>,
    pub breaks_claim: bool,
}

/// One topic, with a row for each group of processes. Without rows it is a remark.
#[derive(Serialize)]
pub(super) struct Note {
    pub topic: String,
    pub rows: Vec<Row>,
    /// Whether it tells of a fault.
    pub is_fault: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Row {
    pub who: String,
    pub text: String,
}

#[derive(Serialize)]
pub(super) struct Broken {
    pub claim: &'static str,
    pub statement: String,
    pub step: usize,
    pub detail: String,
    pub is_main: bool,
}

impl Note {
    pub fn new(topic: impl Into<String>, rows: Vec<Row>) -> Self {
        Self { topic: topic.into(), rows, is_fault: false }
    }

    pub fn fault(topic: impl Into<String>, rows: Vec<Row>) -> Self {
        Self { is_fault: true, ..Self::new(topic, rows) }
    }
}
