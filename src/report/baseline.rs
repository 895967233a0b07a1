//! The findings of an earlier report, which are counted but neither listed nor fatal.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Check, Obligation, ReadError, Status, Verdict, json};

/// The fingerprints of the findings that are known.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Baseline(BTreeSet<String>);

impl Baseline {
    /// Takes the findings of a JSON report, with those that were already known to it.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        #[derive(Deserialize)]
        struct Listed {
            fingerprint: String,
        }
        #[derive(Deserialize)]
        struct Stored {
            findings: Vec<Listed>,
            #[serde(default)]
            obligations: Vec<Listed>,
            #[serde(default)]
            known: BTreeSet<String>,
        }
        let Stored {
            findings,
            obligations,
            mut known,
        } = json::read(path)?;
        known.extend(
            findings
                .into_iter()
                .chain(obligations)
                .map(|it| it.fingerprint),
        );
        Ok(Self(known))
    }

    pub(super) fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub(super) fn apply(&self, checks: &mut [Check], obligations: &mut [Obligation]) {
        for obligation in obligations {
            if obligation.status == Status::Active && self.0.contains(&obligation.fingerprint) {
                obligation.status = Status::Known;
            }
        }
        for check in checks {
            if check.status == Status::Active
                && check.finding.verdict >= Verdict::Unproven
                && self.0.contains(&check.finding.fingerprint)
            {
                check.status = Status::Known;
            }
        }
    }
}
