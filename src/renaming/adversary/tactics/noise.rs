//! Raw messages: any kind in any step, sets of any size, and any id or rank.

use super::aliases::View;
use crate::renaming::data::{Id, Message};
use crate::{Dice, Rational};

pub(super) fn message(view: &View<'_>, dice: &mut Dice<'_>) -> Option<Message> {
    match dice.below(5) {
        0 => None,
        1 => Some(Message::Id(id(view, dice))),
        2 => Some(Message::Echo(ids(view, dice).into_iter().collect())),
        3 => Some(Message::Ready(ids(view, dice).into_iter().collect())),
        _ => Some(Message::Vote(
            ids(view, dice).into_iter().map(|id| (id, rank(view, dice))).collect(),
        )),
    }
}

fn id(view: &View<'_>, dice: &mut Dice<'_>) -> Id {
    match dice.below(8) {
        0..3 => dice.pick(view.inputs),
        3..6 => view.protocol.size().forged_id(dice.below(view.inputs.len() + 1), dice.below(2)),
        6 => dice.pick(&[0, Id::MAX]),
        _ => dice.word(),
    }
}

fn ids(view: &View<'_>, dice: &mut Dice<'_>) -> Vec<Id> {
    let mut ids = if dice.one_in(2) { view.inputs.to_vec() } else { Vec::new() };
    loop {
        ids.extend((0..dice.below(view.protocol.size().n + 2)).map(|_| id(view, dice)));
        if !dice.one_in(8) {
            return ids;
        }
    }
}

fn rank(view: &View<'_>, dice: &mut Dice<'_>) -> Rational {
    let n = view.protocol.size().n;
    match dice.below(16) {
        0..13 => Rational::new(dice.below(8 * n) as i64 - n as i64, 1 + dice.below(4) as i64),
        13 => dice.pick(&[i64::MIN, i64::MAX]).into(),
        _ => natural(dice) * dice.pick(&[1, -1]).into() / (natural(dice) + Rational::ONE),
    }
}

/// A number of one or more 63-bit words. It stays far below the limit on digits in a file.
fn natural(dice: &mut Dice<'_>) -> Rational {
    let word = |dice: &mut Dice<'_>| Rational::from((dice.word() >> 1).cast_signed());
    let mut value = word(dice);
    for _ in 0..16 {
        if !dice.one_in(4) {
            break;
        }
        value = word(dice) - value * i64::MIN.into();
    }
    value
}
