use std::num::NonZeroUsize;
use std::time::Duration;

use turncoat::engine::{ClaimSet, System};
use turncoat::{Config, Error, Protocol};

use crate::Control;

const MOST_THREADS: usize = 1024;

/// What to check, and within what budget. A [`Config`] converts into a query for all its claims.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// The protocol and its size.
    pub config: Config,
    /// The number of traitors. The default is t.
    pub faulty: usize,
    /// The claims' ids. The default, none, means all.
    pub claims: Vec<String>,
    /// The number of threads. The default is one for each core.
    pub threads: usize,
    /// When to give up. The default is never.
    pub timeout: Option<Duration>,
    /// The resident memory, in bytes, at which to give up. The default is half of what is free.
    pub memory: Option<usize>,
    /// A handle by which another thread can follow or interrupt the search.
    pub control: Control,
}

impl From<Config> for Query {
    fn from(config: Config) -> Self {
        Self {
            faulty: config.t,
            config,
            claims: Vec::new(),
            threads: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            timeout: None,
            memory: None,
            control: Control::default(),
        }
    }
}

impl Query {
    /// Selects these claims, beside any that are selected already.
    #[must_use]
    pub fn claims(mut self, ids: impl IntoIterator<Item: Into<String>>) -> Self {
        self.claims.extend(ids.into_iter().map(Into::into));
        self
    }

    /// Sets the number of traitors.
    #[must_use]
    pub fn faulty(self, faulty: usize) -> Self {
        Self { faulty, ..self }
    }

    /// Sets the number of threads.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets the time limit.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Validates the query, and builds the system and the set of selected claims.
    #[doc(hidden)]
    pub fn open<P: Protocol>(&self) -> Result<(System<P>, ClaimSet), Error> {
        let system = System::new(&self.config)?;
        system.check_faulty(self.faulty)?;
        if !(1..=MOST_THREADS).contains(&self.threads) {
            let threads = self.threads;
            return Err(Error::new(format!(
                "threads is {threads}, but must be 1 to {MOST_THREADS}"
            )));
        }
        let claims = system.select(&self.claims)?;
        if claims.is_empty() {
            return Err(Error::new("the protocol has no claims to check"));
        }
        Ok((system, claims))
    }

    /// A pool of the query's threads.
    #[doc(hidden)]
    pub fn pool(&self) -> Result<rayon::ThreadPool, Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        pool.map_err(|error| Error::new(format!("cannot start {} threads: {error}", self.threads)))
    }
}
