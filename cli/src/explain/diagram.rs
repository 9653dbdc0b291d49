//! The geometry of the process-by-step diagram.

use std::cmp::Reverse;

use itertools::Itertools;
use serde::Serialize;
use turncoat::Protocol;

use super::{Run, text};

/// The lanes that a step's arrows may cross in all. Past that, arrows would hide each other.
const MOST_CROSSINGS: usize = 64;
/// The number of colours that the style sheet has for groups of equal states.
const COLOURS: usize = 5;

#[derive(Serialize)]
pub(super) struct Diagram {
    /// The traitors and then the correct processes.
    lanes: Vec<Lane>,
    columns: Vec<Column>,
    /// The length of the longest name.
    name_length: usize,
}

#[derive(Serialize)]
struct Lane {
    name: String,
    is_traitor: bool,
    is_involved: bool,
    output: String,
}

#[derive(Serialize)]
struct Column {
    /// One for each lane.
    cells: Vec<Cell>,
    /// From lane and to lane.
    arrows: Vec<(usize, usize)>,
}

#[derive(Clone, Default, Serialize)]
struct Cell {
    /// The distinct messages that a traitor sends, or those that a process gets from traitors.
    lies: usize,
    /// From 1, the same for equal states. It is 0 for a state that no other process has.
    colour: usize,
    /// The claims that break here.
    broken: Vec<&'static str>,
}

impl<P: Protocol> Run<'_, P> {
    pub(super) fn diagram(&self) -> Diagram {
        let traitors = self.traitors.iter().map(|traitor| Lane {
            name: traitor.to_string(),
            is_traitor: true,
            is_involved: false,
            output: String::new(),
        });
        let correct = self.labels.iter().zip(&self.replay.outputs).map(|(label, output)| Lane {
            name: label.to_string(),
            is_traitor: false,
            is_involved: self.involved().contains(label),
            output: output.as_ref().map_or("none".into(), |it| text::tame(&self.show(it), 8)),
        });
        let lanes: Vec<_> = traitors.chain(correct).collect();
        Diagram {
            name_length: lanes.iter().map(|lane| lane.name.len()).max().unwrap_or(0),
            lanes,
            columns: (1..=self.steps_begun()).map(|step| self.column(step)).collect(),
        }
    }

    fn column(&self, step: usize) -> Column {
        let first_correct = self.traitors.len();
        let mut cells = vec![Cell::default(); first_correct + self.labels.len()];
        let mut arrows = Vec::new();
        for (from, speech) in self.speeches(step).iter().enumerate() {
            cells[from].lies = speech.len();
            for to in speech.iter().flat_map(|(receivers, _)| receivers) {
                cells[first_correct + to].lies += 1;
                arrows.push((from, first_correct + to));
            }
        }
        if arrows.iter().map(|(from, to)| to - from).sum::<usize>() > MOST_CROSSINGS {
            arrows.clear();
        }
        let correct = &mut cells[first_correct..];
        if step <= self.replay.steps.len() {
            let states = self.states_after(step);
            let groups = text::group(states.iter().enumerate()).into_iter().map(|(group, _)| group);
            let shared = groups.filter(|it| it.len() > 1).sorted_by_key(|it| Reverse(it.len()));
            for (group, colour) in shared.zip(1..=COLOURS) {
                group.into_iter().for_each(|p| correct[p].colour = colour);
            }
        }
        for violation in self.replay.violations.iter().filter(|it| it.step == step) {
            let named = correct.iter_mut().zip(&self.labels);
            let named = named.filter(|(_, label)| violation.processes.contains(label));
            named.for_each(|(cell, _)| cell.broken.push(violation.claim));
        }
        Column { cells, arrows }
    }
}
