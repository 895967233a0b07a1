//! What a check says of its bounds, beside its verdict.

use std::ops::Not;

use serde::{Deserialize, Serialize};

/// Whether an access is inside its buffer, if that is still allocated. From the best to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum InBounds {
    Proved,
    /// If some open obligations hold.
    Conditional,
    #[default]
    Open,
}

/// What tells how much an open check is worth reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Traits {
    #[serde(skip_serializing_if = "Not::not")]
    pub is_write: bool,
    /// A load or store at a constant offset, and so neither indexed nor a library call.
    #[serde(skip_serializing_if = "Not::not")]
    pub is_plain: bool,
    #[serde(skip_serializing_if = "Not::not")]
    pub is_named: bool,
    #[serde(skip_serializing_if = "Not::not")]
    pub is_from_input: bool,
}

impl Traits {
    /// Those that either of two programs gives a check.
    pub fn union(self, other: Self) -> Self {
        Self {
            is_write: self.is_write || other.is_write,
            is_plain: self.is_plain || other.is_plain,
            is_named: self.is_named || other.is_named,
            is_from_input: self.is_from_input || other.is_from_input,
        }
    }

    /// The words for those that move a check up the list.
    pub fn names(self) -> Vec<&'static str> {
        let names = [
            (self.is_write, "write"),
            (self.is_named, "named buffer"),
            (self.is_from_input, "from input"),
        ];
        (names
            .into_iter()
            .filter_map(|(has, name)| has.then_some(name)))
        .collect()
    }
}
