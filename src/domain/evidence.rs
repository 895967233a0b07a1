//! Where a bound came from. Only what the program gave can make a finding `possible`.

use super::Lattice;
use crate::ir::LocationId;

/// Why the analysis does not know something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Loss {
    /// Outside the program.
    UnknownCaller,
    /// All the callers of a function that is analysed once for them.
    MergedCallers,
    UnknownCallee,
    UnknownMemory,
    UnknownBuffer,
    UnknownSize,
    UnknownFormat,
    Uninitialised,
    Unmodelled,
    /// What a model leaves open.
    LibraryResult,
    Shared,
    Summary,
    Relation,
    /// A guard against a lost value may have cut the bound off.
    Guard,
    Widening,
    Budget,
    MaybeFreed,
    NullPointer,
    Header,
    /// Correct programs leave this kind of array too.
    LenientArray,
    EarlierWrite,
    Failure,
}

impl Loss {
    pub fn phrase(self) -> &'static str {
        match self {
            Self::UnknownCaller | Self::MergedCallers => "unknown caller",
            Self::UnknownCallee => "unknown callee",
            Self::UnknownMemory => "unknown memory contents",
            Self::UnknownBuffer => "unknown buffer",
            Self::UnknownSize => "unknown buffer size",
            Self::UnknownFormat => "unknown format string",
            Self::Uninitialised => "uninitialised value",
            Self::Unmodelled => "unmodelled operation",
            Self::LibraryResult => "unknown library result",
            Self::Shared => "volatile or shared memory",
            Self::Summary => "merged array elements",
            Self::Relation => "merged paths",
            Self::Guard => "guard against an unknown value",
            Self::Widening => "widened bound",
            Self::Budget => "spent budget",
            Self::MaybeFreed => "buffer may have been freed",
            Self::NullPointer => "null pointer",
            Self::Header => "may step back from a trailing array",
            Self::LenientArray => "may leave its array for the object around it",
            Self::EarlierWrite => "unproven write before it",
            Self::Failure => "internal error",
        }
    }
}

impl Lattice for Loss {
    fn join(&self, other: &Self) -> Self {
        *self.min(other)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Evidence {
    /// The analysis made the bound up.
    Lost(Loss),
    /// Some path reaches the bound, but which one is forgotten. That is evidence for the value
    /// alone, and none for a sum of it and another.
    Merged,
    /// A constant, a guard or an input gave it, at this place.
    Given(Option<LocationId>),
}

impl Evidence {
    /// For what holds by construction: it weakens nothing that it is combined with.
    pub const EXACT: Self = Self::Given(None);

    fn grade(self) -> u8 {
        match self {
            Self::Lost(_) => 0,
            Self::Merged => 1,
            Self::Given(None) => 3,
            Self::Given(Some(_)) => 2,
        }
    }

    pub fn weaker(self, other: Self) -> Self {
        if other.grade() < self.grade() {
            other
        } else {
            self
        }
    }

    pub fn stronger(self, other: Self) -> Self {
        if other.grade().min(2) > self.grade().min(2) {
            other
        } else {
            self
        }
    }

    /// For two bounds that must be reached in the same execution.
    pub fn together(self, other: Self) -> Self {
        match self.weaker(other) {
            Self::Merged => Self::Lost(Loss::Relation),
            weakest => weakest,
        }
    }

    pub fn loss(self) -> Option<Loss> {
        match self {
            Self::Lost(loss) => Some(loss),
            _ => None,
        }
    }

    /// Whether the program fixes something here that the analysis has lost. What lies outside the
    /// program can be anything, and so can the elements of an array.
    pub fn is_made_up(self) -> bool {
        self.loss().is_some_and(|loss| {
            !matches!(
                loss,
                Loss::UnknownCaller | Loss::UnknownCallee | Loss::LibraryResult | Loss::Summary
            )
        })
    }

    pub fn is_lost(self) -> bool {
        self.loss().is_some()
    }
}
