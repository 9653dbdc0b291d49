//! Every number and switch that the algorithms use. Editions and tweaks change these, so that the
//! algorithms themselves are written once.

use super::{Size, tweaks};
use crate::{Config, Error, Rational};

/// The step whose Ready quorum makes an id timely.
pub(super) const TIMELY_STEP: usize = 3;

/// The rules of one protocol at one size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rules {
    /// `log` and `constant`.
    Voting(VotingRules),
    /// `two-step`.
    TwoStep(TwoStepRules),
}

/// An edition of `log` or `constant`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    /// As printed.
    Paper,
    /// With enough voting steps, and nested validation sets.
    Repaired,
    /// Agrees on how much each id counts, in place of its rank.
    Weighted,
}

/// Which votes count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Validation {
    /// Every vote.
    Off,
    /// Those that keep the validation set δ apart: Algorithm 2.
    Set,
    /// Those that also keep all their other entries δ apart.
    AllEntries,
}

/// The rules of Algorithms 1 to 3.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VotingRules {
    /// N and t.
    pub size: Size,
    /// Whether this is `constant`, of section V.
    pub is_constant: bool,
    /// The edition.
    pub edition: Edition,
    /// The stretch δ. Algorithm 1 line 2.
    pub delta: Rational,
    /// The last step of id selection.
    pub selection_steps: usize,
    /// The number of voting steps. Line 29.
    pub rounds: usize,
    /// The Echoes that make a process send Ready. Line 11.
    pub echo_quorum: usize,
    /// The Readys in step 3 that make an id timely. Line 17.
    pub timely_quorum: usize,
    /// The Readys that make a process relay one, if it ever does. Line 19.
    pub relay_quorum: Option<usize>,
    /// The Readys that make an id accepted. Line 24.
    pub accept_quorum: usize,
    /// Line 33.
    pub validation: Validation,
    /// The votes without which an id is dropped. Algorithm 3 line 8.
    pub vote_quorum: usize,
    /// Whether a timely id is exempt from that.
    pub keeps_timely: bool,
    /// How many values are removed at each end. Algorithm 3 line 12.
    pub trim: usize,
    /// The distance between the values that `select` keeps. Algorithm 3 line 16.
    pub stride: usize,
    /// How many it keeps.
    pub picks: usize,
}

/// The rules of Algorithm 4.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TwoStepRules {
    /// N and t.
    pub size: Size,
    /// The most that one id adds to a name. Line 21.
    pub cap: Option<usize>,
    /// Whether a MultiEcho counts only on a link that sent an id. First test of `isValid`.
    pub needs_announcement: bool,
    /// The most ids in a MultiEcho. Second test.
    pub most_ids: Option<usize>,
    /// The fewest timely ids in a MultiEcho. Third test.
    pub overlap_quorum: usize,
}

impl Rules {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let size = Size { n: config.n, t: config.t };
        let mut rules = match config.protocol.as_str() {
            "two-step" => Self::TwoStep(TwoStepRules::new(config, size)?),
            _ => Self::Voting(VotingRules::new(config, size)?),
        };
        tweaks::apply(config, &mut rules)?;
        Ok(rules)
    }
}

impl VotingRules {
    fn new(config: &Config, size: Size) -> Result<Self, Error> {
        let Size { n, t } = size;
        let protocol = &config.protocol;
        if n <= 2 * t {
            return Err(Error::new(format!(
                "{protocol} is undefined at N = {n}, t = {t}: trimming leaves no vote unless N > 2t"
            )));
        }
        let is_constant = protocol == "constant";
        let edition = match config.edition.as_str() {
            "paper" => Edition::Paper,
            "repaired" => Edition::Repaired,
            _ => Edition::Weighted,
        };
        let rounds = config.rounds.or(edition.rounds(size, is_constant)).ok_or_else(|| {
            Error::new(format!(
                "{protocol} ({}) is undefined at N = {n}, t = {t}: votes do not converge unless \
                 N > 3t, so no number of voting steps is enough; set the rounds to run it anyway",
                config.edition
            ))
        })?;
        Ok(Self {
            size,
            is_constant,
            edition,
            delta: size.delta(),
            selection_steps: edition.selection_steps(rounds),
            rounds,
            echo_quorum: n - t,
            timely_quorum: n - t,
            relay_quorum: Some(n - 2 * t),
            accept_quorum: n - t,
            validation: if edition == Edition::Weighted {
                Validation::Off
            } else {
                Validation::Set
            },
            vote_quorum: n - t,
            keeps_timely: false,
            trim: t,
            stride: t.max(1),
            picks: size.true_rate(),
        })
    }

    /// The number of steps in a run.
    pub fn steps(&self) -> usize {
        self.selection_steps + self.rounds
    }

    /// Where the values that `select` keeps stand among the N sorted ones.
    pub(super) fn selected_positions(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.picks).map(|pick| self.trim + pick * self.stride)
    }

    /// The k for which `step` validates votes against A_k, the ids with a Ready quorum by the end
    /// of step k. It is always 3 in the paper. In the repair it falls by one in each voting step.
    pub fn validation_level(&self, step: usize) -> usize {
        let highest = self.selection_steps.saturating_sub(1).max(TIMELY_STEP);
        highest.min(TIMELY_STEP + self.steps().saturating_sub(step))
    }
}

impl Edition {
    /// The edition's own number of voting steps, where it has one.
    pub(super) fn rounds(self, size: Size, is_constant: bool) -> Option<usize> {
        match self {
            Self::Paper if is_constant => Some(4),
            Self::Paper => Some(size.printed_rounds()),
            Self::Repaired | Self::Weighted => size.enough_rounds(),
        }
    }

    pub(super) fn selection_steps(self, rounds: usize) -> usize {
        match self {
            Self::Paper => 4,
            Self::Repaired => TIMELY_STEP + rounds,
            Self::Weighted => 2,
        }
    }
}

impl TwoStepRules {
    fn new(config: &Config, size: Size) -> Result<Self, Error> {
        if config.edition != "paper" {
            return Err(Error::new(format!(
                "two-step has no edition {}, only paper",
                config.edition
            )));
        }
        if config.rounds.is_some() {
            return Err(Error::new("two-step has no voting steps, so it has no rounds to set"));
        }
        let Size { n, t } = size;
        let (cap, most_ids) = (Some(n - t), Some(n));
        Ok(Self { size, cap, needs_announcement: true, most_ids, overlap_quorum: n - t })
    }
}
