//! The sampling adversary. It knows the rules, and no attack.
//!
//! Its moves are general: bring a count to just under or just over a quorum at chosen receivers,
//! split the receivers, and vote at the edge of validity, between the correct ranks or far outside.

mod aliases;
mod echoes;
mod noise;
mod quorums;
mod votes;

use aliases::{Lies, View};

use crate::renaming::algorithms::Renaming;
use crate::renaming::data::Message;
use crate::renaming::rules::Rules;
use crate::{Dice, Tactics};

/// The traitors of one run.
#[derive(Default)]
pub struct Traitors {
    coalition: quorums::Coalition,
    camps: votes::Camps,
}

impl Tactics<Renaming> for Traitors {
    fn attack(&mut self, view: &View<'_>, dice: &mut Dice<'_>, lies: &mut Lies) {
        let Self { coalition, camps } = self;
        match &view.protocol.rules {
            _ if view.step == 1 => coalition.announce(view, dice, lies),
            Rules::Voting(rules) | Rules::Weighted(rules) => {
                match view.step <= rules.selection_steps {
                    true => coalition.support(rules, view, dice, lies),
                    false => camps.vote(rules, &mut coalition.order, view, dice, lies),
                }
            }
            Rules::TwoStep(rules) => coalition.echo(rules, view, dice, lies),
        }
    }

    fn noise(&mut self, view: &View<'_>, _: usize, dice: &mut Dice<'_>) -> Option<Message> {
        noise::message(view, dice)
    }
}
