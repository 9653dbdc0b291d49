//! The last step, without building its tables.
//!
//! **`pairs`.** A pairwise claim fails on a table exactly if it fails on two of its processes. Any
//! two dishes at two different places are on some table together, since choices are independent. So
//! testing those pairs tests every table. With `symmetry`, any place can have any input as well.

use itertools::Itertools;
use smallvec::SmallVec;
use turncoat::engine::ClaimSet;
use turncoat::{Protocol, Scenario};

use super::Direct;
use super::menu::Menu;
use super::table::Each;

/// A place, and a position among its dishes.
type Source = (usize, usize);

/// Where a value can be had. Two places are enough to find one that differs from any other.
#[derive(Clone, Default)]
struct Sources(SmallVec<[Source; 2]>);

impl Sources {
    fn add(&mut self, source: Source) {
        if self.0.len() < 2 && self.0.iter().all(|known| known.0 != source.0) {
            self.0.push(source);
        }
    }

    fn beside(&self, other: &Self) -> Option<[Source; 2]> {
        self.0
            .iter()
            .find_map(|&first| Some([first, *other.0.iter().find(|second| second.0 != first.0)?]))
    }
}

/// The outputs that one input can end with.
struct Seat<O> {
    outputs: Vec<(Option<O>, Sources)>,
    /// For each of the menu's results, a position in `outputs`, once it is known.
    of_result: Vec<Option<usize>>,
}

impl<P: Protocol> Direct<P> {
    pub(super) fn judge_last_menu(&self, menu: &Menu<P>) {
        if !self.paired_states.is_empty() {
            self.judge_state_pairs(menu);
        }
        let needs_outputs = !self.paired_outputs.is_empty() || self.arena.counts_outcomes;
        if needs_outputs
            && menu.step == self.arena.system.protocol.steps()
            && let Some(seats) = self.seats(menu)
        {
            self.judge_output_pairs(menu, &seats);
            if self.arena.counts_outcomes {
                self.add_outcomes(menu, &seats);
            }
        }
    }

    fn judge_state_pairs(&self, menu: &Menu<P>) {
        let (system, monitor) = (&self.arena.system, &self.arena.monitor);
        let inputs = &self.arena.cast(menu.table.start).inputs;
        let mut sources = vec![Sources::default(); menu.results.len()];
        for place in 0..inputs.len() {
            menu.dishes(place)
                .iter()
                .enumerate()
                .for_each(|(choice, it)| sources[it.result].add((place, choice)));
        }
        let mut ledger = monitor.ledger();
        for first in 0..sources.len() {
            let claims = self.paired_states - (system.witnesses() & ledger.reached());
            if claims.is_empty() || (first % 64 == 63 && monitor.is_spent()) {
                return;
            }
            for second in first..sources.len() {
                let Some(pair) = sources[first].beside(&sources[second]) else { continue };
                let states = [&menu.results[first], &menu.results[second]];
                let broken = ledger.judge_states(
                    system,
                    claims,
                    &system.moment(menu.step, inputs, &[], &states),
                    None,
                );
                monitor.refute(broken, || {
                    self.scenario_with(menu, pair, pair.map(|(place, _)| place))
                });
            }
        }
    }

    fn seats(&self, menu: &Menu<P>) -> Option<Vec<Seat<P::Output>>> {
        let cast = self.arena.cast(menu.table.start);
        let seat = |(position, input)| {
            let mut seat = Seat { outputs: Vec::new(), of_result: vec![None; menu.results.len()] };
            let places =
                if self.is_symmetric { 0..cast.inputs.len() } else { position..position + 1 };
            for place in places {
                for (choice, dish) in menu.dishes(place).iter().enumerate() {
                    let known = match seat.of_result[dish.result] {
                        Some(known) => known,
                        None => {
                            match self.arena.system.output(input, &menu.results[dish.result], true)
                            {
                                Ok(output) => seat.intern(dish.result, output),
                                Err(fault) => {
                                    let run =
                                        self.scenario_with(menu, [(place, choice)], [position]);
                                    self.arena
                                        .monitor
                                        .fault(fault.at(menu.step, cast.labels[position]), run);
                                    return None;
                                }
                            }
                        }
                    };
                    seat.outputs[known].1.add((place, choice));
                }
            }
            Some(seat)
        };
        cast.inputs.iter().enumerate().map(seat).collect()
    }

    fn judge_output_pairs(&self, menu: &Menu<P>, seats: &[Seat<P::Output>]) {
        let (system, monitor) = (&self.arena.system, &self.arena.monitor);
        let inputs = &self.arena.cast(menu.table.start).inputs;
        let mut ledger = monitor.ledger();
        for (p, q) in (0..seats.len())
            .tuple_combinations()
            .filter(|_| self.paired_outputs != ClaimSet::default())
        {
            for (first, second) in seats[p].outputs.iter().cartesian_product(&seats[q].outputs) {
                let Some(pair) = first.1.beside(&second.1) else { continue };
                let ends = [(&inputs[p], &first.0), (&inputs[q], &second.0)];
                let broken = ledger.judge_outputs(system, self.paired_outputs, ends, None);
                monitor.refute(broken, || self.scenario_with(menu, pair, [p, q]));
            }
        }
    }

    fn add_outcomes(&self, menu: &Menu<P>, seats: &[Seat<P::Output>]) {
        let seatings = (0..seats.len()).permutations(seats.len()).take(if self.is_symmetric {
            usize::MAX
        } else {
            1
        });
        let offers = seatings.map(|places| {
            let outputs_at = |(seat, place): (&Seat<_>, usize)| {
                menu.dishes(place)
                    .iter()
                    .filter_map(|dish| seat.of_result[dish.result])
                    .sorted()
                    .dedup()
                    .collect_vec()
            };
            seats.iter().zip(places).map(outputs_at).collect_vec()
        });
        let vectors = offers.unique().flat_map(|offer| offer.into_iter().multi_cartesian_product());
        let outputs = |vector: Vec<usize>| {
            seats.iter().zip(vector).map(|(seat, it)| seat.outputs[it].0.clone()).collect()
        };
        let monitor = &self.arena.monitor;
        let vectors = vectors
            .zip(1_u64..)
            .take_while(|(_, count)| !count.is_multiple_of(4096) || !monitor.is_spent());
        monitor.add_outcomes(vectors.map(|(vector, _)| vector).unique().map(outputs));
    }

    /// A run in which each of `sources` is chosen, and goes to the process in the matching seat.
    fn scenario_with<const K: usize>(
        &self,
        menu: &Menu<P>,
        sources: [Source; K],
        seats: [usize; K],
    ) -> Scenario<P> {
        let mut choices = menu.first_choices();
        let mut seating: Each<_> = (0..choices.len()).collect();
        for ((place, choice), seat) in sources.into_iter().zip(seats) {
            choices[place] = choice as u32;
            let holder = seating.iter().position(|&taken| taken == seat).unwrap_or(place);
            seating.swap(place, holder);
        }
        self.scenario_through(menu, &choices, seating)
    }
}

impl<O: Eq> Seat<O> {
    fn intern(&mut self, result: usize, output: Option<O>) -> usize {
        let known =
            self.outputs.iter().position(|(known, _)| *known == output).unwrap_or_else(|| {
                self.outputs.push((output, Sources::default()));
                self.outputs.len() - 1
            });
        self.of_result[result] = Some(known);
        known
    }
}
