//! When a search must stop, and how far it has come.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::Query;

/// Why a search was cut short.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    Timeout(Duration),
    /// The process reached this many bytes of resident memory.
    Memory(usize),
    /// The process came near this many bytes of address space, which is all that the system allows.
    AddressSpace(usize),
    /// [`Control::interrupt`](crate::Control::interrupt) was called.
    Interrupted,
    /// A step function panicked or could not be repeated, so no other verdict can be trusted.
    Fault,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Timeout(limit) => write!(f, "the timeout of {} s", limit.as_secs_f64()),
            Self::Memory(limit) => write!(f, "the memory limit of {} MiB", limit >> 20),
            Self::AddressSpace(cap) => {
                write!(f, "the memory limit of {} MiB that ulimit sets", cap >> 20)
            }
            Self::Interrupted => f.write_str("an interrupt"),
            Self::Fault => f.write_str("a misbehaving step function"),
        }
    }
}

/// A query's budget, from the moment that its search began.
#[derive(Debug)]
pub struct Watch {
    query: Query,
    started: Instant,
    memory: usize,
    address_space: Option<usize>,
    next_memory_reading_ms: AtomicU64,
    stop: OnceLock<Stop>,
    /// When shrinking first found that the time was up.
    overdue_since: OnceLock<Instant>,
}

impl Watch {
    /// Starts the clock.
    pub fn start(query: &Query) -> Self {
        Self {
            query: query.clone(),
            started: Instant::now(),
            memory: query.memory.unwrap_or_else(default_memory),
            address_space: address_space(),
            next_memory_reading_ms: AtomicU64::new(0),
            stop: OnceLock::new(),
            overdue_since: OnceLock::new(),
        }
    }

    /// Whether the budget is spent. An engine that gets `true` must drop work, and only then, so
    /// [`stop`](Self::stop) says exactly whether the search is incomplete.
    pub fn is_spent(&self) -> bool {
        if self.stop.get().is_none()
            && let Some(stop) = self.read()
        {
            self.halt(stop);
        }
        self.stop.get().is_some()
    }

    /// Adds to the query's [`progress`](crate::Control::progress).
    pub fn advance(&self, count: u64) {
        self.query.control.progress.fetch_add(count, Relaxed);
    }

    /// Spends the budget at once.
    pub fn halt(&self, stop: Stop) {
        self.stop.get_or_init(|| stop);
    }

    /// Why work was dropped, if any was.
    pub fn stop(&self) -> Option<Stop> {
        self.stop.get().cloned()
    }

    /// Shrinking outlasts a timeout or an interrupt, but only briefly: nothing is saved until it ends.
    pub(crate) fn may_shrink(&self) -> bool {
        const GRACE: Duration = Duration::from_secs(3);
        match self.query.control.interrupts.load(Relaxed) {
            _ if !self.query.shrinks => false,
            0 if self.query.timeout.is_none_or(|limit| self.started.elapsed() < limit) => true,
            0 | 1 => self.overdue_since.get_or_init(Instant::now).elapsed() < GRACE,
            _ => false,
        }
    }

    fn read(&self) -> Option<Stop> {
        const MEMORY_READING_INTERVAL_MS: u64 = 20;
        if self.query.control.interrupts.load(Relaxed) > 0 {
            return Some(Stop::Interrupted);
        }
        let elapsed = self.started.elapsed();
        if let Some(limit) = self.query.timeout.filter(|&limit| elapsed >= limit) {
            return Some(Stop::Timeout(limit));
        }
        let now_ms = elapsed.as_millis() as u64;
        if now_ms < self.next_memory_reading_ms.load(Relaxed) {
            return None;
        }
        self.next_memory_reading_ms.store(now_ms + MEMORY_READING_INTERVAL_MS, Relaxed);
        let usage = memory_stats::memory_stats()?;
        if usage.physical_mem >= self.memory {
            return Some(Stop::Memory(self.memory));
        }
        // The cap counts what is only reserved, such as each thread's stack and malloc arena. What
        // is left of it must hold the next doubling of a table, which may be most of what is resident.
        let needed = usage.virtual_mem.saturating_add(usage.physical_mem.saturating_mul(2));
        self.address_space.filter(|&cap| needed >= cap).map(Stop::AddressSpace)
    }
}

/// The cap that `ulimit -v` sets, where Linux tells it. An allocation past it aborts the process.
fn address_space() -> Option<usize> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let line = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    line.split_whitespace().next()?.parse().ok()
}

/// Half, because the table of visited states grows by doubling. Linux tells what is free, in the
/// machine and in a container; elsewhere 8 GiB is assumed.
fn default_memory() -> usize {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    let machine = read("/proc/meminfo").lines().find_map(|line| {
        let kibibytes = line.strip_prefix("MemAvailable:")?.trim_end_matches("kB");
        kibibytes.trim().parse::<u64>().ok().map(|it| it << 10)
    });
    let container = read("/sys/fs/cgroup/memory.max").trim().parse::<u64>().ok();
    let free = machine.into_iter().chain(container).min().unwrap_or(8 << 30);
    usize::try_from(free / 2).unwrap_or(usize::MAX)
}
