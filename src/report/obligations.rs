//! The open obligations of several programs, gathered into one numbered list.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::sets::{SetId, Sets};
use super::{Check, Location, Status};

/// What must hold, and where. Obligations of two programs that agree in this are one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Condition {
    pub location: Option<Location>,
    /// Set only without a location, as for a check.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    pub function: String,
    pub message: String,
    /// The digest of its source line.
    pub code: String,
}

/// A condition that the analysis could not show, as a report lists it.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Obligation {
    /// Its index in the report, plus 1.
    pub id: usize,
    pub location: Option<Location>,
    pub function: String,
    pub message: String,
    /// How many checks rest on it.
    pub checks: usize,
    pub fingerprint: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rank: Option<u32>,
    #[serde(skip)]
    pub program: Option<String>,
    #[serde(skip)]
    pub code: String,
    #[serde(skip)]
    pub status: Status,
}

impl Obligation {
    pub fn condition(&self) -> Condition {
        Condition {
            location: self.location.clone(),
            program: self.program.clone(),
            function: self.function.clone(),
            message: self.message.clone(),
            code: self.code.clone(),
        }
    }

    /// For formats that demand a place.
    pub fn anchor(&self) -> Location {
        Location::or_top_of(&self.location, &self.program)
    }
}

/// The obligations so far, indexed in the order in which they came.
#[derive(Debug, Default)]
pub(super) struct Gathered {
    indices: BTreeMap<Condition, usize>,
    pub sets: Sets,
}

impl Gathered {
    pub fn index_of(&mut self, condition: Condition) -> usize {
        let next = self.indices.len();
        *self.indices.entry(condition).or_insert(next)
    }

    /// Renumbers the obligations by location and the sets by first use, so that no trace is left of
    /// the order in which they came.
    pub fn finish(self, checks: &mut [Check]) -> (Vec<Obligation>, Sets) {
        let mut sorted_index = vec![0; self.indices.len()];
        let mut obligations = Vec::new();
        for (condition, index) in self.indices {
            sorted_index[index] = obligations.len();
            obligations.push(Obligation {
                id: obligations.len() + 1,
                location: condition.location,
                function: condition.function,
                message: condition.message,
                checks: 0,
                fingerprint: String::new(),
                rank: None,
                program: condition.program,
                code: condition.code,
                status: Status::Active,
            });
        }

        let mut sets = Sets::default();
        let mut renumbered: FxHashMap<SetId, SetId> = FxHashMap::default();
        let mut uses = vec![0; self.sets.len()];
        for set in checks.iter_mut().flat_map(|check| &mut check.rests_on) {
            *set = *renumbered.entry(*set).or_insert_with(|| {
                sets.intern(self.sets[*set].ones().map(|index| sorted_index[index]))
            });
            uses[set.index()] += 1;
        }
        for (set, checks) in sets.iter().zip(uses) {
            set.ones()
                .for_each(|index| obligations[index].checks += checks);
        }
        (obligations, sets)
    }
}
