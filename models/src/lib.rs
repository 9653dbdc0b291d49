//! Exhaustive search for any [`turncoat::Protocol`], on stateright.
//!
//! [`Check`] runs a search and [`assert_holds`] makes one a test. [`explore`] serves the actor model
//! in a browser.

mod actors;
mod check;
mod direct;
mod prove;

pub use actors::explore;
pub use check::{Check, Engine, assert_holds, reductions};
pub use prove::{Decision, Obligation, Proof, Prove};
