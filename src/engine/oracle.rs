//! Tells the shrinker whether a candidate still breaks the claim, and replays as little as it can.

use super::{ClaimSet, Execution, FAULTS, System};
use crate::{Delivery, Error, Protocol, Scenario};

/// A step function that is not deterministic may need several tries to show it.
const TRIES_FOR_A_FAULT: usize = 8;

/// A scenario that breaks the claim, with its deliveries in order, and the states of its run.
pub(super) struct Failing<P: Protocol> {
    pub scenario: Scenario<P>,
    /// The states after each step before the one that breaks the claim, from step 1.
    states: Vec<Vec<P::State>>,
}

impl<P: Protocol> Clone for Failing<P> {
    fn clone(&self) -> Self {
        Self { scenario: self.scenario.clone(), states: self.states.clone() }
    }
}

pub(super) struct Oracle<'a, P: Protocol> {
    pub system: &'a System<P>,
    claim: &'a str,
    /// Empty for a built-in claim.
    claims: ClaimSet,
    horizon: usize,
    /// Loops ask this too, because even building a candidate is slow in a large run.
    pub keep_going: &'a dyn Fn() -> bool,
    pub runs: usize,
}

impl<'a, P: Protocol> Oracle<'a, P> {
    pub fn new(
        system: &'a System<P>,
        claim: &'a str,
        keep_going: &'a dyn Fn() -> bool,
    ) -> Result<Self, Error> {
        let (claims, horizon) = if FAULTS.iter().any(|&(id, _)| id == claim) {
            (ClaimSet::default(), system.protocol.steps())
        } else {
            let claims = system.select(&[claim.to_owned()])?;
            (claims, system.horizon(claims))
        };
        Ok(Self { system, claim, claims, horizon, keep_going, runs: 0 })
    }

    /// Runs `scenario` from the start.
    pub fn confirm(&mut self, mut scenario: Scenario<P>) -> Option<Failing<P>> {
        scenario.deliveries.sort_by_key(Delivery::slot);
        let mut states = Vec::new();
        self.run(&scenario, &[], 0, 0, &mut states)?;
        Some(Failing { scenario, states })
    }

    /// Replaces `current` with `candidate` if that breaks the claim too.
    pub fn adopt(&mut self, current: &mut Failing<P>, mut candidate: Scenario<P>) -> bool {
        if !(self.keep_going)() {
            return false;
        }
        candidate.deliveries.sort_by_key(Delivery::slot);
        if candidate.correct != current.scenario.correct || self.claims.is_empty() {
            return self.confirm(candidate).map(|failing| *current = failing).is_some();
        }
        let (old, new) = (&current.scenario.deliveries, &candidate.deliveries);
        let Some(first) = first_difference(old.iter(), new.iter(), usize::min) else {
            return false;
        };
        let last =
            first_difference(old.iter().rev(), new.iter().rev(), usize::max).unwrap_or(first);
        let kept = (first - 1).min(current.states.len());
        let mut fresh = Vec::new();
        let Some(has_rejoined) = self.run(&candidate, &current.states, kept, last, &mut fresh)
        else {
            return false;
        };
        let replaced = if has_rejoined { kept + fresh.len() } else { current.states.len() };
        current.states.splice(kept..replaced, fresh);
        current.scenario = candidate;
        true
    }

    /// Runs from `known[kept - 1]`, and returns `None` if the claim holds. It stops early, with
    /// `Some(true)`, once it is past the `last_change` and back in the `known` run.
    fn run(
        &mut self,
        scenario: &Scenario<P>,
        known: &[Vec<P::State>],
        kept: usize,
        last_change: usize,
        fresh: &mut Vec<Vec<P::State>>,
    ) -> Option<bool> {
        let cast = scenario.cast();
        let is_fault = self.claims.is_empty();
        let tries = if is_fault { TRIES_FOR_A_FAULT } else { 1 };
        self.runs += tries;
        (0..tries).find_map(|_| {
            let mut run = match Execution::new(self.system, &cast, self.claims, is_fault) {
                Ok(run) => run,
                Err(fault) => return (fault.claim == self.claim).then_some(false),
            };
            if kept > 0 {
                run.step = kept;
                run.states.clone_from(&known[kept - 1]);
            }
            while run.step < self.horizon {
                if let Err(fault) = run.play(&scenario.deliveries, scenario.faulty.len()) {
                    return (fault.claim == self.claim).then_some(false);
                }
                if !run.ledger.broken().is_empty() {
                    return Some(false);
                }
                if run.step >= last_change && known.get(run.step - 1) == Some(&run.states) {
                    return Some(true);
                }
                fresh.push(run.states.clone());
            }
            None
        })
    }
}

/// The step of the first place where two lists differ; `choose` picks between two steps there.
fn first_difference<'a, M: Eq + 'a>(
    mut old: impl Iterator<Item = &'a Delivery<M>>,
    mut new: impl Iterator<Item = &'a Delivery<M>>,
    choose: fn(usize, usize) -> usize,
) -> Option<usize> {
    loop {
        match (old.next(), new.next()) {
            (Some(old), Some(new)) if old == new => {}
            (Some(old), Some(new)) => return Some(choose(old.step, new.step)),
            (old, new) => return old.or(new).map(|only| only.step),
        }
    }
}
