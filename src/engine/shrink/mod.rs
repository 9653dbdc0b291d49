//! Makes a counterexample small, at its own size.

mod descent;
mod oracle;
mod walk;

use super::System;
use crate::{Error, Protocol, Scenario};
use descent::descend;
use oracle::Oracle;
use walk::walk;

/// A scenario that breaks the same claim as the one it was made from.
pub struct Shrunk<P: Protocol> {
    /// The scenario.
    pub scenario: Scenario<P>,
    /// Whether no delivery, loss or crash can be removed from it, and no message or input replaced
    /// by a [simpler](Protocol::simpler_messages) one.
    pub is_minimal: bool,
}

/// Shrinks `scenario`, or gives `None` if it does not break `claim`.
///
/// `keep_going` is told the work so far, in messages replayed. Once it is false, the result is the
/// best so far.
pub fn shrink<P: Protocol>(
    scenario: &Scenario<P>,
    claim: &str,
    keep_going: &dyn Fn(u64) -> bool,
) -> Result<Option<Shrunk<P>>, Error> {
    let system = System::of(scenario)?;
    let mut oracle = Oracle::new(&system, claim, keep_going)?;
    let Some(mut best) = oracle.confirm(scenario.clone()) else { return Ok(None) };
    let mut is_minimal = descend(&mut oracle, &mut best);
    let size = best.scenario.deliveries.len();
    walk(&mut oracle, &mut best);
    if best.scenario.deliveries.len() < size {
        is_minimal = descend(&mut oracle, &mut best);
    }
    system.mistake()?;
    Ok(Some(Shrunk { scenario: best.scenario, is_minimal }))
}
