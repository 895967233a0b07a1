//! The counts of a report.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::{Check, Status, Verdict};

/// How many checks got each verdict. The five verdicts add up to `checks`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// All checks, listed or not.
    pub checks: usize,
    /// Those that are in bounds.
    pub safe: usize,
    /// Those that never run.
    pub unreachable: usize,
    /// Those that the analysis could not decide.
    pub unproven: usize,
    /// Those that can be out of bounds.
    pub possible: usize,
    /// Those that are out of bounds.
    pub definite: usize,
    /// The findings that are in the baseline. They also count under their verdicts.
    pub known: usize,
    /// The findings that a comment silences. They also count under their verdicts.
    pub silenced: usize,
    /// The unproven checks, by what the analysis does not know.
    pub unproven_by_reason: BTreeMap<String, usize>,
}

impl Summary {
    pub(super) fn of(checks: &[Check]) -> Self {
        let mut summary = Self::default();
        for check in checks {
            summary.checks += 1;
            match check.finding.verdict {
                Verdict::Unreachable => summary.unreachable += 1,
                Verdict::Safe => summary.safe += 1,
                Verdict::Possible => summary.possible += 1,
                Verdict::Definite => summary.definite += 1,
                Verdict::Unproven => {
                    summary.unproven += 1;
                    let reason = check.finding.reason.as_deref().unwrap_or("unknown");
                    *summary.unproven_by_reason.entry(reason.into()).or_default() += 1;
                }
            }
            match check.status {
                Status::Open => {}
                Status::Known => summary.known += 1,
                Status::Silenced(_) => summary.silenced += 1,
            }
        }
        summary
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} check{}: {} definite, {} possible, {} unproven, {} safe, {} unreachable",
            self.checks,
            if self.checks == 1 { "" } else { "s" },
            self.definite,
            self.possible,
            self.unproven,
            self.safe,
            self.unreachable
        )?;
        match (self.known, self.silenced) {
            (0, 0) => Ok(()),
            (known, 0) => write!(out, " ({known} known)"),
            (0, silenced) => write!(out, " ({silenced} silenced)"),
            (known, silenced) => write!(out, " ({known} known, {silenced} silenced)"),
        }
    }
}
