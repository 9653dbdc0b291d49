//! The actor model, which defines what an exhaustive search means.
//!
//! Each correct process is an actor around the core. One Byzantine actor plays all the traitors,
//! since they collude, and branches over what each of them tells each receiver. A referee keeps the
//! steps in lock step and tests the claims.
//!
//! **`delivery-order`.** An actor only stores a message until it has all of that step's, and then
//! acts on the lot. So deliveries commute, and we make them at once, in any one order.

mod coalition;
mod correct;
mod referee;
mod roles;
mod view;

use std::hash::{Hash, Hasher};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use stateright::actor::{ActorModel, ActorModelAction, ActorModelState, Network};
use stateright::{Checker, Expectation, Model, Property};
use turncoat::{Error, Protocol};
use turncoat_harness::Query;

use crate::check::{Arena, Check, Engine};
use roles::{Choice, Memory, Post, Role};

/// Returns the number of distinct states.
pub(crate) fn search<P: Protocol>(arena: &Arc<Arena<P>>, threads: usize) -> u64 {
    LockStep::new(arena, true).checker().threads(threads).spawn_dfs().join().unique_state_count()
        as u64
}

/// Serves stateright's explorer for the actor model on loopback, until the process ends. `ready`
/// gets the port, which the system picks if `port` is 0.
///
/// # Errors
/// If the query or an option is invalid, or the port is taken.
pub fn explore<P: Protocol>(
    check: &Check,
    query: impl Into<Query>,
    port: u16,
    ready: impl FnOnce(u16),
) -> Result<(), Error> {
    let arena = Arc::new(check.clone().engine(Engine::Actors).arena::<P>(&query.into())?);
    // stateright panics on a port that it cannot bind, so try it first.
    let address =
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|listener| listener.local_addr());
    let address =
        address.map_err(|error| Error::new(format!("cannot listen on port {port}: {error}")))?;
    ready(address.port());
    LockStep::new(&arena, false).checker().serve(address);
    Ok(())
}

type Action<P> = ActorModelAction<
    Post<<P as Protocol>::State, <P as Protocol>::Message, <P as Protocol>::Output>,
    (),
    Choice<<P as Protocol>::Message>,
>;

struct LockStep<P: Protocol> {
    arena: Arc<Arena<P>>,
    actors: ActorModel<Role<P>>,
    /// A search ends when it has nothing left to learn. The explorer never does.
    is_search: bool,
}

struct World<P: Protocol> {
    actors: ActorModelState<Role<P>>,
    /// The choices that first led here. They are not part of the state's identity.
    trail: Vec<Arc<Choice<P::Message>>>,
}

impl<P: Protocol> LockStep<P> {
    fn new(arena: &Arc<Arena<P>>, is_search: bool) -> Self {
        let network = Network::new_unordered_nonduplicating([]);
        let actors = ActorModel::new((), ()).actors(Role::all(arena)).init_network(network);
        Self { arena: Arc::clone(arena), actors, is_search }
    }

    fn deliver_all(&self, mut state: ActorModelState<Role<P>>) -> Option<ActorModelState<Role<P>>> {
        while let Some(envelope) = state.network.iter_deliverable().next() {
            let (src, dst, msg) = (envelope.src, envelope.dst, envelope.msg.clone());
            state = self.actors.next_state(&state, ActorModelAction::Deliver { src, dst, msg })?;
        }
        Some(state)
    }

    /// Hands the monitor the run behind any broken claim or misbehaving step function.
    fn report(&self, world: &World<P>) {
        let Some(start) = world.referee().start else { return };
        let run =
            || self.arena.scenario(start, world.trail.iter().filter_map(|choice| choice.as_move()));
        self.arena.monitor.refute(world.referee().broken, run);
        let labels = &self.arena.cast(start).labels;
        for (process, &label) in world.processes().zip(labels) {
            if let Some(fault) = &process.fault {
                self.arena.monitor.fault(fault.clone().at(process.step, label), run());
            }
        }
    }
}

/// stateright's conditions are plain functions, so each claim's position is a constant.
fn condition<P: Protocol, const ROW: usize, const COLUMN: usize>(
    model: &LockStep<P>,
    world: &World<P>,
) -> bool {
    let (position, referee) = (ROW * 8 + COLUMN, world.referee());
    match model.arena.claims.contains(position) {
        true => !referee.broken.contains(position),
        false => referee.witnessed.contains(position),
    }
}

type Condition<M> = fn(&M, &<M as Model>::State) -> bool;

macro_rules! conditions {
    ($($row:literal)*) => {
        [$([condition::<P, $row, 0>, condition::<P, $row, 1>, condition::<P, $row, 2>,
            condition::<P, $row, 3>, condition::<P, $row, 4>, condition::<P, $row, 5>,
            condition::<P, $row, 6>, condition::<P, $row, 7>]),*]
    };
}

impl<P: Protocol> Model for LockStep<P> {
    type State = World<P>;
    type Action = Action<P>;

    fn init_states(&self) -> Vec<World<P>> {
        self.actors
            .init_states()
            .into_iter()
            .map(|actors| World { actors, trail: Vec::new() })
            .collect()
    }

    fn actions(&self, world: &World<P>, actions: &mut Vec<Action<P>>) {
        if !self.is_search || self.arena.monitor.may_expand() {
            self.actors.actions(&world.actors, actions);
        }
    }

    fn next_state(&self, world: &World<P>, action: Action<P>) -> Option<World<P>> {
        let mut trail = world.trail.clone();
        if let ActorModelAction::SelectRandom { random, .. } = &action {
            trail.push(Arc::new(random.clone()));
        }
        let mut actors = self.actors.next_state(&world.actors, action)?;
        if self.arena.request.uses("delivery-order") {
            actors = self.deliver_all(actors)?;
        }
        let world = World { actors, trail };
        if self.is_search {
            self.report(&world);
        }
        Some(world)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        let Arena { system, claims, .. } = &*self.arena;
        let conditions: [[Condition<Self>; 8]; 8] = conditions!(0 1 2 3 4 5 6 7);
        let properties = (*claims | system.witnesses()).iter().map(|position| Property {
            expectation: if claims.contains(position) {
                Expectation::Always
            } else {
                Expectation::Sometimes
            },
            name: system.claims[position].id(),
            condition: conditions.as_flattened()[position],
        });
        properties.collect()
    }

    fn format_action(&self, action: &Action<P>) -> String {
        view::action(&self.arena, action)
    }

    fn format_step(&self, world: &World<P>, action: Action<P>) -> Option<String> {
        self.next_state(world, action).map(|next| view::change(&self.arena, world, &next))
    }
}

impl<P: Protocol> World<P> {
    fn processes(&self) -> impl Iterator<Item = &correct::Process<P::State, P::Message>> {
        self.actors.actor_states.iter().filter_map(|memory| match &**memory {
            Memory::Correct(process) => Some(process),
            _ => None,
        })
    }

    fn referee(&self) -> &referee::Referee<P::State, P::Output> {
        match self.actors.actor_states.last().map(Arc::as_ref) {
            Some(Memory::Referee(referee)) => referee,
            _ => unreachable!("the referee is the last actor"),
        }
    }
}

impl<P: Protocol> Clone for World<P> {
    fn clone(&self) -> Self {
        Self { actors: self.actors.clone(), trail: self.trail.clone() }
    }
}

impl<P: Protocol> Hash for World<P> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.actors.hash(hasher);
    }
}

impl<P: Protocol> PartialEq for World<P> {
    fn eq(&self, other: &Self) -> bool {
        self.actors == other.actors
    }
}
