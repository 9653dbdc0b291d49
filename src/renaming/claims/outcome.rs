//! Theorems IV.10, V.3 and VI.3, part by part, and the complexity sections.

use itertools::Itertools;

use super::super::{Message, Renaming, Rules, Size};
use super::Claim;
use crate::{Bound, Outcome, Protocol, Rational};

/// The position, id and name of each process that has a name.
fn named<'a>(
    outcomes: &'a [Outcome<'a, Renaming>],
) -> impl Iterator<Item = (usize, u64, &'a Rational)> + Clone {
    outcomes.iter().enumerate().filter_map(|(p, it)| Some((p, *it.input, it.output?)))
}

pub(super) fn termination() -> Claim {
    Claim::new("termination", "each process has a name after the last step").pairwise().on_outputs(
        |outcomes, judge| {
            for (p, outcome) in outcomes.iter().enumerate() {
                judge.require(outcome.output.is_some(), [p], |[p]| {
                    format!("process {p} has no name, because it holds no rank for its own id")
                });
            }
        },
    )
}

pub(super) fn validity(namespace: usize) -> Claim {
    Claim::new("validity", "each name is in the namespace")
        .pairwise()
        .bounded(Bound::AtMost(namespace.into()))
        .on_outputs(|outcomes, judge| {
            for (p, _, name) in named(outcomes) {
                judge.measure(name, [p], |[p]| format!("process {p} has the name {name}"));
                judge.require(*name >= Rational::ONE, [p], |[p]| {
                    format!("process {p} has the name {name}, and names start at 1")
                });
            }
        })
}

pub(super) fn uniqueness() -> Claim {
    Claim::new("uniqueness", "no two names are equal").pairwise().on_outputs(|outcomes, judge| {
        for ((p, _, name), (q, _, other)) in named(outcomes).tuple_combinations() {
            judge.require(name != other, [p, q], |[p, q]| {
                format!("processes {p} and {q} both have the name {name}")
            });
        }
    })
}

pub(super) fn order() -> Claim {
    Claim::new("order", "no smaller id has a larger name").pairwise().on_outputs(
        |outcomes, judge| {
            for (a, b) in named(outcomes).tuple_combinations() {
                let ((p, _, low), (q, _, high)) = if a.1 < b.1 { (a, b) } else { (b, a) };
                judge.require(low <= high, [p, q], |[p, q]| {
                    format!("process {p} has the name {low}, above the name {high} of process {q}")
                });
            }
        },
    )
}

/// Sections IV-D and VI-B. A process broadcasts at most once a step, so the bound on steps gives
/// the one on messages, N² a step. The value tracked is the entries in a message.
pub(super) fn cost(protocol: &Renaming) -> Claim {
    let Size { n, t } = protocol.size;
    let (most_steps, most_entries) = match &protocol.rules {
        Rules::Voting(rules) => {
            let rounds =
                rules.edition.rounds(rules.size, rules.is_constant).unwrap_or(rules.rounds);
            (rules.edition.selection_steps(rounds) + rounds, n + t.saturating_sub(1))
        }
        Rules::TwoStep(_) => (2, n),
    };
    let steps = protocol.steps();
    Claim::new("cost", "steps, messages and entries per message are within the bounds")
        .pairwise()
        .bounded(Bound::AtMost(most_entries.into()))
        .after(steps..=steps, move |_, judge| {
            judge.require(steps <= most_steps, [], |[]| {
                let messages = steps * n * n;
                format!(
                    "the run takes {steps} steps, not {most_steps}, and up to {messages} messages"
                )
            });
        })
        .after(1..=steps - 1, |moment, judge| {
            let sizes = moment.states.iter().map(|state| match state.voter() {
                Some(voter) => voter.ranks.len(),
                None => match moment.protocol.send(moment.step + 1, state) {
                    Some(Message::Echo(ids) | Message::Ready(ids)) => ids.len(),
                    other => usize::from(other.is_some()),
                },
            });
            if let Some((entries, p)) = sizes.zip(0..).max() {
                judge.measure(&entries.into(), [p], |[p]| {
                    format!("process {p} is about to send {entries} entries")
                });
            }
        })
}
