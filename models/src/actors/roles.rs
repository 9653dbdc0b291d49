//! The three kinds of actor, and what passes between them.

use std::borrow::Cow;
use std::sync::Arc;

use stateright::actor::{Actor, Id, Out};
use turncoat::{Move, Protocol};

use super::coalition::Coalition;
use super::correct::Process;
use super::referee::Referee;
use crate::check::Arena;

/// Actors 0 to C − 1 are the correct processes. Then come the coalition and the referee.
pub(super) struct Role<P: Protocol> {
    pub arena: Arc<Arena<P>>,
    pub correct: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Post<S, M, O> {
    /// From the coalition, which has picked the inputs, the faulty processes and its plan.
    Begin(usize),
    /// From the referee: the next step begins.
    Go,
    /// Between correct processes. Silence is sent too, in place of a clock.
    Broadcast(Option<M>),
    /// To the coalition, which sees everything before it sends.
    Leak(S, Option<M>),
    /// From the coalition: what arrives on each faulty link.
    Lies(Move<M>),
    /// To the referee: a state after a step, and after the last step an output.
    Report(S, Option<O>),
}

/// A point at which the coalition branches.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Choice<M> {
    Start(usize),
    Tell { start: usize, step: usize, to: usize, lies: Move<M> },
}

impl<M> Choice<M> {
    pub fn as_move(&self) -> Option<(usize, usize, &[Option<M>])> {
        match self {
            Self::Start(_) => None,
            Self::Tell { step, to, lies, .. } => Some((*step, *to, lies)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Memory<S, M, O> {
    Correct(Process<S, M>),
    Coalition(Coalition<S, M>),
    Referee(Referee<S, O>),
}

impl<P: Protocol> Role<P> {
    pub fn all(arena: &Arc<Arena<P>>) -> impl Iterator<Item = Self> {
        let correct = arena.system.config.n - arena.request.faulty;
        (0..correct + 2).map(move |_| Self { arena: Arc::clone(arena), correct })
    }

    pub fn processes(&self) -> impl Iterator<Item = Id> + use<P> {
        (0..self.correct).map(Id::from)
    }

    pub fn coalition(&self) -> Id {
        Id::from(self.correct)
    }

    pub fn referee(&self) -> Id {
        Id::from(self.correct + 1)
    }
}

impl<P: Protocol> Actor for Role<P> {
    type Msg = Post<P::State, P::Message, P::Output>;
    type State = Memory<P::State, P::Message, P::Output>;
    type Random = Choice<P::Message>;
    type Timer = ();
    type Storage = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> Self::State {
        match id {
            _ if id == self.referee() => Memory::Referee(Referee::new(self.correct)),
            _ if id == self.coalition() => Memory::Coalition(Coalition::new(self, out)),
            _ => Memory::Correct(Process::new(self.correct)),
        }
    }

    fn on_msg(
        &self,
        id: Id,
        memory: &mut Cow<Self::State>,
        from: Id,
        post: Self::Msg,
        out: &mut Out<Self>,
    ) {
        match memory.to_mut() {
            Memory::Correct(process) => process.on_post(self, id.into(), from.into(), post, out),
            Memory::Coalition(coalition) => coalition.on_post(self, from.into(), post, out),
            Memory::Referee(referee) => referee.on_post(self, from.into(), post, out),
        }
    }

    fn on_random(
        &self,
        _: Id,
        memory: &mut Cow<Self::State>,
        choice: &Self::Random,
        out: &mut Out<Self>,
    ) {
        if let Memory::Coalition(coalition) = memory.to_mut() {
            coalition.on_choice(self, choice, out);
        }
    }
}

/// Empties `slots` and returns their contents, if none of them is empty.
pub(super) fn take_when_full<T>(slots: &mut [Option<T>]) -> Option<Vec<T>> {
    slots.iter().all(Option::is_some).then(|| slots.iter_mut().filter_map(Option::take).collect())
}
