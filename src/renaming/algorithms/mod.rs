//! What a deployed process runs. A number in a comment is a line number as the paper prints it,
//! within that algorithm. What only a tweak or a lemma needs is marked so.

pub(super) mod ranked;
pub(super) mod two_step;
pub(super) mod weighted;

use super::data::{Id, State};
use super::rules::{Rules, Size};
use crate::Rational;

/// The protocols `log`, `constant` and `two-step`, in any edition.
#[derive(Clone, Debug)]
pub struct Renaming {
    pub(crate) rules: Rules,
}

impl Renaming {
    /// The largest name allowed.
    pub fn namespace(&self) -> usize {
        let Size { n, t } = self.size();
        match self.rules.voting() {
            Some(rules) if rules.is_constant => n,
            Some(_) => n + t.saturating_sub(1),
            None => n * n,
        }
    }

    pub(super) fn size(&self) -> Size {
        match &self.rules {
            Rules::Voting(rules) | Rules::Weighted(rules) => rules.size,
            Rules::TwoStep(rules) => rules.size,
        }
    }

    /// The value that a process would round to get the name of `id`.
    pub(super) fn rank(&self, id: Id, state: &State) -> Option<Rational> {
        match &self.rules {
            Rules::Voting(_) | Rules::TwoStep(_) => state.ranks().get(id).cloned(),
            Rules::Weighted(rules) => weighted::rank(rules, state.ranks(), id),
        }
    }

    /// Algorithm 1 lines 36 and 37, and Algorithm 4 line 23. It is asked for after the last step.
    pub(super) fn name(&self, my_id: Id, state: &State) -> Option<Rational> {
        Some(self.rank(my_id, state)?.round())
    }
}
