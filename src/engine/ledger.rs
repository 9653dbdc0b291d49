//! Runs the claims' rules and keeps what they find.

use std::ops::{BitAnd, BitOr, Sub};

use smallvec::SmallVec;

use super::{Record, System};
use crate::{Judge, Moment, Outcome, Protocol, View};

/// A set of positions in [`System::claims`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClaimSet(pub u64);

impl ClaimSet {
    /// The most claims that a protocol may have.
    pub const CAPACITY: usize = 64;

    /// The set of one claim.
    pub fn only(position: usize) -> Self {
        Self(1 << position)
    }

    /// Whether it has no claims.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether it has this claim.
    pub fn contains(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }

    /// The positions, ascending.
    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
    }
}

impl FromIterator<usize> for ClaimSet {
    fn from_iter<I: IntoIterator<Item = usize>>(positions: I) -> Self {
        positions.into_iter().map(Self::only).fold(Self::default(), BitOr::bitor)
    }
}

impl BitOr for ClaimSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for ClaimSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for ClaimSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// A record for each claim of a system.
#[derive(Clone, Debug)]
pub struct Ledger {
    /// In the order of [`System::claims`].
    pub records: Vec<Record>,
}

/// The `judge` methods return the claims that broke for the first time. They describe a failure
/// only if they are given the processes' labels.
impl Ledger {
    /// A ledger with nothing in it.
    pub fn new<P: Protocol>(system: &System<P>) -> Self {
        Self { records: vec![Record::default(); system.claims.len()] }
    }

    /// The claims that have broken.
    pub fn broken(&self) -> ClaimSet {
        (0..self.records.len()).filter(|&position| self.records[position].broken).collect()
    }

    /// The claims whose premise has been reached, and the witnesses seen.
    pub fn reached(&self) -> ClaimSet {
        (0..self.records.len()).filter(|&position| self.records[position].reached).collect()
    }

    /// Takes in what another ledger has seen.
    pub fn absorb<P: Protocol>(&mut self, system: &System<P>, other: &Self) {
        for ((mine, theirs), claim) in
            self.records.iter_mut().zip(&other.records).zip(&system.claims)
        {
            mine.absorb(theirs, claim.bound());
        }
    }

    /// Runs the rules of `claims` that are due after the moment's step.
    pub fn judge_states<P: Protocol>(
        &mut self,
        system: &System<P>,
        claims: ClaimSet,
        moment: &Moment<'_, P>,
        labels: Option<&[u64]>,
    ) -> ClaimSet {
        self.judge(system, claims, moment.step, labels, |position, judge| {
            for (steps, rule) in &system.claims[position].state_rules {
                if steps.contains(&moment.step) {
                    rule(moment, judge);
                }
            }
        })
    }

    /// Runs the rules of `claims` on these inputs and outputs.
    pub fn judge_outputs<'a, P: Protocol>(
        &mut self,
        system: &System<P>,
        claims: ClaimSet,
        ends: impl IntoIterator<Item = (&'a P::Input, &'a Option<P::Output>)>,
        labels: Option<&[u64]>,
    ) -> ClaimSet {
        let outcomes: SmallVec<[Outcome<'_, P>; 16]> = ends
            .into_iter()
            .map(|(input, output)| Outcome { input, output: output.as_ref() })
            .collect();
        self.judge(system, claims, system.protocol.steps(), labels, |position, judge| {
            system.claims[position].output_rules.iter().for_each(|rule| rule(&outcomes, judge));
        })
    }

    fn judge<P: Protocol>(
        &mut self,
        system: &System<P>,
        claims: ClaimSet,
        step: usize,
        labels: Option<&[u64]>,
        run_rules: impl Fn(usize, &mut Judge<'_>),
    ) -> ClaimSet {
        let newly_broken = claims.iter().filter(|&position| {
            let (claim, record) = (&system.claims[position], &mut self.records[position]);
            let was_broken = record.broken;
            let bound = claim.bound();
            run_rules(position, &mut Judge { claim: claim.id, bound, step, labels, record });
            record.broken && !was_broken
        });
        newly_broken.collect()
    }
}

impl<P: Protocol> System<P> {
    /// What the claims see after `step`.
    pub fn moment<'a>(
        &'a self,
        step: usize,
        inputs: &'a [P::Input],
        before: &'a [&'a P::State],
        states: &'a [&'a P::State],
    ) -> Moment<'a, P> {
        Moment { protocol: &self.protocol, step, inputs, states, before }
    }

    /// What the traitors see in `step`.
    pub fn view<'a>(
        &'a self,
        step: usize,
        inputs: &'a [P::Input],
        states: &'a [&'a P::State],
        sent: &'a [Option<P::Message>],
    ) -> View<'a, P> {
        let faulty = self.config.n - inputs.len();
        View { protocol: &self.protocol, step, faulty, inputs, states, sent }
    }
}
