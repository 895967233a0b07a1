//! An obligation, and the decision on it.

use crate::domain::numbers::{Linear, Numbers};
use crate::domain::{Field, Tag};
use crate::ir::Site;

/// One operand of one load, store or call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Check {
    pub site: Site,
    pub operand: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Start,
    End,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    /// An access respects one end of a field, or with none, of its whole buffer.
    Bound(Side, Option<&'a Field>),
}

#[derive(Clone, Debug)]
pub struct Obligation<'a> {
    pub place: Check,
    pub kind: Kind<'a>,
    /// It must not be negative.
    pub condition: Linear,
    /// Set, with the reason, if the condition asks for more than the program needs: as when only a lower bound of a
    /// buffer's size is known. It can then be proved, but not refuted.
    pub approximation: Option<Tag>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// It holds in every execution that the state allows.
    Proved,
    Open,
    /// It holds in none of them.
    Refuted,
}

impl Obligation<'_> {
    pub fn decide(&self, numbers: &Numbers) -> Status {
        if numbers.proves(&self.condition) {
            Status::Proved
        } else if self.approximation.is_none() && numbers.proves(&(-&self.condition).plus(-1)) {
            Status::Refuted
        } else {
            Status::Open
        }
    }
}
