//! The counts of a report.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::wording::counted;
use super::{Check, InBounds, Obligation, ShowLevel, Status, Verdict};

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
    /// The places that a person has to read: checks whose bounds are open, and open obligations.
    pub open: usize,
    /// The open obligations.
    pub obligations: usize,
    /// Those of them that are in the baseline.
    known_obligations: usize,
    /// Those of them that a comment silences.
    silenced_obligations: usize,
    /// The open checks that the baseline has in bounds.
    pub(super) lost_proofs: usize,
    /// The faults and open places that are not listed because they do not touch the diff.
    pub(super) outside_diff: usize,
    bounds: BoundsCounts,
    /// The same, for indexed accesses and library calls alone.
    indexed: BoundsCounts,
}

/// Reachable checks by their bounds. The last three add up to the first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
struct BoundsCounts {
    reachable: usize,
    proved: usize,
    conditional: usize,
    open: usize,
}

impl BoundsCounts {
    fn count(&mut self, bounds: InBounds) {
        self.reachable += 1;
        match bounds {
            InBounds::Proved => self.proved += 1,
            InBounds::Conditional => self.conditional += 1,
            InBounds::Open => self.open += 1,
        }
    }
}

impl Summary {
    pub(super) fn of(checks: &[Check], obligations: &[Obligation]) -> Self {
        let mut summary = Self::default();
        for check in checks {
            summary.checks += 1;
            summary.lost_proofs += usize::from(check.is_lost_proof);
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
            if check.finding.verdict != Verdict::Unreachable {
                summary.bounds.count(check.bounds);
                if !check.traits.is_plain {
                    summary.indexed.count(check.bounds);
                }
            }
            match check.status {
                Status::Active => {}
                Status::Known => summary.known += 1,
                Status::Untouched => {
                    summary.outside_diff += usize::from(ShowLevel::Open.includes(check))
                }
                Status::Silenced(_) => summary.silenced += 1,
            }
        }
        for obligation in obligations {
            match obligation.status {
                Status::Active => {}
                Status::Known => summary.known_obligations += 1,
                Status::Untouched => summary.outside_diff += 1,
                Status::Silenced(_) => summary.silenced_obligations += 1,
            }
        }
        summary.obligations = obligations.len();
        summary.open = summary.bounds.open + summary.obligations;
        summary
    }

    /// "in bounds: 90 of 100 reachable checks"
    pub(super) fn in_bounds_line(&self) -> String {
        let (all, indexed) = (&self.bounds, &self.indexed);
        let mut line = format!(
            "in bounds: {} of {}",
            all.proved + all.conditional,
            counted(all.reachable, "reachable check")
        );
        if all.conditional > 0 {
            line += &format!(" ({} conditionally)", all.conditional);
        }
        if indexed.reachable > 0 {
            let in_bounds = indexed.proved + indexed.conditional;
            line += &format!(
                "; {in_bounds} of {} that are indexed or library calls",
                indexed.reachable
            );
        }
        line
    }

    /// "open: 12 places (10 checks, 2 obligations)"
    pub(super) fn open_line(&self) -> String {
        let places = format!("open: {}", counted(self.open, "place"));
        if self.obligations == 0 {
            return places;
        }
        let checks = counted(self.bounds.open, "check");
        format!(
            "{places} ({checks}, {})",
            counted(self.obligations, "obligation")
        )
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
