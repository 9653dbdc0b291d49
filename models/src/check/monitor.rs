//! What the threads of a search have found. No state's successors depend on it, except that all
//! work ends once there is nothing left to learn.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use turncoat::engine::{ClaimSet, Ledger, System};
use turncoat::{Error, Protocol, Scenario, Violation};
use turncoat_harness::{Control, Query, Stop, Watch};

const PROGRESS_BATCH: u64 = 256;

pub(super) struct Findings<P: Protocol> {
    pub ledger: Ledger,
    pub scenarios: Vec<(&'static str, Scenario<P>)>,
    pub fault: Option<(Violation, Scenario<P>)>,
    pub outcomes: HashSet<Vec<Option<P::Output>>>,
    error: Option<Error>,
}

impl<P: Protocol> Findings<P> {
    pub fn new(ledger: Ledger) -> Self {
        Self { ledger, scenarios: Vec::new(), fault: None, outcomes: HashSet::new(), error: None }
    }
}

/// One thread's share, on cache lines of its own.
#[repr(align(128))]
struct Shard {
    ledger: Mutex<Ledger>,
    expanded: AtomicU64,
}

pub(crate) struct Monitor<P: Protocol> {
    ids: Vec<&'static str>,
    claims: ClaimSet,
    watch: Arc<Watch>,
    control: Control,
    broken: AtomicU64,
    shards: Vec<Shard>,
    findings: Mutex<Findings<P>>,
}

/// A thread that panicked takes the search down with it, so poison adds nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<P: Protocol> Monitor<P> {
    pub(super) fn new(
        system: &System<P>,
        claims: ClaimSet,
        query: &Query,
        watch: &Arc<Watch>,
        findings: Findings<P>,
    ) -> Self {
        let shard =
            |_| Shard { ledger: Mutex::new(Ledger::new(system)), expanded: AtomicU64::new(0) };
        Self {
            ids: system.claims.iter().map(|claim| claim.id()).collect(),
            claims,
            watch: Arc::clone(watch),
            control: query.control.clone(),
            broken: AtomicU64::new(findings.ledger.broken().0),
            shards: (0..query.threads).map(shard).collect(),
            findings: Mutex::new(findings),
        }
    }

    /// Whether some claim of this search has yet to be broken.
    pub fn has_open_claims(&self) -> bool {
        !(self.claims - ClaimSet(self.broken.load(Relaxed))).is_empty()
    }

    /// Whether a state may be expanded, which is then counted.
    pub fn may_expand(&self) -> bool {
        let may_expand = self.has_open_claims() && !self.is_spent();
        if may_expand
            && (self.shard().expanded.fetch_add(1, Relaxed) + 1).is_multiple_of(PROGRESS_BATCH)
        {
            self.control.advance(PROGRESS_BATCH);
        }
        may_expand
    }

    /// Whether the budget is spent. A caller that drops work must have got `true` from here.
    pub fn is_spent(&self) -> bool {
        self.watch.is_spent()
    }

    /// This thread's ledger.
    pub fn ledger(&self) -> MutexGuard<'_, Ledger> {
        lock(&self.shard().ledger)
    }

    /// Keeps the run for each of `broken` that has none yet.
    pub fn refute(&self, broken: ClaimSet, run: impl FnOnce() -> Scenario<P>) {
        let broken = broken & self.claims;
        if broken.is_empty() {
            return;
        }
        let new = broken - ClaimSet(self.broken.fetch_or(broken.0, Relaxed));
        if !new.is_empty() {
            let scenario = run();
            lock(&self.findings)
                .scenarios
                .extend(new.iter().map(|it| (self.ids[it], scenario.clone())));
        }
    }

    /// Ends the search on a step function that misbehaved.
    pub fn fault(&self, fault: Violation, scenario: Scenario<P>) {
        lock(&self.findings).fault.get_or_insert((fault, scenario));
        self.watch.halt(Stop::Fault);
    }

    /// Ends the search on a protocol that is not as it declares.
    pub fn refuse(&self, cause: &str) {
        lock(&self.findings).error.get_or_insert(Error::new(cause));
        self.watch.halt(Stop::Fault);
    }

    pub fn add_outcomes(&self, outcomes: impl IntoIterator<Item = Vec<Option<P::Output>>>) {
        lock(&self.findings).outcomes.extend(outcomes);
    }

    pub(super) fn expanded(&self) -> u64 {
        self.shards.iter().map(|shard| shard.expanded.load(Relaxed)).sum()
    }

    pub(super) fn close(&self, system: &System<P>) -> Result<Findings<P>, Error> {
        let mut findings =
            std::mem::replace(&mut *lock(&self.findings), Findings::new(Ledger::new(system)));
        self.shards.iter().for_each(|shard| findings.ledger.absorb(system, &lock(&shard.ledger)));
        findings.error.take().map_or(Ok(findings), Err)
    }

    fn shard(&self) -> &Shard {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static THREAD: usize = THREADS.fetch_add(1, Relaxed));
        &self.shards[THREAD.with(|&thread| thread % self.shards.len())]
    }
}
