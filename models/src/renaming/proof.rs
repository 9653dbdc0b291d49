use std::fmt;
use std::path::PathBuf;

use turncoat::renaming::Renaming;
use turncoat_harness::Report;

/// The verdicts, and what the solver was asked in order to reach them.
#[derive(Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The verdict for each claim.
    pub report: Report<Renaming>,
    /// Each obligation, once.
    pub obligations: Vec<Obligation>,
    /// The claims that were left out, as they have no obligations.
    pub unmodelled: Vec<&'static str>,
}

/// One question to the solver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obligation {
    /// A short name, such as `nesting`.
    pub name: String,
    /// What it says.
    pub statement: String,
    /// What the solver made of it.
    pub result: Decision,
    /// Why the result is unknown, if it is.
    pub reason: Option<String>,
    /// The selected claims that rest on it.
    pub claims: Vec<&'static str>,
    /// Where it was written, if [`Prove::emit`](crate::Prove::emit) asked for that.
    pub file: Option<PathBuf>,
}

/// The solver's answer to an [`Obligation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Its premises can be met, and its goal follows from them.
    Proved,
    /// Its goal does not follow. That need not mean that any run breaks a claim.
    Refuted,
    /// The solver was stopped, gave up or failed.
    Unknown,
    /// Its premises cannot be met, so it shows nothing.
    Vacuous,
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Unknown => "unknown",
            Self::Vacuous => "vacuous",
        })
    }
}
