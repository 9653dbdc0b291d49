//! The barrier between steps. It tests the claims there, and tells no process anything else.

use stateright::actor::Out;
use turncoat::engine::{ClaimSet, Ledger};
use turncoat::{Data, Protocol};

use super::roles::{Post, Role, take_when_full};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Referee<S, O> {
    pub start: Option<usize>,
    /// The step whose reports it is waiting for. The first states are those of step 0.
    step: usize,
    states: Vec<S>,
    reports: Vec<Option<(S, Option<O>)>>,
    /// What the last whole step showed.
    pub outputs: Vec<Option<O>>,
    pub broken: ClaimSet,
    pub witnessed: ClaimSet,
}

impl<S: Data, O: Data> Referee<S, O> {
    pub fn new(correct: usize) -> Self {
        let (states, outputs, broken, witnessed) = Default::default();
        Self {
            start: None,
            step: 0,
            states,
            reports: vec![None; correct],
            outputs,
            broken,
            witnessed,
        }
    }

    pub fn on_post<P: Protocol<State = S, Output = O>>(
        &mut self,
        role: &Role<P>,
        from: usize,
        post: Post<S, P::Message, O>,
        out: &mut Out<Role<P>>,
    ) {
        match post {
            Post::Begin(start) => self.start = Some(start),
            Post::Report(state, output) => self.reports[from] = Some((state, output)),
            _ => {}
        }
        let Some(start) = self.start else { return };
        let Some(reports) = take_when_full(&mut self.reports) else { return };
        let (arena, (states, outputs)) =
            (&role.arena, reports.into_iter().unzip::<_, _, Vec<_>, Vec<_>>());
        let (system, inputs) = (&arena.system, &arena.cast(start).inputs);
        let (before, after): (Vec<_>, Vec<_>) =
            (self.states.iter().collect(), states.iter().collect());

        let (mut ledger, claims) = (Ledger::new(system), arena.claims | system.witnesses());
        ledger.judge_states(
            system,
            claims,
            &system.moment(self.step, inputs, &before, &after),
            None,
        );
        if self.step == system.protocol.steps() {
            ledger.judge_outputs(system, claims, inputs.iter().zip(&outputs), None);
            arena.monitor.add_outcomes(arena.counts_outcomes.then(|| outputs.clone()));
            self.outputs = outputs;
        }
        arena.monitor.ledger().absorb(system, &ledger);
        (self.broken, self.witnessed) = (ledger.broken(), ledger.reached() & system.witnesses());

        if self.step < arena.horizon {
            role.processes().for_each(|process| out.send(process, Post::Go));
        }
        (self.step, self.states) = (self.step + 1, states);
    }
}
