//! The reductions that apply to any protocol. Each is argued where it is used.

use turncoat::Protocol;
use turncoat::engine::{ClaimSet, System};

use super::Engine;

const GENERAL: [(&str, &str); 5] = [
    ("delivery-order", "actors: deliver the messages of a step in one order"),
    ("distinct-results", "branch once for each distinct result at a receiver"),
    ("symmetry", "treat anonymous processes as interchangeable"),
    ("forget", "clear state that nothing later reads"),
    ("pairs", "test pairwise claims on two processes at a time in the last step"),
];

/// The name and effect of each reduction that a search of `P` can do [without](super::Check::without).
pub fn reductions<P: Protocol>() -> Vec<(&'static str, &'static str)> {
    GENERAL.into_iter().chain(P::catalog().reductions).collect()
}

/// The reductions that would be unsound for this search, or that its engine does not have.
pub(super) fn inapplicable<P: Protocol>(
    system: &System<P>,
    engine: Engine,
    faulty: usize,
    claims: ClaimSet,
) -> Vec<&'static str> {
    if engine == Engine::Actors || system.config.n - faulty < 2 {
        return vec!["symmetry", "forget", "pairs"];
    }
    // Interchangeable states stand for every seating of the inputs, which only pairs can cover.
    let needs_one_seating = system.protocol.links() == turncoat::Links::Interchangeable
        && !((claims & system.on_outputs()) - system.pairwise()).is_empty();
    needs_one_seating.then_some("symmetry").into_iter().collect()
}
