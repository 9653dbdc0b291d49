//! Turns a schedule of choices into a run. `search`, cargo-fuzz and proptest all sample here.

use super::{Cast, ClaimSet, Execution, Ledger, Schedule, System};
use crate::{Dice, Error, Inputs, Lies, Links, Plan, Protocol, Request, Scenario, Tactics};
use crate::{View, Violation};

/// How many plans of each exhaustive adversary, and moves of each plan, sampling draws from.
const MOST_CHOICES: usize = 1024;

/// How the traitors choose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// Mostly by the protocol's tactics, and sometimes at random.
    #[default]
    Tactical,
    /// Each message at random, on its own. This is the baseline for benchmarks.
    Uniform,
}

/// Samples runs of one system.
pub struct Sampler<P: Protocol> {
    /// The system.
    pub system: System<P>,
    faulty: usize,
    style: Style,
    inputs: Inputs<P::Input>,
    /// Where messages come from if the protocol has no tactics of its own.
    plans: Vec<Plan<P>>,
}

/// One sampled run.
pub struct Sample<P: Protocol> {
    /// What the claims found.
    pub ledger: Ledger,
    /// The built-in claim that ended the run, if any.
    pub fault: Option<Violation>,
    cast: Cast<P::Input>,
    lies: Vec<Lies<P::Message>>,
}

impl<P: Protocol> Sample<P> {
    /// The run, written down.
    pub fn into_scenario(self, system: &System<P>) -> Scenario<P> {
        let deliveries =
            self.lies.into_iter().zip(1..).flat_map(|(it, step)| it.into_deliveries(step));
        Scenario::from_cast(&system.config, &self.cast, deliveries.collect())
    }
}

impl<P: Protocol> Sampler<P> {
    /// A sampler of runs with `faulty` traitors.
    pub fn new(system: System<P>, faulty: usize, style: Style) -> Result<Self, Error> {
        system.check_faulty(faulty)?;
        let mut plans = Vec::new();
        if system.protocol.tactics().is_none() {
            let adversaries =
                system.protocol.adversaries(&Request { faulty, ..Request::default() })?;
            plans.extend(adversaries.into_iter().flat_map(|it| it.plans.take(MOST_CHOICES)));
            if plans.is_empty() {
                return Err(Error::new("the protocol has neither tactics nor an adversary"));
            }
        }
        Ok(Self { inputs: system.protocol.inputs(), system, faulty, style, plans })
    }

    /// Plays `schedule` up to step `horizon`, and tests `claims`.
    pub fn run(
        &self,
        schedule: &Schedule,
        claims: ClaimSet,
        horizon: usize,
        is_careful: bool,
    ) -> Sample<P> {
        let dice = &mut Dice::new(schedule);
        let cast = self.cast(dice);
        let mut lies = Vec::with_capacity(horizon);
        let (ledger, fault) = match Execution::new(&self.system, &cast, claims, is_careful) {
            Ok(mut run) => {
                let fault = self.play(&mut run, horizon, dice, &mut lies).err();
                (run.ledger, fault)
            }
            Err(fault) => (Ledger::new(&self.system), Some(fault)),
        };
        Sample { ledger, fault, cast, lies }
    }

    fn play(
        &self,
        run: &mut Execution<'_, P>,
        horizon: usize,
        dice: &mut Dice<'_>,
        history: &mut Vec<Lies<P::Message>>,
    ) -> Result<(), Violation> {
        let correct = run.states.len();
        let mut tactics = self.system.protocol.tactics().unwrap_or_else(|| {
            Box::new(Splitter { plan: &self.plans[dice.below(self.plans.len())] })
        });
        // Out of 8, how many links carry noise in this run.
        let noise = match self.style {
            Style::Uniform => 8,
            Style::Tactical => dice.pick(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 8]),
        };
        for _ in 0..horizon {
            run.broadcast()?;
            let mut lies = Lies::new(correct, self.faulty);
            run.with_view(|view| {
                if noise < 8 && self.faulty > 0 {
                    tactics.attack(view, dice, &mut lies);
                }
                let links = if noise > 0 { correct * self.faulty } else { 0 };
                for (to, from) in (0..links).map(|link| (link % correct, link / correct)) {
                    if (noise == 8 || dice.one_in(8))
                        && let Some(message) = tactics.noise(view, to, dice)
                    {
                        lies.send([from], [to], message);
                    }
                }
            });
            let result = run.deliver(|to, from| lies.get(to, from));
            history.push(lies);
            result?;
        }
        Ok(())
    }

    fn cast(&self, dice: &mut Dice<'_>) -> Cast<P::Input> {
        let n = self.system.config.n;
        let correct = n - self.faulty;
        let mut indices: Vec<_> = (0..n).rev().collect();
        if self.system.protocol.links() == Links::Indexed {
            dice.shuffle_front(&mut indices, self.faulty);
        }
        indices.truncate(self.faulty);
        indices.sort_unstable();
        let inputs = match &self.inputs {
            Inputs::Fixed(inputs) => inputs[..correct].to_vec(),
            // Unanimity is the premise of most validity claims, and would otherwise be rare.
            Inputs::AnyOf(values) if dice.one_in(4) => vec![dice.pick(values); correct],
            Inputs::AnyOf(values) => (0..correct).map(|_| dice.pick(values)).collect(),
        };
        Cast::new::<P>(inputs, indices)
    }
}

/// Tactics for any protocol: split the receivers into camps, and tell each camp one thing.
struct Splitter<'a, P: Protocol> {
    plan: &'a Plan<P>,
}

impl<P: Protocol> Splitter<'_, P> {
    fn choices(&self, view: &View<'_, P>, to: usize) -> Vec<Option<P::Message>> {
        match self.plan.alphabet(view, to) {
            Some(messages) => std::iter::once(None).chain(messages.into_iter().map(Some)).collect(),
            None => {
                let messages = self.plan.moves(view, to).take(MOST_CHOICES).flatten();
                std::iter::once(None).chain(messages).collect()
            }
        }
    }
}

impl<P: Protocol> Tactics<P> for Splitter<'_, P> {
    fn attack(&mut self, view: &View<'_, P>, dice: &mut Dice<'_>, lies: &mut Lies<P::Message>) {
        let correct = view.states.len();
        let camps = dice.pick(&[1, 2, 2, 2, 3, correct]);
        let stories: Vec<_> = (0..camps)
            .map(|_| {
                let tellers = if dice.one_in(4) { dice.below(view.faulty) } else { view.faulty };
                (dice.below(1 << 16), tellers)
            })
            .collect();
        for to in 0..correct {
            let (story, tellers) = dice.pick(&stories);
            let mut choices = self.choices(view, to);
            if let Some(message) = choices.swap_remove(story % choices.len()) {
                lies.send(0..tellers, [to], message);
            }
        }
    }

    fn noise(&mut self, view: &View<'_, P>, to: usize, dice: &mut Dice<'_>) -> Option<P::Message> {
        dice.pick(&self.choices(view, to))
    }
}
