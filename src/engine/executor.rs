//! The one executor: a run in lock step.

use smallvec::SmallVec;

use super::{Cast, ClaimSet, Ledger, System, Wiring};
use crate::{Protocol, View, Violation};

type Refs<'a, T> = SmallVec<[&'a T; 16]>;

/// A run in progress. Each step is [`broadcast`](Self::broadcast), then [`deliver`](Self::deliver).
///
/// An `Err` is a broken built-in claim, after which the run cannot go on.
pub struct Execution<'a, P: Protocol> {
    system: &'a System<P>,
    cast: &'a Cast<P::Input>,
    wiring: Wiring,
    claims: ClaimSet,
    /// Whether every call into the protocol is made twice.
    is_careful: bool,
    keeps_before: bool,
    before: Vec<P::State>,
    /// The last step that has begun.
    pub step: usize,
    /// The states of the correct processes.
    pub states: Vec<P::State>,
    /// What they broadcast in `step`.
    pub sent: Vec<Option<P::Message>>,
    /// Their outputs, once the last step has ended.
    pub outputs: Vec<Option<P::Output>>,
    /// What the claims have found.
    pub ledger: Ledger,
}

impl<'a, P: Protocol> Execution<'a, P> {
    /// Starts a run that tests `claims`. A careful run also tests that steps are repeatable.
    pub fn new(
        system: &'a System<P>,
        cast: &'a Cast<P::Input>,
        claims: ClaimSet,
        is_careful: bool,
    ) -> Result<Self, Violation> {
        Self::wired(system, cast, claims, is_careful, system.protocol.links().wiring())
    }

    /// As [`new`](Self::new), with other link labels.
    pub fn wired(
        system: &'a System<P>,
        cast: &'a Cast<P::Input>,
        claims: ClaimSet,
        is_careful: bool,
        wiring: Wiring,
    ) -> Result<Self, Violation> {
        let states = cast.inputs.iter().enumerate().map(|(position, input)| {
            let state = system.start(cast.own_link(wiring, position), input, is_careful);
            state.map_err(|fault| fault.at(0, cast.labels[position]))
        });
        Ok(Self {
            system,
            cast,
            wiring,
            claims,
            is_careful,
            keeps_before: is_careful || !(claims & system.reading_before()).is_empty(),
            before: Vec::new(),
            step: 0,
            states: states.collect::<Result<_, _>>()?,
            sent: Vec::new(),
            outputs: Vec::new(),
            ledger: Ledger::new(system),
        })
    }

    /// Begins the next step: every correct process sends.
    pub fn broadcast(&mut self) -> Result<(), Violation> {
        self.step += 1;
        self.sent.clear();
        for (state, &label) in self.states.iter().zip(&self.cast.labels) {
            let message = self.system.send(self.step, state, self.is_careful);
            self.sent.push(message.map_err(|fault| fault.at(self.step, label))?);
        }
        Ok(())
    }

    /// Shows the traitors the step that has begun.
    pub fn with_view<T>(&self, look: impl FnOnce(&View<'_, P>) -> T) -> T {
        let states: Refs<'_, _> = self.states.iter().collect();
        look(&self.system.view(self.step, &self.cast.inputs, &states, &self.sent))
    }

    /// Ends the step: each process receives, with `lie(receiver, traitor)` on the faulty links,
    /// and then the claims are tested.
    pub fn deliver<'m>(
        &mut self,
        lie: impl Fn(usize, usize) -> Option<&'m P::Message>,
    ) -> Result<(), Violation> {
        let Self { system, cast, step, .. } = *self;
        if self.keeps_before {
            self.before.clone_from(&self.states);
        }
        for (position, state) in self.states.iter_mut().enumerate() {
            let inbox = cast.inbox(self.wiring, position, &self.sent, |from| lie(position, from));
            let mut result = system.receive(step, state, &inbox);
            if self.is_careful && result.is_ok() {
                result = system.repeat_receive(step, &self.before[position], &inbox, state);
            }
            result.map_err(|fault| fault.at(step, cast.labels[position]))?;
        }
        self.judge()
    }

    fn judge(&mut self) -> Result<(), Violation> {
        let Self { system, cast, step, claims, .. } = *self;
        let before: Refs<'_, _> = self.before.iter().collect();
        let states: Refs<'_, _> = self.states.iter().collect();
        let moment = system.moment(step, &cast.inputs, &before, &states);
        self.ledger.judge_states(system, claims, &moment, Some(&cast.labels));
        if step == system.protocol.steps() {
            for ((input, state), &label) in cast.inputs.iter().zip(&states).zip(&cast.labels) {
                let output = system.output(input, state, self.is_careful);
                self.outputs.push(output.map_err(|fault| fault.at(step, label))?);
            }
            let ends = cast.inputs.iter().zip(&self.outputs);
            self.ledger.judge_outputs(system, claims, ends, Some(&cast.labels));
        }
        Ok(())
    }
}
