//! SMT-LIB text: terms, and the script of one lemma.
//!
//! Terms are text, so that a lemma reads as in its `.smt2` file. easy-smt's are no better typed.

use std::fmt::Display;

use itertools::Itertools;
use turncoat::{Bound, Rational};

/// An SMT-LIB term.
pub(super) type Term = String;

pub(super) const LOGIC: &str = "(set-logic ALL)";

/// Declarations and premises, each with the lemmas that prove it, if it is not a definition.
#[derive(Clone, Default)]
pub(super) struct Script(Vec<(String, Vec<Lemma>)>);

/// A goal that should follow from some premises.
#[derive(Clone)]
pub(super) struct Lemma {
    pub name: String,
    pub statement: String,
    premises: Script,
    goal: Term,
}

impl Script {
    pub fn flag(&mut self, name: impl Display) -> Term {
        self.declare(name, "Bool")
    }

    pub fn real(&mut self, name: impl Display) -> Term {
        self.declare(name, "Real")
    }

    /// An integer from 0 up.
    pub fn natural(&mut self, name: impl Display) -> Term {
        self.assume_of(&name, "Int", format!("(<= 0 {name})"))
    }

    /// An integer from `low` to `high`.
    pub fn int(&mut self, name: impl Display, low: impl Display, high: impl Display) -> Term {
        self.assume_of(&name, "Int", format!("(<= {low} {name} {high})"))
    }

    /// A real number from `low` to `high`.
    pub fn between(&mut self, name: impl Display, low: impl Display, high: impl Display) -> Term {
        self.assume_of(&name, "Real", format!("(<= {low} {name} {high})"))
    }

    /// An equation, because z3 takes very long to expand nested `define-fun`s.
    pub fn define(&mut self, name: impl Display, sort: &str, value: impl Display) -> Term {
        self.assume_of(&name, sort, format!("(= {name} {value})"))
    }

    pub fn declare(&mut self, name: impl Display, sort: &str) -> Term {
        self.0.push((format!("(declare-const {name} {sort})"), Vec::new()));
        name.to_string()
    }

    /// A premise that only says what the variables stand for.
    pub fn assume(&mut self, premise: impl Display) {
        self.given([], premise);
    }

    /// A premise that `sources` prove. Whatever rests on this script then rests on them too.
    pub fn given(&mut self, sources: impl IntoIterator<Item = Lemma>, premise: impl Display) {
        self.0.push((format!("(assert {premise})"), sources.into_iter().collect()));
    }

    pub fn claim(self, name: &str, statement: impl Into<String>, goal: Term) -> Lemma {
        Lemma { name: name.to_owned(), statement: statement.into(), premises: self, goal }
    }

    fn assume_of(&mut self, name: impl Display, sort: &str, premise: Term) -> Term {
        let name = self.declare(name, sort);
        self.assume(premise);
        name
    }
}

impl Lemma {
    /// A whole file. The lemma is proved if a solver answers `sat` and then `unsat`.
    pub fn text(&self, subject: &str) -> String {
        let Self { name, statement, premises, goal } = self;
        let mut lines = premises.0.iter().map(|(line, sources)| match sources.is_empty() {
            true => line.clone(),
            false => {
                format!("{line} ; by {}", sources.iter().map(|it| &it.name).unique().join(", "))
            }
        });
        format!(
            "; {subject}\n; {name}: {statement}\n\
             ; Proved if the answers are sat (the premises can be met), then unsat.\n\
             {LOGIC}\n{}\n(check-sat)\n(assert (not {goal}))\n(check-sat)\n",
            lines.join("\n")
        )
    }

    /// The lemmas that prove its premises.
    pub fn sources(&self) -> impl Iterator<Item = &Self> {
        self.premises.0.iter().flat_map(|(_, sources)| sources)
    }

    /// The same goal, without the premises that rest on the lemma `name`.
    #[cfg(test)]
    pub fn without(&self, name: &str) -> Self {
        let mut weaker = self.clone();
        weaker.premises.0.retain(|(_, sources)| sources.iter().all(|it| it.name != name));
        weaker
    }
}

/// `lemmas` and all that they rest on, each once and after its sources.
pub(super) fn with_sources(lemmas: &[Lemma]) -> Vec<Lemma> {
    fn add(lemma: &Lemma, list: &mut Vec<Lemma>) {
        if list.iter().all(|it| it.name != lemma.name) {
            lemma.sources().for_each(|source| add(source, list));
            list.push(lemma.clone());
        }
    }
    let mut list = Vec::new();
    lemmas.iter().for_each(|lemma| add(lemma, &mut list));
    list
}

pub(super) fn all(terms: impl IntoIterator<Item: Display>) -> Term {
    apply("and", "true", terms)
}

pub(super) fn any(terms: impl IntoIterator<Item: Display>) -> Term {
    apply("or", "false", terms)
}

/// The sum of integers, or of at least one real.
pub(super) fn sum(terms: impl IntoIterator<Item: Display>) -> Term {
    apply("+", "0", terms)
}

/// How many of `flags` are true.
pub(super) fn count(flags: impl IntoIterator<Item: Display>) -> Term {
    sum(flags.into_iter().map(|flag| format!("(ite {flag} 1 0)")))
}

pub(super) fn real(value: &Rational) -> Term {
    let text = value.to_string();
    if text.starts_with('-') {
        return format!("(- {})", real(&-value));
    }
    match text.split_once('/') {
        Some((numerator, denominator)) => format!("(/ {numerator}.0 {denominator}.0)"),
        None => format!("{text}.0"),
    }
}

/// Whether a claim with this bound allows the real `value`.
pub(super) fn within(bound: &Bound, value: impl Display) -> Term {
    // A bound prints as its relation and then its value.
    let text = bound.to_string();
    let relation = text.split(' ').next().unwrap_or_default();
    format!("({relation} {value} {})", real(bound.value()))
}

/// As [`within`], for an integer.
pub(super) fn int_within(bound: &Bound, value: impl Display) -> Term {
    within(bound, format!("(to_real {value})"))
}

fn apply(operator: &str, if_empty: &str, terms: impl IntoIterator<Item: Display>) -> Term {
    match terms.into_iter().collect_vec().as_slice() {
        [] => if_empty.to_owned(),
        [only] => only.to_string(),
        terms => format!("({operator} {})", terms.iter().join(" ")),
    }
}
