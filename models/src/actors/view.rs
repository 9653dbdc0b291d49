//! States and actions in words, for the explorer.

use std::fmt;

use itertools::Itertools;
use stateright::actor::ActorModelAction;
use turncoat::Protocol;

use super::roles::Choice;
use super::{Action, World};
use crate::check::Arena;

pub(super) fn action<P: Protocol>(arena: &Arena<P>, action: &Action<P>) -> String {
    match action {
        ActorModelAction::SelectRandom { random: Choice::Start(start), .. } => {
            let cast = arena.cast(*start);
            format!("opening {start}: inputs {:?}, faulty processes {:?}", cast.inputs, cast.faulty)
        }
        ActorModelAction::SelectRandom {
            random: Choice::Tell { start, step, to, lies }, ..
        } => {
            let said = lies
                .iter()
                .zip(0..)
                .filter_map(|(lie, from)| Some(format!("{:?} from traitor {from}", lie.as_ref()?)));
            let said = Some(said.collect_vec().join(", ")).filter(|text| !text.is_empty());
            let receiver = arena.cast(*start).labels[*to];
            format!("step {step}: process {receiver} gets {}", said.as_deref().unwrap_or("silence"))
        }
        other => format!("{other:?}"),
    }
}

/// The states that an action changes, and the claims that it breaks.
pub(super) fn change<P: Protocol>(arena: &Arena<P>, old: &World<P>, new: &World<P>) -> String {
    let Some(start) = new.referee().start else { return String::new() };
    let processes = old.processes().zip(new.processes()).zip(&arena.cast(start).labels);
    let states = processes.filter(|((old, new), _)| old.state != new.state).filter_map(
        |((_, new), label)| Some(format!("process {label}: {:?}", new.state.as_ref()?)),
    );
    let broken =
        new.referee().broken.iter().map(|it| format!("violates {}", arena.system.claims[it].id()));
    let outputs = &new.referee().outputs;
    states
        .chain((!outputs.is_empty()).then(|| format!("outputs: {outputs:?}")))
        .chain(broken)
        .join("\n")
}

impl<P: Protocol> fmt::Debug for World<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, process) in self.processes().enumerate() {
            // `write!` does not pass on the explorer's `#`, so each state stays on one line.
            match (&process.fault, &process.state) {
                (Some(fault), _) => writeln!(f, "correct process #{position}: {}", fault.detail)?,
                (_, Some(state)) => {
                    writeln!(f, "correct process #{position}, step {}: {state:?}", process.step)?
                }
                _ => writeln!(f, "correct process #{position}: not started")?,
            }
        }
        Ok(())
    }
}
