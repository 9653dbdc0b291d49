//! The numbers that the algorithms use. Editions and tweaks change these, so that the algorithms
//! themselves are written once.

mod size;
mod table;
mod tweaks;

pub use size::Size;
pub use table::{Edition, NO_WEIGHT, Rules, TwoStepRules, Validation, Variant, VotingRules};
pub use tweaks::{Tweak, read};
