//! Lemmas about the sums of weights, from which `weighted` takes its ranks.
//!
//! Each is the step of an induction along the ids in order, which starts with every sum and count
//! at 0. So it covers any forged ids in any places. Only those with a quorum somewhere are counted.

use turncoat::{Bound, Rational};

use super::ranks::{Separation, rounds_into};
use super::rules::Voting;
use super::smt::{Lemma, Script, Term, real, within};

/// The counts after one more id, in the script of [`Voting::next_id`].
const CORRECT_IDS: &str = "(+ correct_ids (ite is_correct 1 0))";
const FORGED_IDS: &str = "(+ forged_ids (ite (and has_quorum (not is_correct)) 1 0))";

impl Voting<'_> {
    pub fn weighted_namespace(self, bound: &Bound) -> Lemma {
        let mut script = self.faulty.script();
        let ids = format!("(+ correct {})", self.forged(&mut script, "forged_ids"));
        let weights = script.real("weights");
        script.given([self.weight_sum()], format!("(<= 1.0 {weights} (to_real {ids}))"));
        rounds_into(script, &self.weighted_rank(weights), bound)
    }

    /// Process p owns the id a, and q owns the larger id b.
    pub fn weighted_rounding(self, separation: Separation) -> Lemma {
        let mut script = self.faulty.script();
        let [at_p, at_q] = self.two_sums(&mut script);
        let rest = script.real("weights_on_to_b_at_q");
        script.given([self.weight_sum()], format!("(<= 1.0 {rest})"));
        let b_at_q = self.weighted_rank(format!("(+ {at_q} {rest})"));
        separation.of_ranks(script, &self.weighted_rank(at_p), &b_at_q)
    }

    /// A first weight is 0 or 1.
    pub fn first_weight_gap(self, _: &mut Script) -> Term {
        "1.0".into()
    }

    fn weight_sum(self) -> Lemma {
        let mut script = self.next_id();
        let is_bounded = |sum: &str, correct: &str, forged: &str| {
            format!("(<= (to_real {correct}) {sum} (to_real (+ {correct} {forged})))")
        };
        script.assume(is_bounded("sum_at_p", "correct_ids", "forged_ids"));
        let goal = is_bounded("(+ sum_at_p weight_at_p)", CORRECT_IDS, FORGED_IDS);
        let statement = "a correct id adds 1 to a sum of weights, and a forged one from 0 to 1";
        script.claim("weight-sum", statement, goal)
    }

    fn weight_gap(self) -> Lemma {
        let mut script = self.next_id();
        let spread = self.last_spread(Self::first_weight_gap, &mut script);
        script.assume(format!("(<= (- weight_at_p weight_at_q) {spread})"));
        script.assume(self.sums_are_close("sum_at_p", "sum_at_q", "forged_ids"));
        let goal =
            self.sums_are_close("(+ sum_at_p weight_at_p)", "(+ sum_at_q weight_at_q)", FORGED_IDS);
        let most = self.most_spread();
        let statement = format!("two sums of weights differ by <= {most} for each forged id");
        script.claim("weight-gap", statement, goal)
    }

    /// Declares the sums of the weights up to one id, at p and at q.
    fn two_sums(self, script: &mut Script) -> [Term; 2] {
        let forged = self.forged(script, "forged_ids");
        let [at_p, at_q] = ["sum_at_p", "sum_at_q"].map(|name| script.real(name));
        script.given([self.weight_gap()], self.sums_are_close(&at_p, &at_q, &forged));
        [at_p, at_q]
    }

    pub fn rank_spread(self, bound: &Bound) -> Lemma {
        let mut script = self.faulty.script();
        let [at_p, at_q] = self.two_sums(&mut script).map(|it| self.weighted_rank(it));
        let goal = within(bound, format!("(- {at_p} {at_q})"));
        script.claim("rank-spread", format!("the last ranks of an id differ by {bound}"), goal)
    }

    fn sums_are_close(self, at_p: &str, at_q: &str, forged_ids: &str) -> Term {
        format!("(<= (- {at_p} {at_q}) (* {} (to_real {forged_ids})))", real(&self.most_spread()))
    }

    /// A guess at the last spread of one weight, which the lemma `weight-gap` tests.
    fn most_spread(self) -> Rational {
        (0..self.rules.rounds).fold(Rational::ONE, |spread, _| spread / self.rules.picks.into())
    }

    /// The sums and counts so far, and the last weights of one more id at p and q.
    fn next_id(self) -> Script {
        let mut script = self.faulty.script();
        for name in ["sum_at_p", "sum_at_q", "weight_at_p", "weight_at_q"] {
            script.real(name);
        }
        script.natural("correct_ids");
        script.natural("forged_ids");
        script.flag("is_correct");
        script.flag("has_quorum");
        let highest = script.define("highest_first", "Real", "(ite has_quorum 1.0 0.0)");
        let lowest = script.between("lowest_first", "0.0", &highest);
        script.given([self.correct_ids()], format!("(=> is_correct (= {lowest} 1.0))"));
        let in_range = ["p", "q"].map(|it| format!("(<= {lowest} weight_at_{it} {highest})"));
        script.given([self.range()], format!("(and {})", in_range.join(" ")));
        script
    }
}
