//! The one executor: a run in lock step.

use smallvec::SmallVec;

use super::steps::ROUND_TRIP;
use super::{ClaimSet, Defect, Inbox, Ledger, Published, Setup, System};
use crate::{Links, Protocol, View, Violation};

type Refs<'a, T> = SmallVec<[&'a T; 16]>;

/// A run in progress. Each step is [`broadcast`](Self::broadcast), then any
/// [`crash`](Self::crash) and [`lose`](Self::lose), and then [`receive`](Self::receive) and
/// [`judge`](Self::judge). Lists by process hold those that [run](Setup).
///
/// An `Err` is a broken built-in claim, after which the run cannot go on.
pub struct Execution<'a, P: Protocol> {
    /// What is run.
    pub system: &'a System<P>,
    /// Who runs it.
    pub setup: &'a Setup<P::Input>,
    /// How they are wired.
    pub links: Links,
    claims: ClaimSet,
    /// Whether every call into the protocol is made twice.
    is_careful: bool,
    /// Those of `claims` that read the states before a step.
    reading_before: ClaimSet,
    /// The states before the last step in which anything read them.
    before: Vec<P::State>,
    /// For each receiver, the senders that it does not hear in this step. Empty if none is lost.
    lost: Vec<Vec<usize>>,
    /// The last step that has begun.
    pub step: usize,
    /// The states.
    pub states: Vec<P::State>,
    /// The step in which each process has crashed.
    pub crashed_in: SmallVec<[Option<usize>; 16]>,
    /// The signatures broadcast so far.
    pub published: Published,
    /// What the processes broadcast in `step`.
    pub sent: Vec<Option<P::Message>>,
    /// Their outputs, once the last step has ended.
    pub outputs: Vec<Option<P::Output>>,
    /// If this is a list, each message that does not survive the wire is noted in it, and arrives
    /// all the same. Otherwise the first ends the run.
    pub garbled: Option<Vec<Violation>>,
    /// What the claims have found.
    pub ledger: Ledger,
}

impl<'a, P: Protocol> Execution<'a, P> {
    /// Starts a run that tests `claims`. A careful run tests all the built-in claims too.
    pub fn new(
        system: &'a System<P>,
        setup: &'a Setup<P::Input>,
        claims: ClaimSet,
        is_careful: bool,
    ) -> Result<Self, Violation> {
        let links = system.protocol.links();
        let states = system.first_states(setup, links, is_careful);
        Ok(Self {
            system,
            setup,
            links,
            claims,
            is_careful,
            reading_before: claims & system.reading_before(),
            before: Vec::new(),
            lost: Vec::new(),
            step: 0,
            states: states.map_err(|(position, defect)| defect.at(0, setup.labels[position]))?,
            crashed_in: SmallVec::from_elem(None, setup.inputs.len()),
            published: Published::default(),
            sent: Vec::new(),
            outputs: Vec::new(),
            garbled: None,
            ledger: Ledger::new(system),
        })
    }

    /// Begins the next step: every process that has not crashed sends.
    pub fn broadcast(&mut self) -> Result<(), Violation> {
        self.step += 1;
        let Self { system, setup, step, .. } = *self;
        self.sent.clear();
        self.lost.clear();
        for (position, state) in self.states.iter().enumerate() {
            let message = match self.crashed_in[position] {
                None => system.send(step, state, self.is_careful),
                Some(_) => Ok(None),
            };
            let at = |defect: Defect| defect.at(step, setup.labels[position]);
            self.sent.push(match (message, &mut self.garbled) {
                (Err(defect), Some(garbled)) if defect.claim == ROUND_TRIP => {
                    garbled.push(at(defect));
                    system.send(step, state, false).map_err(at)?
                }
                (message, _) => message.map_err(at)?,
            });
        }
        let result = system.publish(&mut self.published, setup, &self.sent);
        result.map_err(|(position, defect)| defect.at(step, setup.labels[position]))
    }

    /// Shows the traitors the step that has begun.
    pub fn with_view<T>(&self, look: impl FnOnce(&View<'_, P>) -> T) -> T {
        let states: Refs<'_, _> = self.states.iter().collect();
        look(&self.system.view(self.step, self.setup, &states, &self.sent, &self.published))
    }

    /// Stops the process at this position, once it has sent in this step.
    pub fn crash(&mut self, position: usize) {
        self.crashed_in[position].get_or_insert(self.step);
    }

    /// Whether there is a message between these positions, to a process that will read it, which
    /// the fault model lets be lost.
    pub fn may_lose(&self, from: usize, to: usize) -> bool {
        let (is_faulty, is_crashing) =
            (from >= self.setup.correct, self.crashed_in[from].is_some());
        from != to
            && self.sent[from].is_some()
            && self.crashed_in[to].is_none()
            && self.system.model.may_lose(self.step, is_faulty, is_crashing)
    }

    /// Drops this step's message between these positions.
    pub fn lose(&mut self, from: usize, to: usize) {
        self.lost.resize(self.states.len(), Vec::new());
        self.lost[to].push(from);
    }

    /// What the process at position `to` is about to get, with `lie(traitor)` on the faulty links.
    pub fn inbox<'m>(
        &'m self,
        to: usize,
        lie: impl Fn(usize) -> Option<&'m P::Message>,
    ) -> Inbox<'m, P::Message> {
        let lost = self.lost.get(to).map_or(&[][..], Vec::as_slice);
        self.setup.inbox(self.links, to, &self.sent, lost, lie)
    }

    /// Each process that has not crashed receives, with `lie(receiver, traitor)` on the faulty
    /// links. The caller must have left out any lie that the traitors [cannot send](View::can_send).
    pub fn receive<'m>(
        &mut self,
        lie: impl Fn(usize, usize) -> Option<&'m P::Message>,
    ) -> Result<(), Violation> {
        let Self { system, setup, step, .. } = *self;
        if self.is_careful || !(self.reading_before & system.due_after(step)).is_empty() {
            self.before.clone_from(&self.states);
        }
        for (to, state) in self.states.iter_mut().enumerate() {
            if self.crashed_in[to].is_some() {
                continue;
            }
            let lost = self.lost.get(to).map_or(&[][..], Vec::as_slice);
            let inbox = setup.inbox(self.links, to, &self.sent, lost, |from| lie(to, from));
            let mut result = system.receive(step, state, &inbox);
            if self.is_careful && result.is_ok() {
                result = system.repeat_receive(step, &self.before[to], &inbox, state);
            }
            result.map_err(|defect| defect.at(step, setup.labels[to]))?;
        }
        Ok(())
    }

    /// Tests the claims on the states as they are, and after the last step on the outputs.
    pub fn judge(&mut self) -> Result<(), Violation> {
        let Self { system, setup, step, claims, .. } = *self;
        if step < system.protocol.steps() && (claims & system.due_after(step)).is_empty() {
            return Ok(());
        }
        let before: Refs<'_, _> = self.before.iter().take(setup.correct).collect();
        let states: Refs<'_, _> = self.states.iter().collect();
        let moment = system.moment(step, setup, &before, &states[..setup.correct]);
        self.ledger.judge_states(system, claims, &moment, Some(&setup.labels));
        if step == system.protocol.steps() {
            let outputs = system.outputs(setup, claims, &states, &self.crashed_in, self.is_careful);
            self.outputs = outputs.map_err(|(at, defect)| defect.at(step, setup.labels[at]))?;
            let outcomes = setup.outcomes(&self.outputs, &self.crashed_in);
            self.ledger.judge_outputs(system, claims, &outcomes, Some(&setup.labels));
        }
        Ok(())
    }
}
