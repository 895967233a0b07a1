//! The findings of an earlier run, which are counted but neither listed nor fatal.
//!
//! A JSON report knows a finding by its fingerprint. A file from `--format baseline` knows it by its `Key`.

mod file;
mod key;
mod matching;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub(super) use file::write;

use super::{Check, InBounds, Kind, Obligation, ReadError, Status, Verdict, json};

/// What is known.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Baseline {
    /// The shards of the first release have these alone, under that name.
    #[serde(rename = "baseline")]
    fingerprints: BTreeSet<String>,
    /// Those of them that were unproven, but in bounds.
    #[serde(
        rename = "baseline_in_bounds",
        skip_serializing_if = "BTreeSet::is_empty"
    )]
    in_bounds: BTreeSet<String>,
    /// By heading.
    #[serde(
        rename = "baseline_functions",
        skip_serializing_if = "BTreeMap::is_empty"
    )]
    functions: BTreeMap<String, Function>,
    #[serde(
        rename = "baseline_lacks_open_places",
        skip_serializing_if = "Not::not"
    )]
    lacks_open_places: bool,
}

/// What a baseline holds of one function.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Function {
    /// By the digest of the access, each with its position among its twins.
    places: BTreeMap<String, BTreeSet<(Class, u32)>>,
    /// The digests of the lines that have a check in bounds.
    proved_lines: BTreeSet<String>,
}

/// What was accepted of a place. One that was accepted as worse is also known as better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Class {
    /// But in bounds.
    Unproven,
    Open,
    Fault(Kind),
    Obligation,
}

impl Class {
    /// `None` for a safe or unreachable check.
    fn of(check: &Check) -> Option<Self> {
        match check.finding.verdict {
            Verdict::Safe | Verdict::Unreachable => None,
            Verdict::Unproven if check.bounds == InBounds::Open => Some(Self::Open),
            Verdict::Unproven => Some(Self::Unproven),
            Verdict::Possible | Verdict::Definite => Some(Self::Fault(check.finding.kind)),
        }
    }

    fn covers(self, now: Self) -> bool {
        match now {
            Self::Unproven | Self::Open => self >= now,
            Self::Fault(_) | Self::Obligation => self == now,
        }
    }
}

impl Baseline {
    /// Takes a file from `--format baseline`, or a JSON report.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let parse = |text: String| match text.trim_start().starts_with(['{', '[']) {
            true => Self::of_report(&text),
            false => file::parse(&text),
        };
        (json::text_of(path).and_then(parse)).map_err(|cause| ReadError::new(path, cause))
    }

    /// The findings of a report, with those that were already known to it.
    fn of_report(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Listed {
            fingerprint: String,
            verdict: Option<Verdict>,
            /// The first release did not give them.
            #[serde(default)]
            bounds: InBounds,
        }
        #[derive(Deserialize)]
        struct Stored {
            findings: Vec<Listed>,
            #[serde(default)]
            obligations: Vec<Listed>,
            #[serde(default)]
            known: BTreeSet<String>,
            #[serde(default)]
            known_in_bounds: BTreeSet<String>,
        }
        let stored: Stored = json::parse(text)?;
        let mut baseline = Self {
            fingerprints: stored.known,
            in_bounds: stored.known_in_bounds,
            ..Self::default()
        };
        for listed in stored.findings.into_iter().chain(stored.obligations) {
            if listed.verdict == Some(Verdict::Unproven) && listed.bounds != InBounds::Open {
                baseline.in_bounds.insert(listed.fingerprint.clone());
            }
            baseline.fingerprints.insert(listed.fingerprint);
        }
        Ok(baseline)
    }

    pub(super) fn lacks_open_places(&self) -> bool {
        self.lacks_open_places
    }

    pub(super) fn extend(&mut self, other: Self) {
        self.fingerprints.extend(other.fingerprints);
        self.in_bounds.extend(other.in_bounds);
        self.lacks_open_places |= other.lacks_open_places;
        for (heading, function) in other.functions {
            let own = self.functions.entry(heading).or_default();
            own.proved_lines.extend(function.proved_lines);
            for (access, entries) in function.places {
                own.places.entry(access).or_default().extend(entries);
            }
        }
    }

    /// Marks what is known, and the checks that were in bounds and no longer are.
    pub(super) fn apply(&self, checks: &mut [Check], obligations: &mut [Obligation]) {
        for obligation in obligations.iter_mut() {
            if obligation.status == Status::Active
                && self.fingerprints.contains(&obligation.fingerprint)
            {
                obligation.status = Status::Known;
            }
        }
        for check in checks.iter_mut() {
            let fingerprint = &check.finding.fingerprint;
            if check.status != Status::Active || check.finding.is_proved() {
                continue;
            }
            if check.bounds == InBounds::Open && self.in_bounds.contains(fingerprint) {
                check.is_lost_proof = true;
            } else if self.fingerprints.contains(fingerprint) {
                check.status = Status::Known;
            }
        }
        if !self.functions.is_empty() {
            matching::apply(&self.functions, checks, obligations);
        }
    }
}
