//! A finding as it is serialised. These types are apart from `finding`'s so that the analysis can
//! change without changing the JSON.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Witness;
use super::claim::{InBounds, Traits};
use super::sets::SetId;

/// What is known of a check, from the most harmless to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// No execution gets here.
    Unreachable,
    /// In bounds in every execution.
    Safe,
    /// The analysis knows too little to prove it.
    Unproven,
    /// The program's own constants, guards or input allow an access outside the buffer.
    Possible,
    /// In some calling context, every execution that gets here is out of bounds.
    Definite,
}

impl Verdict {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unreachable => "unreachable",
            Self::Safe => "safe",
            Self::Unproven => "unproven",
            Self::Possible => "possible",
            Self::Definite => "definite",
        }
    }
}

/// The way in which an access leaves its buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A write past the end.
    Overflow,
    /// A write before the start.
    Underflow,
    /// A read past the end.
    Overread,
    /// A read before the start.
    Underread,
    /// A read of a string that has no null inside its buffer.
    UnterminatedString,
    /// An access to a buffer that was freed, or whose function has returned.
    UseAfterFree,
    /// No direction: the check is proved, or its buffer is unknown.
    Access,
}

impl Kind {
    pub(super) const ALL: [Self; 7] = [
        Self::Overflow,
        Self::Underflow,
        Self::Overread,
        Self::Underread,
        Self::UnterminatedString,
        Self::UseAfterFree,
        Self::Access,
    ];

    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::Underflow => "underflow",
            Self::Overread => "overread",
            Self::Underread => "underread",
            Self::UnterminatedString => "unterminated-string",
            Self::UseAfterFree => "use-after-free",
            Self::Access => "access",
        }
    }

    /// The most specific entry of the Common Weakness Enumeration.
    pub(super) fn cwe(self, storage: Option<Storage>) -> u32 {
        match (self, storage) {
            (Self::Overflow, Some(Storage::Stack)) => 121,
            (Self::Overflow, Some(Storage::Heap)) => 122,
            (Self::Overflow, _) => 787,
            (Self::Underflow, _) => 124,
            (Self::Overread, _) => 126,
            (Self::Underread, _) => 127,
            (Self::UnterminatedString, _) => 170,
            (Self::UseAfterFree, Some(Storage::Stack)) => 562,
            (Self::UseAfterFree, _) => 416,
            (Self::Access, _) => 119,
        }
    }
}

/// Where a buffer lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Storage {
    /// A local variable, or `alloca`.
    Stack,
    /// `malloc` and its kin.
    Heap,
    /// A global, a static or a literal.
    Global,
    /// Owned by the C library, or by a caller outside the program.
    External,
}

/// A place in the source.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// Relative to the working directory if it is below it or in the same repository.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// In bytes, from 1. It is 0 where the compiler recorded only the line.
    pub column: u32,
}

impl Location {
    /// The location if there is one, and else the top of the program's file.
    pub(super) fn or_top_of(location: &Option<Self>, program: &Option<String>) -> Self {
        location.clone().unwrap_or_else(|| Self {
            file: program.clone().unwrap_or_default(),
            line: 1,
            column: 0,
        })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)?;
        if self.column > 0 {
            write!(out, ":{}", self.column)?;
        }
        Ok(())
    }
}

/// Inclusive bounds on a number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Bounds {
    /// `None` is no known bound.
    pub min: Option<i64>,
    /// `None` is no known bound.
    pub max: Option<i64>,
}

impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.min, self.max) {
            (Some(min), Some(max)) if min == max => write!(out, "{min}"),
            (Some(min), Some(max)) => write!(out, "{min} to {max}"),
            (Some(min), None) => write!(out, "{min} or more"),
            (None, Some(max)) => write!(out, "at most {max}"),
            (None, None) => write!(out, "unknown"),
        }
    }
}

/// A variable that points into a buffer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pointer {
    /// Its name in the source.
    pub name: String,
    /// From the start of the buffer.
    pub offset: Bounds,
}

/// A buffer just before an access. Positions are bytes from its start.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Buffer {
    /// A variable, a field, or a description of the allocation.
    pub name: String,
    /// What messages call it, where `name` would mean little at the access.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) description: Option<String>,
    /// Where it lives.
    pub storage: Storage,
    /// In bytes.
    pub size: Bounds,
    /// Its declaration or allocation.
    pub location: Option<Location>,
    /// Half-open ranges that must be null.
    pub nulls: Vec<(i64, i64)>,
    /// Half-open ranges that cannot be null.
    pub non_nulls: Vec<(i64, i64)>,
    /// The variables that point into it.
    pub pointers: Vec<Pointer>,
    /// The first byte of the access.
    pub access_start: Bounds,
    /// One past the last byte of the access.
    pub access_end: Bounds,
}

/// One step on the way to an access.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// What happens here.
    pub message: String,
    /// `None` without debug information.
    pub location: Option<Location>,
    /// Whether it is a link of the call chain. Those come first, from the outermost call.
    pub call: bool,
}

/// The verdict on one operand of one load, store or library call.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// How certain the fault is.
    pub verdict: Verdict,
    /// Which way the access leaves its buffer.
    pub kind: Kind,
    /// The number in the Common Weakness Enumeration.
    pub cwe: u32,
    /// One sentence on the access.
    pub message: String,
    /// The function that holds the access.
    pub function: String,
    /// `load`, `store`, or the function called.
    pub operation: String,
    /// Which argument of a call, from 0.
    pub operand: u32,
    /// `None` without debug information.
    pub location: Option<Location>,
    /// `None` where it is unknown, and for a safe or unreachable check.
    pub buffer: Option<Buffer>,
    /// The bytes needed against the bytes there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// What would fix it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fix: Option<String>,
    /// What the analysis does not know, for an unproven check.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The earlier write whose overflow this finding only follows from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub follows: Option<Location>,
    /// The call chain, then how the bounds came about.
    pub trace: Vec<Step>,
    /// An execution that has this fault, where the search found one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// Stays the same when lines move or the checkout does.
    pub fingerprint: String,
}

/// What the user has said of a finding.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Status {
    /// Nothing: it is listed, and can fail the run.
    #[default]
    Active,
    /// It is in the baseline.
    Known,
    /// A comment silences it, for this reason.
    Silenced(String),
    /// It does not touch the diff that was asked about.
    Untouched,
}

/// A finding with what it takes to merge and fingerprint it when the sources are not at hand.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Check {
    pub finding: Finding,
    /// Tells apart the checks of one program that agree in place, function and operand.
    pub ordinal: u32,
    /// Set only without a location, where a function's name alone does not identify it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    /// The digest of its source line.
    pub code: String,
    /// The shards of earlier releases lack this and the next two.
    #[serde(default)]
    pub bounds: InBounds,
    /// Set just if it is conditional.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rests_on: Option<SetId>,
    #[serde(default)]
    pub traits: Traits,
    /// Its position in the list of `--show open`, from 1.
    #[serde(skip)]
    pub rank: Option<u32>,
    /// Whether its bounds are open, and the baseline has it in bounds.
    #[serde(skip)]
    pub is_lost_proof: bool,
    #[serde(skip)]
    pub status: Status,
}

impl Check {
    /// For formats that demand a place.
    pub fn anchor(&self) -> Location {
        Location::or_top_of(&self.finding.location, &self.program)
    }
}
