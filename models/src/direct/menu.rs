//! The results that the traitors can give each receiver in one step.
//!
//! **`distinct-results`.** Later steps and claims read a receiver's state, not what it was sent. So
//! one move for each distinct result is enough, and two tables with the same menu have the same
//! successors. Where a claim reads the states before the step, those are part of the menu.

use itertools::Itertools;
use smallvec::SmallVec;
use turncoat::{Move, Protocol, View};

use super::table::{Each, Table};
use super::{Direct, digest};
use crate::check::Told;

/// For each place, a position among its dishes.
pub(super) type Choices = SmallVec<[u32; 16]>;

/// A result, as a position in [`Menu::results`], and a move that gives it.
pub(super) struct Dish<M> {
    pub result: usize,
    pub lies: Move<M>,
}

pub(super) struct Menu<P: Protocol> {
    /// The first table that was found to lead here.
    pub table: Table<P>,
    pub step: usize,
    pub digest: u64,
    /// Distinct and ascending.
    pub results: Vec<P::State>,
    pub digests: Vec<u64>,
    /// The table's states, if a claim reads them.
    pub before: Vec<P::State>,
    /// Whether a result changes when correct processes trade places.
    pub holds_labels: bool,
    /// Lists of dishes, ascending by result. Places with equal states share one.
    lists: Vec<Vec<Dish<P::Message>>>,
    list_of: Each<usize>,
    /// The nearest earlier place, if any, with which each place can trade its choice unnoticed.
    twin: Each<Option<usize>>,
}

impl<P: Protocol> Menu<P> {
    pub fn dishes(&self, place: usize) -> &[Dish<P::Message>] {
        &self.lists[self.list_of[place]]
    }

    pub fn result(&self, place: usize, choices: &Choices) -> usize {
        self.dishes(place)[choices[place] as usize].result
    }

    pub fn first_choices(&self) -> Choices {
        SmallVec::from_elem(0, self.list_of.len())
    }

    /// Moves on to the next choices in which no place is below its twin, if there are any.
    pub fn advance(&self, choices: &mut Choices) -> bool {
        let has_more = |&place: &usize| (choices[place] as usize) < self.dishes(place).len() - 1;
        let Some(last) = (0..choices.len()).rfind(has_more) else { return false };
        choices[last] += 1;
        for place in last + 1..choices.len() {
            choices[place] = self.twin[place].map_or(0, |twin| choices[twin]);
        }
        true
    }

    /// The step, receiver and move of each choice.
    pub fn moves<'a>(
        &'a self,
        choices: &Choices,
        seats: &[usize],
    ) -> impl Iterator<Item = Told<'a, P::Message>> {
        let dishes =
            choices.iter().enumerate().map(|(place, &choice)| &self.dishes(place)[choice as usize]);
        dishes.zip(seats).map(|(dish, &seat)| (self.step, seat, &dish.lies[..]))
    }
}

/// The distinct results so far, in the order found.
struct Results<S> {
    states: Vec<S>,
    ascending: Vec<usize>,
}

impl<S: Ord> Results<S> {
    fn intern(&mut self, state: S) -> usize {
        match self.ascending.binary_search_by(|&known| self.states[known].cmp(&state)) {
            Ok(rank) => self.ascending[rank],
            Err(rank) => {
                self.ascending.insert(rank, self.states.len());
                self.states.push(state);
                self.states.len() - 1
            }
        }
    }

    /// The states in ascending order, and where each has moved to.
    fn sort(mut self) -> (Vec<S>, Vec<usize>) {
        let mut moved_to = vec![0; self.states.len()];
        self.ascending.iter().enumerate().for_each(|(rank, &found)| moved_to[found] = rank);
        self.states.sort_unstable();
        (self.states, moved_to)
    }
}

impl<P: Protocol> Direct<P> {
    /// `None` if the search must stop.
    pub(super) fn menu(&self, table: &Table<P>, states: &[&P::State]) -> Option<Menu<P>> {
        let (system, step) = (&self.arena.system, table.step() + 1);
        let is_repeat = |place: usize| {
            self.is_symmetric && step > 1 && place > 0 && states[place - 1] == states[place]
        };
        let mut sent: Vec<Option<P::Message>> = Vec::with_capacity(states.len());
        let (mut lists, mut list_of) = (Vec::new(), Each::new());
        let repeats: Each<bool> = (0..states.len()).map(is_repeat).collect();
        for (place, state) in states.iter().enumerate() {
            sent.push(match repeats[place] {
                true => sent[place - 1].clone(),
                false => self.guard(system.send(step, state, true), table, step, place, &[])?,
            });
        }
        let view = system.view(step, &self.arena.cast(table.start).inputs, states, &sent);
        let mut results = Results { states: Vec::new(), ascending: Vec::new() };
        for (place, is_repeat) in repeats.into_iter().enumerate() {
            if !is_repeat {
                lists.push(self.dishes(table, &view, place, &mut results)?);
            }
            list_of.push(lists.len() - 1);
        }
        let (results, moved_to) = results.sort();
        for list in &mut lists {
            list.iter_mut().for_each(|dish| dish.result = moved_to[dish.result]);
            list.sort_by_key(|dish| dish.result);
        }
        let keeps_before = !self.merges || !self.across[step].is_empty();
        let mut menu = Menu {
            table: table.clone(),
            step,
            digest: 0,
            digests: results.iter().map(digest).collect(),
            before: states.iter().filter(|_| keeps_before).map(|&state| state.clone()).collect(),
            holds_labels: false,
            results,
            lists,
            list_of,
            twin: SmallVec::from_elem(None, states.len()),
        };
        self.identify(&mut menu);
        Some(menu)
    }

    fn dishes(
        &self,
        table: &Table<P>,
        view: &View<'_, P>,
        place: usize,
        results: &mut Results<P::State>,
    ) -> Option<Vec<Dish<P::Message>>> {
        let (system, monitor) = (&self.arena.system, &self.arena.monitor);
        let (step, before) = (view.step, view.states[place]);
        let mut dishes: Vec<Dish<_>> = Vec::new();
        for lies in self.arena.plan(table.start).moves(view, place) {
            if monitor.is_spent() {
                return None;
            }
            let lie = |from: usize| lies.get(from)?.as_ref();
            let inbox = self.arena.cast(table.start).inbox(self.wiring, place, view.sent, lie);
            let mut after = before.clone();
            self.guard(system.receive(step, &mut after, &inbox), table, step, place, &lies)?;
            let mut kept = after.clone();
            if self.forgets {
                system.protocol.forget(step, &mut kept, view.states, view.inputs, &self.ids);
            }
            let result = results.intern(kept);
            if self.merges && dishes.iter().any(|dish| dish.result == result) {
                continue;
            }
            self.guard(
                system.repeat_receive(step, before, &inbox, &after),
                table,
                step,
                place,
                &lies,
            )?;
            if self.is_symmetric && step == 1 {
                let mut other = view.states[(place + 1) % view.states.len()].clone();
                if system.receive(step, &mut other, &inbox).is_err() || other != after {
                    monitor.refuse("the links are declared interchangeable, but step 1 leaves a trace of the input");
                    return None;
                }
            }
            drop(inbox);
            dishes.push(Dish { result, lies });
        }
        if dishes.is_empty() {
            monitor.refuse(&format!("the adversary has no move in step {step}, not even silence"));
            return None;
        }
        Some(dishes)
    }

    /// Works out the menu's digest and its twins.
    fn identify(&self, menu: &mut Menu<P>) {
        let places = menu.list_of.len();
        let lists: Each<u64> = (menu.lists.iter())
            .map(|list| {
                digest(list.iter().map(|dish| menu.digests[dish.result]).collect::<Each<_>>())
            })
            .collect();
        let offer = |place: usize| (lists[menu.list_of[place]], menu.before.get(place).map(digest));
        let mut offers: Each<_> = (0..places).map(offer).collect();
        if self.is_symmetric {
            let unmoved = |relabel: &dyn Fn(&mut [usize])| {
                let mut new_label: Each<_> = (0..self.arena.system.config.n).collect();
                relabel(&mut new_label[..places]);
                menu.results.iter().all(|result| {
                    let mut moved = result.clone();
                    self.arena.system.protocol.relabel(&mut moved, &new_label);
                    moved == *result
                })
            };
            // A rotation and a swap generate every permutation.
            let holds_labels =
                !(unmoved(&|labels| labels.rotate_left(1)) && unmoved(&|labels| labels.swap(0, 1)));
            let twin = |place: usize| {
                let nearest = (0..place).rfind(|&other| offers[other] == offers[place])?;
                (!holds_labels || unmoved(&|labels| labels.swap(nearest, place))).then_some(nearest)
            };
            (menu.twin, menu.holds_labels) = ((0..places).map(twin).collect(), holds_labels);
            if !holds_labels {
                offers = offers.into_iter().sorted().collect();
            }
        }
        menu.digest = digest((menu.table.start, menu.step, offers));
    }
}
