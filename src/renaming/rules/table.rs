//! The rules as the paper and its repairs give them.

use super::size::Size;
use crate::renaming::data::TIMELY_STEP;
use crate::renaming::spelling::spelt;
use crate::{Config, Error, Rational};

spelt! {
    /// One of the paper's three protocols.
    Variant {
        Log = "log",
        Constant = "constant",
        TwoStep = "two-step",
    }
}

spelt! {
    /// An edition of `log` or `constant`.
    Edition {
        /// As printed:
        Paper = "paper",
        /// With enough voting steps, nested validation sets and the grid:
        Repaired = "repaired",
        /// Agrees on how much each id counts, in place of its rank:
        Weighted = "weighted",
    }
}

/// In `weighted`, the weight of an id that a process or a vote does not have.
pub static NO_WEIGHT: Rational = Rational::ZERO;

/// An algorithm, and its rules at one size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rules {
    /// Algorithms 1 to 3: `log` and `constant`, as printed or repaired.
    Voting(VotingRules),
    /// Their `weighted` edition. It reads no rule on Readys, validation or dropping an id.
    Weighted(VotingRules),
    /// Algorithm 4: `two-step`.
    TwoStep(TwoStepRules),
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
    /// What stands in for a missing vote, unless that is the receiver's own rank. Algorithm 3 line 11.
    pub absent: Option<&'static Rational>,
    /// How many values are removed at each end. Algorithm 3 line 12.
    pub trim: usize,
    /// The distance between the values that `select` keeps. Algorithm 3 line 16.
    pub stride: usize,
    /// How many it keeps.
    pub picks: usize,
    /// The unit of the grid in each voting step, if votes are rounded.
    pub(super) grid: Option<Vec<Rational>>,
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
    pub(super) fn untweaked(config: &Config) -> Result<Self, Error> {
        let variant = Variant::parse("protocol", &config.protocol)?;
        let edition = Edition::parse("edition", &config.edition)?;
        let voting = || VotingRules::new(config, variant == Variant::Constant, edition);
        match (variant, edition) {
            (Variant::TwoStep, _) => TwoStepRules::new(config, edition).map(Self::TwoStep),
            (_, Edition::Weighted) => {
                let (validation, absent) = (Validation::Off, Some(&NO_WEIGHT));
                Ok(Self::Weighted(VotingRules { validation, absent, ..voting()? }))
            }
            _ => voting().map(Self::Voting),
        }
    }

    /// The rules of `log` or `constant`, in any edition.
    pub fn voting(&self) -> Option<&VotingRules> {
        match self {
            Self::Voting(rules) | Self::Weighted(rules) => Some(rules),
            Self::TwoStep(_) => None,
        }
    }

    /// Whether the value of an id that nobody validates can affect another id's name.
    pub(crate) fn couples_ids(&self) -> bool {
        !matches!(self, Self::Voting(rules) if rules.validation != Validation::AllEntries)
    }

    /// The number of steps in a run.
    pub fn steps(&self) -> usize {
        self.voting().map_or(2, VotingRules::steps)
    }
}

impl VotingRules {
    fn new(config: &Config, is_constant: bool, edition: Edition) -> Result<Self, Error> {
        let Config { n, t, ref protocol, .. } = *config;
        let size = Size { n, t };
        if n <= 2 * t {
            return Err(Error::new(format!(
                "{protocol} is undefined at N = {n}, t = {t}: trimming leaves no vote unless N > 2t"
            )));
        }
        let rounds = config.rounds.or(edition.rounds(size, is_constant)).ok_or_else(|| {
            Error::new(format!(
                "{protocol} ({}) is undefined at N = {n}, t = {t}: votes do not converge unless \
                 N > 3t, so no number of voting steps is enough; set the rounds to run it anyway",
                config.edition
            ))
        })?;
        let mut rules = Self {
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
            validation: Validation::Set,
            vote_quorum: n - t,
            keeps_timely: false,
            absent: None,
            trim: t,
            stride: t.max(1),
            picks: size.true_rate(),
            grid: (edition != Edition::Paper).then(Vec::new),
        };
        rules.fit_grid();
        Ok(rules)
    }

    /// For each voting step, what correct votes are multiples of: a mean of c multiples of one unit is
    /// a multiple of the next. So rounding leaves a correct vote as it is.
    pub fn units(&self) -> Vec<Rational> {
        let first = self.edition.first_unit(self.delta.clone());
        let units = std::iter::successors(Some(first), |unit| Some(unit / &self.picks.into()));
        units.take(self.rounds).collect()
    }

    pub(super) fn fit_grid(&mut self) {
        self.grid = self.grid.take().map(|_| self.units());
    }

    /// The unit to which a receiver rounds each entry of each vote down in `step`, if it does.
    pub fn grid_unit(&self, step: usize) -> Option<&Rational> {
        self.grid.as_ref()?.get(step.checked_sub(self.selection_steps + 1)?)
    }

    /// The bound of the claim `bits`.
    pub(crate) fn largest_denominator(&self) -> Rational {
        let first = self.edition.first_unit(self.size.delta()).denominator();
        (0..self.rounds).fold(first, |bound, _| bound * self.picks.into())
    }

    /// The number of steps in a run.
    pub fn steps(&self) -> usize {
        self.selection_steps + self.rounds
    }

    /// Whether a Ready quorum in `step` makes an id accepted. With no voting step, the repair's
    /// selection ends with step 3.
    pub(crate) fn accepts_in(&self, step: usize) -> bool {
        step > TIMELY_STEP || step == self.selection_steps
    }

    /// Where the values that `select` keeps stand among the N sorted ones.
    pub(crate) fn selected_positions(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.picks).map(|pick| self.trim + pick * self.stride)
    }

    /// The k for which `step` validates votes against A_k, the ids with a Ready quorum by the end
    /// of step k. It is always 3 in the paper. In the repair it falls by one in each voting step.
    pub fn validation_level(&self, step: usize) -> usize {
        let highest = self.selection_steps.saturating_sub(1).max(TIMELY_STEP);
        highest.min(TIMELY_STEP + self.steps().saturating_sub(step))
    }
}

impl Variant {
    /// The number of the theorem that says that it renames.
    pub fn theorem(self) -> &'static str {
        match self {
            Self::Log => "IV.10",
            Self::Constant => "V.3",
            Self::TwoStep => "VI.3",
        }
    }
}

impl Edition {
    /// The edition's own number of voting steps, where it has one.
    pub(crate) fn rounds(self, size: Size, is_constant: bool) -> Option<usize> {
        match self {
            Self::Paper if is_constant => Some(4),
            Self::Paper => Some(size.printed_rounds()),
            Self::Repaired | Self::Weighted => size.enough_rounds(),
        }
    }

    pub(crate) fn selection_steps(self, rounds: usize) -> usize {
        match self {
            Self::Paper => 4,
            Self::Repaired => TIMELY_STEP + rounds,
            Self::Weighted => 2,
        }
    }

    /// First ranks are multiples of δ, and first weights of 1.
    fn first_unit(self, delta: Rational) -> Rational {
        if self == Self::Weighted { Rational::ONE } else { delta }
    }
}

impl TwoStepRules {
    fn new(config: &Config, edition: Edition) -> Result<Self, Error> {
        let Config { n, t, edition: ref name, .. } = *config;
        if edition != Edition::Paper {
            return Err(Error::new(format!("two-step has no edition {name}, only paper")));
        }
        if config.rounds.is_some() {
            return Err(Error::new("two-step has no voting steps, so it has no rounds to set"));
        }
        let (size, cap, most_ids) = (Size { n, t }, Some(n - t), Some(n));
        Ok(Self { size, cap, needs_announcement: true, most_ids, overlap_quorum: n - t })
    }
}
