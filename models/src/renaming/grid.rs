//! Lemmas about the grid: by induction over the voting steps, what a correct process sends in one is
//! a multiple of that step's unit.

use turncoat::{Bound, Rational};

use super::rules::{Voting, rounded_down};
use super::smt::{Lemma, Script, Term, all, any, real, sum, within};

impl Voting<'_> {
    /// The other lemmas take a correct vote as it was sent. Without a grid there is nothing to prove.
    pub fn grid_rounding(self) -> Option<Lemma> {
        self.grid_unit(0)?;
        let mut script = Script::default();
        let (value, units) = (script.real("value_in_units"), script.declare("units", "Int"));
        script.given([self.grid()], format!("(= {value} (to_real {units}))"));
        rounded_down(&mut script, "units_read", &value, "1.0");
        // Over the reals, z3 does not finish.
        let goal = format!("(= units_read {units})");
        Some(script.claim("grid-rounding", "rounding down leaves a correct vote as it is", goal))
    }

    /// The claim `bits`.
    pub fn denominators(self, bound: &Bound) -> Lemma {
        let mut script = Script::default();
        let count = script.declare("units", "Int");
        let (mut premises, mut goals) = (Vec::new(), Vec::new());
        for (round, unit) in self.units().iter().enumerate() {
            let value = script.real(format!("sent_{round}"));
            premises.push(format!("(= {value} (* {} (to_real {count})))", real(unit)));
            let (numerator, denominator) = (unit * &unit.denominator(), real(&unit.denominator()));
            goals.push(format!("(= (* {denominator} {value}) (to_real (* {numerator} {count})))"));
            goals.push(within(bound, denominator));
        }
        script.given([self.grid()], all(premises));
        script.claim("denominators", "a multiple of a step's unit is a short fraction", all(goals))
    }

    /// The start of the induction, and its step.
    fn grid(self) -> Lemma {
        let (mut script, units) = (Script::default(), self.units());
        let first = script.natural("first");
        let value = match self.is_weighted() {
            true => format!("(to_real {first})"),
            false => self.first_rank(&first),
        };
        let is_multiple = |value: &str, unit: &Rational, count: &str| {
            format!("(= {value} (* {} (to_real {count})))", real(unit))
        };
        let mut goals = Vec::from_iter(units.first().map(|it| is_multiple(&value, it, &first)));
        if units.len() > 1 {
            let picks = self.picks(&mut script, "in_units");
            let wholes: Vec<Term> =
                picks.iter().map(|it| script.declare(format!("whole_{it}"), "Int")).collect();
            let are_whole =
                picks.iter().zip(&wholes).map(|(a, b)| format!("(= {a} (to_real {b}))"));
            script.given([self.grid_picks()], all(are_whole));
            let mean = script.define("mean_in_units", "Real", self.mean(&picks));
            let total = script.define("total", "Int", sum(wholes));
            goals.extend(units.windows(2).map(|pair| {
                is_multiple(&format!("(* {} {mean})", real(&pair[0])), &pair[1], &total)
            }));
        }
        script.claim("grid", "a correct vote lies on the grid of its step", all(goals))
    }

    /// Values are in units of this step's grid, on which the correct ones lie.
    fn grid_picks(self) -> Lemma {
        let mut script = self.faulty.script();
        let mut on_grid = Vec::new();
        self.one_pick(&mut script, |script, kind, name| {
            let value = match kind {
                "correct" => format!("(to_real {})", script.declare(name, "Int")),
                _ if self.grid_unit(0).is_none() => return script.real(name),
                _ => {
                    let sent = script.real(name);
                    rounded_down(script, format!("{name}_read"), &sent, "1.0")
                }
            };
            on_grid.push(value.clone());
            value
        });
        let goal = any(on_grid.iter().map(|value| format!("(= x {value})")));
        script.claim("grid-picks", "each pick lies on the grid", goal)
    }

    /// The unit of each voting step: the one that the core rounds to or, where it has no grid, a guess.
    fn units(self) -> Vec<Rational> {
        let guesses = self.rules.units().into_iter().enumerate();
        guesses.map(|(round, guess)| self.grid_unit(round).cloned().unwrap_or(guess)).collect()
    }
}
