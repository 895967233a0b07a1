//! The functions of programs whose analysis did not end. What another program has proved of them is withdrawn.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Check, InBounds, Verdict};

const REASON: &str = "shared with a program that was left out";

/// Their names, by file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Unanalysed(BTreeMap<String, BTreeSet<String>>);

impl Unanalysed {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn insert(&mut self, file: String, function: String) {
        self.0.entry(file).or_default().insert(function);
    }

    pub fn extend(&mut self, other: Self) {
        for (file, functions) in other.0 {
            self.0.entry(file).or_default().extend(functions);
        }
    }

    /// A check with no location belongs to one program alone.
    pub fn holds(&self, check: &Check) -> bool {
        let functions = (check.finding.location.as_ref()).and_then(|at| self.0.get(&at.file));
        functions.is_some_and(|functions| functions.contains(&check.finding.function))
    }

    pub fn withdraw_proofs(&self, checks: &mut [Check]) {
        for check in checks {
            if check.bounds == InBounds::Open || !self.holds(check) {
                continue;
            }
            (check.bounds, check.rests_on) = (InBounds::Open, None);
            let finding = &mut check.finding;
            if finding.verdict <= Verdict::Unproven {
                (finding.verdict, finding.reason) = (Verdict::Unproven, Some(REASON.into()));
                finding.message =
                    format!("cannot prove that this stays inside its buffer: {REASON}");
            }
        }
    }
}
