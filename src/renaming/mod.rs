//! Order-preserving renaming, from Denysyuk and Rodrigues, *Order-Preserving Renaming in
//! Synchronous Systems with Byzantine Faults* (ICDCS 2013, arXiv 1205.0477).
//!
//! **Assumptions.** N processes run in lock step over reliable links. At most t are Byzantine.
//! Each correct one has a distinct id, and knows a sender only by a local link label.
//!
//! **Guarantees.** Each correct process gets a distinct name, in the order of the ids.
//!
//! | Protocol | Condition | Names | Use the edition |
//! |---|---|---|---|
//! | `log` | N > 3t | 1..=N+t−1 | `repaired` |
//! | `constant` | N > t² + 2t | 1..=N | `repaired` |
//! | `two-step` | N > 2t² + t | 1..=N² | `paper` |
//!
//! The `paper` editions of `log` and `constant` **do not** meet these guarantees; they are here to
//! be checked. Their `weighted` edition meets them in fewer steps, with other messages.
//!
//! # Over your own transport
//!
//! ```
//! use turncoat::renaming::{Message, Renaming};
//! use turncoat::{Config, Protocol};
//!
//! let protocol = Renaming::new(&Config::new("log", 4, 1).edition("repaired"))?;
//! let ids = [907, 15, 333]; // The fourth process is silent.
//! let mut states: Vec<_> = ids.iter().map(|id| protocol.start(0, id)).collect();
//!
//! for step in 1..=protocol.steps() {
//!     // Any transport will do that delivers each frame before the step ends.
//!     let frames: Vec<Vec<u8>> =
//!         states.iter().map(|state| serde_json::to_vec(&protocol.send(step, state)).unwrap()).collect();
//!     for state in &mut states {
//!         // One slot a link, in the same order in every step. A late or bad frame is silence.
//!         let mut links: Vec<Option<Message>> =
//!             frames.iter().map(|frame| serde_json::from_slice(frame).ok().flatten()).collect();
//!         links.push(None);
//!         let inbox: Vec<_> = links.iter().map(Option::as_ref).collect();
//!         protocol.receive(step, state, &inbox);
//!     }
//! }
//!
//! let name = |p: usize| protocol.output(&ids[p], &states[p]).and_then(|name| name.to_i64());
//! assert_eq!([name(0), name(1), name(2)], [Some(3), Some(1), Some(2)]);
//! # Ok::<(), turncoat::Error>(())
//! ```

mod claims;
mod exhaustive;
mod formulas;
mod links;
mod message;
mod narrate;
mod payload;
mod rules;
mod selection;
mod simplify;
mod state;
mod tactics;
mod tweaks;
mod two_step;
mod voting;
mod weighted;

#[doc(hidden)]
pub use formulas::Size;
pub use message::{Id, IdSet, Message, Vote};
#[doc(hidden)]
pub use rules::{Edition, Rules, TwoStepRules, Validation, VotingRules};
use state::Phase;
pub use state::State;

use crate::{Adversary, Catalog, Claim, Config, Error, Field, Inputs, Links, Protocol};
use crate::{Rational, Request, Scenario, Story, Tactics};

/// The protocols `log`, `constant` and `two-step`, in any edition.
#[derive(Clone, Debug)]
pub struct Renaming {
    size: Size,
    rules: Rules,
}

impl Renaming {
    /// The numbers that the rules use, after any tweaks. The solver's encoding reads them.
    #[doc(hidden)]
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The largest name allowed.
    pub fn namespace(&self) -> usize {
        let Size { n, t } = self.size;
        match &self.rules {
            Rules::Voting(rules) if rules.is_constant => n,
            Rules::Voting(_) => n + t.saturating_sub(1),
            Rules::TwoStep(_) => n * n,
        }
    }
}

impl Protocol for Renaming {
    type Input = Id;
    type State = State;
    type Message = Message;
    /// An integer. It can be of any size where a tweak or too many faults let votes run wild.
    type Output = Rational;

    fn catalog() -> Catalog {
        let mut catalog = Catalog::new("log").with_rounds();
        catalog.protocols.extend(["constant", "two-step"]);
        catalog.editions.extend(["repaired", "weighted"]);
        catalog.tweaks = tweaks::catalog();
        catalog.options = exhaustive::OPTIONS.to_vec();
        catalog.reductions = exhaustive::REDUCTIONS.to_vec();
        catalog.payloads = payload::KEYS.to_vec();
        catalog
    }

    fn new(config: &Config) -> Result<Self, Error> {
        let config = config.resolve::<Self>()?;
        Ok(Self { size: Size { n: config.n, t: config.t }, rules: Rules::new(&config)? })
    }

    fn steps(&self) -> usize {
        match &self.rules {
            Rules::Voting(rules) => rules.steps(),
            Rules::TwoStep(_) => 2,
        }
    }

    /// Ids are only compared, so one ascending list stands for all.
    fn inputs(&self) -> Inputs<Id> {
        Inputs::Fixed(self.size.correct_ids(0))
    }

    fn start(&self, _: usize, id: &Id) -> State {
        State(Phase::Announcing(*id))
    }

    fn send(&self, step: usize, state: &State) -> Option<Message> {
        match &state.0 {
            // Algorithm 1 line 4, and Algorithm 4 line 6.
            Phase::Announcing(id) => Some(Message::Id(*id)),
            Phase::Selecting(selector) => selector.send(step),
            // Algorithm 1 line 31.
            Phase::Voting(voter) => Some(Message::Vote(voter.ranks.clone())),
            // Algorithm 4 line 12.
            Phase::Echoing(echoer) => Some(Message::Echo(echoer.timely.clone())),
            Phase::Named(_) => None,
        }
    }

    fn receive(&self, step: usize, state: &mut State, inbox: &[Option<&Message>]) {
        let inbox = &inbox[..inbox.len().min(self.size.n)];
        match &self.rules {
            Rules::Voting(rules) => match &mut state.0 {
                Phase::Voting(voter) if rules.edition == Edition::Weighted => {
                    weighted::receive(rules, voter, inbox);
                }
                Phase::Voting(voter) => voter.receive(rules, step, inbox),
                phase => selection::receive(rules, step, phase, inbox),
            },
            Rules::TwoStep(rules) => two_step::receive(rules, &mut state.0, inbox),
        }
    }

    fn output(&self, id: &Id, state: &State) -> Option<Rational> {
        match &self.rules {
            Rules::Voting(rules) if rules.edition == Edition::Weighted => {
                weighted::rank(rules, state.ranks(), *id).as_ref().map(Rational::round)
            }
            // Algorithm 1 line 37, and Algorithm 4 line 23.
            _ => state.ranks().get(*id).map(Rational::round),
        }
    }

    fn adversaries(&self, request: &Request) -> Result<Vec<Adversary<Self>>, Error> {
        exhaustive::adversaries(self, request)
    }

    fn claims(&self) -> Vec<Claim<Self>> {
        claims::all(self)
    }

    fn within_bound(&self) -> bool {
        let Size { n, t } = self.size;
        match &self.rules {
            Rules::Voting(rules) if rules.is_constant => n > t * t + 2 * t,
            Rules::Voting(_) => n > 3 * t,
            Rules::TwoStep(_) => n > 2 * t * t + t,
        }
    }

    fn links(&self) -> Links {
        Links::Interchangeable
    }

    fn relabel(&self, state: &mut State, new_label: &[usize]) {
        match &mut state.0 {
            Phase::Selecting(selector) => selector.relabel(new_label),
            Phase::Echoing(echoer) => echoer.announced.relabel(new_label),
            Phase::Announcing(_) | Phase::Voting(_) | Phase::Named(_) => {}
        }
    }

    fn forget(
        &self,
        step: usize,
        state: &mut State,
        before: &[&State],
        ids: &[Id],
        claims: &[&str],
    ) {
        exhaustive::forget(self, step, state, before, ids, claims);
    }

    fn tactics(&self) -> Option<Box<dyn Tactics<Self> + '_>> {
        Some(Box::new(tactics::Coalition::default()))
    }

    fn simpler_messages<'a>(
        &'a self,
        message: &'a Message,
    ) -> Box<dyn Iterator<Item = Message> + 'a> {
        simplify::messages(message)
    }

    fn simpler_scenarios<'a>(
        &'a self,
        scenario: &'a Scenario<Self>,
    ) -> Box<dyn Iterator<Item = Scenario<Self>> + 'a> {
        Box::new(simplify::scenarios(scenario))
    }

    fn merge(&self, first: &Message, second: &Message) -> Option<Message> {
        simplify::merge(first, second)
    }

    fn narrate(&self, story: &mut Story<'_, Self>) {
        narrate::step(self, story);
    }

    fn id(id: &Id) -> Option<u64> {
        Some(*id)
    }

    fn read_input(value: &Field<'_>) -> Result<Id, Error> {
        value.integer()
    }

    fn write_payload(message: &Message) -> Result<(&'static str, serde_json::Value), Error> {
        Ok(payload::write(message))
    }

    fn read_payload(key: &str, value: &Field<'_>) -> Result<Message, Error> {
        payload::read(key, value)
    }
}
