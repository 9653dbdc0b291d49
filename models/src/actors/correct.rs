//! A correct process: the core, and a mailbox for one step.

use stateright::actor::Out;
use turncoat::engine::Fault;
use turncoat::{Data, Move, Protocol};

use super::roles::{Post, Role, take_when_full};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Process<S, M> {
    start: usize,
    /// The last step that has begun.
    pub step: usize,
    pub state: Option<S>,
    pub fault: Option<Fault>,
    broadcasts: Vec<Option<Option<M>>>,
    lies: Option<Move<M>>,
}

impl<S: Data, M: Data> Process<S, M> {
    pub fn new(correct: usize) -> Self {
        Self {
            start: 0,
            step: 0,
            state: None,
            fault: None,
            broadcasts: vec![None; correct],
            lies: None,
        }
    }

    pub fn on_post<P: Protocol<State = S, Message = M>>(
        &mut self,
        role: &Role<P>,
        me: usize,
        from: usize,
        post: Post<S, M, P::Output>,
        out: &mut Out<Role<P>>,
    ) {
        let result = match post {
            Post::Begin(start) => self.begin(role, me, start, out),
            Post::Go => self.send(role, out),
            Post::Broadcast(message) => {
                self.broadcasts[from] = Some(message);
                self.receive(role, me, out)
            }
            Post::Lies(lies) => {
                self.lies = Some(lies);
                self.receive(role, me, out)
            }
            Post::Leak(..) | Post::Report(..) => Ok(()),
        };
        self.fault = self.fault.take().or(result.err());
    }

    fn begin<P: Protocol<State = S, Message = M>>(
        &mut self,
        role: &Role<P>,
        me: usize,
        start: usize,
        out: &mut Out<Role<P>>,
    ) -> Result<(), Fault> {
        let (system, cast) = (&role.arena.system, role.arena.cast(start));
        let state = system.start(
            cast.own_link(system.protocol.links().wiring(), me),
            &cast.inputs[me],
            true,
        )?;
        out.send(role.referee(), Post::Report(state.clone(), None));
        (self.start, self.state) = (start, Some(state));
        Ok(())
    }

    fn send<P: Protocol<State = S, Message = M>>(
        &mut self,
        role: &Role<P>,
        out: &mut Out<Role<P>>,
    ) -> Result<(), Fault> {
        let Some(state) = &self.state else { return Ok(()) };
        self.step += 1;
        let message = role.arena.system.send(self.step, state, true)?;
        role.processes().for_each(|peer| out.send(peer, Post::Broadcast(message.clone())));
        out.send(role.coalition(), Post::Leak(state.clone(), message));
        Ok(())
    }

    /// Ends the step, once every link has delivered.
    fn receive<P: Protocol<State = S, Message = M>>(
        &mut self,
        role: &Role<P>,
        me: usize,
        out: &mut Out<Role<P>>,
    ) -> Result<(), Fault> {
        let (Some(before), Some(lies)) = (&self.state, &self.lies) else { return Ok(()) };
        let Some(sent) = take_when_full(&mut self.broadcasts) else { return Ok(()) };
        let (system, cast) = (&role.arena.system, role.arena.cast(self.start));
        let inbox = cast
            .inbox(system.protocol.links().wiring(), me, &sent, |from| lies.get(from)?.as_ref());
        let mut state = before.clone();
        system.receive(self.step, &mut state, &inbox)?;
        system.repeat_receive(self.step, before, &inbox, &state)?;
        drop(inbox);
        let is_last = self.step == system.protocol.steps();
        let output = if is_last { system.output(&cast.inputs[me], &state, true)? } else { None };
        out.send(role.referee(), Post::Report(state.clone(), output));
        (self.state, self.lies) = (Some(state), None);
        Ok(())
    }
}
