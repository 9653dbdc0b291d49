//! The states of all correct processes between two steps.
//!
//! **`symmetry`.** With interchangeable links, no step function reads a process's place, and step 1
//! leaves no trace of its input. So if a run reaches some states, then giving the traitors'
//! messages to other receivers reaches the same states in any other seating. We keep one seating,
//! the sorted one, and rename the links that the states remember to match. Only rules on outputs
//! tell seatings apart, and the last step tests those on every seating.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;
use turncoat::engine::{ClaimSet, Fault};
use turncoat::{Protocol, Scenario};

use super::menu::{Choices, Menu};
use super::{Direct, digest};
use crate::check::Told;

/// One value for each correct process.
pub(super) type Each<T> = SmallVec<[T; 16]>;

pub(super) struct Table<P: Protocol> {
    pub start: usize,
    pub digest: u64,
    /// The step that led here, unless this is the first table. It is not part of the identity.
    origin: Option<(Arc<Menu<P>>, Choices)>,
}

impl<P: Protocol> Table<P> {
    pub fn first(start: usize) -> Self {
        Self { start, digest: digest((start, 0_usize)), origin: None }
    }

    /// The number of steps that have ended.
    pub fn step(&self) -> usize {
        self.origin.as_ref().map_or(0, |(menu, _)| menu.step)
    }
}

impl<P: Protocol> Clone for Table<P> {
    fn clone(&self) -> Self {
        Self { origin: self.origin.clone(), ..*self }
    }
}

impl<P: Protocol> Direct<P> {
    pub(super) fn table(&self, menu: &Arc<Menu<P>>, choices: &Choices) -> Table<P> {
        let start = menu.table.start;
        let digests: Each<u64> = if menu.holds_labels {
            self.states(menu, choices).iter().map(digest).collect()
        } else {
            let order = self.order(menu, choices);
            order.iter().map(|&place| menu.digests[menu.result(place, choices)]).collect()
        };
        Table {
            start,
            digest: digest((start, menu.step, digests)),
            origin: Some((Arc::clone(menu), choices.clone())),
        }
    }

    /// Tests the claims on a table, and works out the next step's menu.
    pub(super) fn expand_table(&self, table: &Table<P>) -> Option<Menu<P>> {
        let (system, cast) = (&self.arena.system, self.arena.cast(table.start));
        let held: Vec<_> = match &table.origin {
            Some((menu, choices)) => self.states(menu, choices),
            None => {
                let states = cast.inputs.iter().enumerate().map(|(place, input)| {
                    let state = system.start(cast.own_link(self.wiring, place), input, true);
                    self.guard(state, table, 0, place, &[]).map(Cow::Owned)
                });
                states.collect::<Option<_>>()?
            }
        };
        let (step, states) = (table.step(), held.iter().map(|state| &**state).collect::<Each<_>>());
        let mut broken = ClaimSet::default();
        if !self.on_table[step].is_empty() {
            let moment = system.moment(step, &cast.inputs, &[], &states);
            broken = self.arena.monitor.ledger().judge_states(
                system,
                self.on_table[step],
                &moment,
                None,
            );
        }
        let claims = self.on_whole_outputs(step);
        if !claims.is_empty() {
            let outputs =
                cast.inputs.iter().zip(&states).enumerate().map(|(place, (input, state))| {
                    self.guard(system.output(input, state, true), table, step, place, &[])
                });
            let outputs: Vec<_> = outputs.collect::<Option<_>>()?;
            let ends = cast.inputs.iter().zip(&outputs);
            broken = broken | self.arena.monitor.ledger().judge_outputs(system, claims, ends, None);
        }
        self.arena
            .monitor
            .refute(broken, || self.scenario(table, (0..states.len()).collect(), Vec::new()));
        if step < self.arena.horizon { self.menu(table, &states) } else { None }
    }

    /// Tests the claims that compare the states before a step with these results of it.
    pub(super) fn judge_across(&self, menu: &Arc<Menu<P>>, choices: &Choices) {
        if self.across[menu.step].is_empty() {
            return;
        }
        let (system, cast) = (&self.arena.system, self.arena.cast(menu.table.start));
        let before: Each<_> = menu.before.iter().collect();
        let after: Each<_> =
            (0..choices.len()).map(|place| &menu.results[menu.result(place, choices)]).collect();
        let moment = system.moment(menu.step, &cast.inputs, &before, &after);
        let broken =
            self.arena.monitor.ledger().judge_states(system, self.across[menu.step], &moment, None);
        self.arena
            .monitor
            .refute(broken, || self.scenario_through(menu, choices, (0..choices.len()).collect()));
    }

    /// Passes on a step function's result, or reports its fault. `lies` went to `place` in `step`.
    pub(super) fn guard<T>(
        &self,
        result: Result<T, Fault>,
        table: &Table<P>,
        step: usize,
        place: usize,
        lies: &[Option<P::Message>],
    ) -> Option<T> {
        let report = |fault: Fault| {
            let labels = &self.arena.cast(table.start).labels;
            let scenario =
                self.scenario(table, (0..labels.len()).collect(), vec![(step, place, lies)]);
            self.arena.monitor.fault(fault.at(step, labels[place]), scenario);
        };
        result.map_err(report).ok()
    }

    /// The run that makes these choices, with the process at each place of the menu in `seats`.
    pub(super) fn scenario_through(
        &self,
        menu: &Menu<P>,
        choices: &Choices,
        seats: Each<usize>,
    ) -> Scenario<P> {
        let moves = menu.moves(choices, &seats).collect();
        self.scenario(&menu.table, seats, moves)
    }

    fn scenario<'a>(
        &self,
        mut table: &'a Table<P>,
        mut seats: Each<usize>,
        mut moves: Vec<Told<'a, P::Message>>,
    ) -> Scenario<P> {
        while let Some((menu, choices)) = &table.origin {
            for (place, seat) in self.order(menu, choices).into_iter().zip(seats.clone()) {
                seats[place] = seat;
            }
            moves.extend(menu.moves(choices, &seats));
            table = &menu.table;
        }
        self.arena.scenario(table.start, moves)
    }

    /// For each place in the next table, the place in the menu that it comes from.
    fn order(&self, menu: &Menu<P>, choices: &Choices) -> Each<usize> {
        let mut order: Each<_> = (0..choices.len()).collect();
        if self.is_symmetric {
            order.sort_by_key(|&place| menu.result(place, choices));
        }
        order
    }

    fn states<'a>(&self, menu: &'a Menu<P>, choices: &Choices) -> Vec<Cow<'a, P::State>> {
        let order = self.order(menu, choices);
        let mut states: Vec<_> = order
            .iter()
            .map(|&place| Cow::Borrowed(&menu.results[menu.result(place, choices)]))
            .collect();
        if menu.holds_labels && !order.is_sorted() {
            let mut new_label: Each<_> = (0..self.arena.system.config.n).collect();
            order.iter().enumerate().for_each(|(new, &old)| new_label[old] = new);
            states
                .iter_mut()
                .for_each(|state| self.arena.system.protocol.relabel(state.to_mut(), &new_label));
        }
        states
    }
}
