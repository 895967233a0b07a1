//! The thresholds that say which verdicts are listed, and which fail a run.
//!
//! The library's `Show` and `FailOn` cannot gain variants, so the command has levels of its own.

use serde::Deserialize;

use super::{Check, InBounds, Verdict};

/// The least certain verdict to list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Show {
    /// Accesses that are out of bounds in some calling context
    Definite,
    /// Also those that constants, guards or input allow out of bounds
    #[default]
    Possible,
    /// Also those that the analysis could not decide
    Unproven,
    /// Every check
    All,
}

/// The least certain verdict that fails a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum FailOn {
    /// A definite finding
    Definite,
    /// A definite or possible finding
    #[default]
    Possible,
    /// Any check that is not proved
    Unproven,
    /// No finding
    Never,
}

/// The least certain finding to list.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ShowLevel {
    /// Accesses that are out of bounds in some calling context
    Definite,
    /// Also those that constants, guards or input allow out of bounds
    #[default]
    Possible,
    /// Also the places that a person has to read: checks whose bounds are open, and obligations
    Open,
    /// Also the other checks that the analysis could not decide
    Unproven,
    /// Every check
    All,
}

impl ShowLevel {
    pub(super) fn includes(self, check: &Check) -> bool {
        let verdict = check.finding.verdict;
        match self {
            Self::Definite => verdict >= Verdict::Definite,
            Self::Possible => verdict >= Verdict::Possible,
            Self::Open => verdict >= Verdict::Possible || check.bounds == InBounds::Open,
            Self::Unproven => verdict >= Verdict::Unproven,
            Self::All => true,
        }
    }
}

impl From<Show> for ShowLevel {
    fn from(show: Show) -> Self {
        match show {
            Show::Definite => Self::Definite,
            Show::Possible => Self::Possible,
            Show::Unproven => Self::Unproven,
            Show::All => Self::All,
        }
    }
}

/// The least certain finding that fails a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FailLevel {
    /// A definite finding
    Definite,
    /// A definite or possible finding
    #[default]
    Possible,
    /// Also a check whose bounds are open, or an open obligation
    Open,
    /// Any check that is not proved
    Unproven,
    /// No finding
    Never,
}

impl FailLevel {
    /// The level that lists the checks which reach this one.
    pub(super) fn checks(self) -> Option<ShowLevel> {
        match self {
            Self::Definite => Some(ShowLevel::Definite),
            Self::Possible => Some(ShowLevel::Possible),
            Self::Open => Some(ShowLevel::Open),
            Self::Unproven => Some(ShowLevel::Unproven),
            Self::Never => None,
        }
    }
}

impl From<FailOn> for FailLevel {
    fn from(level: FailOn) -> Self {
        match level {
            FailOn::Definite => Self::Definite,
            FailOn::Possible => Self::Possible,
            FailOn::Unproven => Self::Unproven,
            FailOn::Never => Self::Never,
        }
    }
}
