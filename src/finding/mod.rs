//! What the analysis says of one check, in terms of the source alone.

mod access;
mod advice;
mod claim;
mod describe;
mod expression;
mod names;
mod phrase;
mod witness;

use serde::{Deserialize, Serialize};

pub use claim::{AccessTraits, InBounds, OpenObligation};
pub use describe::{Claim, Fault, describe};
pub use expression::Expressions;
pub use names::{buffer_name, callee_name, operation_name, place};
pub use witness::*;

pub use crate::obligation::{Bounds, BufferSnapshot, Check};

/// From the most harmless to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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

/// The way in which an access leaves its buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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
    /// No direction: the check is safe, unreachable, or unproven for want of a buffer.
    Access,
}

impl Kind {
    pub fn is_before_start(self) -> bool {
        matches!(self, Self::Underflow | Self::Underread)
    }
}

/// Where a buffer lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Storage {
    Stack,
    Heap,
    /// A global, a static or a literal.
    Global,
    /// Owned by the C library or by a caller outside the program.
    External,
}

/// A place in the source. `line` and the byte `column` count from 1; column 0 is the whole line.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    /// As the compiler was given it: absolute, or relative to `directory`.
    pub file: String,
    pub directory: String,
    pub line: u32,
    pub column: u32,
}

/// A buffer, or the array field of one, as it stands just before an access. Positions count from its start.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BufferView {
    /// `text`, `user.name`, or a description such as `malloc in copy`.
    pub name: String,
    /// What messages call it, where that is not its name. Fingerprints hold the name, so that cannot change.
    pub description: Option<String>,
    pub storage: Storage,
    pub size: Bounds,
    /// Its declaration or allocation.
    pub place: Option<Place>,
    /// Half-open ranges of bytes that must be null.
    pub nulls: Vec<(i64, i64)>,
    /// Half-open ranges of bytes that cannot be null.
    pub non_nulls: Vec<(i64, i64)>,
    /// The variables that point into it, with their offsets.
    pub pointers: Vec<(String, Bounds)>,
    /// Where the access starts.
    pub access_start: Bounds,
    /// One past the last byte of the access: the bytes that it needs.
    pub access_end: Bounds,
}

/// One step on the way to an access.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TraceStep {
    pub message: String,
    pub place: Option<Place>,
    /// Whether it is a link of the call chain. Those come first, from the outermost call.
    pub is_call: bool,
}

/// The verdict on one operand of one load, store or library call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub verdict: Verdict,
    pub kind: Kind,
    /// "strcat writes 2 bytes past the end of `text`"
    pub message: String,
    /// What is to be proved: "the read of `p->next` stays inside its buffer". Empty for a proved check.
    pub claim: String,
    pub function: String,
    /// `load`, `store`, or the name of the function called.
    pub operation: String,
    /// Which argument of a call, from 0.
    pub operand: u32,
    pub place: Option<Place>,
    /// `None` where it is unknown, and for a safe or unreachable check.
    pub buffer: Option<BufferView>,
    /// For the caret: "needs 17 bytes, has 15".
    pub label: Option<String>,
    /// What would fix it: "the limit can be at most 7".
    pub fix: Option<String>,
    /// For an unproven check, one of a fixed set of phrases, such as "unknown buffer".
    #[serde(deserialize_with = "phrase::read_optional")]
    pub reason: Option<phrase::Phrase>,
    /// The earlier write whose overflow this finding only follows from.
    pub follows: Option<Place>,
    pub trace: Vec<TraceStep>,
    pub witness: Option<Witness>,
    /// Not serialised, since its list would no longer be shared.
    #[serde(skip, default = "open")]
    pub bounds: InBounds,
    pub traits: AccessTraits,
}

fn open() -> InBounds {
    InBounds::Open
}

impl Finding {
    /// Every place that it names.
    pub fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        let declaration = self.buffer.iter_mut().map(|buffer| &mut buffer.place);
        let steps = self.trace.iter_mut().map(|step| &mut step.place);
        let own = [&mut self.place, &mut self.follows];
        own.into_iter().chain(declaration).chain(steps).flatten()
    }

    /// Makes it unproven.
    pub fn withdraw(&mut self, reason: &'static str) {
        self.message = format!("cannot prove that {}: {reason}", self.claim);
        (self.verdict, self.reason, self.label, self.fix) =
            (Verdict::Unproven, Some(reason), None, None);
    }
}
