use proptest::prelude::{Strategy, any};
use turncoat::engine::{Sampler, Schedule, Style};
use turncoat::{Error, Protocol, Scenario};

use crate::Query;
use crate::engine::open;

/// A proptest strategy for whole runs, from the adversary that [`Search`](crate::Search) uses. It
/// takes the configuration and the faults from the query.
///
/// ```
/// # #[cfg(feature = "renaming")] {
/// use proptest::prelude::*;
/// use turncoat::{Config, renaming::Renaming};
///
/// let runs = turncoat_harness::scenarios::<Renaming>(Config::new("log", 7, 2).edition("repaired"))?;
/// proptest!(|(scenario in runs)| {
///     prop_assert_eq!(scenario.replay().unwrap().violations, []);
/// });
/// # }
/// # Ok::<(), turncoat::Error>(())
/// ```
///
/// # Errors
/// If the query is invalid.
pub fn scenarios<P: Protocol>(
    query: impl Into<Query>,
) -> Result<proptest::strategy::BoxedStrategy<Scenario<P>>, Error> {
    let query = query.into();
    let sampler = Sampler::new(open::<P>(&query)?.0, query.faulty_counts(), Style::Tactical)?;
    let bytes = proptest::collection::vec(any::<u8>(), 0..128);
    let tail = proptest::option::weighted(0.95, any::<u64>().no_shrink());
    let schedules = (tail, bytes).prop_map(|(tail, bytes)| Schedule { bytes, tail });
    Ok(schedules.prop_map(move |schedule| sampler.scenario(&schedule)).boxed())
}
