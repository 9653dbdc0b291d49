//! Sets the stage for [`Protocol::narrate`], and collects what it says.

use super::chapter::{Chapter, Depth};
use super::{Peer, Replay, Scenario, Story, Turn};
use crate::Protocol;
use crate::engine::Setup;

/// What the protocol says about `step`, which `replay` must have completed.
pub fn narrate<P: Protocol>(
    scenario: &Scenario<P>,
    protocol: &P,
    replay: &Replay<P>,
    step: usize,
    involved: &[u64],
    depth: Depth,
) -> Chapter {
    let (setup, links) = (Setup::of(scenario), protocol.links());
    let before = step.checked_sub(2).map_or(&replay.start, |last| &replay.steps[last].states);
    let now = &replay.steps[step - 1];
    let faulty = scenario.faulty.len();
    let mut lies = vec![None; scenario.correct.len() * faulty];
    for delivery in scenario.deliveries.iter().filter(|delivery| delivery.step == step) {
        lies[delivery.to * faulty + delivery.from] = Some(&*delivery.message);
    }
    let correct: Vec<_> = setup.labels.iter().map(|&it| Some(Peer::Correct(it))).collect();
    let traitors: Vec<_> = scenario.senders(protocol).into_iter().map(Peer::Traitor).collect();
    let turns = setup.labels[..setup.correct].iter().enumerate().map(|(p, &process)| {
        let lost = scenario.losses.iter().filter(|it| (it.step, it.to) == (step, p));
        let lost: Vec<_> = lost.map(|it| it.from).collect();
        let senders = setup.inbox(links, p, &correct, &[], |from| traitors.get(from));
        Turn {
            process,
            input: &setup.inputs[p],
            before: &before[p],
            after: &now.states[p],
            inbox: setup
                .inbox(links, p, &now.sent, &lost, |from| lies[p * faulty + from])
                .into_vec(),
            senders: senders.into_iter().flatten().copied().collect(),
            is_involved: involved.contains(&process),
        }
    });
    let turns: Vec<_> = turns.collect();
    let mut story = Story { step, turns: &turns, depth, chapter: Chapter::default() };
    protocol.narrate(&mut story);
    story.chapter
}

/// The states with each link labelled by its sender's index, so that they can be compared.
pub fn aligned<P: Protocol>(
    scenario: &Scenario<P>,
    protocol: &P,
    states: &[P::State],
) -> Vec<P::State> {
    let (setup, links) = (Setup::of(scenario), protocol.links());
    let aligned = states.iter().enumerate().map(|(to, state)| {
        let mut sender_of = vec![0; setup.n()];
        for (from, &sender) in setup.indices.iter().enumerate() {
            sender_of[setup.link(links, to, from)] = sender;
        }
        let mut state = state.clone();
        protocol.relabel(&mut state, &sender_of);
        state
    });
    aligned.collect()
}
