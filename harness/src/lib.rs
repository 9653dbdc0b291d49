//! Adversary search for any [`turncoat::Protocol`], and what all engines share.
//!
//! - [`Search`] samples seeded runs on all cores, [`scenarios`] gives the same runs to proptest,
//!   and [`fuzz`] gives them to cargo-fuzz.
//! - A [`Query`] says what to check and within what budget. A [`Report`] gives the verdicts.
//! - [`minimize`] shrinks a counterexample, and [`save`] keeps it.

mod budget;
mod conclude;
mod control;
pub mod fuzz;
mod minimize;
mod query;
mod report;
mod search;
mod store;
mod strategy;
mod threads;

pub use budget::Stop;
pub use control::Control;
pub use minimize::{Size, minimize};
pub use query::Query;
pub use report::{Counterexample, Finding, Report, Verdict, Witness};
pub use search::Search;
pub use store::save;
pub use strategy::scenarios;

/// What the engines in the sibling crates are built from. It is not part of the stable API.
#[doc(hidden)]
pub mod engine {
    pub use crate::budget::Watch;
    pub use crate::conclude::{Findings, new_report, refute};
    pub use crate::query::{open, without_shrinking};
    pub use crate::store::{check_writable, replay_command, shell_word, write_atomically};
    pub use crate::threads::Threads;
}
