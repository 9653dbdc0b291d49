//! Runs a scenario on the core.

use super::{Delivery, Scenario};
use crate::engine::{Execution, System};
use crate::{Error, Protocol, Rational, Violation};

/// All that happened in one run. Lists by process are in the order of [`Scenario::correct`].
#[non_exhaustive]
pub struct Replay<P: Protocol> {
    /// The states before step 1.
    pub start: Vec<P::State>,
    /// Each step, from step 1. If a step function misbehaves, the steps before it.
    pub steps: Vec<Step<P>>,
    /// What each correct process decided.
    pub outputs: Vec<Option<P::Output>>,
    /// The first violation of each broken claim, earliest first.
    pub violations: Vec<Violation>,
    /// The worst value of each numeric claim that had anything to measure.
    pub worst: Vec<(&'static str, Rational)>,
}

/// One step of a [`Replay`].
#[non_exhaustive]
pub struct Step<P: Protocol> {
    /// What each correct process broadcast.
    pub sent: Vec<Option<P::Message>>,
    /// Its state afterwards.
    pub states: Vec<P::State>,
}

impl<P: Protocol> Replay<P> {
    /// The violation of this claim, if the run broke it.
    pub fn violation(&self, claim: &str) -> Option<&Violation> {
        self.violations.iter().find(|violation| violation.claim == claim)
    }
}

impl<P: Protocol> Scenario<P> {
    /// Runs the scenario and tests every claim.
    ///
    /// # Errors
    /// If the scenario is inconsistent, or the protocol is undefined at its size.
    pub fn replay(&self) -> Result<Replay<P>, Error> {
        let system = System::<P>::new(&self.config)?;
        self.check(system.protocol.steps())?;
        let cast = self.cast();
        let mut replay = Replay {
            start: Vec::new(),
            steps: Vec::new(),
            outputs: Vec::new(),
            violations: Vec::new(),
            worst: Vec::new(),
        };
        let fault = match Execution::new(&system, &cast, system.select(&[])?, true) {
            Ok(run) => self.record(&system, run, &mut replay),
            Err(fault) => Some(fault),
        };
        replay.violations.extend(fault);
        replay.violations.sort_by_key(|violation| violation.step);
        replay.outputs.resize(self.correct.len(), None);
        Ok(replay)
    }

    fn record(
        &self,
        system: &System<P>,
        mut run: Execution<'_, P>,
        replay: &mut Replay<P>,
    ) -> Option<Violation> {
        replay.start.clone_from(&run.states);
        let fault = (0..system.protocol.steps()).find_map(|_| {
            let fault = run.play(&self.deliveries, self.faulty.len()).err();
            if fault.is_none() {
                replay.steps.push(Step { sent: run.sent.clone(), states: run.states.clone() });
            }
            fault
        });
        replay.outputs = run.outputs;
        for (claim, record) in system.claims.iter().zip(run.ledger.records) {
            replay.violations.extend(record.violation);
            replay.worst.extend(record.worst.map(|worst| (claim.id(), worst)));
        }
        fault
    }
}

impl<P: Protocol> Execution<'_, P> {
    /// Runs the next step with those of `deliveries` that belong to it.
    pub fn play(
        &mut self,
        deliveries: &[Delivery<P::Message>],
        faulty: usize,
    ) -> Result<(), Violation> {
        self.broadcast()?;
        let mut lies = smallvec::SmallVec::<[_; 32]>::from_elem(None, self.states.len() * faulty);
        for delivery in deliveries.iter().filter(|delivery| delivery.step == self.step) {
            lies[delivery.to * faulty + delivery.from] = Some(&*delivery.message);
        }
        self.deliver(|to, from| lies[to * faulty + from])
    }
}
