//! A state of the actor model.

use std::sync::Arc;

use derive_where::derive_where;
use stateright::actor::{ActorModelAction, ActorModelState};

use super::core::{Blame, Core};
use super::post::{Choice, Post};
use super::process::Process;
use super::referee::Referee;
use super::role::{Part, Role};

pub(super) type Event = ActorModelAction<Post, (), Choice>;

#[derive(Clone)]
#[derive_where(PartialEq, Hash)]
pub(super) struct World {
    pub actors: ActorModelState<Role>,
    /// The choices that first led here. They are not part of the state's identity.
    #[derive_where(skip)]
    pub trail: Vec<Arc<Choice>>,
}

impl World {
    pub fn processes(&self) -> impl Iterator<Item = &Process> {
        self.actors.actor_states.iter().filter_map(|memory| match &memory.part {
            Part::Process(process) => Some(process),
            _ => None,
        })
    }

    pub fn referee(&self) -> &Referee {
        match self.actors.actor_states.last().map(|memory| &memory.part) {
            Some(Part::Referee(referee)) => referee,
            _ => unreachable!("the referee is the last actor"),
        }
    }

    /// Each after its step.
    pub fn defects(&self) -> impl Iterator<Item = &(usize, Blame)> {
        self.actors.actor_states.iter().filter_map(|memory| memory.defect.as_ref())
    }

    /// Hands on the run behind any broken claim or misbehaving step function.
    pub fn report(&self, core: &dyn Core) {
        let broken = self.referee().judgement.broken;
        let defect = self.defects().next();
        let Some(start) = self.referee().start.filter(|_| !broken.is_empty() || defect.is_some())
        else {
            return;
        };
        let (mut told, mut crashed_in) = (Vec::new(), vec![None; core.outline().running]);
        for choice in &self.trail {
            match &**choice {
                Choice::Start(_) => {}
                Choice::Crash { step, crashing, .. } => {
                    crashing.iter().for_each(|&it| crashed_in[it] = Some(*step))
                }
                Choice::Tell { step, to, action, .. } => told.push((*step, *to, action)),
            }
        }
        core.report(start, &told, &crashed_in, broken, defect.map(|(step, blame)| (*step, blame)));
    }
}
