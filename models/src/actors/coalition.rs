//! The Byzantine actor. It equivocates by choosing for one receiver at a time.

use stateright::actor::{Id, Out};
use turncoat::{Data, Protocol};

use super::roles::{Choice, Post, Role, take_when_full};

/// Only this actor chooses, so no two actors' pending choices can be mistaken for each other.
const KEY: &str = "coalition";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Coalition<S, M> {
    start: usize,
    step: usize,
    leaks: Vec<Option<(S, Option<M>)>>,
    /// What it knows in the current step.
    states: Vec<S>,
    sent: Vec<Option<M>>,
}

impl<S: Data, M: Data> Coalition<S, M> {
    pub fn new<P: Protocol<State = S, Message = M>>(
        role: &Role<P>,
        out: &mut Out<Role<P>>,
    ) -> Self {
        let starts = (0..role.arena.starts()).take_while(|_| !role.arena.monitor.is_spent());
        out.choose_random(KEY, starts.map(Choice::Start).collect());
        Self {
            start: 0,
            step: 0,
            leaks: vec![None; role.correct],
            states: Vec::new(),
            sent: Vec::new(),
        }
    }

    pub fn on_post<P: Protocol<State = S, Message = M>>(
        &mut self,
        role: &Role<P>,
        from: usize,
        post: Post<S, M, P::Output>,
        out: &mut Out<Role<P>>,
    ) {
        if let Post::Leak(state, message) = post {
            self.leaks[from] = Some((state, message));
        }
        if let Some(leaks) = take_when_full(&mut self.leaks) {
            (self.states, self.sent) = leaks.into_iter().unzip();
            self.step += 1;
            self.branch(role, 0, out);
        }
    }

    pub fn on_choice<P: Protocol<State = S, Message = M>>(
        &mut self,
        role: &Role<P>,
        choice: &Choice<M>,
        out: &mut Out<Role<P>>,
    ) {
        match *choice {
            Choice::Start(start) => {
                self.start = start;
                role.processes()
                    .chain([role.referee()])
                    .for_each(|actor| out.send(actor, Post::Begin(start)));
            }
            Choice::Tell { to, ref lies, .. } => {
                out.send(Id::from(to), Post::Lies(lies.clone()));
                if to + 1 < role.correct {
                    self.branch(role, to + 1, out);
                } else {
                    (self.states, self.sent) = Default::default();
                }
            }
        }
    }

    fn branch<P: Protocol<State = S, Message = M>>(
        &self,
        role: &Role<P>,
        to: usize,
        out: &mut Out<Role<P>>,
    ) {
        let (arena, start, step) = (&role.arena, self.start, self.step);
        let states: Vec<_> = self.states.iter().collect();
        let view = arena.system.view(step, &arena.cast(start).inputs, &states, &self.sent);
        let moves = arena.plan(start).moves(&view, to).take_while(|_| !arena.monitor.is_spent());
        let choices: Vec<_> = moves.map(|lies| Choice::Tell { start, step, to, lies }).collect();
        if choices.is_empty() && !arena.monitor.is_spent() {
            arena
                .monitor
                .refuse(&format!("the adversary has no move in step {step}, not even silence"));
        }
        out.choose_random(KEY, choices);
    }
}
