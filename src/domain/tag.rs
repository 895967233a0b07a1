//! Tags: where a value or a bound came from, as in taint tracking.
//!
//! A tag gives an unproven check its reason, and lets `triage` rank it. No proof can depend on one, because
//! all tags compare equal and only `triage` looks inside.

use std::hash::{Hash, Hasher};

use crate::ir::LocationId;

#[derive(Clone, Copy, Debug)]
pub struct Tag(Source);

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Constant,
    /// Input that is read here, or a guard that stands here.
    Given(Option<LocationId>),
    /// The analysis has over-approximated it, for this reason.
    Unknown(&'static &'static str),
}

impl Tag {
    pub const CONSTANT: Self = Self(Source::Constant);
    pub const UNKNOWN_CALLER: Self = Self(Source::Unknown(&"unknown caller"));
    pub const UNKNOWN_CALLEE: Self = Self(Source::Unknown(&"unknown callee"));
    pub const UNKNOWN_MEMORY: Self = Self(Source::Unknown(&"unknown memory contents"));
    pub const UNKNOWN_BUFFER: Self = Self(Source::Unknown(&"unknown buffer"));
    pub const UNKNOWN_SIZE: Self = Self(Source::Unknown(&"unknown buffer size"));
    pub const UNKNOWN_FORMAT: Self = Self(Source::Unknown(&"unknown format string"));
    pub const UNINITIALISED: Self = Self(Source::Unknown(&"uninitialised value"));
    pub const UNMODELLED: Self = Self(Source::Unknown(&"unmodelled operation"));
    pub const LIBRARY_RESULT: Self = Self(Source::Unknown(&"unknown library result"));
    pub const SHARED: Self = Self(Source::Unknown(&"volatile or shared memory"));
    pub const SUMMARY: Self = Self(Source::Unknown(&"merged array elements"));
    pub const MERGED_PATHS: Self = Self(Source::Unknown(&"merged paths"));
    pub const WIDENING: Self = Self(Source::Unknown(&"widened bound"));
    pub const BUDGET: Self = Self(Source::Unknown(&"spent budget"));
    pub const MAYBE_FREED: Self = Self(Source::Unknown(&"buffer may have been freed"));
    pub const NULL_POINTER: Self = Self(Source::Unknown(&"null pointer"));
    pub const HEADER: Self = Self(Source::Unknown(&"may step back from a trailing array"));
    pub const LENIENT_ARRAY: Self = Self(Source::Unknown(
        &"may leave its array for the object around it",
    ));
    pub const FAILURE: Self = Self(Source::Unknown(&"internal error"));

    pub fn given(at: Option<LocationId>) -> Self {
        Self(Source::Given(at))
    }

    /// The tag of what is computed from both: an unknown source wins, and then a place in the program.
    pub fn and(self, other: Self) -> Self {
        match (self.0, other.0) {
            (Source::Constant, _) | (Source::Given(_), Source::Unknown(_)) => other,
            _ => self,
        }
    }

    pub fn source(self) -> Source {
        self.0
    }
}

impl PartialEq for Tag {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Tag {}

impl Hash for Tag {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
