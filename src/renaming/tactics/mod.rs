//! The sampling adversary. It knows the rules, and no attack.
//!
//! Its moves are general: bring a count to just under or just over a quorum at chosen receivers,
//! split the receivers, and vote at the edge of validity, between the correct ranks or far outside.

mod echoes;
mod noise;
mod quorums;
mod votes;

use super::{Id, Message, Renaming, Rules};
use crate::{Dice, Lies, Tactics, View};

/// The traitors of one run.
#[derive(Default)]
pub(super) struct Coalition {
    forgeries: Vec<Forgery>,
    /// Whether the forged ids get the same treatment throughout, so that their effects add up.
    moves_ids_together: bool,
    /// The receivers, in the order in which the coalition favours them.
    order: Vec<usize>,
    /// The last voting step's split, which the next may repeat.
    camps: Vec<votes::Camp>,
}

struct Forgery {
    id: Id,
    gap: usize,
    /// The first step in which the traitors send Ready for it.
    wakes_in: usize,
}

impl Tactics<Renaming> for Coalition {
    fn attack(&mut self, view: &View<'_, Renaming>, dice: &mut Dice<'_>, lies: &mut Lies<Message>) {
        match &view.protocol.rules {
            _ if view.step == 1 => self.announce(view, dice, lies),
            Rules::Voting(rules) if view.step <= rules.selection_steps => {
                self.support(rules, view, dice, lies)
            }
            Rules::Voting(rules) => self.vote(rules, view, dice, lies),
            Rules::TwoStep(rules) => self.echo(rules, view, dice, lies),
        }
    }

    fn noise(
        &mut self,
        view: &View<'_, Renaming>,
        _: usize,
        dice: &mut Dice<'_>,
    ) -> Option<Message> {
        noise::message(view, dice)
    }
}

/// Any gap between correct ids, but often the lowest, since that shifts every rank.
fn any_gap(view: &View<'_, Renaming>, dice: &mut Dice<'_>) -> usize {
    if dice.one_in(4) { 0 } else { dice.below(view.inputs.len() + 1) }
}
