//! Seeded random search.
//!
//! Run k of a campaign depends on the seed and on k alone. Runs are grouped into fixed chunks, and
//! chunks are merged in order, so the number of threads changes only the speed.

use std::ops::Range;

use turncoat::engine::{ClaimSet, Reach, Sampler, Schedule, Style};
use turncoat::{Error, Protocol};

use crate::engine::{Findings, Threads, Watch, new_report, open};
use crate::{Query, Report, Stop, Verdict};

const CHUNK_RUNS: u64 = 32;
/// Once in this many runs, every step is made twice to test that it is repeatable.
const CAREFUL_INTERVAL: u64 = 16;

/// A campaign of sampled runs.
///
/// ```
/// # #[cfg(feature = "renaming")] {
/// use turncoat::{Config, renaming::Renaming};
/// use turncoat_harness::{Query, Search, Verdict};
///
/// let query = Query::from(Config::new("log", 4, 1)).claims(["uniqueness"]);
/// let report = Search::new(7).run::<Renaming>(query)?;
/// assert_eq!(report.with_verdict(Verdict::Violated), ["uniqueness"]);
/// # }
/// # Ok::<(), turncoat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Search {
    seed: u64,
    runs: u64,
    shard: (u64, u64),
    style: Style,
}

/// What some consecutive runs found.
struct Tally<P: Protocol> {
    runs: u64,
    reached_runs: Vec<u64>,
    reach: Reach,
    /// With the first run that broke each claim.
    found: Findings<P>,
}

struct Campaign<'a, P: Protocol> {
    search: &'a Search,
    sampler: Sampler<P>,
    claims: ClaimSet,
    horizon: usize,
    watch: Watch,
}

impl Search {
    /// The number of runs unless [`runs`](Self::runs) sets another.
    pub const DEFAULT_RUNS: u64 = 100_000;

    /// The campaign with this seed.
    pub fn new(seed: u64) -> Self {
        Self { seed, runs: Self::DEFAULT_RUNS, shard: (1, 1), style: Style::Tactical }
    }

    /// Sets the number of runs in the whole campaign, over all shards.
    #[must_use]
    pub fn runs(self, runs: u64) -> Self {
        Self { runs, ..self }
    }

    /// Does only one of `count` disjoint parts of the campaign. They are numbered from 1, and part
    /// 0 is part `count`, so numbering from 0 covers the campaign too.
    #[must_use]
    pub fn shard(self, index: u64, count: u64) -> Self {
        Self { shard: (index, count), ..self }
    }

    /// Draws each message at random, with no tactics and no look-ahead. This is a baseline, and far weaker.
    #[must_use]
    pub fn uniform(self) -> Self {
        Self { style: Style::Uniform, ..self }
    }

    /// Searches until every selected claim is violated, or the runs or the budget are spent.
    ///
    /// # Errors
    /// If the query or the shard is invalid, or leaves no run to do.
    pub fn run<P: Protocol>(&self, query: impl Into<Query>) -> Result<Report<P>, Error> {
        let query = query.into();
        let (system, claims) = open::<P>(&query)?;
        let own_runs = self.own_runs()?;
        let mut report = new_report(&system, &query, claims);
        let campaign = Campaign {
            search: self,
            horizon: system.horizon(claims),
            sampler: Sampler::new(system, query.faulty_counts(), self.style)?,
            claims,
            watch: Watch::start(&query),
        };
        let total = campaign.run(own_runs, &query, &Threads::start(&query)?);
        let system = &campaign.sampler.system;
        system.mistake()?;

        report.runs = Some(total.runs);
        report.stop = match total.found.defect {
            Some(_) => Some(Stop::Fault),
            None => campaign.watch.stop().filter(|_| !campaign.is_over(&total)),
        };
        let limits = campaign.sampler.limits(total.reach);
        let only = limits.iter().map(|limit| format!(", from only {limit}")).collect::<String>();
        report.warnings.extend(limits.iter().map(|limit| format!("sampling drew on only {limit}")));
        for (finding, position) in report.findings.iter_mut().zip(claims.iter()) {
            finding.reached_runs = Some(total.reached_runs[position]);
            (finding.verdict, finding.basis) = match &report.stop {
                None => (Verdict::NotViolated, format!("{} sampled runs{only}", total.runs)),
                Some(stop) => (
                    Verdict::Unknown,
                    format!("cut short by {stop}, after {} of {own_runs} runs", total.runs),
                ),
            };
        }
        total.found.conclude(report, system, &query, &campaign.watch)
    }

    fn own_runs(&self) -> Result<u64, Error> {
        let Self { runs, shard: (index, count), .. } = *self;
        if count == 0 || index > count {
            return Err(Error::new(format!(
                "there is no shard {index}/{count}; use I/K with I from 1 to K"
            )));
        }
        match runs.saturating_sub(self.first_run()).div_ceil(count) {
            0 => Err(Error::new(format!(
                "runs is {runs}, which leaves nothing to search in shard {index}/{count}"
            ))),
            own => Ok(own),
        }
    }

    fn first_run(&self) -> u64 {
        let (index, count) = self.shard;
        index.checked_sub(1).unwrap_or(count - 1)
    }

    /// Both multipliers are odd, so one seed's runs are all different. The generator mixes further.
    fn schedule(&self, run: u64) -> Schedule {
        let base = self.seed.wrapping_mul(0xD134_2543_DE82_EF95).rotate_left(32);
        Schedule::seeded(base.wrapping_add(run).wrapping_mul(0xF135_7AEA_2E62_A9C5))
    }
}

impl<P: Protocol> Campaign<'_, P> {
    fn run(&self, own_runs: u64, query: &Query, pool: &Threads) -> Tally<P> {
        let mut total = self.empty_tally();
        let (mut next_chunk, chunks) = (0, own_runs.div_ceil(CHUNK_RUNS));
        while next_chunk < chunks {
            // Batches grow, so that an early find is not delayed and a long search rarely waits.
            let threads = query.threads as u64;
            let end = chunks.min(next_chunk + (next_chunk / 8).clamp(threads, 64 * threads));
            let known = total.found.ledger.broken();
            let tallies = pool.map((end - next_chunk) as usize, |chunk| {
                let start = (next_chunk + chunk as u64) * CHUNK_RUNS;
                let tally =
                    self.run_chunk(start..own_runs.min(start.saturating_add(CHUNK_RUNS)), known);
                self.watch.advance(tally.runs);
                tally
            });
            for tally in tallies {
                self.merge(&mut total, tally);
                if self.is_over(&total) {
                    return total;
                }
            }
            next_chunk = if self.watch.stop().is_some() { chunks } else { end };
        }
        total
    }

    /// Writes down no run for the `known` claims, which an earlier chunk has broken.
    fn run_chunk(&self, own_runs: Range<u64>, known: ClaimSet) -> Tally<P> {
        let system = &self.sampler.system;
        let mut tally = self.empty_tally();
        for own_run in own_runs {
            if self.is_over(&tally) || self.watch.is_spent() {
                break;
            }
            let run = self.search.first_run() + own_run * self.search.shard.1;
            let (schedule, is_careful) =
                (self.search.schedule(run), run.is_multiple_of(CAREFUL_INTERVAL));
            let witnesses = system.witnesses() - tally.found.ledger.reached();
            let sample =
                self.sampler.run(&schedule, self.claims | witnesses, self.horizon, is_careful);
            let broken = sample.ledger.broken() - tally.found.ledger.broken() - known;
            tally.runs += 1;
            tally.reach.absorb(sample.reach);
            tally.found.ledger.absorb(&sample.ledger);
            sample.ledger.reached().iter().for_each(|position| tally.reached_runs[position] += 1);
            if !broken.is_empty() || sample.defect.is_some() {
                let fault = sample.defect.clone();
                let scenario = sample.into_scenario(system);
                tally.found.add(broken, &scenario);
                tally.found.defect = fault.map(|fault| (fault, scenario));
            }
        }
        tally
    }

    fn merge(&self, total: &mut Tally<P>, later: Tally<P>) {
        let (known, Findings { ledger, scenarios, defect }) =
            (total.found.ledger.broken(), later.found);
        total.found.scenarios.extend(scenarios.into_iter().filter(|it| !known.contains(it.0)));
        total.found.ledger.absorb(&ledger);
        total.found.defect = defect;
        total.reached_runs.iter_mut().zip(later.reached_runs).for_each(|(sum, runs)| *sum += runs);
        total.runs += later.runs;
        total.reach.absorb(later.reach);
    }

    fn is_over(&self, tally: &Tally<P>) -> bool {
        tally.found.defect.is_some()
            || self.sampler.system.mistake().is_err()
            || (self.claims - tally.found.ledger.broken()).is_empty()
    }

    fn empty_tally(&self) -> Tally<P> {
        let (system, reach) = (&self.sampler.system, Reach::default());
        let reached_runs = vec![0; system.claims.len()];
        Tally { runs: 0, reached_runs, reach, found: Findings::new(system) }
    }
}
