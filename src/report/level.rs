//! The thresholds that say which verdicts are listed, and which fail a run.

use serde::Deserialize;

use super::Verdict;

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

impl Show {
    pub(super) fn includes(self, verdict: Verdict) -> bool {
        match self {
            Self::Definite => verdict >= Verdict::Definite,
            Self::Possible => verdict >= Verdict::Possible,
            Self::Unproven => verdict >= Verdict::Unproven,
            Self::All => true,
        }
    }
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

impl FailOn {
    pub(super) fn is_reached_by(self, verdict: Verdict) -> bool {
        match self {
            Self::Definite => verdict >= Verdict::Definite,
            Self::Possible => verdict >= Verdict::Possible,
            Self::Unproven => verdict >= Verdict::Unproven,
            Self::Never => false,
        }
    }
}
