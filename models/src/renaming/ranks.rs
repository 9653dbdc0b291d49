//! Lemmas about the first ranks, what the voting steps make of them, and the final rounding.

use turncoat::Bound;

use super::rules::{Voting, rounded};
use super::smt::{Lemma, Script, Term, all, int_within, within};

/// What the names of two correct ids must satisfy, the smaller id first.
#[derive(Clone, Copy)]
pub(super) enum Separation {
    Strict,
    Weak,
}

impl Separation {
    pub fn claim(self, script: Script, low: &str, high: &str) -> Lemma {
        let (name, statement, relation) = match self {
            Self::Strict => ("names-differ", "a smaller id gets a smaller name", "<"),
            Self::Weak => ("names-ordered", "a smaller id gets no larger name", "<="),
        };
        script.claim(name, statement, format!("({relation} {low} {high})"))
    }

    pub fn of_ranks(self, mut script: Script, at_p: &str, at_q: &str) -> Lemma {
        let low = rounded(&mut script, "name_of_p", at_p);
        let high = rounded(&mut script, "name_of_q", at_q);
        self.claim(script, &low, &high)
    }
}

pub(super) fn rounds_into(mut script: Script, rank: &str, namespace: &Bound) -> Lemma {
    let name = rounded(&mut script, "name", rank);
    let goal = format!("(and (<= 1 {name}) {})", int_within(namespace, &name));
    script.claim("namespace", format!("a rank rounds to a name from 1, and {namespace}"), goal)
}

impl Voting<'_> {
    pub fn first_spacing(self) -> Lemma {
        let mut script = Script::default();
        let (a, b) = (script.natural("position_a"), script.natural("position_b"));
        script.assume(format!("(< {a} {b})"));
        let goal = self.are_apart(self.first_rank(a), self.first_rank(b));
        script.claim("first-spacing", "a process's first ranks are delta apart", goal)
    }

    pub fn first_spread(self, bound: &Bound) -> Lemma {
        let mut script = self.faulty.script();
        let goal = within(bound, self.first_gap(&mut script));
        script.claim("first-spread", format!("the first ranks of an id differ by {bound}"), goal)
    }

    pub fn final_spread(self, bound: &Bound) -> Lemma {
        let mut script = self.faulty.script();
        let goal = within(bound, self.last_spread(Self::first_gap, &mut script));
        script.claim("final-spread", format!("the last ranks of an id differ by {bound}"), goal)
    }

    pub fn namespace(self, bound: &Bound) -> Lemma {
        let mut script = self.faulty.script();
        let ids = format!("(+ correct {})", self.forged(&mut script, "forged_ids"));
        let (rank, low, high) = (script.real("rank"), self.first_rank(1), self.first_rank(ids));
        script.given([self.range()], format!("(<= {low} {rank} {high})"));
        rounds_into(script, &rank, bound)
    }

    /// Process p owns the id a, and q owns the larger id b.
    pub fn rounding(self, separation: Separation) -> Lemma {
        let mut script = self.faulty.script();
        let [a_at_p, b_at_p, b_at_q] = ["a_at_p", "b_at_p", "b_at_q"].map(|it| script.real(it));
        script.given(self.correct_ids_stay_apart(), self.are_apart(&a_at_p, &b_at_p));
        let spread = self.last_spread(Self::first_gap, &mut script);
        script.given(self.correct_votes_count(), format!("(<= (- {b_at_p} {b_at_q}) {spread})"));
        separation.of_ranks(script, &a_at_p, &b_at_q)
    }

    /// How far apart two processes can put one id at first.
    pub fn first_gap(self, script: &mut Script) -> Term {
        let [p, q] = ["p", "q"].map(|process| {
            let correct = script.natural(format!("correct_ids_at_{process}"));
            let forged = self.forged(script, format!("forged_ids_at_{process}"));
            self.first_rank(format!("(+ {correct} {forged})"))
        });
        script.given([self.correct_ids()], "(= correct_ids_at_p correct_ids_at_q)");
        format!("(- {p} {q})")
    }

    /// The spread of one id after the last voting step.
    pub fn last_spread(
        self,
        first_gap: fn(Self, &mut Script) -> Term,
        script: &mut Script,
    ) -> Term {
        let first = first_gap(self, script);
        let first = script.between("spread_0", "0.0", first);
        let mut steps = Vec::new();
        let last = (1..=self.rules.rounds).fold(first, |old, round| {
            let new = script.real(format!("spread_{round}"));
            steps.push(self.contracts(&old, &new));
            new
        });
        if !steps.is_empty() {
            script.given([self.contraction()], all(steps));
        }
        last
    }
}
