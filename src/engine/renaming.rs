//! What the case study shows to its prover, and to the tests of the sibling crates.

use crate::renaming::Renaming;
pub use crate::renaming::claims::ClaimId;
pub use crate::renaming::rules::{
    Edition, Rules, Size, Tweak, TwoStepRules, Validation, Variant, VotingRules,
};
use crate::{Config, Protocol};

/// The numbers that the algorithm uses, after any tweaks.
pub fn rules(protocol: &Renaming) -> &Rules {
    &protocol.rules
}

/// `base`, and `base` with each tweak that applies to it.
pub fn with_each_tweak(base: &Config) -> Vec<Config> {
    let tweaked = Tweak::ALL.iter().map(|tweak| base.clone().tweak(tweak.name()));
    [base.clone()].into_iter().chain(tweaked).filter(|it| Renaming::new(it).is_ok()).collect()
}
